//! Tic-Tac-Toe, protocol 5. To learn how a game is written, read `server.rs` first.

mod bot;
mod client;
pub mod protocol;
pub mod rules;
mod server;

pub use client::TicTacToeClient;
pub use server::TicTacToe;
