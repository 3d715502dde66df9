//! What the server's operator sees of the lobby, and does to it.

use std::net::IpAddr;

use ggz_proto::lobby::{Permissions, PlayerKind};
use ggz_proto::{Seat, TableState};
use serde::{Deserialize, Serialize};

use crate::name::{Name, SERVER_NAME};
use crate::records::{CompetitorKind, Sanction};
use crate::{Ending, Lobby, TableKey};

/// Something that the operator has decided. What is to last has been stored already.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    /// Says this in every room.
    Announce(String),
    /// Disconnects the player with this name, for this reason.
    Kick(String, String),
    /// The same, and refuses the name from now on.
    Ban(String, String),
    /// Admits this name again.
    Unban(String),
    /// Ends the table with this key, for good.
    CloseTable(u64),
    /// The account with this name has these permissions now.
    Permit(String, Permissions),
    /// The account with this name has a new password, so whoever used the old one must go.
    ChangePassword(String),
    /// The account with this name is gone.
    Delete(String),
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

impl Lobby {
    /// Everyone who is logged in, by name.
    pub fn player_rows(&self) -> Vec<PlayerRow> {
        let rows = self.players.iter().filter_map(|(connection, player)| {
            let session = self.sessions.get(connection)?;
            Some(PlayerRow {
                name: player.name.clone(),
                kind: player.kind(),
                address: session.address,
                tls: session.is_secure,
                room: player.room.map(|room| self.rooms[room].description.name.plain().to_owned()),
                table: player.table.map(|key| key.0),
                age_seconds: (self.now - session.connected_at).as_secs(),
            })
        });
        let mut rows: Vec<_> = rows.collect();
        rows.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        rows
    }

    /// Every table that has not ended, the oldest first.
    pub fn table_rows(&self) -> Vec<TableRow> {
        let rows = self.tables.values().filter(|table| table.info.state != TableState::Done).map(|table| TableRow {
            id: table.key.0,
            game: table.game.name.plain().to_owned(),
            room: self.rooms[table.room].description.name.plain().to_owned(),
            state: table.info.state,
            seats: table.info.seats.len(),
            players: table
                .info
                .seats
                .iter()
                .filter(|seat| seat.is_player())
                .map(Seat::name)
                .map(str::to_owned)
                .collect(),
            spectators: table.info.spectators.values().cloned().collect(),
            age_seconds: (self.now - table.started_at).as_secs(),
        });
        rows.collect()
    }

    /// Each room's game's name, with how many tables the room has.
    pub fn tables_by_game(&self) -> impl Iterator<Item = (&str, usize)> {
        self.rooms.iter().filter_map(|room| Some((self.games[room.game?].name.plain(), room.table_count())))
    }

    /// Whether the player or table that `order` is about is here, if it must be.
    pub fn can_follow(&self, order: &Order) -> bool {
        match order {
            Order::Kick(name, _) => self.find_player(name).is_ok(),
            Order::CloseTable(key) => {
                self.table(TableKey(*key)).is_ok_and(|table| table.info.state != TableState::Done)
            }
            _ => true,
        }
    }

    pub(crate) fn follow(&mut self, order: Order) {
        match order {
            Order::Announce(text) => self.announce_as_server(text),
            Order::Kick(name, reason) => self.kick(SERVER_NAME.into(), &name, reason),
            Order::Ban(name, reason) => {
                self.sanctions.insert((Name::new(&name), Sanction::Ban));
                self.kick(SERVER_NAME.into(), &name, reason);
            }
            Order::Unban(name) => _ = self.sanctions.remove(&(Name::new(&name), Sanction::Ban)),
            Order::CloseTable(key) => {
                // A result that it gives as it is stopped does not count.
                self.tables.entry(TableKey(key)).and_modify(|table| table.said_done = true);
                self.end_table(TableKey(key), Ending::Closed);
            }
            Order::Permit(name, permissions) if self.find_player(&name).is_ok_and(|(_, player)| !player.is_guest) => {
                self.apply_permissions(&name, |held| *held = permissions);
            }
            Order::Permit(..) => {}
            Order::ChangePassword(name) => self.lock_out(&name, "The password of your account has been changed."),
            Order::Delete(name) => {
                self.lock_out(&name, "Your account has been deleted.");
                // A result that is yet to come must not pass to whoever registers the name next.
                let key = Name::new(&name);
                let tables = self.tables.values_mut();
                for (competitor, counts) in
                    tables.flat_map(|table| [table.have_sat.get_mut(&key), table.have_left.get_mut(&key)]).flatten()
                {
                    (competitor.kind, *counts) = (CompetitorKind::Guest, false);
                }
            }
        }
    }

    fn lock_out(&mut self, name: &str, reason: &str) {
        self.kick(SERVER_NAME.into(), name, reason.into());
        self.forget_departed(&Name::new(name));
    }
}

/// Whether someone could log in with this name.
pub fn is_valid_name(name: &str) -> bool {
    Name::checked(name).is_ok()
}
