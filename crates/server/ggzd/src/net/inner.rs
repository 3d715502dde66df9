//! Channels inside a lobby connection's WebSocket, which so is the only one that a browser needs.
//!
//! A binary message starts with its channel's number. One with nothing after that closes the channel.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use ggz_lobby::ConnectionId;
use mio::Registry;
use mio::event::Event;
use tungstenite::protocol::frame::coding::Data;

use super::stream::Stream;
use super::websocket;
use crate::source::{Input, Source};
use crate::watched::LocalSocket;

/// With this much waiting for the client, its games are not read. A game that leaves as much unread loses
/// its channel, since the connection must go on.
const WINDOW_BYTES: usize = 64 << 10;

#[derive(Default)]
pub struct InnerChannels(Vec<Channel>);

struct Channel {
    number: u8,
    /// What the lobby calls it.
    id: ConnectionId,
    /// None while the channel is parked.
    game: Option<LocalSocket>,
}

impl InnerChannels {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A channel that had the number is closed.
    pub fn open(&mut self, number: u8, id: ConnectionId) {
        self.0.retain(|channel| channel.number != number);
        self.0.reserve_exact(1);
        self.0.push(Channel { number, id, game: None });
    }

    /// Gives the game's end of a parked channel. If its client has closed it, the game finds it closed.
    pub fn connect(&mut self, id: ConnectionId, owner: ConnectionId, registry: &Registry) -> io::Result<OwnedFd> {
        let (game, its_end) = UnixStream::pair()?;
        if let Some(channel) = self.0.iter_mut().find(|channel| channel.id == id) {
            channel.game = Some(LocalSocket::new(game, Source::InnerChannels(owner), registry)?);
        }
        Ok(its_end.into())
    }

    pub fn close(&mut self, id: ConnectionId, client: &mut Stream) {
        if let Some(at) = self.0.iter().position(|channel| channel.id == id) {
            client.queue(&message(self.0.swap_remove(at).number, &[]));
        }
    }

    pub fn note_event(&mut self, event: &Event) {
        for game in self.0.iter_mut().filter_map(|channel| channel.game.as_mut()) {
            game.readiness.note(event);
        }
    }

    /// Takes a client's binary message. What comes for a channel that no game has is dropped.
    pub fn deliver(&mut self, message: &[u8], client: &mut Stream, registry: &Registry) {
        let Some((&number, bytes)) = message.split_first() else { return };
        let Some(at) = self.0.iter().position(|channel| channel.number == number) else { return };
        if bytes.is_empty() {
            self.0.swap_remove(at);
        } else if let Channel { id, game: Some(game), .. } = &mut self.0[at] {
            if game.outbox.len() >= WINDOW_BYTES {
                let id = *id;
                return self.close(id, client);
            }
            game.outbox.push(bytes);
            // It fails if the game has closed its end, and reading it will show that.
            let _ = game.flush(registry);
        }
    }

    /// Passes on what waits in each direction, and says whether there may be more.
    pub fn pump(&mut self, client: &mut Stream, buffer: &mut [u8], registry: &Registry) -> bool {
        let mut has_read = false;
        self.0.retain_mut(|Channel { number, game, .. }| {
            let Some(game) = game else { return true };
            // As above.
            let _ = game.flush(registry);
            let input = if client.queued() < WINDOW_BYTES { game.receive(buffer) } else { Input::Idle };
            match input {
                Input::Item(count) => {
                    has_read = true;
                    client.queue(&message(*number, &buffer[..count]));
                }
                Input::End => client.queue(&message(*number, &[])),
                Input::Idle | Input::Again => {}
            }
            !matches!(input, Input::End)
        });
        has_read
    }

    /// Whether so much waits for a client that its games may have been left unread.
    pub fn is_held_up(&self, queued: usize) -> bool {
        !self.is_empty() && queued >= WINDOW_BYTES
    }
}

fn message(number: u8, bytes: &[u8]) -> Vec<u8> {
    websocket::frame(Data::Binary, [&[number], bytes].concat())
}
