//! Taking over changed games and rooms. No number is ever used for a second game or room.

use ggz_conf::Catalog;
use ggz_proto::lobby::{Notice, RoomChange};

use super::{RoomId, RoomState};
use crate::Lobby;

/// Clients enter this room unasked, so it is always there.
const ENTRY_ROOM: RoomId = RoomId(0);

impl Lobby {
    pub(crate) fn reload(&mut self, catalog: Catalog) {
        let offered = self.games.reload(catalog.games);

        let removable = self.rooms.iter().filter(|room| room.is_open() && room.id != ENTRY_ROOM);
        let mut gone: Vec<RoomId> = removable.map(|room| room.id).collect();
        let mut added = Vec::new();
        for description in catalog.rooms {
            let game =
                offered.iter().copied().find(|&id| Some(self.games[id].name.plain()) == description.game.as_deref());
            let old = self.rooms.iter().find(|room| room.is_open() && room.description.id == description.id);
            match old.map(|room| room.id) {
                Some(id) if self.rooms[id].game == game => {
                    self.rooms[id].description = description;
                    gone.retain(|&other| other != id);
                }
                // Clients cannot follow a change of a room's game, and this room cannot be replaced.
                Some(ENTRY_ROOM) => {}
                _ => added.push(self.rooms.add(description, game)),
            }
        }

        for id in gone {
            self.rooms[id].state = RoomState::Closed;
            if self.rooms[id].is_empty() {
                self.delete_room_if_done(id);
            } else {
                self.tell_of_room(id, RoomChange::Close(id.number()));
            }
        }
        for id in added {
            self.tell_of_room(id, RoomChange::Add(self.rooms[id].info("", true)));
        }

        // Having a token to come back with is how a client says that it takes lists unasked.
        let followers = self.people.players().filter(|(_, player)| player.can_resume());
        let followers: Vec<_> = followers.map(|(connection, _)| connection).collect();
        for follower in followers {
            self.list_games(follower, true);
            self.list_rooms(follower, true);
        }
    }

    /// Deletes a closed room once nothing is left in it.
    pub(crate) fn delete_room_if_done(&mut self, id: RoomId) {
        let room = &mut self.rooms[id];
        if room.state == RoomState::Closed && room.is_empty() {
            room.state = RoomState::Deleted;
            self.tell_of_room(id, RoomChange::Delete(id.number()));
        }
    }

    /// An original client lists the games once, and cannot cope with a room of one that came later.
    fn tell_of_room(&mut self, id: RoomId, change: RoomChange) {
        let game = self.rooms[id].game;
        let mut audience = self.rooms.everyone();
        audience.retain(|&member| self.people.player(member).is_ok_and(|player| player.knows.game(game)));
        self.cx.broadcast(audience, Notice::Room(change));
    }
}
