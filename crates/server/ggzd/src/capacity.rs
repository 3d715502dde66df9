//! How many players and tables the limit on descriptors allows.

use std::io;

use ggz_conf::ServerConfig;
use log::{info, warn};
use nix::fcntl::{FcntlArg, fcntl};
use nix::sys::resource::{Resource, getrlimit, setrlimit};

/// Listeners, the database, logs, and a process that is being started.
const OWN: u64 = 64;
/// Its control socket, its output and its process, and two players' connections and channels.
const PER_TABLE: u64 = 3 + 2 * 2;
/// The kernel's usual ceiling, for a limit that is none.
const MOST: u64 = 1 << 20;
/// How large the kernel's table of descriptors is made at the start.
const MOST_MADE_ROOM_FOR: u64 = 1 << 16;

pub struct Capacity(u64);

impl Capacity {
    /// Raises the soft limit to the hard one. Call it before there are threads.
    pub fn raise() -> io::Result<Self> {
        let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
        let wanted = hard.min(MOST).max(soft);
        let limit = setrlimit(Resource::RLIMIT_NOFILE, wanted, hard).map_or(soft, |()| wanted);
        // Once there are threads, each doubling of the kernel's table would stall the loop for milliseconds.
        let highest = limit.min(MOST_MADE_ROOM_FOR) as i32 - 1;
        // Using a high number once makes it grow now. If that fails, it grows later.
        let _ = fcntl(io::stderr(), FcntlArg::F_DUPFD_CLOEXEC(highest)).and_then(nix::unistd::close);
        Ok(Self(limit))
    }

    pub fn log(&self, config: &ServerConfig) {
        let free = self.0.saturating_sub(OWN);
        let words = format!("{} descriptors allow {free} players, or {} tables of two", self.0, free / PER_TABLE);
        if config.max_clients as u64 > free {
            warn!("{words}, which is fewer than MaxClients");
        } else {
            info!(target: "notices", "{words}");
        }
    }
}
