//! Going into the background, as a daemon does.

use std::fs::{self, File};
use std::io::{self, PipeWriter, Read, Write};
use std::process;

use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{self, ForkResult};

/// A process that has left its parent, which still waits to hear that it has started.
#[derive(Debug)]
pub struct Detached(PipeWriter);

/// Goes on in a new process and session. The calling process exits once that one is
/// [`ready`](Detached::ready), or with its status if it exits first. So a shell sees whether a
/// server really started, and until then sees its errors.
pub fn detach() -> io::Result<Detached> {
    if fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() > 1) {
        return Err(io::Error::other("a process cannot detach once it has threads"));
    }
    super::signals::keep_dead_children();
    let (mut reader, writer) = io::pipe()?;
    // SAFETY: this is the only thread, so the child inherits no lock that another one holds.
    let ForkResult::Parent { child } = (unsafe { unistd::fork() })? else {
        unistd::setsid()?;
        return Ok(Detached(writer));
    };
    drop(writer);
    if reader.read_exact(&mut [0]).is_ok() {
        process::exit(0);
    }
    match waitpid(child, None)? {
        WaitStatus::Exited(_, status) => process::exit(status),
        _ => process::exit(1),
    }
}

impl Detached {
    /// Lets go of the terminal, and has the parent exit with success.
    pub fn ready(mut self) -> io::Result<()> {
        let null = File::options().read(true).write(true).open("/dev/null")?;
        unistd::dup2_stdin(&null)?;
        unistd::dup2_stdout(&null)?;
        unistd::dup2_stderr(&null)?;
        self.0.write_all(&[0])
    }
}
