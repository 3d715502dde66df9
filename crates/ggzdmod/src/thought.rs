//! Work that takes a while, such as a bot's search, done without holding up the table.

use std::any::Any;
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::{fmt, panic, thread};

use nix::sys::epoll::{Epoll, EpollEvent, EpollFlags};
use nix::sys::eventfd::{EfdFlags, EventFd};

use crate::Table;

/// What [`Table::think`] came up with.
#[derive(Debug)]
pub struct Thought(pub(crate) Box<dyn Any + Send>);

impl Thought {
    /// The value, if it is of this type.
    pub fn take<T: Any>(self) -> Option<T> {
        self.0.downcast().ok().map(|value| *value)
    }
}

#[derive(Default)]
pub(crate) struct Thinking {
    /// Counts the times that thinking began or stopped. A thought of an earlier round is dropped.
    pub round: u64,
    pub to_start: Option<Box<dyn FnOnce() -> Thought + Send>>,
}

impl fmt::Debug for Thinking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "round {}", self.round)
    }
}

/// Thinking.
impl Table {
    /// Runs `work` on another thread, and gives its value to [`on_thought`](crate::Game::on_thought).
    /// The table goes on meanwhile. The value of any earlier work is now dropped.
    pub fn think<T: Any + Send>(&mut self, work: impl FnOnce() -> T + Send + 'static) {
        self.stop_thinking();
        self.thinking.to_start = Some(Box::new(|| Thought(Box::new(work()))));
    }

    /// Drops the value of any work that is under way.
    pub fn stop_thinking(&mut self) {
        self.thinking = Thinking { round: self.thinking.round + 1, to_start: None };
    }
}

/// Runs one piece of work at a time, so that players who come and go cannot pile up threads.
#[derive(Debug)]
pub(crate) struct Thinker {
    finished: Arc<EventFd>,
    running: Option<(u64, Receiver<thread::Result<Thought>>)>,
}

impl Thinker {
    /// `epoll` reports `id` when some work has finished.
    pub fn new(epoll: &Epoll, id: u64) -> io::Result<Self> {
        let finished = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?;
        epoll.add(&finished, EpollEvent::new(EpollFlags::EPOLLIN, id))?;
        Ok(Self { finished: Arc::new(finished), running: None })
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// # Panics
    ///
    /// If the system has no thread to spare, as the game would otherwise wait for ever.
    pub fn start(&mut self, thinking: &mut Thinking) {
        if self.running.is_some() {
            return;
        }
        let Some(work) = thinking.to_start.take() else { return };
        let (sender, receiver) = mpsc::channel();
        let finished = Arc::clone(&self.finished);
        thread::spawn(move || {
            // Nobody listens if the table has ended meanwhile.
            let _ = sender.send(panic::catch_unwind(panic::AssertUnwindSafe(work)));
            finished.write(1)
        });
        self.running = Some((thinking.round, receiver));
    }

    /// The thought, if it is still wanted. A panic in the work is a panic of the game.
    pub fn collect(&mut self, thinking: &Thinking) -> Option<Thought> {
        self.finished.read().ok()?;
        let (round, receiver) = self.running.take()?;
        let thought = receiver.recv().ok()?.unwrap_or_else(|payload| panic::resume_unwind(payload));
        (round == thinking.round).then_some(thought)
    }
}
