//! A game for the end-to-end tests. Two players count down from 5, and the move 0 is a bug.

use std::time::Duration;

use ggzdmod::turns::{self, Ending, Random, Rules};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
struct Countdown(usize);

impl Rules for Countdown {
    type Move = usize;

    const TURN_TIME: Option<Duration> = Some(Duration::from_secs(600));

    fn new(_seats: usize, _: &mut Random) -> Self {
        Self(5)
    }

    fn turn(&self) -> usize {
        1 - self.0 % 2
    }

    fn legal_moves(&self) -> Vec<usize> {
        vec![self.0]
    }

    fn apply(&mut self, number: usize, _: &mut Random) -> Result<(), String> {
        assert!(number != 0, "nobody thought of zero");
        if number != self.0 {
            return Err(format!("Say {}.", self.0));
        }
        self.0 -= 1;
        Ok(())
    }

    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        format!("{} to go", self.0)
    }

    fn outcome(&self) -> Option<Ending> {
        (self.0 == 0).then_some(Ending::Winner(0))
    }
}

fn main() -> std::process::ExitCode {
    turns::run::<Countdown>()
}
