//! The messages, which the server and the client share.

use ggz_board::{End, Roster, Verdict, seat_code, seat_from_code};
use ggzdmod::wire::{DecodeError, Framing, Message, Reader, Writer};

use crate::rules::{Board, Columns, HEIGHTS, LENGTHS, Size, WIDTHS};

const EMPTY_CELL: u8 = 1;
const SEATS_CELLS: [u8; 2] = [3, 2];

/// From a client.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Drops a piece into a column.
    Move(i32),
    /// Asks for the board.
    Sync,
    /// Chooses the board.
    Options(Size),
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The receiver's seat.
    Seat(usize),
    /// Who has the seats.
    Players(Roster),
    /// Someone else dropped a piece into this column.
    Move(usize),
    /// The game ended.
    GameOver(End),
    /// Asks for a move.
    YourTurn,
    /// Answers a move, with its column as it was sent.
    Verdict(Verdict, i32),
    /// The seat whose turn it is, once the game has begun, and the board.
    Sync(Option<usize>, Board),
    /// What the other player chose.
    Options(Size),
    /// Asks the receiver to choose the board.
    ChooseOptions,
}

impl Message for Request {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Move(column) => out.int(0).int(*column),
            Self::Sync => out.int(1),
            Self::Options(size) => encode_size(out.int(2), *size),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        match input.int()? {
            0 => Ok(Self::Move(input.int()?)),
            1 => Ok(Self::Sync),
            2 => decode_size(input).map(Self::Options),
            opcode => Err(DecodeError::unknown("opcode", opcode)),
        }
    }
}

impl Message for Notice {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Seat(seat) => out.int(0).count(*seat),
            Self::Players(roster) => roster.encode(out.int(1)),
            Self::Move(column) => out.int(2).count(*column),
            Self::GameOver(end) => out.int(3).char(end.code()),
            Self::YourTurn => out.int(4),
            Self::Verdict(verdict, column) => out.int(5).char(*verdict as i8).int(*column),
            Self::Sync(turn, board) => {
                let cells =
                    (0..board.size().width).flat_map(|column| (0..board.size().height).map(move |row| (column, row)));
                let cells: Vec<u8> =
                    cells.map(|cell| board.owner(cell).map_or(EMPTY_CELL, |seat| SEATS_CELLS[seat])).collect();
                encode_size(out.int(6), board.size()).char(seat_code(*turn)).bytes(&cells)
            }
            Self::Options(size) => encode_size(out.int(7), *size),
            // The limits give the width first, though the choice gives the height first.
            Self::ChooseOptions => [WIDTHS, HEIGHTS, LENGTHS]
                .iter()
                .fold(out.int(8), |out, limits| out.bytes(&[*limits.start() as u8, *limits.end() as u8])),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(match input.int()? {
            0 => Self::Seat(input.count(1)?),
            1 => Self::Players(Roster::decode(input)?),
            2 => Self::Move(input.count(*WIDTHS.end())?),
            3 => Self::GameOver(End::from_code(input.char()?)),
            4 => Self::YourTurn,
            5 => Self::Verdict(Verdict::decode(input)?, input.int()?),
            6 => {
                let size = decode_size(input)?;
                let turn = seat_from_code(input.char()?);
                let owner = |cell: &u8| SEATS_CELLS.iter().position(|each| each == cell);
                let columns = (0..size.width).map(|_| Ok(input.bytes(size.height)?.iter().map_while(owner).collect()));
                let board = Board::try_from(Columns { size, columns: columns.collect::<Result<_, _>>()? });
                Self::Sync(turn, board.map_err(|cause| DecodeError::Invalid(cause.into()))?)
            }
            7 => match decode_size(input)? {
                size if size.width <= *WIDTHS.end() && size.height <= *HEIGHTS.end() => Self::Options(size),
                size => return Err(DecodeError::Invalid(format!("no board is {} by {}", size.width, size.height))),
            },
            8 => input.bytes(6).map(|_| Self::ChooseOptions)?,
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}

fn encode_size(out: &mut Writer, size: Size) -> &mut Writer {
    out.bytes(&[size.height, size.width, size.length].map(|value| value as u8))
}

fn decode_size(input: &mut Reader<'_>) -> Result<Size, DecodeError> {
    let mut value = || input.char().map(|value| usize::from(value as u8));
    Ok(Size { height: value()?, width: value()?, length: value()? })
}
