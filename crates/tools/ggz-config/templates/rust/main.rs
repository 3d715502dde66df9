//! Guess the number. The players take turns, and whoever hits it wins.

use ggzdmod::turns::{self, Ending, Random, Rules};
use serde::{Deserialize, Serialize};

const HIGHEST: usize = 100;

#[derive(Clone, Serialize, Deserialize)]
struct Guess {
    secret: usize,
    low: usize,
    high: usize,
    seats: usize,
    turn: usize,
    winner: Option<usize>,
}

impl Rules for Guess {
    type Move = usize;

    fn new(seats: usize, random: &mut Random) -> Self {
        let secret = 1 + random.below(HIGHEST);
        Self {
            secret,
            low: 1,
            high: HIGHEST,
            seats,
            turn: 0,
            winner: None,
        }
    }

    fn turn(&self) -> usize {
        self.turn
    }

    fn legal_moves(&self) -> Vec<usize> {
        (self.low..=self.high).collect()
    }

    fn apply(&mut self, guess: usize, _: &mut Random) -> Result<(), String> {
        if guess < self.low || guess > self.high {
            return Err(format!("Guess from {} to {}.", self.low, self.high));
        } else if guess < self.secret {
            self.low = guess + 1;
        } else if guess > self.secret {
            self.high = guess - 1;
        } else {
            self.winner = Some(self.turn);
        }
        self.turn = (self.turn + 1) % self.seats;
        Ok(())
    }

    // Players are sent this and nothing else, so the secret stays secret.
    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        match self.winner {
            Some(_) => format!("The number was {}.", self.secret),
            None => format!("The number is from {} to {}.", self.low, self.high),
        }
    }

    fn outcome(&self) -> Option<Ending> {
        self.winner.map(Ending::Winner)
    }
}

fn main() -> std::process::ExitCode {
    turns::run::<Guess>()
}

#[cfg(test)]
mod tests {
    use ggzdmod::testing::{TestTable, self_play};
    use ggzdmod::turns::Referee;
    use ggzdmod::turns::json::{Notice, Request};
    use ggzdmod::{Outcome, Seat};

    use super::*;

    #[test]
    fn a_hit_in_turn_ends_the_game() {
        let mut table = TestTable::new(Referee::<Guess>::with_seed(1), [Seat::Open, Seat::Open]);
        table.sit("ann");
        table.sit("bob");
        let secret = table.game().state().unwrap().secret;

        table.send("bob", &Request::new(secret));
        assert!(matches!(
            table.received("bob").pop(),
            Some(Notice::Refused { .. })
        ));
        table.send("ann", &Request::new(secret));
        assert_eq!(table.reports(), [[Outcome::Win, Outcome::Loss]]);
    }

    #[test]
    fn bots_finish_every_game() {
        self_play::<Guess>(3, 1000).unwrap();
    }
}
