//! The client's picture of the lobby, kept up to date by the server's notices.

use std::collections::BTreeMap;

use crate::lobby::{
    GameInfo, LeaveReason, LeavingCost, Notice, OwnTable, PlayerChange, PlayerInfo, PlayerKind, RoomChange, RoomInfo,
    TableChange, TableEvent, TableInfo,
};
use crate::{Error, Place, Seat};

/// The lobby as the server has described it so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct View {
    /// The local player's name, once they have logged in.
    pub name: String,
    /// The server's games, by id.
    pub games: BTreeMap<usize, GameInfo>,
    /// The server's rooms, by id.
    pub rooms: BTreeMap<usize, RoomInfo>,
    /// The room that the player is in.
    pub room: Option<usize>,
    /// Who is in that room, by name.
    pub players: BTreeMap<String, PlayerInfo>,
    /// That room's tables, by number.
    pub tables: BTreeMap<usize, TableInfo>,
    /// The table that the player is at.
    pub table: Option<usize>,
    /// Why they left the last one.
    pub left_because: Option<LeaveReason>,
    /// What leaving the table would cost, if the server has said.
    leaving_cost: Option<LeavingCost>,
    /// How many people and tables the room has, while the lists leave some out.
    census: (usize, usize),
    /// Whether the room that they are in is listed only until they leave it.
    room_is_closed: bool,
    own_tables: Vec<OwnTable>,
    provisional: Vec<String>,
    is_guest: bool,
}

impl View {
    /// The game of the room that the player is in.
    pub fn game(&self) -> Result<&GameInfo, Error> {
        self.room.and_then(|room| self.game_of(self.rooms.get(&room)?)).ok_or(Error::NoGame)
    }

    /// What the player would lose by leaving their seat now. A server says so only for a game that holds seats.
    pub fn leaving_cost(&self) -> LeavingCost {
        let table = self.table.and_then(|table| self.tables.get(&table));
        let is_seated = table.and_then(|table| table.place_of(&self.name)).is_some_and(|place| !place.is_spectator());
        match self.leaving_cost {
            Some(cost) if is_seated => cost,
            _ => LeavingCost::Nothing,
        }
    }

    /// How many people and how many tables the room has. With an overview, the lists may have fewer.
    pub fn census(&self) -> (usize, usize) {
        (self.census.0.max(self.players.len()), self.census.1.max(self.tables.len()))
    }

    /// The tables in any room at which the player sits or is awaited, the most pressing first. Like the two
    /// below, it needs [`Client::ask_for_personal`](crate::Client::ask_for_personal).
    pub fn own_tables(&self) -> &[OwnTable] {
        &self.own_tables
    }

    /// Whether a rating on the last leaderboard rests on few matches.
    pub fn is_provisional(&self, name: &str) -> bool {
        self.provisional.iter().any(|each| each == name)
    }

    /// Whether the player has no account.
    pub fn is_guest(&self) -> bool {
        self.is_guest
    }

    /// The game of a room.
    pub fn game_of(&self, room: &RoomInfo) -> Option<&GameInfo> {
        self.games.get(&room.game?)
    }

    /// The room with this number or name, or else the first of the game with this name. Case and
    /// punctuation do not count, so `tictactoe` finds `Tic-Tac-Toe`.
    pub fn find_room(&self, wanted: &str) -> Result<&RoomInfo, Error> {
        let simplify = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let is_wanted = |name: &str| simplify(name) == simplify(wanted);
        let tests: [&dyn Fn(&RoomInfo) -> bool; 4] = [
            &|room| room.name == wanted || room.plain_name == wanted,
            &|room| room.id.to_string() == wanted,
            &|room| is_wanted(&room.name) || is_wanted(&room.plain_name),
            &|room| {
                self.game_of(room)
                    .is_some_and(|game| is_wanted(&game.name) || game.name.rsplit('-').next().is_some_and(is_wanted))
            },
        ];
        tests
            .iter()
            .find_map(|test| self.rooms.values().find(|room| test(room)))
            .ok_or_else(|| Error::NoSuchRoom(wanted.to_owned()))
    }

