//! One busy room: what it costs the server to fill it, and then to have a newcomer at a table of their own.

use anyhow::{Result, ensure};
use clap::Args;

use super::SETTLE;
use crate::cli::count;
use crate::crowd::{Crowd, Goal};
use crate::report::{Report, Unit, microseconds};
use crate::rooms::Rooms;
use crate::run::Run;
use crate::swarm::Swarm;

#[derive(Debug, Args)]
pub struct Options {
    /// How many people enter the game's first room
    #[arg(value_name = "N", value_parser = count(1))]
    players: usize,

    /// How many of them launch a table
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = count(0))]
    tables: usize,

    /// How many newcomers then enter, launch a table and go, one after another
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = count(1))]
    visits: usize,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    ensure!(options.tables <= options.players, "--tables cannot be more than the number of people");
    let (server, room) = (run.server()?, Rooms::list(run)?.of_game(&run.game)?[0]);
    let mut swarm = Swarm::new(run)?;
    // One thread could not decode all that thousands of original clients are sent.
    swarm.skims = true;

    let empty = server.cpu_time()?;
    Crowd::gather_all(&mut swarm, options.players - options.tables, Goal::InRoom(&[room]))?;
    Crowd::gather_all(&mut swarm, options.tables, Goal::AtTable(&[room]))?;
    swarm.idle(run.after(SETTLE))?;
    let full = server.cpu_time()?;

    let mut launches = Vec::new();
    for _ in run.rounds("visiting", options.visits) {
        let visitor = swarm.guest_in(room)?;
        launches.push(swarm.launch(visitor, room, "")?);
        swarm.leave(visitor)?;
        swarm.hang_up(visitor);
    }
    swarm.idle(run.after(SETTLE))?;

    let mut report = Report::default();
    report.share("cpu_per_arrival", Unit::Microseconds, microseconds(full - empty), options.players);
    report.share("cpu_per_visit", Unit::Microseconds, microseconds(server.cpu_time()? - full), launches.len());
    report.times("launch", &launches);
    Ok(report)
}
