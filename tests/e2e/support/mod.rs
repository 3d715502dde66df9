//! What the tests share. Every wait is for an event, and fails the test after [`PATIENCE`].

mod home;
mod nats;
mod peer;
mod player;
mod proxy;
mod puppet;
mod server;
pub mod site;
mod terminal;

use std::io::{BufRead, BufReader, Read};
use std::os::fd::AsFd;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

pub use home::{Home, Outcome};
pub use nats::Nats;
pub use peer::Peer;
pub use player::Player;
pub use proxy::{Proxy, Told};
pub use puppet::Puppet;
pub use server::{Server, Setup};
pub use terminal::Terminal;

pub const PATIENCE: Duration = Duration::from_secs(30);

/// The lines of a process's output, as they come.
pub struct Lines {
    incoming: Receiver<String>,
    pub seen: Vec<String>,
    taken: usize,
}

impl Lines {
    pub fn new(output: impl Read + Send + 'static) -> Self {
        let (sender, incoming) = mpsc::channel();
        thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { incoming, seen: Vec::new(), taken: 0 }
    }

    /// The first line so far that has `text`.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        self.taken = 0;
        self.expect_next(text)
    }

    /// The first line with `text` after the one that was last expected.
    #[track_caller]
    pub fn expect_next(&mut self, text: &str) -> String {
        loop {
            if let Some(at) = self.seen[self.taken..].iter().position(|line| line.contains(text)) {
                self.taken += at + 1;
                return self.seen[self.taken - 1].clone();
            }
            match self.incoming.recv_timeout(PATIENCE) {
                Ok(line) => self.seen.push(line),
                Err(_) => panic!("no line has {text:?} in:\n{}", self.seen.join("\n")),
            }
        }
    }

    /// All lines, once the process has ended.
    pub fn finish(&mut self) -> String {
        self.seen.extend(std::iter::from_fn(|| self.incoming.recv_timeout(PATIENCE).ok()));
        self.seen.join("\n")
    }
}

#[track_caller]
pub fn wait_readable(fd: impl AsFd) {
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
    let ready = poll(&mut [PollFd::new(fd.as_fd(), PollFlags::POLLIN)], PollTimeout::try_from(PATIENCE).unwrap());
    assert_eq!(ready, Ok(1), "nothing arrived");
}

/// The next message on a channel.
#[track_caller]
pub fn receive<M: ggzmod::wire::Message>(channel: &mut ggzmod::Channel) -> M {
    loop {
        match channel.try_receive().unwrap() {
            Some(message) => return message,
            None => wait_readable(&*channel),
        }
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
