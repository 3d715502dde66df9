//! The built-in bot: a Monte Carlo tree search in which a move also learns from every imagined game in which
//! it was played later on, which is known as RAVE.

use fastrand::Rng;
use ggzdmod::referee::Level;

use crate::board::{Colour, POINTS, Point, diagonals, neighbours};
use crate::game::Game;
use crate::moves::Vertex;
use crate::playout::{Playout, Survey};

/// A move is followed up once it has been tried this often.
const VISITS_BEFORE_GROWING: f32 = 8.0;

/// After about this many tries, a move's own results count for as much as those of its later uses.
const TRUST_IN_LATER_USES: f32 = 1500.0;

/// Beyond this share a point is settled, and a move there changes nothing.
const SETTLED: f32 = 0.75;

#[derive(Clone, Copy, Default)]
struct Record {
    games: f32,
    worth: f32,
}

struct Node {
    point: Point,
    own: Record,
    later_uses: Record,
    children: Vec<Node>,
}

/// Gives none for a pass. If stones are `to_be_taken`, it does not leave any on the board that it thinks dead.
pub fn choose(game: &Game, level: Level, to_be_taken: bool, random: &mut Rng) -> Option<Vertex> {
    let root = Playout::new(game);
    let mut candidates: Vec<Point> =
        game.board.points().filter(|&point| game.allows(point) && root.is_sensible(point)).collect();
    let has_other_passed = game.moves.last() == Some(&None);
    // Nothing is settled on a board that is still open.
    if has_other_passed || game.moves.len() >= game.board.size * game.board.size / 3 {
        let survey = Survey::of(game, random);
        let dead = if to_be_taken { Vec::new() } else { survey.dead_stones(&game.board) };
        let owners = game.without(&dead).owners();
        // A point needs a move while it is in doubt, or while counting would not give it to whom it belongs.
        let is_open = |point: Point| match survey.share_of(point, game.turn()) {
            share if share > SETTLED => owners[point] != Some(game.turn()),
            share => share >= -SETTLED,
        };
        candidates.retain(|&point| is_open(point));
        let has_only_neutral_points = candidates.len() <= game.board.size;
        if has_other_passed && has_only_neutral_points && game.lead_of(game.turn(), &dead) > 0.0 {
            return None;
        }
    }
    if candidates.len() <= 1 {
        return candidates.pop().map(Vertex::of);
    }

    // A count and not a time, so that a seeded game is the same on every machine.
    let stones_imagined = match level {
        Level::Easy => 5_000,
        Level::Hard => 3_000_000,
        _ => 150_000,
    };
    let mut children = nodes(&root, candidates);
    for _ in 0..stones_imagined / (game.board.size * game.board.size) {
        descend(&mut children, &mut root.clone(), game.komi, &mut [None; POINTS], random);
    }
    let standing = |node: &Node| (node.own.games, node.promise());
    let best = children.iter().max_by(|a, b| standing(a).partial_cmp(&standing(b)).expect("no figure is NaN"));
    best.map(|node| Vertex::of(node.point))
}

/// Imagines a game that begins with one of `children`, and gives what it is worth to Black. `first_on` is left with
/// who played first on each point.
fn descend(
    children: &mut [Node],
    playout: &mut Playout,
    komi: f64,
    first_on: &mut [Option<Colour>; POINTS],
    random: &mut Rng,
) -> f32 {
    let mover = playout.turn;
    let Some(chosen) = children.iter_mut().max_by(|a, b| a.promise().total_cmp(&b.promise())) else {
        playout.finish(random, |point, colour| first_on[point] = first_on[point].or(Some(colour)));
        return worth_to_black(playout, komi);
    };
    playout.play(Some(chosen.point));
    if chosen.own.games == VISITS_BEFORE_GROWING {
        chosen.children = nodes(playout, playout.board.points().filter(|&point| playout.is_sensible(point)));
    }
    let outcome = descend(&mut chosen.children, playout, komi, first_on, random);
    let worth = if mover == Colour::Black { outcome } else { 1.0 - outcome };
    first_on[chosen.point] = Some(mover);
    chosen.own.add(worth);
    for child in children.iter_mut().filter(|child| first_on[child.point] == Some(mover)) {
        child.later_uses.add(worth);
    }
    outcome
}

/// Mostly whether Black has won. The margin counts a little, or all moves would look alike in a decided game.
fn worth_to_black(playout: &Playout, komi: f64) -> f32 {
    let [black, white] = playout.board.areas();
    let lead = (black as f64 - white as f64 - komi) as f32;
    let win = if lead == 0.0 { 0.0 } else { lead.signum() };
    0.5 + 0.4 * win + 0.1 * (lead / (playout.board.size * playout.board.size) as f32).clamp(-1.0, 1.0)
}

fn nodes(playout: &Playout, points: impl IntoIterator<Item = Point>) -> Vec<Node> {
    let node = |point| {
        let later_uses = Record { games: 20.0, worth: 20.0 * first_impression(playout, point) };
        Node { point, own: Record::default(), later_uses, children: Vec::new() }
    };
    points.into_iter().map(node).collect()
}

/// What a beginner is taught: look at ataris first, and in the open play on the third or fourth line.
fn first_impression(playout: &Playout, point: Point) -> f32 {
    let board = &playout.board;
    let is_stone = |near: Point| board.stone(near).is_some();
    if neighbours(point).into_iter().any(|beside| is_stone(beside) && board.last_liberty(beside).is_some()) {
        return 0.8;
    }
    if neighbours(point).into_iter().chain(diagonals(point)).any(is_stone) {
        return 0.5;
    }
    let Vertex { column, row } = Vertex::of(point);
    match column.min(row).min(board.size - 1 - column.max(row)) {
        0 => 0.05,
        1 => 0.2,
        2 | 3 => 0.65,
        _ => 0.5,
    }
}

impl Node {
    fn promise(&self) -> f32 {
        let (own, later) = (self.own, self.later_uses);
        let weight_of_later = later.games / (later.games + own.games + later.games * own.games / TRUST_IN_LATER_USES);
        weight_of_later * later.mean() + (1.0 - weight_of_later) * own.mean()
    }
}

impl Record {
    fn add(&mut self, worth: f32) {
        *self = Self { games: self.games + 1.0, worth: self.worth + worth };
    }

    fn mean(self) -> f32 {
        self.worth / self.games.max(1.0)
    }
}
