//! What a node of a cluster says of itself. It keeps that in the database, with its lease.

use std::collections::BTreeMap;
use std::fmt;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

/// How a node is. Nodes of other releases read it too, so a missing field has its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct NodeReport {
    /// Its name.
    pub name: String,
    /// Its release.
    pub version: String,
    /// Whether it takes players.
    pub state: NodeState,
    /// Whether it holds the lobby.
    pub lobby: bool,
    /// Whether it is connected to NATS.
    pub nats: bool,
    /// Where it listens, by what for.
    pub listening: BTreeMap<String, SocketAddr>,
    /// How many connections it has.
    pub connections: usize,
    /// How many tables it runs.
    pub tables: usize,
    /// How its files differ from those of the lobby's node.
    pub differences: Vec<String>,
}

/// Whether a node takes players.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NodeState {
    /// It is out of touch with the lobby or the database, and is trying.
    #[default]
    Joining,
    /// It does.
    Serving,
    /// It is about to stop.
    Draining,
    /// Its lease has run out.
    Lost,
}

impl fmt::Display for NodeState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Joining => "joining",
            Self::Serving => "serving",
            Self::Draining => "draining",
            Self::Lost => "lost",
        })
    }
}
