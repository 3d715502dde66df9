//! Processes that are started before any table needs them.

use std::collections::VecDeque;
use std::io;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_conf::Catalog;
use ggz_lobby::Timers;
use log::{info, warn};
use mio::{Registry, Waker};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use rustc_hash::FxHashMap;

use super::Launcher;
use super::output::GameOutput;
use super::starter::{Process, ProcessSpec};
use crate::pool::Mailbox;
use crate::source::{Source, unwatch};

/// The launch that took a spare should not have to share the processor with its replacement.
const REPLACE_AFTER: Duration = Duration::from_millis(5);
/// The wait after a spare has died, which doubles while they keep dying.
const FIRST_RETRY: Duration = Duration::from_millis(100);
const LAST_RETRY: Duration = Duration::from_secs(60);

/// Names the spares of one game with one room's arguments. A reload makes new ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SpareGroupId(pub u64);

pub struct Spares {
    registry: Registry,
    launcher: Launcher,
    started: Mailbox<(SpareGroupId, io::Result<Process>)>,
    groups: FxHashMap<SpareGroupId, SpareGroup>,
    refills: Timers<SpareGroupId>,
    last_id: u64,
}

struct SpareGroup {
    spec: ProcessSpec,
    /// The oldest first, since it is the most likely to have finished starting.
    ready: VecDeque<Process>,
    /// One at a time, so that a launch never waits behind many.
    is_ordering: bool,
    retry_after: Duration,
}

impl Spares {
    pub fn new(registry: Registry, launcher: Launcher, waker: &Arc<Waker>) -> Self {
        Self {
            registry,
            launcher,
            started: Mailbox::new(waker),
            groups: FxHashMap::default(),
            refills: Timers::default(),
            last_id: 0,
        }
    }

    /// Replaces all spares with those that `catalog` asks for.
    pub fn follow(&mut self, catalog: &Catalog) {
        self.launcher.discard(std::mem::take(&mut self.groups));
        for room in &catalog.rooms {
            let game = catalog.games.iter().find(|game| Some(game.name.plain()) == room.game.as_deref());
            let Some(game) = game.filter(|game| game.spares > 0) else { continue };
            let spec = ProcessSpec { game: Arc::new(game.clone()), arguments: room.arguments.clone() };
            if self.groups.values().all(|group| group.spec != spec) {
                self.last_id += 1;
                let group = SpareGroup { spec, ready: VecDeque::new(), is_ordering: false, retry_after: FIRST_RETRY };
                self.groups.insert(SpareGroupId(self.last_id), group);
                self.refill(SpareGroupId(self.last_id));
            }
        }
    }

    pub fn take(&mut self, spec: &ProcessSpec) -> Option<Process> {
        let (&id, group) = self.groups.iter_mut().find(|(_, group)| group.spec == *spec)?;
        let oldest_alive = group.ready.iter().position(|process| !has_exited(process))?;
        let process = group.ready.remove(oldest_alive)?;
        group.retry_after = FIRST_RETRY;
        self.refills.set_if_unset(id, Instant::now() + REPLACE_AFTER);
        unwatch(&self.registry, &process.child).ok()?;
        Some(process)
    }

    /// Takes over a process from the launcher, and says whether there was one.
    pub fn adopt_next(&mut self) -> bool {
        let Some((id, started)) = self.started.take() else { return false };
        let Some(group) = self.groups.get_mut(&id) else {
            // A reload has replaced its group.
            self.launcher.discard(started);
            return true;
        };
        group.is_ordering = false;
        match started.and_then(|process| Source::Spares(id).watch(&self.registry, &process.child).map(|()| process)) {
            Ok(process) => {
                info!(target: "tables", "{} waits as process {}", group.label(), process.child.id());
                group.ready.push_back(process);
                self.refill(id);
            }
            Err(error) => {
                warn!(target: "tables", "{} cannot be started: {error}", group.label());
                self.refills.set(id, group.back_off());
            }
        }
        true
    }

    pub fn reap(&mut self, id: SpareGroupId, buffer: &mut [u8]) {
        let Some(group) = self.groups.get_mut(&id) else { return };
        while let Some(mut dead) = group.ready.iter().position(has_exited).and_then(|at| group.ready.remove(at)) {
            let status = dead.child.reap();
            GameOutput::new(dead.output, group.label(), group.spec.game.sandbox.enabled).finish(buffer);
            warn!(target: "tables", "{} ended with {status}", group.label());
            self.refills.set(id, group.back_off());
        }
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.refills.next()
    }

    pub fn expire(&mut self, now: Instant) {
        while let Some(id) = self.refills.pop_due(now) {
            self.refill(id);
        }
    }

    fn refill(&mut self, id: SpareGroupId) {
        let Some(group) = self.groups.get_mut(&id) else { return };
        if group.is_ordering || group.ready.len() >= group.spec.game.spares || self.refills.is_set(id) {
            return;
        }
        group.is_ordering = true;
        self.launcher.start(group.spec.clone(), id, self.started.post());
    }
}

impl SpareGroup {
    fn label(&self) -> String {
        format!("a spare for {}", self.spec.game.name.plain())
    }

    /// Gives the time of the next try, and makes the one after it later.
    fn back_off(&mut self) -> Instant {
        let wait = self.retry_after;
        self.retry_after = LAST_RETRY.min(2 * wait);
        Instant::now() + wait
    }
}

fn has_exited(process: &Process) -> bool {
    poll(&mut [PollFd::new(process.child.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO) == Ok(1)
}
