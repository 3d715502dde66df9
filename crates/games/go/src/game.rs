//! The stones that have been played, and which may be played next.

use std::collections::HashSet;

use crate::board::{Board, Colour, Point};
use crate::moves::Vertex;

#[derive(Clone, Debug)]
pub struct Game {
    pub board: Board,
    pub komi: f64,
    pub handicap: Vec<Vertex>,
    /// With none for a pass.
    pub moves: Vec<Option<Vertex>>,
    /// Every arrangement so far. None may come again, whoever is to move: that is positional superko.
    seen: HashSet<u64>,
}

impl Game {
    pub fn new(size: usize, komi: f64, handicap: usize) -> Self {
        let (mut board, handicap) = (Board::new(size), handicap_stones(size, handicap));
        for vertex in &handicap {
            board.place(vertex.point(), Colour::Black);
        }
        Self { seen: HashSet::from([board.hash]), board, komi, handicap, moves: Vec::new() }
    }

    /// Who makes the move with this index. The handicap is Black's first.
    pub fn mover_of(&self, index: usize) -> Colour {
        if index.is_multiple_of(2) == self.handicap.is_empty() { Colour::Black } else { Colour::White }
    }

    pub fn turn(&self) -> Colour {
        self.mover_of(self.moves.len())
    }

    pub fn last_stone(&self) -> Option<Point> {
        self.moves.last()?.map(Vertex::point)
    }

    pub fn allows(&self, point: Point) -> bool {
        self.board.allows(point, self.turn()) && !self.seen.contains(&self.board.hash_after(point, self.turn()))
    }

    /// Passes, or makes a move that is allowed. Gives how many stones it takes.
    pub fn play(&mut self, vertex: Option<Vertex>) -> usize {
        let colour = self.turn();
        let taken = vertex.map_or(0, |vertex| self.board.place(vertex.point(), colour));
        self.moves.push(vertex);
        self.seen.insert(self.board.hash);
        taken
    }

    /// The board without the chains of these stones.
    pub fn without(&self, dead: &[Vertex]) -> Board {
        let mut board = self.board.clone();
        for stone in dead {
            board.remove_chain(stone.point());
        }
        board
    }

    /// Black's points and White's, with the komi.
    pub fn scores(&self, dead: &[Vertex]) -> [f64; 2] {
        let [black, white] = self.without(dead).areas();
        [black as f64, white as f64 + self.komi]
    }

    /// By how much a colour is ahead.
    pub fn lead_of(&self, colour: Colour, dead: &[Vertex]) -> f64 {
        let scores = self.scores(dead);
        scores[colour as usize] - scores[!colour as usize]
    }
}

/// On the star points, in the order that the Go Text Protocol fixes.
fn handicap_stones(size: usize, count: usize) -> Vec<Vertex> {
    let low = if size < 13 { 2 } else { 3 };
    let (middle, high) = (size / 2, size - 1 - low);
    let around = [
        (low, low),
        (high, high),
        (low, high),
        (high, low),
        (low, middle),
        (high, middle),
        (middle, low),
        (middle, high),
    ];
    let centre = (count >= 5 && count % 2 == 1).then_some((middle, middle));
    let outer = around.into_iter().take(count - usize::from(centre.is_some()));
    outer.chain(centre).map(|(column, row)| Vertex { column, row }).collect()
}
