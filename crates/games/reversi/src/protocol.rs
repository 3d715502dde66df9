//! The messages, which the server and the client share.

use ggz_board::{End, Roster};
use ggzdmod::wire::{DecodeError, Field, Form, Message};

use crate::rules::Board;

/// Each seat's colour on the wire, where 0 is none.
const COLOURS: [i8; 2] = [-1, 1];

/// From a client.
#[derive(Clone, Debug, PartialEq, Eq, Message)]
#[wire(easysock)]
#[repr(i32)]
pub enum Request {
    /// Plays on a square, if it is from 0 to 63.
    Move(i32) = 4,
    /// Asks for the board.
    Sync = 7,
    /// Asks for another game.
    Again = 8,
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
    /// What has come of a turn.
    Turn(Turn) = 2,
    /// The game ended.
    GameOver(#[wire(as = WinningColour)] End) = 3,
    /// A game begins, or goes on.
    Start = 5,
    /// The board, and whether a game is under way on it.
    #[wire(as = Position)]
    Sync(Board, bool) = 6,
}

/// What has come of a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Field)]
#[wire(as = i32)]
pub enum Turn {
    /// The seat whose turn it was played on this square.
    Move(usize),
    /// Somebody's move was refused.
    Refused,
    /// The seat whose turn it was has no move.
    Pass,
}

impl Form<Turn> for i32 {
    fn of(turn: &Turn) -> Self {
        match *turn {
            Turn::Move(square) => square as i32,
            Turn::Refused => -1,
            Turn::Pass => -3,
        }
    }

    fn into_value(self) -> Result<Turn, DecodeError> {
        Ok(match self {
            0..64 => Turn::Move(self as usize),
            -3 => Turn::Pass,
            _ => Turn::Refused,
        })
    }
}

#[derive(Field)]
struct WinningColour(i32);

impl Form<End> for WinningColour {
    fn of(end: &End) -> Self {
        match *end {
            End::Won(seat) => Self(COLOURS[seat].into()),
            End::Drawn => Self(0),
        }
    }

    fn into_value(self) -> Result<End, DecodeError> {
        Ok(seat_of(self.0).map_or(End::Drawn, End::Won))
    }
}

/// Each is a colour.
#[derive(Field)]
struct Position {
    turn: i8,
    squares: [i8; 64],
}

impl Form<(Board, bool)> for Position {
    fn of((board, is_running): &(Board, bool)) -> Self {
        let colour = |seat: Option<usize>| seat.map_or(0, |seat| COLOURS[seat]);
        let squares = std::array::from_fn(|square| colour(board.owner(square)));
        Self { turn: colour(is_running.then_some(board.turn)), squares }
    }

    fn into_value(self) -> Result<(Board, bool), DecodeError> {
        let turn = seat_of(self.turn.into());
        let discs_of = |colour| self.squares.iter().rev().fold(0, |set, &each| set << 1 | u64::from(each == colour));
        Ok((Board { discs: COLOURS.map(discs_of), turn: turn.unwrap_or(0) }, turn.is_some()))
    }
}

fn seat_of(colour: i32) -> Option<usize> {
    COLOURS.iter().position(|&each| i32::from(each) == colour)
}
