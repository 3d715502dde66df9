//! One table's game, through every process that it has.
//!
//! Three things end in any order: the control stream, the process and the table. A game is judged by
//! its stream and not by its exit, so whatever it sent before it died still counts.

use std::io;
use std::net::Shutdown;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_conf::Interface;
use ggz_lobby::{Ending, TableStart};
use ggz_proto::control::{FromGame, Launch, ToGame};
use ggz_records::TableKey;
use ggz_sys::server::Child;
use log::{debug, error, info, warn};
use mio::Registry;

use super::control::Control;
use super::dialect::DialectClues;
use super::durability::{CrashRecovery, SharedSocket};
use super::output::GameOutput;
use super::starter::{Process, ProcessSpec};
use crate::source::{Input, Source};

/// Each message of a game can make news for a whole room, or work for the store.
const MESSAGES_PER_PERIOD: u32 = 300;
const PERIOD: Duration = Duration::from_millis(500);

pub struct Game {
    pub spec: ProcessSpec,
    /// What the log calls its table.
    pub label: String,
    stream: Stream,
    table: Table,
    /// Its latest process, until that is reaped.
    process: Option<LiveProcess>,
    /// What its latest process has shown. There is none before the first has started.
    clues: Option<DialectClues>,
    allowance: Allowance,
}

/// How the control stream stands. A restart takes it from the last phase to the first.
enum Stream {
    /// A process has been asked for, and this is what it will be told.
    Awaited {
        launch: Launch,
        messages: Vec<(ToGame, Option<SharedSocket>)>,
    },
    Open(Control),
    /// We have given up on it for this fault, and the lobby has yet to hear of its end.
    Failed(String),
    Ended,
}

/// What the lobby wants of the game.
enum Table {
    /// It goes on. It has a recovery if its game is started again after a crash.
    Open(Option<CrashRecovery>),
    Ended(Ending),
}

struct LiveProcess {
    child: Child,
    output: GameOutput,
}

/// How many messages a game has sent in the period that ends at `until`.
struct Allowance {
    until: Instant,
    sent: u32,
}

impl Game {
    pub fn new(label: String, start: TableStart) -> Self {
        let mut game = Self {
            spec: ProcessSpec { game: Arc::clone(&start.game), arguments: start.arguments.clone() },
            label,
            stream: Stream::Ended,
            table: Table::Open(start.game.resume_after_crash.then(CrashRecovery::default)),
            process: None,
            clues: None,
            allowance: Allowance { until: Instant::now(), sent: 0 },
        };
        game.await_process(start);
        game
    }

    pub fn await_process(&mut self, start: TableStart) {
        let TableStart { game, seats, savegame, .. } = start;
        let launch = Launch { game: game.id.clone(), savegame, seats, ..Launch::default() };
        let unsent = self.recovery().map(|recovery| recovery.unsent()).unwrap_or_default();
        let messages = unsent.into_iter().map(|piece| (ToGame::Unsent(piece), None)).collect();
        self.stream = Stream::Awaited { launch, messages };
    }

    pub fn awaits_process(&self) -> bool {
        matches!(self.stream, Stream::Awaited { .. })
    }

    /// Whether people wait at its table for a process to take over from one that has crashed.
    pub fn is_resuming(&self) -> bool {
        self.awaits_process() && self.clues.is_some() && !self.table_has_ended()
    }

