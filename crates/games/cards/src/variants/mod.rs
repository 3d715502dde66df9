//! The games. Their bots look only at their own cards and at those that have been played.

mod euchre;
mod hearts;
mod lapocha;
mod spades;
mod sueca;
mod tactics;
mod whist;

#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use crate::card::{ACE, Bid, Card, NO_SUIT, pack_of, suit_name};
use crate::engine::{Match, Score};
use crate::options::{COMMON, Options, Question};

pub use euchre::Euchre;
pub use hearts::Hearts;
pub use lapocha::LaPocha;
pub use spades::Spades;
pub use sueca::Sueca;
pub use whist::Whist;

/// Every game.
pub const ALL: [&dyn Variant; 6] = [&Spades, &Hearts, &Whist, &Euchre, &Sueca, &LaPocha];

/// What sets one trick-taking game apart.
pub trait Variant: Sync {
    /// Its name on the wire and in `--game`.
    fn name(&self) -> &'static str;

    /// Its name for people.
    fn title(&self) -> &'static str;

    /// The article about it in the English Wikipedia.
    fn article(&self) -> &'static str;

    /// How many can play.
    fn seats(&self) -> RangeInclusive<usize>;

    /// Its own options, in their order on the wire.
    fn own_questions(&self) -> &'static [Question];

    /// Each team's score after the hand that has just been played.
    fn score(&self, game: &Match) -> Vec<Score>;

    /// The winning seats, if the scores end the game.
    fn winners(&self, game: &Match) -> Option<Vec<usize>>;

    /// Which of the `legal` cards a bot plays.
    fn bot_card(&self, game: &Match, legal: &[Card]) -> Option<Card>;

    /// The seat that begins a hand, and that leads once cards have been given away.
    fn first_seat(&self, game: &Match) -> usize {
        game.after(game.dealer)
    }

    /// Why this card may not be played, though the duty to follow suit allows it.
    fn objection(&self, _game: &Match, _card: Card) -> Option<&'static str> {
        None
    }

    /// The cards that are shuffled.
    fn pack(&self, _game: &Match) -> Vec<Card> {
        pack_of(2..=ACE, 1)
    }

    /// How many cards each seat is dealt, unless that is all of the pack.
    fn hand_size(&self, _game: &Match) -> Option<usize> {
        None
    }

    /// Does what follows the deal, such as turning a card up or having seats owe cards.
    fn begin_hand(&self, _game: &mut Match, _dealers_last: Card) {}

    /// The suit that a card counts as.
    fn suit_of(&self, _game: &Match, card: Card) -> i8 {
        card.suit
    }

    /// A card's rank in that suit. Higher wins.
    fn strength(&self, _game: &Match, card: Card) -> i8 {
        card.face
    }

    /// Who gets the cards that a seat owes. With nobody, they are discarded.
    fn receiver(&self, _game: &Match, _giver: usize) -> Option<usize> {
        None
    }

    /// Which cards a bot gives away, if its seat owes any.
    fn bot_gift(&self, _game: &Match, _seat: usize) -> Vec<Card> {
        Vec::new()
    }

    /// What everyone should know of how the hand stands.
    fn announcement(&self, game: &Match) -> String {
        game.trump.map(trumps_in_words).unwrap_or_default()
    }

    /// The card that lies face up for all to see.
    fn card_on_show(&self, game: &Match) -> Option<Card> {
        game.turned_up.filter(|_| game.tricks.is_empty())
    }

    /// For a bot: how well a seat has done in a finished hand, among outcomes that score the same.
    fn margin(&self, _game: &Match, _seat: usize) -> i32 {
        0
    }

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
    fn trump(&self, game: &Match) -> i8 {
        game.trump.unwrap_or(NO_SUIT)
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

    /// Whether that line is the same for two partners.
    fn shows_pairs_progress(&self) -> bool {
        false
    }

    /// The fields of the game's own message, if it has one.
    fn specific(&self, _game: &Match, _awaited: Option<usize>) -> Option<Vec<i32>> {
        None
    }
}

/// A game's bidding. By default each seat bids once.
pub trait Bidding {
    /// The bids that the seat whose turn it is may make. There is always one.
    fn offers(&self, game: &Match) -> Vec<Bid>;

    /// A bid's short and long names.
    fn names(&self, bid: Bid) -> (String, String);

    /// Whether bids are still being made.
    fn is_open(&self, game: &Match) -> bool {
        game.seats.iter().any(|hand| hand.bid.is_none())
    }

    /// Makes a bid that was on offer.
    fn make(&self, game: &mut Match, bid: Bid) {
        game.seats[game.turn].bid = Some(bid);
        game.turn = game.after(game.turn);
    }

    /// Which of the `offers` a bot makes.
    fn bot_bid(&self, game: &Match, offers: &[Bid]) -> Option<Bid>;
}

/// All of a game's options, in their order on the wire.
pub fn questions(rules: &dyn Variant) -> Vec<Question> {
    [&COMMON, rules.own_questions()].concat()
}

fn trumps_in_words(suit: i8) -> String {
    format!("Trumps are {}.", suit_name(suit))
}
