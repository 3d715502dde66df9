//! Rooms: the games on offer, who is in which room, and which tables it shows.

mod chat;
mod entering;
mod games;
mod listings;
mod presence;
mod quick_match;
mod reload;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};

use ggz_conf::RoomDescription;
use ggz_records::TableKey;
use rustc_hash::FxHashMap;

pub(crate) use chat::CHAT_LENGTH;
pub(crate) use games::{GameId, Games};
pub(crate) use quick_match::Seeker;

use crate::ConnectionId;
use crate::news::Coverage;
use crate::tables::TableNumber;

/// Names a room. Only [`Rooms`] makes one, and no room is ever removed, so it is always good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RoomId(usize);

impl RoomId {
    /// What clients call the room.
    pub fn number(self) -> usize {
        self.0
    }
}

/// Every room that there has been since the server started.
#[derive(Default)]
pub(crate) struct Rooms(Vec<Room>);

pub(crate) struct Room {
    pub id: RoomId,
    pub description: RoomDescription,
    /// None if it is for chat only.
    pub game: Option<GameId>,
    state: RoomState,
    members: BTreeSet<ConnectionId>,
    /// Each entry in its list of people, with the member who stands for it now.
    listed_people: FxHashMap<ConnectionId, ConnectionId>,
    /// Those of its members who wait for a quick match.
    seekers: BTreeMap<ConnectionId, Seeker>,
    /// The tables that clients know of.
    listed_tables: BTreeMap<TableNumber, TableKey>,
    /// The numbers that were in use and are not. With those that are, they count from 1 without a gap.
    free_numbers: BTreeSet<TableNumber>,
    /// Those of them at which quick match may seat somebody.
    pub inviting_tables: BTreeSet<TableKey>,
    /// Those of them that cost no process for most of the time, and so count against no limit on tables.
    pub slow_tables: BTreeSet<TableKey>,
    pub coverage: Coverage,
    /// How many tables' games are not ready yet.
    starting_tables: usize,
    /// The number of the last change of its population.
    changed_at: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum RoomState {
    Open,
    /// Its file is gone, and it waits for its people and tables to go.
    Closed,
    Deleted,
}

impl Rooms {
    /// The room that a client means by this number.
    pub fn find(&self, number: usize) -> Option<&Room> {
        self.0.get(number)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Room> {
        self.0.iter()
    }

    /// The members of all rooms.
    fn everyone(&self) -> Vec<ConnectionId> {
        self.iter().flat_map(|room| &room.members).copied().collect()
    }

    fn add(&mut self, description: RoomDescription, game: Option<GameId>) -> RoomId {
        let id = RoomId(self.0.len());
        self.0.push(Room {
            id,
            description,
            game,
            state: RoomState::Open,
            members: BTreeSet::new(),
            listed_people: FxHashMap::default(),
            seekers: BTreeMap::new(),
            listed_tables: BTreeMap::new(),
            free_numbers: BTreeSet::new(),
            inviting_tables: BTreeSet::new(),
            slow_tables: BTreeSet::new(),
            coverage: Coverage::default(),
            starting_tables: 0,
            changed_at: 0,
        });
        id
    }
}

impl Index<RoomId> for Rooms {
    type Output = Room;

    fn index(&self, id: RoomId) -> &Room {
        &self.0[id.0]
    }
}

impl IndexMut<RoomId> for Rooms {
    fn index_mut(&mut self, id: RoomId) -> &mut Room {
        &mut self.0[id.0]
    }
}

impl Room {
    pub fn is_open(&self) -> bool {
        self.state == RoomState::Open
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty() && self.table_count() == 0
    }

    pub fn members(&self) -> Vec<ConnectionId> {
        self.members.iter().copied().collect()
    }

    /// How many people it has. Twins count once, and visitors only while they watch.
    pub fn head_count(&self) -> usize {
        self.listed_people.len()
    }

    /// The member who stands for an entry in its list of people.
    pub fn bearer_of(&self, entry: ConnectionId) -> Option<ConnectionId> {
        self.listed_people.get(&entry).copied()
    }

    /// How many tables count against `MaxTables`.
    pub fn live_table_count(&self) -> usize {
        self.table_count() - self.slow_tables.len()
    }

    /// How many tables are listed or starting.
    pub fn table_count(&self) -> usize {
        self.listed_tables.len() + self.starting_tables
    }

    /// The table that a client means by this number.
    pub fn find_table(&self, number: usize) -> Option<TableKey> {
        self.listed_tables.get(&TableNumber(number)).copied()
    }

    pub fn add_starting_table(&mut self) {
        self.starting_tables += 1;
    }

    pub fn remove_starting_table(&mut self) {
        self.starting_tables -= 1;
    }

    /// Gives a table that was starting its number.
    pub fn list_table(&mut self, key: TableKey) -> TableNumber {
        self.remove_starting_table();
        let number = self.free_numbers.pop_first().unwrap_or(TableNumber(self.listed_tables.len() + 1));
        self.listed_tables.insert(number, key);
        number
    }

    pub fn unlist_table(&mut self, number: TableNumber) {
        if let Some(key) = self.listed_tables.remove(&number) {
            self.inviting_tables.remove(&key);
            self.slow_tables.remove(&key);
        }
        self.free_numbers.insert(number);
    }
}
