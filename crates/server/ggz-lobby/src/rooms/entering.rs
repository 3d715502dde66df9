//! Entering and leaving rooms, and their head counts.

use ggz_conf::EntryRestriction;
use ggz_proto::lobby::{Action, Code, Notice, Permissions, RoomChange};

use super::{Room, RoomId};
use crate::people::Player;
use crate::refusal::{Handled, require};
use crate::{ConnectionId, Lobby, Timer};

impl Lobby {
    pub(crate) fn enter_room(&mut self, connection: ConnectionId, number: Option<usize>) -> Handled {
        let player = self.people.player(connection)?;
        require(player.table.is_none(), Code::AtTable)?;
        let room = number.and_then(|number| self.rooms.find(number)).ok_or(Code::BadOptions)?;
        require(self.is_open_to(room, player), Code::BadOptions)?;

        let (from, to) = (player.room, room.id);
        if from != Some(to) {
            self.check_entry(room, player)?;
            self.leave_room(connection, Some(to));
            let player = self.people.player_mut(connection)?;
            player.room = Some(to);
            if !player.is_visitor() {
                self.show_in_room(connection, from);
            }
            self.start_news(to, connection);
            self.follow_tables_of(connection, &self.people.player(connection)?.name.clone(), usize::MAX);
            self.rooms[to].members.insert(connection);
        }
        self.cx.confirm(connection, Action::Enter);
        Ok(())
    }

    /// Takes a player out of their room and away from any table, on their way to the room `to`.
    pub(crate) fn leave_room(&mut self, connection: ConnectionId, to: Option<RoomId>) {
        let Ok((player, id)) = self.people.player_in_room(connection) else { return };
        let name = player.name.clone();
        let room = &mut self.rooms[id];
        room.members.remove(&connection);
        room.seekers.remove(&connection);
        self.stop_news(id, connection);
        self.drop_from_table(connection);
        self.end_tables_left_behind(id, connection, &name);
        self.hide_in_room(connection, to);
        self.delete_room_if_done(id);
    }

    /// Notes that a player knows how full each room is now.
    pub(crate) fn restart_head_counts(&mut self, connection: ConnectionId) {
        let Ok(player) = self.people.player_mut(connection) else { return };
        player.knows.head_counts_as_of = self.cx.last_number();
        let frequency = self.cx.config.room_update_frequency;
        if !frequency.is_zero() {
            self.cx.set_timer(Timer::HeadCounts(connection), frequency);
        }
    }

    /// Tells a player of each room whose population has changed since they last heard.
    pub(crate) fn send_head_counts(&mut self, connection: ConnectionId) {
        let Ok(player) = self.people.player(connection) else { return };
        for room in self.rooms.iter() {
            if room.changed_at > player.knows.head_counts_as_of && room.is_open() && player.knows.game(room.game) {
                let change = RoomChange::Players { room: room.id.number(), players: room.head_count() };
                self.cx.send(connection, Notice::Room(change));
            }
        }
        self.restart_head_counts(connection);
    }

    /// A closed room is still there for whoever is in it, or has a seat held there.
    pub(super) fn is_open_to(&self, room: &Room, player: &Player) -> bool {
        room.is_open() || player.room == Some(room.id) || self.holds_seat_for(room, player)
    }

    fn check_entry(&self, room: &Room, player: &Player) -> Handled {
        let needed = match room.description.restriction {
            EntryRestriction::None => Permissions::empty(),
            EntryRestriction::Registered => Permissions::ROOMS_LOGIN,
            EntryRestriction::Admin => Permissions::ROOMS_ADMIN,
        };
        require(player.may(needed), Code::NoPermission)?;
        let is_there = self.people.all_called(&player.name).any(|(_, twin)| twin.room == Some(room.id));
        let has_space = is_there || room.head_count() < room.description.max_players;
        require(has_space || self.holds_seat_for(room, player), Code::RoomFull)
    }

    fn holds_seat_for(&self, room: &Room, player: &Player) -> bool {
        self.tables
            .naming(&player.name)
            .any(|table| table.room == room.id && table.seats.seat_held_for(&player.name).is_some())
    }
}
