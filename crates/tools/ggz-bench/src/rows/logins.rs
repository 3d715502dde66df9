//! Password logins, one at a time, to accounts from all over the database.

use std::time::Duration;

use anyhow::Result;
use clap::Args;
use ggz_proto::lobby::LoginKind;

use crate::accounts::Accounts;
use crate::cli::count;
use crate::player::{guest_name, login_request};
use crate::report::Report;
use crate::run::Run;
use crate::swarm::Swarm;

#[derive(Debug, Args)]
pub struct Options {
    /// How many logins of each kind to time
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = count(1))]
    samples: usize,

    #[command(flatten)]
    accounts: Accounts,
}

pub fn measure(run: &Run, Options { samples, accounts }: &Options) -> Result<Report> {
    accounts.prepare(run)?;
    let (mut logins, mut guests) = (Vec::new(), Vec::new());
    for number in run.rounds("logging in", *samples) {
        logins.push(accounts.log_in(run, number * accounts.count / samples)?);
        guests.push(visit_as_guest(run)?);
    }
    let mut report = Report::default();
    report.times("login", &logins);
    report.times("guest_login", &guests);
    Ok(report)
}

/// A guest's name is looked up too, and no hashing hides how long that takes.
fn visit_as_guest(run: &Run) -> Result<Duration> {
    let mut swarm = Swarm::new(run)?;
    let (player, _) = swarm.greeted(guest_name())?;
    let took = swarm.carry_out(player, &login_request(LoginKind::Guest, swarm.name(player), None))?;
    swarm.log_out(player)?;
    Ok(took)
}
