//! Complaints that wait for a moderator.

use ggz_proto::lobby::{Permissions, Report};

use crate::sql::params;
use crate::{Result, Store};

/// Beyond this, each new one takes the place of the oldest.
const MAX_OPEN: u32 = 10_000;

impl Store {
    /// Keeps a report, in place of any by the same person about the same.
    pub fn add_report(&mut self, Report { by, name, reason, lines, .. }: &Report) -> Result<()> {
        let lines = serde_json::to_string(lines).unwrap_or_default();
        self.write(|transaction| {
            let earlier = "DELETE FROM reports WHERE nocase(reporter) = nocase(?1) AND nocase(name) = nocase(?2)";
            transaction.execute(earlier, params![by, name])?;
            let insert =
                "INSERT INTO reports (reporter, name, reason, lines, made_at) VALUES (?1, ?2, ?3, ?4, unixepoch())";
            transaction.execute(insert, params![by, name, reason, lines])?;
            let surplus = "DELETE FROM reports WHERE id <= (SELECT id FROM reports ORDER BY id DESC LIMIT 1 OFFSET ?1)";
            transaction.execute(surplus, params![MAX_OPEN])?;
            Ok(())
        })
    }

    /// The latest reports, each with what the person whom it is about may do.
    pub fn reports(&self, most: usize) -> Result<Vec<(Report, Permissions)>> {
        let most = u32::try_from(most).unwrap_or(MAX_OPEN);
        self.connection.rows("SELECT * FROM reports ORDER BY id DESC LIMIT ?1", params![most], |row| {
            let mut report = Report::default();
            report.id = row.get::<i64>("id")? as usize;
            (report.by, report.name, report.reason) = (row.get("reporter")?, row.get("name")?, row.get("reason")?);
            report.lines = serde_json::from_str(&row.get::<String>("lines")?).unwrap_or_default();
            report.made_at = row.get("made_at")?;
            let permissions = self.account(&report.name)?.map_or(Permissions::GUEST, |account| account.permissions);
            Ok((report, permissions))
        })
    }

    /// Forgets a report, and says whether it was open.
    pub fn close_report(&mut self, id: usize) -> Result<bool> {
        Ok(self.change("DELETE FROM reports WHERE id = ?1", params![id as i64])? > 0)
    }
}
