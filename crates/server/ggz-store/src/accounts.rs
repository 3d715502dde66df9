//! Accounts.

use ggz_proto::lobby::Permissions;
use ggz_records::{Account, Name};
use rusqlite::{Connection, OptionalExtension, params};

use crate::password::Hash;
use crate::{Result, Store};

impl Store {
    /// How the account with this name writes it, if there is one. Each method here takes any spelling.
    pub fn spelling(&self, name: &str) -> Result<Option<String>> {
        spelling(&self.connection, name)
    }

    /// The hash of an account's password, if there is such an account.
    pub fn password_hash(&self, name: &str) -> Result<Option<Hash>> {
        let Some(name) = self.spelling(name)? else { return Ok(None) };
        let mut query = self.connection.prepare_cached("SELECT coalesce(password, '') FROM accounts WHERE name = ?")?;
        Ok(query.query_row([name], |row| row.get(0).map(Hash)).optional()?)
    }

    /// An account with its standings.
    pub fn account(&self, name: &str) -> Result<Option<Account>> {
        let Some(name) = self.spelling(name)? else { return Ok(None) };
        let standings = self.standings_of(&name)?;
        let mut query =
            self.connection.prepare_cached("SELECT permissions, real_name, confirmed FROM accounts WHERE name = ?")?;
        let account = query.query_row([&name], |row| {
            let permissions = Permissions::from_bits_truncate(row.get(0)?);
            Ok(Account { name: name.clone(), permissions, real_name: row.get(1)?, confirmed: row.get(2)?, standings })
        });
        Ok(account.optional()?)
    }

    /// Makes an account, and says whether the name was free.
    pub fn register(&mut self, name: &str, hash: &Hash, email: &str, confirmed: bool) -> Result<bool> {
        self.write(|transaction| {
            if spelling(transaction, name)?.is_some() {
                return Ok(false);
            }
            transaction.execute(
                "INSERT INTO accounts (name, password, email, permissions, confirmed, created_at)
                 VALUES (?, ?, ?, ?, ?, unixepoch())",
                params![name, hash.0, email, Permissions::REGISTERED.bits(), confirmed],
            )?;
            add_key(transaction, name)?;
            // They were a guest's.
            transaction.execute("DELETE FROM login_tokens WHERE key = ?", [Name::new(name).as_str()])?;
            Ok(true)
        })
    }

    /// Notes a login, and with it a `rehashed` password.
    pub fn note_login(&mut self, name: &str, rehashed: Option<&Hash>) -> Result<()> {
        let update = "UPDATE accounts SET last_login = unixepoch(), password = coalesce(?, password) WHERE name = ?";
        self.connection.execute(update, params![rehashed.map(|hash| &hash.0), self.spelling(name)?])?;
        Ok(())
    }

    /// Grants or withdraws some of an account's permissions.
    pub fn set_permission(&mut self, name: &str, permission: Permissions, granted: bool) -> Result<()> {
        let update = "UPDATE accounts SET permissions = iif(?1, permissions | ?2, permissions & ~?2) WHERE name = ?3";
        self.connection.execute(update, params![granted, permission.bits(), self.spelling(name)?])?;
        Ok(())
    }
}

/// Imported accounts may have names that are the same by our rules, so the spelling itself is tried first.
fn spelling(connection: &Connection, name: &str) -> Result<Option<String>> {
    let mut query = connection.prepare_cached(
        "SELECT name FROM accounts WHERE name = ?1
         UNION ALL SELECT name FROM accounts WHERE name = ?2
         UNION ALL SELECT name FROM name_keys WHERE key = ?2",
    )?;
    Ok(query.query_row([name, Name::new(name).as_str()], |row| row.get(0)).optional()?)
}

fn add_key(connection: &Connection, name: &str) -> Result<()> {
    if !name.is_ascii() {
        connection.execute("REPLACE INTO name_keys VALUES (?, ?)", [name, Name::new(name).as_str()])?;
    }
    Ok(())
}

/// For the accounts that an import has brought, now or in an earlier release.
pub(crate) fn add_missing_keys(connection: &Connection) -> Result<()> {
    let mut query = connection.prepare("SELECT name FROM accounts WHERE name GLOB '*[^ -~]*'")?;
    for name in query.query_map([], |row| row.get::<_, String>(0))? {
        add_key(connection, &name?)?;
    }
    Ok(())
}
