//! Where lines go. A terminal, a pipe or syslog can stall, so those are written by a thread, and
//! lines are dropped rather than waited for.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::net::UnixDatagram;
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use ggz_conf::LogDestination;

const QUEUE_LINES: usize = 4096;
const SYSLOG_SOCKET: &str = "/dev/log";

/// How many lines all queues hold.
static QUEUED: Mutex<usize> = Mutex::new(0);
static WRITTEN: Condvar = Condvar::new();

/// A writer that takes one whole line in each call.
pub fn open(destination: &LogDestination) -> Result<Box<dyn Write + Send>> {
    let mut file = match destination {
        LogDestination::Syslog => {
            let socket = UnixDatagram::unbound().context("cannot make a socket for syslog")?;
            // Addressed anew each time, since the daemon may have been restarted.
            return queue(move |line| socket.send_to(line.trim_ascii_end(), SYSLOG_SOCKET).map(drop));
        }
        LogDestination::Stderr => File::from(io::stderr().as_fd().try_clone_to_owned()?),
        LogDestination::Stdout => File::from(io::stdout().as_fd().try_clone_to_owned()?),
        LogDestination::File(path) => {
            let file = File::options().create(true).append(true).mode(0o640).open(path);
            file.with_context(|| format!("cannot open the log file {}", path.display()))?
        }
    };
    if file.metadata()?.is_file() { Ok(Box::new(file)) } else { queue(move |line| file.write_all(line)) }
}

/// Gives the queued lines a moment to be written, before the process exits.
pub fn drain() {
    let queued = QUEUED.lock().unwrap_or_else(PoisonError::into_inner);
    drop(WRITTEN.wait_timeout_while(queued, Duration::from_millis(500), |queued| *queued > 0));
}

fn queue(mut write: impl FnMut(&[u8]) -> io::Result<()> + Send + 'static) -> Result<Box<dyn Write + Send>> {
    let (sender, lines) = mpsc::sync_channel::<Vec<u8>>(QUEUE_LINES);
    thread::Builder::new().name("log".into()).spawn(move || {
        for line in lines {
            // There is nowhere to report that the log cannot be written.
            let _ = write(&line);
            *QUEUED.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
            WRITTEN.notify_all();
        }
    })?;
    Ok(Box::new(Queue { sender, dropped: 0 }))
}

struct Queue {
    sender: SyncSender<Vec<u8>>,
    dropped: u64,
}

impl Queue {
    /// Says whether the queue had room for the line.
    fn offer(&self, line: Vec<u8>) -> bool {
        let mut queued = QUEUED.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = self.sender.try_send(line).is_ok();
        *queued += usize::from(taken);
        taken
    }
}

impl Write for Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.dropped > 0 && self.offer(format!("ggzd: warning: {} lines were not logged\n", self.dropped).into()) {
            self.dropped = 0;
        }
        if !self.offer(line.to_vec()) {
            self.dropped += 1;
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
