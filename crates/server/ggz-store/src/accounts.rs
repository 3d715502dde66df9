//! Accounts.

use ggz_proto::lobby::Permissions;
use ggz_records::Account;
use rusqlite::{OptionalExtension, params};

use crate::password::Hash;
use crate::{Result, Store};

impl Store {
    /// The hash of an account's password, if there is such an account.
    pub fn password_hash(&self, name: &str) -> Result<Option<Hash>> {
        let mut query = self.connection.prepare_cached("SELECT coalesce(password, '') FROM accounts WHERE name = ?")?;
        Ok(query.query_row([name], |row| row.get(0).map(Hash)).optional()?)
    }

    /// An account with its standings.
    pub fn account(&self, name: &str) -> Result<Option<Account>> {
        let standings = self.standings_of(name)?;
        let mut query =
            self.connection.prepare_cached("SELECT permissions, real_name, confirmed FROM accounts WHERE name = ?")?;
        let account = query.query_row([name], |row| {
            let permissions = Permissions::from_bits_truncate(row.get(0)?);
            Ok(Account { permissions, real_name: row.get(1)?, confirmed: row.get(2)?, standings })
        });
        Ok(account.optional()?)
    }

    /// Makes an account, and says whether the name was free.
    pub fn register(&mut self, name: &str, hash: &Hash, email: &str, confirmed: bool) -> Result<bool> {
        let added = self.connection.execute(
            "INSERT INTO accounts (name, password, email, permissions, confirmed, created_at)
             VALUES (?, ?, ?, ?, ?, unixepoch()) ON CONFLICT DO NOTHING",
            params![name, hash.0, email, Permissions::REGISTERED.bits(), confirmed],
        )?;
        Ok(added == 1)
    }

    /// Notes a login, and with it a `rehashed` password.
    pub fn note_login(&mut self, name: &str, rehashed: Option<&Hash>) -> Result<()> {
        let update = "UPDATE accounts SET last_login = unixepoch(), password = coalesce(?, password) WHERE name = ?";
        self.connection.execute(update, params![rehashed.map(|hash| &hash.0), name])?;
        Ok(())
    }

    /// Grants or withdraws some of an account's permissions.
    pub fn set_permission(&mut self, name: &str, permission: Permissions, granted: bool) -> Result<()> {
        let update = "UPDATE accounts SET permissions = iif(?1, permissions | ?2, permissions & ~?2) WHERE name = ?3";
        self.connection.execute(update, params![granted, permission.bits(), name])?;
        Ok(())
    }
}
