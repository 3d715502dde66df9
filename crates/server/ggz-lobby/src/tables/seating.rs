//! Joining a table, leaving it and changing places at it.

use ggz_conf::Limit;
use ggz_proto::control::ToGame;
use ggz_proto::lobby::{Action, Code, LeaveReason, Notice, Permissions, Reseat, TableChange};
use ggz_proto::{Place, TableState};
use ggz_records::TableKey;
use log::info;

use super::seats::Occupant;
use super::{READY_WITHIN, SeatId, Table};
use crate::context::is_reached;
use crate::people::Player;
use crate::refusal::{Handled, Refusal, require};
use crate::{ConnectionId, Effect, Ending, Lobby, Timer};

/// Why someone's place is emptied.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Departure {
    /// They went, and may come back. During play, their seat is abandoned.
    Left,
    /// They were booted, or the table has ended. Their seat is open.
    Removed,
}

/// The place that someone asks for.
#[derive(Clone, Copy)]
enum Wish {
    AnySeat,
    Seat(SeatId),
    Watch,
}

impl Lobby {
    pub(crate) fn join(
        &mut self,
        joiner: ConnectionId,
        table: Option<usize>,
        seat: Option<usize>,
        spectator: bool,
    ) -> Handled {
        let player = self.people.player(joiner)?;
        require(player.table.is_none(), Code::AtTable)?;
        require(!self.is_seeking(joiner), Code::InTransit)?;
        require(player.may(Permissions::JOIN_TABLE), Code::NoPermission)?;
        require(spectator || player.has_channel(), Code::NoChannel)?;

        let found = player.room.and_then(|room| self.rooms[room].find_table(table?));
        let Some(key) = found.filter(|&key| self.is_admitted(joiner, key)) else {
            self.people.close_parked_channel(&mut self.cx, joiner);
            return Err(Code::NoTable.into());
        };
        let wish = match seat {
            _ if spectator => Wish::Watch,
            Some(number) => Wish::Seat(SeatId(number)),
            None => Wish::AnySeat,
        };
        let wish = match self.take_over_from_twin(joiner, key, spectator) {
            Ok(freed) => freed.map_or(wish, Wish::Seat),
            Err(refusal) => {
                self.people.close_parked_channel(&mut self.cx, joiner);
                return Err(refusal);
            }
        };
        let (place, channel) = self.claim_place(joiner, key, wish)?;
        self.cx.confirm(joiner, Action::Join);
        self.hand_to_game(joiner, key, place, channel);
        Ok(())
    }

    /// Seats someone whom a table was started or found for.
    pub(crate) fn seat_first_player(&mut self, player: ConnectionId, key: TableKey) -> Handled {
        self.set_table_of(player, None);
        let (place, channel) = self.claim_place(player, key, Wish::AnySeat)?;
        self.hand_to_game(player, key, place, channel);
        Ok(())
    }

    pub(crate) fn leave(&mut self, leaver: ConnectionId, force: bool) -> Handled {
        let Some((table, place)) = self.place_of(leaver) else {
            // Whoever is at no table has left, unless one is starting for them.
            require(self.people.player(leaver)?.table.is_none(), Code::InTransit)?;
            self.confirm_leaving(leaver);
            return Ok(());
        };
        if table.matches.is_slow() && !place.is_spectator() {
            self.hold_seat(leaver);
            self.confirm_leaving(leaver);
            return Ok(());
        }
        let key = table.key;
        let is_needed = !place.is_spectator() && table.state() == TableState::Playing && !table.game.allow_leave;
        require(force || !is_needed, Code::LeaveForbidden)?;
        if is_needed && !table.matches.is_under_way() {
            self.end_table(key, Ending::Deserted);
        } else {
            self.remove_from_table(key, place, Departure::Left);
            self.confirm_leaving(leaver);
            self.end_if_deserted(key, place);
        }
        Ok(())
    }

    /// Takes a player whose connection has ended from their table, or calls off their launch.
    pub(crate) fn drop_from_table(&mut self, connection: ConnectionId) {
        if let Some((table, place)) = self.place_of(connection) {
            let key = table.key;
            if table.matches.is_slow() && self.hold_seat(connection).is_some() {
                return;
            }
            self.remove_from_table(key, place, Departure::Left);
            self.end_if_deserted(key, place);
        } else if let Ok(player) = self.people.player(connection)
            && let Some(starting) = player.table
        {
            self.end_table(starting, Ending::Deserted);
        }
    }

