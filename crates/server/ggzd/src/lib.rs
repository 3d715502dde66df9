//! The lobby server: one loop that turns I/O into the lobby's events and carries out its effects.

mod admin;
mod capacity;
mod cli;
mod cluster;
mod database;
mod games;
mod hashers;
mod log_sink;
mod logging;
mod metrics;
mod motd;
mod net;
mod pool;
mod problems;
mod reload;
mod security_log;
mod server;
mod service_manager;
mod source;
mod startup;
mod watched;
mod web;
mod workers;
mod write_groups;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use ggz_conf::Bundle;

/// The command line, for man pages and completions.
pub fn command() -> clap::Command {
    cli::Options::command()
}

/// Runs `ggzd` with the process's arguments. Without a configuration file it serves `bundle`.
pub fn main(bundle: &Bundle) -> ExitCode {
    let outcome = startup::run(&cli::Options::parse(), bundle);
    log_sink::drain();
    outcome.unwrap_or_else(|error| {
        eprintln!("ggzd: {}", ggz_proto::text::printable(&format!("{error:#}")));
        ExitCode::FAILURE
    })
}
