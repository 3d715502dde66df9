//! Channels that a game could not read itself. It gets one end of a socket pair instead.
//!
//! Such a channel is here from when it is parked, since a WebSocket must be answered and kept alive meanwhile.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use ggz_lobby::{ConnectionId, Timers};
use log::warn;
use mio::Registry;
use mio::event::Event;
use rustc_hash::FxHashMap;
use tungstenite::protocol::frame::coding::Data;

use super::stream::Stream;
use super::websocket::{self, WebSocket};
use crate::source::{Input, Source};
use crate::watched::LocalSocket;

/// With this much waiting for one side, the other is not read.
const WINDOW_BYTES: usize = 64 << 10;
/// A client that takes nothing for this long has stopped reading.
const STALLED_AFTER: Duration = Duration::from_secs(60);
/// How long the other side has to take the last bytes of one that has closed.
const LINGER: Duration = Duration::from_secs(2);

pub struct Relays {
    registry: Registry,
    relays: FxHashMap<ConnectionId, Box<Relay>>,
    deadlines: Timers<ConnectionId>,
    pub keep_alive: Duration,
    /// When each WebSocket is next pinged.
    pings: Timers<ConnectionId>,
    buffer: Vec<u8>,
}

struct Relay {
    client: Stream,
    /// Present if the game's bytes travel in its binary messages.
    websocket: Option<Box<WebSocket>>,
    /// None while the channel is parked.
    game: Option<LocalSocket>,
    /// What the client has sent meanwhile.
    early: Vec<u8>,
    client_has_ended: bool,
    game_has_ended: bool,
}

impl Relays {
    pub fn new(registry: Registry, keep_alive: Duration) -> Self {
        let (relays, deadlines, pings) = Default::default();
        Self { registry, relays, deadlines, keep_alive, pings, buffer: vec![0; 16 << 10] }
    }

    pub fn park(&mut self, id: ConnectionId, client: Stream, websocket: Option<Box<WebSocket>>) {
        if let Err(error) = Source::Relay(id).take_over(&self.registry, &client) {
            warn!("cannot keep a channel: {error}");
            return;
        }
        if websocket.is_some() {
            self.schedule_ping(id);
        }
        let relay =
            Relay { client, websocket, game: None, early: Vec::new(), client_has_ended: false, game_has_ended: false };
        self.relays.insert(id, relay.into());
    }

    /// Gives the game's end of a parked channel. If its client has gone, the game finds it closed.
    pub fn connect(&mut self, id: ConnectionId) -> io::Result<OwnedFd> {
        let connected = UnixStream::pair().and_then(|(game, its_end)| {
            if let Some(relay) = self.relays.get_mut(&id) {
                let mut game = LocalSocket::new(game, Source::RelayGame(id), &self.registry)?;
                game.outbox.push(&std::mem::take(&mut relay.early));
                game.flush(&self.registry)?;
                relay.game = Some(game);
            }
            Ok(its_end.into())
        });
        connected.inspect_err(|_| self.close_parked(id))
    }

    pub fn close_parked(&mut self, id: ConnectionId) {
        if let Some(relay) = self.relays.get_mut(&id) {
            relay.end_client();
            relay.pump_to_client(&mut self.buffer);
            self.remove(id);
        }
    }

    pub fn say_going_away(&mut self) {
        for Relay { websocket, client, .. } in self.relays.values_mut().map(Box::as_mut) {
            if let Some(socket) = websocket {
                socket.go_away(client);
            }
        }
    }

    /// Drops every channel, as a node's term ends.
    pub fn abandon_all(&mut self) {
        self.say_going_away();
        self.relays.clear();
    }

    pub fn note_client_event(&mut self, id: ConnectionId, event: &Event) {
        if let Some(relay) = self.relays.get_mut(&id) {
            relay.client.readiness.note(event);
        }
    }

    pub fn note_game_event(&mut self, id: ConnectionId, event: &Event) {
        if let Some(game) = self.relays.get_mut(&id).and_then(|relay| relay.game.as_mut()) {
            game.readiness.note(event);
        }
    }

