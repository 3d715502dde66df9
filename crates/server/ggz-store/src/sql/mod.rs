//! One way to talk to both databases, so that each statement is written once.
//!
//! Statements keep to the SQL that the two share, with these conventions:
//!
//! - A parameter is `?1`, `?2` and so on, and a statement has no other question mark.
//! - Names are compared and sorted as `nocase(name)`, which ignores the case of ASCII letters.
//! - `unixepoch()` is the time by the database's clock.
//! - A value has one of SQLite's five types. A truth is 0 or 1.
//! - Whatever writes is in a transaction, unless it does no harm twice. A statement outside one may be sent twice.

mod parameter;
mod postgres;
mod row;
mod sqlite;

use std::time::Duration;

pub(crate) use parameter::params;
pub use parameter::{Parameter, Params};
pub use postgres::{Postgres, PostgresError};
pub use row::Row;
pub use sqlite::Sqlite;

use crate::{Result, Safety};

#[derive(Debug)]
pub enum Connection {
    Sqlite(Sqlite),
    Postgres(Box<Postgres>),
}

/// What a transaction is for.
#[derive(Clone, Copy)]
pub enum Access {
    /// It sees the database as it is at one moment, and holds nobody up.
    Read,
    /// It has the database to itself, among those that write. So what it has read stays true until it commits.
    Write(Safety),
}

impl Connection {
    /// Gives the number of rows that it has changed.
    pub fn execute(&self, statement: &str, params: Params<'_>) -> Result<usize> {
        debug_assert!(self.is_in_transaction(), "{statement}");
        match self {
            Self::Sqlite(sqlite) => sqlite.execute(statement, params),
            Self::Postgres(postgres) => postgres.execute(statement, params),
        }
    }

    /// What `read` makes of each row. It may ask further questions meanwhile.
    pub fn rows<T>(
        &self,
        query: &str,
        params: Params<'_>,
        mut read: impl FnMut(&Row<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut values = Vec::new();
        let mut keep = |row: &Row<'_>| read(row).map(|value| values.push(value));
        match self {
            Self::Sqlite(sqlite) => sqlite.each_row(query, params, &mut keep)?,
            Self::Postgres(postgres) => postgres.each_row(query, params, &mut keep)?,
        }
        Ok(values)
    }

    pub fn first<T>(&self, query: &str, params: Params<'_>, read: impl Fn(&Row<'_>) -> Result<T>) -> Result<Option<T>> {
        Ok(self.rows(query, params, read)?.into_iter().next())
    }

    pub fn exists(&self, query: &str, params: Params<'_>) -> Result<bool> {
        Ok(self.first(query, params, |_| Ok(()))?.is_some())
    }

    /// Goes through more rows than would fit in memory. It needs a transaction.
    pub fn scan(&self, query: &str, mut visit: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        match self {
            Self::Sqlite(sqlite) => sqlite.each_row(query, params![], &mut visit),
            Self::Postgres(postgres) => postgres.scan(query, &mut visit),
        }
    }

    /// Runs statements that are written for this kind of database, as they are.
    pub fn run_script(&self, script: &str) -> Result<()> {
        match self {
            Self::Sqlite(sqlite) => sqlite.run_script(script),
            Self::Postgres(postgres) => postgres.run_script(script),
        }
    }

    /// Commits what `work` has done if it succeeds, and otherwise undoes it.
    pub fn transaction<T>(&self, access: Access, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        self.begin(access)?;
        let outcome = work(self);
        self.end(outcome)
    }

    pub fn begin(&self, access: Access) -> Result<()> {
        match self {
            Self::Sqlite(sqlite) => sqlite.begin(access),
            Self::Postgres(postgres) => postgres.begin(access),
        }
    }

    /// Commits if `outcome` is a success. In any case no transaction is left.
    pub fn end<T>(&self, outcome: Result<T>) -> Result<T> {
        let committed = outcome.and_then(|value| self.commit().map(|()| value));
        match self {
            Self::Sqlite(sqlite) => sqlite.leave_transaction(),
            Self::Postgres(postgres) => postgres.leave_transaction(),
        }
        committed
    }

    /// Does `work` within the transaction that is open. If it fails, it alone is undone, where that is possible.
    pub fn part<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        self.control("SAVEPOINT part")?;
        let outcome = work(self);
        if outcome.is_ok() {
            self.control("RELEASE part")?;
            return outcome;
        }
        match self {
            Self::Sqlite(sqlite) => sqlite.undo_part(),
            Self::Postgres(postgres) => postgres.undo_part(),
        }
        outcome
    }

    /// Has the next transactions wait this long for another program's.
    pub fn wait_for_locks(&self, time: Duration) -> Result<()> {
        match self {
            Self::Sqlite(sqlite) => sqlite.wait_for_locks(time)?,
            Self::Postgres(postgres) => postgres.wait_for_locks(time),
        }
        Ok(())
    }

    fn commit(&self) -> Result<()> {
        match self {
            Self::Sqlite(sqlite) => sqlite.control("COMMIT"),
            Self::Postgres(postgres) => postgres.commit(),
        }
    }

    fn is_in_transaction(&self) -> bool {
        match self {
            Self::Sqlite(sqlite) => sqlite.is_in_transaction(),
            Self::Postgres(postgres) => postgres.is_in_transaction(),
        }
    }

    /// Runs a statement about the open transaction, and fails if an error has undone that.
    fn control(&self, statement: &str) -> Result<()> {
        match self {
            Self::Sqlite(sqlite) => sqlite.control(statement),
            Self::Postgres(postgres) => postgres.run_script(statement),
        }
    }
}
