//! Both ends of handing a control socket to a new process.

use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

/// Takes over the socket that this process inherited as descriptor `fd`. It works once.
pub fn adopt_socket(fd: RawFd) -> io::Result<UnixStream> {
    static ADOPTED: AtomicBool = AtomicBool::new(false);
    // SAFETY: `F_GETFD` takes no pointer, and only fails for a number that is not open.
    let flags = unsafe { libc::fcntl(fd, libc::F_GETFD) };
    // Rust opens everything close-on-exec, so a descriptor without that flag came from the parent.
    if fd <= libc::STDERR_FILENO || flags < 0 || flags & libc::FD_CLOEXEC != 0 || ADOPTED.swap(true, Ordering::SeqCst) {
        return Err(io::Error::other(format!("descriptor {fd} was not inherited, or is in use")));
    }
    // SAFETY: as above, the descriptor is open, and nothing in this process owns it.
    let owned = unsafe { OwnedFd::from_raw_fd(fd) };
    nix::fcntl::fcntl(&owned, nix::fcntl::FcntlArg::F_SETFD(nix::fcntl::FdFlag::FD_CLOEXEC))?;
    let socket = UnixStream::from(owned);
    socket.local_addr().map_err(|error| io::Error::other(format!("descriptor {fd} is no Unix socket: {error}")))?;
    Ok(socket)
}

/// Has the process that `command` starts inherit `socket`, and gives the number that it has there.
pub fn pass_socket(command: &mut Command, socket: UnixStream) -> RawFd {
    let fd = socket.as_raw_fd();
    let keep_open = move || {
        nix::fcntl::fcntl(&socket, nix::fcntl::FcntlArg::F_SETFD(nix::fcntl::FdFlag::empty()))?;
        Ok(())
    };
    // SAFETY: the closure makes one async-signal-safe call and does not allocate.
    unsafe { command.pre_exec(keep_open) };
    fd
}

/// Has the process that `command` starts find `socket` under both of `numbers`.
pub fn pass_socket_as(command: &mut Command, socket: &UnixStream, numbers: [RawFd; 2]) -> io::Result<()> {
    let duplicate = |lowest| {
        let fd = nix::fcntl::fcntl(socket, nix::fcntl::FcntlArg::F_DUPFD_CLOEXEC(lowest))?;
        // SAFETY: `fcntl` has just opened this, so nothing else owns it.
        io::Result::Ok(unsafe { OwnedFd::from_raw_fd(fd) })
    };
    // Taking the numbers, if they are free, keeps `spawn` from using them for its own pipe.
    let placeholders = [duplicate(numbers[0])?, duplicate(numbers[1])?];
    let source = duplicate(numbers[0].max(numbers[1]) + 1)?;
    let place = move || {
        let _held = &placeholders;
        for number in numbers {
            // SAFETY: `dup2` takes no pointer. What it closes belongs to a process that is about to exec.
            nix::errno::Errno::result(unsafe { libc::dup2(source.as_raw_fd(), number) })?;
        }
        Ok(())
    };
    // SAFETY: the closure makes only async-signal-safe calls and does not allocate.
    unsafe { command.pre_exec(place) };
    Ok(())
}
