//! `ggz-config`: installs game clients into the registry, and game servers into a server's folders.

mod authoring;
mod cli;
mod files;
mod games;
mod modules;
mod query;
mod registry_file;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{CommandFactory, Parser};
use ggz_conf::{Bundle, Diagnostics, Severity};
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

/// The command line, for man pages and completions.
pub fn command() -> clap::Command {
    Options::command()
}

/// Runs `ggz-config` with the process's arguments. `bundle` has the games that need no installing.
pub fn main(bundle: &Bundle) -> ExitCode {
    let outcome = match (query::first_answer(), Options::try_parse()) {
        (Some(answer), _) => say(answer),
        (None, Ok(options)) => run(&options, bundle),
        (None, Err(error)) => {
            // If this cannot be written, the exit code still tells.
            let _ = error.print();
            return ExitCode::from(u8::from(error.use_stderr()));
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    complain(format!("{error:#}"));
    if let Some(authoring::Output(output)) = error.downcast_ref() {
        for line in output.lines() {
            eprintln!("{}", printable(line));
        }
    }
    ExitCode::from(if error.is::<RegistryFailure>() { 255 } else { 1 })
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
    // There is nowhere left to complain of a failure to complain.
    let _ = writeln!(io::stderr(), "ggz-config: {}", printable(line.as_ref()));
}

fn report(diagnostics: &Diagnostics) {
    for each in diagnostics.iter() {
        complain(format!("{}: {each}", if each.severity == Severity::Error { "error" } else { "warning" }));
    }
}
