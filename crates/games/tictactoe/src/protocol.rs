//! The messages, which the server and the client share.

use ggz_board::{End, Roster, Verdict, seat_code, seat_from_code};
use ggzdmod::wire::{DecodeError, Framing, Message, Reader, Writer};

use crate::rules::{Board, Owners};

/// From a client.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Marks a square, if it is from 0 to 8.
    Move(i32),
    /// Asks for the board.
    Sync,
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The receiver's seat.
    Seat(usize),
    /// Who has the seats.
    Players(Roster),
    /// Someone else, in this seat, marked this square.
    Move(usize, usize),
    /// The game ended.
    GameOver(End),
    /// Asks for a move.
    YourTurn,
    /// Answers a move.
    Verdict(Verdict),
    /// The seat whose turn it is, once the game has begun, and the board.
    Sync(Option<usize>, Board),
}

impl Message for Request {
    const FRAMING: Framing = Framing::Dio;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Move(square) => out.int(0).int(*square),
            Self::Sync => out.int(1),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        match input.int()? {
            // A move that is cut short is off the board, so that its sender is asked again.
            0 => Ok(Self::Move(input.int().unwrap_or(-1))),
            1 => Ok(Self::Sync),
            opcode => Err(DecodeError::unknown("opcode", opcode)),
        }
    }
}

impl Message for Notice {
    const FRAMING: Framing = Framing::Dio;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Seat(seat) => out.int(0).count(*seat),
            Self::Players(roster) => roster.encode(out.int(1)),
            Self::Move(seat, square) => out.int(2).count(*seat).count(*square),
            Self::GameOver(end) => out.int(3).char(end.code()),
            Self::YourTurn => out.int(4),
            Self::Verdict(verdict) => out.int(5).char(*verdict as i8),
            Self::Sync(turn, board) => {
                Owners::from(*board).map(seat_code).into_iter().fold(out.int(6).char(seat_code(*turn)), Writer::char)
            }
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(match input.int()? {
            0 => Self::Seat(input.count(1)?),
            1 => Self::Players(Roster::decode(input)?),
            2 => Self::Move(input.count(1)?, input.count(8)?),
            3 => Self::GameOver(End::from_code(input.char()?)),
            4 => Self::YourTurn,
            5 => Self::Verdict(Verdict::decode(input)?),
            6 => {
                let turn = seat_from_code(input.char()?);
                let squares = input.bytes(9)?;
                Self::Sync(turn, Board::from(std::array::from_fn(|square| seat_from_code(squares[square] as i8))))
            }
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}
