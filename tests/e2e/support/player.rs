//! The `ggz` client, playing in a pipe.

use std::io::Write;
use std::process::{Child, Stdio};
use std::thread;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{Home, Lines};

/// A `ggz` that plays in a pipe.
pub struct Player {
    process: Child,
    pub out: Lines,
    pub err: Lines,
}

impl Player {
    pub fn start(home: &Home, line: &str) -> Self {
        let mut process =
            home.command(line).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (out, err) = (Lines::new(process.stdout.take().unwrap()), Lines::new(process.stderr.take().unwrap()));
        Self { process, out, err }
    }

    /// Starts a game of Tic-Tac-Toe, takes the middle, and waits for the bot's answer.
    pub fn in_mid_game(home: &Home, line: &str) -> Self {
        let mut player = Self::start(home, &format!("{line} play tictactoe --bot=hard"));
        player.type_in("5\n");
        player.out.expect("> 5");
        player.out.expect_next("Your move");
        player
    }

    /// Asserts that the game of [`in_mid_game`](Self::in_mid_game) is back, with its first move.
    pub fn finds_the_same_game(&mut self) {
        self.err.expect_next("You are connected again.");
        self.type_in("5\n");
        self.out.expect_next("5 is not the number of a free square.");
    }

    pub fn plays_to_the_end(mut self) {
        self.type_in(&"\n".repeat(4));
        let (code, err) = self.finish();
        assert_eq!(code, Some(0), "{err}");
        let shown = self.out.finish();
        assert!(shown.ends_with("Tarantula wins.") || shown.ends_with("It is a draw."), "{shown}");
    }

    /// Its exit code and standard error.
    pub fn finish(&mut self) -> (Option<i32>, String) {
        let err = self.err.finish();
        drop(self.process.stdin.take());
        (self.process.wait().unwrap().code(), err)
    }

    pub fn type_in(&mut self, text: &str) {
        self.process.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.process.id().cast_signed()), signal).unwrap();
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
        if thread::panicking() {
            eprintln!("the client's errors:\n{}", self.err.finish());
        }
    }
}
