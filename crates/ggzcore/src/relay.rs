//! A thread that carries a TLS connection's bytes to and from a plain local socket, so that
//! whoever has its other end needs to know nothing of TLS.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use rustls::ClientConnection;

/// One TLS record. No more than this waits in each direction.
const CHUNK_BYTES: usize = 16 << 10;

/// How long the server gets to close its side. Closing ours with bytes unread would reset the
/// connection, which can lose what was sent last.
const LINGER: Duration = Duration::from_secs(5);

const FLUSH_WITHIN: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub struct Relay {
    /// Disconnected once nothing more will go to the server.
    sending: Receiver<()>,
}

struct Pump {
    tls: ClientConnection,
    server: TcpStream,
    local: UnixStream,
    for_local: Vec<u8>,
    server_has_ended: bool,
    local_ended_at: Option<Instant>,
    sending: Option<Sender<()>>,
}

impl Relay {
    /// Also gives the plain socket, which blocks.
    pub fn start(tls: ClientConnection, server: TcpStream) -> io::Result<(Self, UnixStream)> {
        let (local, other_end) = UnixStream::pair()?;
        let (sender, sending) = mpsc::channel();
        server.set_nonblocking(true)?;
        let pump = Pump {
            tls,
            server,
            local,
            for_local: Vec::new(),
            server_has_ended: false,
            local_ended_at: None,
            sending: Some(sender),
        };
        thread::Builder::new().name("tls relay".into()).spawn(|| pump.run())?;
        Ok((Self { sending }, other_end))
    }

    /// Once the plain socket has been closed, waits until its last bytes are on their way.
    pub fn flush(self) {
        // Nothing is ever sent: the wait ends when the thread drops its end, or when time is up.
        let _ = self.sending.recv_timeout(FLUSH_WITHIN);
    }
}

impl Pump {
    fn run(mut self) {
        let mut buffer = [0; CHUNK_BYTES];
        while self.local_ended_at.is_none_or(|since| since.elapsed() < LINGER) {
            let has_sent = self.towards_server(&mut buffer);
            let Some(has_received) = self.towards_local(&mut buffer) else { return };
            if !has_sent && !has_received {
                self.wait();
            }
        }
    }

    /// Takes one step, and says whether there was one to take.
    fn towards_server(&mut self, buffer: &mut [u8]) -> bool {
        if self.sending.is_none() {
            return false;
        }
        if self.tls.wants_write() {
            match self.tls.write_tls(&mut self.server) {
                Err(error) if is_not_ready(&error) => return false,
                // What the server sent before it went is still to be delivered.
                Err(_) | Ok(0) => self.sending = None,
                Ok(_) => {}
            }
        } else if self.local_ended_at.is_some() {
            self.sending = None;
        } else {
            match ggz_sys::receive(&self.local, buffer) {
                Err(error) if is_not_ready(&error) => return false,
                Ok(count @ 1..) if self.tls.writer().write_all(&buffer[..count]).is_ok() => {}
                _ => {
                    self.tls.send_close_notify();
                    self.local_ended_at = Some(Instant::now());
                }
            }
        }
        true
    }

    /// The same, or none once the server has ended and all that it sent has been passed on.
    fn towards_local(&mut self, buffer: &mut [u8]) -> Option<bool> {
        if !self.for_local.is_empty() {
            match ggz_sys::send(&self.local, &self.for_local) {
                Err(error) if is_not_ready(&error) => return Some(false),
                // Nobody reads any more, but what they wrote is still to be sent.
                Err(_) => self.for_local.clear(),
                Ok(count) => {
                    self.for_local.drain(..count);
                }
            }
            return Some(true);
        }
        match self.tls.reader().read(buffer) {
            Ok(count @ 1..) => self.for_local.extend(&buffer[..count]),
            Err(error) if is_not_ready(&error) && !self.server_has_ended => match self.tls.read_tls(&mut self.server) {
                Err(error) if is_not_ready(&error) => return Some(false),
                Ok(1..) if self.tls.process_new_packets().is_ok() => {}
                _ => self.server_has_ended = true,
            },
            _ => return None,
        }
        Some(true)
    }

    fn wait(&self) {
        let mut server = PollFlags::empty();
        let mut local = PollFlags::empty();
        server.set(PollFlags::POLLIN, self.for_local.is_empty());
        local.set(PollFlags::POLLOUT, !self.for_local.is_empty());
        server.set(PollFlags::POLLOUT, self.sending.is_some() && self.tls.wants_write());
        local.set(PollFlags::POLLIN, self.sending.is_some() && !self.tls.wants_write());
        // A socket that has hung up would wake `poll` even if nothing is wanted of it.
        let wanted = [(self.server.as_fd(), server), (self.local.as_fd(), local)].into_iter();
        let mut fds: Vec<_> =
            wanted.filter(|(_, flags)| !flags.is_empty()).map(|(fd, flags)| PollFd::new(fd, flags)).collect();
        let timeout = self.local_ended_at.and_then(|_| PollTimeout::try_from(LINGER).ok());
        // After a failure, such as a signal, the caller only tries again early.
        let _ = poll(&mut fds, timeout.unwrap_or(PollTimeout::NONE));
    }
}

fn is_not_ready(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted)
}
