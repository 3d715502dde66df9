//! Threads for password hashes, which take a core for tens of milliseconds each.
//!
//! In a storm of logins, those who are in already must not notice. So all but a few hashes a second
//! get only the time that nobody else wants. Those few keep logins going when games want it all.

use std::num::NonZero;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use log::debug;

use crate::pool::Pool;

/// Each hash takes 19 MiB.
const MAX_BACKGROUND_THREADS: usize = 4;
/// From the start of one hash at full priority to the next.
const FULL_PRIORITY_EVERY: Duration = Duration::from_millis(400);

#[derive(Clone)]
pub struct Hashers(Pool<Dispatcher>);

/// The thread that hands hashes to the background, and does those at full priority itself.
struct Dispatcher {
    next_full_priority: Instant,
    background: Pool<()>,
    /// Holds a token for each background thread that is free.
    free: Receiver<()>,
    release: Sender<()>,
}

impl Hashers {
    pub fn new() -> io::Result<Self> {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let threads = (cores - 1).clamp(1, MAX_BACKGROUND_THREADS);
        let background = Pool::with_start("hasher", vec![(); threads], lower_priority)?;
        let (release, free) = mpsc::channel();
        for _ in 0..threads {
            release.send(()).map_err(io::Error::other)?;
        }
        let dispatcher = Dispatcher { next_full_priority: Instant::now(), background, free, release };
        Ok(Self(Pool::new("hasher", [dispatcher])?))
    }

    pub fn run(&self, work: impl FnOnce() + Send + 'static) {
        self.0.run(|dispatcher| dispatcher.dispatch(work));
    }
}

impl Dispatcher {
    /// Waits for a free background thread, or for the next turn at full priority, whichever is first.
    fn dispatch(&mut self, work: impl FnOnce() + Send + 'static) {
        if let Some(wait) = self.next_full_priority.checked_duration_since(Instant::now())
            && self.free.recv_timeout(wait).is_ok()
        {
            let release = self.release.clone();
            self.background.run(move |()| {
                work();
                // The dispatcher is gone only if the server is stopping.
                let _ = release.send(());
            });
        } else {
            self.next_full_priority = Instant::now() + FULL_PRIORITY_EVERY;
            work();
        }
    }
}

fn lower_priority() {
    if let Err(error) = ggz_sys::server::give_way() {
        debug!("passwords are hashed at full priority: {error}");
    }
}
