//! The parts of the messages that concern one person: who they are, their tables, and their reports.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Act, PlayerKind, Prospect};
use crate::Seat;

/// Who a connection is logged in as.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Identity {
    /// The name as the server writes it, which may not be as it was typed.
    pub name: String,
    /// Their standing on the server.
    pub kind: PlayerKind,
    /// Whether they have chosen no name, and can only look and watch.
    pub is_visitor: bool,
}

impl Identity {
    /// An identity with these fields.
    pub fn new(name: String, kind: PlayerKind, is_visitor: bool) -> Self {
        Self { name, kind, is_visitor }
    }
}

/// A table to be started in the player's room.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TablePlan {
    /// Words for the table list.
    pub description: String,
    /// Open, bot and reserved seats. To reserve one for somebody else is to challenge them.
    pub seats: Vec<Seat>,
    /// Choices for a game on the referee, as a person would write them, such as `clock` and `3d`.
    pub options: BTreeMap<String, String>,
    /// Whether only those who are named in its seats, or have its invitation, can see it.
    pub is_private: bool,
}

impl TablePlan {
    /// A public table with the game's usual options.
    pub fn new(description: String, seats: Vec<Seat>) -> Self {
        Self { description, seats, ..Self::default() }
    }
}

/// A table at which a person sits or is awaited.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OwnTable {
    /// Its room.
    pub room: usize,
    /// Its number there.
    pub table: usize,
    /// How it stands for them.
    pub prospect: Prospect,
    /// Who has the other seats. For a challenge, the challenger is first.
    pub company: Vec<String>,
    /// Words for the table list.
    pub description: String,
    /// What its launcher has chosen.
    pub options: BTreeMap<String, String>,
    /// Whether its players go away between moves.
    pub is_slow: bool,
    /// When a slow match's clock runs out, in Unix seconds.
    pub due: Option<u64>,
}

impl OwnTable {
    /// A table with nothing more to say of it.
    pub fn new(room: usize, table: usize, prospect: Prospect) -> Self {
        let (company, description, options) = Default::default();
        Self { room, table, prospect, company, description, options, is_slow: false, due: None }
    }
}

/// What a room's game is like.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct About {
    /// The room.
    pub room: usize,
    /// How to play, as plain text with empty lines between its paragraphs.
    pub help: String,
    /// What a launcher can choose for the option `clock`, with the default first.
    pub clocks: Vec<String>,
    /// Whether a launcher can choose the option `rated`.
    pub may_be_rated: bool,
}

/// The clocks and offers at a table whose game's own protocol has no words for them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Panel {
    /// Each seat's milliseconds, if there is a clock.
    pub clocks: Vec<u64>,
    /// The seats whose clocks run.
    pub running: Vec<usize>,
    /// What each seat's player can do.
    pub acts: Vec<Vec<Act>>,
    /// What is on offer.
    pub offer: Option<Act>,
    /// The seats that have agreed to that. The first has made the offer.
    pub agreed: Vec<usize>,
    /// How the match ended, if that was not by its rules. `@0` stands for the name in seat 0.
    pub ending: String,
}

/// A complaint about someone, for the moderators.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Its number on this server.
    pub id: usize,
    /// Who made it.
    pub by: String,
    /// Whom it is about.
    pub name: String,
    /// Why.
    pub reason: String,
    /// The last lines of chat that the server had from that person.
    pub lines: Vec<String>,
    /// When it was made, in Unix seconds.
    pub made_at: i64,
}
