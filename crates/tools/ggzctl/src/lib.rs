//! `ggzctl`: controls a server on this machine, its accounts and its backups.

mod accounts;
mod backup;
mod cli;
mod live;
mod output;
mod prompt;
mod site;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use cli::{Command, Options};
use output::Output;
use site::Site;

/// A failure that a script may want to tell from others.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("no server is running: nothing answers at {}, which is where {looked}", socket.display())]
    NoServer { socket: PathBuf, looked: String },
    #[error("{0}")]
    NotFound(String),
    #[error("only the server's own user, or root, may use {}", .0.display())]
    Denied(PathBuf),
}

/// The command line, for man pages and completions.
pub fn command() -> clap::Command {
    Options::command()
}

/// Runs `ggzctl` with the process's arguments.
pub fn main() -> ExitCode {
    let options = Options::parse();
    let as_json = options.json;
    let output = run(options).unwrap_or_else(|error| {
        let code = match error.downcast_ref() {
            None => 1,
            Some(Failure::NoServer { .. }) => 3,
            Some(Failure::NotFound(_)) => 4,
            Some(Failure::Denied(_)) => 5,
        };
        Output::failure(code, &error)
    });
    output.print(as_json)
}

fn run(options: Options) -> Result<Output> {
    let site = Site::find(options.file, options.try_out)?;
    match options.command {
        Command::Ping => live::ping(&site),
        Command::Status => live::status(&site),
        Command::Players => live::players(&site),
        Command::Tables => live::tables(&site),
        Command::Announce { text } => live::announce(&site, text.join(" ")),
        Command::Kick { name, reason } => live::kick(&site, &name, &reason),
        Command::CloseTable { id } => live::close_table(&site, id),
        Command::Reload => live::reload(&site),
        Command::Drain { wait } => live::drain(&site, wait),
        Command::Stop => live::stop(&site),
        Command::Ban { name, reason } => accounts::ban(&site, &name, &reason),
        Command::Unban { name } => accounts::unban(&site, &name),
        Command::User(command) => accounts::run(&site, command),
        Command::Backup { path } => backup::write(&site, &path),
        Command::Restore { path, yes } => backup::restore(&site, &path, yes),
    }
}
