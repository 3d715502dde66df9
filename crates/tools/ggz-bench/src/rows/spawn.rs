//! A game server's start with no ggzd and no sandbox, by the means that ggzd uses.

use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::{self, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, value_parser};
use ggz_proto::control::{CONTROL_FD, Dialect, FromGame, Launch, ToGame};
use ggz_proto::wire::{Inbox, Message};
use ggz_proto::{Seat, TableState};
use ggz_sys::server::{Keeper, Program, Spawner};

use super::PAUSE_MS;
use crate::cli::count;
use crate::report::Report;
use crate::run::Run;

#[derive(Debug, Args)]
pub struct Options {
    /// The path of the game server. It runs unconfined
    program: PathBuf,

    /// Its arguments
    #[arg(last = true)]
    arguments: Vec<OsString>,

    /// How many starts to time
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = count(1))]
    samples: usize,

    /// Wait this long before each start, as `launch` does
    #[arg(long, value_name = "MS", default_value_t = PAUSE_MS, value_parser = value_parser!(u64).range(..=10_000))]
    pause: u64,

    /// The program was built for GGZ 0.0.14
    #[arg(long)]
    old: bool,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    let folder = tempfile::tempdir()?;
    let variables = [("GGZMODE", "true".to_owned()), ("GGZSOCKET", CONTROL_FD.to_string())];
    let program = Program {
        path: path::absolute(&options.program)?,
        arguments: options.arguments.clone(),
        environment: variables.map(|(name, value)| (name.into(), value.into())).into(),
        folder: folder.path().into(),
        ..Program::default()
    };
    let launch = ToGame::Launch(Launch {
        dialect: if options.old { Dialect::Old } else { Dialect::New },
        game: run.game.to_lowercase(),
        savegame: None,
        seats: vec![Seat::Open, Seat::Bot(String::new())],
    })
    .to_bytes();
    let mut spawner = Spawner::new(Keeper::start()?.into(), None)?;
    let null = File::options().read(true).write(true).open("/dev/null")?;

    let (mut execs, mut answers) = (Vec::new(), Vec::new());
    for _ in run.rounds("spawning", options.samples) {
        thread::sleep(Duration::from_millis(options.pause));
        let (mut control, its_control) = UnixStream::pair()?;
        control.set_read_timeout(Some(run.patience))?;
        control.write_all(&launch)?;
        let start = Instant::now();
        let child = spawner.spawn(&program, [null.as_fd(), null.as_fd(), null.as_fd(), its_control.as_fd()]);
        let _child = child.with_context(|| format!("cannot start {}", options.program.display()))?;
        execs.push(start.elapsed());
        drop(its_control);
        await_waiting(&mut control, start + run.patience)
            .with_context(|| format!("{} did not answer LAUNCH", options.program.display()))?;
        answers.push(start.elapsed());
    }

    let mut report = Report::default();
    report.times("spawn", &answers);
    report.times("exec", &execs);
    Ok(report)
}

/// A first byte would not do: the C library logs a line before it has read LAUNCH.
fn await_waiting(control: &mut UnixStream, deadline: Instant) -> Result<()> {
    let (mut inbox, mut buffer) = (Inbox::default(), [0; 4096]);
    loop {
        while let Some(message) = inbox.take::<FromGame>() {
            if message? == FromGame::State(TableState::Waiting) {
                return Ok(());
            }
        }
        ensure!(Instant::now() < deadline, "it is still not waiting for players");
        match control.read(&mut buffer) {
            Ok(count @ 1..) => inbox.push(&buffer[..count]),
            Err(error) if error.kind() == ErrorKind::WouldBlock => bail!("it is silent"),
            _ => bail!("it closed its control socket"),
        }
    }
}
