//! Joining, leaving and changing places.

use ggz_conf::Limit;
use ggz_proto::control::ToGame;
use ggz_proto::lobby::{Action, Code, LeaveReason, Notice, Permissions, Reseat, TableChange};
use ggz_proto::{Place, Seat, TableState};
use log::info;

use crate::limits::is_reached;
use crate::table::lowest_free;
use crate::{ConnectionId, Effect, Ending, Handled, Lobby, TableKey, Timer, require};
use ggz_records::Name;

impl Lobby {
    pub(crate) fn join(
        &mut self,
        joiner: ConnectionId,
        number: Option<usize>,
        seat: Option<usize>,
        spectator: bool,
    ) -> Handled {
        let player = self.player(joiner)?;
        require(player.table.is_none(), Code::AtTable)?;
        require(!self.is_seeking(joiner), Code::InTransit)?;
        require(player.may(Permissions::JOIN_TABLE), Code::NoPermission)?;
        require(spectator || player.parked_channel.is_some(), Code::NoChannel)?;
        let table = player.room.ok_or(Code::NoTable.into()).and_then(|room| self.table_by_number(room, number));
        let key = table.map(|table| table.key);
        self.bring_to_table(joiner, key, seat, spectator, Some(Action::Join))
    }

    pub(crate) fn seat_launcher(&mut self, launcher: ConnectionId, key: TableKey) -> Handled {
        self.player_mut(launcher)?.table = None;
        self.bring_to_table(launcher, Ok(key), None, false, None)
    }

    pub(crate) fn leave(&mut self, leaver: ConnectionId, force: bool) -> Handled {
        let Some((table, place)) = self.place_of(leaver)? else {
            require(self.player(leaver)?.table.is_none(), Code::InTransit)?;
            self.confirm(leaver, Action::Leave);
            self.send(leaver, Notice::Left(LeaveReason::Normal));
            return Ok(());
        };
        let key = table.key;
        if !place.is_spectator() && table.info.state == TableState::Playing && !table.game.allow_leave {
            require(force, Code::LeaveForbidden)?;
            self.end_table(key, Ending::Deserted);
            return Ok(());
        }
        self.remove_from_table(key, place, true);
        self.confirm(leaver, Action::Leave);
        self.send(leaver, Notice::Left(LeaveReason::Normal));
        self.end_if_deserted(key, place);
        Ok(())
    }

    /// Takes a player whose connection has ended from their table, or calls off their launch.
    pub(crate) fn drop_from_table(&mut self, connection: ConnectionId) {
        if let Ok(Some((table, place))) = self.place_of(connection) {
            let key = table.key;
            self.remove_from_table(key, place, true);
            self.end_if_deserted(key, place);
        } else if let Some(key) = self.players.get(&connection).and_then(|player| player.table) {
            self.end_table(key, Ending::Deserted);
        }
    }

    pub(crate) fn reseat(&mut self, mover: ConnectionId, reseat: Reseat) -> Handled {
        let Some((table, from)) = self.place_of(mover)? else {
            require(self.player(mover)?.table.is_none(), Code::InTransit)?;
            self.send(mover, Notice::Left(LeaveReason::GameError));
            return Ok(());
        };
        let (key, name) = (table.key, &self.player(mover)?.name);
        require(from.is_spectator() == matches!(reseat, Reseat::Sit(_)), Code::BadOptions)?;
        require(table.game.allow_leave, Code::LeaveForbidden)?;
        let to = match reseat {
            Reseat::Stand => self.find_spectator_place(key)?,
            Reseat::Sit(None) => Place::Seat(table.shown().seat_for(name).ok_or(Code::TableFull)?),
            Reseat::Sit(Some(seat)) | Reseat::Move(seat) => {
                require(table.is_free_for(seat, name), Code::SeatAssignFail)?;
                Place::Seat(seat)
            }
        };
        self.vacate(key, from, true);
        self.occupy(key, to, mover)?;
        self.tell_game(key, ToGame::Reseat { from, to });
        self.confirm(mover, Action::Reseat);
        self.watch_if_unattended(key);
        Ok(())
    }

    /// Empties a place, and tells the room and the game.
    pub(crate) fn remove_from_table(&mut self, key: TableKey, place: Place, may_return: bool) {
        self.vacate(key, place, may_return);
        if let Ok(table) = self.table(key) {
            self.tell_game(key, table.news_of(place));
        }
    }

