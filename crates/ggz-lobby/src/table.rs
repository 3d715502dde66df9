//! A table's data, and how it is told to its room and to its game.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use ggz_conf::GameDescription;
use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::lobby::{Code, Notice, TableChange, TableInfo};
use ggz_proto::{Place, Seat, TableState};

use crate::name::Name;
use crate::records::Competitor;
use crate::savegames::Saving;
use crate::{ConnectionId, Effect, Handled, Lobby, TableKey};

pub(crate) struct Table {
    pub key: TableKey,
    pub room: usize,
    pub game: Arc<GameDescription>,
    pub host: String,
    /// Who waits for the result of the launch.
    pub launcher: Option<ConnectionId>,
    /// Clients know of the table, and its `id` holds, only while it is waiting or playing.
    pub info: TableInfo,
    pub occupants: BTreeMap<Place, ConnectionId>,
    /// The seats as if nobody had sat down, which is how a restored table starts.
    pub layout: Vec<Seat>,
    /// Everyone who has had a seat, and whether results count for them.
    pub have_sat: BTreeMap<Name, (Competitor, bool)>,
    /// Every bot that has had a seat, with that seat's number.
    pub bots_seen: BTreeSet<(usize, String)>,
    pub saving: Saving,
    /// Unfinished jobs, for which `held` waits.
    pub jobs: u32,
    /// The game's messages, and none for its end.
    pub held: VecDeque<Option<FromGame>>,
    /// Whether the game has said that it is done, after which nothing that it says counts.
    pub said_done: bool,
}

impl Table {
    pub fn new(key: TableKey, room: usize, game: Arc<GameDescription>, host: String, info: TableInfo) -> Self {
        let bots = info.seats.iter().enumerate().filter(|(_, seat)| seat.is_bot());
        Self {
            key,
            room,
            game,
            host,
            launcher: None,
            occupants: BTreeMap::new(),
            layout: info.seats.clone(),
            have_sat: BTreeMap::new(),
            bots_seen: bots.map(|(number, bot)| (number, bot.name().to_owned())).collect(),
            saving: Saving::default(),
            jobs: 0,
            held: VecDeque::new(),
            said_done: false,
            info,
        }
    }

    pub fn is_listed(&self) -> bool {
        matches!(self.info.state, TableState::Waiting | TableState::Playing)
    }

    pub fn has_players(&self) -> bool {
        self.info.seats.iter().any(Seat::is_player)
    }

    /// The table as clients see it, to whom an abandoned seat is open.
    pub fn shown(&self) -> TableInfo {
        let mut info = self.info.clone();
        info.seats.iter_mut().filter(|seat| matches!(seat, Seat::Abandoned(_))).for_each(|seat| *seat = Seat::Open);
        info
    }

    /// Whether the person called `name` may take this seat.
    pub fn is_free_for(&self, number: usize, name: &str) -> bool {
        match self.info.seats.get(number) {
            Some(Seat::Open | Seat::Abandoned(_)) => true,
            Some(Seat::Reserved(holder)) => holder.eq_ignore_ascii_case(name),
            _ => false,
        }
    }

    pub fn free_spectator_place(&self) -> Option<Place> {
        self.game.allow_spectators.then(|| Place::Spectator(lowest_free(&self.info.spectators, 0)))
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
        let (room, number, seats) = (table.room, table.info.id, table.info.seats.len());
        if self.rooms[room].tables.get(&number) == Some(&key) {
            self.tell_room(room, Notice::Table { room, table: number, seats, change });
        }
    }

    pub(crate) fn tell_game(&mut self, key: TableKey, message: ToGame) {
        self.effects.push_back(Effect::ToGame(key, message, None));
    }
}
