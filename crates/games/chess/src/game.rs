//! A game so far: its position, its moves, and whether it has ended.

use cozy_chess::util::display_san_move;
use cozy_chess::{Board, Color, Piece, Rank, Square, get_pawn_attacks};

use crate::dead;
use crate::moves::Move;

const FIFTY_MOVES: u8 = 100;

#[derive(Clone, Debug)]
pub struct Game {
    pub board: Board,
    pub moves: Vec<Move>,
    /// Those in standard algebraic notation.
    pub written: Vec<String>,
    /// The positions since the last capture or pawn's move, with the present one last. Only these can come again.
    pub recent: Vec<Board>,
}

/// How a game has ended on the board. Nobody has to claim a draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Checkmate { winner: Color },
    Stalemate,
    DeadPosition,
    FiftyMoves,
    Repetition,
}

impl Game {
    pub fn from(board: Board) -> Self {
        Self { recent: vec![board.clone()], board, moves: Vec::new(), written: Vec::new() }
    }

    /// Gives none for a move that is not legal.
    pub fn play(&mut self, action: Move) -> Option<()> {
        let inner = action.on(&self.board)?;
        self.written.push(display_san_move(&self.board, inner).to_string());
        self.moves.push(action);
        self.board.play_unchecked(inner);
        if self.board.halfmove_clock() == 0 {
            self.recent.clear();
        }
        self.recent.push(self.board.clone());
        Some(())
    }

    pub fn end(&self) -> Option<End> {
        let board = &self.board;
        let now = identity(board);
        if !board.generate_moves(|_| true) {
            let winner = !board.side_to_move();
            Some(if board.checkers().is_empty() { End::Stalemate } else { End::Checkmate { winner } })
        } else if dead::is_dead(board) {
            Some(End::DeadPosition)
        } else if board.halfmove_clock() >= FIFTY_MOVES {
            Some(End::FiftyMoves)
        } else if self.recent.iter().filter(|earlier| identity(earlier) == now).count() >= 3 {
            Some(End::Repetition)
        } else {
            None
        }
    }
}

/// What two positions share if they count as the same. A pawn's double step matters only if it can be taken.
/// `Board::same_position` would let a bishop do that.
pub fn identity(board: &Board) -> u64 {
    if can_take_en_passant(board) { board.hash() } else { board.hash_without_ep() }
}

pub fn can_take_en_passant(board: &Board) -> bool {
    let Some(file) = board.en_passant() else { return false };
    let colour = board.side_to_move();
    let to = Square::new(file, Rank::Sixth.relative_to(colour));
    let takers = get_pawn_attacks(to, !colour) & board.colored_pieces(colour, Piece::Pawn);
    takers.into_iter().any(|from| board.is_legal(cozy_chess::Move { from, to, promotion: None }))
}
