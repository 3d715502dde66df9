//! Imagined games to the very end, and what they show of whose each point is.

use fastrand::Rng;

use crate::board::{Board, Colour, POINTS, Point, diagonals, neighbours};
use crate::game::Game;
use crate::moves::Vertex;

/// How many games a judgement rests on.
const SURVEY_GAMES: usize = 200;

/// A game that a bot imagines. Of ko it knows only that a single stone is not taken back at once.
#[derive(Clone)]
pub struct Playout {
    pub board: Board,
    pub turn: Colour,
    ko: Option<Point>,
    last: Option<Point>,
    passes: usize,
}

/// For each point, from 1 if it is surely Black's in the end to -1 if it is surely White's.
pub struct Survey([f32; POINTS]);

impl Playout {
    pub fn new(game: &Game) -> Self {
        Self { board: game.board.clone(), turn: game.turn(), ko: None, last: game.last_stone(), passes: 0 }
    }

    /// Whether a move is legal, and does not fill one of the player's own eyes.
    pub fn is_sensible(&self, point: Point) -> bool {
        self.ko != Some(point) && self.board.allows(point, self.turn) && !self.is_own_eye(point)
    }

    pub fn play(&mut self, point: Option<Point>) {
        self.ko = None;
        self.passes = if point.is_some() { 0 } else { self.passes + 1 };
        if let Some(point) = point
            && self.board.place(point, self.turn) == 1
            && self.board.chain(point).nth(1).is_none()
        {
            self.ko = self.board.last_liberty(point);
        }
        (self.last, self.turn) = (point, !self.turn);
    }

    /// Plays on until neither side has a sensible move, and tells `note` of each stone.
    pub fn finish(&mut self, random: &mut Rng, mut note: impl FnMut(Point, Colour)) {
        // Several kos at once can go round for ever.
        for _ in 0..3 * self.board.size * self.board.size {
            if self.passes >= 2 {
                break;
            }
            let point = self.urgent_move(random).or_else(|| self.any_move(random));
            if let Some(point) = point {
                note(point, self.turn);
            }
            self.play(point);
        }
    }

    /// Takes, or runs with, a chain that the last move has left in atari.
    fn urgent_move(&self, random: &mut Rng) -> Option<Point> {
        let last = self.last.filter(|_| random.u8(..10) > 0)?;
        let stones = [last].into_iter().chain(neighbours(last)).filter(|&point| self.board.stone(point).is_some());
        let mut answers = stones.filter_map(|stone| self.board.last_liberty(stone));
        answers.find(|&point| self.is_sensible(point) && !self.throws_stones_away(point, 1))
    }

    fn any_move(&self, random: &mut Rng) -> Option<Point> {
        let empty = self.board.empty_points();
        let (early, late) = empty.split_at(random.usize(..=empty.len()));
        let mut points = late.iter().chain(early).map(|&point| usize::from(point));
        // Small sacrifices kill groups. Large ones would only break every seki.
        points.find(|&point| self.is_sensible(point) && !self.throws_stones_away(point, 5))
    }

    /// Whether a move takes nothing, and puts a chain of more than `spared` stones in atari.
    fn throws_stones_away(&self, point: Point, spared: usize) -> bool {
        let board = &self.board;
        let mut liberty = None;
        let mut is_second_liberty = |free: Point| free != point && *liberty.get_or_insert(free) != free;
        if neighbours(point).into_iter().any(|beside| board.is_empty(beside) && is_second_liberty(beside)) {
            return false;
        }
        let mut stones = 1;
        for beside in neighbours(point) {
            match board.stone(beside) {
                Some(colour) if colour == self.turn => {
                    let mut size = 0;
                    for stone in board.chain(beside) {
                        if neighbours(stone).into_iter().any(|free| board.is_empty(free) && is_second_liberty(free)) {
                            return false;
                        }
                        size += 1;
                    }
                    stones = stones.max(1 + size);
                }
                Some(_) if board.last_liberty(beside).is_some() => return false,
                _ => {}
            }
        }
        stones > spared
    }

    fn is_own_eye(&self, point: Point) -> bool {
        let board = &self.board;
        let is_wall = |beside: Point| {
            board.is_rim(beside) || board.stone(beside) == Some(self.turn) && board.last_liberty(beside).is_none()
        };
        if !neighbours(point).into_iter().all(is_wall) {
            return false;
        }
        let corners = diagonals(point);
        let hostile = corners.iter().filter(|&&corner| board.stone(corner) == Some(!self.turn)).count();
        hostile + usize::from(corners.iter().any(|&corner| board.is_rim(corner))) < 2
    }
}

impl Survey {
    pub fn of(game: &Game, random: &mut Rng) -> Self {
        let mut shares = [0.0; POINTS];
        for number in 0..SURVEY_GAMES {
            let mut playout = Playout::new(game);
            // Each side begins half of them.
            if number % 2 == 1 {
                playout.turn = !playout.turn;
            }
            playout.finish(random, |_, _| {});
            for (share, owner) in shares.iter_mut().zip(playout.board.owners()) {
                *share += owner.map_or(0.0, sign) / SURVEY_GAMES as f32;
            }
        }
        Self(shares)
    }

    /// From 1 if the point is surely this colour's to -1.
    pub fn share_of(&self, point: Point, colour: Colour) -> f32 {
        self.0[point] * sign(colour)
    }

    /// The stones whose chains are mostly lost.
    pub fn dead_stones(&self, board: &Board) -> Vec<Vertex> {
        let is_dead = |&point: &Point| {
            let Some(colour) = board.stone(point) else { return false };
            let total: f32 = board.chain(point).map(|stone| self.share_of(stone, colour)).sum();
            total < -0.3 * board.chain(point).count() as f32
        };
        board.points().filter(is_dead).map(Vertex::of).collect()
    }
}

fn sign(colour: Colour) -> f32 {
    if colour == Colour::Black { 1.0 } else { -1.0 }
}
