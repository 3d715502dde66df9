//! What can go wrong with PostgreSQL, in words for an operator.

use std::error::Error as _;
use std::time::Duration;

use tokio_postgres::error::{Severity, SqlState};

/// Why PostgreSQL could not be used.
#[derive(Clone, Debug, thiserror::Error)]
pub enum PostgresError {
    /// It has answered with an error.
    #[error("PostgreSQL says: {message}")]
    Refused {
        /// Which kind of error.
        code: SqlState,
        /// Its own words, without the details, which may quote a row.
        message: String,
        /// Whether it has closed the connection with that.
        is_fatal: bool,
    },
    /// There is no connection, or no answer that makes sense.
    #[error("{0}")]
    Connection(String),
    /// It has not answered in this time.
    #[error("PostgreSQL has not answered in {0:?}")]
    Silent(Duration),
    /// A server is running on this database.
    #[error("another ggzd is using it")]
    Claimed,
    /// It has been replaced or used by another server, while this one had no connection.
    #[error("it has been restored or used by another ggzd meanwhile; restart this one")]
    Superseded,
    /// It has our tables, without even the row that gives their version.
    #[error("its tables have been emptied; `DROP SCHEMA ggz_server CASCADE` makes way for `ggzctl restore`")]
    Emptied,
    /// It cannot hold everybody's name.
    #[error("its encoding is {0}; make one with `createdb --encoding UTF8 --template template0`")]
    Encoding(String),
    /// Our role cannot make its tables.
    #[error("DatabaseUsername may not create a schema in it; make that role its owner, or grant it CREATE")]
    MayNotCreate,
}

impl PostgresError {
    /// Whether PostgreSQL is away, starting or busy, and nothing is known to be wrong with it or the settings.
    pub fn may_pass(&self) -> bool {
        let passing = [
            SqlState::CANNOT_CONNECT_NOW,
            SqlState::ADMIN_SHUTDOWN,
            SqlState::CRASH_SHUTDOWN,
            SqlState::TOO_MANY_CONNECTIONS,
            SqlState::LOCK_NOT_AVAILABLE,
        ];
        match self {
            Self::Refused { code, .. } => passing.contains(code),
            Self::Connection(_) | Self::Silent(_) => true,
            Self::Claimed | Self::Superseded | Self::Emptied | Self::Encoding(_) | Self::MayNotCreate => false,
        }
    }

    /// Whether a new connection may do better.
    pub(super) fn ends_session(&self) -> bool {
        match self {
            // The server may have become a standby, and its name may lead to the new primary by now.
            Self::Refused { code, is_fatal, .. } => *is_fatal || *code == SqlState::READ_ONLY_SQL_TRANSACTION,
            Self::Connection(_) | Self::Silent(_) => true,
            Self::Claimed | Self::Superseded | Self::Emptied | Self::Encoding(_) | Self::MayNotCreate => false,
        }
    }
}

impl From<tokio_postgres::Error> for PostgresError {
    fn from(error: tokio_postgres::Error) -> Self {
        if let Some(answer) = error.as_db_error() {
            let is_fatal = matches!(answer.parsed_severity(), Some(Severity::Fatal | Severity::Panic));
            return Self::Refused { code: answer.code().clone(), message: answer.message().to_owned(), is_fatal };
        }
        // The library's own words name only the step that has failed.
        Self::Connection(match error.source() {
            Some(cause) if cause.to_string() == "password missing" => "it asks for a DatabasePassword".into(),
            Some(cause) => format!("{error}: {cause}"),
            None => error.to_string(),
        })
    }
}
