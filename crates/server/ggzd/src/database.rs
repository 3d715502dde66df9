//! The threads that have the database open, and how it has been doing.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use ggz_store::{Error, LOCK_WAIT, PostgresError, Store};
use log::{error, warn};

use crate::pool::Pool;

/// A database server that has been silent for this long is taken to be away.
const ANSWER_WITHIN: Duration = Duration::from_secs(5);

/// One connection to the database, on a thread of its own.
#[derive(Clone)]
pub struct Database {
    /// Its state is none once the connection is closed.
    thread: Pool<Option<Store>>,
    health: Arc<Health>,
}

#[derive(Default)]
pub struct Health {
    errors: AtomicU64,
    /// From an error until a trial write has succeeded.
    is_failing: AtomicBool,
    /// Only a restore ends that.
    is_damaged: AtomicBool,
}

impl Health {
    pub fn errors(&self) -> u64 {
        self.errors.load(Ordering::Relaxed)
    }

    pub fn is_failing(&self) -> bool {
        self.is_failing.load(Ordering::Relaxed)
    }

    /// What is wrong, if anything is.
    pub fn complaint(&self) -> Option<&'static str> {
        if self.is_damaged.load(Ordering::Relaxed) {
            Some("the database is damaged")
        } else {
            self.is_failing().then_some("the database is failing")
        }
    }

    /// Logs and counts an error of a connection whose failing says nothing of the lobby's own.
    pub fn check_alone<T>(&self, purpose: &str, result: ggz_store::Result<T>) -> Option<T> {
        if let Err(error) = &result {
            self.errors.fetch_add(1, Ordering::Relaxed);
            error!("cannot {purpose}: {error}");
        }
        result.ok()
    }

    /// Logs and counts an error.
    pub fn check<T>(&self, purpose: &str, result: ggz_store::Result<T>) -> Option<T> {
        if let Err(error) = &result {
            self.errors.fetch_add(1, Ordering::Relaxed);
            self.is_failing.store(true, Ordering::Relaxed);
            self.is_damaged.fetch_or(error.is_damage(), Ordering::Relaxed);
            // Last, so that whoever has read this finds it in the health check too.
            error!("cannot {purpose}: {error}");
        }
        result.ok()
    }
}

impl Database {
    pub fn new(name: &str, store: Store, health: &Arc<Health>) -> io::Result<Self> {
        store.give_up_after(ANSWER_WITHIN);
        Ok(Self { thread: Pool::new(name, [Some(store)])?, health: Arc::clone(health) })
    }

    /// Runs `task` in its turn, or drops it if the database is closed by then.
    pub fn run(&self, task: impl FnOnce(&mut Store, &Health) + Send + 'static) {
        // From now, and not from its turn: under another program's lock the waits would otherwise add up.
        let deadline = Instant::now() + LOCK_WAIT;
        let health = Arc::clone(&self.health);
        self.thread.run(move |store| {
            let Some(store) = store else { return };
            // A moment is left in any case, for a lock that ggzctl has just then.
            let patience = deadline.saturating_duration_since(Instant::now()).max(Duration::from_millis(20));
            health.check("set the wait for locks", store.wait_for_locks(patience));
            task(store, &health);
        });
    }

    /// Sees whether the database still answers or, if it has failed, whether writing works again. Nothing else
    /// may be written for a long time, as when a load balancer has been sending players elsewhere.
    pub fn probe(&self) {
        self.run(|store, health| {
            if !health.is_failing() {
                health.check("reach the database", store.ping());
                return;
            }
            let wrote = store.wait_for_locks(Duration::ZERO).and_then(|()| store.try_writing());
            match wrote {
                Ok(()) => {
                    health.is_failing.store(false, Ordering::Relaxed);
                    warn!("the database takes writes again");
                }
                // Only the operator can end this, so it is worth repeating.
                Err(error @ Error::Postgres(PostgresError::Superseded | PostgresError::Claimed)) => {
                    error!("cannot use the database: {error}");
                }
                Err(_) => {}
            }
        });
    }

    /// Closes the connection after all that is queued, and says whether that was done in time.
    pub fn close(&self, within: Duration) -> bool {
        let (closed, news) = mpsc::channel();
        self.thread.run(move |store| {
            *store = None;
            // Nobody listens if the wait below has run out.
            let _ = closed.send(());
        });
        news.recv_timeout(within).is_ok()
    }
}
