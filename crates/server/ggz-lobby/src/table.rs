//! A table's data, and how it is told to its room and to its game.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use ggz_conf::GameDescription;
use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::lobby::{Code, Notice, TableChange, TableInfo};
use ggz_proto::{Place, Seat, TableState};

use crate::matching::Seeker;
use crate::savegames::Saving;
use crate::{ConnectionId, Effect, Handled, Lobby, TableKey};
use ggz_records::Competitor;
use ggz_records::Name;

pub(crate) struct Table {
    pub key: TableKey,
    pub room: usize,
    pub game: Arc<GameDescription>,
    /// Its room's arguments for the game's program, as they were at its launch.
    pub arguments: Vec<String>,
    pub host: String,
    pub started_at: Instant,
    /// Who waits for the result of the launch.
    pub launcher: Option<ConnectionId>,
    /// Or those whom a quick match has it start for.
    pub matched: Vec<Seeker>,
    /// Clients know of the table, and its `id` holds, only while it is waiting or playing.
    pub info: TableInfo,
    pub occupants: BTreeMap<Place, ConnectionId>,
    /// The seats as if nobody had sat down, which is how a restored table starts.
    pub layout: Vec<Seat>,
    /// Everyone who has had a seat, and whether results count for them.
    pub have_sat: BTreeMap<Name, (Competitor, bool)>,
    /// The same for the last person of each name to have left a seat.
    pub have_left: BTreeMap<Name, (Competitor, bool)>,
    /// The seats that are kept for the player whose name is on them.
    pub held_seats: BTreeSet<usize>,
    /// Whether a match has begun and has no result yet.
    pub in_match: bool,
    /// When its game has lately crashed.
    pub crashes: Vec<Instant>,
    /// The fewest seats that it has had.
    pub smallest: usize,
    /// Every bot that has had a seat, with that seat's number.
    pub bots_seen: BTreeSet<(usize, String)>,
    pub saving: Saving,
    /// Unfinished jobs, for which `held` waits.
    pub jobs: u32,
    /// The game's messages, and none for its end.
    pub held: VecDeque<Option<FromGame>>,
    /// Whether the game has said that it is done, after which nothing that it says counts.
    pub said_done: bool,
    /// Whether a report has been void, which is worth one warning.
    pub has_misreported: bool,
}

impl Table {
    pub fn new(
        key: TableKey,
        room: usize,
        game: Arc<GameDescription>,
        arguments: Vec<String>,
        host: String,
        info: TableInfo,
        started_at: Instant,
    ) -> Self {
        let bots = info.seats.iter().enumerate().filter(|(_, seat)| seat.is_bot());
        Self {
            key,
            room,
            game,
            host,
            arguments,
            started_at,
            have_left: BTreeMap::new(),
            held_seats: BTreeSet::new(),
            in_match: false,
            crashes: Vec::new(),
            smallest: info.seats.len(),
            launcher: None,
            matched: Vec::new(),
            occupants: BTreeMap::new(),
            layout: info.seats.clone(),
            have_sat: BTreeMap::new(),
            bots_seen: bots.map(|(number, bot)| (number, bot.name().to_owned())).collect(),
            saving: Saving::default(),
            jobs: 0,
            held: VecDeque::new(),
            said_done: false,
            has_misreported: false,
            info,
        }
    }

    pub fn is_listed(&self) -> bool {
        matches!(self.info.state, TableState::Waiting | TableState::Playing)
    }

    pub fn has_players(&self) -> bool {
        self.info.seats.iter().any(Seat::is_player)
    }

    /// Whether anyone has a seat, or has one held.
    pub fn is_attended(&self) -> bool {
        self.has_players() || !self.held_seats.is_empty()
    }

    /// The table as clients see it, to whom an abandoned seat is open, or reserved if it is held.
    pub fn shown(&self) -> TableInfo {
        let mut info = self.info.clone();
        for (number, seat) in info.seats.iter_mut().enumerate() {
            if let Seat::Abandoned(name) = seat {
                *seat = if self.held_seats.contains(&number) { Seat::Reserved(name.clone()) } else { Seat::Open };
            }
        }
        info
    }

    /// Whether the person called `name` may take this seat.
    pub fn is_free_for(&self, number: usize, name: &str) -> bool {
        match self.info.seats.get(number) {
            Some(Seat::Open | Seat::Abandoned(_)) if !self.held_seats.contains(&number) => true,
            Some(Seat::Reserved(holder) | Seat::Abandoned(holder)) => holder.eq_ignore_ascii_case(name),
            _ => false,
        }
    }

