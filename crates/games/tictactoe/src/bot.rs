//! The bots.

use ggz_board::End;
use rand::seq::IteratorRandom;

use crate::rules::Board;

/// The square that a bot of this class marks. An `easy` one plays at random, and any other perfectly.
pub fn choose(board: &Board, class: Option<&str>) -> Option<usize> {
    let squares = if class == Some("easy") { board.free_squares().collect() } else { best_squares(board) };
    squares.into_iter().choose(&mut rand::rng())
}

fn best_squares(board: &Board) -> Vec<usize> {
    let values: Vec<_> = board.free_squares().map(|square| (square, value_of(*board, square))).collect();
    let best = values.iter().map(|&(_, value)| value).max();
    values.into_iter().filter(|&(_, value)| Some(value) == best).map(|(square, _)| square).collect()
}

/// What marking `square` leads to if both then play their best: 1 is a win, 0 a draw, -1 a loss.
fn value_of(mut board: Board, square: usize) -> i8 {
    board.play(square);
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
            next.play(square);
            can_lose(next, bot)
        })
    }

    #[test]
    fn the_hard_bot_never_loses_from_either_seat() {
        assert!(!can_lose(Board::default(), 0));
        assert!(!can_lose(Board::default(), 1));
    }
}
