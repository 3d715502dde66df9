//! The threads that start processes, which waits for the disk.
//!
//! The kernel kills a game when the thread that started it ends, and so also when ggzd is killed.

use std::io;
use std::path::Path;
use std::sync::Arc;

use ggz_sys::server::{Filter, Keeper, Spawner};

use super::Secrets;
use super::starter::{Process, ProcessSpec, ProcessStarter};
use crate::pool::{Pool, Post};

/// A process inherits its thread's filter of system calls, so there is a thread for each filter.
#[derive(Clone)]
pub struct Launcher {
    confined: Pool<ProcessStarter>,
    networked: Pool<ProcessStarter>,
    unconfined: Pool<ProcessStarter>,
    keeper: Arc<Keeper>,
}

impl Launcher {
    /// Call it early, for the sake of [`Keeper::start`] and [`Spawner::new`].
    pub fn new(data_dir: &Path, secrets: &Secrets) -> io::Result<Self> {
        let keeper = Arc::new(Keeper::start()?);
        let pool = |filter| {
            Pool::new(
                "launcher",
                [ProcessStarter::new(Spawner::new(keeper.clone(), filter)?, data_dir, secrets.clone())?],
            )
        };
        Ok(Self {
            confined: pool(Some(Filter::new(false)?))?,
            networked: pool(Some(Filter::new(true)?))?,
            unconfined: pool(None)?,
            keeper,
        })
    }

    /// Starts a process away from the loop, and posts it with `key`.
    pub fn start<K: Send + 'static>(&self, spec: ProcessSpec, key: K, post: Post<(K, io::Result<Process>)>) {
        let pool = match (spec.game.sandbox.enabled, spec.game.sandbox.network) {
            (true, false) => &self.confined,
            (true, true) => &self.networked,
            (false, _) => &self.unconfined,
        };
        pool.run(move |starter| post.send((key, starter.start(&spec))));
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
}
