//! A small process that outlives the server just long enough to kill what its games have started.
//!
//! The kernel kills a game when the server dies, but not that game's children.

use std::fs::File;
use std::io::{self, PipeWriter};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::FileExt;

use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::signal::SigSet;
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid, waitpid};
use nix::unistd::{self, ForkResult, Pid};

/// Knows the process groups that must not outlive this process.
#[derive(Debug)]
pub struct Keeper {
    /// A sparse file with a byte for each process id, so that a change wakes nobody.
    groups: File,
    /// The keeper acts when this closes.
    _lifeline: PipeWriter,
}

impl Keeper {
    /// Starts the keeper. Call it early, since it keeps a copy of this process's memory.
    pub fn start() -> io::Result<Self> {
        super::signals::keep_dead_children();
        let groups = File::from(memfd_create(c"ggz-groups", MFdFlags::MFD_CLOEXEC)?);
        let (its_lifeline, lifeline) = io::pipe()?;
        // SAFETY: the child makes only async-signal-safe calls, and never returns.
        let ForkResult::Parent { child } = (unsafe { unistd::fork() })? else {
            // SAFETY: as above. The second fork leaves the server no child that is not a table's.
            unsafe {
                match libc::fork() {
                    0 => keep(its_lifeline.as_raw_fd(), groups.as_raw_fd()),
                    forked => libc::_exit((forked < 0).into()),
                }
            }
        };
        match waitpid(child, None)? {
            WaitStatus::Exited(_, 0) => Ok(Self { groups, _lifeline: lifeline }),
            _ => Err(io::Error::other("cannot fork")),
        }
    }

    /// Reaps the children that are no table's. A game can hand its own to the server, and in a
    /// container the server inherits every orphan.
    pub fn reap_strays(&self) {
        let peek = WaitPidFlag::WEXITED | WaitPidFlag::WNOHANG | WaitPidFlag::WNOWAIT;
        while let Some(pid) = waitid(Id::All, peek).ok().and_then(|status| status.pid()) {
            let mut mark = [0];
            // Beyond the end of the file nothing is read, and nothing is marked.
            let _ = self.groups.read_at(&mut mark, pid.as_raw().unsigned_abs().into());
            if mark != [0] || waitpid(pid, Some(WaitPidFlag::WNOHANG)).is_err() {
                break;
            }
        }
    }

    pub(super) fn mark(&self, group: Pid, is_running: bool) {
        // Without the mark the game itself is still killed.
        let _ = self.groups.write_at(&[is_running.into()], group.as_raw().unsigned_abs().into());
    }
}

/// The keeper's whole life: it waits for the lifeline to close, and kills the marked groups.
fn keep(lifeline: RawFd, groups: RawFd) -> ! {
    // If signals cannot be blocked, the keeper still does its job unless one comes.
    let _ = SigSet::all().thread_set_mask();
    let mut marks = [0_u8; 4096];
    // SAFETY: these are bare system calls, whose pointers are to a string and to `marks` with its
    // length. Nothing of this process runs afterwards to miss the descriptors that they close.
    unsafe {
        // Out of reach of what is sent to the server's group, or to its name.
        libc::setsid();
        libc::prctl(libc::PR_SET_NAME, c"ggz-keeper".as_ptr());
        libc::dup2(lifeline, 0);
        libc::dup2(groups, 1);
        libc::syscall(libc::SYS_close_range, 2, libc::c_uint::MAX, 0);
        libc::read(0, marks.as_mut_ptr().cast(), 1);
        let mut first = 0;
        while let count @ 1.. = libc::read(1, marks.as_mut_ptr().cast(), marks.len()) {
            for (group, _) in (first..).zip(&marks[..count as usize]).filter(|&(_, &mark)| mark != 0) {
                libc::killpg(group, libc::SIGKILL);
            }
            first += count as libc::pid_t;
        }
        libc::_exit(0)
    }
}
