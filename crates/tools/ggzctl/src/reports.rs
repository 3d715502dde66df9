//! What players have reported of each other.

use anyhow::{Result, ensure};

use crate::Failure;
use crate::output::{Output, date};
use crate::server::Server;

pub fn list(server: &Server) -> Result<Output> {
    let reports: Vec<_> = server.store()?.reports(usize::MAX)?.into_iter().map(|(report, _)| report).collect();
    Ok(Output::table(&reports, &["ID", "MADE", "ABOUT", "BY", "REASON", "THEIR LAST LINES"], |report| {
        let (id, made) = (report.id.to_string(), date(Some(report.made_at)));
        vec![id, made, report.name.clone(), report.by.clone(), report.reason.clone(), report.lines.join(" | ")]
    }))
}

pub fn close(server: &Server, id: usize) -> Result<Output> {
    ensure!(server.store()?.close_report(id)?, Failure::NotFound(format!("there is no open report {id}")));
    Ok(Output::done(format!("Closed report {id}.")))
}
