//! The start and the end of a table.

use std::sync::Arc;
use std::time::Duration;

use ggz_conf::{GameDescription, Limit};
use ggz_proto::lobby::{Action, Code, LeaveReason, Notice, Permissions, TableChange, TableInfo};
use ggz_proto::text::truncated;
use ggz_proto::{Seat, TableState};
use log::info;

use crate::limits::is_reached;
use crate::table::{Table, lowest_free};
use crate::{ConnectionId, Effect, Ending, Handled, Lobby, Refusal, TableKey, TableStart, Timer, require};

/// Enough for a JVM on a busy machine.
pub(crate) const READY_WITHIN: Duration = Duration::from_secs(10);

/// Long enough for the players of a restored table to notice that the server is back.
const UNATTENDED_FOR: Duration = Duration::from_secs(15 * 60);

pub(crate) const MAX_DESCRIPTION_BYTES: usize = 512;

/// Named bots have longer names than people may.
const MAX_SEAT_NAME_BYTES: usize = 64;

impl Lobby {
    pub(crate) fn launch(
        &mut self,
        launcher: ConnectionId,
        game: Option<usize>,
        description: &str,
        seats: Vec<Option<Seat>>,
    ) -> Handled {
        require(self.player(launcher)?.may(Permissions::LAUNCH_TABLE), Code::NoPermission)?;
        let (player, room) = self.player_in_room(launcher)?;
        require(player.table.is_none(), Code::LaunchFail)?;
        require(!self.is_seeking(launcher), Code::InTransit)?;
        require(game == self.rooms[room].game, Code::NotInRoom)?;
        let game = self.game_of(room).ok_or(Code::NotInRoom)?;
        require(player.parked_channel.is_some(), Code::NoChannel)?;
        let seats = seats.into_iter().map(check_seat).collect::<Handled<Vec<_>>>()?;
        check_counts(game, &seats)?;

        let (host, key) = (player.name.clone(), TableKey(self.next_number()));
        let table = self.start_table(key, room, host, seats, None)?;
        truncated(description, MAX_DESCRIPTION_BYTES).clone_into(&mut table.info.description);
        table.launcher = Some(launcher);
        self.player_mut(launcher)?.table = Some(key);
        Ok(())
    }

    pub(crate) fn start_table(
        &mut self,
        key: TableKey,
        room: usize,
        host: String,
        seats: Vec<Seat>,
        savegame: Option<String>,
    ) -> Handled<&mut Table> {
        self.check_table_limits(room, seats.len())?;
        let game_id = self.rooms[room].game.ok_or(Code::NotInRoom)?;
        if !self.rooms[room].is_open() || self.retired_games.contains(&game_id) {
            return Err(Refusal::because(Code::LaunchFail, "this room is closing"));
        }
        let game = Arc::clone(&self.games[game_id]);
        info!(target: "tables", "{key}: {host} launches {} with {} seats", game.name.plain(), seats.len());
        let arguments = self.rooms[room].description.arguments.clone();
        let start =
            TableStart { game: Arc::clone(&game), arguments: arguments.clone(), seats: seats.clone(), savegame };
        self.effects.push_back(Effect::StartTable(key, start));
        self.timers.set(Timer::Launch(key), self.now + READY_WITHIN);
        self.rooms[room].starting += 1;
        let info = TableInfo { game: game_id, seats, ..TableInfo::default() };
        Ok(self.tables.entry(key).or_insert(Table::new(key, room, game, arguments, host, info, self.now)))
    }

    /// Shows the room a table whose game is ready, and seats its launcher.
    pub(crate) fn open_table(&mut self, key: TableKey) {
        self.set_table_state(key, TableState::Waiting);
        let Some(table) = self.tables.get_mut(&key) else { return };
        let room = &mut self.rooms[table.room];
        table.info.id = lowest_free(&room.tables, 1);
        room.tables.insert(table.info.id, key);
        room.starting -= 1;
        let (launcher, matched, shown) = (table.launcher.take(), std::mem::take(&mut table.matched), table.shown());
        self.timers.set(Timer::Unattended(key), self.now + UNATTENDED_FOR);
        self.publish(key, TableChange::Add(shown));
        launcher.into_iter().for_each(|launcher| self.confirm(launcher, Action::Launch));
        for player in launcher.into_iter().chain(matched.iter().map(|seeker| seeker.connection)) {
            if let Err(refusal) = self.seat_launcher(player, key) {
                self.refuse(player, if launcher.is_some() { Action::Join } else { Action::QuickMatch }, refusal);
            }
        }
    }

    /// Gives a table that nobody is seated at some time for someone to come.
    pub(crate) fn watch_if_unattended(&mut self, key: TableKey) {
        if self.table(key).is_ok_and(|table| table.is_listed() && table.game.kill_when_empty && !table.is_attended()) {
            self.timers.set_if_unset(Timer::Unattended(key), self.now + UNATTENDED_FOR);
        }
    }

