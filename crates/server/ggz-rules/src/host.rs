//! The game server for a game with `Interface = rules`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Duration;
use std::{env, panic};

use ggz_proto::control::{FORK_VARIABLE, FromGame, PARENT_VARIABLE};
use ggz_sys::fork::{self, Forked, Orders};
use ggzdmod::Server;
use ggzdmod::referee::Referee;
use ggzdmod::wire::Message;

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
    // Taken first, so that the script does not inherit it.
    let mut control = ggzdmod::take_control_socket().map_err(fault)?;
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    // The script is the last file, if the first is its interpreter.
    let script = words.iter().map(Path::new).rfind(|word| word.is_absolute() && word.is_file());
    let folder = script.and_then(Path::parent).unwrap_or(Path::new("."));

    let script = if env::var_os(PARENT_VARIABLE).is_some() {
        let parent = Script::start_parent(command, folder, PATIENCE)?;
        let Some(table) = fork_tables(control, &parent).map_err(fault)? else { return Ok(()) };
        control = table.control;
        parent.for_child(table.script).map_err(fault)?
    } else {
        let script = Script::start(command, folder, PATIENCE)?;
        if script.can_fork() && env::var_os(FORK_VARIABLE).is_some() {
            control.write_all(&FromGame::CanFork.to_bytes()).map_err(fault)?;
        }
        script
    };
    use_script(script);

    let arguments = words.iter().map(|word| word.to_string_lossy());
    let referee = Referee::<Scripted>::default().with_arguments(arguments).map_err(Fault::new)?;
    Server::with_socket(referee, control).and_then(Server::run).map_err(fault)?;
    Ok(())
}

/// The sockets of a host that has been forked.
struct ForkedTable {
    control: UnixStream,
    script: UnixStream,
}

/// Forks this process and the script for each order. It returns once in each child, and at last with none.
fn fork_tables(orders: UnixStream, script: &Script) -> io::Result<Option<ForkedTable>> {
    let orders = Orders::new(orders)?;
    while let Some(mut order) = orders.wait()? {
        let (ours, theirs) = UnixStream::pair()?;
        fork::send_order(
            script.socket(),
            theirs.as_fd(),
            order.output.as_fd(),
            order.ruleset.as_ref().map(AsFd::as_fd),
        )?;
        drop(theirs);
        let Some(process) = orders.fork(&mut order)? else {
            return Ok(Some(ForkedTable { control: order.socket, script: ours }));
        };
        orders.answer(Forked { process, helper: Some(fork::read_answer(script.socket())?.process) })?;
    }
    Ok(None)
}

fn fault(error: impl std::error::Error) -> Fault {
    Fault::new(error.to_string())
}
