//! Tables' processes: starting them, talking to them, and seeing that they end.

use std::io;
use std::net::Shutdown;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_conf::GameDescription;
use ggz_lobby::{Ending, TableKey, TableStart, Timers};
use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::wire::{Inbox, Message};
use ggz_sys::{Child, Outbox};
use log::{debug, error, info, warn};
use mio::Registry;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use rustc_hash::FxHashMap;

use crate::dialect::Signs;
use crate::game_output::GameOutput;
use crate::launcher::{Launcher, Process};
use crate::source::{Input, Source};

/// Before SIGINT, a game that is done may finish its last writes, and any other may act on the
/// last thing that it was told.
const GRACE_WHEN_DONE: Duration = Duration::from_secs(1);
const GRACE: Duration = Duration::from_millis(200);

/// From SIGINT to SIGKILL.
const KILL_AFTER: Duration = Duration::from_secs(3);

/// C games write a message field by field, but in one go.
const HALF_MESSAGE_FOR: Duration = Duration::from_secs(5);

/// A game that leaves this much unread, beyond the kernel's buffer, is stuck. It also bounds the
/// channels that wait with those bytes.
const MAX_QUEUED_BYTES: usize = 16 << 10;

pub struct Games {
    registry: Registry,
    launcher: Launcher,
    games: FxHashMap<TableKey, Game>,
    deadlines: Timers<(TableKey, Deadline)>,
    log_game_names: bool,
    buffer: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Deadline {
    HalfMessage,
    Interrupt,
    Kill,
}

/// Kept until its stream has ended, the lobby has ended its table, and its process is reaped.
struct Game {
    description: Arc<GameDescription>,
    label: String,
    /// Present once it has a process.
    signs: Option<Signs>,
    launching: bool,
    child: Option<Child>,
    control: Option<Control>,
    output: Option<GameOutput>,
    /// Why its stream is to end at the next read, if that is our decision.
    fault: Option<String>,
    stream_ended: bool,
    ending: Option<Ending>,
}

struct Control {
    socket: UnixStream,
    inbox: Inbox,
    outbox: Outbox,
}

impl Games {
    pub fn new(registry: Registry, launcher: Launcher, log_game_names: bool) -> Self {
        let (games, deadlines) = Default::default();
        Self { registry, launcher, games, deadlines, log_game_names, buffer: vec![0; 8 << 10] }
    }

    pub fn start(&mut self, key: TableKey, start: TableStart) {
        let game = Game {
            description: Arc::clone(&start.game),
            label: if self.log_game_names { format!("{key} ({})", start.game.name.plain()) } else { key.to_string() },
            signs: None,
            launching: true,
            child: None,
            control: None,
            output: None,
            fault: None,
            stream_ended: false,
            ending: None,
        };
        self.games.insert(key, game);
        self.launcher.start(key, start);
    }

    /// Takes over a process from the launcher, and gives its table, which should then be read.
    pub fn adopt_next(&mut self) -> Option<TableKey> {
        let (key, started) = self.launcher.next_started()?;
        let game = self.games.get_mut(&key)?;
        game.launching = false;
        if let Err(error) = started.and_then(|process| game.adopt(key, process, &self.registry)) {
            game.fault = Some(format!("cannot be started: {error}"));
        }
        if game.ending.is_some() {
            self.deadlines.set((key, Deadline::Interrupt), Instant::now());
        }
        Some(key)
    }

    /// A game's next message. [`Input::End`] comes once.
    pub fn read(&mut self, key: TableKey) -> Input<FromGame> {
        let Some(game) = self.games.get_mut(&key).filter(|game| !game.launching && !game.stream_ended) else {
            return Input::Idle;
        };
        let input = game.read(&mut self.buffer);
        let has_half = game.control.as_ref().is_some_and(|control| !control.inbox.pending().is_empty());
        match input {
            Input::Idle if has_half => {
                self.deadlines.set_if_unset((key, Deadline::HalfMessage), Instant::now() + HALF_MESSAGE_FOR)
            }
            Input::Item(_) | Input::End => self.deadlines.cancel((key, Deadline::HalfMessage)),
            Input::Idle | Input::Again => {}
        }
        if matches!(input, Input::End) {
            self.forget_if_finished(key);
        }
        input
    }

