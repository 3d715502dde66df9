//! Reversi, protocol 4.

pub mod bot;
mod client;
pub mod protocol;
pub mod rules;
mod server;

pub use client::ReversiClient;
pub use server::Reversi;
