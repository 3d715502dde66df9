//! `ggzctl`: controls a server on this machine, its accounts and its backups.

mod accounts;
mod backup;
mod bans;
mod cli;
mod database;
mod live;
mod nodes;
mod output;
mod prompt;
mod reports;
mod server;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use ggz_conf::Bundle;
use ggz_records::Sanction;

use cli::{Command, Options};
use output::Output;
use server::Server;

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

/// Runs `ggzctl` with the process's arguments. A try-out server has the games of `bundle`.
pub fn main(bundle: &Bundle) -> ExitCode {
    let options = Options::parse();
    let as_json = options.json;
    let output = run(options, bundle).unwrap_or_else(|error| {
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

fn run(options: Options, bundle: &Bundle) -> Result<Output> {
    let server = Server::find(options.file, options.try_out, bundle)?;
    match options.command {
        Command::Ping => live::ping(&server),
        Command::Status => live::status(&server),
        Command::Players => live::players(&server),
        Command::Tables => live::tables(&server),
        Command::Announce { text } => live::announce(&server, text.join(" ")),
        Command::Kick { name, reason } => live::kick(&server, &name, &reason),
        Command::CloseTable { id } => live::close_table(&server, id),
        Command::Reload => live::reload(&server),
        Command::Drain { wait, timeout } => live::drain(&server, wait, timeout),
        Command::Stop => live::stop(&server),
        Command::Ban { name, reason, term } => bans::impose(&server, Sanction::Ban, &name, &reason, term.time),
        Command::Unban { name } => bans::lift(&server, Sanction::Ban, &name),
        Command::Gag { name, reason, term } => bans::impose(&server, Sanction::Gag, &name, &reason, term.time),
        Command::Ungag { name } => bans::lift(&server, Sanction::Gag, &name),
        Command::Bans => bans::list(&server),
        Command::Reports => reports::list(&server),
        Command::CloseReport { id } => reports::close(&server, id),
        Command::Nodes(command) => nodes::run(&server, command),
        Command::User(command) => accounts::run(&server, command),
        Command::Database(command) => database::run(&server, command),
        Command::Backup { path } => backup::write(&server, &path),
        Command::Restore { path, yes } => backup::restore(&server, &path, yes),
    }
}
