//! The tokens with which people log in again: for days, or only across a restart of the server.

use ggz_records::{Digest, KeptLogin, Name};

use crate::sql::params;
use crate::{Result, Store};

/// A server that stays down for longer was not merely restarted.
const KEPT_FOR_SECONDS: u32 = 15 * 60;

const DAY_SECONDS: u32 = 24 * 60 * 60;

/// How long a login token lasts after it was last used.
const TOKEN_SECONDS: u32 = 90 * DAY_SECONDS;

/// One more ends the one that was used longest ago.
const MAX_TOKENS_FOR_A_NAME: u32 = 20;

/// Whose a login token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenHolder {
    /// The account's.
    Account,
    /// A guest's.
    Guest,
}

impl Store {
    /// Keeps a login token for the account with this name, or else for the guest.
    pub fn add_token(&mut self, name: &str, holder: TokenHolder, digest: &Digest) -> Result<()> {
        let (key, account) = (Name::new(name), self.spelling(name)?);
        // The account may have been made or deleted since its holder asked.
        if account.is_some() != (holder == TokenHolder::Account) {
            return Ok(());
        }
        self.write(|transaction| {
            transaction.execute("DELETE FROM login_tokens WHERE expires_at <= unixepoch()", params![])?;
            let surplus = "DELETE FROM login_tokens WHERE key = ?1 AND digest NOT IN (
                SELECT digest FROM login_tokens WHERE key = ?1 ORDER BY expires_at DESC LIMIT ?2)";
            transaction.execute(surplus, params![key.as_str(), MAX_TOKENS_FOR_A_NAME - 1])?;
            let insert = "INSERT INTO login_tokens VALUES (?1, ?2, ?3, unixepoch(), unixepoch() + ?4)";
            transaction.execute(insert, params![digest, key.as_str(), account, TOKEN_SECONDS])?;
            Ok(())
        })
    }

    /// Whose a token is, if it is good for this name. Using it makes it last.
    pub fn redeem_token(&mut self, name: &str, digest: &Digest) -> Result<Option<TokenHolder>> {
        let query = "SELECT account, expires_at - unixepoch() AS seconds_left FROM login_tokens
                     WHERE digest = ?1 AND key = ?2 AND expires_at > unixepoch()";
        let found = self.connection.first(query, params![digest, Name::new(name).as_str()], |row| {
            Ok((row.get::<Option<String>>("account")?, row.get::<u32>("seconds_left")?))
        })?;
        // Two imported accounts can share a key.
        let Some((account, seconds_left)) = found else { return Ok(None) };
        if account != self.spelling(name)? {
            return Ok(None);
        }
        // Once a day is enough, and spares a crowd that comes back at once from waiting for the disk.
        if seconds_left < TOKEN_SECONDS - DAY_SECONDS {
            let update = "UPDATE login_tokens SET expires_at = unixepoch() + ?1 WHERE digest = ?2";
            self.change(update, params![TOKEN_SECONDS, digest])?;
            self.note_login(name, None)?;
        }
        Ok(Some(if account.is_some() { TokenHolder::Account } else { TokenHolder::Guest }))
    }

    /// Whether somebody can log in under this name with a token.
    pub fn has_tokens(&self, name: &str) -> Result<bool> {
        let query = "SELECT 1 FROM login_tokens WHERE key = ?1 AND expires_at > unixepoch() LIMIT 1";
        self.connection.exists(query, params![Name::new(name).as_str()])
    }

    /// Makes one of a name's tokens useless, or else all.
    pub fn revoke_tokens(&mut self, name: &str, only: Option<&Digest>) -> Result<()> {
        let delete = "DELETE FROM login_tokens WHERE key = ?1 AND (digest = ?2 OR ?2 IS NULL)";
        self.change(delete, params![Name::new(name).as_str(), only]).map(drop)
    }

    /// Keeps these logins, and no others.
    pub fn keep_logins(&mut self, logins: &[KeptLogin]) -> Result<()> {
        self.write(|transaction| {
            transaction.execute("DELETE FROM kept_logins", params![])?;
            // Of several under one name, the last is kept.
            for KeptLogin { name, is_guest, digest } in logins.iter().rev() {
                let insert = "INSERT INTO kept_logins VALUES (?1, ?2, ?3, unixepoch()) ON CONFLICT DO NOTHING";
                transaction.execute(insert, params![name, is_guest, digest])?;
            }
            Ok(())
        })
    }

    pub(crate) fn kept_logins(&self) -> Result<Vec<KeptLogin>> {
        let query = "SELECT * FROM kept_logins WHERE kept_at > unixepoch() - ?1 ORDER BY nocase(name)";
        self.connection.rows(query, params![KEPT_FOR_SECONDS], |row| {
            Ok(KeptLogin { name: row.get("name")?, is_guest: row.get("is_guest")?, digest: row.get("digest")? })
        })
    }
}
