//! The board. Columns count from the left and rows from the bottom, both from 0.

use std::ops::RangeInclusive;

use ggz_board::{End, Verdict};
use serde::{Deserialize, Serialize};

/// The widths that a board can have.
pub const WIDTHS: RangeInclusive<usize> = 4..=20;
/// The heights that a board can have.
pub const HEIGHTS: RangeInclusive<usize> = 4..=15;
/// The lengths that a winning line can have.
pub const LENGTHS: RangeInclusive<usize> = 3..=6;

/// What the first player to sit down chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Options {
    /// How many rows there are.
    pub height: usize,
    /// How many columns there are.
    pub width: usize,
    /// How many pieces in a line win.
    pub length: usize,
}

impl Options {
    /// The game that most people know.
    pub const CONNECT_FOUR: Self = Self { height: 6, width: 7, length: 4 };

    /// Whether all three are within their limits, and a line fits on the board.
    pub fn are_legal(self) -> bool {
        let Self { height, width, length } = self;
        WIDTHS.contains(&width) && HEIGHTS.contains(&height) && LENGTHS.contains(&length) && length <= width.max(height)
    }
}

/// A position. Seat 0 moves first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Board {
    /// Its size.
    pub options: Options,
    /// The seat that owns each piece of each column, from the bottom up.
    pub columns: Vec<Vec<u8>>,
}

impl Board {
    /// An empty board.
    pub fn new(options: Options) -> Self {
        Self { options, columns: vec![Vec::new(); options.width] }
    }

    /// The seat that moves next.
    pub fn turn(&self) -> usize {
        self.columns.iter().map(Vec::len).sum::<usize>() % 2
    }

    /// The columns that are not full.
    pub fn free_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| self.columns[column].len() < self.options.height)
    }

    /// The seat that has a cell.
    pub fn owner(&self, (column, row): (usize, usize)) -> Option<usize> {
        self.columns.get(column)?.get(row).map(|&seat| seat.into())
    }

    /// Drops a piece for the seat whose turn it is, if that is allowed.
    pub fn play(&mut self, column: usize) -> Verdict {
        let seat = self.turn() as u8;
        match self.columns.get_mut(column) {
            None => Verdict::OffBoard,
            Some(pieces) if pieces.len() >= self.options.height => Verdict::Occupied,
            Some(pieces) => {
                pieces.push(seat);
                Verdict::Accepted
            }
        }
    }

    /// Every straight run of cells that is as long as a winning line.
    pub fn lines(&self) -> impl Iterator<Item = Vec<(usize, usize)>> {
        let Options { height, width, length } = self.options;
        let starts = (0..width).flat_map(move |column| (0..height).map(move |row| (column, row)));
        starts.flat_map(move |(column, row)| {
            [(1, 0), (0, 1), (1, 1), (1, -1)].into_iter().filter_map(move |(right, up): (usize, isize)| {
                let cell = |step: usize| Some((column + step * right, row.checked_add_signed(step as isize * up)?));
                (0..length).map(|step| cell(step).filter(|&(x, y)| x < width && y < height)).collect()
            })
        })
    }

    /// The cells that won.
    pub fn winning_line(&self) -> Option<Vec<(usize, usize)>> {
        self.lines().find(|line| (0..2).any(|seat| line.iter().all(|&cell| self.owner(cell) == Some(seat))))
    }

    /// How the game ended, if it has.
    pub fn end(&self) -> Option<End> {
        match self.winning_line() {
            Some(line) => self.owner(*line.first()?).map(End::Won),
            None => (!self.columns.is_empty() && self.free_columns().next().is_none()).then_some(End::Drawn),
        }
    }
}
