//! Tables: their launch and their end, their seats, their hosts, and what their games say.

mod edits;
mod ending;
mod game;
mod host;
mod launch;
mod news;
mod seating;
mod seats;
mod shares;
mod table;

use std::collections::BTreeMap;

use ggz_proto::{Place, TableState};
use ggz_records::TableKey;

pub(crate) use launch::{NewTable, READY_WITHIN, check_seat_counts};
pub(crate) use seating::Departure;
pub(crate) use seats::{SeatId, SeatState};
pub(crate) use table::{StartedFor, Table, TableNumber};

use crate::rooms::Room;
use crate::{ConnectionId, Lobby};
use table::Phase;

/// Every table whose game has not ended, whether or not clients still see it.
#[derive(Default)]
pub(crate) struct Tables {
    by_key: BTreeMap<TableKey, Table>,
    /// How many wait for players. Each login asks, so it is not counted anew.
    waiting: usize,
}

impl Tables {
    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty() && self.waiting == 0
    }

    pub fn waiting_count(&self) -> usize {
        self.waiting
    }

    pub fn get(&self, key: TableKey) -> Option<&Table> {
        self.by_key.get(&key)
    }

    pub fn get_mut(&mut self, key: TableKey) -> Option<&mut Table> {
        self.by_key.get_mut(&key)
    }

    /// The oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &Table> {
        self.by_key.values()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Table> {
        self.by_key.values_mut()
    }

    pub fn listed_in(&self, room: &Room) -> impl Iterator<Item = &Table> {
        room.tables().filter_map(|key| self.get(key))
    }

    /// The one way in which a table's phase changes. Gives the phase that it had.
    fn set_phase(&mut self, key: TableKey, phase: Phase) -> Option<Phase> {
        let table = self.by_key.get_mut(&key)?;
        self.waiting -= usize::from(table.state() == TableState::Waiting);
        let old = std::mem::replace(&mut table.phase, phase);
        self.waiting += usize::from(table.state() == TableState::Waiting);
        Some(old)
    }
}

impl Lobby {
    /// Where a player is, if they are at a table.
    pub(crate) fn place_of(&self, connection: ConnectionId) -> Option<(&Table, Place)> {
        let table = self.tables.get(self.people.player(connection).ok()?.table?)?;
        Some((table, table.seats.place_of(connection)?))
    }
}

/// The lowest number from `first` on that is not among `taken`, which must rise and start no lower.
pub(crate) fn lowest_free(first: usize, taken: impl Iterator<Item = usize>) -> usize {
    let mut free = first;
    for number in taken {
        if number != free {
            break;
        }
        free += 1;
    }
    free
}
