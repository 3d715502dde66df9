//! One referee for every turn-based game. You write the rules, and it does the rest.
//!
//! Implement [`GameRules`], and call [`run`]. The referee waits for a full table, lets only legal moves
//! through, shows each viewer their own view, keeps the clocks, plays the bots, handles offers and
//! rematches, saves and restores, and reports the result with a replay.
//!
//! ```
//! use ggzdmod::referee::{Context, GameRules, Options, Scores};
//! use serde::{Deserialize, Serialize};
//!
//! /// Take one to three sticks. Whoever takes the last one wins.
//! #[derive(Clone, Serialize, Deserialize)]
//! struct Nim {
//!     sticks: usize,
//!     turn: usize,
//! }
//!
//! impl GameRules for Nim {
//!     type Move = usize;
//!
//!     fn setup(_seats: usize, _: &Options, ctx: &mut Context) -> Self {
//!         Self { sticks: 10 + ctx.below(10), turn: 0 }
//!     }
//!
//!     fn moves(&self, seat: usize) -> Vec<usize> {
//!         if seat == self.turn { (1..=self.sticks.min(3)).collect() } else { Vec::new() }
//!     }
//!
//!     fn play(&mut self, seat: usize, taken: usize, ctx: &mut Context) {
//!         ctx.say(format_args!("@{seat} takes {taken}."));
//!         self.sticks -= taken;
//!         self.turn = 1 - seat;
//!     }
//!
//!     fn view(&self, _seat: Option<usize>) -> impl Serialize {
//!         "|".repeat(self.sticks)
//!     }
//!
//!     fn result(&self) -> Option<Scores> {
//!         (self.sticks == 0).then(|| Scores::winners(2, &[1 - self.turn]))
//!     }
//! }
//!
//! // `main` would be `ggzdmod::referee::run::<Nim>()`.
//! ```
//!
//! People are spoken to in [JSON](crate::turns::json), which our browser and terminal clients show
//! as [`pieces`]. A game with a wire format of its own implements [`Protocol`] as well.

mod bots;
mod calls;
mod clock;
mod context;
mod engine;
mod json;
mod lobby;
mod matches;
mod offers;
mod options;
pub mod pieces;
mod play;
mod protocol;
mod requests;
mod rules;
mod scores;
mod search;
mod settings;
mod sleep;
mod table;
mod transcript;

use std::process::ExitCode;

pub use bots::{Level, bot_move};
pub use context::Context;
pub use engine::Engine;
pub use ggz_proto::lobby::Act;
pub use json::{Json, MAX_VIEW_BYTES};
pub use options::{Options, TableOption};
pub use play::Play;
pub use protocol::{AfterMatch, Event, Intent, Protocol, Refusal};
pub use rules::GameRules;
pub use scores::Scores;
pub use search::Search;
pub use table::Referee;
pub use transcript::{EndCause, Ending, Transcript};

pub(crate) use clock::TimeControl;

/// Serves one table of a game, and gives the process's exit code. Each argument `--option=KEY:VALUE`
/// fixes an option, as for one room.
///
/// Under our `ggzd`, tables are forked from here. So what `main` has done before is done once for all of them.
pub fn run<G: GameRules>() -> ExitCode {
    run_with::<G, _>(Json::default(), std::env::args().skip(1))
}

/// As [`run`], with a [`Protocol`] of the game's own and these arguments.
pub fn run_with<G: GameRules, P: Protocol<G>>(protocol: P, arguments: impl IntoIterator<Item = String>) -> ExitCode {
    match Referee::<G, P>::new(protocol).with_arguments(arguments) {
        Ok(referee) => serve(referee),
        Err(cause) => {
            eprintln!("{cause}");
            ExitCode::FAILURE
        }
    }
}

/// As [`run`], for a referee that has been set up.
pub fn serve<G: GameRules, P: Protocol<G>>(referee: Referee<G, P>) -> ExitCode {
    // So `ggz-config game check` and `dev` try the very program that is to be installed.
    if calls::are_wanted() { calls::answer::<G>() } else { crate::run_forked(referee) }
}
