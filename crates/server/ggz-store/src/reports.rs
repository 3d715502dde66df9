//! Complaints that wait for a moderator.

use ggz_proto::lobby::{Permissions, Report};
use rusqlite::params;

use crate::{Result, Store};

/// Beyond this, each new one takes the place of the oldest.
const MAX_OPEN: u32 = 10_000;

impl Store {
    /// Keeps a report, in place of any by the same person about the same.
    pub fn add_report(&mut self, Report { by, name, reason, lines, .. }: &Report) -> Result<()> {
        let lines = serde_json::to_string(lines).unwrap_or_default();
        self.write(|transaction| {
            let insert = "REPLACE INTO reports VALUES (NULL, ?, ?, ?, ?, unixepoch())";
            transaction.execute(insert, [by, name, reason, &lines])?;
            let surplus = "DELETE FROM reports WHERE id IN (SELECT id FROM reports ORDER BY id DESC LIMIT -1 OFFSET ?)";
            transaction.execute(surplus, [MAX_OPEN])?;
            Ok(())
        })
    }

    /// The latest reports, each with what the person whom it is about may do.
    pub fn reports(&self, most: usize) -> Result<Vec<(Report, Permissions)>> {
        let mut query = self.connection.prepare_cached("SELECT * FROM reports ORDER BY id DESC LIMIT ?")?;
        let mut rows = query.query([u32::try_from(most).unwrap_or(MAX_OPEN)])?;
        let mut reports = Vec::new();
        while let Some(row) = rows.next()? {
            let mut report = Report::default();
            report.id = row.get::<_, i64>("id")? as usize;
            (report.by, report.name, report.reason) = (row.get("reporter")?, row.get("name")?, row.get("reason")?);
            report.lines = serde_json::from_str(&row.get::<_, String>("lines")?).unwrap_or_default();
            report.made_at = row.get("made_at")?;
            let permissions = self.account(&report.name)?.map_or(Permissions::GUEST, |account| account.permissions);
            reports.push((report, permissions));
        }
        Ok(reports)
    }

    /// Forgets a report, and says whether it was open.
    pub fn close_report(&mut self, id: usize) -> Result<bool> {
        Ok(self.connection.execute("DELETE FROM reports WHERE id = ?", params![id as i64])? > 0)
    }
}
