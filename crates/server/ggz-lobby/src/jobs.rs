//! Work that could block. Whoever asked for it waits, so that their answers keep their order.

use std::sync::Arc;

use ggz_conf::{GameDescription, KeptStatistics};
use ggz_proto::lobby::{Code, PastMatch, Permissions, Secret};

use crate::login::Login;
use crate::moderation::Measure;
use crate::{ConnectionId, Effect, Lobby, TableKey};
use ggz_records::{Account, Competitor, MatchRecord, Sanction, SavedTable, Standing};

/// Pairs an answer with its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JobId(u64);

/// Work for the store, the password hasher or the file system. Any job may end in
/// [`Answer::Failed`]. Those that write must be done in order, and be durable when answered.
#[derive(Clone, Debug)]
pub enum Job {
    /// Gives `Done`, or `Refused` if an account has this name.
    AdmitGuest(String),
    /// Gives `Account` or `Refused`.
    Authenticate {
        /// The account's name.
        name: String,
        /// The password that was typed.
        password: Secret,
    },
    /// Gives the `Account` with this name, or `Refused`.
    LoadAccount(String),
    /// Gives `Account` or `Refused`.
    Register {
        /// The new account's name.
        name: String,
        /// Its password.
        password: Secret,
        /// Its e-mail address, or nothing.
        email: String,
        /// Whether it needs no confirmation.
        confirmed: bool,
    },
    /// Gives `Done`.
    SetPermission {
        /// The account's name.
        name: String,
        /// The one permission.
        permission: Permissions,
        /// Whether the account is to have it.
        granted: bool,
    },
    /// Gives `Done`.
    SetSanction {
        /// The name that it is on.
        name: String,
        /// Which one.
        sanction: Sanction,
        /// Who imposed it and why, or none to lift it.
        grounds: Option<String>,
    },
    /// Gives `Standings`, the best first.
    Rank {
        /// The game's name.
        game: String,
        /// Its figures, which decide the order.
        kept: KeptStatistics,
        /// How many to give.
        most: usize,
    },
    /// Gives `History`.
    History {
        /// Whose.
        name: String,
        /// How many matches to give.
        most: usize,
    },
    /// Gives `Standings` for those who played, after the match.
    RecordMatch(MatchRecord),
    /// Gives `Done`.
    SaveTable(SavedTable),
    /// Gives `Done`.
    ForgetTable(TableKey),
    /// Gives `Done`, having deleted the file if its name says that the game leaves that to the server.
    DiscardSavegame {
        /// The game in whose folder it is.
        game: Arc<GameDescription>,
        /// What the game called it.
        name: String,
    },
    /// Gives `Motd`, or `Done` if there is no message of the day.
    Motd {
        /// The reader's locale.
        language: String,
        /// The number for `%U`.
        connections: usize,
        /// The number for `%g`.
        tables: usize,
        /// The number for `%G`.
        waiting_tables: usize,
    },
}

/// How a job ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    /// With nothing more to tell.
    Done,
    /// The login must be refused with this code.
    Refused(Code),
    /// The login is good for this account.
    Account(Account),
    /// With these competitors' standings.
    Standings(Vec<(Competitor, Standing)>),
    /// With these matches, the latest first.
    History(Vec<PastMatch>),
    /// With this message of the day.
    Motd(String),
    /// It could not be done, changed nothing, and the cause has been logged.
    Failed,
}

/// What the lobby does with an answer.
pub(crate) enum Purpose {
    Login(ConnectionId, Login),
    Motd { reader: ConnectionId, asked: bool },
    Moderate(ConnectionId, Measure),
    Rankings { reader: ConnectionId, game: usize, at_table: bool },
    History(ConnectionId, String),
    Report(MatchRecord),
    Save(TableKey),
    Forget(TableKey),
    Discard,
}

enum Waiter {
    Session(ConnectionId),
    Table(TableKey),
    Nobody,
}

impl Purpose {
    fn waiter(&self) -> Waiter {
        match *self {
            Self::Login(asker, _)
            | Self::Moderate(asker, _)
            | Self::History(asker, _)
            | Self::Motd { reader: asker, .. }
            | Self::Rankings { reader: asker, .. } => Waiter::Session(asker),
            Self::Report(MatchRecord { table, .. }) | Self::Save(table) => Waiter::Table(table),
            Self::Forget(_) | Self::Discard => Waiter::Nobody,
        }
    }
}

impl Lobby {
    pub(crate) fn start_job(&mut self, job: Job, purpose: Purpose) {
        if let Some(jobs) = self.jobs_of(&purpose.waiter()) {
            *jobs += 1;
        }
        let id = JobId(self.next_number());
        self.jobs.insert(id, purpose);
        self.effects.push_back(Effect::Work(id, job));
    }

    pub(crate) fn finish_job(&mut self, id: JobId, answer: Answer) {
        let Some(purpose) = self.jobs.remove(&id) else { return };
        let waiter = purpose.waiter();
        if let Some(jobs) = self.jobs_of(&waiter) {
            *jobs -= 1;
        }
        match purpose {
            Purpose::Login(connection, login) => self.finish_login(connection, login, answer),
            Purpose::Motd { reader, asked } => self.send_motd(reader, asked, answer),
            Purpose::Moderate(host, measure) => self.finish_measure(host, measure, &answer),
            Purpose::Rankings { reader, game, at_table } => self.send_rankings(reader, game, at_table, answer),
            Purpose::History(reader, name) => self.send_history(reader, name, answer),
            Purpose::Report(finished) => self.finish_recording(finished, answer),
            Purpose::Save(table) => self.finish_save(table, &answer),
            Purpose::Forget(table) => self.finish_forgetting(table, &answer),
            Purpose::Discard => {}
        }
        match waiter {
            Waiter::Session(connection) => self.resume_session(connection),
            Waiter::Table(table) => self.resume_table(table),
            Waiter::Nobody => {}
        }
    }

    fn jobs_of(&mut self, waiter: &Waiter) -> Option<&mut u32> {
        match waiter {
            Waiter::Session(connection) => self.sessions.get_mut(connection).map(|session| &mut session.jobs),
            Waiter::Table(table) => self.tables.get_mut(table).map(|table| &mut table.jobs),
            Waiter::Nobody => None,
        }
    }
}
