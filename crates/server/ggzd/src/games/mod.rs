//! Tables' processes: starting them, talking to them, and seeing that they end.

mod commits;
mod committer;
mod control;
mod dialect;
mod durability;
mod environment;
mod footing;
mod game;
mod launcher;
mod output;
mod parents;
mod refusals;
mod sandbox;
mod savegames;
mod short_names;
mod sleeper;
mod spares;
mod starter;

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_conf::{Catalog, GameDescription};
use ggz_lobby::{Ending, TableStart, Timers};
use ggz_proto::control::{FromGame, Sleep, ToGame};
use ggz_records::TableKey;
use ggz_sys::server::Child;
use log::warn;
use mio::event::Event;
use mio::{Registry, Waker};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use rustc_hash::FxHashMap;

pub use commits::Commits;
pub use committer::WorkingCopy;
pub use launcher::Launcher;
pub use sandbox::Secrets;
pub use savegames::{MatchFiles, frames_that_count};
pub use spares::SpareGroupId;
pub use starter::game_folder;

use crate::pool::Mailbox;
use crate::source::Input;
use durability::SharedSocket;
use game::Game;
use spares::Spares;
use starter::Process;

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

/// Each dormant table gets a process in its turn, to learn when its time runs out. This is the pace.
const DORMANT_WOKEN_EVERY: Duration = Duration::from_millis(10);
/// The players of other tables come back first.
const FIRST_DORMANT_AFTER: Duration = Duration::from_secs(5);
/// No game can keep the server busy by asking to be woken at once.
const SHORTEST_SLEEP: Duration = Duration::from_millis(100);

pub struct Games {
    registry: Registry,
    launcher: Launcher,
    started: Mailbox<(TableKey, io::Result<Process>)>,
    pub spares: Spares,
    /// Present at a node of a cluster.
    pub commits: Option<Commits>,
    games: FxHashMap<TableKey, Box<Game>>,
    /// Those that were sent something in this turn of the loop.
    unflushed: Vec<TableKey>,
    last_dormant_at: Instant,
    deadlines: Timers<(TableKey, Deadline)>,
    reap_strays_at: Option<Instant>,
    /// A socket whose other end is closed.
    dead_end: SharedSocket,
    log_game_names: bool,
    buffer: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Deadline {
    /// For the rest of a message whose start has come.
    HalfMessage,
    /// While this is set, the game is not read.
    Rest,
    /// The next try at a process, for want of descriptors or memory.
    Relaunch,
    /// For a process whose stream has ended, and which another is to replace.
    MakeWay,
    /// The two steps in which the process of a table that has ended is stopped.
    Interrupt,
    Kill,
    /// For a table that is asleep.
    Wake,
    /// The next try at a commit that has failed.
    Recommit,
}

impl Deadline {
    const ALL: [Self; 8] = [
        Self::HalfMessage,
        Self::Rest,
        Self::Relaunch,
        Self::MakeWay,
        Self::Interrupt,
        Self::Kill,
        Self::Wake,
        Self::Recommit,
    ];
}

impl Games {
    pub fn new(registry: Registry, launcher: Launcher, waker: &Arc<Waker>, log_game_names: bool) -> io::Result<Self> {
        Ok(Self {
            spares: Spares::new(registry.try_clone()?, launcher.clone(), waker),
            commits: None,
            registry,
            launcher,
            started: Mailbox::new(waker),
            games: FxHashMap::default(),
            unflushed: Vec::new(),
            last_dormant_at: Instant::now(),
            deadlines: Timers::default(),
            reap_strays_at: None,
            dead_end: Arc::new(UnixStream::pair()?.0.into()),
            log_game_names,
            buffer: vec![0; 8 << 10],
        })
    }

    /// New tables get their programs as they are now.
    pub fn follow(&mut self, catalog: &Catalog) {
        self.launcher.parents.retire_all();
        self.spares.follow(catalog);
    }

