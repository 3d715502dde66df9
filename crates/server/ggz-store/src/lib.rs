//! Accounts, statistics and saved games, in SQLite or PostgreSQL.
//!
//! Everything here blocks. Each method that writes is one transaction, which is on the disk when
//! the method returns, unless it is one of several that are written [`together`](Store::together).

mod accounts;
mod error;
mod export;
mod folder;
mod history;
mod import;
mod leases;
mod logins;
mod maintenance;
mod opening;
pub mod password;
mod penalties;
mod ratings;
mod reports;
mod saved_tables;
mod savegames;
mod schema;
mod sql;
mod standings;
mod transfer;

use std::time::Duration;

use ggz_records::Remembered;

pub use error::{Error, Result};
pub use folder::{RESTORING_NAME, STAMP_NAME};
pub use leases::{Enrolment, Holder, NodeRow, Renewal, Term};
pub use logins::TokenHolder;
pub use maintenance::AccountRow;
pub use opening::Location;
pub use penalties::PenaltyRow;
pub use savegames::{Commit, Fenced, Savegame};
pub use sql::PostgresError;
use sql::{Access, Connection, params};
pub use transfer::{Copied, Destination};

/// The name of SQLite's file in the data folder.
pub const FILE_NAME: &str = "ggzd.db";

/// How long a request waits for another program's lock before it fails.
pub const LOCK_WAIT: Duration = Duration::from_secs(2);

/// One connection to the database.
#[derive(Debug)]
pub struct Store {
    connection: Connection,
    is_in_group: bool,
    compressor: Option<history::Compressor>,
}

/// What a write outlasts once it has been committed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Safety {
    /// Any end of a process, as a savegame does. It need not wait for the disk.
    FromCrashes,
    /// That of the machine too.
    FromPowerCuts,
}

impl Store {
    fn new(connection: Connection) -> Self {
        Self { connection, is_in_group: false, compressor: None }
    }

    /// What the lobby starts from.
    pub fn remembered(&self) -> Result<Remembered> {
        Ok(Remembered { penalties: self.penalties()?, tables: self.saved_tables()?, logins: self.kept_logins()? })
    }

    /// Has the next requests wait this long for another program's lock.
    pub fn wait_for_locks(&self, time: Duration) -> Result<()> {
        self.connection.wait_for_locks(time)
    }

    /// Has a request fail when a database server has been silent for this long.
    pub fn give_up_after(&self, time: Duration) {
        if let Connection::Postgres(postgres) = &self.connection {
            postgres.give_up_after(time);
        }
    }

    /// Fails if the database does not answer.
    pub fn ping(&self) -> Result<()> {
        self.connection.exists("SELECT 1 FROM imports", params![]).map(drop)
    }

    /// Writes something that changes nothing, to see whether writing works.
    pub fn try_writing(&mut self) -> Result<()> {
        self.write(|transaction| schema::set_version(transaction, schema::version(transaction)?))
    }

    /// Makes one transaction of all that `work` writes, so that the disk is waited for once. Each write may
    /// fail alone. None of them counts unless this succeeds.
    pub fn together<T>(&mut self, safety: Safety, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        self.connection.begin(Access::Write(safety))?;
        self.is_in_group = true;
        let value = work(self);
        self.is_in_group = false;
        self.connection.end(Ok(value))
    }

    fn write<T>(&mut self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        if self.is_in_group {
            self.connection.part(work)
        } else {
            self.connection.transaction(Access::Write(Safety::FromPowerCuts), work)
        }
    }

    /// A write of one statement. Gives the number of rows that it has changed.
    fn change(&mut self, statement: &str, params: sql::Params<'_>) -> Result<usize> {
        self.write(|transaction| transaction.execute(statement, params))
    }
}
