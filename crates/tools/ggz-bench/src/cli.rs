//! The command line. Each row's own options are beside its code.

use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand};

use crate::rows::{
    chat, launch, logins, matches, moves, players, rankings, restart, room, sleep, spawn, storm, tables,
};

/// Puts a bounded load on a GGZ server, and reports medians and 99th percentiles.
///
/// Use it on a server of your own, with its limits on connections and requests turned off.
#[derive(Debug, Parser)]
#[command(name = "ggz-bench", version)]
pub struct Options {
    #[command(flatten)]
    pub common: Common,

    /// Print the figures as JSON, in microseconds and KiB
    #[arg(long, global = true, help_heading = COMMON)]
    pub json: bool,

    #[command(subcommand)]
    pub row: Row,
}

const COMMON: &str = "Options for every command";

#[derive(Debug, Args)]
pub struct Common {
    /// The server to measure
    #[arg(long, global = true, help_heading = COMMON, value_name = "HOST:PORT", default_value = "127.0.0.1:5688")]
    pub server: String,

    /// The server's process on this machine, for the figures of CPU time and memory
    #[arg(long, global = true, help_heading = COMMON, value_parser = clap::value_parser!(i32).range(1..))]
    pub pid: Option<i32>,

    /// The game to launch, by its name or engine. It must allow two seats, one of them a bot's
    #[arg(long, global = true, help_heading = COMMON, value_name = "NAME", default_value = "TicTacToe")]
    pub game: String,

    /// Spread the connections to a loopback server over 127.0.0.1 to 127.0.0.N
    #[arg(long, global = true, help_heading = COMMON, value_name = "N", value_parser = clap::value_parser!(u8).range(1..255))]
    pub sources: Option<u8>,

    /// Ask only for an overview of each room, as our own clients do
    #[arg(long, global = true, help_heading = COMMON)]
    pub overview: bool,

    /// Take the server for stalled after waiting this long
    #[arg(long, global = true, help_heading = COMMON, value_name = "SECONDS", default_value_t = 10, value_parser = seconds())]
    pub patience: u64,

    /// Stop after this long, and report what has been measured
    #[arg(long, global = true, help_heading = COMMON, value_name = "SECONDS", default_value_t = 120, value_parser = seconds())]
    pub time_limit: u64,
}

#[derive(Debug, Subcommand)]
pub enum Row {
    /// Time from LAUNCH to the game's first byte on the channel
    Launch(launch::Options),
    /// Time a game server's start without ggzd: the floor under a launch
    Spawn(spawn::Options),
    /// Measure the delay and the server's CPU time of chat in a full room
    Chat(chat::Options),
    /// Log in many players, and measure pings and the memory of each
    Players(players::Options),
    /// Launch many tables, and measure the memory of each
    Tables(tables::Options),
    /// Time Tic-Tac-Toe moves, by turns with a bare TCP echo
    Moves(moves::Options),
    /// Time chat and launches, in quiet and in a storm of password logins
    Storm(storm::Options),
    /// Time password logins
    Logins(logins::Options),
    /// Time requests for a game's rankings
    Rankings(rankings::Options),
    /// Play whole matches of Tic-Tac-Toe between new guests, and measure the server's CPU time for each
    Matches(matches::Options),
    /// Fill one room with people and tables, and measure the server's CPU time for each and for what follows
    Room(room::Options),
    /// Let many Tic-Tac-Toe tables fall asleep, and measure the memory of each and the time to wake one
    Sleep(sleep::Options),
    /// Have the server restarted under running matches, and time each player's way back to their seat
    Restart(restart::Options),
    /// The other end of the echo in `moves`
    #[command(hide = true)]
    Echo,
}

/// Reads a number of players, tables or samples.
pub fn count(least: u64) -> RangedU64ValueParser<usize> {
    (least..=1_000_000).into()
}

/// Reads a time in seconds.
pub fn seconds() -> RangedU64ValueParser<u64> {
    (1..=3600).into()
}
