//! The game server that runs a `jsonl` program, and translates between it and `ggzd`.

mod commands;
mod events;
mod host;

pub use host::host;
