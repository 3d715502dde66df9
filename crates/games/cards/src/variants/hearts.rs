//! Hearts: each for themselves, and the fewest points win.

use std::ops::RangeInclusive;

use super::Variant;
use crate::card::{ACE, CLUBS, Card, DIAMONDS, HEARTS, JACK, QUEEN, SPADES, pack_of};
use crate::engine::{Match, Score, Stage};
use crate::options::{Options, Question};

const POINTS_IN_A_DECK: i32 = 26;
const CARDS_PASSED: usize = 3;

const GROUP: &str = "Hearts Options";
const QUESTIONS: [Question; 5] = [
    Question::new(
        "target_score",
        GROUP,
        2,
        &["Game to 20", "Game to 50", "Game to 100", "Game to 1000", "No target score"],
    ),
    Question::new("num_decks", GROUP, 0, &["Play with two decks"]),
    Question::new("no_blood", GROUP, 1, &["No points on the first trick"]),
    Question::new("jack_diamonds", GROUP, 0, &["The jack of diamonds counts -10"]),
    Question::new("passing", GROUP, 1, &["Pass three cards before a hand"]).unknown_to_originals(),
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

    fn article(&self) -> &'static str {
        "Hearts_(card_game)"
    }

    fn seats(&self) -> RangeInclusive<usize> {
        3..=6
    }

    fn own_questions(&self) -> &'static [Question] {
        &QUESTIONS
    }

    /// If the cards do not go round, the lowest diamonds and clubs are left out, which never score.
    fn pack(&self, game: &Match) -> Vec<Card> {
        let mut pack = pack_of(2..=ACE, decks(&game.options));
        pack.sort_by_key(|card| {
            (card.suit != DIAMONDS && card.suit != CLUBS, card.face, card.deck, card.suit == CLUBS)
        });
        pack.split_off(pack.len() % game.seats.len())
    }

    fn begin_hand(&self, game: &mut Match, _dealers_last: Card) {
        if direction(game).is_some() {
            for hand in &mut game.seats {
                hand.owes = CARDS_PASSED;
            }
        }
    }

    fn receiver(&self, game: &Match, giver: usize) -> Option<usize> {
        Some((giver + direction(game)?.0) % game.seats.len())
    }

    fn announcement(&self, game: &Match) -> String {
        match direction(game) {
            Some((_, whither)) if game.stage(self) == Stage::Giving => format!("Pass three cards {whither}."),
            _ => String::new(),
        }
    }

    fn bot_gift(&self, game: &Match, seat: usize) -> Vec<Card> {
        let mut cards = game.seats[seat].cards.clone();
        // Low spades guard against the queen.
        cards.sort_by_key(|&card| (card.suit != SPADES || card.face >= QUEEN, danger(card, true)));
        cards.split_off(cards.len() - CARDS_PASSED)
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
        let moon = POINTS_IN_A_DECK * i32::from(decks(&game.options));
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
        let danger = |card: &Card| danger(*card, is_queen_out);
        let cards = legal.iter().copied();
        let Some((_, best)) = game.best_of(self, &game.table) else { return cards.min_by_key(danger) };
        let ducks = cards.clone().filter(|card| card.suit != best.suit || card.face <= best.face).max_by_key(danger);
        let is_last = game.is_last_to_play();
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
    fn cards_taken<'a>(&'a self, game: &'a Match, seat: usize) -> impl Iterator<Item = Card> {
        game.taken_by(self, seat).flatten().map(|&(_, card)| card)
    }
}

fn decks(options: &Options) -> i8 {
    1 + i8::from(options.is_on("num_decks"))
}

/// By how many seats this hand's cards are passed, and that in words. After each round of directions, one hand is kept.
fn direction(game: &Match) -> Option<(usize, &'static str)> {
    let seats = game.seats.len();
    let mut round = vec![(1, "to the left"), (seats - 1, "to the right")];
    if seats.is_multiple_of(2) {
        round.push((seats / 2, "across"));
    }
    round.get(game.sheet.len() % (round.len() + 1)).copied().filter(|_| game.options.is_on("passing"))
}

fn danger(card: Card, is_queen_out: bool) -> (bool, bool, i8) {
    let draws_queen = is_queen_out && card.suit == SPADES && card.face > QUEEN;
    (points(card) > 1, draws_queen, card.face + 2 * i8::from(card.suit == HEARTS))
}

fn points(card: Card) -> i32 {
    if card.is(QUEEN, SPADES) { 13 } else { (card.suit == HEARTS).into() }
}

fn lowest_club(cards: &[Card]) -> Option<i8> {
    cards.iter().filter(|card| card.suit == CLUBS).map(|card| card.face).min()
}
