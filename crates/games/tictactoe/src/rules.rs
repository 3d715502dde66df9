//! The board.

use ggz_board::{End, Verdict};
use serde::{Deserialize, Serialize};

const LINES: [[usize; 3]; 8] = [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8], [0, 4, 8], [2, 4, 6]];

/// The seat that has marked each square, row by row. Seat 0 is X, and moves first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Board(pub [Option<usize>; 9]);

impl Board {
    /// The seat that moves next.
    pub fn turn(&self) -> usize {
        self.0.iter().flatten().count() % 2
    }

    /// The squares that are not marked.
    pub fn free_squares(&self) -> impl Iterator<Item = usize> {
        (0..9).filter(|&square| self.0[square].is_none())
    }

    /// Marks a square for the seat whose turn it is, if that is allowed.
    pub fn play(&mut self, square: usize) -> Verdict {
        match self.0.get(square) {
            None => Verdict::OffBoard,
            Some(Some(_)) => Verdict::Occupied,
            Some(None) => {
                self.0[square] = Some(self.turn());
                Verdict::Accepted
            }
        }
    }

    /// The three squares that won.
    pub fn winning_line(&self) -> Option<[usize; 3]> {
        LINES.into_iter().find(|&[a, b, c]| self.0[a].is_some() && self.0[a] == self.0[b] && self.0[a] == self.0[c])
    }

    /// How the game ended, if it has.
    pub fn end(&self) -> Option<End> {
        match self.winning_line() {
            Some([square, ..]) => self.0[square].map(End::Won),
            None => self.free_squares().next().is_none().then_some(End::Drawn),
        }
    }
}
