//! The words that all three protocols use for a table.

use serde::{Deserialize, Serialize};

use crate::wire::{DecodeError, Reader};

/// The most seats that a table can have. The largest known game allows 100.
pub const MAX_SEATS: usize = 256;

/// Who has a seat.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
pub enum Seat {
    /// Anyone may sit here.
    #[default]
    #[serde(rename = "open")]
    Open,
    /// The game plays this seat. The name is empty for its default bot.
    #[serde(rename = "bot")]
    Bot(String),
    /// A person sits here.
    #[serde(rename = "player")]
    Player(String),
    /// Only the named person may sit here.
    #[serde(rename = "reserved")]
    Reserved(String),
    /// The named person left during play. Clients see such a seat as open.
    #[serde(rename = "abandoned")]
    Abandoned(String),
}

impl Seat {
    /// Whom a closed seat is reserved for. Nobody can log in with this name.
    const CLOSED_FOR: &str = "[Server]";

    /// A seat that nobody may take, because it belongs to a match. Original clients know of no such
    /// thing, so it is a reserved one.
    pub fn closed() -> Self {
        Self::Reserved(Self::CLOSED_FOR.to_owned())
    }

    /// Whether this is a [closed](Self::closed) seat.
    pub fn is_closed(&self) -> bool {
        matches!(self, Self::Reserved(name) if name == Self::CLOSED_FOR)
    }

    /// The name on the seat, which is empty if there is none.
    pub fn name(&self) -> &str {
        match self {
            Self::Open => "",
            Self::Bot(name) | Self::Player(name) | Self::Reserved(name) | Self::Abandoned(name) => name,
        }
    }

    /// Whether a person sits here now.
    pub fn is_player(&self) -> bool {
        matches!(self, Self::Player(_))
    }

    /// Whether the game plays this seat.
    pub fn is_bot(&self) -> bool {
        matches!(self, Self::Bot(_))
    }

    /// Whether a person or a bot is here to play.
    pub fn is_filled(&self) -> bool {
        self.is_player() || self.is_bot()
    }

    /// The seat's type as a number, as in the binary protocols.
    pub fn code(&self) -> i32 {
        match self {
            Self::Open => 1,
            Self::Bot(_) => 2,
            Self::Player(_) => 3,
            Self::Reserved(_) => 4,
            Self::Abandoned(_) => 5,
        }
    }

    /// The seat with this [`code`](Self::code) and name.
    pub fn from_code(code: i32, name: String) -> Result<Self, DecodeError> {
        match code {
            1 => Ok(Self::Open),
            2 => Ok(Self::Bot(name)),
            3 => Ok(Self::Player(name)),
            4 => Ok(Self::Reserved(name)),
            5 => Ok(Self::Abandoned(name)),
            _ => Err(DecodeError::unknown("seat type", code)),
        }
    }

    /// The seat's type as a word, as in the lobby protocol.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Bot(_) => "bot",
            Self::Player(_) => "player",
            Self::Reserved(_) => "reserved",
            Self::Abandoned(_) => "abandoned",
        }
    }

    /// The seat with this [`keyword`](Self::keyword), in any letter case, and name.
    pub fn from_keyword(keyword: &str, name: &str) -> Option<Self> {
        (1..=5)
            .filter_map(|code| Self::from_code(code, name.to_owned()).ok())
            .find(|seat| seat.keyword().eq_ignore_ascii_case(keyword))
    }
}

/// Where someone is at a table. Seats and spectators' places are each numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
pub enum Place {
    /// In a seat.
    #[serde(rename = "seat")]
    Seat(usize),
    /// Watching.
    #[serde(rename = "spectator")]
    Spectator(usize),
}

impl Place {
    /// The place with this number, among the spectators or among the seats.
    pub fn new(number: usize, spectator: bool) -> Self {
        if spectator { Self::Spectator(number) } else { Self::Seat(number) }
    }

    /// The number of the seat or of the spectator's place.
    pub fn number(self) -> usize {
        let (Self::Seat(number) | Self::Spectator(number)) = self;
        number
    }

    /// The number of the seat, unless this is a spectator's place.
    pub fn seat(self) -> Option<usize> {
        match self {
            Self::Seat(number) => Some(number),
            Self::Spectator(_) => None,
        }
    }

    /// Whether this is a spectator's place.
    pub fn is_spectator(self) -> bool {
        matches!(self, Self::Spectator(_))
    }
}

/// How far a table's game is. Only the game changes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum TableState {
    /// The process has started, and is not ready for players.
    #[default]
    #[serde(rename = "created")]
    Created = 0,
    /// Players may come and go freely.
    #[serde(rename = "waiting")]
    Waiting = 1,
    /// A game is under way.
    #[serde(rename = "playing")]
    Playing = 2,
    /// The table is closing.
    #[serde(rename = "done")]
    Done = 3,
}

impl TableState {
    /// The state with this number.
    pub fn from_code(code: i32) -> Result<Self, DecodeError> {
        pick(&[Self::Created, Self::Waiting, Self::Playing, Self::Done], "table state", code)
    }
}

/// How a game ended for one seat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    /// Won.
    #[serde(rename = "win")]
    Win = 0,
    /// Lost.
    #[serde(rename = "loss")]
    Loss = 1,
    /// Drew.
    #[serde(rename = "tie")]
    Tie = 2,
    /// Lost by leaving or by running out of time.
    #[serde(rename = "forfeit")]
    Forfeit = 3,
    /// Took part, with no result to count.
    #[serde(rename = "none")]
    None = 4,
}

impl Outcome {
    const ALL: [Self; 5] = [Self::Win, Self::Loss, Self::Tie, Self::Forfeit, Self::None];

    /// The outcome as a lower-case word.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Win => "win",
            Self::Loss => "loss",
            Self::Tie => "tie",
            Self::Forfeit => "forfeit",
            Self::None => "none",
        }
    }

    /// The outcome with this [`keyword`](Self::keyword).
    pub fn from_keyword(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|outcome| outcome.keyword() == word)
    }

    pub(crate) fn decode(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        pick(&Self::ALL, "result", reader.int()?)
    }
}

/// The value that `code` numbers.
pub(crate) fn pick<T: Copy>(values: &[T], what: &str, code: i32) -> Result<T, DecodeError> {
    let value = usize::try_from(code).ok().and_then(|index| values.get(index));
    value.copied().ok_or_else(|| DecodeError::unknown(what, code))
}
