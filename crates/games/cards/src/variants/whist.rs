//! Whist: two partnerships, no bidding, and the dealer's last card is trump. Honours are not scored.

use std::ops::RangeInclusive;

use super::{Variant, tactics};
use crate::card::Card;
use crate::engine::{Match, Score};
use crate::options::Question;

/// Only the tricks beyond these score.
const BOOK: i32 = 6;

const QUESTIONS: [Question; 1] =
    [Question::new("target", "Whist Options", 0, &["Game to 5", "Game to 7", "Game to 9"])];

/// The game of Whist.
#[derive(Clone, Copy, Debug, Default)]
pub struct Whist;

impl Variant for Whist {
    fn name(&self) -> &'static str {
        "whist"
    }

    fn title(&self) -> &'static str {
        "Whist"
    }

    fn article(&self) -> &'static str {
        "Whist"
    }

    fn seats(&self) -> RangeInclusive<usize> {
        4..=4
    }

    fn own_questions(&self) -> &'static [Question] {
        &QUESTIONS
    }

    fn teams(&self, _seats: usize) -> usize {
        2
    }

    fn begin_hand(&self, game: &mut Match, dealers_last: Card) {
        (game.turned_up, game.trump) = (Some(dealers_last), Some(dealers_last.suit));
    }

    fn score(&self, game: &Match) -> Vec<Score> {
        game.totals_after(self, |team| (game.taken_by_pair(self, team).count() as i32 - BOOK).max(0))
    }

    fn winners(&self, game: &Match) -> Option<Vec<usize>> {
        game.leaders_from(self, game.options.pick("target", &[5, 7, 9])?)
    }

    fn bot_card(&self, game: &Match, legal: &[Card]) -> Option<Card> {
        tactics::take(self, game, legal)
    }

    fn progress(&self, game: &Match, seat: usize) -> String {
        format!("Tricks: {}", game.taken_by(self, seat).count())
    }
}
