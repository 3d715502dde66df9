//! What only an operator does to the database.

use std::path::Path;

use ggz_proto::lobby::Permissions;
use ggz_records::Name;
use rusqlite::params;
use serde::Serialize;

use crate::password::Hash;
use crate::{Error, Result, Store};

/// Stands in past matches for an account that is gone. Nobody can log in with a space in the name.
const DELETED_NAME: &str = "a former player";

/// An account, as its operator sees it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct AccountRow {
    /// Its name, as it was registered.
    pub name: String,
    /// Its e-mail address, or nothing.
    pub email: String,
    /// What its holder may do.
    pub permissions: Permissions,
    /// Whether the operator has accepted it, where that is needed.
    pub confirmed: bool,
    /// Whether its name is banned.
    pub banned: bool,
    /// When it was last used, in Unix seconds.
    pub last_login: Option<i64>,
    /// In how many games it has a standing.
    pub standings: u32,
    /// How many matches it has played.
    pub matches: u32,
}

impl Store {
    /// The account with this name, or else all of them, by name.
    pub fn account_rows(&self, name: Option<&str>) -> Result<Vec<AccountRow>> {
        let mut query = self.connection.prepare(
            "SELECT name, email, permissions, confirmed, last_login,
                EXISTS (SELECT * FROM sanctions WHERE name = accounts.name AND kind = 'ban'
                    AND (expires_at IS NULL OR expires_at > unixepoch())),
                (SELECT count(*) FROM standings WHERE name = accounts.name AND kind = 'account'),
                (SELECT count(*) FROM match_players WHERE name = accounts.name AND kind = 'account')
             FROM accounts WHERE ?1 IS NULL OR name = ?1 ORDER BY name",
        )?;
        let name = name.map(|name| self.spelling(name).map(|found| found.unwrap_or(name.to_owned()))).transpose()?;
        let rows = query.query_map([name], |row| {
            Ok(AccountRow {
                name: row.get(0)?,
                email: row.get(1)?,
                permissions: Permissions::from_bits_truncate(row.get(2)?),
                confirmed: row.get(3)?,
                last_login: row.get(4)?,
                banned: row.get(5)?,
                standings: row.get(6)?,
                matches: row.get(7)?,
            })
        })?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }

    /// Gives an account a new password.
    pub fn set_password(&mut self, name: &str, hash: &Hash) -> Result<()> {
        self.connection
            .execute("UPDATE accounts SET password = ? WHERE name = ?", params![hash.0, self.spelling(name)?])?;
        self.connection.execute("DELETE FROM kept_logins WHERE name = ?", [Name::new(name).as_str()])?;
        Ok(())
    }

    /// Accepts an account that awaits that.
    pub fn confirm(&mut self, name: &str) -> Result<()> {
        self.connection.execute("UPDATE accounts SET confirmed = 1 WHERE name = ?", [self.spelling(name)?])?;
        Ok(())
    }

    /// Deletes an account with its standings. Its matches are others' too, and stay without its name.
    pub fn delete_account(&mut self, name: &str) -> Result<()> {
        let Some(name) = self.spelling(name)? else { return Ok(()) };
        let name = name.as_str();
        self.write(|transaction| {
            let anonymize = "UPDATE match_players SET name = ?, kind = 'guest' WHERE name = ? AND kind = 'account'";
            transaction.execute(anonymize, [DELETED_NAME, name])?;
            // An unfinished match is lost for them, and must not pass to whoever takes the name next.
            let forfeit = "UPDATE saved_players SET name = ?, kind = 'guest', counts = 0, has_forfeited = 1
                           WHERE name = ? AND kind = 'account'";
            transaction.execute(forfeit, [DELETED_NAME, name])?;
            transaction.execute("DELETE FROM standings WHERE name = ? AND kind = 'account'", [name])?;
            // A ban keeps the name out of use. A gag would only silence its next owner.
            transaction.execute("DELETE FROM sanctions WHERE name = ? AND kind = 'gag'", [name])?;
            transaction.execute("DELETE FROM reports WHERE name = ?1 OR reporter = ?1", [name])?;
            transaction.execute("DELETE FROM kept_logins WHERE name = ?", [Name::new(name).as_str()])?;
            transaction.execute("DELETE FROM accounts WHERE name = ?", [name])?;
            Ok(())
        })?;
        // `secure_delete` overwrites the pages, but their earlier forms stay in the journal until it is emptied.
        Ok(self.connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?)
    }

    /// Writes the database as it is at one moment to a new file, while others go on writing to it.
    pub fn snapshot(&self, path: &Path) -> Result<()> {
        let path = path.as_os_str().as_encoded_bytes();
        self.connection.execute("VACUUM INTO CAST(? AS TEXT)", params![path])?;
        Ok(())
    }

    /// Reads the whole file. `quick_check` would not do: it does not compare indexes with their tables.
    pub fn check_integrity(&self) -> Result<()> {
        let verdict: String = self.connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
        if verdict == "ok" { Ok(()) } else { Err(Error::Damaged(verdict.replace('\n', " "))) }
    }

    /// How many accounts await the operator's confirmation.
    pub fn unconfirmed_count(&self) -> Result<u32> {
        Ok(self.connection.query_row("SELECT count(*) FROM accounts WHERE NOT confirmed", [], |row| row.get(0))?)
    }
}
