//! Noticing a connection that TCP takes for sound, as behind a tunnel whose far side has gone.

use std::time::{Duration, Instant};

/// A little longer than a server's own pings are apart, so that a sound connection needs none of ours.
const PING_AFTER: Duration = Duration::from_secs(12);
const PONG_WITHIN: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub struct Heartbeat {
    heard: Instant,
    pinged: Option<Instant>,
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Wait,
    Ping,
    Dead,
}

impl Heartbeat {
    pub fn heard(now: Instant) -> Self {
        Self { heard: now, pinged: None }
    }

    /// What to do, now that there is nothing to read.
    pub fn check(&mut self, now: Instant) -> Verdict {
        match self.pinged {
            Some(pinged) if now > pinged + PONG_WITHIN => Verdict::Dead,
            None if now > self.heard + PING_AFTER => {
                self.pinged = Some(now);
                Verdict::Ping
            }
            _ => Verdict::Wait,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_that_was_suspended_pings_before_it_gives_up() {
        let start = Instant::now();
        let mut heartbeat = Heartbeat::heard(start);
        let verdicts = [11, 600, 609, 611].map(|seconds| heartbeat.check(start + Duration::from_secs(seconds)));
        assert_eq!(verdicts, [Verdict::Wait, Verdict::Ping, Verdict::Wait, Verdict::Dead]);
    }
}