    pub fn table_has_ended(&self) -> bool {
        matches!(self.table, Table::Ended(_))
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.stream, Stream::Failed(_))
    }

    pub fn has_half_a_message(&self) -> bool {
        matches!(&self.stream, Stream::Open(control) if control.has_half_a_message())
    }

    /// Whether its stream, its table and its process have all ended.
    pub fn is_finished(&self) -> bool {
        matches!(self.stream, Stream::Ended) && self.table_has_ended() && self.process.is_none()
    }

    pub fn child(&self) -> Option<&Child> {
        self.process.as_ref().map(|process| &process.child)
    }

    /// Takes over the process that it has waited for, and sends it its LAUNCH.
    pub fn adopt(&mut self, key: TableKey, started: io::Result<Process>, registry: &Registry) {
        let Stream::Awaited { launch, messages } = &mut self.stream else { return };
        let process = match started.and_then(|process| watch(key, process, registry)) {
            Ok(process) => process,
            Err(error) => {
                self.stream = Stream::Failed(format!("cannot be started: {error}"));
                return;
            }
        };
        let Process { child, control, output, dialect } = process;
        info!(target: "tables", "{} runs as process {}", self.label, child.id());

        let mut control = Control::new(control);
        control.queue(&ToGame::Launch(Launch { dialect, ..std::mem::take(launch) }), None);
        for (message, socket) in messages.drain(..) {
            control.queue(&message, socket);
        }
        control.excuse_backlog();
        self.stream = Stream::Open(control);
        let output = GameOutput::new(output, self.label.clone(), self.spec.game.sandbox.enabled);
        self.process = Some(LiveProcess { child, output });
        self.clues = Some(DialectClues::new(dialect));
        self.flush();
    }

    /// The game's next message. [`Input::End`] comes once for each process that was asked for.
    pub fn read(&mut self, buffer: &mut [u8]) -> Input<FromGame> {
        let input = match &mut self.stream {
            Stream::Awaited { .. } | Stream::Ended => return Input::Idle,
            Stream::Open(control) => control.read(buffer),
            Stream::Failed(fault) => Err(std::mem::take(fault)),
        };
        let input = input.unwrap_or_else(|fault| {
            if !self.table_has_ended() {
                error!(target: "tables", "{}: {} {fault}", self.label, self.spec.game.program.display());
            }
            Input::End
        });
        match &input {
            Input::Item(message) => self.note(message),
            Input::End => self.stream = Stream::Ended,
            Input::Idle | Input::Again => {}
        }
        input
    }

    pub fn read_output(&mut self, buffer: &mut [u8]) -> Input<()> {
        self.process.as_mut().map_or(Input::Idle, |process| process.output.read(buffer))
    }

    /// Counts a message for the lobby. If that was one too many, it gives the time until which the game must rest.
    pub fn count_message(&mut self, now: Instant) -> Option<Instant> {
        if now >= self.allowance.until {
            self.allowance = Allowance { until: now + PERIOD, sent: 0 };
        }
        self.allowance.sent += 1;
        (self.allowance.sent > MESSAGES_PER_PERIOD).then_some(self.allowance.until)
    }

    /// The protocol needs a descriptor for each person. Where theirs has broken, `dead_end` stands in.
    pub fn send(&mut self, message: ToGame, mut socket: Option<SharedSocket>, dead_end: &SharedSocket) {
        if let Some(recovery) = self.recovery() {
            if matches!(message, ToGame::Replay(_)) && !recovery.understands_replay() {
                return;
            }
            socket = recovery.note_to_game(&message, socket);
        }
        let socket = message.carries_channel().then(|| socket.unwrap_or_else(|| Arc::clone(dead_end)));
        match &mut self.stream {
            Stream::Awaited { messages, .. } => messages.push((message, socket)),
            Stream::Open(control) => control.queue(&message, socket),
            Stream::Failed(_) | Stream::Ended => {}
        }
        self.flush();
    }

    pub fn flush(&mut self) {
        if let Stream::Open(control) = &mut self.stream
            && let Err(fault) = control.flush()
        {
            self.fail(fault);
        }
    }

    /// Gives up on an open stream. `fault` is words that follow the program's name.
    pub fn fail(&mut self, fault: String) {
        if matches!(self.stream, Stream::Open(_)) {
            self.stream = Stream::Failed(fault);
        }
    }

    /// Asks its process to stop, by a signal and by the end of its input. Says whether it has one.
    pub fn interrupt(&self) -> bool {
        let Some(child) = self.child() else { return false };
        child.interrupt();
        if let Stream::Open(control) = &self.stream {
            control.shut_down(Shutdown::Write);
        }
        true
    }

    /// Reaps its process, which has exited, and says whether it had one.
    pub fn reap(&mut self, buffer: &mut [u8]) -> bool {
        let Some(LiveProcess { mut child, output }) = self.process.take() else { return false };
        let status = child.reap();
        output.finish(buffer);
        // A descendant may have kept the other end. This way the stream ends all the same.
        if let Stream::Open(control) = &self.stream {
            control.shut_down(Shutdown::Read);
        }
        let is_a_failure = match self.table {
            Table::Open(_) => !status.success(),
            Table::Ended(ending) => ending == Ending::Failed,
        };
        if is_a_failure {
            error!(target: "tables", "{}: {} ended with {status}", self.label, self.spec.game.program.display());
        } else {
            info!(target: "tables", "{} is reaped ({status})", self.label);
        }
        true
    }

    /// The lobby has ended its table.
    pub fn end(&mut self, ending: Ending) {
        self.table = Table::Ended(ending);
        let label = &self.label;
        let program = self.spec.game.program.display();
        match ending {
            Ending::Failed | Ending::NotReady => error!(target: "tables", "{label}, run by {program}, ends: {ending}"),
            _ => info!(target: "tables", "{label} ends: {ending}"),
        }
        // A script never sees a LAUNCH.
        if self.spec.game.interface == Interface::Control
            && let Some(hint) = self.clues.as_ref().and_then(|clues| clues.hint(ending))
        {
            warn!(target: "tables", "{label}: {program} may have misread its LAUNCH; {hint}");
        }
    }

    fn note(&mut self, message: &FromGame) {
        if let FromGame::Log(text) = message {
            debug!(target: "game", "{} logs: {text}", self.label);
        }
        if let Some(clues) = &mut self.clues {
            clues.note(message);
        }
        if let Some(recovery) = self.recovery() {
            recovery.note_from_game(message);
        }
    }

    fn recovery(&mut self) -> Option<&mut CrashRecovery> {
        match &mut self.table {
            Table::Open(recovery) => recovery.as_mut(),
            Table::Ended(_) => None,
        }
    }
}

fn watch(key: TableKey, process: Process, registry: &Registry) -> io::Result<Process> {
    Source::Control(key).watch(registry, &process.control)?;
    Source::Output(key).watch(registry, &process.output)?;
    Source::Exit(key).watch(registry, &process.child)?;
    Ok(process)
}
