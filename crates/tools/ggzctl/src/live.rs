//! The commands that need a running server.

use std::time::Instant;

use anyhow::{Result, bail};
use ggz_admin::Order;
use ggz_admin::{Command, Reply, Status};
use serde_json::json;

use crate::Failure;
use crate::output::{Output, age, or_dash};
use crate::site::Site;

const STRANGE: &str = "the server answered another question";

pub fn ping(site: &Site) -> Result<Output> {
    let asked_at = Instant::now();
    let Status { version, pid, .. } = ask_status(site)?;
    let milliseconds = asked_at.elapsed().as_secs_f64() * 1000.0;
    Ok(Output::line(
        json!({ "ok": true, "milliseconds": milliseconds }),
        format!("ggzd {version}, process {pid}, answered in {milliseconds:.1} ms"),
    ))
}

pub fn status(site: &Site) -> Result<Output> {
    let status = ask_status(site)?;
    let state = if status.draining { "draining" } else { "serving" };
    let facts = [
        ("version", status.version.clone()),
        ("process", status.pid.to_string()),
        ("state", format!("{state}, up for {}", age(status.uptime_seconds))),
        ("connections", status.connections.to_string()),
        ("players", status.players.to_string()),
        ("tables", status.tables.to_string()),
    ];
    let addresses = status.listening.iter().map(|(purpose, address)| (purpose.as_str(), address.to_string()));
    Ok(Output::new(&status, facts.into_iter().chain(addresses).map(|(name, value)| vec![name.to_owned(), value])))
}

pub fn players(site: &Site) -> Result<Output> {
    let Reply::Players(players) = site.call(Command::Players)? else { bail!(STRANGE) };
    Ok(Output::table(&players, &["NAME", "KIND", "ADDRESS", "TLS", "ROOM", "TABLE", "AGE"], |player| {
        let tls = if player.tls { "yes" } else { "no" };
        let (room, table) = (or_dash(player.room.as_ref()), or_dash(player.table));
        vec![
            player.name.clone(),
            player.kind.to_string(),
            player.address.to_string(),
            tls.into(),
            room,
            table,
            age(player.age_seconds),
        ]
    }))
}

pub fn tables(site: &Site) -> Result<Output> {
    let Reply::Tables(tables) = site.call(Command::Tables)? else { bail!(STRANGE) };
    Ok(Output::table(&tables, &["ID", "GAME", "ROOM", "STATE", "PID", "MEMORY", "AGE", "PLAYERS"], |table| {
        let (row, memory) = (&table.row, table.memory_bytes.map(|bytes| format!("{} KiB", bytes >> 10)));
        let state = format!("{:?}", row.state).to_lowercase();
        vec![
            row.id.to_string(),
            row.game.clone(),
            row.room.clone(),
            state,
            or_dash(table.pid),
            or_dash(memory),
            age(row.age_seconds),
            row.players.join(" "),
        ]
    }))
}

pub fn announce(site: &Site, text: String) -> Result<Output> {
    site.call(Command::Order(Order::Announce(text))).map(|_| Output::done("Announced."))
}

pub fn kick(site: &Site, name: &str, reason: &[String]) -> Result<Output> {
    let reason = if reason.is_empty() { "The operator has disconnected you.".into() } else { reason.join(" ") };
    order(site, Order::Kick(name.into(), reason), format!("nobody called {name} is logged in"))?;
    Ok(Output::done(format!("Kicked {name}.")))
}

pub fn close_table(site: &Site, id: u64) -> Result<Output> {
    order(site, Order::CloseTable(id), format!("there is no table {id}; `ggzctl tables` lists them"))?;
    Ok(Output::done(format!("Closed table {id}.")))
}

pub fn reload(site: &Site) -> Result<Output> {
    let Reply::Reloaded(reload) = site.call(Command::Reload)? else { bail!(STRANGE) };
    let errors = reload.errors.iter().map(|error| format!("error: {error}"));
    let problems = errors.chain(reload.warnings.iter().map(|warning| format!("warning: {warning}")));
    let lines = problems.chain([format!("games: {}, rooms: {}", reload.games, reload.rooms)]);
    Ok(Output::new(&reload, lines.map(|line| vec![line]))
        .failed_if(!reload.errors.is_empty(), "not everything could be taken over"))
}

pub fn drain(site: &Site, wait: bool) -> Result<Output> {
    if wait {
        return end(site, Command::Drain);
    }
    site.call_last(Command::Drain).map(|()| Output::done("Draining: the server stops when the last player has left."))
}

pub fn stop(site: &Site) -> Result<Output> {
    end(site, Command::Stop)
}

fn end(site: &Site, command: Command) -> Result<Output> {
    let pid_file = site.pid_file();
    site.call_last(command)?;
    pid_file?.lock_shared()?;
    Ok(Output::done("The server has stopped."))
}

fn ask_status(site: &Site) -> Result<Status> {
    let Reply::Status(status) = site.call(Command::Status)? else { bail!(STRANGE) };
    Ok(status)
}

fn order(site: &Site, order: Order, if_missing: String) -> Result<()> {
    match site.call(Command::Order(order))? {
        Reply::NotFound => Err(Failure::NotFound(if_missing).into()),
        _ => Ok(()),
    }
}
