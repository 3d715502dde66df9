//! Stones, their chains, and capture. The bot plays thousands of games on this for each move, which is why it
//! is ours and not a crate's: a move allocates nothing, and a chain knows its last liberty without a search.

use std::ops::Not;

use crate::moves::Vertex;

/// The largest board, with a rim around it.
const WIDTH: usize = 21;
pub const POINTS: usize = WIDTH * WIDTH;

/// A vertex, as an index into the board's arrays.
pub type Point = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Black,
    White,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cell {
    Empty,
    Stone(Colour),
    Rim,
}

/// A liberty is counted once for each stone beside it. All that are counted are one point, and the chain is in
/// atari, exactly if `count * squares == sum * sum`.
#[derive(Clone, Copy, Debug, Default)]
struct Liberties {
    count: u32,
    sum: u32,
    squares: u32,
}

#[derive(Clone, Debug)]
pub struct Board {
    pub size: usize,
    cells: [Cell; POINTS],
    /// For each stone, the one that stands for its chain, and the next in a ring of all its stones.
    head: [u16; POINTS],
    next: [u16; POINTS],
    /// By the chain's head.
    liberties: [Liberties; POINTS],
    /// The empty points, in no order, and the place of each among them.
    empty: Vec<u16>,
    place_in_empty: [u16; POINTS],
    /// Equal for equal arrangements of stones.
    pub hash: u64,
}

impl Not for Colour {
    type Output = Self;

    fn not(self) -> Self {
        if self == Self::Black { Self::White } else { Self::Black }
    }
}

impl Vertex {
    pub(crate) fn point(self) -> Point {
        (self.row + 1) * WIDTH + self.column + 1
    }

    pub(crate) fn of(point: Point) -> Self {
        Self { column: point % WIDTH - 1, row: point / WIDTH - 1 }
    }
}

pub fn neighbours(point: Point) -> [Point; 4] {
    [point - WIDTH, point - 1, point + 1, point + WIDTH]
}

pub fn diagonals(point: Point) -> [Point; 4] {
    [point - WIDTH - 1, point - WIDTH + 1, point + WIDTH - 1, point + WIDTH + 1]
}

impl Board {
    pub fn new(size: usize) -> Self {
        let mut board = Self {
            size,
            cells: [Cell::Rim; POINTS],
            head: [0; POINTS],
            next: [0; POINTS],
            liberties: [Liberties::default(); POINTS],
            empty: Vec::new(),
            place_in_empty: [0; POINTS],
            hash: 0,
        };
        for point in board.points() {
            board.clear(point);
        }
        board
    }

    /// As they are read: from the top left, row by row.
    pub fn points(&self) -> impl Iterator<Item = Point> + use<> {
        let size = self.size;
        (0..size).rev().flat_map(move |row| (0..size).map(move |column| Vertex { column, row }.point()))
    }

    pub fn empty_points(&self) -> &[u16] {
        &self.empty
    }

    pub fn is_empty(&self, point: Point) -> bool {
        self.cells[point] == Cell::Empty
    }

    pub fn is_rim(&self, point: Point) -> bool {
        self.cells[point] == Cell::Rim
    }

    pub fn stone(&self, point: Point) -> Option<Colour> {
        if let Cell::Stone(colour) = self.cells[point] { Some(colour) } else { None }
    }

    /// The stones that are joined to the one at `start`.
    pub fn chain(&self, start: Point) -> impl Iterator<Item = Point> {
        std::iter::successors(Some(start), move |&stone| {
            Some(usize::from(self.next[stone])).filter(|&next| next != start)
        })
    }

    /// The only liberty of a stone's chain, if it is in atari.
    pub fn last_liberty(&self, stone: Point) -> Option<Point> {
        let Liberties { count, sum, squares } = self.liberties[usize::from(self.head[stone])];
        (count > 0 && u64::from(count) * u64::from(squares) == u64::from(sum).pow(2)).then(|| (sum / count) as Point)
    }

    /// Whether the point is empty, and a stone there would have a liberty. Ko is not the board's concern.
    pub fn allows(&self, point: Point, colour: Colour) -> bool {
        let gives_liberty = |beside: Point| match self.cells[beside] {
            Cell::Empty => true,
            Cell::Stone(its) => (its == colour) == self.last_liberty(beside).is_none(),
            Cell::Rim => false,
        };
        self.is_empty(point) && neighbours(point).into_iter().any(gives_liberty)
    }

    /// What [`hash`](Self::hash) would be after a move that the board allows.
    pub fn hash_after(&self, point: Point, colour: Colour) -> u64 {
        let mut hash = self.hash ^ key(point, colour);
        let around = neighbours(point);
        for (index, beside) in around.into_iter().enumerate() {
            let is_taken = |stone: Point| self.stone(stone) == Some(!colour) && self.last_liberty(stone).is_some();
            let is_counted =
                around[..index].iter().any(|&other| is_taken(other) && self.head[other] == self.head[beside]);
            if is_taken(beside) && !is_counted {
                hash = self.chain(beside).fold(hash, |hash, stone| hash ^ key(stone, !colour));
            }
        }
        hash
    }

