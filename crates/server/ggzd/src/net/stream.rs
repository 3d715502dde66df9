//! A client's socket, in clear or under TLS. Reading never waits, and writing only queues.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::os::fd::{AsFd, BorrowedFd};

use ggz_sys::Outbox;
use rustls::ServerConnection;

use super::tls;
use crate::source::Input;
use crate::watched::Readiness;

/// The first byte of every handshake.
const HANDSHAKE_RECORD: u8 = 22;

pub struct Stream {
    socket: TcpStream,
    outbox: Outbox,
    /// Bytes that have left the socket, and that nobody has taken yet.
    unread: Vec<u8>,
    security: Security,
    writing: Writing,
    pub readiness: Readiness,
}

#[derive(Clone, Copy, PartialEq)]
enum Writing {
    Open,
    /// The socket is to be shut down, once all is sent.
    Ending,
    Ended,
}

enum Security {
    Clear,
    /// The next byte that is not white space tells whether a handshake comes.
    Offered(tls::Config),
    Tls(Box<Tls>),
    /// A handshake has failed. The original clients then go on in clear, with their next tag.
    Failed,
}

struct Tls {
    connection: ServerConnection,
    /// What was written since the last flush, which makes one record of it.
    plain: Vec<u8>,
}

impl Stream {
    pub fn new(socket: TcpStream) -> Self {
        Self {
            socket,
            outbox: Outbox::default(),
            unread: Vec::new(),
            security: Security::Clear,
            writing: Writing::Open,
            readiness: Readiness::default(),
        }
    }

    /// Takes what comes next for a handshake, if it looks like one.
    pub fn offer_tls(&mut self, config: &tls::Config) {
        if matches!(self.security, Security::Clear) {
            self.security = Security::Offered(config.clone());
        }
    }

    pub fn is_secure(&self) -> bool {
        matches!(&self.security, Security::Tls(tls) if !tls.connection.is_handshaking())
    }

    /// Has `bytes` be read again, as if they were next on the socket.
    pub fn unread(&mut self, bytes: &[u8]) {
        self.unread.splice(..0, bytes.iter().copied());
    }

    /// How many bytes wait to be sent.
    pub fn queued(&self) -> usize {
        self.outbox.len() + if let Security::Tls(tls) = &self.security { tls.plain.len() } else { 0 }
    }

    pub fn queue(&mut self, bytes: &[u8]) {
        match &mut self.security {
            Security::Tls(tls) => tls.plain.extend(bytes),
            _ => self.outbox.push(bytes),
        }
    }

    /// Sends as much as the socket takes.
    pub fn send_queued(&mut self) -> io::Result<()> {
        if let Security::Tls(tls) = &mut self.security {
            // Until the handshake is done, the library would keep these where `queued` does not count them.
            if !tls.connection.is_handshaking() {
                tls.connection.writer().write_all(&std::mem::take(&mut tls.plain))?;
            }
            if self.writing != Writing::Open {
                tls.connection.send_close_notify();
            }
            while tls.connection.wants_write() {
                tls.connection.write_tls(&mut self.outbox)?;
            }
        }
        self.outbox.flush(&self.socket)?;
        if self.writing == Writing::Ending && self.outbox.is_empty() {
            self.writing = Writing::Ended;
            // It fails only if the client has gone, which the next read shows.
            let _ = self.socket.shutdown(Shutdown::Write);
        }
        Ok(())
    }

    /// Has the client see the end of the stream after what is queued.
    pub fn end(&mut self) {
        if self.writing == Writing::Open {
            self.writing = Writing::Ending;
        }
    }

    /// Whether the client has closed its side, and left nothing unread.
    pub fn is_at_end(&self) -> bool {
        self.readiness != Readiness::Drained && matches!(ggz_sys::peek(&self.socket, &mut [0]), Ok(0))
    }

    /// The socket itself, which is of use only without TLS.
    pub fn into_socket(self) -> TcpStream {
        self.socket
    }

    pub fn receive(&mut self, buffer: &mut [u8]) -> Input<usize> {
        match self.read(buffer) {
            Ok(count @ 1..) => Input::Item(count),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Input::Idle,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Input::Again,
            _ => Input::End,
        }
    }

    fn read_bare(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            return self.readiness.receive(&self.socket, buffer);
        }
        let count = self.unread.as_slice().read(buffer)?;
        self.unread = self.unread.split_off(count);
        Ok(count)
    }

    /// Drops bytes until one is `wanted`, and gives that one, which is left to be read.
    fn skip_to(&mut self, buffer: &mut [u8], wanted: impl Fn(&u8) -> bool) -> io::Result<u8> {
        let count = self.read_bare(buffer)?;
        let at = buffer[..count].iter().position(wanted);
        let at = at.ok_or(if count == 0 { io::ErrorKind::UnexpectedEof } else { io::ErrorKind::Interrupted })?;
        self.unread(&buffer[at..count]);
        Ok(buffer[at])
    }

    /// Gives the TLS connection what has arrived.
    fn decrypt(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        let count = self.read_bare(buffer)?;
        let was_secure = self.is_secure();
        let Security::Tls(tls) = &mut self.security else { return Ok(()) };
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        // Only once, since it takes no more while what it has decrypted is unread.
        let taken = tls.connection.read_tls(&mut &buffer[..count])?;
        let processed = tls.connection.process_new_packets().map(drop);
        self.unread(&buffer[taken..count]);
        self.send_queued()?;
        match processed {
            Err(error) if !was_secure => {
                log::info!(target: "connections", "a TLS handshake with {} failed: {error}", self.socket.peer_addr()?);
                self.security = Security::Failed;
                Ok(())
            }
            processed => processed.map_err(io::Error::other),
        }
    }
}

/// `Interrupted` says that bytes have come, but none for the caller yet. So no client can keep a
/// caller here.
impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.security {
            Security::Clear => return self.read_bare(buffer),
            Security::Offered(config) => {
                let config = config.clone();
                self.security = match self.skip_to(buffer, |byte| !byte.is_ascii_whitespace())? {
                    HANDSHAKE_RECORD => {
                        let mut connection = ServerConnection::new(config).map_err(io::Error::other)?;
                        // The queue has a limit of its own.
                        connection.set_buffer_limit(None);
                        Security::Tls(Tls { connection, plain: Vec::new() }.into())
                    }
                    _ => Security::Clear,
                };
            }
            Security::Failed => {
                self.skip_to(buffer, |&byte| byte == b'<')?;
                self.security = Security::Clear;
            }
            Security::Tls(tls) => match tls.connection.reader().read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.decrypt(buffer)?,
                read => return read,
            },
        }
        Err(io::ErrorKind::Interrupted.into())
    }
}

impl AsFd for Stream {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
