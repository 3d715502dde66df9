//! What lists and updates say of games, rooms, players and tables.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Permissions, PlayerKind};
use crate::{NumberList, Outcome, Place, Seat, TableState};

/// A game that the server offers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct GameInfo {
    /// Its number on this server.
    pub id: usize,
    /// Its name, in the client's language.
    pub name: String,
    /// The version of its server.
    pub version: String,
    /// The protocol that a game client must speak.
    pub engine: String,
    /// The version of that protocol, which is compared as text.
    pub protocol_version: String,
    /// How many seats a table may have.
    pub players_allowed: NumberList,
    /// How many of them may be bots, besides none.
    pub bots_allowed: NumberList,
    /// Whether tables can be watched.
    pub spectators: bool,
    /// Whether players may learn each other's addresses.
    pub peers: bool,
    /// The class of each named bot, by its name.
    pub named_bots: BTreeMap<String, String>,
    /// The path of its own page on the server's web port, or nothing.
    pub page: String,
    /// Who wrote it. Like the next two, this is empty unless the list is a full one.
    pub author: String,
    /// Its web page.
    pub homepage: String,
    /// What it is, in the client's language.
    pub description: String,
}

/// A room.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoomInfo {
    /// Its number on this server.
    pub id: usize,
    /// Its name, in the client's language.
    pub name: String,
    /// Its untranslated name.
    pub plain_name: String,
    /// The game that is played in it, unless it is for chat only.
    pub game: Option<usize>,
    /// How many are in it.
    pub players: usize,
    /// What it is for. This is empty unless the list is a full one.
    pub description: String,
}

/// Someone in a room.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlayerInfo {
    /// Their name as they spelt it at login.
    pub name: String,
    /// Their standing on the server.
    pub kind: PlayerKind,
    /// The table at which they play or watch.
    pub table: Option<usize>,
    /// What they may do.
    pub permissions: Permissions,
    /// How slowly they answer, from 1 to 5.
    pub lag: u8,
    /// Their figures in the room's game.
    pub stats: Stats,
}

/// A player's figures in one game. Each is there only if the game keeps it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stats {
    /// Their games by result.
    pub record: Option<Record>,
    /// Their rating, which starts at 1500.
    pub rating: Option<i32>,
    /// Their rank.
    pub ranking: Option<i32>,
    /// Their best score.
    pub highscore: Option<i32>,
}

/// How many games ended each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    /// Games won.
    pub wins: i32,
    /// Games lost.
    pub losses: i32,
    /// Games drawn.
    pub ties: i32,
    /// Games given up.
    pub forfeits: i32,
}

/// A table in a room.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableInfo {
    /// Its number in the room.
    pub id: usize,
    /// The game that is played at it.
    pub game: usize,
    /// How far that game is.
    pub state: TableState,
    /// What its host wrote about it.
    pub description: String,
    /// Its seats.
    pub seats: Vec<Seat>,
    /// Who watches, by the number of their place.
    pub spectators: BTreeMap<usize, String>,
}

impl TableInfo {
    /// Where the person with this name is.
    pub fn place_of(&self, name: &str) -> Option<Place> {
        let is_theirs = |seat: &Seat| seat.is_player() && seat.name().eq_ignore_ascii_case(name);
        if let Some(number) = self.seats.iter().position(is_theirs) {
            return Some(Place::Seat(number));
        }
        let (&number, _) = self.spectators.iter().find(|(_, spectator)| spectator.eq_ignore_ascii_case(name))?;
        Some(Place::Spectator(number))
    }

    /// The seat that the person with this name gets on joining: theirs, or else the lowest open one.
    pub fn seat_for(&self, name: &str) -> Option<usize> {
        let is_theirs = |seat: &Seat| matches!(seat, Seat::Reserved(holder) if holder.eq_ignore_ascii_case(name));
        let is_open = |seat: &Seat| matches!(seat, Seat::Open | Seat::Abandoned(_));
        self.seats.iter().position(is_theirs).or_else(|| self.seats.iter().position(is_open))
    }
}

/// What the others at a table may know of a seated player.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlayerDetails {
    /// Their seat.
    pub seat: usize,
    /// Their real name, if they gave one.
    pub real_name: String,
    /// The address of their photo, if they have one.
    pub photo: String,
    /// Their host, if the game allows peers.
    pub host: String,
}

/// One of a game's best players.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ranking {
    /// Their position, from 1.
    pub position: usize,
    /// Their name.
    pub name: String,
    /// Their highscore, whatever the list is ordered by.
    pub score: i32,
    /// All their figures. Only a leaderboard has them.
    pub stats: Stats,
}

/// A finished match.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PastMatch {
    /// Its game's untranslated name.
    pub game: String,
    /// When it ended, in Unix seconds.
    pub ended_at: i64,
    /// Who played.
    pub players: Vec<PastPlayer>,
}

/// Someone's part in a finished match.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PastPlayer {
    /// Their name.
    pub name: String,
    /// Whether they were a guest, a bot, or had an account.
    pub kind: PlayerKind,
    /// How it ended for them.
    pub outcome: Outcome,
    /// Their score.
    pub score: i32,
}
