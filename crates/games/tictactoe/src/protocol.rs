//! The messages, which the server and the client share.

use ggz_board::{End, Roster, SeatCode, Verdict};
use ggzdmod::wire::{DecodeError, Field, Form, Message};

use crate::rules::{Board, Owners};

/// From a client.
#[derive(Clone, Debug, PartialEq, Eq, Message)]
#[wire(dio)]
#[repr(i32)]
pub enum Request {
    /// Marks a square, if it is from 0 to 8. One that is cut short is off the board, so that its sender is
    /// asked again.
    Move(#[wire(or = -1)] i32) = 0,
    /// Asks for the board.
    Sync = 1,
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Eq, Message)]
#[wire(dio)]
#[repr(i32)]
pub enum Notice {
    /// The receiver's seat.
    Seat(#[wire(max = 1)] usize) = 0,
    /// Who has the seats.
    Players(Roster) = 1,
    /// Someone else, in this seat, marked this square.
    Move(#[wire(max = 1)] usize, #[wire(max = 8)] usize) = 2,
    /// The game ended.
    GameOver(End) = 3,
    /// Asks for a move.
    YourTurn = 4,
    /// Answers a move.
    Verdict(Verdict) = 5,
    /// The seat whose turn it is, once the game has begun, and the board.
    Sync(#[wire(as = SeatCode)] Option<usize>, #[wire(as = Squares)] Board) = 6,
}

#[derive(Field)]
struct Squares(#[wire(as = [SeatCode; 9])] Owners);

impl Form<Board> for Squares {
    fn of(board: &Board) -> Self {
        Self((*board).into())
    }

    fn into_value(self) -> Result<Board, DecodeError> {
        Ok(self.0.into())
    }
}
