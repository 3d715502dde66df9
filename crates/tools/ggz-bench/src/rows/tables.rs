//! Many idle tables: how many run, and what each costs in its own process and in ggzd.

use anyhow::Result;
use clap::Args;

use super::SETTLE;
use crate::cli::count;
use crate::crowd::{Crowd, Goal};
use crate::footprint::Footprint;
use crate::report::{Report, Unit, microseconds};
use crate::rooms::Rooms;
use crate::run::Run;
use crate::swarm::Swarm;

#[derive(Debug, Args)]
pub struct Options {
    /// How many tables to launch, spread over the game's rooms. Each has one player and one bot
    #[arg(value_name = "N", value_parser = count(1))]
    tables: usize,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    let rooms = Rooms::list(run)?.of_game(&run.game)?;
    let mut swarm = Swarm::new(run)?;
    let footprint = Footprint::before(run.process)?;
    let crowd = Crowd::gather(&mut swarm, options.tables, Goal::AtTable(&rooms))?;
    swarm.idle(run.after(SETTLE))?;

    let mut report = Report::default();
    let running = crowd.players.iter().filter(|&&player| swarm.is_seated(player)).count();
    report.count("tables", crowd.players.len());
    report.count("tables_lost", crowd.players.len() - running);
    report.share("time_per_table", Unit::Microseconds, microseconds(crowd.took), crowd.players.len());
    footprint.report(&mut report, "server_per_table", running);
    if let Some(server) = run.process {
        // One that ends meanwhile is no table.
        let games: Vec<_> = server.descendants()?.into_iter().filter_map(|game| game.memory().ok()).collect();
        report.count("processes", games.len());
        let total = games.iter().map(|memory| memory.proportional).sum();
        report.share("processes_pss_per_table", Unit::Kibibytes, total, running);
        report.spread("table_private", Unit::Kibibytes, games.iter().map(|memory| memory.private).collect());
        report.spread("table_pss", Unit::Kibibytes, games.iter().map(|memory| memory.proportional).collect());
    }
    if let Some(obstacle) = crowd.obstacle {
        report.note(format!("{} of {} started: {obstacle:#}", crowd.players.len(), options.tables));
    }
    Ok(report)
}
