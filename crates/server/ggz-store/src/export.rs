//! All that is stored about an account, for its holder.

use rusqlite::types::ValueRef;
use serde_json::{Map, Value};

use crate::sql::{Row, params};
use crate::{Result, Store};

/// Escaped for XML, a page still fits in what may wait for one client.
const MATCHES_ON_A_PAGE: i64 = 50;

/// Each row is a line of JSON for the account `?1`. Secrets, and what others have reported, are left out.
const FIRST_PAGE: [&str; 6] = [
    "SELECT 'account' AS type, name, real_name, email, created_at, last_login FROM accounts WHERE name = ?1",
    "SELECT 'standing' AS type, game, wins, losses, ties, forfeits, rating, highscore
     FROM standings WHERE nocase(name) = nocase(?1) AND kind = 'account' ORDER BY game",
    "SELECT 'login' AS type, created_at, expires_at FROM login_tokens WHERE account = ?1",
    "SELECT 'unfinished_match' AS type, game, position AS seat
     FROM saved_players JOIN saved_tables ON id = table_id WHERE nocase(name) = nocase(?1) AND kind = 'account'",
    "SELECT 'report' AS type, name AS about, reason, made_at FROM reports WHERE nocase(reporter) = nocase(?1) LIMIT 50",
    "SELECT kind AS type, imposed_at, expires_at FROM sanctions WHERE nocase(name) = nocase(?1)",
];

const MATCHES: &str = "SELECT 'match' AS type, id, game, finished_at AS ended_at FROM matches WHERE id IN (
        SELECT DISTINCT match_id FROM match_players WHERE nocase(name) = nocase(?1) AND kind = 'account'
        ORDER BY match_id LIMIT ?2 OFFSET ?3
    ) ORDER BY id";

const PLAYERS: &str =
    "SELECT name, outcome, score, rating_before, rating_after FROM match_players WHERE match_id = ?1 ORDER BY position";

impl Store {
    /// One page of lines of JSON. It is empty after the last.
    pub fn export(&self, name: &str, page: usize) -> Result<String> {
        let name = self.spelling(name)?;
        let mut lines = Vec::new();
        if page == 0 {
            for query in FIRST_PAGE {
                lines.extend(self.connection.rows(query, params![name], object)?);
            }
        } else {
            let skipped = i64::try_from(page - 1).unwrap_or(i64::MAX).saturating_mul(MATCHES_ON_A_PAGE);
            lines = self.connection.rows(MATCHES, params![name, MATCHES_ON_A_PAGE, skipped], |row| {
                let mut line = object(row)?;
                line["players"] = self.connection.rows(PLAYERS, params![row.get::<i64>("id")?], object)?.into();
                Ok(line)
            })?;
        }
        Ok(lines.into_iter().map(|line| line.to_string() + "\n").collect())
    }
}

fn object(row: &Row<'_>) -> Result<Value> {
    let mut object = Map::new();
    for column in row.columns() {
        let value = match row.value(column)? {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(number) => number.into(),
            ValueRef::Real(number) => number.into(),
            ValueRef::Text(bytes) | ValueRef::Blob(bytes) => String::from_utf8_lossy(bytes).into(),
        };
        object.insert(column.to_owned(), value);
    }
    Ok(object.into())
}
