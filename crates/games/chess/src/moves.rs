//! A move as players make it.

use std::fmt;

use cozy_chess::util::display_uci_move;
use cozy_chess::{Board, File, Piece, Square};
use serde::{Deserialize, Serialize};

/// The first is the one that a hasty player wants.
const PROMOTIONS: [(Piece, &str); 4] =
    [(Piece::Queen, "queen"), (Piece::Rook, "rook"), (Piece::Bishop, "bishop"), (Piece::Knight, "knight")];

/// A move by its squares, such as `["e2", "e4"]` or `["e7", "e8", "queen"]`. To castle is to move the king by
/// two squares, though `cozy-chess` has it take its own rook.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct Move(pub(crate) cozy_chess::Move);

impl Move {
    pub(crate) fn of(board: &Board, mut inner: cozy_chess::Move) -> Self {
        if board.colors(board.side_to_move()).has(inner.to) {
            let file = if inner.to.file() > inner.from.file() { File::G } else { File::C };
            inner.to = Square::new(file, inner.to.rank());
        }
        Self(inner)
    }

    /// The legal move that this is, as `cozy-chess` has it.
    pub(crate) fn on(self, board: &Board) -> Option<cozy_chess::Move> {
        legal_moves(board).into_iter().find(|&inner| Self::of(board, inner) == self)
    }
}

pub fn legal_moves(board: &Board) -> Vec<cozy_chess::Move> {
    let mut moves = Vec::with_capacity(48);
    board.generate_moves(|of_piece| {
        moves.extend(of_piece);
        false
    });
    moves
}

/// In the order in which they are offered.
pub fn offered_moves(board: &Board) -> Vec<Move> {
    let mut moves = legal_moves(board);
    let rank_of = |promotion| PROMOTIONS.iter().position(|&(piece, _)| Some(piece) == promotion);
    moves.sort_by_key(|inner| (inner.from as usize, inner.to as usize, rank_of(inner.promotion)));
    moves.into_iter().map(|inner| Move::of(board, inner)).collect()
}

/// Reads `e2e4`, `e2-e4`, `e7e8q`, `Nf3` or `O-O`.
pub fn read(board: &Board, text: &str) -> Option<Move> {
    let squares = text.replace([' ', '-'], "").to_lowercase();
    let by_squares =
        legal_moves(board).into_iter().find(|&inner| display_uci_move(board, inner).to_string() == squares);
    let in_san = |text: &str| cozy_chess::util::parse_san_move(board, text).ok().filter(|&inner| board.is_legal(inner));
    // `bxc3` is a pawn's move if it can be one, so the capital comes last.
    let capitalised = text.get(..1).map(|first| first.to_uppercase() + &text[1..]);
    let inner = by_squares
        .or_else(|| in_san(text))
        .or_else(|| in_san(&text.to_uppercase().replace('0', "O")))
        .or_else(|| in_san(&capitalised?))?;
    Some(Move::of(board, inner))
}

/// As UCI writes it.
impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<Move> for Vec<String> {
    fn from(Move(inner): Move) -> Self {
        let promotion = PROMOTIONS.iter().find(|(piece, _)| Some(*piece) == inner.promotion);
        let squares = [inner.from.to_string(), inner.to.to_string()];
        squares.into_iter().chain(promotion.map(|(_, name)| (*name).to_owned())).collect()
    }
}

impl TryFrom<Vec<String>> for Move {
    type Error = &'static str;

    fn try_from(parts: Vec<String>) -> Result<Self, Self::Error> {
        const SHAPE: &str = "it needs two squares, and for a promotion the piece";
        let (from, to, promotion) = match &parts[..] {
            [from, to] => (from, to, None),
            [from, to, name] => (from, to, Some(PROMOTIONS.iter().find(|(_, each)| each == name).ok_or(SHAPE)?.0)),
            _ => return Err(SHAPE),
        };
        Ok(Self(cozy_chess::Move { from: from.parse().or(Err(SHAPE))?, to: to.parse().or(Err(SHAPE))?, promotion }))
    }
}
