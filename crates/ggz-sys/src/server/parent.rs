//! A game's process that forks tables, as the server sees it.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid};

use super::{Child, confinement};
use crate::fork;

/// A process that takes the orders of [`crate::fork`]. Dropping it ends it, and none of those that it has forked.
#[derive(Debug)]
pub struct Parent {
    process: Child,
    orders: UnixStream,
    ruleset: Option<OwnedFd>,
}

impl Parent {
    /// `process` has the other end of `orders`, and is given `patience` for each.
    pub fn new(process: Child, orders: UnixStream, is_confined: bool, patience: Duration) -> io::Result<Self> {
        orders.set_read_timeout(Some(patience))?;
        orders.set_write_timeout(Some(patience))?;
        let ruleset = if is_confined { confinement::ruleset_for_siblings()? } else { None };
        Ok(Self { process, orders, ruleset })
    }

    /// The process id.
    pub fn id(&self) -> u32 {
        self.process.id()
    }

    /// Whether a signal has ended it, which says nothing of its program.
    pub fn was_killed(&self) -> bool {
        // Its socket closes a moment before it can be waited for.
        let has_exited = poll(&mut [PollFd::new(self.process.as_fd(), PollFlags::POLLIN)], 100_u8) == Ok(1);
        let peek = WaitPidFlag::WEXITED | WaitPidFlag::WNOHANG | WaitPidFlag::WNOWAIT;
        has_exited && matches!(waitid(Id::PIDFd(self.process.as_fd()), peek), Ok(WaitStatus::Signaled(..)))
    }

    /// Has a process forked with this control socket and output. After an error it should be dropped,
    /// since a late answer would be taken for the next.
    pub fn fork(&mut self, control: BorrowedFd<'_>, output: BorrowedFd<'_>) -> io::Result<Child> {
        fork::send_order(&self.orders, control, output, self.ruleset.as_ref().map(AsFd::as_fd))?;
        self.process.adopt_sibling(fork::read_answer(&self.orders)?)
    }
}
