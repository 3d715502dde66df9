//! The messages, which the server and the client share.

use ggz_board::{End, Roster, Verdict, seat_code, seat_from_code};
use ggzdmod::wire::{DecodeError, Framing, Message, Reader, Writer};

use crate::rules::{Board, HEIGHTS, LENGTHS, Options, WIDTHS};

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
    Options(Options),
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
    Options(Options),
    /// Asks the receiver to choose the board.
    ChooseOptions,
}

impl Message for Request {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Move(column) => out.int(0).int(*column),
            Self::Sync => out.int(1),
            Self::Options(options) => encode_options(out.int(2), *options),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        match input.int()? {
            0 => Ok(Self::Move(input.int()?)),
            1 => Ok(Self::Sync),
            2 => decode_options(input).map(Self::Options),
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
                    (0..board.options.width).flat_map(|column| (0..board.options.height).map(move |row| (column, row)));
                let cells: Vec<u8> =
                    cells.map(|cell| board.owner(cell).map_or(EMPTY_CELL, |seat| SEATS_CELLS[seat])).collect();
                encode_options(out.int(6), board.options).char(seat_code(*turn)).bytes(&cells)
            }
            Self::Options(options) => encode_options(out.int(7), *options),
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
                let options = decode_options(input)?;
                let turn = seat_from_code(input.char()?);
                let owner = |cell: &u8| SEATS_CELLS.iter().position(|each| each == cell).map(|seat| seat as u8);
                let columns =
                    (0..options.width).map(|_| Ok(input.bytes(options.height)?.iter().map_while(owner).collect()));
                Self::Sync(turn, Board { options, columns: columns.collect::<Result<_, _>>()? })
            }
            7 => Self::Options(decode_options(input)?),
            8 => input.bytes(6).map(|_| Self::ChooseOptions)?,
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}

fn encode_options(out: &mut Writer, options: Options) -> &mut Writer {
    out.bytes(&[options.height, options.width, options.length].map(|value| value as u8))
}

fn decode_options(input: &mut Reader<'_>) -> Result<Options, DecodeError> {
    let mut value = || input.char().map(|value| usize::from(value as u8));
    Ok(Options { height: value()?, width: value()?, length: value()? })
}
