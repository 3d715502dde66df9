//! Rules in another process, such as a Python or JavaScript script.
//!
//! The process keeps no state: each [`Call`] brings the game's state, and its reply has the next one.
//! [`Script`] makes the calls, [`Scripted`] puts them under the referee, and [`host`] serves a table with
//! that. `docs/rules-protocol.md` has the messages.

mod calls;
mod host;
mod script;
mod scripted;

pub use calls::{Call, Fault, Move, Position};
pub use host::host;
pub use script::Script;
pub use scripted::{Scripted, catch_fault, use_script};
