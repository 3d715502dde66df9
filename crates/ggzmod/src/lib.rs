//! Write a game client for GGZ.
//!
//! A core client, which holds the lobby connection, starts your program for one table. Through a
//! [`Client`] it tells you who is playing, and hands you the [`Channel`] to your game's server.
//!
//! ```no_run
//! use ggzmod::{Client, Event, State};
//!
//! # fn main() -> Result<(), ggzmod::Error> {
//! let mut client = Client::connect()?;
//! let channel = client.wait_for_channel()?;
//! client.set_state(State::Playing)?;
//! // A real game waits for `client`, `channel` and its user at once, with `poll` or the like.
//! while client.state() != State::Done {
//!     if let Event::Chat { from, text } = client.wait_event()? {
//!         println!("{from:?} says {text:?}");
//!     }
//! }
//! # Ok(())
//! # }
//! ```

mod channel;
mod client;

use std::{env, io};

pub use channel::Channel;
pub use client::{Client, Event};
pub use ggz_proto::ggzmod::State;
pub use ggz_proto::lobby::{LeavingCost, PlayerDetails, Ranking, Record, Stats};
pub use ggz_proto::{Place, Seat};

/// A game's messages. It is the same as `ggzdmod::wire`, which says how they are derived.
pub mod wire {
    pub use ggz_derive::{ClientField as Field, ClientMessage as Message};
    pub use ggz_proto::wire::*;
}

/// Whether a core client started this process.
pub fn is_ggz_mode() -> bool {
    env::var_os("GGZMODE").is_some_and(|mode| mode == "true")
}

/// Why a game client cannot go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The process was not started by a core client.
    #[error("this program was not started by a GGZ core client")]
    NotUnderGgz,
    /// The other end has closed the socket.
    #[error("the connection has closed")]
    Closed,
    /// The other end sent something that makes no sense.
    #[error("cannot understand a message: {0}")]
    Garbled(#[from] wire::DecodeError),
    /// A system call failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}
