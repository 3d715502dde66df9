//! The logins that outlast a restart of the server.

use ggz_records::KeptLogin;
use rusqlite::params;

use crate::{Result, Store};

/// A server that stays down for longer was not merely restarted.
const KEPT_FOR_SECONDS: u32 = 15 * 60;

impl Store {
    /// Keeps these logins, and no others.
    pub fn keep_logins(&mut self, logins: &[KeptLogin]) -> Result<()> {
        self.write(|transaction| {
            transaction.execute("DELETE FROM kept_logins", [])?;
            let mut insert = transaction.prepare("REPLACE INTO kept_logins VALUES (?, ?, ?, unixepoch())")?;
            for KeptLogin { name, is_guest, digest } in logins {
                insert.execute(params![name, is_guest, digest])?;
            }
            Ok(())
        })
    }

    pub(crate) fn kept_logins(&self) -> Result<Vec<KeptLogin>> {
        let mut query = self.connection.prepare("SELECT * FROM kept_logins WHERE kept_at > unixepoch() - ?")?;
        let rows = query.query_map([KEPT_FOR_SECONDS], |row| {
            Ok(KeptLogin { name: row.get("name")?, is_guest: row.get("is_guest")?, digest: row.get("digest")? })
        })?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }
}
