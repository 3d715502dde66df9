//! La Pocha: each bids the exact number of their tricks, in hands that grow and shrink again.

use std::ops::RangeInclusive;

use super::{Bidding, Variant, tactics};
use crate::card::{ACE, Bid, Card, FORTY_FACES, pack_of};
use crate::engine::{Match, Score};
use crate::options::Question;

const PACK: usize = 40;

const QUESTIONS: [Question; 1] = [Question::new(
    "length",
    "La Pocha Options",
    0,
    &["Up to the whole pack and down again", "Only up to the whole pack"],
)];

/// The game of La Pocha.
#[derive(Clone, Copy, Debug, Default)]
pub struct LaPocha;

impl Variant for LaPocha {
    fn name(&self) -> &'static str {
        "lapocha"
    }

    fn title(&self) -> &'static str {
        "La Pocha"
    }

    fn article(&self) -> &'static str {
        "Oh_hell"
    }

    fn seats(&self) -> RangeInclusive<usize> {
        3..=5
    }

    fn own_questions(&self) -> &'static [Question] {
        &QUESTIONS
    }

    fn bidding(&self) -> Option<&dyn Bidding> {
        Some(self)
    }

    fn pack(&self, _game: &Match) -> Vec<Card> {
        pack_of(FORTY_FACES, 1)
    }

    fn hand_size(&self, game: &Match) -> Option<usize> {
        hand_sizes(game).get(game.sheet.len()).copied()
    }

    fn begin_hand(&self, game: &mut Match, dealers_last: Card) {
        let turned_up = game.stock.pop().unwrap_or(dealers_last);
        (game.turned_up, game.trump) = (Some(turned_up), Some(turned_up.suit));
    }

    /// The three comes second, after the ace.
    fn strength(&self, _game: &Match, card: Card) -> i8 {
        match card.face {
            ACE => ACE + 1,
            3 => ACE,
            face => face,
        }
    }

    fn objection(&self, game: &Match, card: Card) -> Option<&'static str> {
        let led = game.led(self)?;
        let can_follow = game.hand().iter().any(|held| held.suit == led);
        let beats = |card: &Card| (!can_follow || card.suit == led) && game.would_lead_trick(self, *card);
        let reason = if can_follow { "You must beat the best card." } else { "You must beat it with a trump." };
        (!beats(&card) && game.hand().iter().any(beats)).then_some(reason)
    }

    fn score(&self, game: &Match) -> Vec<Score> {
        game.totals_after(self, |seat| match self.tricks_wanted(game, seat) {
            0 => 10 + 5 * game.taken_by(self, seat).count() as i32,
            missed_by => -5 * missed_by.abs(),
        })
    }

    fn winners(&self, game: &Match) -> Option<Vec<usize>> {
        game.leaders_from(self, i32::MIN).filter(|_| game.sheet.len() >= hand_sizes(game).len())
    }

    fn bot_card(&self, game: &Match, legal: &[Card]) -> Option<Card> {
        if self.tricks_wanted(game, game.turn) > 0 {
            tactics::take(self, game, legal)
        } else {
            tactics::duck(self, game, legal)
        }
    }

    fn progress(&self, game: &Match, seat: usize) -> String {
        let taken = game.taken_by(self, seat).count();
        game.seats[seat].bid.map(|bid| format!("Tricks: {taken} of {}", bid.tricks)).unwrap_or_default()
    }
}

impl Bidding for LaPocha {
    /// The dealer bids last, and must not let the bids add up to the tricks.
    fn offers(&self, game: &Match) -> Vec<Bid> {
        let tricks = game.hand().len() as i8;
        let claimed: i8 = game.seats.iter().filter_map(|hand| Some(hand.bid?.tricks)).sum();
        (0..=tricks).filter(|bid| game.turn != game.dealer || claimed + bid != tricks).map(Bid::number).collect()
    }

    fn names(&self, bid: Bid) -> (String, String) {
        (bid.tricks.to_string(), format!("Take {} of the tricks", bid.tricks))
    }

    /// Counts in quarters of a trick. Low trumps are worth most when most of the pack is not dealt.
    fn bot_bid(&self, game: &Match, offers: &[Bid]) -> Option<Bid> {
        let is_short = game.hand().len() <= 4;
        let quarters = |&card: &Card| match (card.suit == self.trump(game), self.strength(game, card)) {
            (true, ACE..) => 4,
            (true, 11..) => 3,
            (true, _) => 2 + i8::from(is_short),
            (false, 15) => 3 - i8::from(is_short),
            (false, ACE) => 1,
            (false, _) => 0,
        };
        let expected: i8 = game.hand().iter().map(quarters).sum();
        offers.iter().copied().min_by_key(|bid| (4 * bid.tricks).abs_diff(expected))
    }
}

impl LaPocha {
    /// Below zero if it has taken too many.
    fn tricks_wanted(&self, game: &Match, seat: usize) -> i32 {
        i32::from(game.seats[seat].bid.unwrap_or_default().tricks) - game.taken_by(self, seat).count() as i32
    }
}

/// Everyone deals once with one card each and once with the most. The sizes between are dealt once on each way.
fn hand_sizes(game: &Match) -> Vec<usize> {
    let (seats, most) = (game.seats.len(), PACK / game.seats.len());
    let up: Vec<usize> = std::iter::repeat_n(1, seats).chain(2..most).collect();
    let down = up.iter().copied().rev().filter(|_| !game.options.is_on("length"));
    up.iter().copied().chain(std::iter::repeat_n(most, seats)).chain(down).collect()
}
