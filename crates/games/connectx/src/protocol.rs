//! The messages, which the server and the client share.

use ggz_board::{End, Roster, SeatCode, Verdict};
use ggzdmod::wire::{DecodeError, Field, Form, Message};

use crate::rules::{Board, Columns, HEIGHTS, LENGTHS, Size, WIDTHS};

const EMPTY_CELL: u8 = 1;
const SEATS_CELLS: [u8; 2] = [3, 2];

/// From a client.
#[derive(Clone, Debug, PartialEq, Eq, Message)]
#[wire(easysock)]
#[repr(i32)]
pub enum Request {
    /// Drops a piece into a column.
    Move(i32) = 0,
    /// Asks for the board.
    Sync = 1,
    /// Chooses the board.
    Options(Size) = 2,
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Eq, Message)]
#[wire(easysock)]
#[repr(i32)]
pub enum Notice {
    /// The receiver's seat.
    Seat(#[wire(max = 1)] usize) = 0,
    /// Who has the seats.
    Players(Roster) = 1,
    /// Someone else dropped a piece into this column.
    Move(#[wire(max = *WIDTHS.end())] usize) = 2,
    /// The game ended.
    GameOver(End) = 3,
    /// Asks for a move.
    YourTurn = 4,
    /// Answers a move, with its column as it was sent.
    Verdict(Verdict, i32) = 5,
    /// The seat whose turn it is, once the game has begun, and the board.
    #[wire(as = Position)]
    Sync(Option<usize>, Board) = 6,
    /// What the other player chose.
    Options(#[wire(as = ChosenSize)] Size) = 7,
    /// Asks the receiver to choose the board.
    #[wire(as = Limits)]
    ChooseOptions = 8,
}

#[derive(Field)]
struct Position {
    size: Size,
    #[wire(as = SeatCode)]
    turn: Option<usize>,
    /// Column by column, from the bottom up.
    #[wire(count = size.width * size.height)]
    cells: Vec<u8>,
}

impl Form<(Option<usize>, Board)> for Position {
    fn of((turn, board): &(Option<usize>, Board)) -> Self {
        let size = board.size();
        let places = (0..size.width).flat_map(|column| (0..size.height).map(move |row| (column, row)));
        let cells = places.map(|place| board.owner(place).map_or(EMPTY_CELL, |seat| SEATS_CELLS[seat])).collect();
        Self { size, turn: *turn, cells }
    }

    fn into_value(self) -> Result<(Option<usize>, Board), DecodeError> {
        let owner = |cell: &u8| SEATS_CELLS.iter().position(|each| each == cell);
        let columns = self.cells.chunks(self.size.height.max(1)).map(|cells| cells.iter().map_while(owner).collect());
        let board = Board::try_from(Columns { size: self.size, columns: columns.collect() });
        Ok((self.turn, board.map_err(|cause| DecodeError::Invalid(cause.into()))?))
    }
}

/// A size that a client can make a board of.
#[derive(Field)]
struct ChosenSize(Size);

impl Form<Size> for ChosenSize {
    fn of(size: &Size) -> Self {
        Self(*size)
    }

    fn into_value(self) -> Result<Size, DecodeError> {
        let Size { width, height, .. } = self.0;
        if width > *WIDTHS.end() || height > *HEIGHTS.end() {
            return Err(DecodeError::Invalid(format!("no board is {width} by {height}")));
        }
        Ok(self.0)
    }
}

/// The least and the most of each. They give the width first, though the choice gives the height first.
#[derive(Field)]
struct Limits([[u8; 2]; 3]);

impl Form<()> for Limits {
    fn of((): &()) -> Self {
        Self([WIDTHS, HEIGHTS, LENGTHS].map(|limits| [*limits.start() as u8, *limits.end() as u8]))
    }

    fn into_value(self) -> Result<(), DecodeError> {
        Ok(())
    }
}
