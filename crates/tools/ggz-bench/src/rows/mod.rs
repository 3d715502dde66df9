//! The measurements, one for each subcommand.

pub mod chat;
pub mod launch;
pub mod logins;
pub mod matches;
pub mod moves;
pub mod players;
pub mod rankings;
pub mod restart;
pub mod room;
pub mod sleep;
pub mod spawn;
pub mod storm;
pub mod tables;

use std::time::Duration;

/// Between launches or spawns, so that neither the end of one table nor the start of a spare is
/// charged to the next.
const PAUSE_MS: u64 = 10;

/// Lets a server finish what a crowd has caused before it is measured.
const SETTLE: Duration = Duration::from_millis(250);
