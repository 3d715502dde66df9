//! The threads that start processes, which waits for the disk.
//!
//! The kernel kills a game when the thread that started it ends, and so also when ggzd is killed.

use std::io;
use std::sync::{Arc, mpsc};

use ggz_conf::ServerConfig;
use ggz_sys::server::{Filter, Keeper, Spawner};

use super::Secrets;
use super::footing::Footing;
use super::parents::{Delivery, ParentHandle, Parents, Purpose};
use super::starter::{Process, ProcessSpec, ProcessStarter};
use crate::pool::{Pool, Post};

/// A process inherits its thread's filter of system calls, so there is a thread for each filter.
#[derive(Clone)]
pub struct Launcher {
    confined: Pool<ProcessStarter>,
    networked: Pool<ProcessStarter>,
    unconfined: Pool<ProcessStarter>,
    keeper: Arc<Keeper>,
    pub parents: Parents,
}

impl Launcher {
    /// Call it early, for the sake of [`Keeper::start`] and [`Spawner::new`].
    pub fn new(config: &ServerConfig, secrets: &Secrets) -> io::Result<Self> {
        let keeper = Arc::new(Keeper::start()?);
        let pool = |filter| {
            Pool::new(
                "launcher",
                [ProcessStarter::new(Spawner::new(keeper.clone(), filter)?, config, secrets.clone())?],
            )
        };
        Ok(Self {
            confined: pool(Some(Filter::new(false)?))?,
            networked: pool(Some(Filter::new(true)?))?,
            unconfined: pool(None)?,
            keeper,
            parents: Parents::default(),
        })
    }

    /// Forks or starts a process away from the loop, and posts it with `key`.
    pub fn start<K: Send + 'static>(&self, spec: ProcessSpec, key: K, post: Post<(K, io::Result<Process>)>) {
        let Err(deliver) = fork(&self.parents, &spec, Box::new(move |started| post.send((key, started)))) else {
            return;
        };
        let parents = self.parents.clone();
        self.pool_for(&spec).run(move |starter| {
            // After a restart many orders wait here, and the first of them has brought a parent meanwhile.
            if let Err(deliver) = fork(&parents, &spec, deliver) {
                deliver(starter.start(&spec));
            }
        });
    }

    /// As [`start`](Self::start), for a table that sleeps, and that should not notice if its game has been replaced.
    pub fn wake<K: Send + 'static>(
        &self,
        parent: &ParentHandle,
        spec: ProcessSpec,
        key: K,
        post: Post<(K, io::Result<Process>)>,
    ) {
        if let Err(deliver) = parent.order(Purpose::Wake, Box::new(move |started| post.send((key, started)))) {
            self.execute(spec, deliver);
        }
    }

    /// Starts the program itself.
    pub(super) fn execute(&self, spec: ProcessSpec, deliver: Delivery) {
        self.pool_for(&spec).run(move |starter| deliver(starter.start(&spec)));
    }

    /// Starts the program as a parent, and waits for that.
    pub(super) fn execute_parent(&self, spec: ProcessSpec) -> io::Result<(Process, Footing)> {
        let (sender, started) = mpsc::channel();
        // The receiver waits below.
        self.pool_for(&spec).run(move |starter| drop(sender.send(starter.start_parent(&spec))));
        started.recv().map_err(io::Error::other)?
    }

    /// Reaps the descendants that dead games have left to this process.
    pub fn reap_strays(&self) {
        let keeper = Arc::clone(&self.keeper);
        self.unconfined.run(move |_| keeper.reap_strays());
    }

    /// Drops processes away from the loop, since that waits for them to die.
    pub fn discard(&self, processes: impl Send + 'static) {
        self.unconfined.run(move |_| drop(processes));
    }

    fn pool_for(&self, spec: &ProcessSpec) -> &Pool<ProcessStarter> {
        match (spec.game.sandbox.enabled, spec.game.sandbox.network) {
            (true, false) => &self.confined,
            (true, true) => &self.networked,
            (false, _) => &self.unconfined,
        }
    }
}

/// Gives the delivery back if there is no parent.
fn fork(parents: &Parents, spec: &ProcessSpec, deliver: Delivery) -> Result<(), Delivery> {
    match parents.find(spec) {
        Some(parent) => parent.order(Purpose::Launch, deliver),
        None => Err(deliver),
    }
}