    pub(crate) fn reseat(&mut self, mover: ConnectionId, reseat: Reseat) -> Handled {
        let Some((table, from)) = self.place_of(mover) else {
            require(self.people.player(mover)?.table.is_none(), Code::InTransit)?;
            // The client believes that it is at a table, and this is the protocol's way to correct it.
            self.cx.send(mover, Notice::Left(LeaveReason::GameError));
            return Ok(());
        };
        let key = table.key;
        require(from.is_spectator() == matches!(reseat, Reseat::Sit(_)), Code::BadOptions)?;
        require(table.game.allow_leave, Code::LeaveForbidden)?;
        // Whoever leaves a slow match keeps their seat, so they cannot stand up and watch it.
        let is_barred = reseat == Reseat::Stand && table.matches.is_slow();
        if is_barred || matches!(reseat, Reseat::Move(_)) && table.matches.is_under_way() {
            return Err(Refusal::because(Code::SeatAssignFail, "nobody can change seats during a match"));
        }
        let to = match reseat {
            Reseat::Stand => self.find_place(mover, key, Wish::Watch)?,
            Reseat::Sit(None) => self.find_place(mover, key, Wish::AnySeat)?,
            Reseat::Sit(Some(number)) | Reseat::Move(number) => {
                let name = &self.people.player(mover)?.name;
                require(table.seats.is_free_for(SeatId(number), name), Code::SeatAssignFail)?;
                self.find_place(mover, key, Wish::Seat(SeatId(number)))?
            }
        };
        let occupant = self.vacate(key, from, Departure::Left);
        let stands_up = reseat == Reseat::Stand;
        if stands_up && let (Some(seat), Some(occupant)) = (SeatId::of(from), occupant) {
            self.close_seat_of_leaver(key, seat, occupant.name);
        }
        self.occupy(key, to, mover);
        self.cx.tell_game(key, ToGame::Reseat { from, to });
        self.cx.confirm(mover, Action::Reseat);
        if stands_up {
            self.replace_host_if(key, mover);
            self.end_if_no_player_left(key);
        } else {
            self.welcome(key, mover);
        }
        self.watch_if_unattended(key);
        Ok(())
    }

    /// Empties a place, and tells the room and the game.
    pub(super) fn remove_from_table(&mut self, key: TableKey, place: Place, departure: Departure) {
        let Some(Occupant { connection, name }) = self.vacate(key, place, departure) else { return };
        if let Some(seat) = SeatId::of(place) {
            self.close_seat_of_leaver(key, seat, name);
        }
        if let Some(table) = self.tables.get(key) {
            self.cx.tell_game(key, table.seats.news_of(place));
        }
        self.replace_host_if(key, connection);
    }

    /// Empties a place, tells the room, and gives who was in it.
    pub(crate) fn vacate(&mut self, key: TableKey, place: Place, departure: Departure) -> Option<Occupant> {
        let table = self.tables.get_mut(key)?;
        let abandons = departure == Departure::Left && table.state() == TableState::Playing;
        let occupant = table.seats.vacate(place, abandons)?;
        if !place.is_spectator() {
            table.matches.attendance.note_leaver(&occupant.name);
        }
        self.set_table_of(occupant.connection, None);
        info!(target: "tables", "{key}: {} leaves {place:?}", occupant.name);
        self.publish(key, TableChange::Leave(place, occupant.name.clone()));
        if self.people.player(occupant.connection).is_ok_and(Player::is_visitor) {
            self.hide_in_room(occupant.connection, None);
        }
        Some(occupant)
    }

    pub(super) fn set_table_of(&mut self, connection: ConnectionId, table: Option<TableKey>) {
        if let Ok(player) = self.people.player_mut(connection) {
            player.table = table;
        }
    }

    fn confirm_leaving(&mut self, leaver: ConnectionId) {
        self.cx.confirm(leaver, Action::Leave);
        self.cx.send(leaver, Notice::Left(LeaveReason::Normal));
    }

    /// Puts someone in a place, and gives it with their channel. The channel is used up even if there is
    /// no place, since their client opens a new one for each try.
    fn claim_place(&mut self, joiner: ConnectionId, key: TableKey, wish: Wish) -> Handled<(Place, ConnectionId)> {
        let place = match self.find_place(joiner, key, wish) {
            Ok(place) => place,
            Err(refusal) => {
                self.people.close_parked_channel(&mut self.cx, joiner);
                return Err(refusal);
            }
        };
        let player = self.people.player_mut(joiner)?;
        let channel = player.take_channel().ok_or(Code::SeatAssignFail)?;
        player.last_channel = Some(channel);
        self.occupy(key, place, joiner);
        Ok((place, channel))
    }

