//! Each person's list of the tables at which they sit or are awaited.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::Duration;

use ggz_proto::TableState;
use ggz_proto::lobby::{Notice, OwnTable, Prospect};
use ggz_proto::text::truncated;
use ggz_records::{Name, TableKey};

use super::Table;
use crate::{ConnectionId, Lobby, Timer};

/// Seating one player changes a table several times, and one list will do for all of them.
const GATHER_CHANGES_FOR: Duration = Duration::from_millis(50);

/// Anyone can reserve a seat for anyone, so this bounds a list.
const MOST_LISTED: usize = 150;
const MOST_COMPANY: usize = 7;
const DESCRIPTION_BYTES: usize = 100;

impl Lobby {
    pub(super) fn note_own_table_changed(&mut self, key: TableKey) {
        let Some(table) = self.tables.by_key.get(&key) else { return };
        for connection in table.names.iter().flat_map(|name| self.people.connections_of(name)) {
            if self.people.is_personal(connection) {
                self.tables.changed_for.insert(connection);
                self.cx.ensure_timer(Timer::OwnTables, GATHER_CHANGES_FOR);
            }
        }
    }

    pub(crate) fn send_changed_own_tables(&mut self) {
        for connection in std::mem::take(&mut self.tables.changed_for) {
            self.send_own_tables(connection);
        }
    }

    /// Sends the list to a client that wants it, unless that has it.
    pub(crate) fn send_own_tables(&mut self, connection: ConnectionId) {
        if !self.people.is_personal(connection) {
            return;
        }
        let Ok(player) = self.people.player_mut(connection) else { return };
        let mut list: Vec<OwnTable> =
            self.tables.naming(&player.name).filter_map(|table| table.as_own(&player.name)).collect();
        list.sort_by_key(|own| (urgency(own.prospect), own.due));
        list.truncate(MOST_LISTED);
        let hash = Some(BuildHasherDefault::<DefaultHasher>::default().hash_one(&list));
        if player.knows.own_tables != hash {
            player.knows.own_tables = hash;
            self.cx.send(connection, Notice::OwnTables(list));
        }
    }
}

impl Table {
    fn as_own(&self, name: &str) -> Option<OwnTable> {
        let (seat, _) = self.seats.seat_of(name)?;
        let awaited = &self.referee.awaited;
        let prospect = if self.challenge_to(name).is_some() {
            Prospect::Challenge
        } else if self.matches.is_finished() {
            return None;
        } else if self.state() == TableState::Waiting && !self.matches.is_under_way() {
            Prospect::Gathering
        } else if awaited.seats.is_empty() {
            Prospect::Playing
        } else if awaited.seats.contains(&seat.number()) {
            Prospect::YourMove
        } else {
            Prospect::TheirMove
        };

        let mut own = OwnTable::new(self.room.number(), self.number()?.0, prospect);
        let others = self.seats.iter().filter(|&(other, _)| other != seat);
        own.company =
            others.map(|(_, state)| state.for_game().name().to_owned()).filter(|name| !name.is_empty()).collect();
        own.company.sort_by_key(|other| !Name::is_same(other, &self.host.launcher));
        own.company.truncate(MOST_COMPANY);
        own.description = truncated(&self.description, DESCRIPTION_BYTES).to_owned();
        own.options.clone_from(&self.referee.options);
        (own.is_slow, own.due) = (self.matches.is_slow(), awaited.due);
        Some(own)
    }
}

fn urgency(prospect: Prospect) -> u8 {
    match prospect {
        Prospect::YourMove => 0,
        Prospect::Challenge => 1,
        Prospect::Playing => 2,
        Prospect::Gathering => 3,
        _ => 4,
    }
}
