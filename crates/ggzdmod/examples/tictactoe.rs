//! A complete Tic-Tac-Toe server on the turn-based layer, with a bot that takes a win when it sees one.

use ggzdmod::turns::{self, Ending, Random, Rules};
use serde::{Deserialize, Serialize};

const LINES: [[usize; 3]; 8] = [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8], [0, 4, 8], [2, 4, 6]];

#[derive(Clone, Serialize, Deserialize)]
struct Board([Option<usize>; 9]);

impl Rules for Board {
    type Move = usize;
    fn new(_seats: usize, _: &mut Random) -> Self {
        Self([None; 9])
    }
    fn turn(&self) -> usize {
        self.0.iter().flatten().count() % 2
    }
    fn legal_moves(&self) -> Vec<usize> {
        (0..9).filter(|&square| self.0[square].is_none()).collect()
    }
    fn apply(&mut self, square: usize, _: &mut Random) -> Result<(), String> {
        let mark = self.turn();
        if !self.legal_moves().contains(&square) {
            return Err("Choose a free square.".into());
        }
        self.0[square] = Some(mark);
        Ok(())
    }
    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        let show = |square: usize| self.0[square].map_or(square.to_string(), |seat| ["X", "O"][seat].into());
        [0, 3, 6].map(|row| [row, row + 1, row + 2].map(show))
    }
    fn outcome(&self) -> Option<Ending> {
        let owner =
            |[a, b, c]: [usize; 3]| if self.0[a] == self.0[b] && self.0[a] == self.0[c] { self.0[a] } else { None };
        LINES.into_iter().find_map(owner).map(Ending::Winner).or(self.legal_moves().is_empty().then_some(Ending::Draw))
    }
    fn bot(&self, _class: Option<&str>, random: &mut Random) -> Option<usize> {
        let wins = |&square: &usize| {
            let mut next = self.clone();
            next.0[square] = Some(self.turn());
            next.outcome().is_some()
        };
        self.legal_moves().into_iter().find(wins).or(random.choose(self.legal_moves()))
    }
}

fn main() -> std::process::ExitCode {
    turns::run::<Board>()
}
