//! `ggzwrap`: makes a game client of a program that knows nothing of GGZ.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, ExitCode};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{CommandFactory, Parser};
use ggzmod::wire::{DecodeError, Framing, MAX_STRING, Message, Reader, Writer};
use ggzmod::{Channel, Client, State};
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

/// The original's status for every failure.
const FAILURE: u8 = 255;

const CORE_SPEAKS_WITHIN_MILLIS: u16 = 2000;

/// How long the program gets to end by itself, and then after SIGTERM.
const EXIT_WITHIN: Duration = Duration::from_secs(1);

/// Runs a program as a GGZ game client, with the game's channel on two of its descriptors.
#[derive(Debug, Parser)]
#[command(name = "ggzwrap", version, infer_long_args = true)]
struct Options {
    /// The program and its arguments, split at spaces
    #[arg(short, long, value_name = "COMMAND")]
    exec: String,

    /// The descriptor from which it reads the server's bytes
    #[arg(short = 'i', long, value_name = "N")]
    fdin: u8,

    /// The descriptor to which it writes its own
    #[arg(short = 'o', long, value_name = "N")]
    fdout: u8,

    /// Send each piece that it writes as one string, and give it strings without their lengths
    #[arg(short, long)]
    convert: bool,
}

/// What ends the wrapper.
#[derive(PartialEq)]
enum End {
    ProgramExited,
    /// All that the program wrote has been sent on.
    OutputSent,
    /// The channel or the core client has gone, or a signal came.
    Dismissed,
}

/// The command line, for man pages and completions.
pub fn command() -> clap::Command {
    Options::command()
}

/// Runs `ggzwrap` with the process's arguments.
pub fn main() -> ExitCode {
    let options = match Options::try_parse() {
        Ok(options) => options,
        Err(error) => {
            // If this cannot be written, the exit code still tells.
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { FAILURE } else { 0 });
        }
    };
    if let Err(error) = wrap(&options) {
        eprintln!("ggzwrap: {error:#}");
        return ExitCode::from(FAILURE);
    }
    ExitCode::SUCCESS
}

fn wrap(options: &Options) -> Result<()> {
    let mut client = Client::connect()?;
    let has_spoken = poll(&mut [PollFd::new(client.as_fd(), PollFlags::POLLIN)], CORE_SPEAKS_WITHIN_MILLIS)? > 0;
    ensure!(has_spoken, "the core client says nothing");
    let channel = OwnedFd::from(client.wait_for_channel()?);
    client.set_state(State::Playing)?;

    let mut signals = Signals::new([SIGCHLD, SIGHUP, SIGINT, SIGTERM])?;
    let (mut child, socket) = start(options)?;
    let (ended, ends) = mpsc::channel();
    let convert = options.convert;
    let from_server = channel.try_clone()?;
    let to_program = socket.try_clone()?;
    in_background(&ended, End::Dismissed, move || copy_to_program(from_server.into(), &to_program, convert));
    in_background(&ended, End::OutputSent, move || copy_to_server(socket, channel.into(), convert));
    in_background(&ended, End::Dismissed, move || while client.wait_event().is_ok() {});
    thread::spawn(move || {
        for signal in signals.forever() {
            let end = if signal == SIGCHLD { End::ProgramExited } else { End::Dismissed };
            if ended.send(end).is_err() {
                break;
            }
        }
    });

    let mut output_is_sent = false;
    let status = loop {
        match ends.recv()? {
            End::OutputSent => output_is_sent = true,
            End::ProgramExited if child.try_wait()?.is_none() => {}
            End::ProgramExited => break child.wait()?,
            End::Dismissed => return dismiss(&mut child, &ends),
        }
    };
    while !output_is_sent && let Ok(end) = ends.recv_timeout(EXIT_WITHIN) {
        output_is_sent = end == End::OutputSent;
    }
    ensure!(status.success(), "{} ended with {status}", options.exec);
    Ok(())
}

fn start(options: &Options) -> Result<(Child, UnixStream)> {
    let mut words = options.exec.split(' ').filter(|word| !word.is_empty());
    let program = words.next().context("--exec names no program")?;
    let (socket, its_socket) = UnixStream::pair()?;
    let mut command = Command::new(program);
    // The program is not a GGZ client, and must not take our control socket for its own.
    command.args(words).env_remove("GGZMODE").env_remove("GGZSOCKET");
    ggz_sys::pass_socket_as(&mut command, &its_socket, [options.fdin.into(), options.fdout.into()])?;
    Ok((command.spawn().with_context(|| format!("cannot start {program}"))?, socket))
}

fn in_background(ended: &Sender<End>, end: End, work: impl FnOnce() + Send + 'static) {
    let ended = ended.clone();
    thread::spawn(move || {
        work();
        ended.send(end)
    });
}

/// Lets the program end by itself, then asks it to, and then kills it.
fn dismiss(child: &mut Child, ends: &Receiver<End>) -> Result<()> {
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        for _ in 0..10 {
            if child.try_wait()?.is_some() {
                return Ok(());
            }
            // Only a pause, which the program's exit cuts short.
            let _ = ends.recv_timeout(EXIT_WITHIN / 10);
        }
        kill(Pid::from_raw(child.id().cast_signed()), signal)?;
    }
    Ok(child.wait().map(drop)?)
}

/// Either copy ends when one of its sockets does, whatever the reason.
fn copy_to_program(mut channel: Channel, mut program: &UnixStream, convert: bool) {
    if convert {
        while channel.receive().is_ok_and(|RawString(bytes)| program.write_all(&bytes).is_ok()) {}
    } else {
        let _ = io::copy(&mut channel, &mut program);
    }
    let _ = program.shutdown(Shutdown::Write);
}

fn copy_to_server(mut program: UnixStream, mut channel: Channel, convert: bool) {
    let mut buffer = vec![0; MAX_STRING - 1];
    while let Ok(count @ 1..) = program.read(&mut buffer) {
        let piece = &buffer[..count];
        let sent = if convert {
            channel.send(&RawString([piece.strip_suffix(b"\0").unwrap_or(piece), b"\0"].concat()))
        } else {
            channel.write_all(piece)
        };
        if sent.is_err() {
            break;
        }
    }
}

/// An easysock string as bytes, with its closing NUL.
struct RawString(Vec<u8>);

impl Message for RawString {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        out.count(self.0.len()).bytes(&self.0);
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let length = input.count(MAX_STRING)?;
        Ok(Self(input.bytes(length)?.to_vec()))
    }
}
