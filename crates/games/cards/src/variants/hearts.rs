//! Hearts: each for themselves, and the fewest points win. No cards are passed.

use std::ops::RangeInclusive;

use super::Variant;
use crate::card::{CLUBS, Card, DIAMONDS, HEARTS, JACK, NO_SUIT, QUEEN, SPADES};
use crate::engine::{Match, Score, best_of};
use crate::options::{Options, Question};

const POINTS_IN_A_DECK: i32 = 26;

const GROUP: &str = "Hearts Options";
const QUESTIONS: [Question; 4] = [
    Question::new(
        "target_score",
        GROUP,
        2,
        &["Game to 20", "Game to 50", "Game to 100", "Game to 1000", "No target score"],
    ),
    Question::new("num_decks", GROUP, 0, &["Play with two decks"]),
    Question::new("no_blood", GROUP, 1, &["No points on the first trick"]),
    Question::new("jack_diamonds", GROUP, 0, &["The jack of diamonds counts -10"]),
];

/// The game of Hearts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hearts;

impl Variant for Hearts {
    fn name(&self) -> &'static str {
        "hearts"
    }

    fn title(&self) -> &'static str {
        "Hearts"
    }

    fn seats(&self) -> RangeInclusive<usize> {
        3..=6
    }

    fn own_questions(&self) -> &'static [Question] {
        &QUESTIONS
    }

    fn decks(&self, options: &Options) -> i8 {
        1 + i8::from(options.is_on("num_decks"))
    }

    fn lowest_wins(&self) -> bool {
        true
    }

    fn first_seat(&self, game: &Match) -> usize {
        (0..game.seats.len()).min_by_key(|&seat| lowest_club(&game.seats[seat].cards).unwrap_or(i8::MAX)).unwrap_or(0)
    }

    fn objection(&self, game: &Match, card: Card) -> Option<&'static str> {
        let hand = game.hand();
        match (game.tricks.is_empty(), game.table.is_empty()) {
            (true, true) => {
                lowest_club(hand).filter(|&face| !card.is(face, CLUBS)).map(|_| "The lowest club must be led.")
            }
            (true, false) => {
                let draws_blood =
                    game.options.is_on("no_blood") && points(card) > 0 && hand.iter().any(|&held| points(held) == 0);
                draws_blood.then_some("No points may be played on the first trick.")
            }
            (false, true) => {
                let may_lead_hearts =
                    game.played().any(|played| points(played) > 0) || hand.iter().all(|held| held.suit == HEARTS);
                (card.suit == HEARTS && !may_lead_hearts).then_some("Hearts have not been broken yet.")
            }
            (false, false) => None,
        }
    }

    fn score(&self, game: &Match) -> Vec<Score> {
        // Whoever takes all the points has shot the moon, and has as many taken off instead.
        let moon = POINTS_IN_A_DECK * i32::from(self.decks(&game.options));
        let score_seat = |(seat, before): (usize, &Score)| {
            let taken: i32 = self.cards_taken(game, seat).map(points).sum();
            let jacks = self
                .cards_taken(game, seat)
                .filter(|card| game.options.is_on("jack_diamonds") && card.is(JACK, DIAMONDS))
                .count();
            vec![before[0] + if taken == moon { -moon } else { taken } - 10 * jacks as i32]
        };
        game.totals(self).iter().enumerate().map(score_seat).collect()
    }

    fn winners(&self, game: &Match) -> Option<Vec<usize>> {
        let scores = game.totals(self).concat();
        let holders =
            |score: Option<&i32>| (0..scores.len()).filter(|&seat| Some(&scores[seat]) == score).collect::<Vec<_>>();
        let lowest = holders(scores.iter().min());
        let highest = holders(scores.iter().max());
        let target = game.options.pick("target_score", &[20, 50, 100, 1000])?;
        (lowest.len() == 1 && highest.len() == 1 && scores[highest[0]] >= target).then_some(lowest)
    }

    /// Leads low, ducks with the highest card that loses, and throws away what is most dangerous.
    fn bot_card(&self, game: &Match, legal: &[Card]) -> Option<Card> {
        let is_queen_out = !game.played().any(|card| card.is(QUEEN, SPADES));
        let danger = |card: &Card| {
            (
                points(*card) > 1,
                is_queen_out && card.suit == SPADES && card.face > QUEEN,
                card.face + 2 * i8::from(card.suit == HEARTS),
            )
        };
        let cards = legal.iter().copied();
        let Some((_, best)) = best_of(&game.table, NO_SUIT) else { return cards.min_by_key(danger) };
        let ducks = cards.clone().filter(|card| card.suit != best.suit || card.face <= best.face).max_by_key(danger);
        let is_last = game.table.len() + 1 == game.seats.len();
        let harmless = cards.clone().filter(|&card| points(card) <= 1);
        ducks
            .or(if is_last { harmless.max_by_key(|card| card.face) } else { harmless.min_by_key(|card| card.face) })
            .or(cards.min_by_key(danger))
    }

    fn progress(&self, game: &Match, seat: usize) -> String {
        format!("This hand: {}", self.cards_taken(game, seat).map(points).sum::<i32>())
    }
}

impl Hearts {
    fn cards_taken(&self, game: &Match, seat: usize) -> impl Iterator<Item = Card> {
        game.taken_by(self, seat).flatten().map(|&(_, card)| card)
    }
}

fn points(card: Card) -> i32 {
    if card.is(QUEEN, SPADES) { 13 } else { (card.suit == HEARTS).into() }
}

fn lowest_club(cards: &[Card]) -> Option<i8> {
    cards.iter().filter(|card| card.suit == CLUBS).map(|card| card.face).min()
}
