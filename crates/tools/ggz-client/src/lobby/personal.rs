//! The user's own games and challenges, and the chat's commands about other people.

use anyhow::{Context, Result};
use ggz_terminal::password;
use ggzcore::lobby::{Prospect, Request};
use ggzcore::{Credentials, Goal};

use super::Lobby;
use super::chat::first_word;
use crate::cli::Terms;
use crate::{own_tables, play, words};

impl Lobby {
    /// Tells of each table that has begun to wait for the user.
    pub(super) fn follow_own_tables(&mut self) {
        let Some(view) = self.client.as_ref().map(|client| client.view()) else { return };
        if view.own_tables() == self.own_tables {
            return;
        }
        for own in view.own_tables() {
            let is_known = self.own_tables.iter().any(|old| old == own);
            let is_here = view.room == Some(own.room) && view.table == Some(own.table);
            let is_unwanted =
                own.prospect == Prospect::Challenge && own.company.first().is_some_and(|name| self.muted.has(name));
            if !is_known
                && !is_here
                && !is_unwanted
                && let Some(call) = own_tables::call(view, own)
            {
                self.log.call(&call);
                self.should_ring = true;
            }
        }
        self.own_tables = view.own_tables().to_vec();
    }

    pub(super) fn go_to_own_table(&mut self, room: usize, table: usize) -> Result<()> {
        self.enter(room)?;
        self.start_game(Goal::Join(table))
    }

    /// Acts on a line that was typed, and says whether it was one of these commands.
    pub(super) fn obey_personal(&mut self, line: &str) -> Result<bool> {
        let (verb, all) = first_word(line);
        let (name, rest) = first_word(all);
        let named = || Some(name).filter(|name| !name.is_empty()).with_context(|| format!("{verb} needs a name"));
        match verb {
            "/challenge" => {
                let terms =
                    Terms { clock: Some(rest.to_owned()).filter(|clock| !clock.is_empty()), ..Terms::default() };
                let goal = play::challenge_goal(self.client()?, named()?, &terms)?;
                self.start_game(goal)?;
                return Ok(true);
            }
            "/decline" => own_tables::decline(self.client()?, named().ok())?,
            "/report" => {
                let report = Request::Report { player: named()?.to_owned(), reason: rest.to_owned() };
                self.client()?.request_personal(&report)?;
            }
            "/mute" | "/unmute" => self.muted.set(named()?, verb == "/mute").context("cannot keep whom you mute")?,
            _ => return Ok(false),
        }
        self.log.note(format!("Done: {verb} {name}"));
        Ok(true)
    }

    pub(super) fn warn_of_weak_password(&mut self) {
        if let Credentials::Register(new) = &self.target.credentials
            && let Some(warning) = password::warning(new.expose(), &self.target.name)
        {
            self.log.error(words::sentence(&format!("{warning}; `ggz account password` changes it")));
        }
    }
}