    /// Says whether the game has a fault, for which it should be read.
    pub fn send(&mut self, key: TableKey, message: &ToGame, channel: Option<OwnedFd>) -> bool {
        let Some(game) = self.games.get_mut(&key) else { return false };
        let Some(control) = &mut game.control else { return false };
        // The protocol needs a descriptor here. A channel that has broken is like one at its end.
        let channel =
            message.carries_channel().then(|| channel.map_or_else(|| Ok(UnixStream::pair()?.0.into()), io::Result::Ok));
        match channel.transpose() {
            Ok(channel) => {
                control.outbox.push(&message.to_bytes());
                channel.into_iter().for_each(|channel| control.outbox.attach(channel));
                game.flush();
            }
            Err(error) => game.fault = Some(format!("cannot be given a channel: {error}")),
        }
        game.fault.is_some()
    }

    pub fn flush(&mut self, key: TableKey) {
        self.games.get_mut(&key).into_iter().for_each(Game::flush);
    }

    pub fn read_output(&mut self, key: TableKey) -> Input<()> {
        let output = self.games.get_mut(&key).and_then(|game| game.output.as_mut());
        output.map_or(Input::Idle, |output| output.read(&mut self.buffer))
    }

    pub fn stop(&mut self, key: TableKey, ending: Ending) {
        let Some(game) = self.games.get_mut(&key) else { return };
        game.note_ending(ending);
        let grace = if ending == Ending::Done { GRACE_WHEN_DONE } else { GRACE };
        self.deadlines.set((key, Deadline::Interrupt), Instant::now() + grace);
        self.forget_if_finished(key);
    }

    /// Reaps a process that has exited. Its table should then be read, since what it sent counts.
    pub fn reap(&mut self, key: TableKey) {
        let Some(game) = self.games.get_mut(&key) else { return };
        let Some(status) = game.child.take().map(|mut child| child.reap()) else { return };
        game.output.take().into_iter().for_each(|output| output.finish(&mut self.buffer));
        if let Some(control) = &game.control {
            // A descendant may have kept the other end. This way the stream ends all the same.
            let _ = control.socket.shutdown(Shutdown::Read);
        }
        let program = game.description.program.display();
        if game.ending == Some(Ending::Failed) || game.ending.is_none() && !status.success() {
            error!(target: "tables", "{}: {program} ended with {status}", game.label);
        } else {
            info!(target: "tables", "{} is reaped ({status})", game.label);
        }
        self.forget_if_finished(key);
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.deadlines.next()
    }

    /// Acts on a deadline that has come, and gives its table, which should then be read.
    pub fn expire_next(&mut self, now: Instant) -> Option<TableKey> {
        let (key, deadline) = self.deadlines.pop_due(now)?;
        let game = self.games.get_mut(&key)?;
        match (deadline, &game.child) {
            (Deadline::HalfMessage, _) => {
                game.fault = Some(format!("left a message unfinished for {HALF_MESSAGE_FOR:?}"))
            }
            (Deadline::Interrupt, Some(child)) => {
                child.interrupt();
                let _ = game.control.as_ref().map(|control| control.socket.shutdown(Shutdown::Write));
                self.deadlines.set((key, Deadline::Kill), now + KILL_AFTER);
            }
            (Deadline::Kill, Some(child)) => {
                warn!(target: "tables", "{} ignored SIGINT, and is killed", game.label);
                child.kill();
            }
            (_, None) => {}
        }
        Some(key)
    }

