//! The games. Their bots look only at their own cards and at those that have been played.

mod hearts;
mod spades;

use std::ops::RangeInclusive;

use crate::card::{Bid, Card, NO_SUIT};
use crate::engine::{Match, Score};
use crate::options::{COMMON, Options, Question};

pub use hearts::Hearts;
pub use spades::Spades;

/// Every game.
pub const ALL: [&dyn Variant; 2] = [&Spades, &Hearts];

/// What sets one trick-taking game apart.
pub trait Variant: Sync {
    /// Its name on the wire and in `--game`.
    fn name(&self) -> &'static str;

    /// Its name for people.
    fn title(&self) -> &'static str;

    /// How many can play.
    fn seats(&self) -> RangeInclusive<usize>;

    /// Its own options, in their order on the wire.
    fn own_questions(&self) -> &'static [Question];

    /// The seat that begins a hand.
    fn first_seat(&self, game: &Match) -> usize;

    /// Why this card may not be led, or may not be played by a seat that cannot follow suit.
    fn objection(&self, game: &Match, card: Card) -> Option<&'static str>;

    /// Each team's score after the hand that has just been played.
    fn score(&self, game: &Match) -> Vec<Score>;

    /// The winning seats, if the scores end the game.
    fn winners(&self, game: &Match) -> Option<Vec<usize>>;

    /// Which of the `legal` cards a bot plays.
    fn bot_card(&self, game: &Match, legal: &[Card]) -> Option<Card>;

    /// Whether points are to be avoided.
    fn lowest_wins(&self) -> bool {
        false
    }

    /// Its bidding, if it has any.
    fn bidding(&self) -> Option<&dyn Bidding> {
        None
    }

    /// How many teams this many seats make. A seat's team is its number modulo that.
    fn teams(&self, seats: usize) -> usize {
        seats
    }

    /// The trump suit.
    fn trump(&self) -> i8 {
        NO_SUIT
    }

    /// How many decks are dealt.
    fn decks(&self, _options: &Options) -> i8 {
        1
    }

    /// Whether players see their own cards only once they have bid.
    fn deals_face_down(&self, _options: &Options) -> bool {
        false
    }

    /// How many figures a score has beside its total.
    fn extra_scores(&self) -> usize {
        0
    }

    /// A line on how a seat is doing in this hand.
    fn progress(&self, game: &Match, seat: usize) -> String;

    /// The fields of the game's own message, if it has one.
    fn specific(&self, _game: &Match, _awaited: Option<usize>) -> Option<Vec<i32>> {
        None
    }
}

/// The bidding of a game in which each seat bids once.
pub trait Bidding {
    /// The bids that the seat whose turn it is may make. There is always one.
    fn offers(&self, game: &Match) -> Vec<Bid>;

    /// A bid's short and long names.
    fn names(&self, bid: Bid) -> (String, String);

    /// Whether a bid ends the seat's turn.
    fn is_final(&self, bid: Bid) -> bool;

    /// Which of the `offers` a bot makes.
    fn bot_bid(&self, game: &Match, offers: &[Bid]) -> Option<Bid>;
}

/// All of a game's options, in their order on the wire.
pub fn questions(rules: &dyn Variant) -> Vec<Question> {
    [&COMMON, rules.own_questions()].concat()
}
