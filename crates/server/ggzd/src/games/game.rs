//! One table's game, through every process that it has.
//!
//! Three things end in any order: the control stream, the process and the table. A game is judged by
//! its stream and not by its exit, so whatever it sent before it died still counts.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_conf::Interface;
use ggz_lobby::{Ending, TableStart};
use ggz_proto::control::{FromGame, Launch, Sleep, ToGame};
use ggz_records::TableKey;
use ggz_sys::server::Child;
use log::{Level, debug, error, info, log, warn};
use mio::Registry;
use mio::event::Event;
use nix::sys::socket::Shutdown;

use super::control::Control;
use super::dialect::DialectClues;
use super::durability::{CrashRecovery, SharedSocket};
use super::output::GameOutput;
use super::parents::ParentHandle;
use super::short_names::ShortNames;
use super::sleeper::Sleeper;
use super::starter::{Process, ProcessSpec};
use crate::source::{Input, Source, unwatch};

/// Each message of a game can make news for a whole room, or work for the store.
const MESSAGES_PER_PERIOD: u32 = 300;
const PERIOD: Duration = Duration::from_millis(500);

pub struct Game {
    pub spec: ProcessSpec,
    /// What the log calls its table.
    pub label: String,
    stream: Stream,
    table: Table,
    /// Its latest process, until that is reaped. Both that and the socket are boxed, since most tables may be asleep.
    process: Option<Box<LiveProcess>>,
    /// What its next process is forked from, unless that is after a crash.
    pub parent: Option<ParentHandle>,
    /// What its latest process has shown. There is none before the first has started.
    clues: Option<DialectClues>,
    allowance: Allowance,
    short_names: ShortNames,
}

/// How the control stream stands. A restart takes it from the last phase to the first.
enum Stream {
    /// A process has been asked for, and this is what it will be told.
    Awaited(Vec<(ToGame, Option<SharedSocket>)>),
    Open(Box<Control>),
    /// It has no process, and the lobby does not know that.
    Asleep(Sleeper),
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
    /// A game that is dormant, until it is [woken](Self::wake).
    pub fn new(label: String, start: TableStart) -> Self {
        Self {
            spec: ProcessSpec { game: Arc::clone(&start.game), arguments: start.arguments.clone() },
            label,
            table: Table::Open(start.game.resume_after_crash.then(CrashRecovery::default)),
            stream: Stream::Asleep(Sleeper::Dormant(launch_of(start))),
            process: None,
            parent: None,
            clues: None,
            allowance: Allowance { until: Instant::now(), sent: 0 },
            short_names: ShortNames::default(),
        }
    }

    /// Has it wait for a process that starts from its savegame.
    pub fn restart(&mut self, start: TableStart) {
        let unsent = self.recovery().map(|recovery| recovery.unsent()).unwrap_or_default();
        let messages = [ToGame::Launch(launch_of(start))].into_iter().chain(unsent.into_iter().map(ToGame::Unsent));
        self.stream = Stream::Awaited(messages.map(|message| (message, None)).collect());
        self.parent = None;
    }

    /// Lets its process end, unless a message has crossed the offer. Says whether it did, and with that
    /// whether its channels are watched.
    pub fn fall_asleep(&mut self, key: TableKey, offer: Sleep, registry: &Registry) -> Option<io::Result<()>> {
        let (Stream::Open(control), Table::Open(Some(recovery))) = (&self.stream, &self.table) else { return None };
        if control.sent != offer.heard {
            return None;
        }
        debug!(target: "tables", "{} falls asleep", self.label);
        let (sleeper, watched) =
            Sleeper::listening(key, offer.memento, recovery.channels_at(&offer.listening), registry);
        if let Stream::Open(mut control) = std::mem::replace(&mut self.stream, Stream::Asleep(sleeper)) {
            // A process that is being started may have a copy of the socket for a moment.
            control.socket.shut_down(Shutdown::Both);
        }
        Some(watched)
    }

    /// Has it wait for a process, and says whether it was asleep.
    pub fn wake(&mut self, registry: &Registry) -> bool {
        match std::mem::replace(&mut self.stream, Stream::Ended) {
            Stream::Asleep(sleeper) => {
                self.stream = Stream::Awaited(sleeper.wake(registry));
                true
            }
            other => {
                self.stream = other;
                false
            }
        }
    }

    pub fn is_asleep(&self) -> bool {
        matches!(self.stream, Stream::Asleep(_))
    }

    pub fn awaits_process(&self) -> bool {
        matches!(self.stream, Stream::Awaited(_))
    }

    /// Whether people wait at its table for a process to take over from an earlier one.
    pub fn is_resuming(&self) -> bool {
        self.awaits_process() && self.clues.is_some() && !self.table_has_ended()
    }

    pub fn table_has_ended(&self) -> bool {
        matches!(self.table, Table::Ended(_))
    }

    /// Whether anyone may be waiting for it, or have a clock running.
    pub fn has_company(&self) -> bool {
        match &self.stream {
            Stream::Awaited(_) | Stream::Open(_) => !self.table_has_ended(),
            Stream::Asleep(sleeper) => sleeper.is_listening(),
            Stream::Failed(_) | Stream::Ended => false,
        }
    }

