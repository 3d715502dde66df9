//! `ggz-config`: installs game clients into the registry, and game servers into a server's folders.

mod cli;
mod files;
mod games;
mod modules;
mod registry_file;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{CommandFactory, FromArgMatches};
use ggz_conf::{Bundle, Diagnostics, Severity, paths};
use ggz_proto::text::printable;

use cli::{Command, Options};

/// Marks an error for which the original exits with 255: a duplicate, the removal of what is not
/// there, or a registry that cannot be written. For any other it is 1.
#[derive(Debug)]
struct RegistryFailure(anyhow::Error);

impl std::fmt::Display for RegistryFailure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl std::error::Error for RegistryFailure {}

/// Runs `ggz-config` with the process's arguments. `bundle` has the games that need no installing.
pub fn main(bundle: &Bundle) -> ExitCode {
    let outcome = match Options::command().try_get_matches() {
        Ok(matches) => match first_query(&matches) {
            Some(answer) => say(answer),
            None => Options::from_arg_matches(&matches).map_err(Into::into).and_then(|options| run(&options, bundle)),
        },
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(u8::from(error.use_stderr()));
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    complain(format!("{error:#}"));
    ExitCode::from(if error.is::<RegistryFailure>() { 255 } else { 1 })
}

/// The first query on the command line ends the run. Its folders are the system's for every user,
/// since a package is configured by one user and installed by another.
fn first_query(matches: &clap::ArgMatches) -> Option<String> {
    let answers = [
        ("configdir", paths::system_config().display().to_string()),
        ("gamedir", paths::client_games().display().to_string()),
        ("datadir", paths::system_data().join("ggz").display().to_string()),
        ("version", env!("CARGO_PKG_VERSION").to_owned()),
        ("protocol", ggz_proto::lobby::VERSION.to_string()),
    ];
    let asked = answers.into_iter().filter(|(flag, _)| matches.get_flag(flag));
    asked.min_by_key(|(flag, _)| matches.index_of(flag)).map(|(_, answer)| answer)
}

fn run(options: &Options, bundle: &Bundle) -> Result<()> {
    match (&options.command, [options.install, options.remove, options.check, options.list]) {
        (Some(Command::Game(command)), _) => games::run(command, bundle),
        (None, [true, false, false, false] | [false, true, false, false]) => modules::install_or_remove(options),
        (None, [false, false, true, false]) => modules::check(options),
        (None, [false, false, false, true]) => modules::list(),
        _ => Err(anyhow!("give exactly one of --install, --remove, --check and --list; --help tells more")),
    }
}

/// Prints a line that may hold a file's text.
fn say(line: impl AsRef<str>) -> Result<()> {
    match writeln!(io::stdout(), "{}", printable(line.as_ref())) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn complain(line: impl AsRef<str>) {
    let _ = writeln!(io::stderr(), "ggz-config: {}", printable(line.as_ref()));
}

fn report(diagnostics: &Diagnostics) {
    for each in diagnostics.iter() {
        complain(format!("{}: {each}", if each.severity == Severity::Error { "error" } else { "warning" }));
    }
}
