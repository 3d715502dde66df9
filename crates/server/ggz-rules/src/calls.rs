//! What rules are asked, and what they answer.

use std::fmt;

use ggzdmod::referee::{EndCause, Level, Options};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

/// A question to the rules.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Call<'a> {
    /// Its kind, such as `setup` or `play`.
    pub call: &'static str,
    /// How many seats there are.
    pub seats: usize,
    /// The state to start from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<&'a RawValue>,
    /// The options for `setup`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub options: Option<&'a Options>,
    /// The moves for `play`, each after its seat.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub moves: &'a [(usize, Move)],
    /// The seat for the calls that concern one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seat: Option<usize>,
    /// The move for `objection`, or the text for `read_move`.
    #[serde(rename = "move", skip_serializing_if = "Option::is_none")]
    pub action: Option<&'a Move>,
    /// The level for `bot`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    /// For the `transcript` of a match that has ended, each seat's result.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub results: Vec<&'static str>,
    /// With those, what has ended it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<EndCause>,
    /// What all of the call's chance comes from.
    pub key: String,
    /// Whether the views are wanted.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub views: bool,
    /// Whether the library should take time to look for faults.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub strict: bool,
    /// The system calls for `fork`, whose numbers depend on the machine.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub system_calls: Option<Value>,
}

/// A state, with all that the rules say of it.
#[derive(Debug, Deserialize)]
pub struct Position {
    /// The state, which only the rules understand.
    pub state: Box<RawValue>,
    /// Each seat's score, if the game is over.
    #[serde(default)]
    pub result: Option<Vec<f64>>,
    /// Each seat's moves, if it is not.
    #[serde(default)]
    pub moves: Vec<Vec<Move>>,
    /// What each seat is asked for, besides those.
    #[serde(default)]
    pub prompts: Vec<Option<String>>,
    /// Each seat's view and then the spectators', if they were wanted.
    #[serde(default)]
    pub views: Vec<Box<RawValue>>,
    /// Each seat's team.
    #[serde(default)]
    pub teams: Option<Vec<usize>>,
    /// Whether the result may count.
    pub rated: bool,
    /// What the call has said.
    #[serde(default)]
    pub log: Vec<String>,
    /// After `redeal`, whether the rules have such a method.
    pub has_redeal: bool,
    /// Whether the call took no chance, and so would give the same again.
    #[serde(default)]
    pub is_certain: bool,
}

impl Position {
    /// A seat's listed moves.
    pub fn moves_of(&self, seat: usize) -> &[Move] {
        self.moves.get(seat).map_or(&[], Vec::as_slice)
    }

    /// What a seat is asked for.
    pub fn prompt_of(&self, seat: usize) -> Option<&str> {
        self.prompts.get(seat)?.as_deref()
    }
}

/// Any JSON. Python writes `1.0` where a browser sends `1` back, so those are equal.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Move(pub Value);

impl PartialEq for Move {
    fn eq(&self, other: &Self) -> bool {
        is_same(&self.0, &other.0)
    }
}

fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b)),
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| is_same(a, b)))
        }
        _ => a == b,
    }
}

/// Why the rules have given no answer.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Fault {
    /// What went wrong.
    pub error: String,
    /// The author's file and line, as `game.py:12`.
    #[serde(default)]
    pub place: Option<String>,
    /// The author's method.
    #[serde(default)]
    pub method: Option<String>,
}

impl Fault {
    /// One whose place is not known.
    pub fn new(error: impl Into<String>) -> Self {
        Self { error: error.into(), ..Self::default() }
    }

    /// The same, blamed on one of the author's methods.
    pub fn in_method(self, method: &str) -> Self {
        Self { method: Some(method.to_owned()), ..self }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.place, &self.method) {
            (Some(place), _) => write!(f, "{place}: {}", self.error),
            (None, Some(method)) => write!(f, "in {method}: {}", self.error),
            (None, None) => f.write_str(&self.error),
        }
    }
}

impl std::error::Error for Fault {}
