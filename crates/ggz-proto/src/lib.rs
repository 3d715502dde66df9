//! The protocols of GGZ as plain types and codecs. Nothing here does I/O.
//!
//! | module | spoken between |
//! |---|---|
//! | [`lobby`] | a core client and `ggzd` |
//! | [`control`] | `ggzd` and a game server |
//! | [`ggzmod`] | a core client and a game client |
//! | [`wire`] | the values and framings under the last two, and under games' own protocols |

pub mod control;
pub mod ggzmod;
pub mod lobby;
mod numbers;
pub mod referee;
mod table;
pub mod text;
pub mod wire;

pub use numbers::NumberList;
pub use table::{MAX_SEATS, Outcome, Place, Seat, TableState};