    pub(crate) fn apply(&mut self, notice: &Notice) {
        let is_here = |room: &usize| self.room == Some(*room);
        match notice {
            // A reload can take away the player's own room or game, which they still need.
            Notice::Games(games) => {
                let own = self.game().ok().cloned();
                self.games = own.iter().chain(games).map(|game| (game.id, game.clone())).collect();
            }
            Notice::Rooms(rooms) => {
                let own = self.room.and_then(|room| self.rooms.get(&room)).cloned();
                self.rooms = own.iter().chain(rooms).map(|room| (room.id, room.clone())).collect();
            }
            Notice::Players(room, players) if is_here(room) => {
                self.players = players.iter().map(|player| (player.name.clone(), player.clone())).collect();
                self.count_heads();
            }
            Notice::Tables(room, tables) if is_here(room) => {
                self.tables = tables.iter().map(|table| (table.id, table.clone())).collect()
            }
            Notice::Census { room, players, tables } if is_here(room) => {
                self.census = (*players, *tables);
                self.count_heads();
            }
            Notice::Player(room, change) if is_here(room) => self.change_player(change),
            Notice::Table { room, table, change, .. } if is_here(room) => self.change_table(*table, change),
            Notice::Room(RoomChange::Players { room, players }) => self.change_heads(Some(*room), |_| *players),
            Notice::Room(RoomChange::Add(room)) => {
                self.rooms.insert(room.id, room.clone());
            }
            Notice::Room(RoomChange::Close(room) | RoomChange::Delete(room)) if !is_here(room) => {
                self.rooms.remove(room);
            }
            Notice::Room(RoomChange::Close(_) | RoomChange::Delete(_)) => self.room_is_closed = true,
            Notice::Identity(identity) => {
                self.name.clone_from(&identity.name);
                self.is_guest = identity.kind == PlayerKind::Guest;
            }
            Notice::OwnTables(tables) => self.own_tables.clone_from(tables),
            Notice::Provisional(names) => self.provisional.clone_from(names),
            Notice::Joined { table, .. } => {
                self.table = Some(*table);
                self.left_because = None;
                self.leaving_cost = None;
            }
            Notice::TableEvent(TableEvent::LeavingCost { cost }) => self.leaving_cost = Some(*cost),
            Notice::TableEvent(TableEvent::MatchOver | TableEvent::MatchAborted) => self.leaving_cost = None,
            Notice::Left(reason) if self.table.is_some() => {
                self.table = None;
                self.left_because = Some(reason.clone());
            }
            _ => {}
        }
    }

    pub(crate) fn move_to(&mut self, room: usize) {
        self.change_heads(self.room, |heads| heads.saturating_sub(1));
        if let Some(left) = self.room
            && left != room
            && self.room_is_closed
        {
            self.rooms.remove(&left);
            self.room_is_closed = false;
        }
        self.room = Some(room);
        self.players.clear();
        self.tables.clear();
        self.census = (0, 0);
    }

    fn change_player(&mut self, change: &PlayerChange) {
        match change {
            PlayerChange::Lag(name, lag) => {
                if let Some(player) = self.players.get_mut(name) {
                    player.lag = *lag;
                }
            }
            PlayerChange::Stats(name, stats) => {
                if let Some(player) = self.players.get_mut(name) {
                    player.stats = *stats;
                }
            }
            PlayerChange::Permissions(name, kind, held) => {
                if let Some(player) = self.players.get_mut(name) {
                    player.kind = *kind;
                    player.permissions = *held;
                }
            }
            PlayerChange::Add(player, from) => {
                self.players.insert(player.name.clone(), player.clone());
                self.change_heads(*from, |heads| heads.saturating_sub(1));
            }
            PlayerChange::Delete(name, to) => {
                self.players.remove(name);
                self.change_heads(*to, |heads| heads + 1);
            }
            _ => {}
        }
        self.count_heads();
    }

    fn change_table(&mut self, id: usize, change: &TableChange) {
        if let TableChange::Join(_, name) | TableChange::Leave(_, name) = change {
            let table = matches!(change, TableChange::Join(..)).then_some(id);
            self.players.entry(name.clone()).and_modify(|player| player.table = table);
        }
        match change {
            TableChange::Add(table) | TableChange::Resize(table) => {
                self.tables.insert(id, table.clone());
            }
            TableChange::Delete => {
                self.tables.remove(&id);
            }
            _ => {
                if let Some(table) = self.tables.get_mut(&id) {
                    edit_table(table, change);
                }
            }
        }
    }

    fn count_heads(&mut self) {
        let (here, _) = self.census();
        self.change_heads(self.room, |_| here);
    }

    fn change_heads(&mut self, room: Option<usize>, change: impl FnOnce(usize) -> usize) {
        if let Some(room) = room.and_then(|room| self.rooms.get_mut(&room)) {
            room.players = change(room.players);
        }
    }
}

fn edit_table(table: &mut TableInfo, change: &TableChange) {
    match change {
        TableChange::Join(Place::Seat(number), name) => set_seat(table, *number, Seat::Player(name.clone())),
        TableChange::Leave(Place::Seat(number), _) => set_seat(table, *number, Seat::Open),
        TableChange::Seat(number, seat) => set_seat(table, *number, seat.clone()),
        TableChange::Join(Place::Spectator(number), name) => {
            table.spectators.insert(*number, name.clone());
        }
        TableChange::Leave(Place::Spectator(number), _) => {
            table.spectators.remove(number);
        }
        TableChange::State(state) => table.state = *state,
        TableChange::Describe(text) => table.description.clone_from(text),
        _ => {}
    }
}

/// A seat that the table does not have is passed over, since the number is the server's word.
fn set_seat(table: &mut TableInfo, number: usize, seat: Seat) {
    if let Some(old) = table.seats.get_mut(number) {
        *old = seat;
    }
}
