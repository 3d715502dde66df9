//! Tables that have fallen asleep: what each costs, and how long one takes to answer.

use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;

use super::{PAUSE_MS, SETTLE};
use crate::cli::count;
use crate::crowd::{Crowd, Goal};
use crate::duel::Duel;
use crate::footprint::Footprint;
use crate::player::join_request;
use crate::process::Process;
use crate::report::Report;
use crate::rooms::{Room, Rooms};
use crate::run::Run;
use crate::swarm::Swarm;

/// So many tables are launched before their players go.
const BATCH: usize = 500;

/// Besides its tables, a server has the game's parent among its descendants.
const OTHER_PROCESSES: usize = 1;

#[derive(Debug, Args)]
#[command(after_help = "The game's SleepAfter must be shorter than --patience.")]
pub struct Options {
    /// How many tables to launch, spread over the game's rooms. Each has one player and one bot
    #[arg(value_name = "N", value_parser = count(1))]
    tables: usize,

    /// The players disconnect, which needs a MoveTime of a day or more. A table is woken by a spectator
    #[arg(long)]
    slow: bool,

    /// How many tables to wake
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = count(1))]
    samples: usize,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    let (server, rooms) = (run.server()?, Rooms::list(run)?.of_tictactoe(&run.game)?);
    let mut swarm = Swarm::new(run)?;
    let footprint = Footprint::before(run.process)?;
    let mut duels = Vec::new();
    let mut launched = 0;
    while launched < options.tables {
        let batch = BATCH.min(options.tables - launched);
        for player in Crowd::gather_all(&mut swarm, batch, Goal::AtTable(&rooms))? {
            let mut duel = Duel::on(swarm.take_channel(player)?);
            take_turn(&mut duel)?;
            if options.slow { swarm.hang_up(player) } else { duels.push(duel) }
        }
        launched += batch;
    }
    await_sleep(&mut swarm, server)?;

    let mut report = Report::default();
    report.count("tables", launched);
    report.count("processes", server.descendants()?.len());
    report.count("descriptors", server.descriptors()?);
    footprint.report(&mut report, "server_per_table", launched);

    let mut wakings = Vec::new();
    for number in run.rounds("waking", options.samples.min(launched)) {
        swarm.idle(run.after(Duration::from_millis(PAUSE_MS)))?;
        wakings.extend(match duels.get_mut(number) {
            Some(duel) => take_turn(duel)?,
            None => Some(watch(&mut swarm, rooms[number % rooms.len()], 1 + number / rooms.len())?),
        });
    }
    report.times("wake", &wakings);
    Ok(report)
}

fn take_turn(duel: &mut Duel) -> Result<Option<Duration>> {
    duel.await_turn()?.map(|square| duel.play(square)).transpose()
}

/// The time from a spectator's JOIN to the game's first byte.
fn watch(swarm: &mut Swarm<'_>, room: Room, table: usize) -> Result<Duration> {
    let spectator = swarm.guest_in(room)?;
    let took = swarm.time_to_game(spectator, &join_request(table, true))?;
    swarm.hang_up(spectator);
    Ok(took)
}

/// Tables that are still awake after the run's patience show in the count of processes.
fn await_sleep(swarm: &mut Swarm<'_>, server: Process) -> Result<()> {
    let deadline = Instant::now() + swarm.run.patience;
    loop {
        swarm.idle(Instant::now() + SETTLE)?;
        if server.descendants()?.len() <= OTHER_PROCESSES || Instant::now() > deadline {
            return Ok(());
        }
    }
}
