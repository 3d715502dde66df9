//! Tic-Tac-Toe, protocol 5. To learn how a game is written, read `rules.rs` first.

mod adapter;
mod bot;
mod client;
pub mod protocol;
pub mod rules;

use std::process::ExitCode;

pub use adapter::Adapter;
pub use client::TicTacToeClient;

/// Serves one table.
pub fn serve() -> ExitCode {
    ggzdmod::referee::run_with(Adapter::default(), std::env::args().skip(1))
}
