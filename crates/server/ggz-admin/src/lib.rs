//! What `ggzctl` and `ggzd` say to each other: one line of JSON each way, on a socket in the data folder.
//!
//! The two come as a pair, so this is no interface for others. Theirs is `ggzctl --json`.

mod lobby;
mod lock;
mod node;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use ggz_proto::lobby::Secret;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use lobby::{Order, PlayerRow, TableRow};
pub use lock::FolderLock;
pub use node::{NodeReport, NodeState};

/// The socket's name in the data folder.
pub const SOCKET_NAME: &str = "ggzd.sock";
/// The name of the file there that holds the secret. Games run as the server's user and Landlock
/// does not guard socket files, but a confined game cannot read this.
pub const SECRET_NAME: &str = "ggzd.secret";
/// The name of the file there that has a running server's process id.
pub const PID_NAME: &str = "ggzd.pid";

/// From `ggzctl`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Call {
    /// What the secret's file holds.
    pub secret: Secret,
    /// What is wanted.
    pub command: Command,
}

/// What an operator can ask of a running server.
#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    /// Gives `Status`.
    Status,
    /// Gives `Players`.
    Players,
    /// Gives `Tables`.
    Tables,
    /// Gives `Done`, or `NotFound`.
    Order(Order),
    /// Gives `Reloaded`.
    Reload,
    /// Gives `Done`.
    Drain,
    /// As `Drain`, and the server stops after this long in any case.
    DrainWithin(std::time::Duration),
    /// Gives `Done`.
    Stop,
    /// For a node of a cluster: has its matches and clients move to the others, and stops it. Gives `Done`. It waits
    /// for matches that cannot move, but no longer than this.
    MoveAway(Option<std::time::Duration>),
    /// Has the node with this name answer the command.
    At(String, Box<Command>),
}

/// From `ggzd`.
#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    /// It has been done, or begun.
    Done,
    /// There is no such player or table.
    NotFound,
    /// The caller is not the operator.
    Denied,
    /// It could not be done, for this reason.
    Failed(String),
    /// How the server is.
    Status(Status),
    /// Who is there.
    Players(Vec<PlayerRow>),
    /// What is played.
    Tables(Vec<Table>),
    /// How a reload went.
    Reloaded(Reload),
}

/// How a server is.
#[derive(Debug, Serialize, Deserialize)]
pub struct Status {
    /// Its release.
    pub version: String,
    /// Its process.
    pub pid: u32,
    /// How long it has run.
    pub uptime_seconds: u64,
    /// Whether it stops when the last player has left.
    pub draining: bool,
    /// Where it listens, by what for.
    pub listening: std::collections::BTreeMap<String, std::net::SocketAddr>,
    /// How many connections are open.
    pub connections: usize,
    /// How many players are logged in.
    pub players: usize,
    /// How many tables are starting or running.
    pub tables: usize,
    /// Present for a node of a cluster. The three counts above are then the whole cluster's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<NodeReport>,
}

/// A table, with its process.
#[derive(Debug, Serialize, Deserialize)]
pub struct Table {
    /// What the lobby knows of it.
    #[serde(flatten)]
    pub row: TableRow,
    /// The node of a cluster that it runs on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<String>,
    /// Its process, unless that is being started, or is at another node.
    pub pid: Option<u32>,
    /// The private memory of that process and its descendants.
    pub memory_bytes: Option<u64>,
}

/// How a reload went.
#[derive(Debug, Serialize, Deserialize)]
pub struct Reload {
    /// How many games are in force.
    pub games: usize,
    /// How many rooms are.
    pub rooms: usize,
    /// What could not be taken over.
    pub errors: Vec<String>,
    /// What else was amiss.
    pub warnings: Vec<String>,
}

/// Calls `open` with a path to the socket in `folder`. That folder's own may be too long for a socket.
pub fn at_socket<T>(folder: &Path, open: impl FnOnce(PathBuf) -> io::Result<T>) -> io::Result<T> {
    let folder = File::open(folder)?;
    open(format!("/proc/self/fd/{}/{SOCKET_NAME}", folder.as_raw_fd()).into())
}

/// Writes one message.
pub fn write(mut socket: impl Write, message: &impl Serialize) -> io::Result<()> {
    socket.write_all((serde_json::to_string(message)? + "\n").as_bytes())
}

/// Reads the one message, of at most so many bytes.
pub fn read<T: DeserializeOwned>(socket: impl Read, most_bytes: u64) -> io::Result<T> {
    let mut line = String::new();
    BufReader::new(socket.take(most_bytes)).read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}