    /// Ends the empty tables that a host launched in a room that they are leaving.
    pub(crate) fn end_tables_left_behind(&mut self, room: usize, host: &str) {
        let tables = self.rooms[room].tables.values().filter_map(|key| self.tables.get(key));
        let left_behind = tables.filter(|table| {
            table.occupants.is_empty()
                && !table.is_attended()
                && table.game.kill_when_empty
                && table.host == host
                && !table.awaits_resumption()
        });
        for key in left_behind.map(|table| table.key).collect::<Vec<_>>() {
            self.end_table(key, Ending::Deserted);
        }
    }

    /// Takes a table from clients' sight and has its game stopped. It is kept until that game has
    /// ended, because a result may still be on its way.
    pub(crate) fn end_table(&mut self, key: TableKey, ending: Ending) {
        let Some(table) = self.tables.get_mut(&key).filter(|table| table.info.state != TableState::Done) else {
            return;
        };
        let was_listed = table.is_listed();
        let matched = std::mem::take(&mut table.matched);
        let (room, number, launcher) = (table.room, table.info.id, table.launcher.take());
        self.set_table_state(key, TableState::Done);
        self.release_matched(room, matched, ending);
        if was_listed {
            self.clear_table(key, ending);
            self.rooms[room].tables.remove(&number);
        } else {
            self.rooms[room].starting -= 1;
        }
        if let Some((launcher, player)) = launcher.and_then(|id| Some((id, self.players.get_mut(&id)?))) {
            player.table = None;
            self.refuse(
                launcher,
                Action::Launch,
                Refusal::because(Code::LaunchFail, "the game's server did not start"),
            );
        }
        for timer in [Timer::Launch(key), Timer::Unattended(key), Timer::SaveAgain(key)] {
            self.timers.cancel(timer);
        }
        self.release_seats(key, 0);
        // To its savegame, a table that is closed is as over as one that is done.
        self.settle_savegame(key, if ending == Ending::Closed { Ending::Done } else { ending });
        self.delete_room_if_done(room);
        self.effects.push_back(Effect::StopTable(key, ending));
    }

    fn clear_table(&mut self, key: TableKey, ending: Ending) {
        let reason = if matches!(ending, Ending::Failed | Ending::NotReady) {
            LeaveReason::GameError
        } else {
            LeaveReason::GameOver
        };
        self.publish(key, TableChange::State(TableState::Done));
        let occupants = self.table(key).map(|table| table.occupants.clone()).unwrap_or_default();
        for (place, occupant) in occupants {
            self.vacate(key, place, false);
            self.confirm(occupant, Action::Leave);
            self.send(occupant, Notice::Left(reason.clone()));
        }
        self.publish(key, TableChange::Delete);
    }

    fn check_table_limits(&mut self, room: usize, seats: usize) -> Handled {
        let (in_room, on_server) = (self.rooms[room].description.max_tables, self.config.max_tables);
        let most_seats = self.config.limits.seats;
        Err(if self.rooms[room].table_count() >= in_room {
            self.past(Limit::MaxTables, Code::RoomFull, format_args!("the room allows {in_room} tables"))
        } else if is_reached(on_server, self.table_count()) {
            self.past(Limit::MaxTables, Code::RoomFull, format_args!("the server allows {on_server} tables"))
        } else if is_reached(most_seats, seats.saturating_sub(1)) {
            self.past(Limit::Seats, Code::BadOptions, format_args!("the server allows {most_seats} seats at a table"))
        } else {
            return Ok(());
        })
    }
}

/// The seat, if it is one that a client may ask for.
pub(crate) fn check_seat(seat: Option<Seat>) -> Handled<Seat> {
    let seat = seat.filter(|seat| match seat {
        Seat::Open => true,
        Seat::Bot(name) => name.len() <= MAX_SEAT_NAME_BYTES,
        Seat::Reserved(name) => (1..=MAX_SEAT_NAME_BYTES).contains(&name.len()),
        Seat::Player(_) | Seat::Abandoned(_) => false,
    });
    seat.ok_or(Code::BadOptions.into())
}

pub(crate) fn check_counts(game: &GameDescription, seats: &[Seat]) -> Handled {
    let bots = seats.iter().filter(|seat| seat.is_bot()).count();
    let detail = if !game.players_allowed.contains(seats.len()) {
        format!("the game allows {} seats, not {}", game.players_allowed, seats.len())
    } else if bots != 0 && !game.bots_allowed.contains(bots) {
        format!("the game does not allow {bots} of the seats to be bots")
    } else {
        return Ok(());
    };
    Err(Refusal::because(Code::BadOptions, detail))
}
