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
use crate::referee::{Act, Options};
use crate::wire::{DecodeError, Framing, Message, Reader, Writer};

/// The `Version` under `[Protocol]` of a game that speaks these messages. With it, `ggz` offers its
/// generic client for any engine.
pub const PROTOCOL_VERSION: &str = "json-1";

/// From a player: a move, an act or a choice of options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "RequestFields", into = "RequestFields")]
#[non_exhaustive]
pub struct Request {
    /// The move, unless it is one of the others.
    pub action: Value,
    /// What they do in place of moving.
    pub act: Option<Act>,
    /// The options that they choose.
    pub options: Option<Options>,
}

/// A request as it is written, with one of its fields.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct RequestFields {
    #[serde(rename = "move", deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    action: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    act: Option<Act>,
    #[serde(skip_serializing_if = "Option::is_none")]
    options: Option<Options>,
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "programs match on the state as it is")]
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
    /// The seat that is to move, while the table is full and the game is not over. Of several it is
    /// the receiver's, if they are among them.
    pub turn: Option<usize>,
    /// The game's view for the receiver, once it has begun.
    pub view: Value,
    /// The legal moves, if it is the receiver's turn.
    pub moves: Vec<Value>,
    /// How many seconds are left for this move, if there is a clock.
    pub seconds: Option<u64>,
    /// Each seat's `win`, `loss`, `tie`, `forfeit` or `none`, once the game is over.
    pub results: Option<Vec<String>>,
    /// All the seats that have yet to move.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub awaited: Vec<usize>,
    /// What the receiver is asked for, if they may make a move that is not listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prompt: Option<String>,
    /// The receiver's secret move, while it waits for the others'.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chosen: Option<Value>,
    /// The latest lines of the log, in which `@0` stands for the name of seat 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub log: Vec<String>,
    /// Each seat's milliseconds, if there is a clock. Those of the awaited people are running.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clocks: Vec<u64>,
    /// The table's options.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<OptionInfo>,
    /// Whether the receiver may change them now.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub may_choose: bool,
    /// What the receiver can do now, besides moving.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub acts: Vec<Act>,
    /// What waits for an answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offer: Option<Offer>,
    /// Each seat's team, if there are teams.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub teams: Option<Vec<usize>>,
    /// Each seat's score, if a game with points has been played to its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scores: Option<Vec<f64>>,
    /// Each seat's place by those, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub places: Option<Vec<usize>>,
    /// The match as a file, once it is over, if the game has a notation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transcript: Option<crate::referee::Transcript>,
}

/// One of a table's options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OptionInfo {
    /// Its name.
    pub key: String,
    /// What it can be.
    pub choices: Vec<Value>,
    /// What it is.
    pub value: Value,
}

/// A draw, a take-back or a rematch that not everyone has agreed to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Offer {
    /// What is offered.
    pub act: Act,
    /// The seats that have agreed. The first has made the offer.
    pub agreed: Vec<usize>,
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
        Self { action: json!(action), act: None, options: None }
    }
}

impl From<Act> for Request {
    fn from(act: Act) -> Self {
        Self { act: Some(act), ..Self::new(()) }
    }
}

impl From<Options> for Request {
    fn from(options: Options) -> Self {
        Self { options: Some(options), ..Self::new(()) }
    }
}

impl TryFrom<RequestFields> for Request {
    type Error = &'static str;

    fn try_from(fields: RequestFields) -> Result<Self, Self::Error> {
        match fields {
            RequestFields { action: Some(action), .. } => Ok(Self::new(action)),
            RequestFields { act: Some(act), .. } => Ok(act.into()),
            RequestFields { options: Some(options), .. } => Ok(options.into()),
            _ => Err("missing field `move`"),
        }
    }
}

impl From<Request> for RequestFields {
    fn from(Request { action, act, options }: Request) -> Self {
        Self { action: (act.is_none() && options.is_none()).then_some(action), act, options }
    }
}

/// A move can be `null`, which is not the same as none.
fn present<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(input).map(Some)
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
