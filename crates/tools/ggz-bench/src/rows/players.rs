//! Many idle players: how many get in, what each costs, and how quickly pings are answered.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, value_parser};
use ggz_proto::lobby::{Notice, Request};

use super::SETTLE;
use crate::cli::count;
use crate::crowd::{Crowd, Goal};
use crate::footprint::Footprint;
use crate::report::{Report, Unit, microseconds};
use crate::rooms::Rooms;
use crate::run::Run;
use crate::swarm::{Event, News, Swarm};

/// Pings go out at this pace whether or not they are answered, so a stall counts for all that it delays.
const PING_INTERVAL: Duration = Duration::from_millis(2);

#[derive(Debug, Args)]
pub struct Options {
    /// How many guests to log in
    #[arg(value_name = "N", value_parser = count(1))]
    players: usize,

    /// Spread them over all rooms. Otherwise they enter none
    #[arg(long)]
    enter: bool,

    /// Have them idle this long before anything is measured
    #[arg(long, value_name = "SECONDS", default_value_t = 1, value_parser = value_parser!(u64).range(..=3600))]
    idle: u64,

    /// How many pings to time. The default lasts until a server has sent its own first ones
    #[arg(long, value_name = "N", default_value_t = 2500, value_parser = count(1))]
    pings: usize,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    let rooms = Rooms::list(run)?;
    let mut swarm = Swarm::new(run)?;
    let footprint = Footprint::before(run.process)?;
    let goal = if options.enter { Goal::InRoom(&rooms.all) } else { Goal::LoggedIn };
    let crowd = Crowd::gather(&mut swarm, options.players, goal)?;
    swarm.idle(run.after(SETTLE + Duration::from_secs(options.idle)))?;

    let mut report = Report::default();
    report.count("players", crowd.players.len());
    report.share("time_per_login", Unit::Microseconds, microseconds(crowd.took), crowd.players.len());
    let present: Vec<_> = crowd.players.iter().copied().filter(|&player| swarm.is_connected(player)).collect();
    footprint.report(&mut report, "memory_per_player", present.len());
    if !present.is_empty() {
        ping(&mut swarm, &present, options.pings, &mut report)?;
    }
    report.count("players_lost", crowd.players.iter().filter(|&&player| !swarm.is_connected(player)).count());
    if let Some(obstacle) = crowd.obstacle {
        report.note(format!("{} of {} got in: {obstacle:#}", crowd.players.len(), options.players));
    }
    Ok(report)
}

fn ping(swarm: &mut Swarm<'_>, players: &[usize], count: usize, report: &mut Report) -> Result<()> {
    let mut pings = Pings::default();
    let (run, mut due) = (swarm.run, Instant::now());
    for number in run.rounds("pinging", count) {
        let player = players[number * players.len() / count];
        let id = number.to_string();
        match swarm.send(player, &Request::Ping(Some(id.clone()))) {
            Ok(start) => drop(pings.open.insert(id, start)),
            Err(_) => pings.unsent += 1,
        }
        due += PING_INTERVAL;
        while let Some(event) = swarm.next(due)? {
            pings.hear(event);
        }
    }
    let deadline = Instant::now() + run.patience;
    while !pings.open.is_empty()
        && let Some(event) = swarm.next(deadline)?
    {
        pings.hear(event);
    }
    report.times("ping", &pings.times);
    report.count("pings_unanswered", pings.open.len() + pings.unsent);
    Ok(())
}

#[derive(Default)]
struct Pings {
    open: HashMap<String, Instant>,
    unsent: usize,
    times: Vec<Duration>,
}

impl Pings {
    fn hear(&mut self, event: Event) {
        if let News::Notice(Notice::Pong(Some(id))) = event.news {
            self.times.extend(self.open.remove(&id).map(|start| event.at - start));
        }
    }
}
