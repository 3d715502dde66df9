//! A player's end of a game of Tic-Tac-Toe.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use ggz_board::Verdict;
use ggz_proto::wire::{Inbox, Message};
use ggz_tictactoe::protocol::{Notice, Request};

pub const ENGINE: &str = "TicTacToe";

pub struct Duel {
    channel: TcpStream,
    inbox: Inbox,
    taken: [bool; 9],
}

impl Duel {
    pub fn on(channel: TcpStream) -> Self {
        Self { channel, inbox: Inbox::default(), taken: [false; 9] }
    }

    /// Suggests a square once it is our turn, unless the game ends first.
    pub fn await_turn(&mut self) -> Result<Option<i32>> {
        loop {
            match self.receive()? {
                Notice::Move(_, square) => self.taken[square] = true,
                Notice::GameOver(_) => return Ok(None),
                Notice::YourTurn => {
                    let square = self.taken.iter().position(|taken| !taken).context("the game goes on a full board")?;
                    return Ok(Some(square as i32));
                }
                _ => {}
            }
        }
    }

    /// The time from sending a move to its verdict.
    pub fn play(&mut self, square: i32) -> Result<Duration> {
        self.taken[square as usize] = true;
        let bytes = &Request::Move(square).to_bytes();
        let start = Instant::now();
        self.channel.write_all(bytes).context("cannot write to the game")?;
        loop {
            if let Notice::Verdict(verdict) = self.receive()? {
                ensure!(verdict == Verdict::Accepted, "the game refused a move: {verdict:?}");
                return Ok(start.elapsed());
            }
        }
    }

    fn receive(&mut self) -> Result<Notice> {
        let mut buffer = [0; 256];
        loop {
            if let Some(notice) = self.inbox.take() {
                return notice.context("the game does not speak Tic-Tac-Toe in DIO packets");
            }
            let count = self.channel.read(&mut buffer).context("the game did not answer")?;
            ensure!(count > 0, "the game closed its channel");
            self.inbox.push(&buffer[..count]);
        }
    }
}
