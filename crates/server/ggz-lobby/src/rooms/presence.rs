//! Who is in a room's list of people.
//!
//! A name is there once, since an original client knows people by name. So twins in one room share an entry,
//! which goes by the connection that made it, and lasts until the last of them has gone.

use ggz_proto::lobby::{Notice, PlayerChange};

use super::RoomId;
use crate::news::Topic;
use crate::{ConnectionId, Lobby};

impl Lobby {
    /// Lists a member of a room, who may have come `from` another.
    pub(crate) fn show_in_room(&mut self, connection: ConnectionId, from: Option<RoomId>) {
        let Ok((_, room)) = self.people.player_in_room(connection) else { return };
        let shared = self.listed_twin(connection, room).map(|(_, entry)| entry);
        if let Ok(player) = self.people.player_mut(connection) {
            player.listed_as = Some(shared.unwrap_or(connection));
        }
        if shared.is_none() {
            self.rooms[room].listed_people.insert(connection, connection);
            self.rooms[room].changed_at = self.cx.next_number();
            self.place_topic(room, Topic::Player(connection), from);
        }
    }

    /// Takes a member out of their room's list, on their way `to` another.
    pub(crate) fn hide_in_room(&mut self, connection: ConnectionId, to: Option<RoomId>) {
        let Ok(player) = self.people.player_mut(connection) else { return };
        let (Some(room), Some(entry)) = (player.room, player.listed_as.take()) else { return };
        let name = player.name.clone();
        if let Some((twin, _)) = self.listed_twin(connection, room) {
            self.rooms[room].listed_people.insert(entry, twin);
            return;
        }
        self.rooms[room].listed_people.remove(&entry);
        self.rooms[room].changed_at = self.cx.next_number();
        let news = Notice::Player(room.number(), PlayerChange::Delete(name, to.map(RoomId::number)));
        self.tell_of(room, Topic::Player(entry), &news);
        self.drop_topic(room, Topic::Player(entry));
    }

    /// The topic under which a member's room hears of them.
    pub(crate) fn topic_of(&self, connection: ConnectionId) -> Option<Topic> {
        self.people.player(connection).ok()?.listed_as.map(Topic::Player)
    }

    /// A twin who is listed in this room, with their entry.
    fn listed_twin(&self, connection: ConnectionId, room: RoomId) -> Option<(ConnectionId, ConnectionId)> {
        let mut here = self.people.twins_of(connection).filter(|(_, twin)| twin.room == Some(room));
        here.find_map(|(twin, player)| Some((twin, player.listed_as?)))
    }
}
