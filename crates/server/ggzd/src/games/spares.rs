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
use super::workshop::{Process, Recipe};
use crate::pool::Mailbox;
use crate::source::{Source, unwatch};

/// The launch that took a spare should not have to share the processor with its replacement.
const REPLACE_AFTER: Duration = Duration::from_millis(5);
/// The wait after a spare has died, which doubles while they keep dying.
const FIRST_RETRY: Duration = Duration::from_millis(100);
const LAST_RETRY: Duration = Duration::from_secs(60);

/// Names the spares of one recipe. A reload makes new ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StockId(pub u64);

pub struct Spares {
    registry: Registry,
    launcher: Launcher,
    started: Mailbox<(StockId, io::Result<Process>)>,
    stocks: FxHashMap<StockId, Stock>,
    refills: Timers<StockId>,
    last_id: u64,
}

struct Stock {
    recipe: Recipe,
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
            stocks: FxHashMap::default(),
            refills: Timers::default(),
            last_id: 0,
        }
    }

    /// Replaces all spares with those that `catalog` asks for.
    pub fn follow(&mut self, catalog: &Catalog) {
        self.launcher.discard(std::mem::take(&mut self.stocks));
        for room in &catalog.rooms {
            let game = catalog.games.iter().find(|game| Some(game.name.plain()) == room.game.as_deref());
            let Some(game) = game.filter(|game| game.spares > 0) else { continue };
            let recipe = Recipe { game: Arc::new(game.clone()), arguments: room.arguments.clone() };
            if self.stocks.values().all(|stock| stock.recipe != recipe) {
                self.last_id += 1;
                let stock = Stock { recipe, ready: VecDeque::new(), is_ordering: false, retry_after: FIRST_RETRY };
                self.stocks.insert(StockId(self.last_id), stock);
                self.refill(StockId(self.last_id));
            }
        }
    }

    pub fn take(&mut self, recipe: &Recipe) -> Option<Process> {
        let (&id, stock) = self.stocks.iter_mut().find(|(_, stock)| stock.recipe == *recipe)?;
        let process = stock.ready.remove(stock.ready.iter().position(|process| !has_exited(process))?)?;
        stock.retry_after = FIRST_RETRY;
        self.refills.set_if_unset(id, Instant::now() + REPLACE_AFTER);
        unwatch(&self.registry, &process.child).ok().map(|()| process)
    }

    /// Takes over a process from the launcher, if there is one.
    pub fn adopt_next(&mut self) -> Option<()> {
        let (id, started) = self.started.take()?;
        let Some(stock) = self.stocks.get_mut(&id) else {
            self.launcher.discard(started);
            return Some(());
        };
        stock.is_ordering = false;
        match started.and_then(|process| Source::Spares(id).watch(&self.registry, &process.child).map(|()| process)) {
            Ok(process) => {
                info!(target: "tables", "{} waits as process {}", stock.label(), process.child.id());
                stock.ready.push_back(process);
                self.refill(id);
            }
            Err(error) => {
                warn!(target: "tables", "{} cannot be started: {error}", stock.label());
                self.refills.set(id, stock.back_off());
            }
        }
        Some(())
    }

    pub fn reap(&mut self, id: StockId, buffer: &mut [u8]) {
        let Some(stock) = self.stocks.get_mut(&id) else { return };
        while let Some(mut dead) = stock.ready.iter().position(has_exited).and_then(|at| stock.ready.remove(at)) {
            let status = dead.child.reap();
            GameOutput::new(dead.output, stock.label()).finish(buffer);
            warn!(target: "tables", "{} ended with {status}", stock.label());
            self.refills.set(id, stock.back_off());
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

    fn refill(&mut self, id: StockId) {
        let stock =
            self.stocks.get_mut(&id).filter(|stock| !stock.is_ordering && stock.ready.len() < stock.recipe.game.spares);
        let Some(stock) = stock.filter(|_| !self.refills.is_set(id)) else { return };
        stock.is_ordering = true;
        self.launcher.start(stock.recipe.clone(), id, self.started.post());
    }
}

impl Stock {
    fn label(&self) -> String {
        format!("a spare for {}", self.recipe.game.name.plain())
    }

    fn back_off(&mut self) -> Instant {
        let wait = self.retry_after;
        self.retry_after = LAST_RETRY.min(2 * wait);
        Instant::now() + wait
    }
}

fn has_exited(process: &Process) -> bool {
    poll(&mut [PollFd::new(process.child.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO) == Ok(1)
}
