//! ConnectX, protocol 2.

pub mod bot;
mod client;
pub mod protocol;
pub mod rules;
mod server;

pub use client::ConnectXClient;
pub use server::ConnectX;
