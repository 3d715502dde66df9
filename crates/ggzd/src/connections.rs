//! Clients' sockets: bytes in to requests, and notices out to bytes.

use std::io::{self, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::os::fd::OwnedFd;
use std::time::{Duration, Instant};

use ggz_lobby::{ConnectionId, Timers};
use ggz_proto::lobby::{Action, Code, Notice, Request, RequestDecoder, Secret, StreamError};
use ggz_proto::text::printable;
use ggz_sys::Outbox;
use log::warn;
use mio::Registry;
use rustc_hash::FxHashMap;

use crate::source::{Input, Source, unwatch};

/// A launch with the most seats fits, and so does chat of ten times the advised length.
const MAX_REQUEST_BYTES: usize = 32 << 10;

/// A client that has this much waiting for it, beyond the kernel's buffers, has stopped reading.
const MAX_QUEUED_BYTES: usize = 4 << 20;

/// With this much waiting for a client, its own requests wait until it has read some.
const CONGESTED_BYTES: usize = 256 << 10;

/// Closing a socket with unread bytes resets it, which can destroy our last words. So a connection
/// that is closed is read until the client closes it too, or for this long.
const LINGER: Duration = Duration::from_secs(2);

pub struct Connections {
    registry: Registry,
    open: FxHashMap<ConnectionId, Connection>,
    parked: FxHashMap<ConnectionId, Channel>,
    /// Those that were sent something in this turn of the loop.
    unflushed: Vec<ConnectionId>,
    /// Those that broke, and which the lobby has yet to be told of.
    lost: Vec<ConnectionId>,
    lingering: Timers<ConnectionId>,
    last_id: u64,
    buffer: Vec<u8>,
    dump: Option<Box<dyn Write + Send>>,
}

struct Connection {
    socket: TcpStream,
    address: SocketAddr,
    decoder: RequestDecoder,
    /// Bytes that were received and are not decoded yet.
    unread: Vec<u8>,
    outbox: Outbox,
    closing: bool,
}

struct Channel {
    socket: TcpStream,
    /// The line end after the client's closing tag had not arrived, and is not the game's.
    line_end_may_follow: bool,
}

impl Connections {
    pub fn new(registry: Registry, dump: Option<Box<dyn Write + Send>>) -> Self {
        Self {
            registry,
            open: FxHashMap::default(),
            parked: FxHashMap::default(),
            unflushed: Vec::new(),
            lost: Vec::new(),
            lingering: Timers::default(),
            last_id: 0,
            buffer: vec![0; 8 << 10],
            dump,
        }
    }

    pub fn add(&mut self, socket: TcpStream, address: SocketAddr) -> io::Result<ConnectionId> {
        self.last_id += 1;
        let id = ConnectionId(self.last_id);
        // We batch writes ourselves. Games inherit this too, and many write field by field.
        socket.set_nodelay(true)?;
        Source::Connection(id).watch(&self.registry, &socket)?;
        let decoder = RequestDecoder::new(MAX_REQUEST_BYTES, 32);
        self.open.insert(
            id,
            Connection { socket, address, decoder, unread: Vec::new(), outbox: Outbox::default(), closing: false },
        );
        Ok(id)
    }

    /// A connection's next request. At [`Input::End`] it has been closed.
    pub fn read(&mut self, id: ConnectionId) -> Input<Request> {
        let Some(connection) = self.open.get_mut(&id) else { return Input::Idle };
        if connection.outbox.len() > CONGESTED_BYTES && !connection.closing {
            return Input::Idle;
        }
        match connection.read(&mut self.buffer) {
            Ok(Input::Item(request)) => {
                self.record(id, "<", || request.redacted().to_xml());
                Input::Item(request)
            }
            Ok(Input::End) if connection.closing && !connection.outbox.is_empty() => Input::Idle,
            Ok(Input::End) => {
                self.close(id);
                Input::End
            }
            Ok(other) => other,
            Err(error) => {
                warn!(target: "security", "closing the connection from {}: {error}", connection.address);
                let code = if matches!(error, StreamError::BadXml(_)) { Code::BadXml } else { Code::BadOptions };
                self.send(&[id], &Notice::Result { action: Action::Protocol, code, detail: Some(error.to_string()) });
                self.send(&[id], &Notice::End);
                self.close(id);
                Input::End
            }
        }
    }

    pub fn send(&mut self, to: &[ConnectionId], notice: &Notice) {
        let xml = notice.to_xml();
        for &id in to {
            self.record(id, ">", || match notice {
                Notice::ChannelToken(_) => Notice::ChannelToken(Secret::new("[hidden]")).to_xml(),
                _ => xml.clone(),
            });
            let Some(connection) = self.open.get_mut(&id).filter(|connection| !connection.closing) else { continue };
            if connection.outbox.len() > MAX_QUEUED_BYTES {
                warn!(target: "security", "dropping {}, which has left over {MAX_QUEUED_BYTES} bytes unread", connection.address);
                self.lose(id);
                continue;
            }
            if connection.outbox.is_empty() {
                self.unflushed.push(id);
            }
            connection.outbox.push(xml.as_bytes());
        }
    }

    /// Writes what was sent in this turn, and gives the connections that may be read again.
    pub fn flush_all(&mut self) -> Vec<ConnectionId> {
        let mut ids = std::mem::take(&mut self.unflushed);
        ids.retain(|&id| self.flush(id));
        ids
    }

    /// Writes what waits for one connection, and says whether that ended its congestion.
    pub fn flush(&mut self, id: ConnectionId) -> bool {
        let Some(connection) = self.open.get_mut(&id) else { return false };
        let was_congested = connection.outbox.len() > CONGESTED_BYTES;
        if connection.outbox.flush(&connection.socket).is_err() {
            self.lose(id);
            return false;
        }
        if connection.closing && connection.outbox.is_empty() {
            let _ = connection.socket.shutdown(Shutdown::Write);
        }
        was_congested && connection.outbox.len() <= CONGESTED_BYTES
    }

    pub fn take_lost(&mut self) -> Vec<ConnectionId> {
        std::mem::take(&mut self.lost)
    }

    pub fn close(&mut self, id: ConnectionId) {
        self.parked.remove(&id);
        self.flush(id);
        let Some(connection) = self.open.get_mut(&id) else { return };
        let at_end = matches!(ggz_sys::peek(&connection.socket, &mut [0]), Ok(0));
        if at_end && connection.outbox.is_empty() {
            self.open.remove(&id);
            self.lingering.cancel(id);
        } else if !std::mem::replace(&mut connection.closing, true) {
            self.lingering.set(id, Instant::now() + LINGER);
            self.flush(id);
        }
    }

    /// Ends a connection's session and stops watching it. Nothing more is read or written here.
    pub fn park(&mut self, id: ConnectionId) {
        self.send(&[id], &Notice::End);
        self.flush(id);
        let Some(Connection { socket, unread, outbox, .. }) = self.open.remove(&id) else { return };
        if outbox.is_empty() && unwatch(&self.registry, &socket).is_ok() {
            self.parked.insert(id, Channel { socket, line_end_may_follow: !unread.contains(&b'\n') });
        }
    }

    /// Gives up a parked channel, in the blocking mode that C games need.
    pub fn take_channel(&mut self, id: ConnectionId) -> Option<OwnedFd> {
        let Channel { socket, line_end_may_follow } = self.parked.remove(&id)?;
        let mut start = [0; 2];
        if line_end_may_follow && ggz_sys::peek(&socket, &mut start).is_ok() {
            let line_end = [&b"\r\n"[..], b"\n"].into_iter().find(|line_end| start.starts_with(line_end));
            let _ = line_end.map(|line_end| ggz_sys::receive(&socket, &mut start[..line_end.len()]));
        }
        socket.set_nonblocking(false).ok()?;
        Some(socket.into())
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.lingering.next()
    }

    pub fn expire(&mut self, now: Instant) {
        while let Some(id) = self.lingering.pop_due(now) {
            self.open.remove(&id);
        }
    }

    fn lose(&mut self, id: ConnectionId) {
        self.open.remove(&id);
        self.lingering.cancel(id);
        self.lost.push(id);
    }

    fn record(&mut self, id: ConnectionId, direction: &str, xml: impl FnOnce() -> String) {
        if let Some(dump) = &mut self.dump {
            let line = format!("{} {direction} {}\n", id.0, printable(&xml().replace(">\n", ">")));
            // A dump is an aid, and no reason to fail a client.
            let _ = dump.write_all(line.as_bytes());
        }
    }
}

impl Connection {
    fn read(&mut self, buffer: &mut [u8]) -> Result<Input<Request>, StreamError> {
        let held = std::mem::take(&mut self.unread);
        let mut input = &held[..];
        if input.is_empty() {
            input = match ggz_sys::receive(&self.socket, buffer) {
                Ok(0) => return Ok(Input::End),
                Ok(count) => &buffer[..count],
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(Input::Idle),
                Err(_) => return Ok(Input::End),
            };
        }
        let request = if self.closing { None } else { self.decoder.decode(&mut input)? };
        // Without a request the decoder has taken all, or the session is over and the rest is noise.
        Ok(request.map_or(Input::Again, |request| {
            self.unread = input.to_vec();
            Input::Item(request)
        }))
    }
}
