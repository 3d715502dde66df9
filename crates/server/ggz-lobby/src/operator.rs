//! What the server's operator sees of the lobby, and does to it.

use ggz_admin::{Order, PlayerRow, TableRow};
use ggz_proto::lobby::SignOutCause;
use ggz_records::{Name, SERVER_NAME, TableKey};

use crate::tables::Table;
use crate::{Ending, Lobby};

impl Lobby {
    /// Each login but the visitors', by name.
    pub fn player_rows(&self) -> Vec<PlayerRow> {
        let mut rows = Vec::new();
        for (connection, player) in self.people.players().filter(|(_, player)| !player.is_visitor()) {
            let Some(session) = self.people.session(connection) else { continue };
            rows.push(PlayerRow {
                name: player.name.clone(),
                kind: player.kind(),
                address: session.address,
                tls: session.is_secure,
                room: player.room.map(|room| self.rooms[room].description.name.plain().to_owned()),
                table: player.table.map(|key| key.0),
                age_seconds: (self.cx.now - session.connected_at).as_secs(),
            });
        }
        rows.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        rows
    }

    /// Every table that has not ended, the oldest first.
    pub fn table_rows(&self) -> Vec<TableRow> {
        self.tables.iter().filter(|table| !table.has_ended()).map(|table| self.table_row(table)).collect()
    }

    /// Each room's game's name, with how many tables the room has.
    pub fn tables_by_game(&self) -> impl Iterator<Item = (&str, usize)> {
        self.rooms.iter().filter_map(|room| Some((self.games[room.game?].name.plain(), room.table_count())))
    }

    /// Whether the player or table that `order` is about is here, if it must be.
    pub fn can_follow(&self, order: &Order) -> bool {
        match order {
            Order::Kick(name, _) => self.people.find(name).is_ok(),
            Order::CloseTable(key) => self.tables.get(TableKey(*key)).is_some_and(|table| !table.has_ended()),
            _ => true,
        }
    }

    pub(crate) fn follow_order(&mut self, order: Order) {
        match order {
            Order::Announce(text) => self.announce_as_server(text),
            Order::Kick(name, reason) => self.kick(SERVER_NAME, &name, reason),
            Order::Impose(penalty, reason) => self.impose(SERVER_NAME, &penalty, reason),
            Order::Lift(subject, sanction) => self.people.sanctions.lift(&subject, sanction),
            Order::Register(name) => {
                // The account's owner may have been quicker than this order.
                if !self.people.find(&name).is_ok_and(|(_, player)| !player.is_guest()) {
                    self.lock_out(&name, "This name belongs to an account now.");
                    self.forget_account_at_tables(&name);
                }
            }
            Order::CloseTable(key) => self.end_table(TableKey(key), Ending::Closed),
            Order::Permit(name, permissions) => {
                // A guest of that name has nothing to do with the account.
                if self.people.find(&name).is_ok_and(|(_, player)| !player.is_guest()) {
                    self.change_permissions(&name, |held| *held = permissions);
                }
            }
            Order::ChangePassword(name) => {
                // They can log in with the new one and play on.
                for connection in self.people.connections_of(&Name::new(&name)) {
                    self.hold_seat(connection);
                }
                self.sign_out_personal(&name, SignOutCause::PasswordChanged);
                self.lock_out(&name, "The password of your account has been changed.");
                self.people.usage.forget_failed_logins(&Name::new(&name));
            }
            Order::Delete(name) => {
                self.sign_out_personal(&name, SignOutCause::AccountDeleted);
                self.lock_out(&name, "Your account has been deleted.");
                self.note_account_deleted(name);
            }
        }
    }

    fn table_row(&self, table: &Table) -> TableRow {
        TableRow {
            id: table.key.0,
            game: table.game.name.plain().to_owned(),
            room: self.rooms[table.room].description.name.plain().to_owned(),
            state: table.state(),
            seats: table.seats.len(),
            players: table.seats.players().map(|(_, player)| player.name.clone()).collect(),
            spectators: table.seats.spectators().map(|(_, spectator)| spectator.name.clone()).collect(),
            age_seconds: (self.cx.now - table.started_at).as_secs(),
        }
    }

    /// Other clients have no word for this, and are [locked out](Self::lock_out).
    fn sign_out_personal(&mut self, name: &str, cause: SignOutCause) {
        if self.people.find(name).is_ok_and(|(connection, _)| self.people.is_personal(connection)) {
            self.sign_out(name, cause, |_, _| true);
        }
    }

    /// Ends a player's connections, and sees that they cannot resume it.
    fn lock_out(&mut self, name: &str, reason: &str) {
        self.kick(SERVER_NAME, name, reason.into());
        self.people.forget_departure(&mut self.cx, &Name::new(name));
    }
}
