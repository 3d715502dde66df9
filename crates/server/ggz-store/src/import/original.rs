//! Reads the original server's database, in either release's layout, and changes nothing in it.

use std::path::Path;

use ggz_conf::LegacyDigest;
use ggz_proto::lobby::{Permissions, Record};
use ggz_records::Standing;
use rusqlite::types::ValueRef;

use crate::password::Hash;
use crate::sql::{Connection, Row, Sqlite, params};
use crate::{Error, Result};

const USER_COLUMNS: [&str; 8] =
    ["handle", "password", "name", "email", "permissions", "confirmed", "firstlogin", "lastlogin"];
/// Another program's table of users would not have them all.
const NEEDED_USER_COLUMNS: [&str; 3] = ["handle", "password", "lastlogin"];
const STATS_COLUMNS: [&str; 8] = ["handle", "game", "wins", "losses", "ties", "forfeits", "rating", "highscore"];

/// What is taken over from an original server, the oldest first.
pub struct Original {
    pub users: Vec<User>,
    pub stats: Vec<Stats>,
}

pub struct User {
    pub name: String,
    pub password: Option<Hash>,
    pub real_name: String,
    pub email: String,
    pub permissions: Permissions,
    pub is_confirmed: bool,
    pub first_login: Option<i64>,
    pub last_login: Option<i64>,
}

impl User {
    /// The original keeps each named bot as a user with an empty password, which must let nobody in here.
    pub fn is_bot(&self) -> bool {
        self.permissions.contains(Permissions::CHAT_BOT) && self.password.as_ref().is_none_or(|hash| hash.matches(""))
    }
}

pub struct Stats {
    pub name: String,
    pub game: String,
    pub standing: Standing,
}

impl Original {
    /// The original kept no statistics in SQLite.
    pub fn in_file(path: &Path, digest: Option<LegacyDigest>) -> Result<Self> {
        let read = || {
            let file = Connection::Sqlite(Sqlite::open_to_read(path)?);
            file.rows("SELECT * FROM users ORDER BY rowid", params![], |row| user(row, digest))
        };
        let users = read().map_err(|cause| Error::Import { path: path.to_owned(), cause: Box::new(cause) })?;
        Ok(Self { users, stats: Vec::new() })
    }

    /// Gives none if the database has no such server's tables.
    pub fn in_postgres(connection: &Connection, digest: Option<LegacyDigest>) -> Result<Option<Self>> {
        let Some(users) = users_table(connection)? else { return Ok(None) };
        let users = connection.rows(&users.query(&USER_COLUMNS), params![], |row| user(row, digest))?;
        let stats = match PostgresTable::find(connection, "stats")? {
            Some(table) => connection.rows(&table.query(&STATS_COLUMNS), params![], stats)?,
            None => Vec::new(),
        };
        Ok(Some(Self { users, stats }))
    }

    pub fn is_in_postgres(connection: &Connection) -> Result<bool> {
        Ok(users_table(connection)?.is_some())
    }
}

fn users_table(connection: &Connection) -> Result<Option<PostgresTable>> {
    let table = PostgresTable::find(connection, "users")?;
    Ok(table.filter(|table| NEEDED_USER_COLUMNS.iter().all(|column| table.has(column))))
}

struct PostgresTable {
    /// With its schema, and quoted as SQL needs it.
    name: String,
    columns: Vec<String>,
}

impl PostgresTable {
    /// Looks where the original would have, by PostgreSQL's default search path. The catalog shows a table even if
    /// we may not read it, which must be an error and not an empty server.
    fn find(connection: &Connection, name: &str) -> Result<Option<Self>> {
        let query =
            "SELECT attrelid::regclass::text AS name, attname::text AS column FROM pg_attribute WHERE attrelid = (
            SELECT pg_class.oid FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
            WHERE relname::text = ?1 AND nspname IN (current_user, 'public') AND nspname != 'ggz_server'
            ORDER BY nspname = 'public' LIMIT 1)";
        let found = connection.rows(query, params![name], |row| Ok((row.get("name")?, row.get("column")?)))?;
        let (mut names, columns): (Vec<String>, _) = found.into_iter().unzip();
        Ok(names.pop().map(|name| Self { name, columns }))
    }

    fn has(&self, column: &str) -> bool {
        self.columns.iter().any(|each| each == column)
    }

    /// Asks for each value's bytes. The original sent whatever it was given, whichever encoding the database has.
    fn query(&self, wanted: &[&str]) -> String {
        let mut columns = Vec::new();
        for column in wanted {
            let value = if self.has(column) { column } else { "NULL" };
            columns.push(format!("convert_to({value}::text, 'SQL_ASCII') AS {column}"));
        }
        let order = if self.has("id") { "ORDER BY id" } else { "" };
        format!("SELECT {} FROM {} {order}", columns.join(", "), self.name)
    }
}

fn user(row: &Row<'_>, digest: Option<LegacyDigest>) -> Result<User> {
    let permissions = number::<i64>(row, "permissions").map(|bits| Permissions::from_bits_truncate(bits as u32));
    Ok(User {
        name: text(row, "handle")?,
        password: Hash::import(&bytes(row, "password")?, digest),
        real_name: text(row, "name")?,
        email: text(row, "email")?,
        permissions: permissions.unwrap_or(Permissions::REGISTERED),
        is_confirmed: !matches!(text(row, "confirmed").as_deref(), Ok("0" | "false")),
        first_login: number(row, "firstlogin"),
        last_login: number(row, "lastlogin"),
    })
}

fn stats(row: &Row<'_>) -> Result<Stats> {
    let [wins, losses, ties, forfeits] =
        ["wins", "losses", "ties", "forfeits"].map(|column| number(row, column).unwrap_or(0).max(0));
    // A game that keeps no ratings has none there, or zero.
    let rating = number::<f64>(row, "rating").filter(|rating| rating.is_normal());
    let standing = Standing {
        record: Record { wins, losses, ties, forfeits },
        rating: rating.unwrap_or(Standing::default().rating),
        highscore: number(row, "highscore").unwrap_or(0),
        played: [losses, ties, forfeits].into_iter().fold(wins, i32::saturating_add).unsigned_abs(),
    };
    Ok(Stats { name: text(row, "handle")?, game: text(row, "game")?, standing })
}

/// SQLite lets any column hold any type, and the original did not check its text's encoding.
fn bytes(row: &Row<'_>, column: &str) -> Result<Vec<u8>> {
    Ok(match row.value(column)? {
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => bytes.to_vec(),
        ValueRef::Integer(number) => number.to_string().into_bytes(),
        ValueRef::Real(number) => number.to_string().into_bytes(),
        ValueRef::Null => Vec::new(),
    })
}

fn text(row: &Row<'_>, column: &str) -> Result<String> {
    Ok(String::from_utf8_lossy(&bytes(row, column)?).into_owned())
}

/// None also for a column that only the later release has.
fn number<T: std::str::FromStr>(row: &Row<'_>, column: &str) -> Option<T> {
    text(row, column).ok()?.parse().ok()
}