    pub fn start(&mut self, key: TableKey, start: TableStart) {
        self.add(key, start);
        self.wake(key);
    }

    /// Takes a table whose game is started only when it is needed.
    pub fn start_dormant(&mut self, key: TableKey, start: TableStart) {
        self.add(key, start);
        self.last_dormant_at = self.last_dormant_at.max(Instant::now() + FIRST_DORMANT_AFTER) + DORMANT_WOKEN_EVERY;
        self.deadlines.set((key, Deadline::Wake), self.last_dormant_at);
    }

    /// Starts a game again whose stream has ended.
    pub fn restart(&mut self, key: TableKey, start: TableStart) {
        let Some(game) = self.games.get_mut(&key) else { return };
        warn!(target: "tables", "{} has crashed, and is started again", game.label);
        game.restart(start);
        self.replace_process(key);
    }

    /// Gives a table a process, if it is asleep.
    pub fn wake(&mut self, key: TableKey) {
        if self.games.get_mut(&key).is_some_and(|game| game.wake(&self.registry)) {
            self.deadlines.cancel((key, Deadline::Wake));
            self.replace_process(key);
        }
    }

    /// Takes over a process from the launcher, and gives its table, which should then be read.
    pub fn adopt_next(&mut self) -> Option<TableKey> {
        let (key, started) = self.started.take()?;
        let game = self.games.get_mut(&key)?;
        // A shortage is no crash, and the match is worth waiting for.
        if game.is_resuming() && started.as_ref().is_err_and(ggz_sys::server::is_shortage) {
            self.deadlines.set((key, Deadline::Relaunch), Instant::now() + RELAUNCH_AFTER);
            return Some(key);
        }
        game.adopt(key, started, &self.registry);
        if game.table_has_ended() {
            self.deadlines.set((key, Deadline::Interrupt), Instant::now());
        }
        Some(key)
    }

    /// A game's next message for the lobby. [`Input::End`] comes once for each start.
    pub fn read(&mut self, key: TableKey) -> Input<FromGame> {
        let Some(game) = self.games.get_mut(&key) else { return Input::Idle };
        if self.deadlines.is_set((key, Deadline::Rest)) {
            return Input::Idle;
        }
        match game.read(&mut self.buffer) {
            Input::Item(message) => {
                self.deadlines.cancel((key, Deadline::HalfMessage));
                let rest_until = if is_counted(&message) { game.count_message(Instant::now()) } else { None };
                if let Some(until) = rest_until {
                    self.rest(key, until);
                }
                self.unless_ours(key, message).map_or(Input::Again, Input::Item)
            }
            Input::End => {
                self.deadlines.cancel((key, Deadline::HalfMessage));
                self.forget_if_finished(key);
                Input::End
            }
            Input::Idle => {
                if game.has_half_a_message() {
                    self.deadlines.set_if_unset((key, Deadline::HalfMessage), Instant::now() + HALF_MESSAGE_FOR);
                }
                Input::Idle
            }
            Input::Again => Input::Again,
        }
    }

    /// Has a game not be read for a while.
    pub fn rest(&mut self, key: TableKey, until: Instant) {
        self.deadlines.set_if_unset((key, Deadline::Rest), until);
        // The rest of a message may have come meanwhile.
        self.deadlines.cancel((key, Deadline::HalfMessage));
    }

    pub fn send(&mut self, key: TableKey, message: ToGame, channel: Option<OwnedFd>) {
        self.wake(key);
        let Some(game) = self.games.get_mut(&key) else { return };
        game.send(message, channel.map(Arc::new), &self.dead_end);
        if self.unflushed.last() != Some(&key) {
            self.unflushed.push(key);
        }
    }

    /// Writes what was sent in this turn, and gives the games that have a fault, for which they should be read.
    pub fn flush_all(&mut self) -> Vec<TableKey> {
        let mut keys = std::mem::take(&mut self.unflushed);
        keys.retain(|key| {
            self.games.get_mut(key).is_some_and(|game| {
                game.flush(&self.registry);
                game.has_failed()
            })
        });
        keys
    }

