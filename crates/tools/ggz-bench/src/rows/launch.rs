//! From LAUNCH to the game's first byte on the channel.

use std::time::Duration;

use anyhow::Result;
use clap::{Args, value_parser};

use super::{PAUSE_MS, SETTLE};
use crate::cli::count;
use crate::crowd::{Crowd, Goal};
use crate::report::Report;
use crate::rooms::Rooms;
use crate::run::Run;
use crate::swarm::Swarm;

#[derive(Debug, Args)]
pub struct Options {
    /// How many launches to time
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = count(1))]
    samples: usize,

    /// Keep this many tables running meanwhile, in the game's other rooms if it has any
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = count(0))]
    tables: usize,

    /// Wait this long before each launch. A slow game's spare needs more
    #[arg(long, value_name = "MS", default_value_t = PAUSE_MS, value_parser = value_parser!(u64).range(..=10_000))]
    pause: u64,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    let rooms = Rooms::list(run)?.of_game(&run.game)?;
    let mut swarm = Swarm::new(run)?;
    // In a full room, our own reading of everyone's table updates would be timed too.
    let others = if rooms.len() > 1 { &rooms[1..] } else { &rooms };
    let background = Crowd::gather_all(&mut swarm, options.tables, Goal::AtTable(others))?;
    let player = swarm.guest_in(rooms[0])?;
    swarm.idle(run.after(SETTLE))?;

    let mut launches = Vec::new();
    for _ in run.rounds("launching", options.samples) {
        swarm.idle(run.after(Duration::from_millis(options.pause)))?;
        launches.push(swarm.launch(player, rooms[0], "")?);
        swarm.leave(player)?;
    }

    let mut report = Report::default();
    report.times("launch", &launches);
    report.count("tables", background.into_iter().filter(|&player| swarm.is_seated(player)).count());
    Ok(report)
}
