//! The bots.

use ggzdmod::referee::{Context, Level};

use crate::rules::{Board, squares};

const CORNERS: u64 = 0x8100_0000_0000_0081;

/// Each corner, with the squares beside it that give it away.
const APPROACHES: [(u64, u64); 4] = [(1, 0x0302), (1 << 7, 0xc040), (1 << 56, 0x0203 << 48), (1 << 63, 0x40c0 << 48)];

/// An easy bot plays at random, and the others search.
pub fn choose(board: &Board, level: Level, ctx: &mut Context) -> Option<usize> {
    let mut moves = ctx.shuffled(squares(board.playable()));
    // With as few squares left as the second number, the search goes to the end of the game.
    let (depth, endgame) = match level {
        Level::Easy => return moves.pop(),
        Level::Hard => (5, 10),
        _ => (2, 6),
    };
    let empty = (board.discs[0] | board.discs[1]).count_zeros();
    let depth = if empty <= endgame { empty } else { depth };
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
    let moves = board.playable();
    let replies = board.passed().playable();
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
