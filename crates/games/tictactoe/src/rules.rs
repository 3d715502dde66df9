//! The board and the rules. Squares count row by row from 0, and a set of them has those bits.

use ggz_board::End;
use ggzdmod::referee::pieces::{self, Item, Pick};
use ggzdmod::referee::{Context, GameRules, Level, Options, Scores};
use serde::{Deserialize, Serialize};

use crate::bot;

/// An octal digit is a row.
const LINES: [u16; 8] = [0o007, 0o070, 0o700, 0o111, 0o222, 0o444, 0o421, 0o124];
const ALL_SQUARES: u16 = 0o777;

/// The seat that has marked each square, which is how a board is saved and sent.
pub type Owners = [Option<usize>; 9];

/// The squares that each seat has marked. Seat 0 is X, and moves first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Owners", into = "Owners")]
pub struct Board([u16; 2]);

impl GameRules for Board {
    type Move = usize;

    fn setup(_seats: usize, _: &Options, _: &mut Context) -> Self {
        Self::default()
    }

    fn moves(&self, seat: usize) -> Vec<usize> {
        if seat != self.turn() {
            return Vec::new();
        }
        let mut moves = Vec::with_capacity(9);
        moves.extend(self.free_squares());
        moves
    }

    fn play(&mut self, _seat: usize, square: usize, _: &mut Context) {
        self.mark(square);
    }

    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        let cell =
            |square| self.owner(square).map(|seat| Item::new(["X", "O"][seat]).seat(seat).marked(self.has_won(square)));
        pieces::grid([[0, 1, 2], [3, 4, 5], [6, 7, 8]].map(|row| row.map(cell)), Pick::Index)
    }

    fn result(&self) -> Option<Scores> {
        self.end().map(End::scores)
    }

    fn bot(&self, _seat: usize, level: Level, ctx: &mut Context) -> Option<usize> {
        bot::choose(self, level, ctx)
    }
}

impl Board {
    /// The seat that moves next.
    pub fn turn(&self) -> usize {
        self.marked().count_ones() as usize % 2
    }

    /// The seat that has marked a square.
    pub fn owner(&self, square: usize) -> Option<usize> {
        self.0.iter().position(|marks| marks >> square & 1 == 1)
    }

    /// The squares that are not marked.
    pub fn free_squares(&self) -> impl Iterator<Item = usize> + use<> {
        let marked = self.marked();
        (0..9).filter(move |square| marked >> square & 1 == 0)
    }

    /// Marks a free square for the seat whose turn it is.
    pub fn mark(&mut self, square: usize) {
        self.0[self.turn()] |= 1 << square;
    }

    /// Whether a square is one of three in a line.
    pub fn has_won(&self, square: usize) -> bool {
        self.0.iter().filter_map(|&marks| line_in(marks)).any(|line| line >> square & 1 == 1)
    }

    /// How the game ended, if it has.
    pub fn end(&self) -> Option<End> {
        match self.0.iter().position(|&marks| line_in(marks).is_some()) {
            Some(winner) => Some(End::Won(winner)),
            None => (self.marked() == ALL_SQUARES).then_some(End::Drawn),
        }
    }

    fn marked(&self) -> u16 {
        self.0[0] | self.0[1]
    }
}

fn line_in(marks: u16) -> Option<u16> {
    LINES.into_iter().find(|&line| marks & line == line)
}

impl From<Owners> for Board {
    fn from(owners: Owners) -> Self {
        Self([0, 1].map(|seat| (0..9).filter(|&square| owners[square] == Some(seat)).map(|square| 1 << square).sum()))
    }
}

impl From<Board> for Owners {
    fn from(board: Board) -> Self {
        std::array::from_fn(|square| board.owner(square))
    }
}
