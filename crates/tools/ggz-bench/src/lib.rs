//! `ggz-bench`: puts a bounded load on a GGZ server, and reports medians and 99th percentiles.
//!
//! Most rows need no more of a server than protocol 10, so ours and the original can be compared.

mod accounts;
mod cli;
mod crowd;
mod dial;
mod duel;
mod echo;
mod footprint;
mod player;
mod process;
mod report;
mod rooms;
mod rows;
mod run;
mod swarm;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};
use nix::sys::resource::{Resource, getrlimit, setrlimit};

use cli::{Options, Row};
use run::Run;

/// The command line, for man pages and completions.
pub fn command() -> clap::Command {
    Options::command()
}

/// The whole program.
pub fn main() -> ExitCode {
    match measure(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("ggz-bench: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn measure(options: &Options) -> Result<()> {
    let (_, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, hard, hard).context("cannot raise the descriptor limit")?;

    let run = Run::new(&options.common)?;
    let mut report = match &options.row {
        Row::Launch(options) => rows::launch::measure(&run, options),
        Row::Spawn(options) => rows::spawn::measure(&run, options),
        Row::Chat(options) => rows::chat::measure(&run, options),
        Row::Players(options) => rows::players::measure(&run, options),
        Row::Tables(options) => rows::tables::measure(&run, options),
        Row::Moves(options) => rows::moves::measure(&run, options),
        Row::Storm(options) => rows::storm::measure(&run, options),
        Row::Logins(options) => rows::logins::measure(&run, options),
        Row::Rankings(options) => rows::rankings::measure(&run, options),
        Row::Matches(options) => rows::matches::measure(&run, options),
        Row::Room(options) => rows::room::measure(&run, options),
        Row::Sleep(options) => rows::sleep::measure(&run, options),
        Row::Restart(options) => rows::restart::measure(&run, options),
        Row::Echo => return echo::serve(),
    }?;
    if run.was_cut_short() {
        report.note("the run was cut short by --time-limit");
    }
    let text = if options.json { serde_json::to_string(&report)? + "\n" } else { report.to_string() };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