    /// Makes a move that the board allows, and gives how many stones it takes.
    pub fn place(&mut self, point: Point, colour: Colour) -> usize {
        let place = usize::from(self.place_in_empty[point]);
        self.empty.swap_remove(place);
        if let Some(&moved) = self.empty.get(place) {
            self.place_in_empty[usize::from(moved)] = place as u16;
        }
        self.cells[point] = Cell::Stone(colour);
        self.hash ^= key(point, colour);
        (self.head[point], self.next[point], self.liberties[point]) =
            (point as u16, point as u16, Liberties::default());
        for beside in neighbours(point) {
            match self.cells[beside] {
                Cell::Empty => self.liberties[point].add(beside),
                Cell::Stone(_) => self.liberties_of(beside).remove(point),
                Cell::Rim => {}
            }
        }
        let mut taken = 0;
        for beside in neighbours(point) {
            if self.stone(beside) == Some(colour) {
                self.join(beside, point);
            } else if self.stone(beside).is_some() && self.liberties_of(beside).count == 0 {
                taken += self.remove_chain(beside);
            }
        }
        taken
    }

    /// Gives how many stones it had.
    pub fn remove_chain(&mut self, start: Point) -> usize {
        let (mut stone, mut count) = (start, 0);
        while let Some(colour) = self.stone(stone) {
            self.hash ^= key(stone, colour);
            self.clear(stone);
            for beside in neighbours(stone) {
                if self.stone(beside) == Some(!colour) {
                    self.liberties_of(beside).add(stone);
                }
            }
            (stone, count) = (usize::from(self.next[stone]), count + 1);
        }
        count
    }

    /// Whose each point is: its stone's, or the colour's that alone borders its empty region.
    pub fn owners(&self) -> [Option<Colour>; POINTS] {
        let mut owners = std::array::from_fn(|point| self.stone(point));
        let mut is_seen = [false; POINTS];
        let mut region = Vec::new();
        for start in self.empty.iter().copied().map(usize::from) {
            if std::mem::replace(&mut is_seen[start], true) {
                continue;
            }
            region.clear();
            region.push(start);
            let (mut explored, mut borders) = (0, [false; 2]);
            while let Some(&point) = region.get(explored) {
                explored += 1;
                for beside in neighbours(point) {
                    match self.cells[beside] {
                        Cell::Stone(colour) => borders[colour as usize] = true,
                        Cell::Empty if !std::mem::replace(&mut is_seen[beside], true) => region.push(beside),
                        _ => {}
                    }
                }
            }
            let owner = match borders {
                [true, false] => Some(Colour::Black),
                [false, true] => Some(Colour::White),
                _ => None,
            };
            for &point in &region {
                owners[point] = owner;
            }
        }
        owners
    }

    /// Black's points and White's, with every stone taken to be alive.
    pub fn areas(&self) -> [usize; 2] {
        let owners = self.owners();
        [Colour::Black, Colour::White].map(|colour| owners.iter().filter(|&&owner| owner == Some(colour)).count())
    }

    fn clear(&mut self, point: Point) {
        self.cells[point] = Cell::Empty;
        self.place_in_empty[point] = self.empty.len() as u16;
        self.empty.push(point as u16);
    }

    fn liberties_of(&mut self, stone: Point) -> &mut Liberties {
        &mut self.liberties[usize::from(self.head[stone])]
    }

    /// Makes the chain of `other` a part of that of `kept`.
    fn join(&mut self, kept: Point, other: Point) {
        let (head, others_head) = (self.head[kept], self.head[other]);
        if head == others_head {
            return;
        }
        let Liberties { count, sum, squares } = *self.liberties_of(other);
        let all = self.liberties_of(kept);
        *all = Liberties { count: all.count + count, sum: all.sum + sum, squares: all.squares + squares };
        let mut stone = other;
        while self.head[stone] != head {
            self.head[stone] = head;
            stone = usize::from(self.next[stone]);
        }
        self.next.swap(kept, other);
    }
}

impl Liberties {
    fn add(&mut self, point: Point) {
        let point = point as u32;
        *self = Self { count: self.count + 1, sum: self.sum + point, squares: self.squares + point * point };
    }

    fn remove(&mut self, point: Point) {
        let point = point as u32;
        *self = Self { count: self.count - 1, sum: self.sum - point, squares: self.squares - point * point };
    }
}

/// A number that looks random for each stone, by the finishing steps of SplitMix64.
fn key(point: Point, colour: Colour) -> u64 {
    let mut bits = (2 * point as u64 + colour as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