    pub fn note_event(&mut self, key: TableKey, event: &Event) {
        if let Some(game) = self.games.get_mut(&key) {
            game.note_event(event);
            if event.is_writable() {
                game.flush(&self.registry);
            }
        }
    }

    pub fn read_output(&mut self, key: TableKey) -> Input<()> {
        self.games.get_mut(&key).map_or(Input::Idle, |game| game.read_output(&mut self.buffer))
    }

    /// The table should then be read, since one that was asleep has no process whose end would tell.
    pub fn stop(&mut self, key: TableKey, ending: Ending) {
        let Some(game) = self.games.get_mut(&key) else { return };
        game.end(ending, &self.registry);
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

    pub fn reap_spares(&mut self, id: SpareGroupId) {
        self.spares.reap(id, &mut self.buffer);
    }

    pub fn name_of(&self, key: TableKey) -> &str {
        self.games.get(&key).map_or("", |game| game.spec.game.name.plain())
    }

    pub fn description_of(&self, key: TableKey) -> Option<Arc<GameDescription>> {
        Some(Arc::clone(&self.games.get(&key)?.spec.game))
    }

    pub fn count(&self) -> usize {
        self.games.len()
    }

    pub fn sleeping_count(&self) -> usize {
        self.games.values().filter(|game| game.is_asleep()).count()
    }

    pub fn pids(&self) -> FxHashMap<TableKey, u32> {
        self.games.iter().filter_map(|(&key, game)| Some((key, game.child()?.id()))).collect()
    }

    /// Acts on a deadline that has come, and gives its table, which should then be read.
    pub fn expire_next(&mut self, now: Instant) -> Option<TableKey> {
        if self.reap_strays_at.take_if(|at| *at <= now).is_some() {
            self.launcher.reap_strays();
        }
        let (key, deadline) = self.deadlines.pop_due(now)?;
        let game = self.games.get_mut(&key)?;
        match deadline {
            Deadline::HalfMessage => game.fail(format!("left a message unfinished for {HALF_MESSAGE_FOR:?}")),
            Deadline::Rest => {}
            Deadline::Wake => self.wake(key),
            Deadline::Relaunch => self.order_process(key),
            Deadline::Recommit => self.commit_again(key),
            Deadline::Interrupt => {
                if game.interrupt() {
                    self.deadlines.set((key, Deadline::Kill), now + KILL_AFTER);
                }
            }
            Deadline::MakeWay | Deadline::Kill => {
                if let Some(child) = game.child() {
                    if deadline == Deadline::Kill {
                        warn!(target: "tables", "{} ignored SIGINT, and is killed", game.label);
                    }
                    child.kill();
                }
            }
        }
        Some(key)
    }

    /// Kills every game and forgets it, as a node's term ends.
    pub fn abandon_all(&mut self) {
        let children: Vec<Child> = self.games.drain().filter_map(|(_, game)| game.abandon(&self.registry)).collect();
        let successor = self.started.successor();
        self.launcher.discard((children, std::mem::replace(&mut self.started, successor)));
        self.unflushed.clear();
        self.deadlines = Timers::default();
        self.last_dormant_at = Instant::now();
        self.reap_strays_at = Some(Instant::now() + REAP_STRAYS_AFTER);
        if let Some(commits) = &mut self.commits {
            commits.forget_all();
        }
    }

    /// Interrupts every game and gives them a moment together, before it kills those that are left.
    pub fn stop_all(&mut self) {
        let children: Vec<&Child> = self.games.values().filter_map(|game| game.child()).collect();
        for child in &children {
            child.interrupt();
        }
        let deadline = Instant::now() + GRACE;
        for child in &children {
            let patience = PollTimeout::try_from(deadline.saturating_duration_since(Instant::now()));
            // However the wait ends, the next step is the same.
            let _ = poll(&mut [PollFd::new(child.as_fd(), PollFlags::POLLIN)], patience.unwrap_or(PollTimeout::ZERO));
        }
        for child in &children {
            child.kill();
        }
        if let Some(commits) = self.commits.take() {
            commits.finish();
        }
    }

    fn add(&mut self, key: TableKey, start: TableStart) {
        let label = if self.log_game_names { format!("{key} ({})", start.game.name.plain()) } else { key.to_string() };
        if let (Some(commits), Some(savegame)) = (&mut self.commits, &start.savegame) {
            commits.add_restored(key, &start.game.folder_name(), savegame);
        }
        self.games.insert(key, Game::new(label, start).into());
    }

    /// Gives a message back if it is for the lobby. [`Game`] has noted those for the log and for its recovery.
    fn unless_ours(&mut self, key: TableKey, message: FromGame) -> Option<FromGame> {
        match message {
            FromGame::Log(_) | FromGame::KnowsResume | FromGame::Unsent(_) => {}
            FromGame::Sleep(offer) => self.fall_asleep(key, offer),
            FromGame::Commit(savegame) => return self.commit(key, savegame),
            FromGame::CanFork => {
                let game = self.games.get_mut(&key).filter(|game| game.spec.game.fork)?;
                game.parent = self.launcher.parents.provide(&game.spec, &self.launcher);
            }
            other => return Some(other),
        }
        None
    }

    fn fall_asleep(&mut self, key: TableKey, offer: Sleep) {
        let wake_after = offer.wake_after;
        let Some(watched) = self.games.get_mut(&key).and_then(|game| game.fall_asleep(key, offer, &self.registry))
        else {
            return;
        };
        let now = Instant::now();
        self.deadlines.set((key, Deadline::MakeWay), now + KILL_AFTER);
        // A table whose channels cannot be watched would never hear of a move.
        if let Some(after) = if watched.is_ok() { wake_after } else { Some(Duration::ZERO) } {
            self.deadlines.set((key, Deadline::Wake), now + after.max(SHORTEST_SLEEP));
        }
    }

    /// A table's last process must be gone before its next starts, or it could still take a move from a channel.
    fn replace_process(&mut self, key: TableKey) {
        if let Some(commits) = &mut self.commits {
            commits.withhold_answer(key);
        }
        if self.games.get(&key).is_some_and(|game| game.child().is_some()) {
            // It is most likely exiting, and its last words and status tell why.
            self.deadlines.set((key, Deadline::MakeWay), Instant::now() + GRACE);
        } else {
            self.order_process(key);
        }
    }

    /// Has a process come through [`Self::adopt_next`]: from the table's own parent, a spare one, or a new one.
    fn order_process(&mut self, key: TableKey) {
        let Some(game) = self.games.get(&key) else { return };
        if self.commits.as_mut().is_some_and(|commits| commits.fetch_first(key)) {
            return;
        }
        if let Some(parent) = &game.parent {
            self.launcher.wake(parent, game.spec.clone(), key, self.started.post());
        } else if let Some(spare) = self.spares.take(&game.spec) {
            self.started.post().send((key, Ok(spare)));
        } else {
            self.launcher.start(game.spec.clone(), key, self.started.post());
        }
    }

    fn forget_if_finished(&mut self, key: TableKey) {
        if self.games.get(&key).is_some_and(|game| game.is_finished()) {
            self.games.remove(&key);
            if let Some(commits) = &mut self.commits {
                commits.forget(key);
            }
            for deadline in Deadline::ALL {
                self.deadlines.cancel((key, deadline));
            }
        }
    }
}

/// The others make no news for a room, and no work for the store that the game does not wait for.
fn is_counted(message: &FromGame) -> bool {
    !matches!(message, FromGame::Log(_) | FromGame::KnowsResume | FromGame::Unsent(_) | FromGame::Commit(_))
}
