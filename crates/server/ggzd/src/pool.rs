//! Threads for what could block the loop, and the way back from them.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use mio::Waker;

type Task<State> = Box<dyn FnOnce(&mut State) + Send>;

/// Threads that take tasks in order, each with a state of its own. They end with the last clone.
pub struct Pool<State>(Sender<Task<State>>);

/// Where other threads leave things for the loop.
pub struct Mailbox<T> {
    received: Receiver<T>,
    post: Post<T>,
}

/// The other threads' end of a [`Mailbox`].
pub struct Post<T> {
    sender: Sender<T>,
    waker: Arc<Waker>,
}

impl<State> Clone for Pool<State> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<State: Send + 'static> Pool<State> {
    pub fn new(name: &str, states: impl IntoIterator<Item = State>) -> io::Result<Self> {
        Self::with_start(name, states, || {})
    }

    /// Each thread first calls `start`.
    pub fn with_start(name: &str, states: impl IntoIterator<Item = State>, start: fn()) -> io::Result<Self> {
        let (sender, tasks) = mpsc::channel::<Task<State>>();
        let tasks = Arc::new(Mutex::new(tasks));
        for mut state in states {
            let tasks = Arc::clone(&tasks);
            let next_task = move || tasks.lock().ok()?.recv().ok();
            thread::Builder::new().name(name.into()).spawn(move || {
                start();
                while let Some(task) = next_task() {
                    task(&mut state);
                }
            })?;
        }
        Ok(Self(sender))
    }

    pub fn run(&self, task: impl FnOnce(&mut State) + Send + 'static) {
        // If no thread is left, the task is dropped, and whatever it owns can report that.
        let _ = self.0.send(Box::new(task));
    }
}

impl<T> Mailbox<T> {
    pub fn new(waker: &Arc<Waker>) -> Self {
        let (sender, received) = mpsc::channel();
        Self { received, post: Post { sender, waker: Arc::clone(waker) } }
    }

    pub fn post(&self) -> Post<T> {
        self.post.clone()
    }

    /// An empty one, which gets nothing of what is on its way to this.
    pub fn successor(&self) -> Self {
        Self::new(&self.post.waker)
    }

    pub fn take(&self) -> Option<T> {
        self.received.try_recv().ok()
    }
}

impl<T> Clone for Post<T> {
    fn clone(&self) -> Self {
        Self { sender: self.sender.clone(), waker: Arc::clone(&self.waker) }
    }
}

impl<T> Post<T> {
    pub fn send(&self, item: T) {
        // Both fail only when the loop has ended, and nobody is left to tell.
        if self.sender.send(item).is_ok() {
            let _ = self.waker.wake();
        }
    }
}
