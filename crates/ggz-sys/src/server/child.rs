//! A process of the server's, with its group.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::Arc;

use nix::errno::Errno;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::{Pid, getpgid, setpgid};

use super::Keeper;
use crate::fork::Forked;

/// A process that was started. Dropping it kills its group and waits for it.
#[derive(Debug)]
pub struct Child {
    pid: Pid,
    pidfd: OwnedFd,
    /// Once it is reaped, its number may be another's.
    status: Option<ExitStatus>,
    keeper: Arc<Keeper>,
}

impl Child {
    pub(super) fn new(pid: Pid, pidfd: OwnedFd, keeper: &Arc<Keeper>) -> Self {
        keeper.mark(pid, true);
        Self { pid, pidfd, status: None, keeper: Arc::clone(keeper) }
    }

    /// Takes over what this process says that it has forked, in a new group. It is a game, and is not believed:
    /// they must be in its group, and the kernel moves only our own children.
    pub(super) fn adopt_sibling(&self, Forked { process, helper }: Forked) -> io::Result<Self> {
        let is_its_fork = |pid| pid != self.pid && getpgid(Some(pid)) == Ok(self.pid);
        if !is_its_fork(process) || helper.is_some_and(|helper| helper == process || !is_its_fork(helper)) {
            return Err(io::Error::other("its answer names a process that it has not forked"));
        }
        // SAFETY: the call takes no pointer.
        let pidfd = Errno::result(unsafe { libc::syscall(libc::SYS_pidfd_open, process.as_raw(), 0) })?;
        // SAFETY: the call has just opened this, so nothing else owns it.
        let pidfd = unsafe { OwnedFd::from_raw_fd(pidfd as RawFd) };
        setpgid(process, process)?;
        let child = Self::new(process, pidfd, &self.keeper);
        if let Some(helper) = helper {
            setpgid(helper, process)?;
        }
        Ok(child)
    }

    /// The process id.
    pub fn id(&self) -> u32 {
        self.pid.as_raw().unsigned_abs()
    }

    /// Sends SIGINT to the process and its group.
    pub fn interrupt(&self) {
        self.signal(Signal::SIGINT);
    }

    /// Sends SIGKILL to the process and its group.
    pub fn kill(&self) {
        self.signal(Signal::SIGKILL);
    }

    /// Kills what is left of the group, and gives the process's status. This waits for the process
    /// to die, and so returns at once when its [descriptor](AsFd) is readable.
    pub fn reap(&mut self) -> ExitStatus {
        self.kill();
        if let Some(status) = self.status {
            return status;
        }
        self.keeper.mark(self.pid, false);
        let mut raw_status = 0;
        loop {
            // SAFETY: `raw_status` is valid to write to. The nix wrapper fails on real-time signals.
            let waited = unsafe { libc::waitpid(self.pid.as_raw(), &raw mut raw_status, 0) };
            if Errno::result(waited) != Err(Errno::EINTR) {
                break;
            }
        }
        let status = ExitStatus::from_raw(raw_status);
        self.status = Some(status);
        status
    }

    fn signal(&self, signal: Signal) {
        if self.status.is_some() {
            return;
        }
        // These fail only if nobody is left to signal. The process may have left its group.
        if getpgid(Some(self.pid)) != Ok(self.pid) {
            let _ = nix::sys::signal::kill(self.pid, signal);
        }
        let _ = killpg(self.pid, signal);
    }
}

/// A descriptor that becomes readable when the process has exited.
impl AsFd for Child {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.pidfd.as_fd()
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.reap();
    }
}