    /// Interrupts every game and gives them a moment together. Those left are killed as they drop.
    pub fn stop_all(self) {
        let children = || self.games.values().filter_map(|game| game.child.as_ref());
        children().for_each(Child::interrupt);
        let deadline = Instant::now() + GRACE;
        for child in children() {
            let patience = PollTimeout::try_from(deadline.saturating_duration_since(Instant::now()));
            let _ = poll(&mut [PollFd::new(child.as_fd(), PollFlags::POLLIN)], patience.unwrap_or(PollTimeout::ZERO));
        }
        children().for_each(Child::kill);
    }

    fn forget_if_finished(&mut self, key: TableKey) {
        if self.games.get(&key).is_some_and(|game| game.stream_ended && game.ending.is_some() && game.child.is_none()) {
            self.games.remove(&key);
            for deadline in [Deadline::HalfMessage, Deadline::Interrupt, Deadline::Kill] {
                self.deadlines.cancel((key, deadline));
            }
        }
    }
}

impl Game {
    fn adopt(&mut self, key: TableKey, process: Process, registry: &Registry) -> io::Result<()> {
        let Process { child, control, outbox, output, dialect } = process;
        Source::Control(key).watch(registry, &control)?;
        Source::Output(key).watch(registry, &output)?;
        Source::Exit(key).watch(registry, &child)?;
        info!(target: "tables", "{} runs as process {}", self.label, child.id());
        self.signs = Some(Signs::new(dialect));
        self.child = Some(child);
        self.control = Some(Control { socket: control, inbox: Inbox::default(), outbox });
        self.output = Some(GameOutput::new(output, self.label.clone()));
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8]) -> Input<FromGame> {
        let input = match (self.fault.take(), &mut self.control) {
            (None, Some(control)) => control.read(buffer),
            (fault, _) => Err(fault.unwrap_or_default()),
        };
        let input = input.unwrap_or_else(|fault| {
            if self.ending.is_none() {
                error!(target: "tables", "{}: {} {fault}", self.label, self.description.program.display());
            }
            Input::End
        });
        if let (Input::Item(message), Some(signs)) = (&input, &mut self.signs) {
            signs.note(message);
        }
        match input {
            Input::Item(FromGame::Log(text)) => {
                debug!(target: "game", "{} logs: {text}", self.label);
                return Input::Again;
            }
            Input::End => (self.stream_ended, self.control) = (true, None),
            _ => {}
        }
        input
    }

    fn flush(&mut self) {
        let Some(control) = &mut self.control else { return };
        match control.outbox.flush(&control.socket) {
            Ok(()) if control.outbox.len() > MAX_QUEUED_BYTES => {
                self.fault = Some("does not read its control socket".into())
            }
            Ok(()) => {}
            // It has exited, and what it sent before that is still to be read.
            Err(error) if matches!(error.kind(), io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset) => {
                control.outbox = Outbox::default();
            }
            Err(error) => self.fault = Some(format!("cannot be written to: {error}")),
        }
    }

    fn note_ending(&mut self, ending: Ending) {
        self.ending = Some(ending);
        let (label, program) = (&self.label, self.description.program.display());
        match ending {
            Ending::Failed | Ending::NotReady => error!(target: "tables", "{label}, run by {program}, ends: {ending}"),
            _ => info!(target: "tables", "{label} ends: {ending}"),
        }
        if let Some(hint) = self.signs.as_ref().and_then(|signs| signs.hint(ending)) {
            warn!(target: "tables", "{label}: {program} may have misread its LAUNCH; {hint}");
        }
    }
}

impl Control {
    fn read(&mut self, buffer: &mut [u8]) -> Result<Input<FromGame>, String> {
        if let Some(message) = self.inbox.take() {
            return message.map(Input::Item).map_err(|error| format!("broke the control protocol: {error}"));
        }
        Ok(match ggz_sys::receive(&self.socket, buffer) {
            Ok(count @ 1..) => {
                self.inbox.push(&buffer[..count]);
                Input::Again
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Input::Idle,
            _ => Input::End,
        })
    }
}
