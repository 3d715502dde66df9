//! Finished matches, and their replays.

use ggz_proto::lobby::{Action, Code, Notice, StoredMatch};
use ggz_records::MatchRecord;

use crate::jobs::Purpose;
use crate::refusal::{Handled, Refusal};
use crate::{Answer, ConnectionId, Job, Lobby};

/// The two requests for a player's matches.
#[derive(Clone, Copy)]
pub(crate) enum HistoryForm {
    Plain,
    Numbered,
}

impl Lobby {
    pub(crate) fn request_history(&mut self, reader: ConnectionId, name: String, form: HistoryForm) -> Handled {
        self.people.player(reader)?;
        let most = match form {
            HistoryForm::Plain => 20,
            HistoryForm::Numbered => 100,
        };
        self.start_job(Job::History { name: name.clone(), most }, Purpose::History(reader, name, form));
        Ok(())
    }

    pub(crate) fn send_history(&mut self, reader: ConnectionId, name: String, form: HistoryForm, answer: Answer) {
        match (answer, form) {
            (Answer::History(matches), HistoryForm::Numbered) => self.cx.send(reader, Notice::Matches(name, matches)),
            (Answer::History(matches), HistoryForm::Plain) => {
                self.cx.send(reader, Notice::History(name, matches.into_iter().map(|stored| stored.result).collect()));
            }
            _ => self.cx.refuse(reader, Action::History, Refusal::store_failed()),
        }
    }

    /// Tells those who played a match, wherever they are, and those who are at its table.
    pub(crate) fn tell_of_recorded(&mut self, result: &MatchRecord, stored: StoredMatch) {
        let mut audience = self.tables.get(result.table).map(|table| table.seats.connections()).unwrap_or_default();
        for competitor in result.players.iter().map(|player| &player.competitor) {
            let logins = self.people.all_called(&competitor.name);
            audience
                .extend(logins.filter(|(_, player)| player.competitor().kind == competitor.kind).map(|(each, _)| each));
        }
        audience.retain(|&each| self.people.is_personal(each));
        audience.sort_unstable();
        audience.dedup();
        self.cx.broadcast(audience, Notice::Recorded(stored));
    }

    pub(crate) fn request_replay(&mut self, reader: ConnectionId, id: usize, page: usize) -> Handled {
        self.people.player(reader)?;
        self.start_job(Job::Replay { id, page }, Purpose::Replay(reader, page));
        Ok(())
    }

    pub(crate) fn send_replay(&mut self, reader: ConnectionId, page: usize, answer: Answer) {
        match answer {
            Answer::Replay(about, text) => self.cx.send(reader, Notice::Replay { about, page, text }),
            Answer::Refused(_) => {
                self.cx.refuse(reader, Action::Replay, Refusal::because(Code::BadOptions, "there is no such match"))
            }
            _ => self.cx.refuse(reader, Action::Replay, Refusal::store_failed()),
        }
    }
}
