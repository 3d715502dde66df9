//! Channels that a game could not read itself. It gets one end of a socket pair instead.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use ggz_lobby::{ConnectionId, Timers};
use ggz_sys::Outbox;
use mio::Registry;
use rustc_hash::FxHashMap;
use tungstenite::protocol::frame::coding::Data;

use super::stream::Stream;
use super::websocket::{self, WebSocket};
use crate::source::{Input, Source};

/// With this much waiting for one side, the other is not read.
const WINDOW_BYTES: usize = 64 << 10;
/// A client that takes nothing for this long has stopped reading.
const STALLED_AFTER: Duration = Duration::from_secs(60);
/// How long the other side has to take the last bytes of one that has closed.
const LINGER: Duration = Duration::from_secs(2);

pub struct Relays {
    registry: Registry,
    relays: FxHashMap<ConnectionId, Relay>,
    deadlines: Timers<ConnectionId>,
    buffer: Vec<u8>,
}

struct Relay {
    client: Stream,
    /// Present if the game's bytes travel in its binary messages.
    websocket: Option<Box<WebSocket>>,
    game: UnixStream,
    to_game: Outbox,
    client_has_ended: bool,
    game_has_ended: bool,
}

impl Relays {
    pub fn new(registry: Registry) -> Self {
        Self { registry, relays: FxHashMap::default(), deadlines: Timers::default(), buffer: vec![0; 16 << 10] }
    }

    /// Gives the game's end.
    pub fn add(&mut self, id: ConnectionId, client: Stream, websocket: Option<Box<WebSocket>>) -> io::Result<OwnedFd> {
        let (game, its_end) = UnixStream::pair()?;
        Source::Relay(id).watch(&self.registry, &client)?;
        Source::Relay(id).watch(&self.registry, &game)?;
        self.relays.insert(
            id,
            Relay {
                client,
                websocket,
                game,
                to_game: Outbox::default(),
                client_has_ended: false,
                game_has_ended: false,
            },
        );
        Ok(its_end.into())
    }

    /// Passes some bytes each way, and says whether there may be more.
    pub fn pump(&mut self, id: ConnectionId) -> bool {
        let Some(relay) = self.relays.get_mut(&id) else { return false };
        let has_moved = relay.pump_to_game(&mut self.buffer) | relay.pump_to_client(&mut self.buffer);
        if relay.client_has_ended && relay.to_game.is_empty() {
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
        self.deadlines.next()
    }

    pub fn expire(&mut self, now: Instant) {
        while let Some(id) = self.deadlines.pop_due(now) {
            self.remove(id);
        }
    }

    fn remove(&mut self, id: ConnectionId) {
        self.relays.remove(&id);
        self.deadlines.cancel(id);
    }
}

impl Relay {
    fn pump_to_game(&mut self, buffer: &mut [u8]) -> bool {
        let input = match &mut self.websocket {
            _ if self.client_has_ended || self.to_game.len() >= WINDOW_BYTES => Input::Idle,
            // Pings would otherwise make answers without end.
            Some(_) if self.client.queued() >= 2 * WINDOW_BYTES => Input::Idle,
            Some(socket) => socket
                .read(&mut self.client)
                .unwrap_or(Input::End)
                .map(|message| self.to_game.push(&message.into_data())),
            None => self.client.receive(buffer).map(|count| self.to_game.push(&buffer[..count])),
        };
        self.client_has_ended |= matches!(input, Input::End);
        let before = self.to_game.len();
        if self.to_game.flush(&self.game).is_err() {
            self.to_game = Outbox::default();
        }
        !matches!(input, Input::Idle) || self.to_game.len() < before
    }

    fn pump_to_client(&mut self, buffer: &mut [u8]) -> bool {
        let is_read = !self.game_has_ended && self.client.queued() < WINDOW_BYTES;
        let mut has_moved = is_read;
        match is_read.then(|| ggz_sys::receive(&self.game, buffer)) {
            Some(Ok(count @ 1..)) if self.websocket.is_some() => {
                self.client.queue(&websocket::frame(Data::Binary, buffer[..count].to_vec()))
            }
            Some(Ok(count @ 1..)) => self.client.queue(&buffer[..count]),
            Some(Err(error)) if error.kind() == io::ErrorKind::WouldBlock => has_moved = false,
            Some(_) => {
                self.game_has_ended = true;
                self.websocket.iter().for_each(|_| self.client.queue(&websocket::close_frame()));
                self.client.end();
            }
            None => {}
        }
        let before = self.client.queued();
        self.client_has_ended |= self.client.send_queued().is_err();
        has_moved || self.client.queued() < before
    }
}
