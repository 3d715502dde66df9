//! How much a crowd adds to the server's memory.

use anyhow::Result;

use crate::process::{Memory, Process};
use crate::report::{Report, Unit};

/// The server's memory before the crowd, if its process is known.
pub struct Footprint(Option<(Process, Memory)>);

impl Footprint {
    pub fn before(server: Option<Process>) -> Result<Self> {
        Ok(Self(server.map(|server| server.memory().map(|memory| (server, memory))).transpose()?))
    }

    /// Adds the memory now, and under `name` its growth for each of `count`. The kernel's memory for
    /// sockets and threads is in neither.
    pub fn report(&self, report: &mut Report, name: &'static str, count: usize) {
        let Some((server, before)) = self.0 else { return };
        match server.memory() {
            Ok(now) => {
                report.share(name, Unit::Kibibytes, now.anonymous - before.anonymous, count);
                report.single("server_anonymous", Unit::Kibibytes, now.anonymous);
                report.single("server_pss", Unit::Kibibytes, now.proportional);
            }
            // A server that the crowd has killed is a finding.
            Err(error) => report.note(format!("the server's process has gone: {error:#}")),
        }
    }
}
