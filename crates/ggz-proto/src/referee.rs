//! What `ggzd` and a game's referee say to each other beyond seats and results. It travels as JSON in the
//! [control protocol](crate::control).

use std::collections::BTreeMap;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::lobby::{Act, Panel};
use crate::wire::{DecodeError, Reader, Writer};

/// The clocks that a launcher can choose besides a game's own.
pub const USUAL_CLOCKS: [&str; 6] = ["30s", "3m+2s", "5m+3s", "15m+10s", "1d", "3d"];

/// The units in which clocks are written, with their seconds.
pub const CLOCK_UNITS: [(char, u64); 4] = [('d', 86_400), ('h', 3600), ('m', 60), ('s', 1)];

/// From `ggzd` to a game that has said [`FromReferee::Present`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ToReferee {
    /// The launcher's options, for the table's first match. An original client's table gets no such message.
    Choose(BTreeMap<String, String>),
    /// Asks for the panel, now and whenever it changes.
    ShowPanel,
    /// The player in this seat does something besides moving.
    Act(usize, Act),
}

/// From a referee to a `ggzd` that keeps its matches fair.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FromReferee {
    /// The game understands [`ToReferee`].
    Present,
    /// Whom the match waits for. It is told only while that may be someone who is not at the table.
    Awaits(Awaited),
    /// The clocks and offers.
    Panel(Panel),
    /// A sentence for those at the table.
    Remark(String),
    /// The player in this seat has asked for an act that is not open to them.
    RefusesAct(usize),
}

/// Whose move it is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Awaited {
    /// Their seats.
    pub seats: Vec<usize>,
    /// When a slow clock runs out, in Unix seconds.
    pub due: Option<u64>,
}

impl Awaited {
    /// With these fields.
    pub fn new(seats: Vec<usize>, due: Option<u64>) -> Self {
        Self { seats, due }
    }
}

/// A time as clocks have it, such as `10m`.
pub fn clock_time(time: Duration) -> String {
    let seconds = time.as_secs();
    let fitting = CLOCK_UNITS.into_iter().find(|&(_, length)| seconds >= length && seconds.is_multiple_of(length));
    let (unit, length) = fitting.unwrap_or(('s', 1));
    format!("{}{unit}", seconds / length)
}

pub(crate) fn encode<'a>(out: &'a mut Writer, message: &impl Serialize) -> &'a mut Writer {
    // Only a map with odd keys could fail, and these messages have none.
    out.string(&serde_json::to_string(message).unwrap_or_default())
}

pub(crate) fn decode<T: DeserializeOwned>(input: &mut Reader<'_>) -> Result<T, DecodeError> {
    serde_json::from_str(&input.string()?).map_err(|error| DecodeError::Invalid(error.to_string()))
}
