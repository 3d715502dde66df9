//! A game client's process and control socket. Nothing that it does can block the core client for long.

use std::io;
use std::net::Shutdown;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use ggz_proto::ggzmod::{LEAVING_COST_VARIABLE, StatsShape, ToCore, ToGame};
use ggz_proto::wire::Inbox;
use ggz_sys::Outbox;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::Module;

/// How long a game gets to exit by itself, and then after SIGINT.
const EXIT_WITHIN: Duration = Duration::from_millis(500);
const KILL_AFTER: Duration = Duration::from_secs(2);

/// A password can be in either, and is none of a game's business.
const SECRET_VARIABLES: [&str; 2] = ["GGZ_PASSWORD", "GGZ_SERVER"];

const MAX_QUEUED_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub struct GameProcess {
    child: Child,
    control: UnixStream,
    inbox: Inbox,
    outbox: Outbox,
    /// The shape that STATS must have, after what has been sent.
    pub shape: StatsShape,
}

pub enum Heard {
    Message(ToCore),
    Nothing,
    End,
}

impl GameProcess {
    pub fn start(module: &Module, game: &str) -> Result<Self, String> {
        let words = module.command();
        let named = words.first().map_or("", String::as_str);
        let program = module.program().ok_or_else(|| format!("cannot be started: there is no program {named}"))?;
        let started = UnixStream::pair().and_then(|(control, its_control)| {
            let mut command = Command::new(&program);
            let fd = ggz_sys::pass_socket(&mut command, its_control);
            command.args(&words[1..]).envs([("GGZMODE", "true"), ("GGZPORT", "-1"), ("GGZSOCKET", &fd.to_string())]);
            command.env("GGZGAME", game).env(LEAVING_COST_VARIABLE, "1");
            for variable in SECRET_VARIABLES {
                command.env_remove(variable);
            }
            let child = command.spawn()?;
            Ok(Self {
                child,
                control,
                inbox: Inbox::default(),
                outbox: Outbox::default(),
                shape: StatsShape::default(),
            })
        });
        started.map_err(|error| format!("cannot be started: {}: {error}", program.display()))
    }

    pub fn send(&mut self, message: &ToGame) {
        self.shape.note(message);
        self.outbox.push(&message.to_bytes());
    }

    pub fn send_channel(&mut self, channel: OwnedFd) {
        self.send(&ToGame::ServerFd);
        self.outbox.attach(channel);
    }

    /// Writes what is queued, and reads the game's next message.
    pub fn exchange(&mut self) -> Result<Heard, String> {
        // If the game has gone, reading says so.
        let _ = self.outbox.flush(&self.control);
        if self.outbox.len() > MAX_QUEUED_BYTES {
            return Err("has stopped reading its control socket".into());
        }
        let mut buffer = [0; 4096];
        loop {
            if let Some(message) = self.inbox.take() {
                return message.map(Heard::Message).map_err(|error| format!("broke the ggzmod protocol: {error}"));
            }
            match ggz_sys::receive(&self.control, &mut buffer) {
                Ok(count @ 1..) => self.inbox.push(&buffer[..count]),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock && self.wait(Duration::ZERO).is_none() => {
                    return Ok(Heard::Nothing);
                }
                _ => return Ok(Heard::End),
            }
        }
    }

    /// Sees that the process ends, and gives its status if it did so by itself.
    pub fn stop(&mut self) -> Option<ExitStatus> {
        if let Some(status) = self.wait(Duration::ZERO) {
            return Some(status);
        }
        // Each step below fails only if the process has gone by then, which is the aim.
        let _ = self.control.shutdown(Shutdown::Write);
        if let Some(status) = self.wait(EXIT_WITHIN) {
            return Some(status);
        }
        // The process has not been reaped, so the number is still its own.
        let _ = kill(Pid::from_raw(self.child.id().cast_signed()), Signal::SIGINT);
        if self.wait(KILL_AFTER).is_none() && self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
        None
    }

    /// Its status, if it ends within `patience`.
    pub fn wait(&mut self, patience: Duration) -> Option<ExitStatus> {
        let started = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if started.elapsed() < patience => thread::sleep(Duration::from_millis(2)),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl AsFd for GameProcess {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.control.as_fd()
    }
}

impl Drop for GameProcess {
    fn drop(&mut self) {
        self.stop();
    }
}
