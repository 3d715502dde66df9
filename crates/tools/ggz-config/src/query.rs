//! The flags that print one value and end the run.

use clap::parser::ValueSource;
use clap::{ArgAction, CommandFactory};
use ggz_conf::paths;

use crate::cli::Options;

/// The answer to the first query on the command line, unless help or a mistake comes before it. As
/// in the original, nothing after it counts.
///
/// The folders are the system's for every user, since a package is configured by one user and
/// installed by another.
pub fn first_answer() -> Option<String> {
    // This parser stops at what it does not know, which includes --help, and keeps what came before.
    let lenient = Options::command().ignore_errors(true).disable_help_flag(true);
    let matches = lenient.mut_arg("usage", |usage| usage.action(ArgAction::SetTrue)).try_get_matches().ok()?;
    let answers = [
        ("configdir", Some(paths::system_config().display().to_string())),
        ("gamedir", Some(paths::client_games().display().to_string())),
        ("datadir", Some(paths::system_data().join("ggz").display().to_string())),
        ("version", Some(env!("CARGO_PKG_VERSION").to_owned())),
        ("protocol", Some(ggz_proto::lobby::VERSION.to_string())),
        ("usage", None),
    ];
    let asked = answers.into_iter().filter(|(flag, _)| matches.value_source(flag) == Some(ValueSource::CommandLine));
    asked.min_by_key(|(flag, _)| matches.index_of(flag))?.1
}
