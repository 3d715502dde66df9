//! The bots.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::rules::{Board, squares};

const DEPTH: u32 = 5;

/// With this few squares left, the search goes to the end of the game.
const ENDGAME_SQUARES: u32 = 10;

const CORNERS: u64 = 0x8100_0000_0000_0081;

/// Each corner, with the squares beside it that give it away.
const APPROACHES: [(u64, u64); 4] = [(1, 0x0302), (1 << 7, 0xc040), (1 << 56, 0x0203 << 48), (1 << 63, 0x40c0 << 48)];

/// The square on which a bot of this class plays. An `easy` one plays at random, and any other searches.
pub fn choose(board: &Board, class: Option<&str>, random: &mut impl Rng) -> Option<usize> {
    let mut moves: Vec<usize> = squares(board.moves()).collect();
    moves.shuffle(random);
    if class == Some("easy") {
        return moves.pop();
    }
    let empty = (board.discs[0] | board.discs[1]).count_zeros();
    let depth = if empty <= ENDGAME_SQUARES { empty } else { DEPTH };
    let mut best = (None, -i32::MAX);
    for square in moves {
        let value = -search(&board.after(square)?, depth, -i32::MAX, -best.1);
        if value > best.1 {
            best = (Some(square), value);
        }
    }
    best.0
}

/// Negamax with alpha-beta pruning: the position's value to the seat whose turn it is.
fn search(board: &Board, depth: u32, mut alpha: i32, beta: i32) -> i32 {
    let moves = board.moves();
    let replies = board.passed().moves();
    let lead = |set: u64| {
        (set & board.discs[board.turn]).count_ones() as i32 - (set & board.discs[1 - board.turn]).count_ones() as i32
    };
    if moves == 0 {
        return if replies == 0 { 10_000 * lead(u64::MAX) } else { -search(&board.passed(), depth, -beta, -alpha) };
    }
    if depth == 0 {
        let is_empty = |corner| (board.discs[0] | board.discs[1]) & corner == 0;
        let risky =
            APPROACHES.into_iter().filter(|&(corner, _)| is_empty(corner)).fold(0, |all, (_, beside)| all | beside);
        return 100 * lead(CORNERS) - 25 * lead(risky) + 8 * (moves.count_ones() as i32 - replies.count_ones() as i32);
    }
    for next in squares(moves & CORNERS).chain(squares(moves & !CORNERS)).filter_map(|square| board.after(square)) {
        alpha = alpha.max(-search(&next, depth - 1, -beta, -alpha));
        if alpha >= beta {
            break;
        }
    }
    alpha
}
