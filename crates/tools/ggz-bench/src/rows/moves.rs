//! A Tic-Tac-Toe move's round trip, by turns with a bare echo so that both meet the same machine.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Args;
use ggz_board::Verdict;
use ggz_proto::wire::{Inbox, Message};
use ggz_tictactoe::protocol::{Notice, Request};

use crate::cli::count;
use crate::echo::Echo;
use crate::report::Report;
use crate::rooms::Rooms;
use crate::run::Run;
use crate::swarm::Swarm;

const ENGINE: &str = "TicTacToe";

/// Keeps the end of ggzd's work on a launch out of the first move.
const AFTER_LAUNCH: Duration = Duration::from_millis(2);
const BEFORE_TRIP: Duration = Duration::from_millis(1);

#[derive(Debug, Args)]
pub struct Options {
    /// How many games to play, of three to five moves each
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = count(1))]
    games: usize,

    /// The opponent. Its answer can be part of a round trip, so the default is one that does not think
    #[arg(long, value_name = "NAME", default_value = "Alfred")]
    bot: String,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    let rooms = Rooms::list(run)?;
    ensure!(rooms.game(&run.game)?.engine == ENGINE, "moves can only play a game whose engine is {ENGINE}");
    let room = rooms.of_game(&run.game)?[0];
    let mut echo = Echo::start(run.patience)?;
    let mut swarm = Swarm::new(run)?;
    let player = swarm.guest_in(room)?;

    let [mut moves, mut first_moves, mut middle_moves, mut last_moves, mut echoes] = [const { Vec::new() }; 5];
    for _ in run.rounds("playing", options.games) {
        swarm.launch(player, room, &options.bot)?;
        let mut game = Game { channel: swarm.take_channel(player)?, inbox: Inbox::default(), taken: [false; 9] };
        swarm.idle(run.after(AFTER_LAUNCH))?;
        let earlier = moves.len();
        while let Some(square) = game.await_turn()? {
            let bytes = Request::Move(square).to_bytes();
            // Whichever went straight after the other would find a core awake, and the other not.
            thread::sleep(BEFORE_TRIP);
            echoes.push(echo.round_trip(&bytes)?);
            thread::sleep(BEFORE_TRIP);
            moves.push(game.round_trip(&bytes)?);
        }
        if let [first, middle @ .., last] = &moves[earlier..] {
            first_moves.push(*first);
            middle_moves.extend(middle);
            last_moves.push(*last);
        }
        swarm.leave(player)?;
    }

    let mut report = Report::default();
    report.times("move", &moves);
    // The process has not run this code before.
    report.times("first_move", &first_moves);
    report.times("middle_move", &middle_moves);
    // It waits until the result is on the disk.
    report.times("last_move", &last_moves);
    report.times("echo", &echoes);
    Ok(report)
}

struct Game {
    channel: TcpStream,
    inbox: Inbox,
    taken: [bool; 9],
}

impl Game {
    /// Chooses a square once it is our turn, unless the game ends first.
    fn await_turn(&mut self) -> Result<Option<i32>> {
        loop {
            match self.receive()? {
                Notice::Move(_, square) => self.taken[square] = true,
                Notice::GameOver(_) => return Ok(None),
                Notice::YourTurn => {
                    let square = self.taken.iter().position(|taken| !taken).context("the game goes on a full board")?;
                    self.taken[square] = true;
                    return Ok(Some(square as i32));
                }
                _ => {}
            }
        }
    }

    /// The time from sending a move to its verdict.
    fn round_trip(&mut self, bytes: &[u8]) -> Result<Duration> {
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
