//! The commands that need a running server.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use ggz_admin::{Command, FolderLock, Order, Reply, Status};
use ggz_proto::TableState;
use serde_json::json;

use crate::Failure;
use crate::output::{Output, age, or_dash};
use crate::server::Server;

const STRANGE: &str = "the server answered another question";

/// Before that of the process.
const NODE_COLUMN: usize = 4;

pub fn ping(server: &Server) -> Result<Output> {
    let asked_at = Instant::now();
    let Status { version, pid, .. } = ask_status(server)?;
    let milliseconds = asked_at.elapsed().as_secs_f64() * 1000.0;
    Ok(Output::line(
        json!({ "ok": true, "milliseconds": milliseconds }),
        format!("ggzd {version}, process {pid}, answered in {milliseconds:.1} ms"),
    ))
}

pub fn status(server: &Server) -> Result<Output> {
    let status = ask_status(server)?;
    let state = if status.draining { "draining" } else { "serving" };
    let facts = [
        ("version", status.version.clone()),
        ("process", status.pid.to_string()),
        ("state", format!("{state}, up for {}", age(status.uptime_seconds))),
        ("connections", status.connections.to_string()),
        ("players", status.players.to_string()),
        ("tables", status.tables.to_string()),
    ];
    let node = status.node.iter().map(|node| {
        let lobby = if node.lobby { ", with the lobby" } else { "" };
        ("node", format!("{}, {}{lobby}", node.name, node.state))
    });
    let addresses = status.listening.iter().map(|(purpose, address)| (purpose.as_str(), address.to_string()));
    Ok(Output::new(
        &status,
        facts.into_iter().chain(node).chain(addresses).map(|(name, value)| vec![name.to_owned(), value]),
    ))
}

pub fn players(server: &Server) -> Result<Output> {
    let Reply::Players(players) = server.call(Command::Players)? else { bail!(STRANGE) };
    Ok(Output::table(&players, &["NAME", "KIND", "ADDRESS", "TLS", "ROOM", "TABLE", "AGE"], |player| {
        let tls = if player.tls { "yes" } else { "no" };
        let room = or_dash(player.room.as_ref());
        let table = or_dash(player.table);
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

pub fn tables(server: &Server) -> Result<Output> {
    let Reply::Tables(tables) = server.call(Command::Tables)? else { bail!(STRANGE) };
    let mut header = vec!["ID", "GAME", "ROOM", "STATE", "PID", "MEMORY", "AGE", "PLAYERS"];
    let is_node = server.node_name().is_some();
    if is_node {
        header.insert(NODE_COLUMN, "NODE");
    }
    Ok(Output::table(&tables, &header, |table| {
        let row = &table.row;
        let memory = table.memory_bytes.map(|bytes| format!("{} KiB", bytes >> 10));
        let state = match row.state {
            TableState::Created => "created",
            TableState::Waiting => "waiting",
            TableState::Playing => "playing",
            TableState::Done => "done",
        };
        let mut cells = vec![
            row.id.to_string(),
            row.game.clone(),
            row.room.clone(),
            state.to_owned(),
            or_dash(table.pid),
            or_dash(memory),
            age(row.age_seconds),
            row.players.join(" "),
        ];
        if is_node {
            cells.insert(NODE_COLUMN, or_dash(table.node.as_ref()));
        }
        cells
    }))
}

pub fn announce(server: &Server, text: String) -> Result<Output> {
    server.call(Command::Order(Order::Announce(text))).map(|_| Output::done("Announced."))
}

pub fn kick(server: &Server, name: &str, reason: &[String]) -> Result<Output> {
    let reason = if reason.is_empty() { "The operator has disconnected you.".into() } else { reason.join(" ") };
    order(server, Order::Kick(name.into(), reason), format!("nobody called {name} is logged in"))?;
    Ok(Output::done(format!("Kicked {name}.")))
}

pub fn close_table(server: &Server, id: u64) -> Result<Output> {
    order(server, Order::CloseTable(id), format!("there is no table {id}; `ggzctl tables` lists them"))?;
    Ok(Output::done(format!("Closed table {id}.")))
}

pub fn reload(server: &Server) -> Result<Output> {
    let Reply::Reloaded(mut reload) = server.call(Command::Reload)? else { bail!(STRANGE) };
    for name in server.other_nodes().context("this node has reloaded, but the others are not known")? {
        let at_node = |words: String| format!("at {name}: {words}");
        match server.call(Command::At(name.clone(), Command::Reload.into())) {
            Ok(Reply::Reloaded(other)) => {
                reload.errors.extend(other.errors.into_iter().map(at_node));
                reload.warnings.extend(other.warnings.into_iter().map(at_node));
            }
            Ok(_) => reload.errors.push(at_node(STRANGE.into())),
            Err(error) => reload.errors.push(format!("{error:#}")),
        }
    }
    let errors = reload.errors.iter().map(|error| format!("error: {error}"));
    let problems = errors.chain(reload.warnings.iter().map(|warning| format!("warning: {warning}")));
    let lines = problems.chain([format!("games: {}, rooms: {}", reload.games, reload.rooms)]);
    Ok(Output::new(&reload, lines.map(|line| vec![line]))
        .failed_if(!reload.errors.is_empty(), "not everything could be taken over"))
}

pub fn drain(server: &Server, wait: bool, timeout: Option<Duration>) -> Result<Output> {
    let command = timeout.map_or(Command::Drain, Command::DrainWithin);
    if wait {
        return end(server, command);
    }
    server.call_last(command)?;
    let limit = timeout.map(|time| format!(", or in {}", age(time.as_secs()))).unwrap_or_default();
    Ok(Output::done(format!("Draining: the server stops when the last player has left{limit}.")))
}

pub fn stop(server: &Server) -> Result<Output> {
    end(server, Command::Stop)
}

fn end(server: &Server, command: Command) -> Result<Output> {
    server.call_last(command)?;
    FolderLock::wait_until_free(server.folder())?;
    Ok(Output::done("The server has stopped."))
}

fn ask_status(server: &Server) -> Result<Status> {
    let Reply::Status(status) = server.call(Command::Status)? else { bail!(STRANGE) };
    Ok(status)
}

fn order(server: &Server, order: Order, if_missing: String) -> Result<()> {
    match server.call(Command::Order(order))? {
        Reply::NotFound => Err(Failure::NotFound(if_missing).into()),
        _ => Ok(()),
    }
}
