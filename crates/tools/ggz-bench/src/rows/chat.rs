//! Chat in a full room: in each round some speak at once, and everyone hears them all.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Args;
use ggz_proto::lobby::Notice;

use super::SETTLE;
use crate::cli::count;
use crate::crowd::{Crowd, Goal};
use crate::player::chat_request;
use crate::report::{Report, Unit, microseconds};
use crate::rooms::Rooms;
use crate::run::Run;
use crate::swarm::{News, Swarm};

/// Follows the speaker's number, for a line of everyday length.
const WORDS: &str = " says: would anyone like a game of something?";

#[derive(Debug, Args)]
pub struct Options {
    /// How many are in the entry room
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = count(1))]
    players: usize,

    /// How many of them speak at once
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = count(1))]
    speakers: usize,

    /// How often they do
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = count(1))]
    rounds: usize,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    ensure!(options.speakers <= options.players, "--speakers cannot be more than --players");
    let rooms = Rooms::list(run)?;
    let mut swarm = Swarm::new(run)?;
    let players = Crowd::gather_all(&mut swarm, options.players, Goal::InRoom(&rooms.all[..1]))?;
    let speakers = &players[..options.speakers];
    // This also waits out the news of everyone's arrival.
    round(&mut swarm, speakers, players.len())?;
    swarm.idle(run.after(SETTLE))?;

    let cpu_time = || run.process.map(|process| process.cpu_time()).transpose();
    let (before, mut delays) = (cpu_time()?, Vec::new());
    for _ in run.rounds("chatting", options.rounds) {
        delays.extend(round(&mut swarm, speakers, players.len())?);
    }
    let after = cpu_time()?;

    let mut report = Report::default();
    report.count("deliveries", delays.len());
    report.times("delivery", &delays);
    if let (Some(before), Some(after)) = (before, after) {
        report.share("cpu_per_delivery", Unit::Microseconds, microseconds(after - before), delays.len());
    }
    Ok(report)
}

/// Gives the delay of each delivery.
fn round(swarm: &mut Swarm<'_>, speakers: &[usize], listeners: usize) -> Result<Vec<Duration>> {
    let lines: Vec<_> = (0..speakers.len()).map(|number| chat_request(format!("{number}{WORDS}"))).collect();
    let sent = speakers.iter().zip(&lines).map(|(&player, line)| swarm.send(player, line));
    let sent = sent.collect::<Result<Vec<_>>>()?;
    let deadline = Instant::now() + swarm.run.patience;
    let expected = speakers.len() * listeners;
    let mut delays = Vec::new();
    while delays.len() < expected {
        let event = swarm.next(deadline)?;
        let event = event.with_context(|| format!("the server stalled after {} of {expected} lines", delays.len()))?;
        if let News::Notice(Notice::Chat { text, .. }) = event.news.unless_failure()?
            && let Some(&start) = text.strip_suffix(WORDS).and_then(|number| sent.get(number.parse::<usize>().ok()?))
        {
            delays.push(event.at.saturating_duration_since(start));
        }
    }
    Ok(delays)
}
