//! The schema's versions. A released migration is never edited: a change is a new file for each database.

use crate::sql::{Connection, PostgresError, params};
use crate::{Error, Result};

const FOR_SQLITE: &[&str] = &[
    include_str!("../migrations/1.sql"),
    include_str!("../migrations/2.sql"),
    include_str!("../migrations/3.sql"),
    include_str!("../migrations/4.sql"),
    include_str!("../migrations/5.sql"),
    include_str!("../migrations/6.sql"),
    include_str!("../migrations/7.sql"),
    include_str!("../migrations/8.sql"),
];

/// The first of these makes [`FIRST_IN_POSTGRES`] from nothing.
const FOR_POSTGRES: &[&str] =
    &[include_str!("../migrations/postgres/7.sql"), include_str!("../migrations/postgres/8.sql")];
const FIRST_IN_POSTGRES: usize = 7;

pub const LATEST: usize = FOR_SQLITE.len();

const _: () = assert!(FIRST_IN_POSTGRES + FOR_POSTGRES.len() == LATEST + 1, "one database lacks a migration");

/// Zero for a database that has nothing in it yet.
pub fn version(connection: &Connection) -> Result<usize> {
    let exists = "SELECT 1 FROM pg_tables WHERE schemaname = 'ggz_server' AND tablename = 'schema_version'";
    let query = match connection {
        Connection::Sqlite(_) => "SELECT user_version AS version FROM pragma_user_version",
        Connection::Postgres(_) if connection.exists(exists, params![])? => "SELECT version FROM schema_version",
        Connection::Postgres(_) => return Ok(0),
    };
    let version = connection.first(query, params![], |row| row.get::<u32>("version"))?;
    // SQLite always gives a row.
    let version = version.ok_or(PostgresError::Emptied)? as usize;
    if version > LATEST { Err(Error::TooNew(version)) } else { Ok(version) }
}

/// Brings the database to the latest version, and gives the one that it had.
pub fn migrate(transaction: &Connection) -> Result<usize> {
    let found = version(transaction)?;
    let scripts = match transaction {
        Connection::Sqlite(_) => &FOR_SQLITE[found..],
        Connection::Postgres(_) => &FOR_POSTGRES[(found + 1).saturating_sub(FIRST_IN_POSTGRES)..],
    };
    for script in scripts {
        transaction.run_script(script)?;
    }
    set_version(transaction, LATEST)?;
    Ok(found)
}

pub fn set_version(transaction: &Connection, version: usize) -> Result<()> {
    transaction.run_script(&match transaction {
        Connection::Sqlite(_) => format!("PRAGMA user_version = {version}"),
        Connection::Postgres(_) => format!("UPDATE schema_version SET version = {version}"),
    })
}
