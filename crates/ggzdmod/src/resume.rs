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
    /// How many acknowledgements it takes until `ggzd` has stored the savegame's name, and when to
    /// stop waiting for them.
    storing: Option<(usize, Instant)>,
    /// Whether anyone has sent something since that name was given.
    has_heard: bool,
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
            (ToGame::StateAck, _) => {
                self.unacknowledged = self.unacknowledged.saturating_sub(1);
                self.storing = self.storing.filter(|&(owed, _)| owed > 1).map(|(owed, until)| (owed - 1, until));
            }
            (_, Some((_, orders))) => orders.push(order),
            (_, None) => return Step::Obey(order),
        }
        self.replay
            .take_if(|(count, orders)| orders.len() >= *count)
            .map_or(Step::Nothing, |(_, orders)| Step::Replay(orders))
    }

    /// Follows a new savegame's name with a state, whose acknowledgement says that it is stored.
    pub fn before_sending(&mut self, table: &mut Table, has_just_heard: bool) {
        let is_name = |message: &FromGame| matches!(message, FromGame::Savegame(name) if !name.is_empty());
        let has_name = table.state != TableState::Done && table.to_server.iter().any(is_name);
        table.to_server.extend(has_name.then_some(FromGame::State(table.state)));
        self.unacknowledged += table.to_server.iter().filter(|message| matches!(message, FromGame::State(_))).count();
        if has_name {
            (self.storing, self.has_heard) = (Some((self.unacknowledged, Instant::now() + STORED_WITHIN)), false);
        }
        self.has_heard |= has_just_heard;
    }

    /// How much longer nothing may be sent to people, since it could acknowledge a move that a
    /// restart of `ggzd` would lose.
    pub fn hold(&self) -> Option<Duration> {
        self.storing.filter(|_| self.has_heard)?.1.checked_duration_since(Instant::now())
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
