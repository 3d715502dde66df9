//! The messages of a turn-based game: one JSON object on each line, of at most 64 KiB.
//!
//! ```
//! use ggzdmod::turns::json::{Notice, Request};
//! use ggzdmod::wire::Message;
//!
//! assert_eq!(Request::new(4).to_bytes(), b"{\"move\":4}\n");
//! let refusal = Notice::Refused { reason: "Taken.".into() };
//! assert_eq!(refusal.to_bytes(), b"{\"type\":\"refused\",\"reason\":\"Taken.\"}\n");
//! ```

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
pub use serde_json::{Value, json};

use crate::Seat;
use crate::wire::{DecodeError, Framing, Message, Reader, Writer};

/// The `Version` under `[Protocol]` of a game that speaks these messages. With it, `ggz` offers its
/// generic client for any engine.
pub const PROTOCOL_VERSION: &str = "json-1";

/// From a player: a move.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Request {
    /// The move.
    #[serde(rename = "move")]
    pub action: Value,
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Notice {
    /// All that the receiver may know. It comes on arrival and after every change.
    State(State),
    /// The receiver's move changed nothing.
    Refused {
        /// Why, in a sentence.
        reason: String,
    },
}

/// A table as one viewer sees it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct State {
    /// The receiver's seat, unless they watch.
    pub seat: Option<usize>,
    /// Who has each seat.
    pub seats: Vec<SeatInfo>,
    /// The seat that is to move, while the table is full and the game is not over.
    pub turn: Option<usize>,
    /// The game's view for the receiver, once it has begun.
    pub view: Value,
    /// The legal moves, if it is the receiver's turn.
    pub moves: Vec<Value>,
    /// How many seconds are left for this move, if there is a clock.
    pub seconds: Option<u64>,
    /// Each seat's `win`, `loss`, `tie`, `forfeit` or `none`, once the game is over.
    pub results: Option<Vec<String>>,
}

/// Who has a seat.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SeatInfo {
    /// `open`, `bot`, `player`, `reserved` or `abandoned`.
    #[serde(rename = "type")]
    pub kind: String,
    /// The name on it.
    pub name: String,
}

/// Any value as one line of JSON, for a game with JSON messages of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Line<T>(pub T);

impl Request {
    /// A request for this move.
    ///
    /// # Panics
    ///
    /// If JSON cannot hold it.
    pub fn new(action: impl Serialize) -> Self {
        Self { action: json!(action) }
    }
}

impl From<&Seat> for SeatInfo {
    fn from(seat: &Seat) -> Self {
        Self { kind: seat.keyword().to_owned(), name: seat.name().to_owned() }
    }
}

impl Message for Request {
    const FRAMING: Framing = Framing::Lines;

    fn encode(&self, out: &mut Writer) {
        write(self, out);
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        read(input)
    }
}

impl Message for Notice {
    const FRAMING: Framing = Framing::Lines;

    fn encode(&self, out: &mut Writer) {
        write(self, out);
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        read(input)
    }
}

impl<T: Serialize + DeserializeOwned> Message for Line<T> {
    const FRAMING: Framing = Framing::Lines;

    fn encode(&self, out: &mut Writer) {
        write(&self.0, out);
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        read(input).map(Self)
    }
}

fn write(value: &impl Serialize, out: &mut Writer) {
    out.bytes(&serde_json::to_vec(value).expect("a message can be written as JSON"));
}

fn read<T: DeserializeOwned>(input: &mut Reader<'_>) -> Result<T, DecodeError> {
    serde_json::from_slice(input.rest()).map_err(|error| DecodeError::Invalid(error.to_string()))
}
