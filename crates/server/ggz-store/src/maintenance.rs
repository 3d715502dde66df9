//! What only an operator does to the database.

use ggz_proto::lobby::Permissions;
use ggz_records::Name;
use serde::Serialize;

use crate::password::Hash;
use crate::sql::{Connection, params};
use crate::{Result, Store};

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
        let query = "SELECT name, email, permissions, confirmed, last_login,
                EXISTS (SELECT * FROM sanctions WHERE nocase(name) = nocase(accounts.name) AND kind = 'ban'
                    AND (expires_at IS NULL OR expires_at > unixepoch())) AS banned,
                (SELECT count(*) FROM standings WHERE nocase(name) = nocase(accounts.name) AND kind = 'account')
                    AS standings,
                (SELECT count(*) FROM match_players WHERE nocase(name) = nocase(accounts.name) AND kind = 'account')
                    AS matches
             FROM accounts WHERE name = ?1 OR ?1 IS NULL ORDER BY nocase(name)";
        let name = name.map(|name| self.spelling(name).map(|found| found.unwrap_or(name.to_owned()))).transpose()?;
        self.connection.rows(query, params![name], |row| {
            Ok(AccountRow {
                name: row.get("name")?,
                email: row.get("email")?,
                permissions: Permissions::from_bits_truncate(row.get("permissions")?),
                confirmed: row.get("confirmed")?,
                last_login: row.get("last_login")?,
                banned: row.get("banned")?,
                standings: row.get("standings")?,
                matches: row.get("matches")?,
            })
        })
    }

    /// Gives an account a new password.
    pub fn set_password(&mut self, name: &str, hash: &Hash) -> Result<()> {
        let spelling = self.spelling(name)?;
        self.write(|transaction| {
            transaction.execute("UPDATE accounts SET password = ?1 WHERE name = ?2", params![hash.0, spelling])?;
            forget_kept_login(transaction, name)
        })
    }

    /// Accepts an account that awaits that.
    pub fn confirm(&mut self, name: &str) -> Result<()> {
        let name = self.spelling(name)?;
        self.change("UPDATE accounts SET confirmed = 1 WHERE name = ?1", params![name]).map(drop)
    }

    /// Deletes an account with its standings. Its matches are others' too, and stay without its name.
    pub fn delete_account(&mut self, name: &str) -> Result<()> {
        let Some(name) = self.spelling(name)? else { return Ok(()) };
        self.write(|transaction| {
            let anonymize = "UPDATE match_players SET name = ?1, kind = 'guest'
                             WHERE nocase(name) = nocase(?2) AND kind = 'account'";
            transaction.execute(anonymize, params![DELETED_NAME, name])?;
            // An unfinished match is lost for them, and must not pass to whoever takes the name next.
            let forfeit = "UPDATE saved_players SET name = ?1, kind = 'guest', counts = 0, has_forfeited = 1
                           WHERE nocase(name) = nocase(?2) AND kind = 'account'";
            transaction.execute(forfeit, params![DELETED_NAME, name])?;
            for delete in [
                "DELETE FROM standings WHERE nocase(name) = nocase(?1) AND kind = 'account'",
                // A ban keeps the name out of use. A gag would only silence its next owner.
                "DELETE FROM sanctions WHERE nocase(name) = nocase(?1) AND kind = 'gag'",
                "DELETE FROM reports WHERE nocase(name) = nocase(?1) OR nocase(reporter) = nocase(?1)",
                "DELETE FROM accounts WHERE name = ?1",
            ] {
                transaction.execute(delete, params![name])?;
            }
            forget_kept_login(transaction, &name)
        })?;
        if let Connection::Sqlite(sqlite) = &self.connection {
            // `secure_delete` overwrites the pages, but their earlier forms stay in the journal until it is emptied.
            sqlite.run_script("PRAGMA wal_checkpoint(TRUNCATE)")?;
        }
        Ok(())
    }

    /// How many accounts await the operator's confirmation.
    pub fn unconfirmed_count(&self) -> Result<u32> {
        let query = "SELECT count(*) AS count FROM accounts WHERE confirmed = 0";
        Ok(self.connection.first(query, params![], |row| row.get("count"))?.unwrap_or(0))
    }
}

fn forget_kept_login(transaction: &Connection, name: &str) -> Result<()> {
    let delete = "DELETE FROM kept_logins WHERE nocase(name) = nocase(?1)";
    transaction.execute(delete, params![Name::new(name).as_str()]).map(drop)
}