    /// Ends a table, if its game wants that, when the last player has gone from `place`, or when
    /// the last spectator has gone and no player is left.
    pub(crate) fn end_if_deserted(&mut self, key: TableKey, place: Place) {
        let Ok(table) = self.table(key) else { return };
        let deserted = match place {
            Place::Seat(_) if !table.game.spectators_keep_table => !table.has_players(),
            _ => table.occupants.is_empty() && !table.have_sat.is_empty(),
        };
        if deserted && table.game.kill_when_empty && table.held_seats.is_empty() {
            self.end_table(key, Ending::Deserted);
        }
    }

    /// Empties a place, and tells the room. In play, the seat of one who `may_return` is abandoned.
    pub(crate) fn vacate(&mut self, key: TableKey, place: Place, may_return: bool) {
        let Some(table) = self.tables.get_mut(&key) else { return };
        let Some(player) = table.occupants.remove(&place).and_then(|id| self.players.get_mut(&id)) else { return };
        player.table = None;
        let name = player.name.clone();
        table.have_left.extend(
            table
                .have_sat
                .get_key_value(&Name::new(&name))
                .filter(|_| !place.is_spectator())
                .map(|(name, entrant)| (name.clone(), entrant.clone())),
        );
        match place {
            Place::Seat(number) if may_return && table.info.state == TableState::Playing => {
                table.info.seats[number] = Seat::Abandoned(name.clone());
            }
            Place::Seat(number) => table.info.seats[number] = Seat::Open,
            Place::Spectator(number) => _ = table.info.spectators.remove(&number),
        }
        info!(target: "tables", "{key}: {name} leaves {place:?}");
        self.publish(key, TableChange::Leave(place, name));
    }

    /// The channel is used up whether or not there is a place.
    fn bring_to_table(
        &mut self,
        joiner: ConnectionId,
        table: Handled<TableKey>,
        seat: Option<usize>,
        spectator: bool,
        confirm: Option<Action>,
    ) -> Handled {
        let channel = self.player_mut(joiner)?.parked_channel.take();
        let found = table.and_then(|key| Ok((key, self.find_place(joiner, key, seat, spectator)?)));
        let (key, place) = found.inspect_err(|_| self.effects.extend(channel.map(Effect::Close)))?;
        require(channel.is_some(), Code::SeatAssignFail)?;

        self.occupy(key, place, joiner)?;
        if let Some(action) = confirm {
            self.confirm(joiner, action);
        }
        let table = self.table(key)?;
        let (joined, news) = (Notice::Joined { table: table.info.id, spectator }, table.news_of(place));
        self.send(joiner, joined);
        self.effects.push_back(Effect::ToGame(key, news, channel));
        Ok(())
    }

    fn find_spectator_place(&mut self, key: TableKey) -> Handled<Place> {
        let (table, most) = (self.table(key)?, self.config.limits.spectators);
        require(table.game.allow_spectators, Code::TableFull)?;
        if is_reached(most, table.info.spectators.len()) {
            return Err(self.past(
                Limit::Spectators,
                Code::TableFull,
                format_args!("the server allows {most} spectators at a table"),
            ));
        }
        Ok(Place::Spectator(lowest_free(&table.info.spectators, 0)))
    }

    fn find_place(
        &mut self,
        joiner: ConnectionId,
        key: TableKey,
        seat: Option<usize>,
        spectator: bool,
    ) -> Handled<Place> {
        if spectator {
            return self.find_spectator_place(key);
        }
        let (table, name) = (self.table(key)?, &self.player(joiner)?.name);
        let seat = seat.unwrap_or(table.shown().seat_for(name).ok_or(Code::TableFull)?);
        require(table.is_free_for(seat, name), Code::SeatAssignFail)?;
        Ok(Place::Seat(seat))
    }

    fn occupy(&mut self, key: TableKey, place: Place, connection: ConnectionId) -> Handled {
        let player = self.player_mut(connection)?;
        player.table = Some(key);
        let (competitor, counts) = (player.competitor(), player.is_guest || !player.may(Permissions::NO_STATS));
        let name = player.name.clone();
        let table = self.table_mut(key)?;
        table.occupants.insert(place, connection);
        match place {
            Place::Seat(number) => {
                table.info.seats[number] = Seat::Player(name.clone());
                table.have_sat.insert(Name::new(&name), (competitor, counts));
                let keeps_seats = !table.game.hold_seat.is_zero();
                self.timers.cancel(Timer::Unattended(key));
                self.release_seat(key, number);
                if keeps_seats {
                    self.save_table(key);
                }
            }
            Place::Spectator(number) => _ = table.info.spectators.insert(number, name.clone()),
        }
        info!(target: "tables", "{key}: {name} takes {place:?}");
        self.publish(key, TableChange::Join(place, name));
        Ok(())
    }
}
