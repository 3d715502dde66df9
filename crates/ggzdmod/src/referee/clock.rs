//! Each seat's time.

use std::fmt;
use std::time::{Duration, SystemTime};

use ggz_proto::referee::{CLOCK_UNITS, clock_time};
use serde::{Deserialize, Serialize};

/// How much time players have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TimeControl {
    #[default]
    Unlimited,
    PerMove(Duration),
    Bank {
        start: Duration,
        increment: Duration,
    },
}

impl TimeControl {
    /// Reads `none`, a time for each move such as `30s` or `3d`, or a bank with an increment such as `5m+3s`.
    pub fn parse(text: &str) -> Option<Self> {
        let time = |text: &str| {
            let (unit, seconds) = CLOCK_UNITS.into_iter().find(|&(unit, _)| text.ends_with(unit))?;
            Some(Duration::from_secs(seconds * u64::from(text.strip_suffix(unit)?.parse::<u16>().ok()?)))
        };
        let control = match text.split_once('+') {
            _ if text == "none" => return Some(Self::Unlimited),
            Some((start, increment)) => Self::Bank { start: time(start)?, increment: time(increment)? },
            None => Self::PerMove(time(text)?),
        };
        (!control.start().is_zero()).then_some(control)
    }

    /// Whether players are expected to go away between moves. Such a clock never stands.
    pub fn is_slow(self) -> bool {
        self.start() >= Duration::from_hours(24)
    }

    fn start(self) -> Duration {
        match self {
            Self::Unlimited => Duration::ZERO,
            Self::PerMove(start) | Self::Bank { start, .. } => start,
        }
    }
}

impl fmt::Display for TimeControl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unlimited => f.write_str("none"),
            Self::PerMove(limit) => f.write_str(&clock_time(*limit)),
            Self::Bank { start, increment } => write!(f, "{}+{}", clock_time(*start), clock_time(*increment)),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Clocks {
    pub control: TimeControl,
    /// Each seat's milliseconds.
    left: Vec<u64>,
    /// When that was so, in Unix seconds.
    as_of: u64,
    /// The seats whose time is running, which were last charged at `charged_at` by the table's clock.
    #[serde(skip)]
    running: Vec<usize>,
    #[serde(skip)]
    charged_at: Duration,
}

/// What a savegame leaves out of [`Clocks`], since they stand while the server is down, but not while a table sleeps.
#[derive(Serialize, Deserialize)]
pub(super) struct Running {
    seats: Vec<usize>,
    charged_at: Duration,
}

impl Clocks {
    pub fn new(control: TimeControl, seats: usize) -> Self {
        let left = vec![millis(control.start()); seats];
        Self { control, left, as_of: unix_time(), running: Vec::new(), charged_at: Duration::ZERO }
    }

    pub fn left(&self, seat: usize) -> Option<Duration> {
        (self.control != TimeControl::Unlimited).then(|| Duration::from_millis(self.left[seat]))
    }

    /// Takes the time up to `now` from those whose clocks run.
    pub fn charge(&mut self, now: Duration) {
        let spent = millis(now.saturating_sub(self.charged_at));
        // The fraction of a millisecond stays owed, or a flood of requests would stop the clock.
        self.charged_at += Duration::from_millis(spent);
        for &seat in &self.running {
            self.left[seat] = self.left[seat].saturating_sub(spent);
        }
        self.as_of = unix_time();
    }

    /// From now on these clocks run, and no others.
    pub fn run(&mut self, seats: Vec<usize>, now: Duration) {
        self.charge(now);
        self.running = if self.control == TimeControl::Unlimited { Vec::new() } else { seats };
    }

    /// The seat whose time runs out first, with what it has left.
    pub fn most_urgent(&self) -> Option<(usize, Duration)> {
        let seat = self.running.iter().copied().min_by_key(|&seat| self.left[seat])?;
        Some((seat, Duration::from_millis(self.left[seat])))
    }

    /// When that time runs out, in Unix seconds.
    pub fn due(&self) -> Option<u64> {
        Some(self.as_of + self.most_urgent()?.1.as_secs())
    }

    pub fn running_seats(&self) -> &[usize] {
        &self.running
    }

    pub fn note_move(&mut self, seat: usize) {
        match self.control {
            TimeControl::Unlimited => {}
            TimeControl::PerMove(limit) => self.left[seat] = millis(limit),
            TimeControl::Bank { increment, .. } => self.left[seat] += millis(increment),
        }
    }

    /// How often running clocks are saved. A crash gives back at most this much, and the time that the
    /// server is down costs nobody anything. A slow clock goes by the calendar instead.
    pub fn saved_every(&self) -> Option<Duration> {
        let period = (self.control.start() / 10).clamp(Duration::from_millis(250), Duration::from_secs(30));
        (!self.control.is_slow()).then_some(period)
    }

    pub fn running(&self) -> Running {
        Running { seats: self.running.clone(), charged_at: self.charged_at }
    }

    pub fn resume(&mut self, Running { seats, charged_at }: Running) {
        (self.running, self.charged_at) = (seats, charged_at);
    }

    /// For clocks that have been read from a savegame, on which these seats were awaited.
    pub fn catch_up(&mut self, awaited: &[usize], now: Duration) {
        self.charged_at = now;
        if self.control.is_slow() {
            let passed = unix_time().saturating_sub(self.as_of).saturating_mul(1000);
            for &seat in awaited {
                self.left[seat] = self.left[seat].saturating_sub(passed);
            }
        }
    }
}

fn millis(time: Duration) -> u64 {
    time.as_millis().try_into().unwrap_or(u64::MAX)
}

fn unix_time() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}
