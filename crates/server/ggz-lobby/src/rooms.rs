//! Entering and leaving rooms, and their head counts.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ggz_conf::{EntryRestriction, GameDescription, RoomDescription};
use ggz_proto::lobby::{Action, Code, Notice, Permissions, PlayerChange, RoomChange};

use crate::matching::Seeker;
use crate::player::Player;
use crate::{ConnectionId, Handled, Lobby, TableKey, Timer, require};

pub(crate) struct Room {
    pub description: RoomDescription,
    pub game: Option<usize>,
    pub state: RoomState,
    pub members: BTreeSet<ConnectionId>,
    /// Those of them who wait for a quick match.
    pub seekers: BTreeMap<ConnectionId, Seeker>,
    /// The tables that clients know of, by their numbers.
    pub tables: BTreeMap<usize, TableKey>,
    /// Tables whose games are not ready yet.
    pub starting: usize,
    /// The last change of its population.
    changed_at: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RoomState {
    Open,
    /// Its file is gone, and it waits for its people and tables to go.
    Closed,
    Deleted,
}

impl Room {
    pub fn new(description: RoomDescription, game: Option<usize>) -> Self {
        let (members, seekers, tables) = Default::default();
        Self { description, game, state: RoomState::Open, members, seekers, tables, starting: 0, changed_at: 0 }
    }

    pub fn is_open(&self) -> bool {
        self.state == RoomState::Open
    }

    pub fn table_count(&self) -> usize {
        self.tables.len() + self.starting
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty() && self.table_count() == 0
    }
}

impl Lobby {
    pub(crate) fn enter(&mut self, connection: ConnectionId, target: Option<usize>) -> Handled {
        let player = self.player(connection)?;
        require(player.table.is_none(), Code::AtTable)?;
        let (id, room) = target.and_then(|id| Some((id, self.rooms.get(id)?))).ok_or(Code::BadOptions)?;
        require(self.is_open_to(id, connection), Code::BadOptions)?;
        let from = player.room;
        if from != Some(id) {
            let needed = match room.description.restriction {
                EntryRestriction::None => Permissions::empty(),
                EntryRestriction::Registered => Permissions::ROOMS_LOGIN,
                EntryRestriction::Admin => Permissions::ROOMS_ADMIN,
            };
            require(player.may(needed), Code::NoPermission)?;
            require(
                room.members.len() < room.description.max_players || self.holds_seat_for(id, player),
                Code::RoomFull,
            )?;

            self.leave_room(connection, Some(id));
            self.player_mut(connection)?.room = Some(id);
            let arrival = PlayerChange::Add(self.player_info(self.player(connection)?), from);
            self.tell_room(id, Notice::Player(id, arrival));
            self.rooms[id].members.insert(connection);
            self.rooms[id].changed_at = self.next_number();
        }
        self.confirm(connection, Action::Enter);
        Ok(())
    }

    /// Takes a player out of their room and away from any table, on their way to the room `to`.
    pub(crate) fn leave_room(&mut self, connection: ConnectionId, to: Option<usize>) {
        let Ok((player, id)) = self.player_in_room(connection) else { return };
        let name = player.name.clone();
        self.rooms[id].members.remove(&connection);
        self.rooms[id].seekers.remove(&connection);
        self.rooms[id].changed_at = self.next_number();
        self.drop_from_table(connection);
        self.end_tables_left_behind(id, &name);
        self.tell_room(id, Notice::Player(id, PlayerChange::Delete(name, to)));
        self.delete_room_if_done(id);
    }

    pub(crate) fn is_open_to(&self, room: usize, connection: ConnectionId) -> bool {
        let belongs = |player: &Player| player.room == Some(room) || self.holds_seat_for(room, player);
        self.rooms[room].is_open() || self.player(connection).is_ok_and(belongs)
    }

    fn holds_seat_for(&self, room: usize, player: &Player) -> bool {
        let mut tables = self.rooms[room].tables.values().filter_map(|key| self.tables.get(key));
        tables.any(|table| table.held_seats.iter().any(|&number| table.is_free_for(number, &player.name)))
    }

    pub(crate) fn tell_room(&mut self, room: usize, notice: Notice) {
        self.broadcast(self.rooms[room].members.iter().copied().collect(), notice);
    }

    pub(crate) fn game_of(&self, room: usize) -> Option<&Arc<GameDescription>> {
        self.games.get(self.rooms.get(room)?.game?)
    }

    /// Notes that a player knows how full each room is now.
    pub(crate) fn restart_head_counts(&mut self, connection: ConnectionId) {
        let Some(player) = self.players.get_mut(&connection) else { return };
        player.head_counts_as_of = self.counter;
        if !self.config.room_update_frequency.is_zero() {
            self.timers.set(Timer::HeadCounts(connection), self.now + self.config.room_update_frequency);
        }
    }

    pub(crate) fn send_head_counts(&mut self, connection: ConnectionId) {
        let Ok(known) = self.player(connection).map(|player| player.head_counts_as_of) else { return };
        for room in 0..self.rooms.len() {
            let is_known = self.player(connection).is_ok_and(|player| player.knows_game(self.rooms[room].game));
            if self.rooms[room].changed_at > known && self.rooms[room].is_open() && is_known {
                let players = self.rooms[room].members.len();
                self.send(connection, Notice::Room(RoomChange::Players { room, players }));
            }
        }
        self.restart_head_counts(connection);
    }
}
