//! Outside programs that choose a bot's moves, such as UCI and GTP engines.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::Context;

const MAX_LINE_BYTES: u64 = 4096;

/// An engine that hangs would otherwise keep a player waiting at every move.
const MAX_FAULTS: usize = 3;

/// By their bots' classes. An engine lasts as long as its table's process, since some are slow to start.
static ENGINES: Mutex<BTreeMap<String, Slot>> = Mutex::new(BTreeMap::new());

#[derive(Default)]
struct Slot {
    running: Option<Engine>,
    faults: usize,
}

/// A running engine, which is spoken to in lines. It is a child of the table, and so is confined as the game is.
#[derive(Debug)]
pub struct Engine {
    process: Child,
    input: ChildStdin,
    output: Receiver<String>,
    is_new: bool,
    patience: Duration,
    deadline: Instant,
}

impl Engine {
    /// Has `ask` get a move from the bot's engine, if its class under `[NamedBots]` is `PROTOCOL:COMMAND`. All of
    /// the engine's answers must come within `patience`.
    ///
    /// A fault is logged and gives none, so that the game's own bot moves instead. `ask` should report an illegal
    /// move as one. The engine is then started anew for the next move, until its third fault.
    pub fn consult<T>(
        ctx: &Context,
        protocol: &str,
        patience: Duration,
        ask: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Option<T> {
        let class = ctx.bot_class()?;
        let command = class.strip_prefix(protocol)?.strip_prefix(':')?.trim();
        let mut engines = ENGINES.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = engines.entry(class.to_owned()).or_default();
        if slot.faults == MAX_FAULTS {
            return None;
        }
        let answer = slot.running.take().map_or_else(|| Self::start(command), Ok).and_then(|mut engine| {
            (engine.patience, engine.deadline) = (patience, Instant::now() + patience);
            let answer = ask(&mut engine)?;
            engine.is_new = false;
            slot.running = Some(engine);
            Ok(answer)
        });
        if let Err(fault) = &answer {
            slot.faults += 1;
            let moves = if slot.faults == MAX_FAULTS { "from now on" } else { "this time" };
            eprintln!("the engine {command} {fault}, so the built-in bot moves for it {moves}");
        }
        answer.ok()
    }

    /// Whether it has just been started, and is yet to be greeted.
    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// Writes a line. Do not write more than a pipe holds, 64 KiB, without waiting for an answer.
    pub fn send(&mut self, line: &str) -> Result<(), String> {
        self.input.write_all(format!("{line}\n").as_bytes()).map_err(|_| "has ended".to_owned())
    }

    /// The next line, without white space around it.
    pub fn receive(&mut self) -> Result<String, String> {
        let is_late = || format!("has not answered within {} seconds", self.patience.as_secs());
        // An engine that chatters for ever always has a line ready.
        let left = self.deadline.checked_duration_since(Instant::now()).ok_or_else(is_late)?;
        self.output.recv_timeout(left).map_err(|error| match error {
            RecvTimeoutError::Timeout => is_late(),
            RecvTimeoutError::Disconnected => "has ended".to_owned(),
        })
    }

    fn start(command: &str) -> Result<Self, String> {
        let mut words = command.split_whitespace();
        let mut program = Command::new(words.next().unwrap_or_default());
        program.args(words).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = program.spawn().map_err(|error| format!("cannot be started: {error}"))?;
        let input = process.stdin.take().expect("it was asked for");
        let mut lines = BufReader::new(process.stdout.take().expect("it was asked for"));
        let (sender, output) = mpsc::sync_channel(16);
        let engine = Self { process, input, output, is_new: true, patience: Duration::ZERO, deadline: Instant::now() };
        let read = move || {
            let mut line = Vec::new();
            while let Ok(1..) = lines.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)
                && sender.send(String::from_utf8_lossy(&line).trim().to_owned()).is_ok()
            {
                line.clear();
            }
        };
        thread::Builder::new().spawn(read).map_err(|error| format!("cannot be listened to: {error}"))?;
        Ok(engine)
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        if self.process.kill().is_ok() {
            // Only the reaping matters.
            let _ = self.process.wait();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ask(command: &str, patience: Duration) -> Result<String, String> {
        let mut ctx = Context::new(0);
        ctx.bot_class = Some(format!("test:{command}"));
        let mut fault = "was not asked".to_owned();
        let answer = Engine::consult(&ctx, "test", patience, |engine| {
            let mut converse = || {
                engine.send("move")?;
                while engine.receive()? != "move" {}
                Ok(format!("new: {}", engine.is_new()))
            };
            converse().inspect_err(|cause: &String| fault = cause.clone())
        });
        answer.ok_or(fault)
    }

    #[test]
    fn an_engine_is_kept_between_moves() {
        let answers = [(); 2].map(|()| ask("cat", Duration::from_secs(60)).unwrap());
        assert_eq!(answers, ["new: true", "new: false"]);
    }

    #[test]
    fn one_that_ends_hangs_or_chatters_is_given_up_after_its_third_fault() {
        let short = Duration::from_millis(50);
        let late = "has not answered within 0 seconds";
        for (command, patience, fault) in
            [("true", Duration::from_secs(60), "has ended"), ("sleep 600", short, late), ("yes", short, late)]
        {
            let faults = [(); 4].map(|()| ask(command, patience).unwrap_err());
            assert_eq!(faults, [fault, fault, fault, "was not asked"]);
        }
    }
}
