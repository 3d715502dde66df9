//! Gags and bans, on names and on addresses.

use std::time::Duration;

use ggz_records::{Name, Penalty, Sanction, Subject};

use crate::sql::params;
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
        let replace = "DO UPDATE SET
            grounds = excluded.grounds, imposed_at = excluded.imposed_at, expires_at = excluded.expires_at";
        match subject {
            Subject::Name(name) => {
                let insert = "INSERT INTO sanctions VALUES (?1, ?2, ?3, unixepoch(), unixepoch() + ?4)";
                let name = self.sanctioned_spelling(name)?;
                let statement = format!("{insert} ON CONFLICT (nocase(name), kind) {replace}");
                self.change(&statement, params![name, sanction.to_string(), grounds, seconds])?;
            }
            Subject::Network(network) => {
                let insert = "INSERT INTO address_bans VALUES (?1, ?2, unixepoch(), unixepoch() + ?3)";
                let statement = format!("{insert} ON CONFLICT (network) {replace}");
                self.change(&statement, params![network.to_string(), grounds, seconds])?;
            }
        }
        Ok(())
    }

    /// Lifts a sanction, and says whether there was one.
    pub fn lift(&mut self, subject: &Subject, sanction: Sanction) -> Result<bool> {
        let lifted = match subject {
            Subject::Name(name) => {
                let name = self.sanctioned_spelling(name)?;
                let delete = "DELETE FROM sanctions WHERE nocase(name) = nocase(?1) AND kind = ?2";
                self.change(delete, params![name, sanction.to_string()])?
            }
            Subject::Network(network) => {
                self.change("DELETE FROM address_bans WHERE network = ?1", params![network.to_string()])?
            }
        };
        Ok(lifted > 0)
    }

    /// Every sanction that is in force, the oldest first.
    pub fn penalty_rows(&self) -> Result<Vec<PenaltyRow>> {
        let query = "SELECT *, expires_at - unixepoch() AS seconds_left FROM (
                SELECT name, 0 AS is_network, kind, grounds, imposed_at, expires_at FROM sanctions
                UNION ALL SELECT network, 1, 'ban', grounds, imposed_at, expires_at FROM address_bans
            ) AS penalties WHERE expires_at IS NULL OR expires_at > unixepoch() ORDER BY imposed_at, nocase(name), kind";
        self.connection.rows(query, params![], |row| {
            let (text, is_network): (String, bool) = (row.get("name")?, row.get("is_network")?);
            let subject = match text.parse() {
                Ok(network) if is_network => Subject::Network(network),
                _ => Subject::Name(text),
            };
            let sanction = if row.get::<String>("kind")? == "ban" { Sanction::Ban } else { Sanction::Gag };
            let time_left = row.get::<Option<u32>>("seconds_left")?.map(|seconds| Duration::from_secs(seconds.into()));
            Ok(PenaltyRow {
                penalty: Penalty { subject, sanction, time_left },
                grounds: row.get("grounds")?,
                imposed_at: row.get("imposed_at")?,
                expires_at: row.get("expires_at")?,
            })
        })
    }

    /// All of a name's sanctions are kept under one spelling of it.
    fn sanctioned_spelling(&self, name: &str) -> Result<String> {
        for sanctioned in
            self.connection.rows("SELECT name FROM sanctions", params![], |row| row.get::<String>("name"))?
        {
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
