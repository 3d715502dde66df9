//! One table's game, through every process that it has.

use std::io;
use std::net::Shutdown;
use std::time::{Duration, Instant};

use ggz_conf::Interface;
use ggz_lobby::{Ending, TableStart};
use ggz_proto::control::{FromGame, Launch, ToGame};
use ggz_records::TableKey;
use ggz_sys::server::Child;
use log::{debug, error, info, warn};
use mio::Registry;

use super::channels::{Channel, KeptChannels};
use super::control::Control;
use super::dialect::Signs;
use super::output::GameOutput;
use super::workshop::{Process, Recipe};
use crate::source::{Input, Source};

/// Each message of a game can make news for a whole room, or work for the store.
const MESSAGES_PER_PERIOD: u32 = 300;
const PERIOD: Duration = Duration::from_millis(500);

pub struct Game {
    pub recipe: Recipe,
    pub label: String,
    /// Present until the next process is there.
    pending: Option<Pending>,
    pub child: Option<Child>,
    pub control: Option<Control>,
    pub output: Option<GameOutput>,
    signs: Option<Signs>,
    /// Why its stream is to end at the next read, if that is our decision.
    pub fault: Option<String>,
    stream_ended: bool,
    pub ending: Option<Ending>,
    /// Present while it would be started again after a crash.
    kept: Option<KeptChannels>,
    knows_resume: bool,
    /// When its present allowance of messages ends, and how many it has sent.
    allowance: (Instant, u32),
}

/// What waits for a process.
struct Pending {
    launch: Launch,
    messages: Vec<(ToGame, Option<Channel>)>,
}

impl Game {
    pub fn new(label: String, start: TableStart) -> Self {
        let mut game = Self {
            recipe: Recipe { game: start.game.clone(), arguments: start.arguments.clone() },
            label,
            pending: None,
            child: None,
            control: None,
            output: None,
            signs: None,
            fault: None,
            stream_ended: false,
            ending: None,
            kept: start.game.resume_after_crash.then(KeptChannels::default),
            knows_resume: false,
            allowance: (Instant::now(), 0),
        };
        game.await_process(start);
        game
    }

    pub fn await_process(&mut self, TableStart { game, seats, savegame, .. }: TableStart) {
        let launch = Launch { game: game.id.clone(), savegame, seats, ..Launch::default() };
        let unsent = self.kept.iter().flat_map(KeptChannels::unsent).map(|piece| (ToGame::Unsent(piece), None));
        self.pending = Some(Pending { launch, messages: unsent.collect() });
        (self.stream_ended, self.fault) = (false, None);
    }

    /// Whether people wait at its table for a process to take over from one that has crashed.
    pub fn is_resuming(&self) -> bool {
        self.awaits_process() && self.signs.is_some() && self.ending.is_none()
    }

    /// Counts a message for the lobby, and gives the time until which the game must then rest.
    pub fn spend(&mut self, now: Instant) -> Option<Instant> {
        let (until, sent) = if now < self.allowance.0 { self.allowance } else { (now + PERIOD, 0) };
        self.allowance = (until, sent + 1);
        (sent >= MESSAGES_PER_PERIOD).then_some(until)
    }

    pub fn awaits_process(&self) -> bool {
        self.pending.is_some()
    }

    /// Whether its stream has ended, the lobby has ended its table, and its process is reaped.
    pub fn is_finished(&self) -> bool {
        self.stream_ended && self.ending.is_some() && self.child.is_none()
    }

