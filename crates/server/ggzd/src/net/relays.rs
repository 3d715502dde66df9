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

/// Each way says whether anything has moved, in which case there may be more.
impl Relay {
    fn pump_to_game(&mut self, buffer: &mut [u8]) -> bool {
        let has_read = self.read_client(buffer);
        let before = self.to_game.len();
        if self.to_game.flush(&self.game).is_err() {
            // The game has closed its end, and reading it will show that.
            self.to_game = Outbox::default();
        }
        has_read || self.to_game.len() < before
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
        if self.client_has_ended || self.to_game.len() >= WINDOW_BYTES {
            return false;
        }
        let input = match &mut self.websocket {
            // Pings would otherwise make answers without end.
            Some(_) if self.client.queued() >= 2 * WINDOW_BYTES => Input::Idle,
            Some(socket) => {
                let input = socket.read(&mut self.client).unwrap_or(Input::End);
                input.map(|message| self.to_game.push(&message.into_data()))
            }
            None => self.client.receive(buffer).map(|count| self.to_game.push(&buffer[..count])),
        };
        self.client_has_ended = matches!(input, Input::End);
        !matches!(input, Input::Idle)
    }

    fn read_game(&mut self, buffer: &mut [u8]) -> bool {
        if self.game_has_ended || self.client.queued() >= WINDOW_BYTES {
            return false;
        }
        match ggz_sys::receive(&self.game, buffer) {
            Ok(count @ 1..) if self.websocket.is_some() => {
                self.client.queue(&websocket::frame(Data::Binary, buffer[..count].to_vec()));
            }
            Ok(count @ 1..) => self.client.queue(&buffer[..count]),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return false,
            Ok(0) | Err(_) => {
                self.game_has_ended = true;
                if self.websocket.is_some() {
                    self.client.queue(&websocket::close_frame());
                }
                self.client.end();
            }
        }
        true
    }
}
