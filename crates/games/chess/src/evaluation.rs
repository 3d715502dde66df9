//! What a quiet position is worth, in hundredths of a pawn.

use cozy_chess::{Board, Color, Piece, Square, get_bishop_moves, get_rook_moves};

/// With less than this in pieces against it, a king belongs in the open.
const ENDGAME_MATERIAL: i32 = 1400;

pub fn value_of(piece: Piece) -> i32 {
    match piece {
        Piece::Pawn => 100,
        Piece::Knight => 315,
        Piece::Bishop => 330,
        Piece::Rook => 500,
        Piece::Queen => 920,
        Piece::King => 0,
    }
}

/// For the side that is to move.
pub fn evaluate(board: &Board) -> i32 {
    let colour = board.side_to_move();
    worth_of_side(board, colour) - worth_of_side(board, !colour)
}

fn worth_of_side(board: &Board, colour: Color) -> i32 {
    let is_endgame = pieces_of(board, !colour) < ENDGAME_MATERIAL;
    let mut worth = 0;
    for piece in Piece::ALL {
        for square in board.colored_pieces(colour, piece) {
            let advance = square.rank().relative_to(colour) as i32;
            let placing = match piece {
                Piece::Pawn if is_endgame => 3 * advance * advance,
                Piece::Pawn => advance.min(4) * (1 + 2 * nearness_to_middle(square.file() as i32)),
                Piece::Knight => 9 * centrality(square) - 20,
                Piece::Bishop => 3 * get_bishop_moves(square, board.occupied()).len() as i32 + 8 * advance.min(1),
                Piece::Rook => 2 * get_rook_moves(square, board.occupied()).len() as i32,
                Piece::Queen => centrality(square),
                Piece::King if is_endgame => 10 * centrality(square),
                // It is safest at home and in a corner, which is where castling puts it.
                Piece::King => -25 * advance - if (3..=5).contains(&(square.file() as i32)) { 35 } else { 0 },
            };
            worth += value_of(piece) + placing;
        }
    }
    // Mate against a bare king lies beyond the search, and takes one's own king close by.
    if board.colors(!colour).len() == 1 && pieces_of(board, colour) > 0 {
        worth -= 6 * distance(board.king(colour), board.king(!colour)) + 10 * centrality(board.king(!colour));
    }
    worth
}

fn pieces_of(board: &Board, colour: Color) -> i32 {
    let pieces = [Piece::Knight, Piece::Bishop, Piece::Rook, Piece::Queen];
    pieces.into_iter().map(|piece| value_of(piece) * board.colored_pieces(colour, piece).len() as i32).sum()
}

/// From 0 at the edge to 3.
fn nearness_to_middle(line: i32) -> i32 {
    line.min(7 - line)
}

fn centrality(square: Square) -> i32 {
    nearness_to_middle(square.file() as i32) + nearness_to_middle(square.rank() as i32)
}

fn distance(a: Square, b: Square) -> i32 {
    (a.file() as i32 - b.file() as i32).abs() + (a.rank() as i32 - b.rank() as i32).abs()
}
