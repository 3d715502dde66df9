//! Moves, as players and engines write them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// By custom there is no `i`.
const COLUMNS: &str = "abcdefghjklmnopqrst";

/// A crossing of lines, counted from 0 at the bottom left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Move", into = "Move")]
pub struct Vertex {
    pub(crate) column: usize,
    pub(crate) row: usize,
}

/// What a player does. In JSON it is a text, such as `"d4"` or `"pass"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Move {
    /// Puts a stone there. While the players count, it changes whether the stones there are dead.
    At(Vertex),
    /// Lets the turn go by.
    Pass,
    /// Agrees to the dead stones as they are marked.
    Accept,
    /// Settles it by playing on.
    Resume,
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::At(Vertex { column, row }) => write!(f, "{}{}", &COLUMNS[column..=column], row + 1),
            Self::Pass => f.write_str("pass"),
            Self::Accept => f.write_str("accept"),
            Self::Resume => f.write_str("resume"),
        }
    }
}

impl FromStr for Move {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let vertex = |text: &str| {
            let column = COLUMNS.find(text.chars().next()?)?;
            let row = text[1..].parse::<usize>().ok()?.checked_sub(1).filter(|&row| row < COLUMNS.len())?;
            Some(Vertex { column, row })
        };
        match text.to_ascii_lowercase().as_str() {
            "pass" => Ok(Self::Pass),
            "accept" => Ok(Self::Accept),
            "resume" => Ok(Self::Resume),
            other => vertex(other).map(Self::At).ok_or_else(|| format!("{text:.20} is no point of a board")),
        }
    }
}

impl From<Move> for String {
    fn from(action: Move) -> Self {
        action.to_string()
    }
}

impl TryFrom<String> for Move {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Vertex> for Move {
    fn from(vertex: Vertex) -> Self {
        Self::At(vertex)
    }
}

impl TryFrom<Move> for Vertex {
    type Error = String;

    fn try_from(action: Move) -> Result<Self, String> {
        if let Move::At(vertex) = action { Ok(vertex) } else { Err(format!("{action} is no point of a board")) }
    }
}
