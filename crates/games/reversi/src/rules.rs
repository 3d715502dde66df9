//! The board. A set of squares is a `u64`, in which square `8 * row + column` is that bit.

use std::cmp::Ordering;

use ggz_board::End;
use serde::{Deserialize, Serialize};

const NOT_LEFT_EDGE: u64 = 0xfefe_fefe_fefe_fefe;
const NOT_RIGHT_EDGE: u64 = 0x7f7f_7f7f_7f7f_7f7f;

/// Each direction as the change in a square's number, and the squares that a step can land on.
const DIRECTIONS: [(i32, u64); 8] = [
    (1, NOT_LEFT_EDGE),
    (9, NOT_LEFT_EDGE),
    (-7, NOT_LEFT_EDGE),
    (-1, NOT_RIGHT_EDGE),
    (7, NOT_RIGHT_EDGE),
    (-9, NOT_RIGHT_EDGE),
    (8, u64::MAX),
    (-8, u64::MAX),
];

/// A position. Seat 0 is black, and moves first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Board {
    /// Each seat's squares.
    pub discs: [u64; 2],
    /// The seat that moves next.
    pub turn: usize,
}

impl Default for Board {
    fn default() -> Self {
        Self { discs: [1 << 28 | 1 << 35, 1 << 27 | 1 << 36], turn: 0 }
    }
}

impl Board {
    /// The squares on which the seat whose turn it is may play.
    pub fn moves(&self) -> u64 {
        let ends = DIRECTIONS.map(|direction| step(self.run(self.discs[self.turn], direction), direction));
        ends.into_iter().fold(0, |all, ends| all | ends) & !(self.discs[0] | self.discs[1])
    }

    /// The position after a move, if it is legal.
    pub fn after(&self, square: usize) -> Option<Self> {
        if square >= 64 || self.owner(square).is_some() {
            return None;
        }
        let disc = 1 << square;
        let enclosed = |direction| {
            Some(self.run(disc, direction)).filter(|&run| step(run, direction) & self.discs[self.turn] != 0)
        };
        let flipped = DIRECTIONS.into_iter().filter_map(enclosed).fold(0, |all, run| all | run);
        let mut next = self.passed();
        next.discs[self.turn] |= disc | flipped;
        next.discs[next.turn] &= !flipped;
        (flipped != 0).then_some(next)
    }

    /// The position with the other seat to move.
    pub fn passed(&self) -> Self {
        Self { turn: 1 - self.turn, ..*self }
    }

    /// The seat that has a square.
    pub fn owner(&self, square: usize) -> Option<usize> {
        (0..2).find(|&seat| self.discs[seat] >> square & 1 == 1)
    }

    /// How the game ended, if neither can move.
    pub fn end(&self) -> Option<End> {
        (self.moves() == 0 && self.passed().moves() == 0).then(|| {
            match self.discs[0].count_ones().cmp(&self.discs[1].count_ones()) {
                Ordering::Greater => End::Won(0),
                Ordering::Less => End::Won(1),
                Ordering::Equal => End::Drawn,
            }
        })
    }

    /// The opponent's discs that lie in unbroken lines from `starts`.
    fn run(&self, starts: u64, direction: (i32, u64)) -> u64 {
        (0..6).fold(0, |run, _| run | step(run | starts, direction) & self.discs[1 - self.turn])
    }
}

/// The squares in a set.
pub fn squares(set: u64) -> impl Iterator<Item = usize> {
    let without_lowest = |&rest: &u64| Some(rest & rest.wrapping_sub(1));
    std::iter::successors(Some(set), without_lowest)
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

fn step(set: u64, (change, landing): (i32, u64)) -> u64 {
    landing & if change > 0 { set << change } else { set >> -change }
}
