//! Tables' processes: starting them, talking to them, and seeing that they end.

mod channels;
mod control;
mod dialect;
mod game;
mod launcher;
mod output;
mod sandbox;
mod spares;
mod workshop;

use std::io;
use std::net::Shutdown;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_lobby::{Ending, TableStart, Timers};
use ggz_proto::control::{FromGame, ToGame};
use ggz_records::TableKey;
use ggz_sys::server::Child;
use log::warn;
use mio::{Registry, Waker};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use rustc_hash::FxHashMap;

pub use launcher::Launcher;
pub use sandbox::Secrets;
pub use spares::StockId;
pub use workshop::game_folder;

use crate::pool::Mailbox;
use crate::source::Input;
use channels::Channel;
use control::Control;
use game::Game;
use spares::Spares;
use workshop::Process;

/// Before SIGINT, a game that is done may finish its last writes, and any other may act on the
/// last thing that it was told.
const GRACE_WHEN_DONE: Duration = Duration::from_secs(1);
const GRACE: Duration = Duration::from_millis(200);
/// From SIGINT to SIGKILL.
const KILL_AFTER: Duration = Duration::from_secs(3);
/// C games write a message field by field, but in one go.
const HALF_MESSAGE_FOR: Duration = Duration::from_secs(5);

const RELAUNCH_AFTER: Duration = Duration::from_millis(250);
/// Time for the rest of a table's process group to die.
const REAP_STRAYS_AFTER: Duration = Duration::from_secs(1);

pub struct Games {
    registry: Registry,
    launcher: Launcher,
    started: Mailbox<(TableKey, io::Result<Process>)>,
    pub spares: Spares,
    games: FxHashMap<TableKey, Game>,
    deadlines: Timers<(TableKey, Deadline)>,
    reap_strays_at: Option<Instant>,
    /// A socket whose other end is closed.
    dead_end: Channel,
    log_game_names: bool,
    buffer: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Deadline {
    HalfMessage,
    /// While this is set, the game is not read.
    Rest,
    Relaunch,
    /// For a process whose stream has ended, and which another is to replace.
    MakeWay,
    Interrupt,
    Kill,
}

impl Games {
    pub fn new(registry: Registry, launcher: Launcher, waker: &Arc<Waker>, log_game_names: bool) -> io::Result<Self> {
        Ok(Self {
            spares: Spares::new(registry.try_clone()?, launcher.clone(), waker),
            registry,
            launcher,
            started: Mailbox::new(waker),
            games: FxHashMap::default(),
            deadlines: Timers::default(),
            reap_strays_at: None,
            dead_end: Arc::new(UnixStream::pair()?.0.into()),
            log_game_names,
            buffer: vec![0; 8 << 10],
        })
    }

    pub fn start(&mut self, key: TableKey, start: TableStart) {
        let label = if self.log_game_names { format!("{key} ({})", start.game.name.plain()) } else { key.to_string() };
        self.games.insert(key, Game::new(label, start));
        self.order_process(key);
    }

    /// Starts a game again whose stream has ended. Its last process must be gone first, or it could
    /// still take a move from a channel.
    pub fn restart(&mut self, key: TableKey, start: TableStart) {
        let Some(game) = self.games.get_mut(&key) else { return };
        warn!(target: "tables", "{} has crashed, and is started again", game.label);
        game.await_process(start);
        match &game.child {
            // It is most likely exiting, and its last words and status tell why.
            Some(_) => self.deadlines.set((key, Deadline::MakeWay), Instant::now() + GRACE),
            None => self.order_process(key),
        }
    }

    /// Takes over a process from the launcher, and gives its table, which should then be read.
    pub fn adopt_next(&mut self) -> Option<TableKey> {
        let (key, started) = self.started.take()?;
        let game = self.games.get_mut(&key)?;
        let errno = started.as_ref().err().and_then(io::Error::raw_os_error).map(Errno::from_raw);
        // A shortage is no crash, and the match is worth waiting for.
        if game.is_resuming() && matches!(errno, Some(Errno::EMFILE | Errno::ENFILE | Errno::EAGAIN | Errno::ENOMEM)) {
            self.deadlines.set((key, Deadline::Relaunch), Instant::now() + RELAUNCH_AFTER);
            return Some(key);
        }
        game.adopt(key, started, &self.registry);
        if game.ending.is_some() {
            self.deadlines.set((key, Deadline::Interrupt), Instant::now());
        }
        Some(key)
    }

