//! What it takes for a table to outlast a crash of its process, or of `ggzd`.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::fd::OwnedFd;
use std::time::{Duration, Instant};

use ggz_proto::control::{FromGame, ToGame};

use crate::channel::Channel;
use crate::{Table, TableState};

/// A game whose savegame cannot be stored is better played on than stopped.
const STORED_WITHIN: Duration = Duration::from_secs(3);

/// A message from `ggzd`, with its channel.
pub(crate) type Order = (ToGame, Option<OwnedFd>);

#[derive(Debug, Default)]
pub(crate) struct Resume {
    /// How many messages a replay has, and those that have come.
    replay: Option<(usize, Vec<Order>)>,
    /// What the last process owed each person's channel, by their name.
    pub unsent: BTreeMap<String, Vec<u8>>,
    unacknowledged: usize,
    /// How many acknowledgements it takes until `ggzd` has stored the savegame's name or the result,
    /// and when to stop waiting for them.
    storing: Option<(usize, Instant)>,
    /// Whether anyone has sent something, or there is a result. Until then nobody has anything to lose.
    pub has_stakes: bool,
    /// The state that `ggzd` was last told.
    state: TableState,
}

/// What to do about a message from `ggzd`.
pub(crate) enum Step {
    Nothing,
    Obey(Order),
    /// These tell who was at the table before the crash.
    Replay(Vec<Order>),
}

impl Resume {
    pub fn hear(&mut self, order: Order) -> Step {
        match (&order.0, &mut self.replay) {
            (ToGame::Unsent(piece), _) => piece.add_to(self.unsent.entry(piece.name.clone()).or_default()),
            (ToGame::Replay(count), _) => self.replay = Some((*count, Vec::new())),
            (ToGame::StateAck, _) => self.note_acknowledgement(),
            (_, Some((_, orders))) => orders.push(order),
            (_, None) => return Step::Obey(order),
        }
        self.replay
            .take_if(|(count, orders)| orders.len() >= *count)
            .map_or(Step::Nothing, |(_, orders)| Step::Replay(orders))
    }

    pub fn note_acknowledgement(&mut self) {
        self.unacknowledged = self.unacknowledged.saturating_sub(1);
        self.storing = self.storing.filter(|&(owed, _)| owed > 1).map(|(owed, until)| (owed - 1, until));
    }

    /// Follows a new savegame's name, or the result that `ends_savegame`, with a state, whose
    /// acknowledgement says that it is stored.
    pub fn before_sending(&mut self, to_server: &mut Vec<FromGame>, ends_savegame: bool) {
        let (mut must_store, mut is_unconfirmed) = (false, false);
        for message in to_server.iter() {
            match message {
                FromGame::State(state) => {
                    (self.state, is_unconfirmed) = (*state, false);
                    self.unacknowledged += 1;
                }
                FromGame::Savegame(name) if !name.is_empty() => (must_store, is_unconfirmed) = (true, true),
                FromGame::Report(_) if ends_savegame => (must_store, is_unconfirmed) = (true, true),
                _ => {}
            }
        }
        if is_unconfirmed && self.state != TableState::Created {
            to_server.push(FromGame::State(self.state));
            self.unacknowledged += 1;
        }
        if must_store && self.unacknowledged > 0 {
            self.storing = Some((self.unacknowledged, Instant::now() + STORED_WITHIN));
        }
        self.has_stakes |= ends_savegame;
    }

    /// How much longer nothing may be sent to people, since it could acknowledge a move or a result
    /// that a restart of `ggzd` would lose.
    pub fn hold(&self) -> Option<Duration> {
        self.storing.filter(|_| self.has_stakes)?.1.checked_duration_since(Instant::now())
    }
}

/// Stands for who is where, on which connection.
pub(crate) fn company(table: &Table, channels: &BTreeMap<u64, Channel>) -> u64 {
    let mut hasher = DefaultHasher::new();
    table.seats.iter().for_each(|seat| seat.code().hash(&mut hasher));
    for (place, person) in &table.people {
        (place, channels.get(&person.id).map(|channel| channel.inode)).hash(&mut hasher);
    }
    hasher.finish()
}
