//! People: their connections, who they are logged in as, and what they may do.
//!
//! Every connection has a [`Session`]. One that logs in has a [`Player`] as well. A person whose
//! clients have all asked for the `personal` extension can have several, which are called *twins*.

mod accounts;
mod channels;
mod complaints;
mod lag;
mod limits;
mod login;
mod moderation;
mod motd;
mod player;
mod resume;
mod sanctions;
mod sessions;
mod token;
mod visitors;

use std::collections::{HashMap, HashSet};

use ggz_proto::lobby::Code;
use ggz_records::Name;
use rustc_hash::FxHashMap;

pub(crate) use accounts::AccountChange;
pub use accounts::AccountJob;
pub use complaints::ReportJob;
pub(crate) use limits::NAMES_PER_ADDRESS;
pub use limits::{ConnectionCounts, Ledger, Origin, Rate};
pub(crate) use login::Login;
pub(crate) use moderation::Measure;
pub(crate) use player::Player;
pub(crate) use sessions::Session;
pub use sessions::greeting;

use crate::ConnectionId;
use crate::refusal::Handled;
use crate::rooms::RoomId;
use complaints::Complaints;
use limits::Usage;
use resume::Departures;
use sanctions::Sanctions;

#[derive(Default)]
pub(crate) struct People {
    /// Every open connection but the parked channels.
    sessions: FxHashMap<ConnectionId, Box<Session>>,
    /// The sessions that have logged in. Both are boxed, since up to half of a map's slots are empty.
    players: FxHashMap<ConnectionId, Box<Player>>,
    /// Each name's connections, the oldest first.
    online: HashMap<Name, Vec<ConnectionId>>,
    /// How many of those names are visitors'.
    visitors: usize,
    complaints: Complaints,
    departures: Departures,
    /// Names whose accounts are being made, and which no guest may take meanwhile.
    registering: HashSet<Name>,
    pub sanctions: Sanctions,
    pub usage: Usage,
}

impl People {
    pub fn connection_count(&self) -> usize {
        self.sessions.len()
    }

    pub fn player_count(&self) -> usize {
        self.online.len() - self.visitors
    }

    /// Whether no trace of any connection is left.
    pub fn is_empty(&self) -> bool {
        self.sessions.is_empty()
            && self.players.is_empty()
            && self.online.is_empty()
            && self.visitors == 0
            && self.departures.is_empty()
            && self.registering.is_empty()
            && self.usage.connections.is_empty()
    }

    pub fn session(&self, connection: ConnectionId) -> Option<&Session> {
        self.sessions.get(&connection).map(Box::as_ref)
    }

    pub fn session_mut(&mut self, connection: ConnectionId) -> Option<&mut Session> {
        self.sessions.get_mut(&connection).map(Box::as_mut)
    }

    pub fn is_logged_in(&self, connection: ConnectionId) -> bool {
        self.players.contains_key(&connection)
    }

    pub fn player(&self, connection: ConnectionId) -> Handled<&Player> {
        self.players.get(&connection).map(Box::as_ref).ok_or(Code::NotLoggedIn.into())
    }

    pub fn player_mut(&mut self, connection: ConnectionId) -> Handled<&mut Player> {
        self.players.get_mut(&connection).map(Box::as_mut).ok_or(Code::NotLoggedIn.into())
    }

    pub fn player_in_room(&self, connection: ConnectionId) -> Handled<(&Player, RoomId)> {
        let player = self.player(connection)?;
        Ok((player, player.room.ok_or(Code::NotInRoom)?))
    }

    pub fn players(&self) -> impl Iterator<Item = (ConnectionId, &Player)> {
        self.players.iter().map(|(&connection, player)| (connection, player.as_ref()))
    }

    /// Whether a connection has asked for the `personal` extension.
    pub fn is_personal(&self, connection: ConnectionId) -> bool {
        self.session(connection).is_some_and(|session| session.is_personal)
    }

    /// Whoever is logged in under this name, in any spelling. Of twins it gives the oldest.
    pub fn find(&self, name: &str) -> Handled<(ConnectionId, &Player)> {
        self.all_called(name).next().ok_or(Code::UserLookup.into())
    }

    /// Each login with this name.
    pub fn all_called(&self, name: &str) -> impl Iterator<Item = (ConnectionId, &Player)> + use<'_> {
        let connections = self.online.get(&Name::new(name)).into_iter().flatten();
        connections.filter_map(|&connection| Some((connection, self.player(connection).ok()?)))
    }

    pub fn connections_of(&self, name: &Name) -> Vec<ConnectionId> {
        self.online.get(name).cloned().unwrap_or_default()
    }

    /// The same person's other logins.
    pub fn twins_of(&self, connection: ConnectionId) -> impl Iterator<Item = (ConnectionId, &Player)> {
        let all = self.player(connection).into_iter().flat_map(|player| self.all_called(&player.name));
        all.filter(move |&(other, _)| other != connection)
    }
}
