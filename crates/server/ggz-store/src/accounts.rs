//! Accounts.

use ggz_proto::lobby::Permissions;
use ggz_records::{Account, Name};

use crate::password::Hash;
use crate::sql::{Connection, params};
use crate::{Result, Store};

impl Store {
    /// How the account with this name writes it, if there is one. Each method here takes any spelling.
    pub fn spelling(&self, name: &str) -> Result<Option<String>> {
        spelling(&self.connection, name)
    }

    /// The hash of an account's password, if there is such an account.
    pub fn password_hash(&self, name: &str) -> Result<Option<Hash>> {
        let Some(name) = self.spelling(name)? else { return Ok(None) };
        let query = "SELECT coalesce(password, '') AS password FROM accounts WHERE name = ?1";
        self.connection.first(query, params![name], |row| row.get("password").map(Hash))
    }

    /// An account with its standings.
    pub fn account(&self, name: &str) -> Result<Option<Account>> {
        let Some(name) = self.spelling(name)? else { return Ok(None) };
        let query = "SELECT permissions, real_name, confirmed FROM accounts WHERE name = ?1";
        self.connection.first(query, params![name], |row| {
            Ok(Account {
                name: name.clone(),
                permissions: Permissions::from_bits_truncate(row.get("permissions")?),
                real_name: row.get("real_name")?,
                confirmed: row.get("confirmed")?,
                standings: self.standings_of(&name)?,
            })
        })
    }

    /// Makes an account, and says whether the name was free.
    pub fn register(&mut self, name: &str, hash: &Hash, email: &str, confirmed: bool) -> Result<bool> {
        self.write(|transaction| {
            if spelling(transaction, name)?.is_some() {
                return Ok(false);
            }
            transaction.execute(
                "INSERT INTO accounts (name, password, email, permissions, confirmed, created_at)
                 VALUES (?1, ?2, ?3, ?4, ?5, unixepoch())",
                params![name, hash.0, email, Permissions::REGISTERED.bits(), confirmed],
            )?;
            add_key(transaction, name)?;
            // They were a guest's.
            transaction.execute("DELETE FROM login_tokens WHERE key = ?1", params![Name::new(name).as_str()])?;
            Ok(true)
        })
    }

    /// Notes a login, and with it a `rehashed` password.
    pub fn note_login(&mut self, name: &str, rehashed: Option<&Hash>) -> Result<()> {
        let update = "UPDATE accounts SET last_login = unixepoch(), password = coalesce(?1, password) WHERE name = ?2";
        let name = self.spelling(name)?;
        self.change(update, params![rehashed.map(|hash| &hash.0), name]).map(drop)
    }

    /// Grants or withdraws some of an account's permissions.
    pub fn set_permission(&mut self, name: &str, permission: Permissions, granted: bool) -> Result<()> {
        let (kept, added) = (!permission.bits(), if granted { permission.bits() } else { 0 });
        let update = "UPDATE accounts SET permissions = (permissions & ?1) | ?2 WHERE name = ?3";
        let name = self.spelling(name)?;
        self.change(update, params![kept, added, name]).map(drop)
    }
}

/// Imported accounts may have names that are the same by our rules, so the spelling itself is tried first.
fn spelling(connection: &Connection, name: &str) -> Result<Option<String>> {
    let query = "SELECT name, 1 AS choice FROM accounts WHERE nocase(name) = nocase(?1)
                 UNION ALL SELECT name, 2 FROM accounts WHERE nocase(name) = nocase(?2)
                 UNION ALL SELECT name, 3 FROM name_keys WHERE key = ?2
                 ORDER BY choice";
    connection.first(query, params![name, Name::new(name).as_str()], |row| row.get("name"))
}

fn add_key(connection: &Connection, name: &str) -> Result<()> {
    if !name.is_ascii() {
        let insert = "INSERT INTO name_keys VALUES (?1, ?2) ON CONFLICT (name) DO UPDATE SET key = excluded.key";
        connection.execute(insert, params![name, Name::new(name).as_str()])?;
    }
    Ok(())
}

/// For the accounts that an import has brought, now or in an earlier release.
pub(crate) fn add_missing_keys(connection: &Connection) -> Result<()> {
    connection.scan("SELECT name FROM accounts", |row| add_key(connection, &row.get::<String>("name")?))
}