    /// A game's next message. [`Input::End`] comes once for each start.
    pub fn read(&mut self, key: TableKey) -> Input<FromGame> {
        let Some(game) = self.games.get_mut(&key).filter(|_| !self.deadlines.is_set((key, Deadline::Rest))) else {
            return Input::Idle;
        };
        let input = game.read(&mut self.buffer);
        match input {
            Input::Idle if game.control.as_ref().is_some_and(Control::has_half_a_message) => {
                self.deadlines.set_if_unset((key, Deadline::HalfMessage), Instant::now() + HALF_MESSAGE_FOR);
            }
            Input::Item(_) | Input::End => self.deadlines.cancel((key, Deadline::HalfMessage)),
            Input::Idle | Input::Again => {}
        }
        match input {
            // These are none of the lobby's business.
            Input::Item(FromGame::Log(_) | FromGame::KnowsResume | FromGame::Unsent(_)) => return Input::Again,
            Input::Item(_) => game.spend(Instant::now()).into_iter().for_each(|until| self.rest(key, until)),
            Input::End => self.forget_if_finished(key),
            _ => {}
        }
        input
    }

    pub fn rest(&mut self, key: TableKey, until: Instant) {
        self.deadlines.set_if_unset((key, Deadline::Rest), until);
        // The rest of a message may have come meanwhile.
        self.deadlines.cancel((key, Deadline::HalfMessage));
    }

    /// Says whether the game has a fault, for which it should be read.
    pub fn send(&mut self, key: TableKey, message: ToGame, channel: Option<OwnedFd>) -> bool {
        let Some(game) = self.games.get_mut(&key) else { return false };
        game.send(message, channel.map(Arc::new), &self.dead_end);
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
        game.end(ending);
        let grace = if ending == Ending::Done { GRACE_WHEN_DONE } else { GRACE };
        self.deadlines.set((key, Deadline::Interrupt), Instant::now() + grace);
        self.forget_if_finished(key);
    }

    /// Reaps a process that has exited. Its table should then be read, since what it sent counts.
    pub fn reap(&mut self, key: TableKey) {
        let Some(game) = self.games.get_mut(&key) else { return };
        self.deadlines.cancel((key, Deadline::MakeWay));
        self.reap_strays_at.get_or_insert(Instant::now() + REAP_STRAYS_AFTER);
        if game.reap(&mut self.buffer) && game.awaits_process() {
            self.order_process(key);
        }
        self.forget_if_finished(key);
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        [self.deadlines.next(), self.spares.next_deadline(), self.reap_strays_at].into_iter().flatten().min()
    }

    pub fn reap_spares(&mut self, id: StockId) {
        self.spares.reap(id, &mut self.buffer);
    }

    pub fn name_of(&self, key: TableKey) -> &str {
        self.games.get(&key).map_or("", |game| game.recipe.game.name.plain())
    }

    pub fn pid_of(&self, key: TableKey) -> Option<u32> {
        self.games.get(&key)?.child.as_ref().map(Child::id)
    }

    /// Acts on a deadline that has come, and gives its table, which should then be read.
    pub fn expire_next(&mut self, now: Instant) -> Option<TableKey> {
        if self.reap_strays_at.take_if(|at| *at <= now).is_some() {
            self.launcher.reap_strays();
        }
        let (key, deadline) = self.deadlines.pop_due(now)?;
        let game = self.games.get_mut(&key)?;
        match (deadline, &game.child) {
            (Deadline::HalfMessage, _) => {
                game.fault = Some(format!("left a message unfinished for {HALF_MESSAGE_FOR:?}"))
            }
            (Deadline::Interrupt, Some(child)) => {
                child.interrupt();
                game.control.iter().for_each(|control| control.shut_down(Shutdown::Write));
                self.deadlines.set((key, Deadline::Kill), now + KILL_AFTER);
            }
            (Deadline::Kill, Some(child)) => {
                warn!(target: "tables", "{} ignored SIGINT, and is killed", game.label);
                child.kill();
            }
            (Deadline::MakeWay, Some(child)) => child.kill(),
            (Deadline::Relaunch, _) => self.order_process(key),
            (Deadline::Rest, _) | (_, None) => {}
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

    fn order_process(&mut self, key: TableKey) {
        let Some(game) = self.games.get(&key) else { return };
        let (recipe, post) = (game.recipe.clone(), self.started.post());
        match self.spares.take(&recipe) {
            Some(spare) => post.send((key, Ok(spare))),
            None => self.launcher.start(recipe, key, post),
        }
    }

    fn forget_if_finished(&mut self, key: TableKey) {
        if self.games.get(&key).is_some_and(Game::is_finished) {
            self.games.remove(&key);
            for deadline in [
                Deadline::HalfMessage,
                Deadline::Rest,
                Deadline::Relaunch,
                Deadline::MakeWay,
                Deadline::Interrupt,
                Deadline::Kill,
            ] {
                self.deadlines.cancel((key, deadline));
            }
        }
    }
}
