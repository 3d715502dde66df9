//! Whole matches, one at a time: two new guests connect, play a drawn game of nine moves, and leave.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::SETTLE;
use crate::cli::count;
use crate::crowd::{Crowd, Goal};
use crate::duel::Duel;
use crate::player::{join_request, open_table_request};
use crate::report::{Report, Unit, microseconds};
use crate::rooms::{Room, Rooms};
use crate::run::Run;
use crate::swarm::Swarm;

const DRAWN_GAME: [i32; 9] = [0, 1, 2, 4, 3, 5, 7, 6, 8];

#[derive(Debug, Args)]
pub struct Options {
    /// How many matches to play
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = count(1))]
    samples: usize,

    /// Keep this many other tables open in the same room meanwhile
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = count(0))]
    tables: usize,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    let room = Rooms::list(run)?.of_tictactoe(&run.game)?[0];
    let mut swarm = Swarm::new(run)?;
    Crowd::gather_all(&mut swarm, options.tables, Goal::AtTable(&[room]))?;
    swarm.idle(run.after(SETTLE))?;

    let cpu_time = || run.process.map(|server| server.family_cpu_time()).transpose();
    let (before, mut starts, mut moves) = (cpu_time()?, Vec::new(), Vec::new());
    for _ in run.rounds("playing", options.samples) {
        starts.push(play(&mut swarm, room, &mut moves)?);
    }
    swarm.idle(run.after(SETTLE))?;

    let mut report = Report::default();
    report.times("start", &starts);
    report.times("move", &moves);
    if let (Some(before), Some(after)) = (before, cpu_time()?) {
        report.share("cpu_per_match", Unit::Microseconds, microseconds(after.saturating_sub(before)), starts.len());
    }
    Ok(report)
}

/// Gives the time from no connection to the first turn, and adds each move's round trip to `moves`.
fn play(swarm: &mut Swarm<'_>, room: Room, moves: &mut Vec<Duration>) -> Result<Duration> {
    let began = Instant::now();
    let first = swarm.guest_in(room)?;
    let table = swarm.take_seat(first, &open_table_request(room))?;
    let second = swarm.guest_in(room)?;
    swarm.take_seat(second, &join_request(table, false))?;
    let mut duels = [Duel::on(swarm.take_channel(first)?), Duel::on(swarm.take_channel(second)?)];

    let mut start = None;
    for (turn, square) in DRAWN_GAME.into_iter().enumerate() {
        let mover = &mut duels[turn % 2];
        mover.await_turn()?.context("the game has ended early")?;
        start.get_or_insert_with(|| began.elapsed());
        moves.push(mover.play(square)?);
    }
    for duel in &mut duels {
        ensure!(duel.await_turn()?.is_none(), "the game goes on after nine moves");
    }
    for player in [second, first] {
        swarm.leave(player)?;
        swarm.hang_up(player);
    }
    Ok(start.unwrap_or_default())
}
