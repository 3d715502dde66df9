//! What the server announces at a table, as codes that a program can act on.
//!
//! To add an event, give it a variant and an arm in each of the two functions below.

use serde::{Deserialize, Serialize};

use super::xml_read::Element;
use super::xml_write::Tag;

/// Something that happened at the client's table. A chat message that says it in words follows.
///
/// Only a client that has sent [`Request::TableEvents`](super::Request::TableEvents) gets these.
/// Later servers have more of them, and a [`NoticeDecoder`](super::NoticeDecoder) passes over
/// those that it does not know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum TableEvent {
    /// A player has lost the connection, and their seat is kept for them.
    #[serde(rename = "seat_held")]
    SeatHeld {
        /// The player.
        name: String,
        /// How long they have to come back.
        seconds: u64,
    },
    /// A player has not come back in time, and a bot plays on in their seat.
    #[serde(rename = "bot_took_seat")]
    BotTookSeat {
        /// The player.
        name: String,
    },
    /// A player has not come back in time, and has lost the match for it.
    #[serde(rename = "forfeited")]
    Forfeited {
        /// The player.
        name: String,
    },
}

impl TableEvent {
    pub(super) fn write_xml(&self, tag: &mut Tag<'_>) {
        match self {
            Self::SeatHeld { name, seconds } => {
                tag.attr("TYPE", "seat_held").attr("NAME", name).attr("SECONDS", seconds);
            }
            Self::BotTookSeat { name } => {
                tag.attr("TYPE", "bot_took_seat").attr("NAME", name);
            }
            Self::Forfeited { name } => {
                tag.attr("TYPE", "forfeited").attr("NAME", name);
            }
        }
    }

    /// Gives none for an event that is unknown or lacks a part.
    pub(super) fn read_xml(element: &Element) -> Option<Self> {
        let name = element.attr("NAME").map(str::to_owned);
        match element.word("TYPE").as_str() {
            "seat_held" => Some(Self::SeatHeld { name: name?, seconds: element.number("SECONDS")? }),
            "bot_took_seat" => Some(Self::BotTookSeat { name: name? }),
            "forfeited" => Some(Self::Forfeited { name: name? }),
            _ => None,
        }
    }
}