    /// Kills its process, and gives that to be reaped elsewhere. No event for it can come after this, which could be
    /// taken for one of a later table with the same key.
    pub fn abandon(mut self, registry: &Registry) -> Option<Child> {
        self.wake(registry);
        let LiveProcess { child, .. } = *self.process?;
        child.kill();
        // It fails only if there is no watch to end.
        let _ = unwatch(registry, &child);
        Some(child)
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

    /// Takes over the process that it has waited for, and sends it what has waited.
    pub fn adopt(&mut self, key: TableKey, started: io::Result<Process>, registry: &Registry) {
        if let Err(error) = started.and_then(|process| self.attach(key, process, registry)) {
            self.stream = Stream::Failed(format!("cannot be started: {error}"));
        }
    }

    fn attach(&mut self, key: TableKey, process: Process, registry: &Registry) -> io::Result<()> {
        let Stream::Awaited(messages) = &mut self.stream else { return Ok(()) };
        let Process { child, control, output, dialect, parent } = process;
        let mut control = Control::new(control, key, registry)?;
        Source::Output(key).watch(registry, &output)?;
        Source::Exit(key).watch(registry, &child)?;
        let is_launch = matches!(messages.first(), Some((ToGame::Launch(_), _)));
        let level = if is_launch { Level::Info } else { Level::Debug };
        log!(target: "tables", level, "{} runs as process {}", self.label, child.id());

        for (mut message, socket) in messages.drain(..) {
            if let ToGame::Launch(launch) = &mut message {
                launch.dialect = dialect;
                self.clues = Some(DialectClues::new(dialect));
                if ShortNames::are_needed_by(&self.spec.game) {
                    self.short_names.shorten(&mut message);
                }
            }
            control.queue(&message, socket);
        }
        control.excuse_backlog();
        self.stream = Stream::Open(control.into());
        let output = GameOutput::new(output, self.label.clone(), self.spec.game.sandbox.enabled);
        self.process = Some(LiveProcess { child, output }.into());
        self.parent = parent;
        self.flush(registry);
        Ok(())
    }

    pub fn note_event(&mut self, event: &Event) {
        if let Stream::Open(control) = &mut self.stream {
            control.socket.readiness.note(event);
        }
    }

    /// The game's next message. [`Input::End`] comes once for each process that was asked for.
    pub fn read(&mut self, buffer: &mut [u8]) -> Input<FromGame> {
        let input = match &mut self.stream {
            Stream::Awaited(_) | Stream::Asleep(_) | Stream::Ended => return Input::Idle,
            Stream::Open(control) => control.read(buffer),
            Stream::Failed(fault) => Err(std::mem::take(fault)),
        };
        let mut input = input.unwrap_or_else(|fault| {
            if !self.table_has_ended() {
                error!(target: "tables", "{}: {} {fault}", self.label, self.spec.game.program.display());
            }
            Input::End
        });
        match &mut input {
            Input::Item(message) => {
                self.note(message);
                self.short_names.restore(message);
            }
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
    pub fn send(&mut self, mut message: ToGame, mut socket: Option<SharedSocket>, dead_end: &SharedSocket) {
        if ShortNames::are_needed_by(&self.spec.game) {
            self.short_names.shorten(&mut message);
        }
        if let Some(recovery) = self.recovery() {
            if matches!(message, ToGame::Replay(_)) && !recovery.understands_replay() {
                return;
            }
            socket = recovery.note_to_game(&message, socket);
        }
        let socket = message.carries_channel().then(|| socket.unwrap_or_else(|| Arc::clone(dead_end)));
        match &mut self.stream {
            Stream::Awaited(messages) => messages.push((message, socket)),
            Stream::Open(control) => control.queue(&message, socket),
            Stream::Asleep(_) | Stream::Failed(_) | Stream::Ended => {}
        }
    }

    pub fn flush(&mut self, registry: &Registry) {
        if let Stream::Open(control) = &mut self.stream
            && let Err(fault) = control.flush(registry)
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
    pub fn interrupt(&mut self) -> bool {
        let Some(child) = self.child() else { return false };
        child.interrupt();
        if let Stream::Open(control) = &mut self.stream {
            control.socket.shut_down(Shutdown::Write);
        }
        true
    }

    /// Reaps its process, which has exited, and says whether it had one.
    pub fn reap(&mut self, buffer: &mut [u8]) -> bool {
        let Some(LiveProcess { mut child, output }) = self.process.take().map(|boxed| *boxed) else { return false };
        let status = child.reap();
        output.finish(buffer);
        // A descendant may have kept the other end. This way the stream ends all the same.
        if let Stream::Open(control) = &mut self.stream {
            control.socket.shut_down(Shutdown::Read);
        }
        let is_a_failure = match self.table {
            Table::Open(_) => !status.success(),
            Table::Ended(ending) => ending == Ending::Failed,
        };
        if is_a_failure {
            error!(target: "tables", "{}: {} ended with {status}", self.label, self.spec.game.program.display());
        } else if !self.is_asleep() {
            info!(target: "tables", "{} is reaped ({status})", self.label);
        }
        true
    }

    /// The lobby has ended its table.
    pub fn end(&mut self, ending: Ending, registry: &Registry) {
        // A sleeper has no result to give, so it need not be woken to hear of this.
        if self.wake(registry) {
            self.stream = Stream::Failed(String::new());
        }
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

fn launch_of(TableStart { game, seats, savegame, .. }: TableStart) -> Launch {
    Launch { game: game.id.clone(), savegame, seats, ..Launch::default() }
}
