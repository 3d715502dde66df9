//! A game's best players, asked for at a table and, where the server can, as a leaderboard.

use std::time::Duration;

use anyhow::Result;
use clap::Args;
use ggz_proto::lobby::{LEADERBOARD_EXTENSION, Notice, Request};

use crate::cli::count;
use crate::report::Report;
use crate::rooms::Rooms;
use crate::run::Run;
use crate::swarm::Swarm;

#[derive(Debug, Args)]
pub struct Options {
    /// How many requests of each kind to time
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = count(1))]
    samples: usize,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    let rooms = Rooms::list(run)?;
    let room = rooms.of_game(&run.game)?[0];
    let mut swarm = Swarm::new(run)?;
    let player = swarm.guest_in(room)?;
    swarm.launch(player, room, "")?;

    let mut report = Report::default();
    let (times, ranked) = sample(&mut swarm, player, &Request::Rankings, options.samples)?;
    report.times("rankings", &times);
    report.count("ranked", ranked);
    if rooms.extensions.iter().any(|extension| extension == LEADERBOARD_EXTENSION) {
        let request = Request::Leaderboard(rooms.game(&run.game)?.id);
        report.times("leaderboard", &sample(&mut swarm, player, &request, options.samples)?.0);
    }
    swarm.leave(player)?;
    Ok(report)
}

/// Gives the times, and the length of the list.
fn sample(swarm: &mut Swarm<'_>, player: usize, request: &Request, count: usize) -> Result<(Vec<Duration>, usize)> {
    let run = swarm.run;
    let mut times = Vec::new();
    let mut ranked = 0;
    for _ in run.rounds("asking", count) {
        let (length, took) = swarm.ask(player, request, |notice| match notice {
            Notice::Rankings(list) | Notice::Leaderboard(list) => Some(list.len()),
            _ => None,
        })?;
        times.push(took);
        ranked = length;
    }
    Ok((times, ranked))
}
