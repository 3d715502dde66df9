//! Keeping the seat of a player whose connection is lost, and what happens when that time runs out.

use std::time::Duration;

use ggz_conf::AfterHold;
use ggz_proto::control::ReportRow;
use ggz_proto::lobby::{TableChange, TableEvent};
use ggz_proto::{Outcome, Seat};
use ggz_records::TableKey;
use log::info;

use crate::tables::{Departure, SeatId, SeatState, Table};
use crate::{ConnectionId, Ending, Lobby, Timer};

/// What becomes of a held seat whose player has not come back.
enum Expiry {
    BotTakesSeat,
    Forfeit,
    SeatOpens,
}

impl Lobby {
    /// Takes a player from their seat and keeps it for them, if their game wants that. Gives for how long.
    pub(crate) fn hold_seat(&mut self, connection: ConnectionId) -> Option<Duration> {
        let (table, place) = self.place_of(connection)?;
        let seat = SeatId::of(place)?;
        if !table.holds_seats() {
            return None;
        }
        let (key, time) = (table.key, table.game.hold_seat);
        let name = self.people.player(connection).ok()?.name.clone();
        self.vacate(key, place, Departure::Left);

        let table = self.tables.get_mut(key)?;
        table.seats.hold(seat, name.clone(), table.current_match.is_under_way());
        self.cx.tell_game(key, table.seats.news_of(place));
        self.cx.set_timer(Timer::Hold(key, seat), time);
        self.publish(key, TableChange::Seat(seat.number(), Seat::Reserved(name.clone())));
        let seconds = time.as_secs();
        let words = format!("{name} has lost the connection. The seat is held for {seconds} seconds.");
        self.announce_at_table(key, TableEvent::SeatHeld { name, seconds }, words);
        Some(time)
    }

    /// Stops holding a seat, if it is held.
    pub(crate) fn end_hold(&mut self, key: TableKey, seat: SeatId) {
        self.cx.timers.cancel(Timer::Hold(key, seat));
        if let Some(table) = self.tables.get_mut(key) {
            table.seats.end_hold(seat);
        }
    }

    /// Stops holding each seat from `first` on.
    pub(crate) fn end_holds_from(&mut self, key: TableKey, first: SeatId) {
        let Some(table) = self.tables.get(key) else { return };
        let held: Vec<SeatId> = table.seats.held().filter(|&seat| seat >= first).collect();
        for seat in held {
            self.end_hold(key, seat);
        }
    }

    /// A held seat has run out.
    pub(crate) fn expire_hold(&mut self, key: TableKey, seat: SeatId) {
        let Some(SeatState::Held { name, .. }) = self.tables.get(key).and_then(|table| table.seats.get(seat)).cloned()
        else {
            return;
        };
        info!(target: "tables", "{key}: {name} has not come back");
        self.end_hold(key, seat);
        let Some(table) = self.tables.get(key) else { return };
        match judge_expiry(table, self.is_draining) {
            Expiry::BotTakesSeat => {
                let words = format!("{name} has not come back, so a bot takes the seat.");
                self.announce_at_table(key, TableEvent::BotTookSeat { name }, words);
                self.assign_seat(key, seat, Seat::Bot(String::new()));
            }
            Expiry::Forfeit => {
                let rows = forfeit_rows(table, seat);
                let words = format!("{name} has not come back, and forfeits.");
                self.announce_at_table(key, TableEvent::Forfeited { name }, words);
                self.record_report(key, rows);
                self.end_table(key, Ending::Forfeited);
            }
            Expiry::SeatOpens => {
                self.assign_seat(key, seat, Seat::Open);
                self.end_if_deserted(key, seat.place());
            }
        }
    }
}

/// `table` is as it is once the seat is no longer held.
fn judge_expiry(table: &Table, is_draining: bool) -> Expiry {
    let (game, seats) = (&table.game, &table.seats);
    if !table.current_match.is_under_way() {
        return Expiry::SeatOpens;
    }
    let bots = seats.bots().count();
    if game.after_hold == AfterHold::Bot && game.bots_allowed.contains(bots + 1) && seats.is_attended() {
        return Expiry::BotTakesSeat;
    }
    // If all were cut off, or the server lets nobody back in, the fault is hardly this one's.
    let played_only_bots = game.after_hold == AfterHold::Forfeit && bots + 1 == seats.len();
    if (seats.has_players() || played_only_bots) && !is_draining { Expiry::Forfeit } else { Expiry::SeatOpens }
}

/// The result in which whoever is gone for good forfeits, and the others win.
fn forfeit_rows(table: &Table, expired: SeatId) -> Vec<ReportRow> {
    let mut rows = Vec::new();
    for (id, state) in table.seats.iter() {
        let (seat, outcome) = match state {
            SeatState::Abandoned(name) => (Seat::Abandoned(name.clone()), Outcome::Forfeit),
            // Their connection was lost before the game's word of the start had come.
            SeatState::Reserved(name) if id == expired => (Seat::Abandoned(name.clone()), Outcome::Forfeit),
            SeatState::Held { name, .. } => (Seat::Abandoned(name.clone()), Outcome::Win),
            SeatState::Taken(_) | SeatState::Bot(_) => (state.for_game(), Outcome::Win),
            SeatState::Open | SeatState::Reserved(_) => continue,
        };
        rows.push(ReportRow { seat, team: -1, outcome, score: 0 });
    }
    rows
}