    /// Passes some bytes each way, and says whether there may be more.
    pub fn pump(&mut self, id: ConnectionId) -> bool {
        let Some(relay) = self.relays.get_mut(&id) else { return false };
        let has_moved = relay.pump_to_game(&mut self.buffer, &self.registry) | relay.pump_to_client(&mut self.buffer);
        if relay.client_has_ended && relay.game.as_ref().is_none_or(|game| game.outbox.is_empty()) {
            self.remove(id);
        } else if relay.client_has_ended || relay.game_has_ended {
            self.deadlines.set_if_unset(id, Instant::now() + LINGER);
        } else if relay.client.queued() >= WINDOW_BYTES {
            self.deadlines.set_if_unset(id, Instant::now() + STALLED_AFTER);
        } else {
            self.deadlines.cancel(id);
        }
        has_moved
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.deadlines.next().into_iter().chain(self.pings.next()).min()
    }

    pub fn expire(&mut self, now: Instant) {
        while let Some(id) = self.deadlines.pop_due(now) {
            self.remove(id);
        }
        while let Some(id) = self.pings.pop_due(now) {
            if let Some(Relay { websocket: Some(socket), client, .. }) = self.relays.get_mut(&id).map(Box::as_mut) {
                socket.ping(client);
                // If the client has gone, its socket's next event says so.
                let _ = client.send_queued();
                self.schedule_ping(id);
            }
        }
    }

    fn schedule_ping(&mut self, id: ConnectionId) {
        if !self.keep_alive.is_zero() {
            self.pings.set(id, Instant::now() + self.keep_alive);
        }
    }

    fn remove(&mut self, id: ConnectionId) {
        self.pings.cancel(id);
        self.relays.remove(&id);
        self.deadlines.cancel(id);
    }
}

/// Each way says whether anything has moved, in which case there may be more.
impl Relay {
    fn pump_to_game(&mut self, buffer: &mut [u8], registry: &Registry) -> bool {
        let has_read = self.read_client(buffer);
        let Some(game) = &mut self.game else { return has_read };
        let before = game.outbox.len();
        // It fails if the game has closed its end, and reading it will show that.
        let _ = game.flush(registry);
        has_read || game.outbox.len() < before
    }

    fn pump_to_client(&mut self, buffer: &mut [u8]) -> bool {
        let has_read = self.read_game(buffer);
        let before = self.client.queued();
        if self.client.send_queued().is_err() {
            self.client_has_ended = true;
        }
        has_read || self.client.queued() < before
    }

    fn read_client(&mut self, buffer: &mut [u8]) -> bool {
        let waiting = self.game.as_ref().map_or(self.early.len(), |game| game.outbox.len());
        if self.client_has_ended || waiting >= WINDOW_BYTES {
            return false;
        }
        let mut pass_on = |bytes: &[u8]| match &mut self.game {
            Some(game) => game.outbox.push(bytes),
            None => self.early.extend(bytes),
        };
        let input = match &mut self.websocket {
            // Pings would otherwise make answers without end.
            Some(_) if self.client.queued() >= 2 * WINDOW_BYTES => Input::Idle,
            Some(socket) => {
                let input = socket.read(&mut self.client).unwrap_or(Input::End);
                input.map(|message| pass_on(&message.into_data()))
            }
            None => self.client.receive(buffer).map(|count| pass_on(&buffer[..count])),
        };
        if matches!(input, Input::End) {
            self.client_has_ended = true;
            self.end_client();
        }
        !matches!(input, Input::Idle)
    }

    fn read_game(&mut self, buffer: &mut [u8]) -> bool {
        let Some(game) = &mut self.game else { return false };
        if self.game_has_ended || self.client_has_ended || self.client.queued() >= WINDOW_BYTES {
            return false;
        }
        match game.receive(buffer) {
            Input::Item(count) if self.websocket.is_some() => {
                self.client.queue(&websocket::frame(Data::Binary, buffer[..count].to_vec()));
            }
            Input::Item(count) => self.client.queue(&buffer[..count]),
            Input::Idle | Input::Again => return false,
            Input::End => {
                self.game_has_ended = true;
                self.end_client();
            }
        }
        true
    }

    fn end_client(&mut self) {
        if let Some(socket) = &mut self.websocket {
            socket.close(&mut self.client);
        }
        self.client.end();
    }
}
