//! Taking over changed games and rooms. No number is ever used for a second game or room.

use std::sync::Arc;

use ggz_conf::{Catalog, GameDescription};
use ggz_proto::lobby::{Notice, RoomChange};

use crate::Lobby;
use crate::listings::room_info;
use crate::rooms::{Room, RoomState};

/// Clients enter this room unasked, so it is always there.
const ENTRY_ROOM: usize = 0;

impl Lobby {
    pub(crate) fn reload(&mut self, catalog: Catalog) {
        self.retired_games = (0..self.games.len()).collect();
        let loaded: Vec<usize> = catalog.games.into_iter().map(|game| self.load_game(game)).collect();

        let first_new = self.rooms.len();
        let mut gone: Vec<usize> = (ENTRY_ROOM + 1..first_new).filter(|&id| self.rooms[id].is_open()).collect();
        for description in catalog.rooms {
            let game =
                loaded.iter().copied().find(|&id| Some(self.games[id].name.plain()) == description.game.as_deref());
            match self.rooms.iter().position(|room| room.is_open() && room.description.id == description.id) {
                Some(id) if self.rooms[id].game == game => {
                    self.rooms[id].description = description;
                    gone.retain(|&each| each != id);
                }
                Some(ENTRY_ROOM) => {}
                _ => self.rooms.push(Room::new(description, game)),
            }
        }

        for id in gone {
            self.rooms[id].state = RoomState::Closed;
            if !self.delete_room_if_done(id) {
                self.tell_of_room(id, RoomChange::Close(id));
            }
        }
        for id in first_new..self.rooms.len() {
            self.tell_of_room(id, RoomChange::Add(room_info(id, &self.rooms[id], "", true)));
        }
        let followers = self.players.iter().filter(|(_, player)| player.resume_token.is_some());
        for follower in followers.map(|(&connection, _)| connection).collect::<Vec<_>>() {
            self.list_catalog(follower);
        }
    }

    /// Deletes a closed room once nothing is left in it, and says whether it did.
    pub(crate) fn delete_room_if_done(&mut self, id: usize) -> bool {
        let is_done = self.rooms[id].state == RoomState::Closed && self.rooms[id].is_empty();
        if is_done {
            self.rooms[id].state = RoomState::Deleted;
            self.tell_of_room(id, RoomChange::Delete(id));
        }
        is_done
    }

    fn load_game(&mut self, game: GameDescription) -> usize {
        let is_same = |old: &Arc<GameDescription>| old.id == game.id && old.name.plain() == game.name.plain();
        let id = self.games.iter().position(is_same).unwrap_or(self.games.len());
        match self.games.get_mut(id) {
            Some(old) if **old == game => {}
            Some(old) => *old = Arc::new(game),
            None => self.games.push(Arc::new(game)),
        }
        self.retired_games.remove(&id);
        id
    }

    /// An original client lists the games once, and cannot cope with a room of one that came later.
    fn tell_of_room(&mut self, id: usize, change: RoomChange) {
        let knows_game =
            |member: &_| self.players.get(member).is_some_and(|player| player.knows_game(self.rooms[id].game));
        let mut audience = self.everyone_in_a_room();
        audience.retain(knows_game);
        self.broadcast(audience, Notice::Room(change));
    }
}
