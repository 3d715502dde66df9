//! The board and the rules. A set of squares is a `u64`, in which square `8 * row + column` is that bit.

use ggzdmod::referee::pieces::{self, Item, Pick};
use ggzdmod::referee::{Context, GameRules, Level, Options, Scores};
use ggzdmod::turns::json::json;
use serde::{Deserialize, Serialize};

use crate::bot;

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

impl GameRules for Board {
    type Move = usize;

    fn setup(_seats: usize, _: &Options, _: &mut Context) -> Self {
        Self::default()
    }

    fn moves(&self, seat: usize) -> Vec<usize> {
        if seat == self.turn { squares(self.playable()).collect() } else { Vec::new() }
    }

    /// Passing is no choice, and so no move.
    fn play(&mut self, _seat: usize, square: usize, ctx: &mut Context) {
        *self = self.after(square).expect("only legal moves arrive");
        if self.playable() == 0 && !self.is_over() {
            ctx.say(format_args!("@{} has to pass.", self.turn));
            *self = self.passed();
        }
    }

    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        let row = |row: usize| (0..8).map(move |column| self.owner(8 * row + column).map(Item::disc));
        json!([pieces::grid((0..8).map(row), Pick::Index), pieces::per_seat(self.discs.map(u64::count_ones))])
    }

    fn result(&self) -> Option<Scores> {
        self.is_over().then(|| Scores::new(self.discs.map(u64::count_ones)))
    }

    fn bot(&self, _seat: usize, level: Level, ctx: &mut Context) -> Option<usize> {
        bot::choose(self, level, ctx)
    }
}

impl Board {
    /// The squares on which the seat whose turn it is may play.
    pub fn playable(&self) -> u64 {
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

    /// Whether neither can move.
    pub fn is_over(&self) -> bool {
        self.playable() == 0 && self.passed().playable() == 0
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
