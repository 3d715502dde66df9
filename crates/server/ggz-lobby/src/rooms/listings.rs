//! The lists of games, rooms, players and tables, as clients are told them.

use ggz_conf::GameDescription;
use ggz_proto::lobby::{GameInfo, ListKind, Notice, PlayerInfo, RoomInfo, Stats};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::{GameId, Room, RoomId};
use crate::news::Topic;
use crate::people::Player;
use crate::refusal::Handled;
use crate::tables::Table;
use crate::{ConnectionId, Lobby};

const MOST_TABLES_LOOKED_UP: usize = 20;

impl Lobby {
    /// Only a `full` list has descriptions.
    pub(crate) fn list(&mut self, reader: ConnectionId, kind: ListKind, full: bool) -> Handled {
        self.people.player(reader)?;
        match kind {
            ListKind::Game => self.list_games(reader, full),
            ListKind::Room => self.list_rooms(reader, full),
            ListKind::Player => self.list_players(reader, self.people.player_in_room(reader)?.1),
            _ => self.list_tables(reader, self.people.player_in_room(reader)?.1),
        }
        Ok(())
    }

    pub(super) fn list_games(&mut self, reader: ConnectionId, full: bool) {
        let language = self.people.language_of(reader);
        let games = self.games.offered().map(|id| game_info(id, &self.games[id], language, full)).collect();
        self.cx.send(reader, Notice::Games(games));
        if let Ok(player) = self.people.player_mut(reader) {
            player.knows.games_listed = Some(self.games.count());
        }
    }

    pub(super) fn list_rooms(&mut self, reader: ConnectionId, full: bool) {
        let Ok(player) = self.people.player(reader) else { return };
        let language = self.people.language_of(reader);
        let listed = self.rooms.iter().filter(|room| self.is_open_to(room, player));
        let rooms = listed.map(|room| room.info(language, full)).collect();
        self.cx.send(reader, Notice::Rooms(rooms));
        self.restart_head_counts(reader);
    }

    /// Lists the tables, and sees that those of the person called `name` are among them.
    pub(crate) fn list_tables_of(&mut self, reader: ConnectionId, name: &str) -> Handled {
        let (_, room) = self.people.player_in_room(reader)?;
        self.follow_tables_of(reader, name, MOST_TABLES_LOOKED_UP);
        self.list_tables(reader, room);
        Ok(())
    }

    /// For someone who is about to get the list of tables.
    pub(super) fn follow_tables_of(&mut self, follower: ConnectionId, name: &str, most: usize) {
        let Ok((_, room)) = self.people.player_in_room(follower) else { return };
        for number in self.tables.naming(name).filter(|table| table.room == room).filter_map(Table::number).take(most) {
            self.rooms[room].coverage.add_follower(Topic::Table(number), follower);
        }
    }

    fn list_players(&mut self, reader: ConnectionId, room: RoomId) {
        let mut players = Vec::new();
        for topic in self.topics_known_to(reader) {
            if let Topic::Player(member) = topic {
                players.extend(self.people.player(member).map(|player| self.player_info(player)));
            }
        }
        self.send_census(reader);
        self.cx.send(reader, Notice::Players(room.number(), players));
    }

    fn list_tables(&mut self, reader: ConnectionId, room: RoomId) {
        let known = self.topics_known_to(reader).into_iter();
        let tables = known.filter_map(|topic| self.table_of(room, topic)?.info()).collect();
        self.send_census(reader);
        self.cx.send(reader, Notice::Tables(room.number(), tables));
    }

    pub(crate) fn player_info(&self, player: &Player) -> PlayerInfo {
        let table = player.table.and_then(|key| self.tables.get(key)?.number());
        let game = player.room.and_then(|room| self.rooms[room].game);
        PlayerInfo {
            name: player.name.clone(),
            kind: player.kind(),
            table: table.map(|number| number.0),
            permissions: player.account.permissions,
            lag: player.lag.class(),
            stats: game.map_or_else(Stats::default, |game| player.stats(&self.games[game])),
        }
    }
}

impl Room {
    pub(super) fn info(&self, language: &str, full: bool) -> RoomInfo {
        RoomInfo {
            id: self.id.number(),
            name: self.description.name.get(language).to_owned(),
            plain_name: self.description.name.plain().to_owned(),
            game: self.game.map(GameId::number),
            players: self.members.len(),
            description: only_if(full, self.description.description.get(language)),
        }
    }
}

fn game_info(id: GameId, game: &GameDescription, language: &str, full: bool) -> GameInfo {
    GameInfo {
        id: id.number(),
        name: game.name.get(language).to_owned(),
        version: game.version.clone(),
        engine: game.engine.clone(),
        protocol_version: game.protocol_version.clone(),
        players_allowed: game.players_allowed.clone(),
        bots_allowed: game.bots_allowed.clone(),
        spectators: game.allow_spectators,
        peers: game.allow_peers,
        named_bots: game.named_bots.clone(),
        page: page_path(game).unwrap_or_default(),
        author: only_if(full, &game.author),
        homepage: only_if(full, &game.homepage),
        description: only_if(full, game.description.get(language)),
    }
}

/// Where the web port serves the game's own page, if it has one.
fn page_path(game: &GameDescription) -> Option<String> {
    let file = game.page.as_ref()?.file_name()?.to_string_lossy();
    let id = utf8_percent_encode(&game.id, NON_ALPHANUMERIC);
    Some(format!("/games/{id}/{}", utf8_percent_encode(&file, NON_ALPHANUMERIC)))
}

fn only_if(wanted: bool, text: &str) -> String {
    if wanted { text.to_owned() } else { String::new() }
}
