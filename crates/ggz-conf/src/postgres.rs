//! The keys that name a PostgreSQL database.

use std::fmt;
use std::net::IpAddr;
use std::path::PathBuf;

use ggz_proto::lobby::Secret;

use crate::fields::Fields;

const DEFAULT_PORT: u16 = 5432;
const DEFAULT_NAME: &str = "ggz";

/// The keys that mean nothing to SQLite.
pub(crate) const KEYS: [&str; 7] = [
    "DatabaseHost",
    "DatabasePort",
    "DatabaseName",
    "DatabaseUsername",
    "DatabasePassword",
    "DatabaseEncryption",
    "DatabaseAuthority",
];

/// How to reach a PostgreSQL database.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PostgresConfig {
    /// The server's name or address, or the folder of its Unix socket.
    pub host: String,
    /// Its port, which also names its Unix socket.
    pub port: u16,
    /// The database's name.
    pub name: String,
    /// The role to log in as, unless it is the name of the process's user.
    pub user: Option<String>,
    /// That role's password.
    pub password: Option<Secret>,
    /// Whether the connection must have TLS, with a certificate that is trusted and is for `host`.
    pub is_encrypted: bool,
    /// A PEM file with the certificates to trust, in place of the system's.
    pub authority: Option<PathBuf>,
}

impl PostgresConfig {
    /// Gives none if the server keeps its data in SQLite.
    pub(crate) fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let kinds = [("pgsql", true), ("sqlite", false)];
        if fields.keyword("DatabaseType", &kinds) != Some(true) {
            // As free text, since no value of theirs should keep a server on SQLite from starting.
            for key in KEYS {
                fields.text(key);
            }
            fields.warn_of_idle(&KEYS, "without DatabaseType = pgsql");
            return None;
        }
        // A slip in one of these would lead to another database, or send the password in the clear.
        for key in ["DatabaseHost", "DatabasePort", "DatabaseName", "DatabaseEncryption", "DatabaseAuthority"] {
            fields.guard(key);
        }
        let host = fields.word("DatabaseHost").unwrap_or_else(|| "localhost".into());
        let authority = fields.path("DatabaseAuthority");
        let config = Self {
            port: fields.number("DatabasePort", DEFAULT_PORT),
            name: fields.word("DatabaseName").unwrap_or_else(|| DEFAULT_NAME.into()),
            user: fields.word("DatabaseUsername"),
            password: fields.text("DatabasePassword").map(Secret::new),
            is_encrypted: fields.flag("DatabaseEncryption", authority.is_some() || !is_this_machine(&host)),
            authority,
            host,
        };
        if !config.is_encrypted {
            fields.warn_of_idle(&["DatabaseAuthority"], "without DatabaseEncryption");
        } else if config.host.starts_with('/') {
            fields.reject("DatabaseHost", "PostgreSQL offers no TLS on a Unix socket, which DatabaseHost names".into());
        }
        Some(config)
    }
}

pub(crate) fn is_this_machine(host: &str) -> bool {
    host.starts_with('/')
        || host.eq_ignore_ascii_case("localhost")
        || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

/// Says which database it is, and nothing of how to get in.
impl fmt::Display for PostgresConfig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in PostgreSQL at {}, port {}", self.name, self.host, self.port)
    }
}