    pub fn adopt(&mut self, key: TableKey, started: io::Result<Process>, registry: &Registry) {
        let Some(pending) = self.pending.take() else { return };
        match started.and_then(|process| self.launch(key, process, pending, registry)) {
            Ok(()) => self.flush(),
            Err(error) => self.fault = Some(format!("cannot be started: {error}")),
        }
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> Input<FromGame> {
        if self.awaits_process() || self.stream_ended {
            return Input::Idle;
        }
        let input = match (self.fault.take(), &mut self.control) {
            (None, Some(control)) => control.read(buffer),
            (fault, _) => Err(fault.unwrap_or_default()),
        };
        let input = input.unwrap_or_else(|fault| {
            if self.ending.is_none() {
                error!(target: "tables", "{}: {} {fault}", self.label, self.recipe.game.program.display());
            }
            Input::End
        });
        if let (Input::Item(message), Some(signs)) = (&input, &mut self.signs) {
            signs.note(message);
        }
        match &input {
            Input::Item(FromGame::Log(text)) => debug!(target: "game", "{} logs: {text}", self.label),
            Input::Item(FromGame::KnowsResume) => self.knows_resume = true,
            Input::Item(FromGame::Unsent(piece)) => self.kept.iter_mut().for_each(|kept| kept.note_unsent(piece)),
            Input::End => (self.stream_ended, self.control) = (true, None),
            _ => {}
        }
        input
    }

    /// The protocol needs a descriptor for each person. Where theirs has broken, `dead_end` stands in.
    pub fn send(&mut self, message: ToGame, channel: Option<Channel>, dead_end: &Channel) {
        // Any other game takes the people who follow for ones who join.
        if matches!(message, ToGame::Replay(_)) && !self.knows_resume {
            return;
        }
        let channel = match &mut self.kept {
            Some(kept) => kept.follow(&message, channel),
            None => channel,
        };
        let channel = message.carries_channel().then(|| channel.unwrap_or_else(|| dead_end.clone()));
        match (&mut self.pending, &mut self.control) {
            (Some(pending), _) => pending.messages.push((message, channel)),
            (_, Some(control)) => control.queue(&message, channel),
            (None, None) => {}
        }
        self.flush();
    }

    pub fn flush(&mut self) {
        if let Some(Err(fault)) = self.control.as_mut().map(Control::flush) {
            self.fault = Some(fault);
        }
    }

    /// Reaps its process, which has exited, and says whether it had one.
    pub fn reap(&mut self, buffer: &mut [u8]) -> bool {
        let Some(status) = self.child.take().map(|mut child| child.reap()) else { return false };
        self.output.take().into_iter().for_each(|output| output.finish(buffer));
        // A descendant may have kept the other end. This way the stream ends all the same.
        self.control.iter().for_each(|control| control.shut_down(Shutdown::Read));
        if self.ending == Some(Ending::Failed) || self.ending.is_none() && !status.success() {
            error!(target: "tables", "{}: {} ended with {status}", self.label, self.recipe.game.program.display());
        } else {
            info!(target: "tables", "{} is reaped ({status})", self.label);
        }
        true
    }

    pub fn end(&mut self, ending: Ending) {
        (self.ending, self.kept) = (Some(ending), None);
        let (label, program) = (&self.label, self.recipe.game.program.display());
        match ending {
            Ending::Failed | Ending::NotReady => error!(target: "tables", "{label}, run by {program}, ends: {ending}"),
            _ => info!(target: "tables", "{label} ends: {ending}"),
        }
        // A jsonl program never sees a LAUNCH.
        let signs = self.signs.as_ref().filter(|_| self.recipe.game.interface == Interface::Control);
        if let Some(hint) = signs.and_then(|signs| signs.hint(ending)) {
            warn!(target: "tables", "{label}: {program} may have misread its LAUNCH; {hint}");
        }
    }

    fn launch(&mut self, key: TableKey, process: Process, pending: Pending, registry: &Registry) -> io::Result<()> {
        let Process { child, control, output, dialect } = process;
        Source::Control(key).watch(registry, &control)?;
        Source::Output(key).watch(registry, &output)?;
        Source::Exit(key).watch(registry, &child)?;
        info!(target: "tables", "{} runs as process {}", self.label, child.id());
        let control = self.control.insert(Control::new(control));
        control.queue(&ToGame::Launch(Launch { dialect, ..pending.launch }), None);
        pending.messages.into_iter().for_each(|(message, channel)| control.queue(&message, channel));
        control.excuse_backlog();
        self.signs = Some(Signs::new(dialect));
        self.child = Some(child);
        self.output = Some(GameOutput::new(output, self.label.clone()));
        Ok(())
    }
}
