//! Threads for password hashes, which take a core for tens of milliseconds each.
//!
//! In a storm of logins, those who are in already must not notice. So all but a few hashes a second
//! get only the time that nobody else wants. Those few keep logins going when games want it all.

use std::num::NonZero;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use crate::pool::Pool;

/// Each hash takes 19 MiB.
const MAX_HUMBLE_THREADS: usize = 4;
/// From the start of one hash at full priority to the next.
const PROMPT_EVERY: Duration = Duration::from_millis(400);

#[derive(Clone)]
pub struct Hashers(Pool<Dispatcher>);

struct Dispatcher {
    prompt_at: Instant,
    humble: Pool<()>,
    /// Holds a token for each humble thread that is free.
    free: Receiver<()>,
    release: Sender<()>,
}

impl Hashers {
    pub fn new() -> io::Result<Self> {
        let threads = (thread::available_parallelism().map_or(1, NonZero::get) - 1).clamp(1, MAX_HUMBLE_THREADS);
        let humble = Pool::with_start("hasher", vec![(); threads], || _ = ggz_sys::server::give_way())?;
        let (release, free) = mpsc::channel();
        (0..threads).for_each(|_| _ = release.send(()));
        Ok(Self(Pool::new("hasher", [Dispatcher { prompt_at: Instant::now(), humble, free, release }])?))
    }

    pub fn run(&self, work: impl FnOnce() + Send + 'static) {
        self.0.run(|dispatcher| {
            let wait = dispatcher.prompt_at.checked_duration_since(Instant::now());
            if wait.is_some_and(|wait| dispatcher.free.recv_timeout(wait).is_ok()) {
                let release = dispatcher.release.clone();
                dispatcher.humble.run(move |()| {
                    work();
                    let _ = release.send(());
                });
            } else {
                dispatcher.prompt_at = Instant::now() + PROMPT_EVERY;
                work();
            }
        });
    }
}
