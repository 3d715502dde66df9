//! Turn-based games in which one seat moves at a time. A new game does better on [`crate::referee`],
//! which runs these too.
//!
//! Implement [`Rules`], and [`run`] does the rest: it waits for a full table, refuses moves out of
//! turn, sends each viewer only their view, plays the bots, keeps the clock, saves and restores,
//! and reports the result. Its [messages](json) are JSON, which `ggz` can play without a client
//! of your own.
//!
//! ```
//! use ggzdmod::turns::{self, Ending, Random, Rules};
//! use serde::{Deserialize, Serialize};
//!
//! /// Take one to three sticks. Whoever takes the last one wins.
//! #[derive(Clone, Serialize, Deserialize)]
//! struct Nim {
//!     sticks: u32,
//!     turn: usize,
//! }
//!
//! impl Rules for Nim {
//!     type Move = u32;
//!
//!     fn new(_seats: usize, random: &mut Random) -> Self {
//!         Self { sticks: 10 + random.below(10) as u32, turn: 0 }
//!     }
//!
//!     fn turn(&self) -> usize {
//!         self.turn
//!     }
//!
//!     fn legal_moves(&self) -> Vec<u32> {
//!         (1..=self.sticks.min(3)).collect()
//!     }
//!
//!     fn apply(&mut self, taken: u32, _: &mut Random) -> Result<(), String> {
//!         if !self.legal_moves().contains(&taken) {
//!             return Err("Take one, two or three of the sticks.".into());
//!         }
//!         (self.sticks, self.turn) = (self.sticks - taken, 1 - self.turn);
//!         Ok(())
//!     }
//!
//!     fn view(&self, _seat: Option<usize>) -> impl Serialize {
//!         "|".repeat(self.sticks as usize)
//!     }
//!
//!     fn outcome(&self) -> Option<Ending> {
//!         (self.sticks == 0).then_some(Ending::Winner(1 - self.turn))
//!     }
//! }
//!
//! // `main` would be `turns::run::<Nim>()`, and this would be a test:
//! ggzdmod::testing::self_play::<Nim>(2, 1000).unwrap();
//! ```

pub mod json;
mod position;
mod random;
mod referee;

use std::process::ExitCode;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use position::Position;
pub use random::Random;
pub use referee::Referee;

use crate::SeatResult;

/// The state of a turn-based game, and its rules. The state is what is saved, so a later version of
/// a game should still read the old one, for instance with `#[serde(default)]`.
pub trait Rules: Clone + Serialize + DeserializeOwned + Send + 'static {
    /// What a player does in a turn.
    type Move: Serialize + DeserializeOwned + Send + 'static;

    /// How long a person may take over a move before they forfeit. The clock stops while the table
    /// is not full.
    const TURN_TIME: Option<Duration> = None;

    /// The state at the start, for this many seats.
    fn new(seats: usize, random: &mut Random) -> Self;

    /// The seat that moves next.
    fn turn(&self) -> usize;

    /// The moves that this seat could make. Only its player is shown them. A game with too many to
    /// list can give none, and then needs a [`bot`](Self::bot) if it is to have bots.
    fn legal_moves(&self) -> Vec<Self::Move>;

    /// Makes a move for the seat whose turn it is, or tells its player why not. The move can be any
    /// value of its type. If it is refused, any change to the state is undone.
    fn apply(&mut self, action: Self::Move, random: &mut Random) -> Result<(), String>;

    /// What the player in a seat may see, or a spectator. Nothing else of the state is ever sent.
    fn view(&self, seat: Option<usize>) -> impl Serialize;

    /// How the game ended, if it has.
    fn outcome(&self) -> Option<Ending>;

    /// The move of a bot with this class from `[NamedBots]`. It runs on a thread of its own, so it
    /// may take its time. By default it is any legal move.
    fn bot(&self, class: Option<&str>, random: &mut Random) -> Option<Self::Move> {
        // Named, so that an implementor sees what it is.
        let _ = class;
        random.choose(self.legal_moves())
    }
}

/// How a game ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// This seat won, and the others lost.
    Winner(usize),
    /// All drew.
    Draw,
    /// Each seat's result, in order: for teams, scores and anything else.
    Results(Vec<SeatResult>),
}

/// Serves one table of a game, and gives the process's exit code.
pub fn run<R: Rules>() -> ExitCode {
    let referee = Referee::<R>::default().0;
    crate::referee::serve(match R::TURN_TIME {
        Some(time) => referee.with_move_time(time),
        None => referee,
    })
}
