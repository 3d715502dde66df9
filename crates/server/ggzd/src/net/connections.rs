//! Clients' sockets: bytes in to requests, and notices out to bytes.

use std::io::{self, Write};
use std::net::{IpAddr, TcpStream};
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_conf::{Limit, Limits, ServerConfig};
use ggz_lobby::{Bulletin, ConnectionId, Offence, Timers};
use ggz_proto::lobby::{Action, Code, Notice, Request};
use ggz_proto::text::printable;
use log::warn;
use mio::Registry;
use mio::event::Event;
use rustc_hash::FxHashMap;
use tungstenite::protocol::frame::coding::CloseCode;

use super::codec::{Codec, Content, Decoded, Encoded, ProtocolError};
use super::inner::InnerChannels;
use super::stream::Stream;
use super::{Relays, tls};
use crate::source::{Input, Source, unwatch};

/// With this share of its queue's limit waiting for a client, its own requests wait until it has read some.
const CONGESTED_SHARE: usize = 16;
/// A client that has taken bytes this lately is slow, and not stalled.
const READING_WITHIN: Duration = Duration::from_secs(1);
/// Closing a socket with unread bytes resets it, which can destroy our last words. So a connection
/// that is closed is read until the client closes it too, or for this long.
const LINGER: Duration = Duration::from_secs(2);

pub struct Connections {
    registry: Registry,
    limits: Limits,
    keep_alive: Duration,
    pub tls: Option<tls::Config>,
    /// Boxed, since up to half of a map's slots are empty.
    open: FxHashMap<ConnectionId, Box<Connection>>,
    parked: FxHashMap<ConnectionId, ParkedChannel>,
    /// The connection that each parked inner channel is in.
    parked_inside: FxHashMap<ConnectionId, ConnectionId>,
    /// Those that were sent something in this turn of the loop.
    unflushed: Vec<ConnectionId>,
    /// Those that broke, and which the lobby has yet to be told of.
    lost: Vec<ConnectionId>,
    /// Who was refused in this turn, and why.
    refusals: Vec<(IpAddr, Offence, String)>,
    /// Whether a client that is still reading has been given more than it can keep up with.
    is_swamping: bool,
    lingering: Timers<ConnectionId>,
    /// When each WebSocket is next pinged.
    pings: Timers<ConnectionId>,
    last_id: u64,
    buffer: Vec<u8>,
    pub dump: Option<Box<dyn Write + Send>>,
}

/// What a connection brings.
pub enum Heard {
    Request(Request),
    /// Its TLS handshake is done.
    Secured,
    /// It has opened a channel inside itself, which has this id.
    Channel(ConnectionId),
}

struct Connection {
    stream: Stream,
    address: IpAddr,
    codec: Codec,
    /// None until it opens one.
    channels: Option<InnerChannels>,
    /// When it last took bytes, while more were waiting.
    took_at: Option<Instant>,
    /// Whether the lobby need not be told of a handshake any more.
    is_known_secure: bool,
    /// Whether its session is over, and it only lingers.
    closing: bool,
}

/// A connection that waits to be given to a game as it is. Any other kind waits among the [`Relays`].
struct ParkedChannel {
    socket: TcpStream,
    /// What had come after the end of its session.
    unread: Vec<u8>,
}

impl Connections {
    pub fn new(
        registry: Registry,
        config: &ServerConfig,
        tls: Option<tls::Config>,
        dump: Option<Box<dyn Write + Send>>,
    ) -> Self {
        Self {
            registry,
            limits: config.limits,
            keep_alive: config.web.keep_alive(),
            tls,
            open: FxHashMap::default(),
            parked: FxHashMap::default(),
            parked_inside: FxHashMap::default(),
            unflushed: Vec::new(),
            lost: Vec::new(),
            refusals: Vec::new(),
            is_swamping: false,
            lingering: Timers::default(),
            pings: Timers::default(),
            last_id: 0,
            buffer: vec![0; 8 << 10],
            dump,
        }
    }

    /// Connections that are open keep the limits on a message's size that they began with.
    pub fn follow(&mut self, config: &ServerConfig) {
        self.limits = config.limits;
        self.keep_alive = config.web.keep_alive();
    }

    pub fn address_of(&self, id: ConnectionId) -> Option<IpAddr> {
        Some(self.open.get(&id)?.address)
    }

    pub fn add(&mut self, socket: TcpStream, address: IpAddr) -> io::Result<ConnectionId> {
        let id = self.next_id();
        Source::Connection(id).watch(&self.registry, &socket)?;
        self.insert(id, Stream::new(socket), Codec::xml(&self.limits), address);
        Ok(id)
    }

