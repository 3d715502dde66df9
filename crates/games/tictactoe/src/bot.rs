//! The bots.

use ggz_board::End;
use ggzdmod::referee::{Context, Level};

use crate::rules::Board;

/// An easy bot plays at random, and a hard one perfectly. Between them is the referee's search.
pub fn choose(board: &Board, level: Level, ctx: &mut Context) -> Option<usize> {
    let squares = match level {
        Level::Easy => board.free_squares().collect(),
        Level::Hard => best_squares(board),
        _ => return None,
    };
    ctx.shuffled(squares).pop()
}

fn best_squares(board: &Board) -> Vec<usize> {
    let values: Vec<_> = board.free_squares().map(|square| (square, value_of(*board, square))).collect();
    let best = values.iter().map(|&(_, value)| value).max();
    values.into_iter().filter(|&(_, value)| Some(value) == best).map(|(square, _)| square).collect()
}

/// What marking `square` leads to if both then play their best: 1 is a win, 0 a draw, -1 a loss.
fn value_of(mut board: Board, square: usize) -> i8 {
    board.mark(square);
    match board.end() {
        Some(End::Won(_)) => 1,
        Some(End::Drawn) => 0,
        None => {
            let mut worst = 1;
            for reply in board.free_squares() {
                worst = worst.min(-value_of(board, reply));
                if worst < 0 {
                    break;
                }
            }
            worst
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tries every move of the opponent against every move that the bot might pick.
    fn can_lose(board: Board, bot: usize) -> bool {
        if let Some(end) = board.end() {
            return end == End::Won(1 - bot);
        }
        let squares = if board.turn() == bot { best_squares(&board) } else { board.free_squares().collect() };
        squares.into_iter().any(|square| {
            let mut next = board;
            next.mark(square);
            can_lose(next, bot)
        })
    }

    #[test]
    fn the_hard_bot_never_loses_from_either_seat() {
        assert!(!can_lose(Board::default(), 0));
        assert!(!can_lose(Board::default(), 1));
    }
}
