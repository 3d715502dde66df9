//! The lists of games, rooms, players and tables, as clients are told them.

use ggz_conf::{GameDescription, Interface};
use ggz_proto::lobby::{About, Code, GameInfo, ListKind, Notice, PlayerInfo, RoomInfo, Stats};
use ggz_proto::referee::{USUAL_CLOCKS, clock_time};
use ggz_records::Name;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::{GameId, Room, RoomId};
use crate::news::Topic;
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
        let Ok((player, room)) = self.people.player_in_room(follower) else { return };
        let is_own = Name::is_same(&player.name, name);
        let visible = self.tables.naming(name).filter(|table| table.room == room && (is_own || !table.is_private()));
        for number in visible.filter_map(Table::number).take(most) {
            self.rooms[room].coverage.add_follower(Topic::Table(number), follower);
        }
    }

    fn list_players(&mut self, reader: ConnectionId, room: RoomId) {
        let mut players = Vec::new();
        for topic in self.topics_known_to(reader) {
            if let Topic::Player(entry) = topic {
                players.extend(self.player_info(room, entry));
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

    pub(crate) fn describe_game(&mut self, reader: ConnectionId, room: usize) -> Handled {
        self.people.player(reader)?;
        let room = self.rooms.find(room).ok_or(Code::BadOptions)?;
        let game = &self.games[room.game.ok_or(Code::BadOptions)?];
        // Only the referee has these options, and nothing else has a use for `MoveTime`.
        let has_referee =
            game.interface == Interface::Rules || (game.interface == Interface::Control && !game.move_time.is_zero());
        let may_choose = |option: &str| {
            let fixing = format!("--option={option}:");
            has_referee
                && !game.arguments.iter().chain(&room.description.arguments).any(|each| each.starts_with(&fixing))
        };
        let mut about = About::default();
        (about.room, about.help) = (room.id.number(), game.help.clone());
        about.may_be_rated = game.statistics.any() && may_choose("rated");
        if may_choose("clock") {
            let usual = if game.move_time.is_zero() { "none".to_owned() } else { clock_time(game.move_time) };
            about.clocks = USUAL_CLOCKS.into_iter().filter(|&clock| clock != usual).map(String::from).collect();
            about.clocks.insert(0, usual);
        }
        self.cx.send(reader, Notice::About(about));
        Ok(())
    }

    /// What a room's list has under an entry.
    pub(crate) fn player_info(&self, room: RoomId, entry: ConnectionId) -> Option<PlayerInfo> {
        let player = self.people.player(self.rooms[room].bearer_of(entry)?).ok()?;
        let their_tables = self.people.all_called(&player.name).filter_map(|(_, each)| self.tables.get(each.table?));
        let table = their_tables.filter(|table| table.room == room && !table.is_private()).find_map(Table::number);
        let game = self.rooms[room].game;
        Some(PlayerInfo {
            name: player.name.clone(),
            kind: player.kind(),
            table: table.map(|number| number.0),
            permissions: player.account.permissions,
            lag: player.lag.class(),
            stats: game.map_or_else(Stats::default, |game| player.stats(&self.games[game])),
        })
    }
}

impl Room {
    pub(super) fn info(&self, language: &str, full: bool) -> RoomInfo {
        RoomInfo {
            id: self.id.number(),
            name: self.description.name.get(language).to_owned(),
            plain_name: self.description.name.plain().to_owned(),
            game: self.game.map(GameId::number),
            players: self.head_count(),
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
        named_bots: game.named_bots.iter().map(|(name, class)| (name.clone(), public_class(class))).collect(),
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

/// An engine's command is the operator's business.
fn public_class(class: &str) -> String {
    if ggz_conf::engine_of(class).is_some() { "engine" } else { class }.to_owned()
}