    /// Takes over a stream whose HTTP request has been granted a WebSocket.
    pub fn add_websocket(&mut self, stream: Stream, address: IpAddr) -> io::Result<ConnectionId> {
        let id = self.next_id();
        Source::Connection(id).take_over(&self.registry, &stream)?;
        self.insert(id, stream, Codec::json(&self.limits), address);
        // The grant goes out with the greeting.
        self.unflushed.push(id);
        self.schedule_ping(id);
        Ok(id)
    }

    /// Says whether the connection had been congested, and may be no more.
    pub fn note_event(&mut self, id: ConnectionId, event: &Event) -> bool {
        let Some(connection) = self.open.get_mut(&id) else { return false };
        connection.stream.readiness.note(event);
        event.is_writable() && self.flush(id)
    }

    /// What a connection has brought next. At [`Input::End`] it has been closed.
    pub fn read(&mut self, id: ConnectionId) -> Input<Heard> {
        let Some(connection) = self.open.get_mut(&id) else { return Input::Idle };
        if connection.stream.queued() > self.limits.outgoing_queue / CONGESTED_SHARE && !connection.closing {
            return Input::Idle;
        }
        if connection.stream.is_secure() && !connection.is_known_secure {
            connection.is_known_secure = true;
            return Input::Item(Heard::Secured);
        }
        let Connection { stream, codec, channels, closing, .. } = &mut **connection;
        let backlog = stream.queued();
        // Once the session is over, the rest is noise.
        let input = if *closing {
            Ok(stream.receive(&mut self.buffer).without_item())
        } else {
            codec.read(stream, &mut self.buffer, channels.is_some())
        };
        if let (Ok(Input::Item(Decoded::ForChannel(message))), Some(channels)) = (&input, channels) {
            channels.deliver(message, stream, &self.registry);
        }
        // Reading can queue an answer of its own, to a WebSocket's ping.
        if stream.queued() > backlog {
            self.unflushed.push(id);
        }
        match input {
            Ok(Input::Item(Decoded::Request(Request::OpenChannel(number)))) if matches!(codec, Codec::Json(_)) => {
                Input::Item(Heard::Channel(self.open_inner_channel(id, number)))
            }
            Ok(Input::Item(Decoded::Request(request))) => {
                if request == Request::StartTls
                    && !stream.is_secure()
                    && let (Some(tls), Codec::Xml { unread, .. }) = (&self.tls, codec)
                {
                    // The start of the handshake may have come with the request.
                    stream.unread(&std::mem::take(unread));
                    stream.offer_tls(tls);
                }
                self.record(id, "<", || request.redacted().to_xml());
                Input::Item(Heard::Request(request))
            }
            Ok(Input::End) if connection.closing && connection.stream.queued() > 0 => Input::Idle,
            Ok(Input::End) => {
                self.close(id);
                Input::End
            }
            Ok(other) => other.without_item(),
            Err(error) => {
                self.reject(id, error);
                Input::End
            }
        }
    }

    pub fn send(&mut self, to: &[ConnectionId], notice: &Notice) {
        self.queue(to, Content::Notice(notice));
    }

    pub fn send_news(&mut self, to: &[ConnectionId], bulletins: &[Arc<Bulletin>]) {
        self.queue(to, Content::News(bulletins));
    }

    fn queue(&mut self, to: &[ConnectionId], content: Content<'_>) {
        let mut encoded = Encoded::new(content);
        for &id in to {
            if self.dump.is_some() {
                for notice in encoded.content.notices() {
                    self.record(id, ">", || notice.redacted().to_xml());
                }
            }
            let Some(connection) = self.open.get_mut(&id).filter(|connection| !connection.closing) else { continue };
            let backlog = connection.stream.queued();
            let bytes = encoded.bytes_for(&connection.codec);
            connection.stream.queue(bytes);
            if backlog == 0 {
                self.unflushed.push(id);
            } else if backlog > self.limits.outgoing_queue / 2 {
                self.relieve(id, bytes.len());
            }
        }
    }

    /// Whether the requests since the last call have swamped a slow client. Their sender should then
    /// rest, so that only a client that has stopped reading reaches the limit.
    pub fn take_swamping(&mut self) -> bool {
        std::mem::take(&mut self.is_swamping)
    }

    /// Writes what was sent in this turn, and gives the connections that may be read again.
    pub fn flush_all(&mut self) -> Vec<ConnectionId> {
        let mut ids = std::mem::take(&mut self.unflushed);
        ids.retain(|&id| self.flush(id));
        ids
    }

