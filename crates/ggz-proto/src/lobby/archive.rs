//! Finished matches by their numbers, and their replays.

use serde::{Deserialize, Serialize};

use super::PastMatch;
use super::notice_decode::past_match;
use super::notice_encode;
use super::xml_read::Element;
use super::xml_write::Tag;

/// A finished match, with what a [`PastMatch`] has no room for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredMatch {
    /// Its number on this server.
    pub id: usize,
    /// Its game and its result. The players are in the order of their seats.
    #[serde(flatten)]
    pub result: PastMatch,
    /// How many pages its replay has. A game that is not on the referee has none.
    pub pages: usize,
    /// The ratings that it changed.
    pub ratings: Vec<RatingChange>,
}

/// What a match made of a player's rating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RatingChange {
    /// The player's position in the result, from 0.
    pub player: usize,
    /// Their rating before it.
    pub before: i32,
    /// Their rating after it.
    pub after: i32,
}

impl RatingChange {
    /// A change with these fields.
    pub fn new(player: usize, before: i32, after: i32) -> Self {
        Self { player, before, after }
    }
}

impl StoredMatch {
    /// A match with these fields.
    pub fn new(id: usize, result: PastMatch, pages: usize, ratings: Vec<RatingChange>) -> Self {
        Self { id, result, pages, ratings }
    }

    pub(super) fn write_xml(tag: &mut Tag<'_>, stored: &Self) {
        notice_encode::past_match(tag.attr("ID", stored.id).attr("PAGES", stored.pages), &stored.result);
        tag.children("RATED", &stored.ratings, |tag, change| {
            tag.attr("ENTRANT", change.player).attr("BEFORE", change.before).attr("AFTER", change.after);
        });
    }

    pub(super) fn read_xml(element: &Element) -> Option<Self> {
        let change = |element: &Element| {
            Some(RatingChange::new(element.number("ENTRANT")?, element.number("BEFORE")?, element.number("AFTER")?))
        };
        let ratings = element.children("RATED").filter_map(change).collect();
        Some(Self::new(element.number("ID")?, past_match(element)?, element.number("PAGES")?, ratings))
    }
}
