//! The game server for a game with `Interface = rules`.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Duration;
use std::{env, panic};

use ggzdmod::Server;
use ggzdmod::referee::Referee;

use crate::{Fault, Script, Scripted, catch_fault, use_script};

/// How long one call may take.
const PATIENCE: Duration = Duration::from_secs(10);

/// Serves one table with the script that the process's arguments name.
pub fn host() -> ExitCode {
    let words: Vec<OsString> = env::args_os().skip(1).collect();
    if words.is_empty() || !ggzdmod::is_ggz_mode() {
        eprintln!(
            "ggzd-rules PROGRAM [ARGUMENT]...\nggzd starts this for a game whose .dsc file has Interface = rules. It is not run by hand."
        );
        return ExitCode::from(2);
    }
    // The referee's objections are to the script, and its own lines would only mislead.
    panic::set_hook(Box::new(|_| {}));
    match catch_fault(|| serve(&words)).flatten() {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            eprintln!("{}: {fault}", words[0].display());
            ExitCode::FAILURE
        }
    }
}

fn serve(words: &[OsString]) -> Result<(), Fault> {
    let failed = |error: ggzdmod::Error| Fault::new(error.to_string());
    // Taken first, so that the script does not inherit it.
    let control = ggzdmod::take_control_socket().map_err(failed)?;
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    // The script is the last file, if the first is its interpreter.
    let script = words.iter().map(Path::new).rfind(|word| word.is_absolute() && word.is_file());
    use_script(Script::start(command, script.and_then(Path::parent).unwrap_or(Path::new(".")), PATIENCE)?);

    let arguments = words.iter().map(|word| word.to_string_lossy());
    let referee = Referee::<Scripted>::default().with_arguments(arguments).map_err(Fault::new)?;
    Server::with_socket(referee, control).and_then(Server::run).map_err(failed)?;
    Ok(())
}