    /// Writes what waits for one connection, and says whether it had been congested.
    pub fn flush(&mut self, id: ConnectionId) -> bool {
        let Some(connection) = self.open.get_mut(&id) else { return false };
        let before = connection.stream.queued();
        if connection.stream.send_queued().is_err() {
            self.lose(id);
            return false;
        }
        if (1..before).contains(&connection.stream.queued()) {
            connection.took_at = Some(Instant::now());
        }
        before > self.limits.outgoing_queue / CONGESTED_SHARE
            || connection.channels.as_ref().is_some_and(|channels| channels.is_held_up(before))
    }

    pub fn take_refusals(&mut self) -> Vec<(IpAddr, Offence, String)> {
        std::mem::take(&mut self.refusals)
    }

    pub fn take_lost(&mut self) -> Vec<ConnectionId> {
        std::mem::take(&mut self.lost)
    }

    pub fn close(&mut self, id: ConnectionId) {
        self.parked.remove(&id);
        self.close_inner_channel(id);
        self.pings.cancel(id);
        if let Some(Connection { stream, codec, channels, closing: false, .. }) =
            self.open.get_mut(&id).map(Box::as_mut)
        {
            *channels = None;
            if let Codec::Json(socket) = codec {
                socket.close(stream);
            }
            stream.end();
        }
        self.flush(id);
        let Some(connection) = self.open.get_mut(&id) else { return };
        if connection.stream.is_at_end() && connection.stream.queued() == 0 {
            self.open.remove(&id);
            self.lingering.cancel(id);
        } else if !connection.closing {
            connection.closing = true;
            self.lingering.set(id, Instant::now() + LINGER);
        }
    }

    /// Ends a connection's session, and keeps it for a game.
    pub fn park(&mut self, id: ConnectionId, relays: &mut Relays) {
        self.send(&[id], &Notice::End);
        self.flush(id);
        self.pings.cancel(id);
        let Some(Connection { stream, codec, .. }) = self.open.remove(&id).map(|boxed| *boxed) else { return };
        if stream.queued() > 0 {
            return;
        }
        match codec {
            Codec::Xml { unread, .. } if !stream.is_secure() => {
                if unwatch(&self.registry, &stream).is_ok() {
                    self.parked.insert(id, ParkedChannel { socket: stream.into_socket(), unread });
                }
            }
            Codec::Xml { .. } => relays.park(id, stream, None),
            Codec::Json(socket) => relays.park(id, stream, Some(socket)),
        }
    }

    /// Gives up a parked channel, for a game.
    pub fn take_channel(&mut self, id: ConnectionId, relays: &mut Relays) -> Option<OwnedFd> {
        let taken = match self.parked.remove(&id) {
            Some(ParkedChannel { socket, unread }) => bare_channel(socket, &unread),
            None => self.connect_inner_channel(id).unwrap_or_else(|| relays.connect(id)),
        };
        taken.inspect_err(|error| warn!("cannot pass on a channel: {error}")).ok()
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.lingering.next().into_iter().chain(self.pings.next()).min()
    }

    pub fn expire(&mut self, now: Instant) {
        while let Some(id) = self.lingering.pop_due(now) {
            self.open.remove(&id);
        }
        while let Some(id) = self.pings.pop_due(now) {
            if let Some(Connection { stream, codec: Codec::Json(socket), .. }) = self.open.get_mut(&id).map(Box::as_mut)
            {
                socket.ping(stream);
                self.unflushed.push(id);
                self.schedule_ping(id);
            }
        }
    }

    pub fn say_going_away(&mut self) {
        for connection in self.open.values_mut() {
            if let Codec::Json(socket) = &mut connection.codec {
                socket.go_away(&mut connection.stream);
            }
        }
    }

    pub fn count(&self) -> usize {
        self.open.values().filter(|connection| !connection.closing).count()
    }

    /// Drops every connection, as a node's term ends.
    pub fn abandon_all(&mut self) {
        self.say_going_away();
        self.open.clear();
        self.parked.clear();
        self.parked_inside.clear();
        self.lost.clear();
    }

    fn schedule_ping(&mut self, id: ConnectionId) {
        if !self.keep_alive.is_zero() {
            self.pings.set(id, Instant::now() + self.keep_alive);
        }
    }

    fn next_id(&mut self) -> ConnectionId {
        self.last_id += 1;
        ConnectionId(self.last_id)
    }

    fn insert(&mut self, id: ConnectionId, stream: Stream, codec: Codec, address: IpAddr) {
        // Behind a proxy, TLS on the last hop says nothing of the client.
        let is_known_secure = stream.is_secure();
        let connection =
            Connection { stream, address, codec, channels: None, took_at: None, is_known_secure, closing: false };
        self.open.insert(id, connection.into());
    }

