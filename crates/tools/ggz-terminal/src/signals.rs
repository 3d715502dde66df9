//! Waiting for input in a way that a signal can end.

use std::io;
use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

/// The longest that a signal goes unnoticed if it comes just before a wait begins.
const TICK: Duration = Duration::from_millis(250);

/// Catches the signals that ask a program to stop, so that it can restore the terminal first.
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    /// Starts catching them.
    pub fn catch() -> io::Result<Self> {
        let caught = Arc::default();
        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
            signal_hook::flag::register_usize(signal, Arc::clone(&caught), signal as usize)?;
        }
        Ok(Self(caught))
    }

    /// Whether one has come.
    pub fn asked_to_stop(&self) -> bool {
        self.0.load(Ordering::SeqCst) != 0
    }

    /// Forgets a Ctrl-C that was meant for a game with which this program shared the terminal.
    pub fn forget_interrupt(&self) {
        // This fails if no signal or another has come, and that one is to stay.
        let _ = self.0.compare_exchange(SIGINT as usize, 0, Ordering::SeqCst, Ordering::SeqCst);
    }

    /// Waits until one of `fds` is readable, a signal comes, or a quarter of a second has passed,
    /// and says whether one is readable.
    pub fn wait(&self, fds: &[BorrowedFd<'_>]) -> io::Result<bool> {
        let mut fds: Vec<_> = fds.iter().map(|&fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
        match poll(&mut fds, PollTimeout::try_from(TICK).unwrap_or(PollTimeout::ZERO)) {
            Ok(ready) => Ok(ready > 0),
            Err(Errno::EINTR) => Ok(false),
            Err(errno) => Err(errno.into()),
        }
    }
}
