//! What the server's operator sees of the lobby, and does to it.

use ggz_admin::{Order, PlayerRow, TableRow};
use ggz_proto::{Seat, TableState};
use ggz_records::{CompetitorKind, Name, SERVER_NAME, Sanction};

use crate::{Ending, Lobby, TableKey};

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
