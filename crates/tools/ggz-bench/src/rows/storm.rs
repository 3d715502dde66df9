//! Chat and launches of those who are in, first in quiet and then while password logins hammer.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Args;
use ggz_proto::lobby::Notice;

use super::{PAUSE_MS, SETTLE};
use crate::accounts::Accounts;
use crate::cli::count;
use crate::player::chat_request;
use crate::report::{Report, Unit};
use crate::rooms::{Room, Rooms};
use crate::run::Run;
use crate::swarm::Swarm;

/// Each has a thread.
const MOST_ACCOUNTS: usize = 1000;

const PAUSE: Duration = Duration::from_millis(PAUSE_MS);

#[derive(Debug, Args)]
#[command(after_help = "All the accounts log in and out at once, for as long as the storm lasts.")]
pub struct Options {
    /// How many chat lines and launches to time, in quiet and again in the storm
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = count(1))]
    samples: usize,

    #[command(flatten)]
    accounts: Accounts,
}

#[derive(Default)]
struct Delays {
    chat: Vec<Duration>,
    launch: Vec<Duration>,
}

pub fn measure(run: &Run, Options { samples, accounts }: &Options) -> Result<Report> {
    ensure!(accounts.count <= MOST_ACCOUNTS, "a storm has at most {MOST_ACCOUNTS} --accounts");
    accounts.prepare(run)?;
    // Without this, a wrong password would make for a storm that costs nothing.
    accounts.log_in(run, accounts.count - 1)?;
    let room = Rooms::list(run)?.of_game(&run.game)?[0];
    let mut swarm = Swarm::new(run)?;
    let player = swarm.guest_in(room)?;
    let quiet = sample(&mut swarm, player, room, "in quiet", *samples)?;

    let is_over = &AtomicBool::new(false);
    let start = Instant::now();
    let (stormy, attempts) = thread::scope(|scope| {
        let spawn = |number| thread::Builder::new().spawn_scoped(scope, move || hammer(run, accounts, number, is_over));
        let threads: Result<Vec<_>, _> = (0..accounts.count).map(spawn).collect();
        let stormy = sample(&mut swarm, player, room, "in the storm", *samples);
        is_over.store(true, Ordering::Relaxed);
        let threads = threads.context("cannot start the storm's threads")?;
        let attempts = threads.into_iter().flat_map(|thread| thread.join().expect("a storm's thread does not panic"));
        anyhow::Ok((stormy?, attempts.collect::<Vec<_>>()))
    })?;
    let lasted = start.elapsed();

    let mut report = Report::default();
    report.times("chat_quiet", &quiet.chat);
    report.times("chat_storm", &stormy.chat);
    report.times("launch_quiet", &quiet.launch);
    report.times("launch_storm", &stormy.launch);
    let logins: Vec<_> = attempts.iter().flatten().copied().collect();
    report.times("login", &logins);
    report.single("logins_per_second", Unit::Count, logins.len() as f64 / lasted.as_secs_f64());
    report.count("logins_failed", attempts.len() - logins.len());
    if let Some(error) = attempts.into_iter().find_map(Result::err) {
        report.note(format!("a login failed: {error:#}"));
    }
    Ok(report)
}

fn sample(swarm: &mut Swarm<'_>, player: usize, room: Room, what: &'static str, count: usize) -> Result<Delays> {
    let (run, mut delays) = (swarm.run, Delays::default());
    swarm.idle(run.after(SETTLE))?;
    for number in run.rounds(what, count) {
        swarm.idle(run.after(PAUSE))?;
        let line = format!("line {number}");
        let is_echo = |notice| matches!(notice, Notice::Chat { text, .. } if text == line).then_some(());
        delays.chat.push(swarm.ask(player, &chat_request(line.clone()), is_echo)?.1);
        swarm.idle(run.after(PAUSE))?;
        delays.launch.push(swarm.launch(player, room, "")?);
        swarm.leave(player)?;
    }
    Ok(delays)
}

/// Logs in to one account again and again. It logs in at least once, however short the storm is.
fn hammer(run: &Run, accounts: &Accounts, number: usize, is_over: &AtomicBool) -> Vec<Result<Duration>> {
    let mut attempts = Vec::new();
    while attempts.is_empty() || !is_over.load(Ordering::Relaxed) {
        let attempt = accounts.log_in(run, number);
        if attempt.is_err() {
            // Otherwise refusals would come as fast as we can connect.
            thread::sleep(PAUSE);
        }
        attempts.push(attempt);
    }
    attempts
}
