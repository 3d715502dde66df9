//! What the lobby hears of the world, and what it asks of it.

use std::fmt;
use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use ggz_admin::Order;
use ggz_conf::{Catalog, GameDescription, Limit, ServerConfig};
use ggz_proto::Seat;
use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::lobby::{Notice, Request};
use ggz_records::TableKey;
use serde::{Deserialize, Serialize};

use crate::tables::READY_WITHIN;
use crate::{Answer, Bulletin, Job, JobId};

/// Names a connection. The server never uses one twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ConnectionId(pub u64);

/// The connections and channels of one node of a cluster.
pub type NodeConnections = RangeInclusive<ConnectionId>;

/// Something that happened.
#[derive(Clone, Debug)]
pub enum Event {
    /// A client connected from this address.
    Connected(ConnectionId, IpAddr),
    /// What a client sends from now on comes over TLS.
    Secured(ConnectionId),
    /// A client sent a request.
    Request(ConnectionId, Request),
    /// A client has opened a channel inside its connection. It is parked, and must be closed or given to a game.
    ChannelOpened {
        /// That connection, whose requests do not [wait](crate::Lobby::session_waits).
        owner: ConnectionId,
        /// The channel.
        channel: ConnectionId,
    },
    /// A connection ended without the lobby having closed it.
    Disconnected(ConnectionId),
    /// A game sent a message.
    FromGame(TableKey, FromGame),
    /// A game will send nothing more, or never started. This comes once for each [`Effect::StartTable`]
    /// and [`Effect::RestartTable`].
    GameEnded(TableKey),
    /// A job is finished. This comes once for each [`Effect::Work`].
    Answered(JobId, Answer),
    /// The operator has decided something.
    Ordered(Order),
    /// The games and rooms have been read again.
    Reloaded(Catalog),
    /// The server's settings are these from now on.
    Reconfigured(Box<ServerConfig>),
    /// Nobody can connect any more, and so nobody can come back.
    Draining,
    /// A node of the cluster lets nobody new in, and waits for these connections to end.
    NodeDraining(NodeConnections),
    /// A node has gone, with these connections and the games of these tables. No [`Event::GameEnded`] comes for
    /// those, and they can store nothing more.
    NodeLost(NodeConnections, Vec<TableKey>),
    /// For this long already, people may have been cut off by a fault of the cluster's.
    Outage(Duration),
    /// That has ended.
    OutageOver,
    /// The server is about to exit, and this is the last chance to store anything.
    Stopping,
    /// Time has passed.
    Tick,
}

/// Something to do.
#[derive(Clone, Debug)]
pub enum Effect {
    /// Send a notice to one connection.
    Send(ConnectionId, Notice),
    /// Send the same notice to several.
    Broadcast(Vec<ConnectionId>, Notice),
    /// Send these notices, in order, to each of several.
    News(Vec<ConnectionId>, Vec<Arc<Bulletin>>),
    /// Close a connection or a parked channel, once what was sent to it is out.
    Close(ConnectionId),
    /// End a connection's session, and keep its socket untouched as a channel.
    Park(ConnectionId),
    /// A connection's requests no longer [wait](crate::Lobby::session_waits): read from it again.
    ResumeSession(ConnectionId),
    /// Start a table's game.
    StartTable(TableKey, TableStart),
    /// As [`StartTable`](Self::StartTable), for a game that need not run until it is sent something. It should still
    /// run once before long, since only it knows when its time is up.
    KeepDormant(TableKey, TableStart),
    /// Start a table's game again, which has ended.
    RestartTable(TableKey, TableStart),
    /// Send a message to a game, and with it this parked channel. If it needs one and none is named,
    /// that is the one which the same person had before the restart.
    ToGame(TableKey, ToGame, Option<ConnectionId>),
    /// A game's messages no longer [wait](crate::Lobby::table_waits): read from it again.
    ResumeTable(TableKey),
    /// Stop a table's game. What it still sends should be passed on, since it may hold a result.
    StopTable(TableKey, Ending),
    /// Do something that could block, away from the loop.
    Work(JobId, Job),
    /// Tell the operator that a connection was refused something, in these words.
    Refused(ConnectionId, Offence, String),
}

/// A refusal that the operator should know of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Offence {
    /// A limit was passed.
    Limit(Limit),
    /// A login with this name failed.
    Login(String),
    /// A channel was offered for somebody else.
    Channel(String),
    /// The address is banned.
    Banned,
    /// What was sent is not the protocol.
    Protocol,
}

/// What it takes to start a table.
#[derive(Clone, Debug)]
pub struct TableStart {
    /// Its game.
    pub game: Arc<GameDescription>,
    /// Its room's arguments for the game's program.
    pub arguments: Vec<String>,
    /// Its seats.
    pub seats: Vec<Seat>,
    /// The savegame to go on from.
    pub savegame: Option<String>,
    /// The connection of the first whom it is started for.
    pub launcher: Option<ConnectionId>,
}

/// Why a table ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    /// Its game said that it was done.
    Done,
    /// Its game exited, crashed or broke the protocol.
    Failed,
    /// Its game was not ready in time.
    NotReady,
    /// Its people left.
    Deserted,
    /// A player left its match, or did not come back in time.
    Forfeited,
    /// Its match was called off, with no result.
    Aborted,
    /// The operator closed it.
    Closed,
    /// The one whom it waited for has said no.
    Declined,
    /// Nobody came to sit at it.
    Unattended,
    /// Its node has gone, and it is restored on another.
    Moved,
}

impl Ending {
    /// Whether the outcome is settled. After any other ending a game may still give its result as it stops.
    pub(crate) fn is_final(self) -> bool {
        matches!(self, Self::Done | Self::Forfeited | Self::Aborted | Self::Closed)
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Done => f.write_str("the game is done"),
            Self::Failed => f.write_str("the game stopped without saying that it was done"),
            Self::NotReady => write!(f, "the game was not ready in {READY_WITHIN:?}"),
            Self::Deserted => f.write_str("its players left"),
            Self::Forfeited => f.write_str("a player forfeited"),
            Self::Aborted => f.write_str("its match was called off"),
            Self::Closed => f.write_str("the operator closed it"),
            Self::Declined => f.write_str("its challenge was declined"),
            Self::Unattended => f.write_str("nobody sat at it"),
            Self::Moved => f.write_str("it moves to another node"),
        }
    }
}
