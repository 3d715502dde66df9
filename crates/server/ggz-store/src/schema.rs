//! The schema's versions. A released migration is never edited: a change is a new file.

use rusqlite::{Connection, Transaction};

use crate::{Error, Result, Store};

const MIGRATIONS: [&str; 2] = [include_str!("../migrations/1.sql"), include_str!("../migrations/2.sql")];

pub const LATEST: usize = MIGRATIONS.len();

/// Brings the database to the latest version in one transaction, and has `fill` run in it if the
/// database is new. So a start that fails half-way leaves all of it to the next.
pub fn migrate(store: &mut Store, fill: impl FnOnce(&Transaction<'_>) -> Result<usize>) -> Result<usize> {
    let found = version(&store.connection)?;
    // Readers then never wait for the writer. This changes the file, so the check comes first.
    store.connection.pragma_update(None, "journal_mode", "WAL")?;
    if found == LATEST {
        return Ok(0);
    }
    store.write(|transaction| {
        let found = version(transaction)?;
        for script in MIGRATIONS[found..].iter() {
            transaction.execute_batch(script)?;
        }
        transaction.pragma_update(None, "user_version", LATEST as u32)?;
        if found == 0 { fill(transaction) } else { Ok(0) }
    })
}

fn version(connection: &Connection) -> Result<usize> {
    let version = connection.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))? as usize;
    if version > LATEST { Err(Error::TooNew(version)) } else { Ok(version) }
}
