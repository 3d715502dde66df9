//! A game's state with its chance.

use serde::{Deserialize, Serialize};

use super::random::{Seed, expand};
use super::{Ending, Random, Rules};
use crate::{Outcome, SeatResult};

/// A game in progress.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Position<R> {
    pub state: R,
    seats: usize,
    seed: Seed,
    /// How many moves have been made. Each has two streams of chance: one for the rules and one for a bot.
    moves: u64,
    /// The seat that ran out of time, in a savegame from before the referee kept the clock.
    forfeited: Option<usize>,
}

impl<R: Rules> Position<R> {
    /// Without a seed, the system's randomness supplies one.
    pub fn new(seats: usize, seed: Option<u64>) -> Self {
        let seed = seed.map_or_else(rand::random, expand);
        Self { state: R::new(seats, &mut Random::stream(seed, 0)), seats, seed, moves: 0, forfeited: None }
    }

    /// # Panics
    ///
    /// If the rules name a seat that does not exist, since the game would wait for ever.
    pub fn turn(&self) -> usize {
        let turn = self.state.turn();
        assert!(turn < self.seats, "it is the turn of seat {turn}, but there are {} seats", self.seats);
        turn
    }

    pub fn apply(&mut self, action: R::Move) -> Result<(), String> {
        let mut next = self.state.clone();
        next.apply(action, &mut Random::stream(self.seed, 2 * self.moves + 1))?;
        self.state = next;
        self.moves += 1;
        Ok(())
    }

    /// # Panics
    ///
    /// If the bot has no move.
    pub fn bot_move(&self, class: Option<&str>) -> R::Move {
        let action = self.state.bot(class, &mut Random::stream(self.seed, 2 * self.moves + 2));
        action.unwrap_or_else(|| panic!("the bot in seat {} has no move, though the game is not over", self.turn()))
    }

    /// # Panics
    ///
    /// If the rules refuse the move.
    pub fn apply_for_bot(&mut self, action: R::Move) {
        self.apply(action)
            .unwrap_or_else(|reason| panic!("the move of the bot in seat {} was refused: {reason}", self.turn()));
    }

    pub fn results(&self) -> Option<Vec<SeatResult>> {
        let one_and_the_rest = |one, its: Outcome, theirs| {
            (0..self.seats).map(|seat| if seat == one { its } else { theirs }.into()).collect()
        };
        if let Some(seat) = self.forfeited {
            return Some(one_and_the_rest(seat, Outcome::Forfeit, Outcome::Win));
        }
        Some(match self.state.outcome()? {
            Ending::Winner(seat) => one_and_the_rest(seat, Outcome::Win, Outcome::Loss),
            Ending::Draw => vec![Outcome::Tie.into(); self.seats],
            Ending::Results(results) => results,
        })
    }
}
