//! What views are made of. The browser and the terminal both draw these, and a player moves by pointing.
//!
//! A view is a piece, a list of pieces, or an object whose keys are their headings. Any other JSON is
//! shown plainly. `@0` in a text, a heading or a counter's label becomes the name of seat 0.
//!
//! ```
//! use ggzdmod::referee::pieces::{self, Pick};
//! use ggzdmod::turns::json::json;
//!
//! let view = json!({
//!     "Board": pieces::grid([["X", ""], ["", "O"]], Pick::Cell),
//!     "Your hand": pieces::cards(["QS", "10H"]),
//!     "Scores": pieces::per_seat([3, 0]),
//! });
//! assert_eq!(view["Scores"]["items"][1], json!(["@1", 0]));
//! ```
//!
//! An item can be pointed at if it stands for a legal move. A move that is a list of what several items
//! stand for, such as a square and another square, is made by pointing at them in turn. Cards and dice
//! can be taken in any order.

use std::fmt::Display;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// A replay has each step's view, so a list that grew without end would soon fill it.
const MOST_MOVES_LISTED: usize = 400;

/// One part of a view.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "piece", rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is described at the function that makes it")]
pub enum Piece {
    #[non_exhaustive]
    Text { text: String },
    #[non_exhaustive]
    Grid {
        rows: Vec<Vec<Value>>,
        #[serde(default)]
        pick: Pick,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        inert: bool,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        look: Option<Look>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        sides: Vec<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        turned_for: Option<usize>,
    },
    #[non_exhaustive]
    Cards {
        items: Vec<Value>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        inert: bool,
    },
    #[non_exhaustive]
    Dice {
        items: Vec<Value>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        inert: bool,
    },
    #[non_exhaustive]
    Counters { items: Vec<(String, Value)> },
    #[non_exhaustive]
    Moves {
        items: Vec<String>,
        #[serde(default)]
        skipped: usize,
    },
}

/// What a grid looks like, if it is a board of its own. On either, `●` and `○` are black and white stones, and
/// `♔` to `♟` are chessmen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Look {
    /// Light and dark squares.
    Checkered,
    /// The crossings of lines. No column is called `i`.
    Lines,
}

/// The move that a cell of a grid stands for. Rows and columns count from 0, at the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pick {
    /// `[row, column]`.
    #[default]
    Cell,
    /// Its number, counting row by row.
    Index,
    /// Its column.
    Column,
    /// Its column's letter and its row's number from the bottom, such as `"e4"`.
    Name,
}

/// A cell, a card or a die with more to it than its text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Item {
    /// What it shows.
    #[serde(skip_serializing_if = "Value::is_null")]
    pub text: Value,
    /// The seat in whose colour it is. A cell with a seat and no text is a disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seat: Option<usize>,
    /// Whether it stands out, as the last move does.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub marked: bool,
    /// Whether it is only half there, as a dead stone is.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub faded: bool,
    /// The move that it stands for, in place of its piece's usual one.
    #[serde(rename = "move", skip_serializing_if = "Option::is_none")]
    pub action: Option<Value>,
}

impl Piece {
    /// The same with nothing in it to point at, such as another player's dice.
    pub fn inert(mut self) -> Self {
        if let Self::Grid { inert, .. } | Self::Cards { inert, .. } | Self::Dice { inert, .. } = &mut self {
            *inert = true;
        }
        self
    }

    /// The same grid with a look of its own. `sides` has what each seat plays, such as `●`, to show by its name.
    pub fn as_board(mut self, wanted: Look, tokens: impl IntoIterator<Item = impl Display>) -> Self {
        if let Self::Grid { look, sides, .. } = &mut self {
            (*look, *sides) = (Some(wanted), tokens.into_iter().map(|token| token.to_string()).collect());
        }
        self
    }

    /// The same grid, which this seat sees from the other side.
    pub fn turned_for(mut self, seat: usize) -> Self {
        if let Self::Grid { turned_for, .. } = &mut self {
            *turned_for = Some(seat);
        }
        self
    }
}

impl Item {
    /// An item that shows this.
    pub fn new(text: impl Serialize) -> Self {
        Self { text: json!(text), ..Self::default() }
    }

    /// A disc in a seat's colour.
    pub fn disc(seat: usize) -> Self {
        Self::default().seat(seat)
    }

    /// The same in a seat's colour.
    pub fn seat(self, seat: usize) -> Self {
        Self { seat: Some(seat), ..self }
    }

    /// The same, standing out or not.
    pub fn marked(self, marked: bool) -> Self {
        Self { marked, ..self }
    }

    /// The same, faded or not.
    pub fn faded(self, faded: bool) -> Self {
        Self { faded, ..self }
    }

    /// The same, standing for this move.
    pub fn plays(self, action: impl Serialize) -> Self {
        Self { action: Some(json!(action)), ..self }
    }
}

/// A sentence or a paragraph.
pub fn text(text: impl Display) -> Piece {
    Piece::Text { text: text.to_string() }
}

/// A board. A cell is `None`, a text, a number or an [`Item`].
pub fn grid(rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Serialize>>, pick: Pick) -> Piece {
    let rows = rows.into_iter().map(values).collect();
    Piece::Grid { rows, pick, inert: false, look: None, sides: Vec::new(), turned_for: None }
}

/// The moves of two sides in turn, numbered in pairs. Of a very long game it has the last few hundred.
pub fn move_list(moves: &[impl Display]) -> Piece {
    let skipped = moves.len().saturating_sub(MOST_MOVES_LISTED) / 2 * 2;
    Piece::Moves { items: moves[skipped..].iter().map(ToString::to_string).collect(), skipped }
}

/// A hand or a row of cards, each of which stands for the move that equals it. A text like `QS` or `10H`
/// is drawn as that playing card, and `None` lies face down.
pub fn cards(cards: impl IntoIterator<Item = impl Serialize>) -> Piece {
    Piece::Cards { items: values(cards), inert: false }
}

/// Dice, each of which stands for its position among them, from 0. `None` is one that is not seen.
pub fn dice(dice: impl IntoIterator<Item = impl Serialize>) -> Piece {
    Piece::Dice { items: values(dice), inert: false }
}

/// Figures with their labels.
pub fn counters(counters: impl IntoIterator<Item = (impl Display, impl Serialize)>) -> Piece {
    Piece::Counters { items: counters.into_iter().map(|(label, count)| (label.to_string(), json!(count))).collect() }
}

/// Counters with a figure for each seat.
pub fn per_seat(counts: impl IntoIterator<Item = impl Serialize>) -> Piece {
    counters(counts.into_iter().enumerate().map(|(seat, count)| (format!("@{seat}"), count)))
}

fn values(items: impl IntoIterator<Item = impl Serialize>) -> Vec<Value> {
    items.into_iter().map(|item| json!(item)).collect()
}