    /// Deals with a queue that is over half full. The `latest` bytes do not count against the limit,
    /// so that any one list can be sent.
    fn relieve(&mut self, id: ConnectionId, latest: usize) {
        self.flush(id);
        self.unflushed.push(id);
        let Some(connection) = self.open.get(&id) else { return };
        let most = self.limits.outgoing_queue;
        if connection.stream.queued() > most + latest {
            let words = format!("it has left over {most} bytes unread ({})", Limit::OutgoingQueue);
            self.refusals.push((connection.address, Offence::Limit(Limit::OutgoingQueue), words));
            self.lose(id);
        } else if connection.stream.queued() > most / 2 {
            self.is_swamping |= connection.took_at.is_some_and(|at| at.elapsed() < READING_WITHIN);
        }
    }

    fn reject(&mut self, id: ConnectionId, ProtocolError { code, detail, limit }: ProtocolError) {
        if let Some(connection) = self.open.get_mut(&id) {
            let cause = if code == Code::BadXml || limit.is_some() { &detail } else { "its JSON is no request" };
            self.refusals.push((connection.address, limit.map_or(Offence::Protocol, Offence::Limit), cause.to_owned()));
            if let Codec::Json(socket) = &mut connection.codec {
                socket.blame(CloseCode::Policy);
            }
        }
        self.send(&[id], &Notice::Result { action: Action::Protocol, code, detail: Some(detail) });
        self.send(&[id], &Notice::End);
        self.close(id);
    }

    fn lose(&mut self, id: ConnectionId) {
        self.open.remove(&id);
        self.lingering.cancel(id);
        self.pings.cancel(id);
        self.lost.push(id);
    }

    /// Adds a message to the dump of the protocol, if the operator has asked for one.
    fn record(&mut self, id: ConnectionId, direction: &str, xml: impl FnOnce() -> String) {
        if let Some(dump) = &mut self.dump {
            let line = format!("{} {direction} {}\n", id.0, printable(&xml().replace(">\n", ">")));
            // A dump is an aid, and no reason to fail a client.
            let _ = dump.write_all(line.as_bytes());
        }
    }
}

/// The channels inside connections.
impl Connections {
    pub fn note_inner_event(&mut self, owner: ConnectionId, event: &Event) {
        if let Some(channels) = self.open.get_mut(&owner).and_then(|connection| connection.channels.as_mut()) {
            channels.note_event(event);
        }
    }

    /// Says whether there may be more.
    pub fn pump_inner_channels(&mut self, owner: ConnectionId) -> bool {
        let Some(Connection { stream, channels: Some(channels), .. }) = self.open.get_mut(&owner).map(Box::as_mut)
        else {
            return false;
        };
        let backlog = stream.queued();
        let has_more = channels.pump(stream, &mut self.buffer, &self.registry);
        if stream.queued() > backlog {
            self.unflushed.push(owner);
        }
        has_more
    }

    fn open_inner_channel(&mut self, owner: ConnectionId, number: u8) -> ConnectionId {
        let id = self.next_id();
        if let Some(connection) = self.open.get_mut(&owner) {
            connection.channels.get_or_insert_default().open(number, id);
            self.parked_inside.insert(id, owner);
        }
        id
    }

    fn connect_inner_channel(&mut self, id: ConnectionId) -> Option<io::Result<OwnedFd>> {
        let owner = *self.parked_inside.get(&id)?;
        let channels = self.open.get_mut(&owner).and_then(|connection| connection.channels.as_mut());
        let connected = channels.map(|channels| channels.connect(id, owner, &self.registry));
        if !matches!(connected, Some(Ok(_))) {
            self.close_inner_channel(id);
        }
        self.parked_inside.remove(&id);
        connected
    }

    fn close_inner_channel(&mut self, id: ConnectionId) {
        if let Some(owner) = self.parked_inside.remove(&id)
            && let Some(Connection { stream, channels: Some(channels), .. }) =
                self.open.get_mut(&owner).map(Box::as_mut)
        {
            channels.close(id, stream);
            self.unflushed.push(owner);
        }
    }
}

/// A socket in the blocking mode that C games need. The line end after the client's closing tag is
/// not the game's, and may have come after what is `unread`.
fn bare_channel(socket: TcpStream, unread: &[u8]) -> io::Result<OwnedFd> {
    let mut start = [0; 2];
    if !unread.contains(&b'\n') && ggz_sys::peek(&socket, &mut start).is_ok() {
        let line_end = [&b"\r\n"[..], b"\n"].into_iter().find(|line_end| start.starts_with(line_end));
        if let Some(line_end) = line_end {
            // If the socket has just broken, the game will find that out itself.
            let _ = ggz_sys::receive(&socket, &mut start[..line_end.len()]);
        }
    }
    socket.set_nonblocking(false)?;
    Ok(socket.into())
}
