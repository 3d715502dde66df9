//! `ggz`, the core client: a full-screen lobby, and the same for scripts.

mod account;
mod cli;
mod game_clients;
mod history;
mod lists;
mod lobby;
mod login;
mod logins;
mod memory;
mod muted;
mod own_tables;
mod play;
mod replay;
mod seats;
mod tls_servers;
mod waiting;
mod words;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::{CommandFactory, Parser};
use ggz_conf::Bundle;
use ggz_terminal::{reason, safe, wrap};
use ggzcore::Error;
use ggzcore::lobby::{ChatKind, Request};

use cli::{Command, Options};
use game_clients::GameClients;
use login::Target;

/// A server that takes longer to answer a ping is in trouble.
const SLOW: Duration = Duration::from_secs(1);

const TEXT_COLUMNS: usize = 80;

/// The command line, for man pages and completions.
pub fn command() -> clap::Command {
    Options::command()
}

/// Runs `ggz` with the process's arguments. The game clients in `bundle` need no registering.
pub fn main(bundle: &Bundle) -> ExitCode {
    run(Options::parse(), bundle).unwrap_or_else(|error| {
        // Whoever was reading, such as `head`, has seen enough.
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        // If even this cannot be written, the exit code still tells.
        let _ = writeln!(io::stderr(), "ggz: {}", words::failure(&error));
        ExitCode::FAILURE
    })
}

fn run(options: Options, bundle: &Bundle) -> Result<ExitCode> {
    let target = Target::new(&options)?;
    let game_clients = GameClients::new(bundle, options.client);
    match options.command {
        None if ggz_terminal::is_interactive() => lobby::run(target, game_clients)?,
        None => bail!("the lobby needs a terminal; `ggz --help` lists the commands for scripts"),
        Some(Command::Ping { .. }) => return ping(&target, options.json),
        Some(Command::List(list)) => {
            target.session(|client| lists::print(client, &list, target.room.as_deref(), options.json))?
        }
        Some(Command::Mine) => target.session(|client| own_tables::print(client, options.json))?,
        Some(Command::Decline { challenger }) => {
            target.session(|client| own_tables::decline(client, challenger.as_deref()))?
        }
        Some(Command::Rules { .. }) => target.session(|client| {
            let about = client.about(client.view().find_room(target.room.as_deref().unwrap_or_default())?.id)?;
            let lines = words::rules(&about);
            lists::print_lines(&Vec::from_iter(lines.lines().flat_map(|line| wrap(&safe(line), TEXT_COLUMNS))))
        })?,
        Some(Command::Report { player, reason }) => {
            target.session(|client| {
                Ok(client.request_personal(&Request::Report { player, reason: reason.join(" ") })?)
            })?;
        }
        Some(Command::Account(command)) => target.session_as_named(|client| account::run(client, &command, &target))?,
        Some(Command::History { player }) => {
            target.session(|client| history::print(client, player.as_ref().unwrap_or(&target.name), options.json))?
        }
        Some(Command::Replay { number, seat, export }) => {
            let form = match (export, options.json) {
                (true, _) => replay::Form::Transcript,
                (false, true) => replay::Form::Json,
                (false, false) => replay::Form::Steps,
            };
            target.session(|client| replay::show(client, number, seat, form))?
        }
        Some(Command::Table(table)) => target.session(|client| play::run(client, &table, &target, &game_clients))?,
        Some(Command::Say { to, announce, text, .. }) => target.session(|client| {
            let room = match &target.room {
                Some(room) => client.view().find_room(room)?.id,
                None => client.view().rooms.keys().next().copied().unwrap_or(0),
            };
            client.enter(room)?;
            let kind = match (&to, announce) {
                (Some(_), _) => ChatKind::Private,
                (None, true) => ChatKind::Announce,
                (None, false) => ChatKind::Normal,
            };
            Ok(client.request(&Request::Chat { kind, to, text: text.join(" ") })?)
        })?,
    }
    Ok(ExitCode::SUCCESS)
}

/// Prints one line, and exits as a Nagios plug-in does.
fn ping(target: &Target, json: bool) -> Result<ExitCode> {
    let answer = target.connect().and_then(|mut client| {
        let answer = (client.greeting().name.clone(), client.ping()?);
        client.logout();
        Ok(answer)
    });
    let (status, code) = match &answer {
        Ok((_, time)) if *time < SLOW => ("ok", 0),
        Ok(_) | Err(Error::Full(_)) => ("warning", 1),
        Err(_) => ("critical", 2),
    };
    let millis = answer.as_ref().ok().map(|(_, time)| time.as_secs_f64() * 1000.0);
    let message = match &answer {
        Ok((name, _)) => format!("{name} at {} answers in {:.1} ms", target.address, millis.unwrap_or_default()),
        Err(error) => reason(error) + words::advice(error),
    };
    if json {
        lists::print_json(&serde_json::json!({ "status": status, "message": message, "milliseconds": millis }))?;
    } else {
        writeln!(io::stdout(), "GGZ {}: {}", status.to_uppercase(), safe(&message))?;
    }
    Ok(ExitCode::from(code))
}
