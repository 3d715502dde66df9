//! A Tic-Tac-Toe move's round trip, by turns with a bare echo so that both meet the same machine.

use std::thread;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use ggz_proto::wire::Message;
use ggz_tictactoe::protocol::Request;

use crate::cli::count;
use crate::duel::Duel;
use crate::echo::Echo;
use crate::report::Report;
use crate::rooms::Rooms;
use crate::run::Run;
use crate::swarm::Swarm;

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
    let room = Rooms::list(run)?.of_tictactoe(&run.game)?[0];
    let mut echo = Echo::start(run.patience)?;
    let mut swarm = Swarm::new(run)?;
    let player = swarm.guest_in(room)?;

    let [mut moves, mut first_moves, mut middle_moves, mut last_moves, mut echoes] = [const { Vec::new() }; 5];
    for _ in run.rounds("playing", options.games) {
        swarm.launch(player, room, &options.bot)?;
        let mut game = Duel::on(swarm.take_channel(player)?);
        swarm.idle(run.after(AFTER_LAUNCH))?;
        let earlier = moves.len();
        while let Some(square) = game.await_turn()? {
            let bytes = Request::Move(square).to_bytes();
            // Whichever went straight after the other would find a core awake, and the other not.
            thread::sleep(BEFORE_TRIP);
            echoes.push(echo.round_trip(&bytes)?);
            thread::sleep(BEFORE_TRIP);
            moves.push(game.play(square)?);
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
    report.times("last_move", &last_moves);
    report.times("echo", &echoes);
    Ok(report)
}
