//! Being one node of several. PostgreSQL decides, and NATS carries.
//!
//! | module | its job |
//! |---|---|
//! | `lease` | the thread that keeps the node's lease, and begins its terms |
//! | `bus` | the thread that talks to NATS |
//! | `links` | a numbered stream of [`Message`]s to each node that this one deals with |
//! | `hub` | at the lobby's node: who the members are, and which of them each effect is for |
//! | `placement` | there too: which node runs each table |
//! | `tunnels` | channels whose client and game are at different nodes |
//! | `calls` | `ggzctl`'s commands for another node |
//! | `fingerprint` | telling whether two nodes have the same games |
//!
//! There is one answer to every fault: a node's term ends. It then drops its clients and games and begins another,
//! and the lobby restores its tables once the database has shut it out. If it held the lobby, every term ends.
//! `server/terms.rs` does that, and `docs/cluster.md` says what it costs.

mod bus;
mod calls;
mod fingerprint;
mod hub;
mod lease;
mod links;
mod messages;
mod packet;
mod placement;
mod tunnels;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_conf::{Catalog, ClusterConfig, GameDescription};
use ggz_records::Epoch;
use mio::{Registry, Waker};
use serde::{Deserialize, Serialize};

pub use bus::{Bus, check_authority};
pub use calls::Calls;
pub use fingerprint::Fingerprint;
pub use hub::Hub;
pub use lease::{Keeper, Lease, LeaseNews, Takeover};
pub use links::Links;
pub use messages::{Channel, Departure, Down, Introduction, Message, Start, StartKind, Up};
pub use packet::{Head, Packet};
pub use tunnels::{TunnelId, Tunnels};

/// A node in one of its terms.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeId {
    pub name: String,
    pub epoch: Epoch,
}

/// What a node has through all its terms.
pub struct Node {
    pub config: ClusterConfig,
    pub pace: Pace,
    pub lease: Lease,
    pub bus: Bus,
    pub calls: Calls,
    pub fingerprint: Fingerprint,
    /// How its files differ from those of the lobby's node.
    pub differences: Vec<String>,
    games: HashMap<String, Arc<GameDescription>>,
    /// None between terms.
    pub term: Option<Term>,
}

/// What a node has for one term.
pub struct Term {
    pub epoch: Epoch,
    pub links: Links,
    pub tunnels: Tunnels,
    /// Whether the games and the lobby have been told of an outage, and not of its end.
    pub is_in_outage: bool,
}

/// The times that follow from the length of a lease.
#[derive(Clone, Copy)]
pub struct Pace {
    pub lease: Duration,
}

impl Pace {
    pub fn renew_every(self) -> Duration {
        self.lease / 10
    }

    /// How often a node looks at the time, and shows the others that it lives.
    pub fn beat_every(self) -> Duration {
        self.lease / 40
    }

    /// Whatever has been silent for this long may be keeping people out.
    pub fn outage_after(self) -> Duration {
        self.lease / 4
    }

    /// A transaction of a paused node must have ended by the time that its lease does.
    pub fn longest_transaction_pause(self) -> Duration {
        self.lease * 7 / 10
    }
}

impl Node {
    pub fn new(config: ClusterConfig, keeper: Keeper, waker: &Arc<Waker>) -> std::io::Result<Self> {
        Ok(Self {
            pace: Pace { lease: config.lease },
            lease: keeper.start(waker)?,
            bus: Bus::start(&config, waker)?,
            calls: Calls::default(),
            fingerprint: Fingerprint::default(),
            differences: Vec::new(),
            games: HashMap::new(),
            term: None,
            config,
        })
    }

    pub fn follow(&mut self, catalog: &Catalog, fingerprint: Fingerprint) {
        self.games = catalog.games.iter().map(|game| (game.id.clone(), Arc::new(game.clone()))).collect();
        self.fingerprint = fingerprint;
    }

    pub fn game(&self, id: &str) -> Option<Arc<GameDescription>> {
        self.games.get(id).cloned()
    }

    pub fn introduction(&self) -> Introduction {
        Introduction { max_tables: self.config.max_tables, files: self.fingerprint.clone() }
    }

    /// When the database or a node that this one deals with was last known to be there, whichever is longest ago.
    pub fn whole_at(&self) -> Option<Instant> {
        let term = self.term.as_ref()?;
        let heard_at = term.links.heard_at().map(|(_, at)| at);
        heard_at.chain(self.lease.confirmed_at(term.epoch)).min()
    }
}

impl Term {
    pub fn new(epoch: Epoch, registry: Registry) -> Self {
        Self { epoch, links: Links::new(epoch), tunnels: Tunnels::new(registry), is_in_outage: false }
    }
}
