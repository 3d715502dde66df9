//! GGZCards, protocol 17: trick-taking games on one engine.
//!
//! A further game is one file in `variants`, which implements [`Variant`](variants::Variant), and
//! its entry in the list there.

pub mod card;
mod client;
pub mod engine;
pub mod options;
pub mod protocol;
mod server;
pub mod variants;

pub use client::CardsClient;
pub use server::Cards;

use std::process::ExitCode;

/// Serves one table of the game that the process's arguments name.
pub fn serve() -> ExitCode {
    match Cards::from_arguments(std::env::args().skip(1)) {
        Ok(game) => ggzdmod::run(game),
        Err(cause) => {
            eprintln!("{cause}");
            ExitCode::FAILURE
        }
    }
}
