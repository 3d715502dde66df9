//! What keeps a table's people connected while its game is started again after a crash.
//!
//! The lobby's `durability` module decides that a game is restarted, and from which savegame. The
//! lobby has no sockets, so the copies of the channels that the next process needs are kept here.

use std::collections::BTreeMap;
use std::os::fd::OwnedFd;
use std::sync::Arc;

use ggz_proto::Place;
use ggz_proto::control::{FromGame, ToGame, Unsent};

/// Far above any one message.
const MAX_UNSENT_BYTES: usize = 2 << 20;

/// A channel's socket. It is shared and not duplicated, so that keeping one never needs a descriptor more.
pub type SharedSocket = Arc<OwnedFd>;

#[derive(Default)]
pub struct CrashRecovery {
    channels: BTreeMap<Place, KeptChannel>,
    /// Whether the game has said that it understands REPLAY.
    understands_replay: bool,
}

struct KeptChannel {
    name: String,
    socket: SharedSocket,
    /// The rest of a message whose start the game has written.
    unsent: Vec<u8>,
}

impl CrashRecovery {
    /// Any other game takes the people who follow a REPLAY for ones who join, and must not be sent it.
    pub fn understands_replay(&self) -> bool {
        self.understands_replay
    }

    /// Follows who comes, moves and goes. It gives the socket that goes with `message`: the `new` one,
    /// or else the one that the same place had.
    pub fn note_to_game(&mut self, message: &ToGame, new: Option<SharedSocket>) -> Option<SharedSocket> {
        let (place, name) = match message {
            ToGame::Seat(number, seat) => (Place::Seat(*number), seat.name()),
            ToGame::Spectator(number, name) => (Place::Spectator(*number), name.as_deref().unwrap_or_default()),
            ToGame::Reseat { from, to } => {
                if let Some(moved) = self.channels.remove(from) {
                    self.channels.insert(*to, moved);
                }
                return None;
            }
            _ => return None,
        };
        if let Some(socket) = new {
            self.channels.insert(place, KeptChannel { name: name.to_owned(), socket, unsent: Vec::new() });
        } else if !message.carries_channel() {
            self.channels.remove(&place);
        }
        self.channels.get(&place).map(|kept| Arc::clone(&kept.socket))
    }

    pub fn note_from_game(&mut self, message: &FromGame) {
        match message {
            FromGame::KnowsResume => self.understands_replay = true,
            FromGame::Unsent(piece) => self.note_unsent(piece),
            _ => {}
        }
    }

    /// The sockets of those of `places` that have one.
    pub fn channels_at(&self, places: &[Place]) -> Vec<(Place, SharedSocket)> {
        let wanted = self.channels.iter().filter(|(place, _)| places.contains(place));
        wanted.map(|(&place, kept)| (place, Arc::clone(&kept.socket))).collect()
    }

    /// What the next process must write first, so that no client is left with half a message.
    pub fn unsent(&self) -> Vec<Unsent> {
        let interrupted = self.channels.values().filter(|kept| !kept.unsent.is_empty());
        interrupted.flat_map(|kept| Unsent::pieces(&kept.name, &kept.unsent)).collect()
    }

    fn note_unsent(&mut self, piece: &Unsent) {
        if let Some(kept) = self.channels.values_mut().find(|kept| kept.name == piece.name) {
            piece.add_to(&mut kept.unsent);
            kept.unsent.truncate(MAX_UNSENT_BYTES);
        }
    }
}
