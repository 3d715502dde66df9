//! The built-in bot: an alpha-beta search that deepens step by step, and follows captures to their end.

use std::cmp::Reverse;

use cozy_chess::{Board, Move as Inner};
use ggzdmod::referee::{Context, Level};

use crate::evaluation::{evaluate, value_of};
use crate::game::{Game, identity};
use crate::moves::{Move, legal_moves};

const MATE: i32 = 100_000;

struct Strength {
    depth: u8,
    /// A count and not a time, so that a seeded game is the same on every machine.
    positions: u32,
    /// By up to how much it misjudges each of its moves.
    whim: usize,
}

struct Search {
    /// The game's positions that could come again, and then those on the way to the one that is looked at.
    line: Vec<u64>,
    positions_left: u32,
}

/// The search has looked at as many positions as it may.
struct Spent;

pub fn choose(game: &Game, level: Level, ctx: &mut Context) -> Option<Move> {
    let strength = match level {
        Level::Easy => Strength { depth: 1, positions: 20_000, whim: 260 },
        Level::Hard => Strength { depth: 12, positions: 2_000_000, whim: 3 },
        _ => Strength { depth: 3, positions: 100_000, whim: 25 },
    };
    let board = &game.board;
    let mut candidates: Vec<(Inner, i32)> =
        ctx.shuffled(legal_moves(board)).into_iter().map(|inner| (inner, ctx.below(strength.whim) as i32)).collect();
    let mut search = Search { line: game.recent.iter().map(identity).collect(), positions_left: strength.positions };
    for depth in 1..=strength.depth {
        if candidates.len() < 2 || !matches!(search.put_best_first(board, &mut candidates, depth), Ok(..=9_999)) {
            break;
        }
    }
    candidates.first().map(|&(inner, _)| Move::of(board, inner))
}

impl Search {
    /// Gives the worth of the best. A step that is cut short still counts, since it began with the best so far.
    fn put_best_first(&mut self, board: &Board, candidates: &mut [(Inner, i32)], depth: u8) -> Result<i32, Spent> {
        let mut best = -2 * MATE;
        for index in 0..candidates.len() {
            let (inner, whim) = candidates[index];
            let worth = -self.worth(&after(board, inner), depth - 1, -2 * MATE, whim - best)?;
            // A whim must not put off a mate.
            let worth = if worth > MATE / 2 { worth + MATE } else { worth + whim };
            if worth > best {
                best = worth;
                candidates[..=index].rotate_right(1);
            }
            if best > MATE {
                break;
            }
        }
        Ok(best)
    }

    /// For the side that is to move, as far as that is above `floor` and below `ceiling`.
    fn worth(&mut self, board: &Board, depth: u8, floor: i32, ceiling: i32) -> Result<i32, Spent> {
        self.positions_left = self.positions_left.checked_sub(1).ok_or(Spent)?;
        let position = identity(board);
        let is_in_check = !board.checkers().is_empty();
        if !board.generate_moves(|_| true) {
            return Ok(if is_in_check { self.line.len() as i32 - MATE } else { 0 });
        }
        let may_repeat = usize::from(board.halfmove_clock());
        if board.halfmove_clock() >= 100 || self.line.iter().rev().take(may_repeat).any(|&seen| seen == position) {
            return Ok(0);
        }

        // Past its depth, a side that is not in check either stands as it is or captures.
        let only_captures = depth == 0 && !is_in_check;
        let mut best = if only_captures { evaluate(board) } else { -MATE };
        if best >= ceiling {
            return Ok(best);
        }
        let mut moves = legal_moves(board);
        moves.retain(|&inner| !only_captures || gain(board, inner) > 0);
        moves.sort_by_cached_key(|&inner| Reverse(promise(board, inner)));

        self.line.push(position);
        for inner in moves {
            best = best.max(-self.worth(&after(board, inner), depth.saturating_sub(1), -ceiling, -floor.max(best))?);
            if best >= ceiling {
                break;
            }
        }
        self.line.pop();
        Ok(best)
    }
}

fn after(board: &Board, inner: Inner) -> Board {
    let mut next = board.clone();
    next.play_unchecked(inner);
    next
}

fn gain(board: &Board, inner: Inner) -> i32 {
    let taken = if board.colors(!board.side_to_move()).has(inner.to) { board.piece_on(inner.to) } else { None };
    taken.into_iter().chain(inner.promotion).map(value_of).sum()
}

/// Trying the likeliest moves first cuts most of the others off: those that take much with little.
fn promise(board: &Board, inner: Inner) -> i32 {
    match gain(board, inner) {
        0 => 0,
        gain => 10 * gain - board.piece_on(inner.from).map_or(0, value_of),
    }
}
