//! Gags and bans, on names and on addresses.

use std::time::Duration;

use ggz_records::{Name, Penalty, Sanction, Subject};
use rusqlite::params;

use crate::{Result, Store};

/// A sanction that is in force, as the operator sees it. Times are in Unix seconds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PenaltyRow {
    /// What it is.
    pub penalty: Penalty,
    /// Who imposed it, and why.
    pub grounds: String,
    /// When.
    pub imposed_at: i64,
    /// When it ends, if it does.
    pub expires_at: Option<i64>,
}

impl Store {
    /// Imposes a penalty, in place of any of its kind on the same subject.
    pub fn impose(&mut self, Penalty { subject, sanction, time_left }: &Penalty, grounds: &str) -> Result<()> {
        let seconds = time_left.map(|time| time.as_secs_f64().ceil() as i64);
        match subject {
            Subject::Name(name) => self.connection.execute(
                "REPLACE INTO sanctions VALUES (?, ?, ?, unixepoch(), unixepoch() + ?)",
                params![self.sanctioned_spelling(name)?, sanction.to_string(), grounds, seconds],
            ),
            Subject::Network(network) => self.connection.execute(
                "REPLACE INTO address_bans VALUES (?, ?, unixepoch(), unixepoch() + ?)",
                params![network.to_string(), grounds, seconds],
            ),
        }?;
        Ok(())
    }

    /// Lifts a sanction, and says whether there was one.
    pub fn lift(&mut self, subject: &Subject, sanction: Sanction) -> Result<bool> {
        let lifted = match subject {
            Subject::Name(name) => {
                let delete = "DELETE FROM sanctions WHERE name = ? AND kind = ?";
                self.connection.execute(delete, [&self.sanctioned_spelling(name)?, &sanction.to_string()])?
            }
            Subject::Network(network) => {
                self.connection.execute("DELETE FROM address_bans WHERE network = ?", [network.to_string()])?
            }
        };
        Ok(lifted > 0)
    }

    /// Every sanction that is in force, the oldest first.
    pub fn penalty_rows(&self) -> Result<Vec<PenaltyRow>> {
        let mut query = self.connection.prepare(
            "SELECT *, expires_at - unixepoch() FROM (
                 SELECT name, 0, kind = 'ban', grounds, imposed_at, expires_at FROM sanctions
                 UNION ALL SELECT network, 1, 1, grounds, imposed_at, expires_at FROM address_bans
             ) WHERE expires_at IS NULL OR expires_at > unixepoch() ORDER BY imposed_at, name",
        )?;
        let rows = query.query_map([], |row| {
            let (text, is_network): (String, bool) = (row.get(0)?, row.get(1)?);
            let subject = match text.parse() {
                Ok(network) if is_network => Subject::Network(network),
                _ => Subject::Name(text),
            };
            let sanction = if row.get(2)? { Sanction::Ban } else { Sanction::Gag };
            let time_left = row.get::<_, Option<u32>>(6)?.map(|seconds| Duration::from_secs(seconds.into()));
            Ok(PenaltyRow {
                penalty: Penalty { subject, sanction, time_left },
                grounds: row.get(3)?,
                imposed_at: row.get(4)?,
                expires_at: row.get(5)?,
            })
        })?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }

    /// All of a name's sanctions are kept under one spelling of it.
    fn sanctioned_spelling(&self, name: &str) -> Result<String> {
        let mut query = self.connection.prepare("SELECT name FROM sanctions")?;
        for sanctioned in query.query_map([], |row| row.get::<_, String>(0))? {
            let sanctioned = sanctioned?;
            if Name::is_same(&sanctioned, name) {
                return Ok(sanctioned);
            }
        }
        Ok(self.spelling(name)?.filter(|found| !found.eq_ignore_ascii_case(name)).unwrap_or(name.to_owned()))
    }

    pub(crate) fn penalties(&self) -> Result<Vec<Penalty>> {
        Ok(self.penalty_rows()?.into_iter().map(|row| row.penalty).collect())
    }
}
