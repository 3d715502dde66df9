//! Sueca: two partnerships play for the 120 points of a pack of 40, and the dealer's last card is trump.

use std::ops::RangeInclusive;

use super::{Variant, tactics};
use crate::card::{ACE, Card, FORTY_FACES, JACK, KING, QUEEN, pack_of};
use crate::engine::{Match, Score};
use crate::options::Question;

const QUESTIONS: [Question; 1] =
    [Question::new("target", "Sueca Options", 2, &["First to 1 game", "First to 2 games", "First to 4 games"])];

/// The game of Sueca.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sueca;

impl Variant for Sueca {
    fn name(&self) -> &'static str {
        "sueca"
    }

    fn title(&self) -> &'static str {
        "Sueca"
    }

    fn article(&self) -> &'static str {
        "Sueca_(card_game)"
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

    fn pack(&self, _game: &Match) -> Vec<Card> {
        pack_of(FORTY_FACES, 1)
    }

    fn begin_hand(&self, game: &mut Match, dealers_last: Card) {
        (game.turned_up, game.trump) = (Some(dealers_last), Some(dealers_last.suit));
    }

    /// The cards that have points rank by those.
    fn strength(&self, _game: &Match, card: Card) -> i8 {
        if points(card) > 0 { 10 + points(card) as i8 } else { card.face }
    }

    fn score(&self, game: &Match) -> Vec<Score> {
        game.totals_after(self, |team| match self.points_of(game, team) {
            _ if game.taken_by_pair(self, team).count() == game.tricks.len() => 4,
            91.. => 2,
            61.. => 1,
            _ => 0,
        })
    }

    fn winners(&self, game: &Match) -> Option<Vec<usize>> {
        game.leaders_from(self, game.options.pick("target", &[1, 2, 4])?)
    }

    fn margin(&self, game: &Match, seat: usize) -> i32 {
        self.points_of(game, seat)
    }

    /// Puts points on a trick that its partner takes.
    fn bot_card(&self, game: &Match, legal: &[Card]) -> Option<Card> {
        let gifts = legal.iter().copied().filter(|&card| card.suit != self.trump(game) && card.face != ACE);
        let richest = gifts.max_by_key(|&card| points(card)).filter(|_| tactics::is_partners_trick(self, game));
        richest.or_else(|| tactics::take(self, game, legal))
    }

    fn progress(&self, game: &Match, seat: usize) -> String {
        format!("Points: {}", self.points_of(game, seat))
    }

    fn shows_pairs_progress(&self) -> bool {
        true
    }
}

impl Sueca {
    /// Those of the seat's team.
    fn points_of(&self, game: &Match, seat: usize) -> i32 {
        game.taken_by_pair(self, seat).flatten().map(|&(_, card)| points(card)).sum()
    }
}

fn points(card: Card) -> i32 {
    match card.face {
        ACE => 11,
        7 => 10,
        KING => 4,
        JACK => 3,
        QUEEN => 2,
        _ => 0,
    }
}
