//! What a table leaves for the process that wakes it. Nothing here does I/O.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::durability::SavesSoFar;
use crate::fair_play::FairPlay;
use crate::session::Session;
use crate::table::Person;
use crate::wire::DecodeError;
use crate::{Game, Place, Seat, Table, TableState};

/// A table with nothing on its way in or out. `ggzd` holds it in memory, so it is never read after a restart.
#[derive(Serialize, Deserialize)]
pub(crate) struct Memento {
    game: String,
    is_playing: bool,
    /// Each seat's code and name.
    seats: Vec<(i32, String)>,
    size: usize,
    spectators: BTreeMap<usize, String>,
    fair_play: FairPlay,
    timers: BTreeMap<u32, Duration>,
    pub now: Duration,
    pub saves: SavesSoFar,
    /// The game's own.
    note: String,
}

impl Table {
    /// Whether a memento would hold all of it.
    pub(crate) fn is_at_rest(&self) -> bool {
        let is_at_rest = |person: &Person| {
            person.to_send.is_empty() && person.received.pending().is_empty() && person.data.is_none()
        };
        matches!(self.state, TableState::Waiting | TableState::Playing)
            && self.thinking.to_start.is_none()
            && self.people.values().all(is_at_rest)
    }

    pub(crate) fn memento(&self, note: String) -> Memento {
        Memento {
            game: self.game.clone(),
            is_playing: self.state == TableState::Playing,
            seats: self.seats.iter().map(|seat| (seat.code(), seat.name().to_owned())).collect(),
            size: self.size,
            spectators: self.spectators().map(|(number, name)| (number, name.to_owned())).collect(),
            fair_play: self.fair_play.clone(),
            timers: self.timers.clone(),
            now: self.now,
            saves: self.saves.so_far(),
            note,
        }
    }
}

impl<G: Game> Session<G> {
    /// Makes a table that has not been launched what it was. Its savegame and its time have been set.
    pub fn wake(&mut self, memento: Memento) -> Result<(), DecodeError> {
        let Memento { game, is_playing, seats, size, spectators, fair_play, timers, saves, note, now: _ } = memento;
        for (number, (code, name)) in seats.into_iter().enumerate() {
            let seat = Seat::from_code(code, name)?;
            self.replace_person(Place::Seat(number), seat.is_player().then(|| seat.name().to_owned()));
            self.table.replace_seat(number, seat);
        }
        for (number, name) in spectators {
            self.replace_person(Place::Spectator(number), Some(name));
        }
        let table = &mut self.table;
        table.state = if is_playing { TableState::Playing } else { TableState::Waiting };
        (table.game, table.size, table.fair_play, table.timers) = (game, size, fair_play, timers);
        table.saves.go_on_from(saves);
        // `ggzd` knows what a new process would say of itself.
        table.to_server.clear();
        self.call(|game, table| game.on_wake(table, &note)).map_err(DecodeError::Invalid)
    }
}
