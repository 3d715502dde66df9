//! Games that speak JSON: the host that runs a `jsonl` program as a game server, and the generic
//! client that plays any game of the turn-based layer.

mod client;
mod commands;
mod events;
mod host;

pub use client::GenericClient;
pub use host::host;
