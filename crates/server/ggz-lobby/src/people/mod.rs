//! People: their connections, who they are logged in as, and what they may do.
//!
//! Every connection has a [`Session`]. One that logs in has a [`Player`] as well.

mod channels;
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

use std::collections::{HashMap, HashSet};

use ggz_proto::lobby::Code;
use ggz_records::Name;
use rustc_hash::FxHashMap;

pub(crate) use limits::NAMES_PER_ADDRESS;
pub use limits::{ConnectionCounts, Ledger, Origin, Rate};
pub(crate) use login::Login;
pub(crate) use moderation::Measure;
pub(crate) use player::Player;
pub(crate) use sessions::Session;

use crate::ConnectionId;
use crate::refusal::Handled;
use crate::rooms::RoomId;
use limits::Usage;
use resume::Departures;
use sanctions::Sanctions;

#[derive(Default)]
pub(crate) struct People {
    /// Every open connection but the parked channels.
    sessions: FxHashMap<ConnectionId, Box<Session>>,
    /// The sessions that have logged in. Both are boxed, since up to half of a map's slots are empty.
    players: FxHashMap<ConnectionId, Box<Player>>,
    online: HashMap<Name, ConnectionId>,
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
        self.players.len()
    }

    /// Whether no trace of any connection is left.
    pub fn is_empty(&self) -> bool {
        self.sessions.is_empty()
            && self.players.is_empty()
            && self.online.is_empty()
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

    /// Whoever is logged in under this name, in any letter case.
    pub fn find(&self, name: &str) -> Handled<(ConnectionId, &Player)> {
        let connection = *self.online.get(&Name::new(name)).ok_or(Code::UserLookup)?;
        Ok((connection, self.player(connection)?))
    }

    pub fn connection_of(&self, name: &Name) -> Option<ConnectionId> {
        self.online.get(name).copied()
    }

    pub fn find_mut(&mut self, name: &str) -> Option<(ConnectionId, &mut Player)> {
        let connection = *self.online.get(&Name::new(name))?;
        Some((connection, self.players.get_mut(&connection)?))
    }
}
