//! The numbered accounts that password logins use.

use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use ggz_proto::lobby::LoginKind;

use crate::cli::count;
use crate::player::login_request;
use crate::run::Run;
use crate::swarm::Swarm;

#[derive(Debug, Args)]
pub struct Accounts {
    /// How many accounts to use: bench0, bench1 and so on
    #[arg(long = "accounts", id = "accounts", value_name = "N", default_value_t = 32, value_parser = count(1))]
    pub count: usize,

    /// The password of them all
    #[arg(long, value_name = "TEXT")]
    password: String,

    /// Register them first. They stay on the server
    #[arg(long)]
    register: bool,
}

impl Accounts {
    /// Registers the accounts, if that was asked for.
    pub fn prepare(&self, run: &Run) -> Result<()> {
        let wanted = if self.register { self.count } else { 0 };
        run.rounds("registering", wanted).try_for_each(|number| self.visit(run, number, LoginKind::Register).map(drop))
    }

    /// Logs in to an account and out again. The time is from LOGIN to its result.
    pub fn log_in(&self, run: &Run, number: usize) -> Result<Duration> {
        self.visit(run, number, LoginKind::Normal)
    }

    fn visit(&self, run: &Run, number: usize, kind: LoginKind) -> Result<Duration> {
        let name = format!("bench{number}");
        let mut swarm = Swarm::new(run)?;
        let (player, _) = swarm.greeted(name.clone())?;
        let took = swarm.carry_out(player, &login_request(kind, &name, Some(&self.password)));
        let took = took.with_context(|| format!("account {name}"))?;
        swarm.log_out(player)?;
        Ok(took)
    }
}