    fn notice(&self, change: TableChange) -> Notice {
        Notice::Table { room: self.room, table: self.info.id, seats: self.info.seats.len(), change }
    }

    /// The message that tells the game who has `place` now.
    pub fn news_of(&self, place: Place) -> ToGame {
        match place {
            Place::Seat(number) => ToGame::Seat(number, self.info.seats.get(number).cloned().unwrap_or_default()),
            Place::Spectator(number) => ToGame::Spectator(number, self.info.spectators.get(&number).cloned()),
        }
    }
}

/// The lowest number from `first` on that is not a key of `taken`, whose keys start no lower.
pub(crate) fn lowest_free<T>(taken: &BTreeMap<usize, T>, first: usize) -> usize {
    first + (first..).zip(taken.keys()).take_while(|(expected, number)| expected == *number).count()
}

impl Lobby {
    pub(crate) fn table(&self, key: TableKey) -> Handled<&Table> {
        self.tables.get(&key).ok_or(Code::NoTable.into())
    }

    pub(crate) fn table_mut(&mut self, key: TableKey) -> Handled<&mut Table> {
        self.tables.get_mut(&key).ok_or(Code::NoTable.into())
    }

    /// Says whether that was a change.
    pub(crate) fn set_table_state(&mut self, key: TableKey, state: TableState) -> bool {
        let Some(old) = self.tables.get_mut(&key).map(|table| std::mem::replace(&mut table.info.state, state)) else {
            return false;
        };
        self.waiting_tables += usize::from(state == TableState::Waiting);
        self.waiting_tables -= usize::from(old == TableState::Waiting);
        old != state
    }

    pub(crate) fn table_by_number(&self, room: usize, number: Option<usize>) -> Handled<&Table> {
        let key = number.and_then(|number| self.rooms.get(room)?.tables.get(&number));
        self.table(*key.ok_or(Code::NoTable)?)
    }

    /// Where a player is, if they are at a table.
    pub(crate) fn place_of(&self, connection: ConnectionId) -> Handled<Option<(&Table, Place)>> {
        let table = self.player(connection)?.table.and_then(|key| self.tables.get(&key));
        Ok(table.and_then(|table| Some((table, *table.occupants.iter().find(|(_, each)| **each == connection)?.0))))
    }

    /// Tells the room of a change, if it knows of the table: a C client hangs up otherwise.
    pub(crate) fn publish(&mut self, key: TableKey, change: TableChange) {
        let Some(table) = self.tables.get(&key) else { return };
        let mut audience = self.audience_of(table);
        if let TableChange::Join(Place::Seat(number), _)
        | TableChange::Leave(Place::Seat(number), _)
        | TableChange::Seat(number, _) = change
            && number >= table.smallest
        {
            audience.retain(|member| self.players.get(member).is_some_and(|player| player.has_room_for(key, number)));
        }
        self.broadcast(audience, table.notice(change));
    }

    /// A C client does not know of resizing, and writes past its array for a seat beyond those that
    /// it knows. So for an original client a table that grows is deleted and added again, or, if that
    /// would unseat it, there is no news of the further seats.
    pub(crate) fn publish_resize(&mut self, key: TableKey, before: usize) {
        let Some(table) = self.tables.get(&key) else { return };
        let mut originals = self.audience_of(table);
        let [resize, delete, add] =
            [TableChange::Resize(table.shown()), TableChange::Delete, TableChange::Add(table.shown())]
                .map(|change| table.notice(change));
        let has_grown = table.info.seats.len() > before;
        self.broadcast(originals.clone(), resize);
        originals.retain(|member| {
            let Some(player) = self.players.get_mut(member).filter(|player| has_grown && !player.uses_extensions())
            else {
                return false;
            };
            if player.table == Some(key) && player.seats_known.is_none_or(|(table, _)| table != key) {
                player.seats_known = Some((key, before));
            }
            player.table != Some(key)
        });
        self.broadcast(originals.clone(), delete);
        self.broadcast(originals, add);
    }

    fn audience_of(&self, table: &Table) -> Vec<ConnectionId> {
        let room = &self.rooms[table.room];
        let is_known = room.tables.get(&table.info.id) == Some(&table.key);
        if is_known { room.members.iter().copied().collect() } else { Vec::new() }
    }

    pub(crate) fn tell_game(&mut self, key: TableKey, message: ToGame) {
        self.effects.push_back(Effect::ToGame(key, message, None));
    }
}
