//! The messages, which the server and the client share.

use ggz_board::{End, Roster};
use ggzdmod::wire::{DecodeError, Framing, Message, Reader, Writer};

use crate::rules::Board;

/// Each seat's colour on the wire, where 0 is none.
const COLOURS: [i8; 2] = [-1, 1];

/// From a client.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Plays on a square, if it is from 0 to 63.
    Move(i32),
    /// Asks for the board.
    Sync,
    /// Asks for another game.
    Again,
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The receiver's seat.
    Seat(usize),
    /// Who has the seats.
    Players(Roster),
    /// The seat whose turn it was played on this square.
    Move(usize),
    /// Somebody's move was refused.
    Refused,
    /// The seat whose turn it was has no move.
    Pass,
    /// The game ended.
    GameOver(End),
    /// A game begins, or goes on.
    Start,
    /// The board, and whether a game is under way on it.
    Sync(Board, bool),
}

impl Message for Request {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Move(square) => out.int(4).int(*square),
            Self::Sync => out.int(7),
            Self::Again => out.int(8),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        match input.int()? {
            4 => Ok(Self::Move(input.int()?)),
            7 => Ok(Self::Sync),
            8 => Ok(Self::Again),
            opcode => Err(DecodeError::unknown("opcode", opcode)),
        }
    }
}

impl Message for Notice {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        let colour = |seat: Option<usize>| seat.map_or(0, |seat| COLOURS[seat]);
        match self {
            Self::Seat(seat) => out.int(0).count(*seat),
            Self::Players(roster) => roster.encode(out.int(1)),
            Self::Move(square) => out.int(2).count(*square),
            Self::Refused => out.int(2).int(-1),
            Self::Pass => out.int(2).int(-3),
            Self::GameOver(End::Won(seat)) => out.int(3).int(COLOURS[*seat].into()),
            Self::GameOver(End::Drawn) => out.int(3).int(0),
            Self::Start => out.int(5),
            Self::Sync(board, is_running) => {
                out.int(6).char(colour(is_running.then_some(board.turn)));
                (0..64).map(|square| colour(board.owner(square))).fold(out, Writer::char)
            }
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let seat = |colour: i32| COLOURS.iter().position(|&each| i32::from(each) == colour);
        Ok(match input.int()? {
            0 => Self::Seat(input.count(1)?),
            1 => Self::Players(Roster::decode(input)?),
            2 => match input.int()? {
                square @ 0..64 => Self::Move(square as usize),
                -3 => Self::Pass,
                _ => Self::Refused,
            },
            3 => Self::GameOver(seat(input.int()?).map_or(End::Drawn, End::Won)),
            5 => Self::Start,
            6 => {
                let turn = seat(input.char()?.into());
                let cells = input.bytes(64)?;
                let discs = COLOURS
                    .map(|colour| cells.iter().rev().fold(0, |set, &cell| set << 1 | u64::from(cell as i8 == colour)));
                Self::Sync(Board { discs, turn: turn.unwrap_or(0) }, turn.is_some())
            }
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}
