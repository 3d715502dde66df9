//! A connection to SQLite.

use std::cell::Cell;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use rusqlite::{CachedStatement, ErrorCode, OpenFlags, params_from_iter};

use super::{Access, Params, Row};
use crate::{Error, LOCK_WAIT, Result, Safety};

#[derive(Debug)]
pub struct Sqlite {
    connection: rusqlite::Connection,
    /// What `PRAGMA synchronous` is set for.
    safety: Cell<Safety>,
}

impl Sqlite {
    pub fn open(path: &Path) -> Result<Self> {
        Self::connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)
    }

    pub fn open_to_read(path: &Path) -> Result<Self> {
        Self::connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)
    }

    fn connect(path: &Path, access: OpenFlags) -> Result<Self> {
        let connection = rusqlite::Connection::open_with_flags(path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        connection.busy_timeout(LOCK_WAIT)?;
        connection.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON")?;
        // The journal of a write in a group would otherwise spill into a file of its own.
        connection.execute_batch("PRAGMA temp_store = MEMORY")?;
        connection.set_prepared_statement_cache_capacity(96);
        Ok(Self { connection, safety: Cell::new(Safety::FromPowerCuts) })
    }

    /// With a write-ahead log, readers never wait for the writer.
    pub fn use_write_ahead_log(&self) -> Result<()> {
        let deadline = Instant::now() + LOCK_WAIT;
        loop {
            match self.connection.pragma_update(None, "journal_mode", "WAL") {
                // SQLite does not wait for a lock where that could deadlock, as when two make this change at once.
                Err(error)
                    if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) && Instant::now() < deadline =>
                {
                    thread::sleep(Duration::from_millis(5));
                }
                changed => return Ok(changed?),
            }
        }
    }

    pub fn execute(&self, statement: &str, params: Params<'_>) -> Result<usize> {
        Ok(self.prepare(statement)?.execute(params_from_iter(params))?)
    }

    pub fn each_row(
        &self,
        query: &str,
        params: Params<'_>,
        visit: &mut dyn FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.prepare(query)?;
        let mut rows = statement.query(params_from_iter(params))?;
        while let Some(row) = rows.next()? {
            visit(&Row::Sqlite(row))?;
        }
        Ok(())
    }

    pub fn run_script(&self, script: &str) -> Result<()> {
        Ok(self.connection.execute_batch(script)?)
    }

    pub fn wait_for_locks(&self, time: Duration) -> Result<()> {
        Ok(self.connection.busy_timeout(time)?)
    }

    pub fn begin(&self, access: Access) -> Result<()> {
        let Access::Write(safety) = access else { return self.run("BEGIN") };
        if self.safety.get() != safety {
            let level = if safety == Safety::FromCrashes { "NORMAL" } else { "FULL" };
            self.connection.pragma_update(None, "synchronous", level)?;
            self.safety.set(safety);
        }
        // The write lock is taken first: a transaction that began by reading could not wait for it.
        self.run("BEGIN IMMEDIATE")
    }

    pub fn is_in_transaction(&self) -> bool {
        !self.connection.is_autocommit()
    }

    pub fn control(&self, statement: &str) -> Result<()> {
        // Some errors undo the whole transaction. What followed would then count, though its group has failed.
        if !self.is_in_transaction() {
            return Err(Error::GroupUndone);
        }
        self.run(statement)
    }

    pub fn undo_part(&self) {
        if self.run("ROLLBACK TO part").and_then(|()| self.run("RELEASE part")).is_err() {
            // All has been undone already, or else half of this part must not be committed.
            self.leave_transaction();
        }
    }

    pub fn leave_transaction(&self) {
        if self.is_in_transaction() {
            // The error that has led here is the one to tell. If this fails too, so does the next BEGIN.
            let _ = self.run("ROLLBACK");
        }
    }

    fn run(&self, statement: &str) -> Result<()> {
        self.execute(statement, &[]).map(drop)
    }

    /// Here the columns with names have NOCASE as their collation. A function around one would keep its index out of use.
    fn prepare(&self, statement: &str) -> Result<CachedStatement<'_>> {
        Ok(self.connection.prepare_cached(&statement.replace("nocase(", "("))?)
    }
}
