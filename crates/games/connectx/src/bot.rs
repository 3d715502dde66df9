//! The bots.

use ggzdmod::referee::{Context, Level};

use crate::rules::Board;

const WIN: i32 = 1 << 24;

/// An easy bot plays at random, and the others search.
pub fn choose(board: &Board, level: Level, ctx: &mut Context) -> Option<usize> {
    let mut columns = ctx.shuffled(board.free_columns());
    // No deeper search is begun after this many positions. It is a count and not a time, so that a
    // seeded game is the same on every machine.
    let positions = match level {
        Level::Easy => return columns.pop(),
        Level::Hard => 40_000,
        _ => 100,
    };
    // The middle is mostly best, and trying the best first prunes the most.
    columns.sort_by_key(|&column| (2 * column + 1).abs_diff(board.size().width));
    let mut search = Search::new(board, columns);
    let free_cells = search.heights.iter().map(|height| search.height - height).sum();
    let mut best = None;
    for depth in 1..=free_cells {
        let (column, value) = search.best(board.turn(), depth, 0, -i32::MAX, i32::MAX);
        best = column;
        if search.positions > positions || value.abs() >= WIN {
            break;
        }
    }
    best
}

struct Search {
    order: Vec<usize>,
    heights: Vec<usize>,
    height: usize,
    length: u8,
    /// The lines through each cell, by column and row.
    lines_at: Vec<Vec<Vec<usize>>>,
    /// How many pieces each seat has in each line.
    counts: Vec<[u8; 2]>,
    positions: u64,
}

impl Search {
    fn new(board: &Board, order: Vec<usize>) -> Self {
        let mut lines_at = vec![vec![Vec::new(); board.size().height]; board.size().width];
        let mut counts = Vec::new();
        for (index, line) in board.lines().enumerate() {
            for &(column, row) in line.iter() {
                lines_at[column][row].push(index);
            }
            counts.push([0, 1].map(|seat| line.iter().filter(|&&cell| board.owner(cell) == Some(seat)).count() as u8));
        }
        let heights = (0..board.size().width).map(|column| board.height_of(column)).collect();
        Self {
            order,
            heights,
            height: board.size().height,
            length: board.size().length as u8,
            lines_at,
            counts,
            positions: 0,
        }
    }

    /// Negamax with alpha-beta pruning. `standing` is what the moves so far have gained `seat`.
    fn best(&mut self, seat: usize, depth: usize, standing: i32, mut alpha: i32, beta: i32) -> (Option<usize>, i32) {
        let mut best = None;
        for index in 0..self.order.len() {
            let column = self.order[index];
            if self.heights[column] == self.height {
                continue;
            }
            self.positions += 1;
            let value = match self.gain(seat, column) {
                // A sooner win is a better one.
                None => WIN + depth as i32,
                Some(gain) if depth == 1 => standing + gain,
                Some(gain) => {
                    self.count(seat, column, 1);
                    self.heights[column] += 1;
                    let (_, reply) = self.best(1 - seat, depth - 1, -standing - gain, -beta, -alpha);
                    self.heights[column] -= 1;
                    self.count(seat, column, -1);
                    -reply
                }
            };
            if best.is_none() || value > alpha {
                best = Some(column);
                alpha = alpha.max(value);
            }
            if alpha >= beta {
                break;
            }
        }
        (best, if best.is_some() { alpha } else { 0 })
    }

    /// What a piece adds to its owner's open lines and takes from the other's, or none if it wins.
    fn gain(&self, seat: usize, column: usize) -> Option<i32> {
        let worth = |pieces: u8| (1 << (2 * pieces)) - 1;
        self.lines_at[column][self.heights[column]].iter().try_fold(0, |gain, &line| {
            match (self.counts[line][seat], self.counts[line][1 - seat]) {
                (mine, 0) if mine + 1 == self.length => None,
                (mine, 0) => Some(gain + worth(mine + 1) - worth(mine)),
                (0, theirs) => Some(gain + worth(theirs)),
                _ => Some(gain),
            }
        })
    }

    fn count(&mut self, seat: usize, column: usize, change: i8) {
        for &line in &self.lines_at[column][self.heights[column]] {
            self.counts[line][seat] = self.counts[line][seat].wrapping_add_signed(change);
        }
    }
}
