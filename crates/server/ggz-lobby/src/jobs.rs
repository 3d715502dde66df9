//! Work that could block. Whoever asked for it waits, so that their answers keep their order.

use std::collections::VecDeque;
use std::sync::Arc;

use ggz_conf::{GameDescription, KeptStatistics};
use ggz_proto::lobby::{Code, Permissions, Report, Secret, StoredMatch};
use ggz_records::{Account, Competitor, KeptLogin, MatchRecord, Sanction, SavedTable, Standing, TableKey};
use rustc_hash::FxHashMap;

use crate::matches::{HistoryForm, RankingsRequest};
use crate::people::{AccountChange, Login, Measure};
use crate::{AccountJob, ConnectionId, Effect, Lobby, ReportJob};

/// Pairs an answer with its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JobId(u64);

/// Work for the store, the password hasher or the file system. Any job may end in
/// [`Answer::Failed`]. Those that write must be done in order, and be durable when answered.
#[derive(Clone, Debug)]
pub enum Job {
    /// Gives `Done`, or `Refused` if the name is an account's or stays another guest's.
    AdmitGuest {
        /// The guest's name.
        name: String,
        /// How they stand to an earlier guest of that name.
        claim: NameClaim,
    },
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
        /// How it stands to an earlier guest of that name.
        claim: NameClaim,
    },
    /// Work on what is stored under this name.
    Account(String, AccountJob),
    /// Gives `Reports`.
    Reports {
        /// What is done first.
        job: ReportJob,
        /// How many to give.
        most: usize,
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
        /// Whether guests and bots are left out.
        only_accounts: bool,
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
    /// Gives `Replay`, or `Refused` if there is no such match.
    Replay {
        /// The match's number.
        id: usize,
        /// The page that is wanted.
        page: usize,
    },
    /// Gives `Recorded`. The replay beside its savegame is stored with it.
    RecordMatch(Arc<GameDescription>, MatchRecord),
    /// Gives `Done`.
    SaveTable(SavedTable),
    /// Gives `Done`.
    ForgetTable(TableKey),
    /// Gives `Done`, having stored these in place of any others.
    KeepLogins(Vec<KeptLogin>),
    /// Gives `Done`, having deleted the file and its replay if its name says that the game leaves that to the server.
    DiscardSavegame {
        /// The game in whose folder it is.
        game: Arc<GameDescription>,
        /// What the game called it.
        name: String,
    },
    /// Gives `Done`, having deleted whatever savegames the table has left in a cluster's database.
    ForgetCommits(TableKey),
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

/// What becomes of the login tokens that a guest has for a name which someone wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameClaim {
    /// That guest is who wants it.
    Own,
    /// If there are any, the name is refused with [`Code::AlreadyLoggedIn`].
    IfUnclaimed,
    /// They are forgotten.
    Displace,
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
    /// With a match as it has been stored, and the standings that it has changed.
    Recorded(StoredMatch, Vec<(Competitor, Standing)>),
    /// With these lines of JSON.
    Export(String),
    /// With the open reports, the latest first, each with what the person whom it is about may do.
    Reports(Vec<(Report, Permissions)>),
    /// With these matches, the latest first.
    History(Vec<StoredMatch>),
    /// With a match, and a page of its replay.
    Replay(StoredMatch, String),
    /// With this message of the day.
    Motd(String),
    /// It could not be done, changed nothing, and the cause has been logged.
    Failed,
}

/// What the lobby does with an answer.
pub(crate) enum Purpose {
    Login(ConnectionId, Login),
    Account(ConnectionId, AccountChange),
    Reports { asker: ConnectionId, changes_list: bool },
    Motd { reader: ConnectionId, asked: bool },
    Moderate(ConnectionId, Measure),
    Rankings(ConnectionId, RankingsRequest),
    History(ConnectionId, String, HistoryForm),
    Replay(ConnectionId, usize),
    StoreResult(Arc<GameDescription>, MatchRecord),
    SaveTable(TableKey),
    ForgetTable(TableKey),
    DiscardSavegame,
    KeepLogins,
}

/// Whose further messages wait for a job.
#[derive(Clone, Copy)]
enum Waiter {
    Session(ConnectionId),
    Table(TableKey),
    Nobody,
}

