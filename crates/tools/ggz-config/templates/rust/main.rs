//! Guess the number. The players take turns, and whoever hits it wins.
//!
//! `cargo doc --open -p ggzdmod` says what each method is for, under `referee`.

use ggzdmod::referee::{self, Context, GameRules, Options, Scores, TableOption, pieces};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
struct Guess {
    low: usize,
    high: usize,
    secret: usize,
    seats: usize,
    turn: usize,
    winner: Option<usize>,
}

impl GameRules for Guess {
    type Move = usize;

    // The first choice is the default.
    fn options() -> Vec<TableOption> {
        vec![TableOption::new("highest", [100, 10, 1000])]
    }

    fn setup(seats: usize, options: &Options, ctx: &mut Context) -> Self {
        let high = options.get("highest");
        Self {
            low: 1,
            high,
            secret: 1 + ctx.below(high),
            seats,
            turn: 0,
            winner: None,
        }
    }

    fn moves(&self, seat: usize) -> Vec<usize> {
        if seat != self.turn {
            return Vec::new();
        }
        (self.low..=self.high).collect()
    }

    fn play(&mut self, seat: usize, guess: usize, ctx: &mut Context) {
        ctx.say(format_args!("@{seat} guessed {guess}."));
        if guess < self.secret {
            self.low = guess + 1;
        } else if guess > self.secret {
            self.high = guess - 1;
        } else {
            self.winner = Some(seat);
        }
        self.turn = (seat + 1) % self.seats;
    }

    // Players are sent this and nothing else, so the secret stays secret.
    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        pieces::text(match self.winner {
            Some(_) => format!("The number was {}.", self.secret),
            None => format!("The number is from {} to {}.", self.low, self.high),
        })
    }

    fn result(&self) -> Option<Scores> {
        Some(Scores::winners(self.seats, &[self.winner?]))
    }

    // Bots think ahead from here, so they know no more than a player does.
    fn redeal(&mut self, _seat: usize, ctx: &mut Context) {
        self.secret = self.low + ctx.below(self.high - self.low + 1);
    }
}

fn main() -> std::process::ExitCode {
    referee::run::<Guess>()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start() -> (Guess, Context) {
        let mut ctx = Context::new(0);
        let options = Options::defaults(&Guess::options());
        (Guess::setup(2, &options, &mut ctx), ctx)
    }

    #[test]
    fn a_hit_wins() {
        let (mut game, mut ctx) = start();
        game.play(0, game.secret, &mut ctx);
        assert_eq!(game.result(), Some(Scores::winners(2, &[0])));
    }

    #[test]
    fn a_miss_narrows_the_range() {
        let (mut game, mut ctx) = start();
        game.secret = 2;
        game.play(0, 4, &mut ctx);
        assert_eq!([game.moves(0), game.moves(1)], [vec![], vec![1, 2, 3]]);
    }
}
