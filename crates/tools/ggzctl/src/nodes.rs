//! The nodes of a cluster. The database knows who they are, and the node on this machine passes commands to the others.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use ggz_admin::{Command, NodeReport, NodeState, Reply};
use ggz_store::Store;
use serde::Serialize;
use serde_json::json;

use crate::Failure;
use crate::cli::NodesCommand;
use crate::output::{Output, age, or_dash};
use crate::server::Server;

const LOOK_AGAIN_AFTER: Duration = Duration::from_millis(100);

#[derive(Serialize)]
pub struct Node {
    #[serde(flatten)]
    pub report: NodeReport,
    /// The time since it last renewed its lease.
    silent_seconds: f64,
}

pub fn run(server: &Server, command: NodesCommand) -> Result<Output> {
    server.node_name().context("this server is no node: its ggzd.conf has no Node under [Cluster]")?;
    let store = server.store()?;
    match command {
        NodesCommand::List => list(&store),
        NodesCommand::Ping { name } => ping(server, &store, name),
        NodesCommand::Drain { name, wait, timeout } => drain(server, &store, &name, wait, timeout),
    }
}

/// Those whose leases have time left.
pub fn living(store: &Store) -> Result<Vec<NodeReport>> {
    Ok(all(store)?.into_iter().map(|node| node.report).filter(|node| node.state != NodeState::Lost).collect())
}

fn all(store: &Store) -> Result<Vec<Node>> {
    let mut nodes = Vec::new();
    for row in store.nodes()? {
        // One that has only just got its name has said nothing yet.
        let said: NodeReport = serde_json::from_str(&row.report).unwrap_or_default();
        let report = if row.is_alive {
            NodeReport { name: row.name, lobby: row.has_lobby, ..said }
        } else {
            NodeReport { name: row.name, state: NodeState::Lost, version: said.version, ..NodeReport::default() }
        };
        nodes.push(Node { report, silent_seconds: row.silent_for.as_secs_f64() });
    }
    Ok(nodes)
}

fn list(store: &Store) -> Result<Output> {
    let nodes = all(store)?;
    let header = ["NAME", "STATE", "LOBBY", "NATS", "ADDRESS", "CONNECTIONS", "TABLES", "VERSION", "SILENT", "FILES"];
    Ok(Output::table(&nodes, &header, |Node { report, silent_seconds }| {
        let yes_or_no = |is_so| if is_so { "yes" } else { "no" }.to_owned();
        vec![
            report.name.clone(),
            report.state.to_string(),
            yes_or_no(report.lobby),
            yes_or_no(report.nats),
            or_dash(report.listening.get("lobby")),
            report.connections.to_string(),
            report.tables.to_string(),
            report.version.clone(),
            age(*silent_seconds as u64),
            if report.differences.is_empty() { "-".into() } else { report.differences.join("; ") },
        ]
    }))
}

fn ping(server: &Server, store: &Store, name: String) -> Result<Output> {
    require_living(store, &name)?;
    let asked_at = Instant::now();
    let Reply::Status(status) = server.call(Command::At(name.clone(), Command::Status.into()))? else {
        bail!("the node {name} has answered another question")
    };
    let milliseconds = asked_at.elapsed().as_secs_f64() * 1000.0;
    let state = status.node.map(|node| node.state).unwrap_or_default();
    let words =
        format!("{name} is {state}: ggzd {}, process {}, answered in {milliseconds:.1} ms", status.version, status.pid);
    Ok(Output::line(json!({ "ok": true, "name": name, "state": state, "milliseconds": milliseconds }), words))
}

fn drain(server: &Server, store: &Store, name: &str, wait: bool, timeout: Option<Duration>) -> Result<Output> {
    require_living(store, name)?;
    ensure!(
        living(store)?.iter().any(|other| other.name != name && other.state == NodeState::Serving),
        "no other node is serving, so the matches of {name} have nowhere to go; `ggzctl drain` or `stop` there stops it"
    );
    server.call_last(Command::At(name.to_owned(), Command::MoveAway(timeout).into()))?;
    if !wait {
        return Ok(Output::done(format!("Draining {name}: it stops as soon as no match that cannot move needs it.")));
    }
    while living(store)?.iter().any(|node| node.name == name) {
        thread::sleep(LOOK_AGAIN_AFTER);
    }
    Ok(Output::done(format!("{name} has stopped, and its matches go on at the other nodes.")))
}

fn require_living(store: &Store, name: &str) -> Result<()> {
    match all(store)?.into_iter().find(|node| node.report.name == name) {
        None => Err(Failure::NotFound(format!("there is no node {name}; `ggzctl nodes list` lists them")).into()),
        Some(Node { report: NodeReport { state: NodeState::Lost, .. }, silent_seconds }) => {
            bail!("the node {name} is lost: it has been silent for {}", age(silent_seconds as u64))
        }
        Some(_) => Ok(()),
    }
}
