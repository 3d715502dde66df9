//! The board and the rules. Columns count from the left and rows from the bottom, both from 0.

use std::ops::RangeInclusive;

use ggz_board::End;
use ggzdmod::referee::pieces::{self, Item, Pick};
use ggzdmod::referee::{Context, GameRules, Level, Options, Scores};
use ggzdmod::wire::Field;
use serde::{Deserialize, Serialize};

use crate::bot;

const MAX_WIDTH: usize = 20;

/// Each way that a line can run, as a step to the right and a step up.
const DIRECTIONS: [(isize, isize); 4] = [(1, 0), (0, 1), (1, 1), (1, -1)];

/// The option that has the [`Size`]. Its choices are too many to list, and the protocol asks for it itself.
pub const SIZE: &str = "size";

/// The widths that a board can have.
pub const WIDTHS: RangeInclusive<usize> = 4..=MAX_WIDTH;
/// The heights that a board can have.
pub const HEIGHTS: RangeInclusive<usize> = 4..=15;
/// The lengths that a winning line can have.
pub const LENGTHS: RangeInclusive<usize> = 3..=6;

/// What the first player to sit down chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Field)]
pub struct Size {
    /// How many rows there are.
    #[wire(as = u8)]
    pub height: usize,
    /// How many columns there are.
    #[wire(as = u8)]
    pub width: usize,
    /// How many pieces in a line win.
    #[wire(as = u8)]
    pub length: usize,
}

impl Size {
    /// The game that most people know.
    pub const CONNECT_FOUR: Self = Self { height: 6, width: 7, length: 4 };

    /// Whether all three are within their limits, and a line fits on the board.
    pub fn is_legal(self) -> bool {
        let Self { height, width, length } = self;
        WIDTHS.contains(&width) && HEIGHTS.contains(&height) && LENGTHS.contains(&length) && length <= width.max(height)
    }
}

/// A position. Seat 0 moves first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Columns", into = "Columns")]
pub struct Board {
    size: Size,
    /// Each seat's pieces in each column, with a bit for each row.
    pieces: [[u16; MAX_WIDTH]; 2],
    count: usize,
    winner: Option<usize>,
}

/// A board as it is saved and sent.
#[derive(Serialize, Deserialize)]
pub struct Columns {
    /// Its size.
    #[serde(rename = "options")]
    pub size: Size,
    /// The seat that owns each piece of each column, from the bottom up.
    pub columns: Vec<Vec<usize>>,
}

impl GameRules for Board {
    type Move = usize;

    fn setup(_seats: usize, options: &Options, _: &mut Context) -> Self {
        Self::new(if options.find(SIZE).is_some() { options.get(SIZE) } else { Size::CONNECT_FOUR })
    }

    fn moves(&self, seat: usize) -> Vec<usize> {
        if seat != self.turn() {
            return Vec::new();
        }
        let mut moves = Vec::with_capacity(self.size.width);
        moves.extend(self.free_columns());
        moves
    }

    fn play(&mut self, seat: usize, column: usize, _: &mut Context) {
        self.drop_piece(seat, column);
    }

    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        let won = self.winning_line().unwrap_or_default();
        let cell = |at| self.owner(at).map(|seat| Item::disc(seat).marked(won.contains(&at)));
        let rows = (0..self.size.height).rev().map(|row| (0..self.size.width).map(move |column| cell((column, row))));
        pieces::grid(rows, Pick::Column)
    }

    fn result(&self) -> Option<Scores> {
        self.end().map(End::scores)
    }

    fn bot(&self, _seat: usize, level: Level, ctx: &mut Context) -> Option<usize> {
        bot::choose(self, level, ctx)
    }
}

impl Board {
    /// An empty board of a [legal](Size::is_legal) size.
    pub fn new(size: Size) -> Self {
        Self { size, ..Self::default() }
    }

    /// Its size, which is all zeros until one has been chosen.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The seat that moves next.
    pub fn turn(&self) -> usize {
        self.count % 2
    }

