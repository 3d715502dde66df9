//! One line for each refusal that an operator may want to act on, in one form and at a bounded rate.
//!
//! The form is `refused ADDRESS [CAUSE]: words`. A client's own text comes only after the colon, so it
//! cannot put another address where fail2ban looks.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use ggz_lobby::{Ledger, Offence, Origin, Rate};
use log::{Level, log, warn};

/// More than fail2ban needs to see.
const FOR_EACH_ADDRESS: Rate = Rate { most: 20, period: Duration::from_mins(1) };
const IN_ALL: Rate = Rate { most: 600, period: Duration::from_mins(1) };

#[derive(Default)]
pub struct SecurityLog {
    by_address: Ledger<Origin>,
    in_all: Ledger<()>,
    /// Since the last line.
    left_out: u64,
}

impl SecurityLog {
    pub fn note_refusal(&mut self, address: IpAddr, offence: &Offence, words: &str) {
        let now = Instant::now();
        if !self.by_address.take(address.into(), FOR_EACH_ADDRESS, now) || !self.in_all.take((), IN_ALL, now) {
            self.left_out += 1;
            return;
        }
        if self.left_out > 0 {
            warn!(target: "security", "{} refusals were not logged", std::mem::take(&mut self.left_out));
        }
        // A mistyped password is no news unless `LogTypes` asks for it.
        let (level, cause, subject) = match offence {
            Offence::Login(name) => (Level::Info, "Login".into(), format!("as {name:.64}: ")),
            Offence::Limit(limit) => (Level::Warn, limit.to_string(), String::new()),
            Offence::Channel(name) => (Level::Warn, "Channel".into(), format!("for {name:.64}: ")),
            Offence::Banned => (Level::Info, "Banned".into(), String::new()),
            Offence::Protocol => (Level::Warn, "Protocol".into(), String::new()),
        };
        log!(target: "security", level, "refused {address} [{cause}]: {subject}{words}");
    }
}
