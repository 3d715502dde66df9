//! What the server announces at a table, as codes that a program can act on.
//!
//! To add an event, give it a variant and an arm in each of the two functions below.

use serde::{Deserialize, Serialize};

use super::LeavingCost;
use super::xml_read::Element;
use super::xml_write::Tag;

/// Something that happened at the client's table. If a person should hear of it, a chat message that
/// says it in words follows.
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
    /// A player has left or has not come back in time. They forfeit, and a bot plays on in their seat.
    #[serde(rename = "bot_took_seat")]
    BotTookSeat {
        /// The player.
        name: String,
    },
    /// A player has left or has not come back in time, and has lost the match for it.
    #[serde(rename = "forfeited")]
    Forfeited {
        /// The player.
        name: String,
    },
    /// A match is under way. This comes as it begins, and to whoever arrives later.
    #[serde(rename = "match_under_way")]
    MatchUnderWay {
        /// Whether its result changes records and ratings.
        rated: bool,
    },
    /// The match has its result. Leaving costs nothing from now on.
    #[serde(rename = "match_over")]
    MatchOver,
    /// The match has ended with no result. Leaving costs nothing from now on.
    #[serde(rename = "match_aborted")]
    MatchAborted,
    /// What leaving would cost the client's own player from now on.
    #[serde(rename = "leaving_cost")]
    LeavingCost {
        /// That cost.
        cost: LeavingCost,
    },
    /// Who the host is. This comes on arrival and when it changes, at a table whose game holds seats.
    #[serde(rename = "host")]
    Host {
        /// The host.
        name: String,
    },
    /// A player's time is nearly up, in a game whose own protocol has no clock.
    #[serde(rename = "time_short")]
    TimeShort {
        /// The player.
        name: String,
        /// How long they have left.
        seconds: u64,
    },
    /// A player's time is up, in such a game, and they forfeit.
    #[serde(rename = "out_of_time")]
    OutOfTime {
        /// The player.
        name: String,
    },
    /// Someone has turned down the seat that was reserved for them.
    #[serde(rename = "declined")]
    Declined {
        /// Who.
        name: String,
    },
    /// The client's own player has come to this table on another connection, which takes the place of this one.
    #[serde(rename = "moved_elsewhere")]
    MovedElsewhere,
    /// The table is private. This comes on arrival.
    #[serde(rename = "private")]
    Private {
        /// What admits others to it.
        invitation: String,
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
            Self::MatchUnderWay { rated } => {
                tag.attr("TYPE", "match_under_way").attr("RATED", rated);
            }
            Self::MatchOver => {
                tag.attr("TYPE", "match_over");
            }
            Self::MatchAborted => {
                tag.attr("TYPE", "match_aborted");
            }
            Self::LeavingCost { cost } => {
                tag.attr("TYPE", "leaving_cost").attr("COST", cost);
            }
            Self::Host { name } => {
                tag.attr("TYPE", "host").attr("NAME", name);
            }
            Self::TimeShort { name, seconds } => {
                tag.attr("TYPE", "time_short").attr("NAME", name).attr("SECONDS", seconds);
            }
            Self::OutOfTime { name } => {
                tag.attr("TYPE", "out_of_time").attr("NAME", name);
            }
            Self::Declined { name } => {
                tag.attr("TYPE", "declined").attr("NAME", name);
            }
            Self::MovedElsewhere => {
                tag.attr("TYPE", "moved_elsewhere");
            }
            Self::Private { invitation } => {
                tag.attr("TYPE", "private").attr("INVITATION", invitation);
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
            "match_under_way" => Some(Self::MatchUnderWay { rated: element.flag("RATED") }),
            "match_over" => Some(Self::MatchOver),
            "match_aborted" => Some(Self::MatchAborted),
            "leaving_cost" => Some(Self::LeavingCost { cost: LeavingCost::from_keyword(element.attr("COST")?)? }),
            "host" => Some(Self::Host { name: name? }),
            "time_short" => Some(Self::TimeShort { name: name?, seconds: element.number("SECONDS")? }),
            "out_of_time" => Some(Self::OutOfTime { name: name? }),
            "declined" => Some(Self::Declined { name: name? }),
            "moved_elsewhere" => Some(Self::MovedElsewhere),
            "private" => Some(Self::Private { invitation: element.attr("INVITATION")?.to_owned() }),
            _ => None,
        }
    }
}