    /// How many pieces a column has.
    pub fn height_of(&self, column: usize) -> usize {
        (self.pieces[0][column] | self.pieces[1][column]).trailing_ones() as usize
    }

    /// The columns that are not full.
    pub fn free_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.size.width).filter(|&column| self.height_of(column) < self.size.height)
    }

    /// The seat that has a cell.
    pub fn owner(&self, cell: (usize, usize)) -> Option<usize> {
        (0..2).find(|&seat| self.has(seat, cell))
    }

    /// Drops a seat's piece into a free column.
    pub fn drop_piece(&mut self, seat: usize, column: usize) {
        let cell = (column, self.height_of(column));
        self.pieces[seat][column] |= 1 << cell.1;
        self.count += 1;
        let line =
            |(right, up): (isize, isize)| self.run(seat, cell, (right, up)) + 1 + self.run(seat, cell, (-right, -up));
        if DIRECTIONS.into_iter().any(|direction| line(direction) >= self.size.length) {
            self.winner = Some(seat);
        }
    }

    /// Every straight run of cells that is as long as a winning line.
    pub fn lines(&self) -> impl Iterator<Item = Vec<(usize, usize)>> {
        let Size { height, width, length } = self.size;
        let starts = (0..width).flat_map(move |column| (0..height).map(move |row| (column, row)));
        starts.flat_map(move |(column, row)| {
            DIRECTIONS.into_iter().filter_map(move |direction| {
                let cells = (0..length).map(|steps| beyond((column, row), direction, steps));
                cells.map(|(x, y)| (x < width && y < height).then_some((x, y))).collect()
            })
        })
    }

    /// The cells that won.
    pub fn winning_line(&self) -> Option<Vec<(usize, usize)>> {
        let winner = self.winner?;
        self.lines().find(|line| line.iter().all(|&cell| self.has(winner, cell)))
    }

    /// How the game ended, if it has.
    pub fn end(&self) -> Option<End> {
        let is_full = self.count > 0 && self.count == self.size.width * self.size.height;
        self.winner.map(End::Won).or(is_full.then_some(End::Drawn))
    }

    fn has(&self, seat: usize, (column, row): (usize, usize)) -> bool {
        column < self.size.width && row < self.size.height && self.pieces[seat][column] >> row & 1 == 1
    }

    /// How many of a seat's pieces follow a cell without a gap.
    fn run(&self, seat: usize, cell: (usize, usize), direction: (isize, isize)) -> usize {
        (1..).take_while(|&steps| self.has(seat, beyond(cell, direction, steps))).count()
    }
}

/// A cell below or to the left of the board gets a number that is far too large.
fn beyond((column, row): (usize, usize), (right, up): (isize, isize), steps: usize) -> (usize, usize) {
    (column.wrapping_add_signed(right * steps as isize), row.wrapping_add_signed(up * steps as isize))
}

impl TryFrom<Columns> for Board {
    type Error = &'static str;

    fn try_from(Columns { size, columns }: Columns) -> Result<Self, Self::Error> {
        let fits = |pieces: &Vec<usize>| pieces.len() <= size.height && pieces.iter().all(|&seat| seat < 2);
        let is_possible = size.width <= MAX_WIDTH && size.height <= *HEIGHTS.end();
        if !is_possible || columns.len() != size.width || !columns.iter().all(fits) {
            return Err("there is no such board");
        }
        let mut board = Self::new(size);
        for (column, pieces) in columns.into_iter().enumerate() {
            for seat in pieces {
                board.drop_piece(seat, column);
            }
        }
        Ok(board)
    }
}

impl From<Board> for Columns {
    fn from(board: Board) -> Self {
        let pieces = |column| (0..board.size.height).map_while(|row| board.owner((column, row))).collect();
        Self { size: board.size, columns: (0..board.size.width).map(pieces).collect() }
    }
}