    fn hand_to_game(&mut self, joiner: ConnectionId, key: TableKey, place: Place, channel: ConnectionId) {
        let Some(table) = self.tables.get(key) else { return };
        let Some(number) = table.number() else { return };
        self.cx.send(joiner, Notice::Joined { table: number.0, spectator: place.is_spectator() });
        self.cx.emit(Effect::ToGame(key, table.seats.news_of(place), Some(channel)));
        self.welcome(key, joiner);
    }

    /// Tells someone who has taken a place what they cannot see from the seats.
    fn welcome(&mut self, key: TableKey, newcomer: ConnectionId) {
        self.introduce_host(key, newcomer);
        self.welcome_to_match(key, newcomer);
        self.share_invitation(key, newcomer);
        self.ask_for_panel(key);
    }

    fn find_place(&self, person: ConnectionId, key: TableKey, wish: Wish) -> Handled<Place> {
        let place = self.find_free_place(person, key, wish)?;
        let table = self.tables.get(key).ok_or(Code::NoTable)?;
        let name = &self.people.player(person)?.name;
        table.host.check_not_booted(name, self.cx.now)?;
        if let (Some(seat), Some(current)) = (SeatId::of(place), table.matches.current())
            && !current.admits(seat, name)
        {
            return Err(Refusal::because(Code::SeatAssignFail, "nobody can have a second seat in a match"));
        }
        Ok(place)
    }

    fn find_free_place(&self, person: ConnectionId, key: TableKey, wish: Wish) -> Handled<Place> {
        let table = self.tables.get(key).ok_or(Code::NoTable)?;
        let name = &self.people.player(person)?.name;
        match wish {
            Wish::AnySeat => Ok(table.seats.seat_for(name).ok_or_else(|| no_seat_at(table))?.place()),
            Wish::Seat(seat) => {
                table.seats.seat_for(name).ok_or_else(|| no_seat_at(table))?;
                require(table.seats.is_free_for(seat, name), Code::SeatAssignFail)?;
                Ok(seat.place())
            }
            Wish::Watch => {
                require(table.game.allow_spectators, Code::TableFull)?;
                let most = self.cx.config.limits.spectators;
                if is_reached(most, table.seats.spectators().count()) {
                    let allowed = format_args!("the server allows {most} spectators at a table");
                    return Err(Refusal::over_limit(Limit::Spectators, Code::TableFull, allowed));
                }
                Ok(table.seats.free_spectator_place())
            }
        }
    }

    /// Puts someone in a free place, and tells the room.
    fn occupy(&mut self, key: TableKey, place: Place, connection: ConnectionId) {
        // An original client expects to know whoever a table's news names.
        if self.people.player(connection).is_ok_and(Player::is_visitor) {
            self.show_in_room(connection, None);
        }
        if let Some(seat) = SeatId::of(place) {
            self.end_hold(key, seat);
            self.cx.timers.cancel(Timer::Unattended(key));
        }
        let (Ok(player), Some(table)) = (self.people.player_mut(connection), self.tables.get_mut(key)) else { return };
        player.table = Some(key);
        let name = player.name.clone();
        table.seats.occupy(place, Occupant { connection, name: name.clone() });
        let holds_seats = table.holds_seats();
        if !table.durability.has_been_ready {
            self.cx.ensure_timer(Timer::Launch(key), READY_WITHIN);
        }
        if let Some(seat) = SeatId::of(place) {
            self.note_seat_taken(key, seat, connection);
            // Such a table comes back from a restart with each seat reserved for its player.
            if holds_seats {
                self.save_table(key);
            }
        }
        info!(target: "tables", "{key}: {name} takes {place:?}");
        self.publish(key, TableChange::Join(place, name));
        self.introduce_players(key, connection, place);
    }
}

fn no_seat_at(table: &Table) -> Refusal {
    if table.matches.is_under_way() {
        Refusal::because(Code::TableFull, "a match is under way, and its seats belong to those who started it")
    } else if table.seats.closed().next().is_some() {
        Refusal::because(Code::TableFull, "its match is over, and the host has not opened a seat for another")
    } else {
        Code::TableFull.into()
    }
}