impl Purpose {
    fn waiter(&self) -> Waiter {
        match *self {
            Self::Login(asker, _)
            | Self::Account(asker, _)
            | Self::Reports { asker, .. }
            | Self::Moderate(asker, _)
            | Self::History(asker, ..)
            | Self::Replay(asker, _)
            | Self::Rankings(asker, _)
            | Self::Motd { reader: asker, .. } => Waiter::Session(asker),
            Self::StoreResult(_, MatchRecord { table, .. }) | Self::SaveTable(table) => Waiter::Table(table),
            Self::ForgetTable(_) | Self::DiscardSavegame | Self::KeepLogins => Waiter::Nobody,
        }
    }
}

/// The jobs that have not been answered.
#[derive(Default)]
pub(crate) struct Jobs(FxHashMap<JobId, Purpose>);

impl Jobs {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_storing_a_result(&self) -> bool {
        self.0.values().any(|purpose| matches!(purpose, Purpose::StoreResult(..)))
    }
}

/// The messages of a client or a game that wait for its jobs to finish.
pub(crate) struct Backlog<T> {
    unfinished_jobs: u32,
    held: VecDeque<T>,
}

impl<T> Default for Backlog<T> {
    fn default() -> Self {
        Self { unfinished_jobs: 0, held: VecDeque::new() }
    }
}

impl<T> Backlog<T> {
    pub fn is_waiting(&self) -> bool {
        self.unfinished_jobs > 0
    }

    /// Has the messages wait for a job that has failed, until [`end_wait_for_retry`](Self::end_wait_for_retry).
    pub fn wait_for_retry(&mut self) {
        self.unfinished_jobs += 1;
    }

    pub fn end_wait_for_retry(&mut self) {
        self.unfinished_jobs -= 1;
    }

    pub fn hold(&mut self, message: T) {
        self.held.push_back(message);
    }

    pub fn take_next(&mut self) -> Option<T> {
        if self.held.is_empty() {
            // Most connections hold something once, at their login, and never again.
            self.held.shrink_to_fit();
        }
        self.held.pop_front()
    }
}

impl Lobby {
    pub(crate) fn start_job(&mut self, job: Job, purpose: Purpose) {
        if let Some(unfinished) = self.unfinished_jobs_of(purpose.waiter()) {
            *unfinished += 1;
        }
        let id = JobId(self.cx.next_number());
        self.jobs.0.insert(id, purpose);
        self.cx.emit(Effect::Work(id, job));
    }

    pub(crate) fn finish_job(&mut self, id: JobId, answer: Answer) {
        let Some(purpose) = self.jobs.0.remove(&id) else { return };
        let waiter = purpose.waiter();
        if let Some(unfinished) = self.unfinished_jobs_of(waiter) {
            *unfinished -= 1;
        }
        match purpose {
            Purpose::Login(connection, login) => self.finish_login(connection, login, answer),
            Purpose::Account(asker, change) => self.finish_account_change(asker, change, answer),
            Purpose::Reports { asker, changes_list } => self.finish_report_job(asker, changes_list, answer),
            Purpose::Motd { reader, asked } => self.people.send_motd(&mut self.cx, reader, asked, answer),
            Purpose::Moderate(host, measure) => self.finish_measure(host, measure, &answer),
            Purpose::Rankings(reader, request) => self.send_rankings(reader, request, answer),
            Purpose::History(reader, name, form) => self.send_history(reader, name, form, answer),
            Purpose::Replay(reader, page) => self.send_replay(reader, page, answer),
            Purpose::StoreResult(game, result) => self.finish_storing_result(game, result, answer),
            Purpose::SaveTable(table) => self.finish_saving_table(table, &answer),
            Purpose::ForgetTable(table) => self.finish_forgetting_table(table, &answer),
            Purpose::DiscardSavegame | Purpose::KeepLogins => {}
        }
        match waiter {
            Waiter::Session(connection) => self.answer_held_requests(connection),
            Waiter::Table(table) => self.obey_held_messages(table),
            Waiter::Nobody => {}
        }
    }

    fn unfinished_jobs_of(&mut self, waiter: Waiter) -> Option<&mut u32> {
        match waiter {
            Waiter::Session(connection) => Some(&mut self.people.session_mut(connection)?.backlog.unfinished_jobs),
            Waiter::Table(key) => Some(&mut self.tables.get_mut(key)?.durability.backlog.unfinished_jobs),
            Waiter::Nobody => None,
        }
    }
}
