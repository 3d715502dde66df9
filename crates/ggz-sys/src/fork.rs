//! Both ends of the orders with which `ggzd` has a game's parent process fork a table.
//!
//! An order is one byte with descriptors: the new process's socket, its output, and a Landlock ruleset if it
//! is confined. The answer is two process ids, each in four bytes and big-endian: the new process's, and that
//! of a helper which has been forked for it, or 0.
//!
//! This is between `ggzd` and our own libraries, and may change.

use std::collections::VecDeque;
use std::io::{self, IoSlice, Read, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::errno::Errno;
use nix::sys::socket::{self, ControlMessage, MsgFlags};
use nix::unistd::{self, Pid};

/// The call that forks a sibling, with its first arguments. The rest are 0. The C library has no function for it.
pub const FORK_SIBLING: [libc::c_long; 3] = {
    let flags = (libc::CLONE_PARENT | libc::SIGCHLD) as libc::c_long;
    if cfg!(target_arch = "s390x") { [libc::SYS_clone, 0, flags] } else { [libc::SYS_clone, flags, 0] }
};

/// The call that puts a process under a ruleset.
pub const ENTER_RULESET: libc::c_long = libc::SYS_landlock_restrict_self;

/// What a process that is to be forked gets.
#[derive(Debug)]
pub struct Order {
    /// Its control socket.
    pub socket: UnixStream,
    /// Its standard output and error.
    pub output: OwnedFd,
    /// What keeps it from its parent and its siblings, which share all its other confinement.
    pub ruleset: Option<OwnedFd>,
}

/// The processes that an order has made.
#[derive(Clone, Copy, Debug)]
pub struct Forked {
    /// The one that has the socket.
    pub process: Pid,
    /// Another that belongs with it.
    pub helper: Option<Pid>,
}

/// Sends an order. [`read_answer`] follows.
pub fn send_order(
    parent: &UnixStream,
    socket: BorrowedFd<'_>,
    output: BorrowedFd<'_>,
    ruleset: Option<BorrowedFd<'_>>,
) -> io::Result<()> {
    let descriptors: Vec<RawFd> = [socket, output].into_iter().chain(ruleset).map(|fd| fd.as_raw_fd()).collect();
    let rights = [ControlMessage::ScmRights(&descriptors)];
    socket::sendmsg::<()>(parent.as_raw_fd(), &[IoSlice::new(&[0])], &rights, MsgFlags::MSG_NOSIGNAL, None)?;
    Ok(())
}

/// Waits for what a parent says that it has forked.
pub fn read_answer(mut parent: &UnixStream) -> io::Result<Forked> {
    let mut answer = [[0; 4]; 2];
    parent.read_exact(answer.as_flattened_mut())?;
    match answer.map(i32::from_be_bytes) {
        [process @ (1..), helper @ (0..)] => {
            Ok(Forked { process: Pid::from_raw(process), helper: (helper != 0).then(|| Pid::from_raw(helper)) })
        }
        _ => Err(io::Error::other("its answer names no process")),
    }
}

/// A parent's end of its orders.
#[derive(Debug)]
pub struct Orders {
    socket: UnixStream,
    server: Pid,
}

impl Orders {
    /// Takes orders on this socket. It fails if this process cannot be forked.
    pub fn new(socket: UnixStream) -> io::Result<Self> {
        require_one_thread()?;
        Ok(Self { socket, server: unistd::getppid() })
    }

    /// Waits for the next order. There is none once the server has no more use for this parent.
    pub fn wait(&self) -> io::Result<Option<Order>> {
        let mut descriptors = VecDeque::new();
        if crate::socket::receive_descriptors(&self.socket, &mut [0], &mut descriptors, MsgFlags::empty())? == 0 {
            return Ok(None);
        }
        let (Some(socket), Some(output)) = (descriptors.pop_front(), descriptors.pop_front()) else {
            return Err(io::Error::other("there is no room for an order's descriptors"));
        };
        Ok(Some(Order { socket: socket.into(), output, ruleset: descriptors.pop_front() }))
    }

    /// Forks a child of the server. The parent gets its id, and must [`answer`](Self::answer). The child gets
    /// none, and must drop these orders before it reads anything. No thread may have been started since `new`.
    pub fn fork(&self, order: &mut Order) -> io::Result<Option<Pid>> {
        if let Some(child) = fork_sibling()? {
            return Ok(Some(child));
        }
        die_with(self.server)?;
        unistd::dup2_stdout(&order.output)?;
        unistd::dup2_stderr(&order.output)?;
        if let Some(ruleset) = order.ruleset.take() {
            // SAFETY: the call takes no pointer.
            Errno::result(unsafe { libc::syscall(ENTER_RULESET, ruleset.as_fd().as_raw_fd(), 0) })?;
        }
        Ok(None)
    }

    /// Tells the server what has been forked.
    pub fn answer(&self, Forked { process, helper }: Forked) -> io::Result<()> {
        let answer = [process.as_raw(), helper.map_or(0, Pid::as_raw)].map(i32::to_be_bytes);
        (&self.socket).write_all(answer.as_flattened())
    }
}

/// Fails unless this process has one thread. A fork would have only that, and could find any lock held.
pub fn require_one_thread() -> io::Result<()> {
    if std::fs::read_dir("/proc/self/task")?.count() != 1 {
        return Err(io::Error::other("a process with threads cannot be forked"));
    }
    Ok(())
}

/// Starts a program as a child of this process's parent, so that its own siblings will be that too. If it
/// cannot be run, all that shows is that its descriptors close.
pub fn spawn_sibling(command: &mut Command) -> io::Result<()> {
    require_one_thread()?;
    let parent = unistd::getppid();
    if fork_sibling()?.is_none() {
        if die_with(parent).is_ok() {
            let _ = command.exec();
        }
        // SAFETY: this ends the process without running anything of the one that it is a copy of.
        unsafe { libc::_exit(127) }
    }
    Ok(())
}

/// Only for a process with one thread.
fn fork_sibling() -> io::Result<Option<Pid>> {
    let [call, first, second] = FORK_SIBLING;
    // SAFETY: with no new stack and nothing shared this is `fork`, and the only thread holds no lock. The C
    // library goes on taking the parent's thread id for its own, and uses it only to tell threads apart.
    let pid = Errno::result(unsafe { libc::syscall(call, first, second, 0_usize, 0_usize, 0_usize) })?;
    Ok((pid != 0).then(|| Pid::from_raw(pid as libc::pid_t)))
}

fn die_with(parent: Pid) -> io::Result<()> {
    nix::sys::prctl::set_pdeathsig(nix::sys::signal::Signal::SIGKILL)?;
    // A parent that died before this request would never trigger it.
    if unistd::getppid() == parent { Ok(()) } else { Err(Errno::ESRCH.into()) }
}
