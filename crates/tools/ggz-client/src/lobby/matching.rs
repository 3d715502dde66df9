//! Quick match, while the lobby stays usable.

use anyhow::{Result, ensure};
use ggzcore::{Error, Module, QuickMatch};

use super::Lobby;
use crate::play::{self, Plan};
use crate::{seats, words};

pub struct Wait {
    pub quick_match: QuickMatch,
    /// Chosen beforehand, so that nobody is matched with a player who has no game client.
    module: Module,
}

impl Lobby {
    pub(super) fn find_match(&mut self) -> Result<()> {
        ensure!(self.wait.is_none(), "you are already waiting");
        match play::with_people(self.client()?, None)? {
            Plan::Go(goal) => self.start_game(goal),
            Plan::Wait(seats) => {
                let module = self.choose_module()?;
                self.wait = Some(Wait { quick_match: QuickMatch::start(self.client()?, seats)?, module });
                Ok(())
            }
        }
    }

    /// Starts the game, if the player has been seated.
    pub(super) fn follow_wait(&mut self) -> Result<()> {
        let Some(mut wait) = self.wait.take() else { return Ok(()) };
        match wait.quick_match.step(self.client()?)? {
            Some(goal) => self.start_module(wait.module, goal)?,
            None => self.wait = Some(wait),
        }
        Ok(())
    }

    pub(super) fn stop_waiting(&mut self) -> Result<()> {
        if let Some(wait) = self.wait.take() {
            wait.quick_match.cancel(self.client()?)?;
            self.log.note(words::STOPPED_WAITING.into());
        }
        Ok(())
    }

    pub(super) fn bots_are_offered(&self) -> bool {
        self.wait.as_ref().and_then(|wait| wait.quick_match.progress()).is_some_and(|progress| progress.bots_offered)
    }

    /// Together with the others who wait, if the server has offered that.
    pub(super) fn play_with_bots(&mut self) -> Result<()> {
        let is_offered = self.bots_are_offered();
        match &mut self.wait {
            Some(wait) if is_offered => {
                Ok(wait.quick_match.accept_bots(self.client.as_mut().ok_or(Error::Disconnected)?)?)
            }
            _ => self.start_game(play::launch_goal(self.view()?, &seats::against_bots(self.view()?.game()?, "")?, "")?),
        }
    }
}
