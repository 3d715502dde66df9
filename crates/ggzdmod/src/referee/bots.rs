//! How a bot chooses its move.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Context, GameRules, Options, Search};

/// How many deals are compared to see whether a game hides anything.
const SAMPLE_DEALS: usize = 8;

/// How well a bot plays. It is the bot's class under `[NamedBots]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// It sees little more than the next move.
    Easy,
    /// That of a bot with no name, or with a class that is none of the others.
    #[default]
    Medium,
    /// It thinks for a second.
    Hard,
}

impl Level {
    pub(super) fn of_class(class: Option<&str>) -> Self {
        match class {
            Some("easy") => Self::Easy,
            Some("hard") => Self::Hard,
            _ => Self::Medium,
        }
    }

    /// The time for a search, and a number of simulations that keeps quick rules from being too strong.
    fn budget(self) -> (Duration, usize) {
        match self {
            Self::Easy => (Duration::from_millis(50), 20),
            Self::Medium => (Duration::from_millis(250), 1000),
            Self::Hard => (Duration::from_secs(1), 1_000_000),
        }
    }
}

/// The move that a bot makes: the game's own choice if it has one, and otherwise the search's. There is
/// none if the seat has no listed move either.
pub fn bot_move<G: GameRules>(
    state: &G,
    seats: usize,
    options: &Options,
    seat: usize,
    level: Level,
    ctx: &mut Context,
) -> Option<G::Move> {
    if let Some(action) = state.bot(seat, level, ctx) {
        return Some(action);
    }
    let mut moves = state.moves(seat);
    if moves.len() <= 1 {
        return moves.pop();
    }
    if would_cheat(state, seats, options, seat) {
        return Some(moves.swap_remove(ctx.below(moves.len())));
    }
    let (time, simulations) = level.budget();
    let deadline = Instant::now() + time;
    let mut search = Search::new(state, seats, seat, ctx);
    for _ in 0..simulations {
        search.simulate();
        if Instant::now() >= deadline {
            break;
        }
    }
    search.best()
}

/// Whether the rules have no `redeal`, though two different deals can look the same.
fn would_cheat<G: GameRules>(state: &G, seats: usize, options: &Options, seat: usize) -> bool {
    let mut probe = Context::new("probe");
    state.clone().redeal(seat, &mut probe);
    if !probe.has_no_redeal() {
        return false;
    }
    let mut deals = Vec::new();
    for key in 0..SAMPLE_DEALS {
        let deal = G::setup(seats, options, &mut Context::new(key));
        let (whole, looks) =
            (serde_json::to_string(&deal).ok(), [json!(deal.view(None)), json!(deal.view(Some(seat)))]);
        let is_lookalike = |(other, its_looks): &(_, [_; 2])| {
            *other != whole && (its_looks[0] == looks[0] || its_looks[1] == looks[1])
        };
        if deals.iter().any(is_lookalike) {
            return true;
        }
        deals.push((whole, looks));
    }
    false
}
