//! The message of the day, which follows a login and can be asked for again.

use ggz_proto::lobby::Notice;

use super::People;
use crate::context::Context;
use crate::jobs::Purpose;
use crate::refusal::Handled;
use crate::{Answer, ConnectionId, Job, Lobby};

impl Lobby {
    pub(crate) fn request_motd(&mut self, reader: ConnectionId) -> Handled {
        self.people.player(reader)?;
        self.start_motd(reader, true);
        Ok(())
    }

    pub(super) fn start_motd(&mut self, reader: ConnectionId, asked: bool) {
        let job = Job::Motd {
            language: self.people.language_of(reader).to_owned(),
            connections: self.connection_count(),
            tables: self.table_count(),
            waiting_tables: self.tables.waiting_count(),
        };
        self.start_job(job, Purpose::Motd { reader, asked });
    }
}

impl People {
    /// An empty message goes only to someone who asked, and so waits for an answer.
    pub fn send_motd(&self, cx: &mut Context, reader: ConnectionId, asked: bool, answer: Answer) {
        let url = cx.config.web_motd.get(self.language_of(reader)).to_owned();
        let text = if let Answer::Motd(text) = answer { text } else { String::new() };
        if self.is_logged_in(reader) && (asked || !text.is_empty() || !url.is_empty()) {
            cx.send(reader, Notice::Motd { text, url });
        }
    }
}
