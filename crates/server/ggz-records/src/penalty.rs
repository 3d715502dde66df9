//! Gags and bans.

use std::fmt;
use std::time::Duration;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};

/// What a moderator or the operator can impose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sanction {
    /// Nobody else sees what they write.
    Gag,
    /// They cannot log in.
    Ban,
}

/// Whom a sanction is on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Subject {
    /// Whoever uses this name.
    Name(String),
    /// Whoever connects from here. They can only be banned.
    Network(IpNet),
}

/// A sanction that is in force.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Penalty {
    /// Whom it is on.
    pub subject: Subject,
    /// What it is.
    pub sanction: Sanction,
    /// How much longer it lasts, unless that is for good.
    pub time_left: Option<Duration>,
}

impl fmt::Display for Sanction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The database has these words too.
        f.pad(match self {
            Self::Gag => "gag",
            Self::Ban => "ban",
        })
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.pad(name),
            Self::Network(network) if network.prefix_len() == network.max_prefix_len() => network.addr().fmt(f),
            Self::Network(network) => network.fmt(f),
        }
    }
}
