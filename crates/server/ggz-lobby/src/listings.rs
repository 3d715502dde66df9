//! The lobby's state as clients are told it.

use ggz_conf::GameDescription;
use ggz_proto::Place;
use ggz_proto::lobby::{GameInfo, ListKind, Notice, PlayerDetails, PlayerInfo, RoomInfo};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::player::Player;
use crate::rooms::Room;
use crate::{ConnectionId, Handled, Lobby};

impl Lobby {
    pub(crate) fn list(&mut self, reader: ConnectionId, kind: ListKind, full: bool) -> Handled {
        self.player(reader)?;
        let language = self.language_of(reader);
        let notice = match kind {
            ListKind::Game => {
                let offered = self.games.iter().enumerate().filter(|(id, _)| !self.retired_games.contains(id));
                let games = offered.map(|(id, game)| game_info(id, game, language, full)).collect();
                self.player_mut(reader)?.games_listed = Some(self.games.len());
                Notice::Games(games)
            }
            ListKind::Room => {
                // Whoever is in a closed room, or has a seat held there, still needs to know it.
                let listed = self.rooms.iter().enumerate().filter(|&(id, _)| self.is_open_to(id, reader));
                let rooms = listed.map(|(id, room)| room_info(id, room, language, full)).collect();
                self.restart_head_counts(reader);
                Notice::Rooms(rooms)
            }
            ListKind::Player => {
                let (_, room) = self.player_in_room(reader)?;
                let members = self.rooms[room].members.iter().filter_map(|member| self.players.get(member));
                Notice::Players(room, members.map(|player| self.player_info(player)).collect())
            }
            _ => {
                let (_, room) = self.player_in_room(reader)?;
                let tables = self.rooms[room].tables.values().filter_map(|key| self.tables.get(key));
                Notice::Tables(room, tables.map(|table| table.shown()).collect())
            }
        };
        self.send(reader, notice);
        Ok(())
    }

    pub(crate) fn list_catalog(&mut self, reader: ConnectionId) {
        let _ = self.list(reader, ListKind::Game, true).and_then(|()| self.list(reader, ListKind::Room, true));
    }

    /// Away from a table there is no answer, since one would crash a C client.
    pub(crate) fn describe_players(&mut self, reader: ConnectionId, only: Option<usize>) -> Handled {
        let Some((table, _)) = self.place_of(reader)? else { return Ok(()) };
        let details = table.occupants.iter().filter_map(|(&place, occupant)| {
            let seat = place.seat().filter(|_| only.is_none_or(|only| place == Place::Seat(only)))?;
            let player = self.players.get(occupant).filter(|player| table.game.allow_peers || !player.is_guest)?;
            let session = self.sessions.get(occupant).filter(|_| table.game.allow_peers);
            let host = session.map(|session| session.address.to_string()).unwrap_or_default();
            Some(PlayerDetails { seat, real_name: player.account.real_name.clone(), photo: String::new(), host })
        });
        self.send(reader, Notice::Info(details.collect()));
        Ok(())
    }

    pub(crate) fn player_info(&self, player: &Player) -> PlayerInfo {
        let table = player.table.and_then(|key| self.tables.get(&key)).filter(|table| table.is_listed());
        PlayerInfo {
            name: player.name.clone(),
            kind: player.kind(),
            table: table.map(|table| table.info.id),
            permissions: player.account.permissions,
            lag: player.lag,
            stats: player.stats(player.room.and_then(|room| self.game_of(room)).map(AsRef::as_ref)),
        }
    }
}

fn game_info(id: usize, game: &GameDescription, language: &str, full: bool) -> GameInfo {
    GameInfo {
        id,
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

fn page_path(game: &GameDescription) -> Option<String> {
    let file = game.page.as_ref()?.file_name()?.to_string_lossy();
    let [id, file] = [game.id.as_str(), &file].map(|part| utf8_percent_encode(part, NON_ALPHANUMERIC));
    Some(format!("/games/{id}/{file}"))
}

pub(crate) fn room_info(id: usize, room: &Room, language: &str, full: bool) -> RoomInfo {
    RoomInfo {
        id,
        name: room.description.name.get(language).to_owned(),
        plain_name: room.description.name.plain().to_owned(),
        game: room.game,
        players: room.members.len(),
        description: only_if(full, room.description.description.get(language)),
    }
}

fn only_if(wanted: bool, text: &str) -> String {
    if wanted { text.to_owned() } else { String::new() }
}
