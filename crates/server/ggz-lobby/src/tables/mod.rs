//! Tables: their launch and their end, their seats, their hosts, and what their games say.

mod edits;
mod ending;
mod game;
mod host;
mod index;
mod invitations;
mod launch;
mod news;
mod own;
mod referee;
mod seating;
mod seats;
mod shares;
mod table;
mod takeover;

use std::collections::{BTreeMap, BTreeSet};

use ggz_proto::{Place, TableState};
use ggz_records::{Name, TableKey};

pub(crate) use launch::{NewTable, READY_WITHIN, check_seat_counts};
pub(crate) use seating::Departure;
pub(crate) use seats::{SeatId, SeatState};
pub(crate) use table::{StartedFor, Table, TableNumber};

use crate::{ConnectionId, Lobby, Origin};
use index::Index;
use table::Phase;

/// Every table whose game has not ended, whether or not clients still see it.
#[derive(Default)]
pub(crate) struct Tables {
    /// Boxed, since a tree's nodes are half empty.
    by_key: BTreeMap<TableKey, Box<Table>>,
    /// The listed ones, by each of their `names`.
    by_name: Index<Name>,
    /// Those that have not ended, by where they were launched from.
    by_origin: Index<Origin>,
    /// The private ones that have not ended.
    by_invitation: Index<String>,
    /// Those who are logged in, and whose tables have changed since they were sent the list.
    changed_for: BTreeSet<ConnectionId>,
    /// How many wait for players. Each login asks, so it is not counted anew.
    waiting: usize,
}

impl Tables {
    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty()
            && self.by_name.is_empty()
            && self.by_origin.is_empty()
            && self.by_invitation.is_empty()
            && self.waiting == 0
    }

    pub fn waiting_count(&self) -> usize {
        self.waiting
    }

    pub fn get(&self, key: TableKey) -> Option<&Table> {
        self.by_key.get(&key).map(Box::as_ref)
    }

    pub fn get_mut(&mut self, key: TableKey) -> Option<&mut Table> {
        self.by_key.get_mut(&key).map(Box::as_mut)
    }

    /// The oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &Table> {
        self.by_key.values().map(Box::as_ref)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Table> {
        self.by_key.values_mut().map(Box::as_mut)
    }

    /// The listed tables that the person with this name has launched, is at, or is awaited at.
    pub fn naming(&self, name: &str) -> impl Iterator<Item = &Table> + use<'_> {
        self.by_name.get(&Name::new(name)).filter_map(|key| self.get(key))
    }

    fn launched_from(&self, origin: Origin) -> impl Iterator<Item = &Table> {
        self.by_origin.get(&origin).filter_map(|key| self.get(key))
    }

    fn add(&mut self, table: Table) {
        if let Some(origin) = table.launched_from {
            self.by_origin.add(origin, table.key);
        }
        if let Some(code) = &table.invitation {
            self.by_invitation.add(code.clone(), table.key);
        }
        self.by_key.insert(table.key, table.into());
    }

    /// Brings the index up to date with a table, and gives the names that are new to it.
    fn index_names(&mut self, key: TableKey) -> Vec<Name> {
        let Some(table) = self.by_key.get_mut(&key) else { return Vec::new() };
        let mut names = Vec::new();
        if table.is_listed() {
            names.extend(table.seats.names().chain([table.host.launcher.as_str()]).map(Name::new));
            names.sort_unstable();
            names.dedup();
        }
        let new: Vec<Name> = names.iter().filter(|name| table.names.binary_search(name).is_err()).cloned().collect();
        for name in &new {
            self.by_name.add(name.clone(), key);
        }
        for old in std::mem::replace(&mut table.names, names.into()) {
            if table.names.binary_search(&old).is_err() {
                self.by_name.remove(old, key);
            }
        }
        new
    }

    /// The one way in which a table's phase changes. Gives the phase that it had.
    fn set_phase(&mut self, key: TableKey, phase: Phase) -> Option<Phase> {
        let table = self.by_key.get_mut(&key)?;
        self.waiting -= usize::from(table.state() == TableState::Waiting);
        let old = std::mem::replace(&mut table.phase, phase);
        self.waiting += usize::from(table.state() == TableState::Waiting);
        if table.has_ended() {
            if let Some(origin) = table.launched_from {
                self.by_origin.remove(origin, key);
            }
            if let Some(code) = &table.invitation {
                self.by_invitation.remove(code.clone(), key);
            }
            self.index_names(key);
        }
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
fn lowest_free(first: usize, taken: impl Iterator<Item = usize>) -> usize {
    let mut free = first;
    for number in taken {
        if number != free {
            break;
        }
        free += 1;
    }
    free
}
