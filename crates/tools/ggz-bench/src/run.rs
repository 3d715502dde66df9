//! What all parts of one run share: the server, the time limits and the progress display.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::cli::Common;
use crate::dial::Dialer;
use crate::process::Process;

/// Drawing takes time from what is measured.
const DRAWS_PER_SECOND: u8 = 4;

pub struct Run {
    pub dialer: Dialer,
    pub process: Option<Process>,
    pub game: String,
    pub wants_overview: bool,
    pub patience: Duration,
    end: Instant,
    cut_short: AtomicBool,
    door: Mutex<()>,
}

impl Run {
    pub fn new(options: &Common) -> Result<Self> {
        let patience = Duration::from_secs(options.patience);
        Ok(Self {
            dialer: Dialer::new(&options.server, options.sources, patience)?,
            process: options.pid.map(Process::find).transpose()?,
            game: options.game.clone(),
            wants_overview: options.overview,
            patience,
            end: Instant::now() + Duration::from_secs(options.time_limit),
            cut_short: AtomicBool::new(false),
            door: Mutex::new(()),
        })
    }

    /// Whether more work may begin. Ask only if there is more, since a no goes into the report.
    pub fn has_time(&self) -> bool {
        let is_over = Instant::now() >= self.end;
        self.cut_short.fetch_or(is_over, Ordering::Relaxed);
        !is_over
    }

    /// The process that a row cannot do without.
    pub fn server(&self) -> Result<Process> {
        self.process.context("this needs --pid")
    }

    pub fn was_cut_short(&self) -> bool {
        self.cut_short.load(Ordering::Relaxed)
    }

    /// Runs `connect`, which is to last until the server has accepted, on one thread at a time. The
    /// original's listen queue holds one connection, and any more wait a second or longer.
    pub fn knock<T>(&self, connect: impl FnOnce() -> T) -> T {
        let _turn = self.door.lock();
        connect()
    }

    /// The moment after `duration`, or the end of the run if that comes first.
    pub fn after(&self, duration: Duration) -> Instant {
        self.end.min(Instant::now() + duration)
    }

    /// Counts to `count` on the progress display, while there is time.
    pub fn rounds(&self, what: &'static str, count: usize) -> impl Iterator<Item = usize> {
        let bar = progress(what, count);
        (0..count).take_while(|_| self.has_time()).inspect(move |&done| bar.set_position(done as u64))
    }
}

/// A bar that shows only on a terminal, and goes when it is dropped.
pub fn progress(what: &'static str, count: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:12} {wide_bar} {pos}/{len} {elapsed}").expect("a valid template");
    ProgressBar::with_draw_target(Some(count as u64), ProgressDrawTarget::stderr_with_hz(DRAWS_PER_SECOND))
        .with_style(style)
        .with_message(what)
        .with_finish(ProgressFinish::AndClear)
}
