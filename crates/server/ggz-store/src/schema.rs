//! The schema's versions. A released migration is never edited: a change is a new file.

use std::thread;
use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode};

use crate::{Error, LOCK_WAIT, Result};

const MIGRATIONS: &[&str] = &[
    include_str!("../migrations/1.sql"),
    include_str!("../migrations/2.sql"),
    include_str!("../migrations/3.sql"),
    include_str!("../migrations/4.sql"),
    include_str!("../migrations/5.sql"),
    include_str!("../migrations/6.sql"),
];

pub const LATEST: usize = MIGRATIONS.len();

/// Zero for a database that has nothing in it yet.
pub fn version(connection: &Connection) -> Result<usize> {
    let version = connection.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))? as usize;
    if version > LATEST { Err(Error::TooNew(version)) } else { Ok(version) }
}

/// Brings the database to the latest version, and gives the one that it had.
pub fn migrate(transaction: &Connection) -> Result<usize> {
    let found = version(transaction)?;
    for script in &MIGRATIONS[found..] {
        transaction.execute_batch(script)?;
    }
    transaction.pragma_update(None, "user_version", LATEST as u32)?;
    Ok(found)
}

/// With a write-ahead log, readers never wait for the writer.
pub fn use_write_ahead_log(connection: &Connection) -> Result<()> {
    let deadline = Instant::now() + LOCK_WAIT;
    loop {
        match connection.pragma_update(None, "journal_mode", "WAL") {
            // SQLite does not wait for a lock where that could deadlock, as when two make this change at once.
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) && Instant::now() < deadline => {
                thread::sleep(Duration::from_millis(5));
            }
            changed => return Ok(changed?),
        }
    }
}
