//! The end of a table, and when nobody needs one any more.

use std::time::Duration;

use ggz_proto::lobby::{Action, LeaveReason, Notice, TableChange};
use ggz_proto::{Place, TableState};
use ggz_records::TableKey;

use super::table::Phase;
use super::{Departure, SeatId, StartedFor, Table};
use crate::news::Topic;
use crate::refusal::Refusal;
use crate::rooms::RoomId;
use crate::{ConnectionId, Effect, Ending, Lobby, Timer};

/// Long enough for the players of a restored table to notice that the server is back.
pub(super) const UNATTENDED_FOR: Duration = Duration::from_secs(15 * 60);

impl Lobby {
    /// Takes a table from clients' sight and has its game stopped. It is kept until that game has
    /// ended, because a result may still be on its way.
    pub(crate) fn end_table(&mut self, key: TableKey, ending: Ending) {
        let Some(table) = self.tables.get(key) else { return };
        if table.has_ended() {
            return;
        }
        let room = table.room;
        if table.is_listed() {
            self.note_own_table_changed(key);
            self.send_everyone_away(key, ending);
        }
        match self.tables.set_phase(key, Phase::Ended(ending)) {
            Some(Phase::Listed(listing)) => {
                self.rooms[room].unlist_table(listing.number);
                self.drop_topic(room, Topic::Table(listing.number));
            }
            Some(Phase::Starting(started_for)) => self.call_off_start(room, started_for, ending),
            Some(Phase::Ended(_)) | None => {}
        }
        self.cx.timers.cancel(Timer::Launch(key));
        self.cx.timers.cancel(Timer::Unattended(key));
        self.end_holds_from(key, SeatId(0));
        self.settle_saved_table(key, ending);
        self.delete_room_if_done(room);
        self.cx.emit(Effect::StopTable(key, ending));
    }

    /// Forgets a table whose game will say nothing more. If it had not ended, its game has failed.
    pub(crate) fn remove_table(&mut self, key: TableKey) -> Option<Table> {
        if self.tables.get(key).is_some_and(|table| table.is_listed() && !table.awaits_resumption()) {
            self.end_match_without_report(key);
        }
        self.end_table(key, Ending::Failed);
        self.tables.by_key.remove(&key).map(|boxed| *boxed)
    }

    /// Ends a table, if its game wants that, when the last player has gone from `vacated`, or when
    /// the last spectator has gone and no player is left.
    pub(crate) fn end_if_deserted(&mut self, key: TableKey, vacated: Place) {
        let Some(table) = self.tables.get(key) else { return };
        if table.holds_seats() {
            self.end_if_no_player_left(key);
            return;
        }
        let is_deserted = if vacated.is_spectator() || table.game.spectators_keep_table {
            !table.seats.has_occupants() && table.matches.attendance.has_had_players()
        } else {
            !table.seats.has_players()
        };
        if is_deserted && table.game.kill_when_empty {
            self.end_table(key, Ending::Deserted);
        }
    }

    /// Ends a table whose game holds seats when nobody has one any more, even if somebody watches.
    pub(crate) fn end_if_no_player_left(&mut self, key: TableKey) {
        let Some(table) = self.tables.get(key) else { return };
        let has_been_used = table.matches.attendance.has_had_players() || table.matches.is_finished();
        let is_deserted = has_been_used && !table.is_attended();
        if is_deserted && table.holds_seats() && table.game.kill_when_empty {
            self.end_table(key, Ending::Deserted);
        }
    }

    /// Someone is leaving a room. Their empty tables there end, and their others get another host.
    pub(crate) fn end_tables_left_behind(&mut self, room: RoomId, leaver: ConnectionId, name: &str) {
        let hosted = self.tables.naming(name).filter(|table| table.room == room && table.is_hosted_by(leaver, name));
        let hosted: Vec<TableKey> = hosted.map(|table| table.key).collect();
        for key in hosted {
            let Some(table) = self.tables.get(key) else { continue };
            let is_empty = !table.seats.has_occupants() && !table.is_attended();
            if is_empty && table.game.kill_when_empty && !table.awaits_resumption() {
                self.end_table(key, Ending::Deserted);
            } else {
                self.replace_host_if(key, leaver);
            }
        }
    }

    /// Gives a table that nobody is seated at some time for someone to come.
    pub(super) fn watch_if_unattended(&mut self, key: TableKey) {
        let Some(table) = self.tables.get(key) else { return };
        if table.is_listed() && table.game.kill_when_empty && !table.is_attended() {
            self.cx.ensure_timer(Timer::Unattended(key), UNATTENDED_FOR);
        }
    }

    /// Empties a listed table and has its room delete it, in the order that C clients need.
    fn send_everyone_away(&mut self, key: TableKey, ending: Ending) {
        let Some(table) = self.tables.get(key) else { return };
        let occupants: Vec<_> = table.seats.occupants().map(|(place, occupant)| (place, occupant.connection)).collect();
        let reason = match ending {
            Ending::Failed | Ending::NotReady | Ending::Moved => LeaveReason::GameError,
            _ => LeaveReason::GameOver,
        };
        self.publish(key, TableChange::State(TableState::Done));
        for (place, occupant) in occupants {
            self.vacate(key, place, Departure::Removed);
            self.cx.confirm(occupant, Action::Leave);
            self.cx.send(occupant, Notice::Left(reason.clone()));
        }
        // Nothing is reviewed after this, which could bring the table back into sight.
        if let Some(table) = self.tables.get(key)
            && let (Some(number), Some(notice)) = (table.number(), table.notice(TableChange::Delete))
        {
            self.tell_of(table.room, Topic::Table(number), &notice);
        }
    }

    /// Tells those who waited for a table that it will not come.
    fn call_off_start(&mut self, room: RoomId, started_for: StartedFor, ending: Ending) {
        self.rooms[room].remove_starting_table();
        match started_for {
            StartedFor::Launcher(launcher) => {
                self.set_table_of(launcher, None);
                self.cx.refuse(launcher, Action::Launch, Refusal::game_did_not_start());
            }
            StartedFor::QuickMatch(matched) => self.release_matched(room, matched, ending),
            StartedFor::Restoration { .. } => {}
        }
    }
}
