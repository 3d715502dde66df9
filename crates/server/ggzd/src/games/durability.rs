//! Copies of a table's channels, which keep its people connected while its game is started again.

use std::collections::BTreeMap;
use std::os::fd::OwnedFd;
use std::sync::Arc;

use ggz_proto::Place;
use ggz_proto::control::{ToGame, Unsent};

/// Far above any one message.
const MAX_UNSENT_BYTES: usize = 2 << 20;

/// Shared and not duplicated, so that keeping one never needs a descriptor more.
pub type Channel = Arc<OwnedFd>;

#[derive(Default)]
pub struct KeptChannels(BTreeMap<Place, Kept>);

struct Kept {
    name: String,
    socket: Channel,
    /// The rest of a message whose start the game has written.
    unsent: Vec<u8>,
}

impl KeptChannels {
    /// Follows who comes, moves and goes. It gives the descriptor for `message`: the `new` one, or
    /// else the one that the same place had.
    pub fn follow(&mut self, message: &ToGame, new: Option<Channel>) -> Option<Channel> {
        let (place, name) = match message {
            ToGame::Seat(number, seat) => (Place::Seat(*number), seat.name()),
            ToGame::Spectator(number, name) => (Place::Spectator(*number), name.as_deref().unwrap_or_default()),
            ToGame::Reseat { from, to } => {
                let moved = self.0.remove(from);
                self.0.extend(moved.map(|kept| (*to, kept)));
                return None;
            }
            _ => return None,
        };
        let old = self.0.remove(&place).filter(|_| message.carries_channel());
        let new = new.map(|socket| Kept { name: name.to_owned(), socket, unsent: Vec::new() });
        new.or(old).map(|kept| self.0.entry(place).or_insert(kept).socket.clone())
    }

    pub fn note_unsent(&mut self, piece: &Unsent) {
        if let Some(kept) = self.0.values_mut().find(|kept| kept.name == piece.name) {
            piece.add_to(&mut kept.unsent);
            kept.unsent.truncate(MAX_UNSENT_BYTES);
        }
    }

    pub fn unsent(&self) -> impl Iterator<Item = Unsent> {
        self.0.values().filter(|kept| !kept.unsent.is_empty()).flat_map(|kept| Unsent::pieces(&kept.name, &kept.unsent))
    }
}
