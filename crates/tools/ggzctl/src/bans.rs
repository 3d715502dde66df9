//! Bans and gags. Each is stored, and then told to the server if one is running.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use ggz_admin::Order;
use ggz_records::{Penalty, Sanction, Subject};
use serde::Serialize;

use crate::Failure;
use crate::accounts::check_name;
use crate::output::{Output, age, date, or_dash};
use crate::server::Server;

#[derive(Serialize)]
struct Row {
    /// `ban` or `gag`.
    kind: String,
    name: Option<String>,
    address: Option<String>,
    grounds: String,
    imposed_at: i64,
    expires_at: Option<i64>,
}

pub fn impose(
    server: &Server,
    sanction: Sanction,
    whom: &str,
    reason: &[String],
    time: Option<Duration>,
) -> Result<Output> {
    let subject = subject(whom, sanction)?;
    ensure!(time != Some(Duration::ZERO), "a {sanction} for no time would do nothing");
    let (verb, usual_reason) = match sanction {
        Sanction::Ban => ("Banned", "You are banned from this server."),
        Sanction::Gag => ("Gagged", ""),
    };
    let reason = if reason.is_empty() { usual_reason.into() } else { reason.join(" ") };
    let term = time.map(|time| format!(" for {}", age(time.as_secs()))).unwrap_or_default();
    let words = format!("{verb} {subject}{term}.");
    let penalty = Penalty { subject, sanction, time_left: time };
    server.store()?.impose(&penalty, &format!("the operator: {reason}"))?;
    server.tell(Order::Impose(penalty, reason))?;
    Ok(Output::done(words))
}

pub fn lift(server: &Server, sanction: Sanction, whom: &str) -> Result<Output> {
    let mut store = server.store()?;
    // A moderator can ban a name that looks like an address.
    let networks = if sanction == Sanction::Ban { ggz_conf::parse_network(whom).map(Subject::Network) } else { None };
    let mut has_lifted = false;
    for subject in networks.into_iter().chain([Subject::Name(whom.into())]) {
        if store.lift(&subject, sanction)? {
            server.tell(Order::Lift(subject, sanction))?;
            has_lifted = true;
        }
    }
    if !has_lifted {
        let state = if sanction == Sanction::Ban { "banned" } else { "gagged" };
        bail!(Failure::NotFound(format!("{whom} is not {state}; `ggzctl bans` lists who is")));
    }
    Ok(Output::done(format!("Lifted the {sanction} on {whom}.")))
}

pub fn list(server: &Server) -> Result<Output> {
    let mut rows = Vec::new();
    for stored in server.store()?.penalty_rows()? {
        let Penalty { subject, sanction, .. } = stored.penalty;
        let is_name = matches!(subject, Subject::Name(_));
        rows.push(Row {
            kind: sanction.to_string(),
            name: is_name.then(|| subject.to_string()),
            address: (!is_name).then(|| subject.to_string()),
            grounds: stored.grounds,
            imposed_at: stored.imposed_at,
            expires_at: stored.expires_at,
        });
    }
    Ok(Output::table(&rows, &["KIND", "ON", "SINCE", "UNTIL", "GROUNDS"], |row| {
        let on = or_dash(row.name.as_ref().or(row.address.as_ref()));
        vec![row.kind.clone(), on, date(Some(row.imposed_at)), date(row.expires_at), row.grounds.clone()]
    }))
}

fn subject(whom: &str, sanction: Sanction) -> Result<Subject> {
    if let Some(network) = ggz_conf::parse_network(whom) {
        ensure!(sanction == Sanction::Ban, "only a name can be gagged, and {whom} is an address");
        ensure!(network.prefix_len() > 0, "{whom} is everyone; `ggzctl drain` or RegistrationPolicy closes a server");
        return Ok(Subject::Network(network));
    }
    let seems_an_address =
        whom.matches(['.', ':']).count() >= 2 && whom.chars().all(|c| c.is_ascii_digit() || ".:/*".contains(c));
    ensure!(!seems_an_address, "{whom} is neither an address nor a range like 203.0.113.0/24");
    check_name(whom)?;
    Ok(Subject::Name(whom.into()))
}
