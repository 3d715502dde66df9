//! Runs a `jsonl` program, and never waits for it once it is ready.

use std::env;
use std::error::Error;
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::AsFd;
use std::process::{Child, Command, ExitCode, Stdio};

use ggzdmod::{Server, Table, TableState};
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SigSet, SigmaskHow, Signal};

use crate::events::{MAX_LINE_BYTES, Relay};

/// So that a program that prints without end cannot keep the players from being served.
const LINES_PER_TURN: usize = 256;

/// Serves one table with the program that the process's arguments name.
pub fn host() -> ExitCode {
    let words: Vec<OsString> = env::args_os().skip(1).collect();
    let (Some((program, arguments)), true) = (words.split_first(), ggzdmod::is_ggz_mode()) else {
        eprintln!(
            "ggzd-jsonl PROGRAM [ARGUMENT]...\nggzd starts this for a game whose .dsc file has Interface = jsonl. It is not run by hand."
        );
        return ExitCode::from(2);
    };
    match serve(Command::new(program).args(arguments)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{}: {error}", program.display());
            ExitCode::FAILURE
        }
    }
}

fn serve(command: &mut Command) -> Result<(), Box<dyn Error>> {
    // Taken first, so that the program does not inherit it.
    let control = ggzdmod::take_control_socket()?;
    let mut child =
        spawn_deaf_to_interrupts(command.env_remove("GGZSOCKET").stdin(Stdio::piped()).stdout(Stdio::piped()))?;
    let (input, output) = child.stdin.take().zip(child.stdout.take()).ok_or("the pipes are missing")?;
    // Copies to wait on, since the server owns the pipes.
    let to_program = input.as_fd().try_clone_to_owned()?;
    let from_program = output.as_fd().try_clone_to_owned()?;
    let mut server = Server::with_socket(Relay { input, output: BufReader::new(output), queued: Vec::new() }, control)?;

    while server.dispatch()? == TableState::Created {
        wait(&mut [PollFd::new(server.as_fd(), PollFlags::POLLIN)], PollTimeout::NONE);
    }
    for pipe in [&to_program, &from_program] {
        fcntl(pipe, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    }
    let mut line = Vec::new();
    while server.dispatch()? != TableState::Done {
        let (has_more, has_queued) = server.act(|relay, table| {
            write_events(relay)?;
            io::Result::Ok((read_commands(relay, table, &mut line)?, !relay.queued.is_empty()))
        })?;
        let timeout = server
            .timeout()
            .map_or(PollTimeout::NONE, |left| PollTimeout::try_from(left.as_millis() + 1).unwrap_or(PollTimeout::MAX));
        let mut fds =
            vec![PollFd::new(server.as_fd(), PollFlags::POLLIN), PollFd::new(from_program.as_fd(), PollFlags::POLLIN)];
        if has_queued {
            fds.push(PollFd::new(to_program.as_fd(), PollFlags::POLLOUT));
        }
        wait(&mut fds, if has_more { PollTimeout::ZERO } else { timeout });
    }
    Ok(())
}

/// `ggzd` ends an empty table with SIGINT to the whole group, which Python, for one, would log as a crash.
fn spawn_deaf_to_interrupts(command: &mut Command) -> io::Result<Child> {
    let mask = SigSet::from(Signal::SIGINT).thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let child = command.spawn();
    mask.thread_set_mask()?;
    child
}

/// An interruption is no different from an early wake.
fn wait(fds: &mut [PollFd<'_>], timeout: PollTimeout) {
    let _ = poll(fds, timeout);
}

fn write_events(relay: &mut Relay) -> io::Result<()> {
    match relay.input.write(&relay.queued) {
        Ok(count) => {
            relay.queued.drain(..count);
        }
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
        // The program has ended, and its last commands are still to be read.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => relay.queued.clear(),
        Err(error) => return Err(error),
    }
    Ok(())
}

/// Says whether there is more to do at once.
fn read_commands(relay: &mut Relay, table: &mut Table, line: &mut Vec<u8>) -> io::Result<bool> {
    for _ in 0..LINES_PER_TURN {
        if table.state() == TableState::Done {
            break;
        }
        match (&mut relay.output).take((MAX_LINE_BYTES - line.len()) as u64).read_until(b'\n', line) {
            Ok(0) => return Err(io::Error::other("it ended before it said that the table was done")),
            Ok(_) => {
                Relay::obey(table, &std::mem::take(line));
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(false),
            Err(error) => return Err(error),
        }
    }
    Ok(true)
}
