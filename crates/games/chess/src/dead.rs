//! Whether a side could still give mate, by any legal moves at all.
//!
//! Deciding that for every position takes a search without bounds. These are the two kinds that arise in play:
//! too little material, and kings that a wall of pawns keeps apart. Any other is drawn by the fifty moves.

use cozy_chess::{BitBoard, Board, Color, Piece, get_king_moves, get_pawn_attacks};

use crate::game::can_take_en_passant;

pub fn is_dead(board: &Board) -> bool {
    Color::ALL.into_iter().all(|colour| !has_mating_material(board, colour)) || is_walled_up(board)
}

/// A lone minor piece can mate a king that its own men hem in.
pub fn has_mating_material(board: &Board, colour: Color) -> bool {
    let own = |piece| board.colored_pieces(colour, piece);
    let any_of = |pieces: &[Piece]| pieces.iter().fold(BitBoard::EMPTY, |all, &piece| all | board.pieces(piece));
    if !(any_of(&[Piece::Pawn, Piece::Rook, Piece::Queen]) & board.colors(colour)).is_empty() {
        return true;
    }
    if !own(Piece::Knight).is_empty() {
        // A queen that hemmed its king in could always take the knight.
        let blockers = board.colors(!colour) & !any_of(&[Piece::King, Piece::Queen]);
        return board.colors(colour).len() > 2 || !blockers.is_empty();
    }
    let bishops = board.pieces(Piece::Bishop);
    let are_on_both_colours =
        !bishops.is_disjoint(BitBoard::DARK_SQUARES) && !bishops.is_disjoint(BitBoard::LIGHT_SQUARES);
    !own(Piece::Bishop).is_empty() && (are_on_both_colours || !any_of(&[Piece::Pawn, Piece::Knight]).is_empty())
}

/// Whether only kings and pawns are left, no pawn can ever move, and neither king can get at one.
fn is_walled_up(board: &Board) -> bool {
    let pawns = board.pieces(Piece::Pawn);
    if board.occupied() != pawns | board.pieces(Piece::King) || !board.checkers().is_empty() {
        return false;
    }
    let attacks_of = |colour| {
        let own = board.colored_pieces(colour, Piece::Pawn);
        own.into_iter().fold(BitBoard::EMPTY, |all, square| all | get_pawn_attacks(square, colour))
    };
    let is_stuck = |colour: Color| {
        let (own, theirs) = (pawns & board.colors(colour), pawns & board.colors(!colour));
        let forward = if colour == Color::White { 1 } else { -1 };
        let are_blocked = own.into_iter().all(|square| pawns.has(square.offset(0, forward)));
        let range = reachable(board.king(colour).bitboard(), !(own | attacks_of(!colour)));
        are_blocked && attacks_of(colour).is_disjoint(theirs) && range.is_disjoint(theirs)
    };
    !can_take_en_passant(board) && Color::ALL.into_iter().all(is_stuck)
}

/// Where a king can walk, over `open` squares.
fn reachable(mut reached: BitBoard, open: BitBoard) -> BitBoard {
    loop {
        let wider = reached.into_iter().fold(reached, |all, square| all | get_king_moves(square) & open);
        if wider == reached {
            return reached;
        }
        reached = wider;
    }
}
