//! What the operator sees of the lobby, and orders it to do.

use std::fmt;
use std::net::IpAddr;

use ggz_proto::TableState;
use ggz_proto::lobby::{Permissions, PlayerKind};
use ggz_records::{Penalty, Sanction, Subject};
use serde::{Deserialize, Serialize};

/// Something that the operator has decided. What is to last has been stored already.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    /// Says this in every room.
    Announce(String),
    /// Disconnects the player with this name, for this reason.
    Kick(String, String),
    /// Imposes a penalty. Whoever it bans is disconnected, for this reason.
    Impose(Penalty, String),
    /// Lifts a sanction.
    Lift(Subject, Sanction),
    /// There is an account with this name now, so no guest may keep it.
    Register(String),
    /// Ends the table with this key, for good.
    CloseTable(u64),
    /// The account with this name has these permissions now.
    Permit(String, Permissions),
    /// The account with this name has a new password, so whoever used the old one must go.
    ChangePassword(String),
    /// The account with this name is gone.
    Delete(String),
}

/// What the operator does, for the log.
impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Announce(text) => write!(f, "announces: {text}"),
            Self::Kick(name, reason) => write!(f, "kicks {name}: {reason}"),
            Self::Impose(Penalty { subject, sanction, time_left }, reason) => {
                let term = time_left.map(|time| format!(" for {} s", time.as_secs())).unwrap_or_default();
                write!(f, "puts a {sanction} on {subject}{term}: {reason}")
            }
            Self::Lift(subject, sanction) => write!(f, "lifts the {sanction} on {subject}"),
            Self::Register(name) => write!(f, "makes the account {name}"),
            Self::CloseTable(key) => write!(f, "closes table #{key}"),
            Self::Permit(name, permissions) => write!(f, "sets the permissions of {name} to {:#x}", permissions.bits()),
            Self::ChangePassword(name) => write!(f, "changes the password of {name}"),
            Self::Delete(name) => write!(f, "deletes the account {name}"),
        }
    }
}

/// Someone who is logged in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlayerRow {
    /// Their name.
    pub name: String,
    /// Their standing on the server.
    pub kind: PlayerKind,
    /// Where they connect from.
    pub address: IpAddr,
    /// Whether they do so over TLS.
    pub tls: bool,
    /// Their room's untranslated name.
    pub room: Option<String>,
    /// Their table's key.
    pub table: Option<u64>,
    /// How long they have been connected.
    pub age_seconds: u64,
}

/// A table that is starting or running.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableRow {
    /// Its key, as in the log.
    pub id: u64,
    /// Its game's untranslated name.
    pub game: String,
    /// Its room's.
    pub room: String,
    /// How far its game is.
    pub state: TableState,
    /// How many seats it has.
    pub seats: usize,
    /// The people in them.
    pub players: Vec<String>,
    /// Those who watch.
    pub spectators: Vec<String>,
    /// How long ago it was launched or restored.
    pub age_seconds: u64,
}
