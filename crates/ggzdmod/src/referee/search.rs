//! Monte Carlo tree search, for any rules.
//!
//! Each simulation starts from a fresh redeal of what the searching seat cannot know, and asks the rules
//! anew what is legal at each step. So a node stands for a sequence of moves and not for a position, and
//! one tree serves games with chance and with hidden cards. Seats that choose at once each do so by their
//! own figures, and so cannot answer each other's choice.

use super::rules::make_moves;
use super::scores::are_partners;
use super::{Context, GameRules, Scores};

/// How far a move is tried for being little known, and not for being good.
const CURIOSITY: f32 = 0.4;

/// In how many simulations of 100 a rival's secret move is left to chance. Seats that all go by their
/// figures fall into step, and the search then learns to beat one choice that no real rival is bound to.
const RIVALS_WHIM_PERCENT: usize = 80;

/// The tree stops growing here, at a few tens of megabytes.
const MAX_EDGES: usize = 500_000;

/// A search for one seat's move.
pub struct Search<'a, G: GameRules> {
    root: &'a G,
    seats: usize,
    seat: usize,
    teams: Option<Vec<usize>>,
    ctx: Context,
    /// Each node is the moves that have been seen at it. The first is the root.
    nodes: Vec<Vec<Edge<G::Move>>>,
    edges: usize,
    /// The node and the edge of each choice in this simulation.
    path: Vec<(usize, usize)>,
    chosen: Vec<(usize, G::Move)>,
}

struct Edge<M> {
    seat: usize,
    action: M,
    /// How often it could have been chosen, and how often it was.
    chances: f32,
    visits: f32,
    /// The sum of what that was worth to its seat.
    worth: f32,
    child: Option<u32>,
}

impl<'a, G: GameRules> Search<'a, G> {
    /// A search on behalf of `seat`, which has moves in `state`.
    pub fn new(state: &'a G, seats: usize, seat: usize, ctx: &mut Context) -> Self {
        Self {
            root: state,
            seats,
            seat,
            teams: state.teams(),
            ctx: ctx.imagined(),
            nodes: vec![Vec::new()],
            edges: 0,
            path: Vec::new(),
            chosen: Vec::new(),
        }
    }

    /// Imagines one game to its end, and learns from it.
    pub fn simulate(&mut self) {
        let mut state = self.root.clone();
        state.redeal(self.seat, &mut self.ctx);
        self.path.clear();
        let scores = self.descend(&mut state);
        for &(node, edge) in &self.path {
            let edge = &mut self.nodes[node][edge];
            edge.visits += 1.0;
            edge.worth += scores.as_ref().map_or(0.5, |scores| scores.worth(edge.seat, self.teams.as_deref()));
        }
    }

    /// The move that has been tried most, which is the one that has held up best.
    pub fn best(&self) -> Option<G::Move> {
        let legal = self.root.moves(self.seat);
        let own = self.nodes[0].iter().filter(|edge| edge.seat == self.seat && legal.contains(&edge.action));
        let best = own.max_by(|a, b| a.visits.total_cmp(&b.visits).then(a.worth.total_cmp(&b.worth)));
        best.map(|edge| edge.action.clone()).or_else(|| legal.first().cloned())
    }

    /// Follows the tree until it makes a move that is new to it, and plays on at random from there.
    fn descend(&mut self, state: &mut G) -> Option<Scores> {
        let mut node = 0;
        loop {
            if let Some(scores) = state.result() {
                return Some(scores);
            }
            // Of several moves at once, the searcher's own leads on. The others' count as chance.
            let mut leading = None;
            self.chosen.clear();
            for seat in 0..self.seats {
                let Some(edge) = self.select(node, seat, state.moves(seat)) else { continue };
                self.path.push((node, edge));
                self.chosen.push((seat, self.nodes[node][edge].action.clone()));
                if leading.is_none() || seat == self.seat {
                    leading = Some(edge);
                }
            }
            let leading = leading?;
            if self.chosen.len() > 1 {
                self.leave_rivals_to_chance(state, node);
            }
            make_moves(state, &self.chosen, &mut self.ctx);

            let next = self.nodes.len() as u32;
            let edge = &mut self.nodes[node][leading];
            node = match edge.child {
                Some(child) => child as usize,
                None if edge.visits == 0.0 || self.edges > MAX_EDGES => {
                    return state.playout(self.seats, &mut self.ctx);
                }
                None => {
                    edge.child = Some(next);
                    self.nodes.push(Vec::new());
                    next as usize
                }
            };
        }
    }

    /// Changes some of the secret moves that have just been chosen at `node`.
    fn leave_rivals_to_chance(&mut self, state: &G, node: usize) {
        let first_step = self.path.len() - self.chosen.len();
        for ((seat, action), (_, edge)) in self.chosen.iter_mut().zip(&mut self.path[first_step..]) {
            if are_partners(*seat, self.seat, self.teams.as_deref()) || self.ctx.below(100) >= RIVALS_WHIM_PERCENT {
                continue;
            }
            let mut moves = state.moves(*seat);
            let whim = moves.swap_remove(self.ctx.below(moves.len()));
            if let Some(at) = self.nodes[node].iter().position(|edge| edge.seat == *seat && edge.action == whim) {
                (*action, *edge) = (whim, at);
            }
        }
    }

    /// The edge of the move that `seat` should try now, if it has any.
    fn select(&mut self, node: usize, seat: usize, moves: Vec<G::Move>) -> Option<usize> {
        let edges = &mut self.nodes[node];
        if edges.is_empty() {
            edges.reserve_exact(moves.len());
        }
        let known = edges.len();
        let (mut best, mut best_promise, mut untried) = (None, f32::MIN, 0);
        // Moves mostly come in the order in which they came before.
        let mut expected = 0;
        for action in moves {
            let is_it = |edge: &Edge<G::Move>| edge.seat == seat && edge.action == action;
            let found = if edges.get(expected).is_some_and(is_it) {
                Some(expected)
            } else {
                edges[..known].iter().position(is_it)
            };
            let at = found.unwrap_or_else(|| {
                edges.push(Edge { seat, action, chances: 0.0, visits: 0.0, worth: 0.0, child: None });
                edges.len() - 1
            });
            expected = at + 1;

            let edge = &mut edges[at];
            edge.chances += 1.0;
            if edge.visits == 0.0 {
                untried += 1;
                if self.ctx.below(untried) == 0 {
                    best = Some(at);
                }
            } else if untried == 0 {
                // A root in place of UCT's logarithm costs a fraction of the time.
                let promise = edge.worth / edge.visits + CURIOSITY * (edge.chances.sqrt() / edge.visits).sqrt();
                if promise > best_promise {
                    (best, best_promise) = (Some(at), promise);
                }
            }
        }
        self.edges += edges.len() - known;
        best
    }
}
