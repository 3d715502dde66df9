//! Why the store could not do something.

use std::path::PathBuf;

use rusqlite::ErrorCode;
use rusqlite::types::FromSqlError;

use crate::sql::PostgresError;
use crate::{FILE_NAME, RESTORING_NAME, schema};

/// What a store's methods give.
pub type Result<T> = std::result::Result<T, Error>;

/// Why the store could not do something. Its words follow those that name the database.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// SQLite failed.
    #[error(transparent)]
    Sqlite(#[from] rusqlite::Error),
    /// PostgreSQL failed, or is away.
    #[error(transparent)]
    Postgres(#[from] PostgresError),
    /// The file could not be made.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A stored value is not of its column's kind.
    #[error("a value in the column {column} makes no sense: {cause}")]
    Value {
        /// That column.
        column: String,
        /// What is wrong with the value.
        cause: FromSqlError,
    },
    /// The certificates for PostgreSQL's TLS could not be read.
    #[error("cannot use DatabaseAuthority = {}: {cause}", path.display())]
    Authority {
        /// Their file.
        path: PathBuf,
        /// What was wrong with it.
        cause: String,
    },
    /// A later release has migrated the database to this version.
    #[error("its schema version {0} is from a newer ggzd, and this one knows up to {latest}; it is left untouched", latest = schema::LATEST)]
    TooNew(usize),
    /// The original server's file could not be read.
    #[error("cannot import the accounts in {}: {cause}; repair that file or move it away", path.display())]
    Import {
        /// That file.
        path: PathBuf,
        /// What was wrong with it.
        cause: Box<Error>,
    },
    /// The original server's PostgreSQL database could not be read.
    #[error("cannot import an original server's accounts from {database}: {cause}")]
    ImportFromPostgres {
        /// That database.
        database: String,
        /// What was wrong with it.
        cause: String,
    },
    /// An original server's accounts are somewhere that cannot be read.
    #[error("this ggzd cannot import an original server's accounts from {0}")]
    CannotImport(&'static str),
    /// The folder has had a database, and has none now.
    #[error(
        "it is missing or empty, though {witness} shows that there was one; see that DatabaseType and its keys are \
         as they were, put it back or use `ggzctl restore`, or move {witness} away to start with no accounts"
    )]
    Lost {
        /// The file that shows it.
        witness: String,
    },
    /// A restore has begun to replace the data, and has not ended.
    #[error("a restore has been cut off, as {RESTORING_NAME} in the data folder shows; run `ggzctl restore` again")]
    HalfRestored,
    /// The server is set to use PostgreSQL, and its data may still be in SQLite.
    #[error(
        "the data folder has a {FILE_NAME}, which would not be read; `ggzctl database copy` takes it into PostgreSQL, \
         or else move that file away"
    )]
    NotCopied,
    /// SQLite's own check has found this.
    #[error("it is damaged ({0}); `ggzctl restore` puts a backup in its place")]
    Damaged(String),
    /// Another write in the same transaction has failed in a way that undoes them all.
    #[error("an earlier write in its group has failed")]
    GroupUndone,
}

impl Error {
    /// Whether a database server is away, starting or busy.
    pub fn may_pass(&self) -> bool {
        matches!(self, Self::Postgres(error) if error.may_pass())
    }

    /// Whether the file is at fault, so that trying again will not help.
    pub fn is_damage(&self) -> bool {
        let Self::Sqlite(error) = self else { return matches!(self, Self::Damaged(_)) };
        matches!(error.sqlite_error_code(), Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase))
    }
}
