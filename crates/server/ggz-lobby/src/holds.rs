//! Keeping the seat of a player whose connection is lost.

use std::time::Duration;

use ggz_conf::AfterHold;
use ggz_proto::control::ReportRow;
use ggz_proto::lobby::TableChange;
use ggz_proto::{Outcome, Place, Seat};
use log::info;

use crate::{ConnectionId, Ending, Handled, Lobby, TableKey, Timer};

impl Lobby {
    /// Takes a player from their seat and keeps it for them, if their game wants that. Gives for how long.
    pub(crate) fn hold_seat(&mut self, connection: ConnectionId) -> Option<Duration> {
        let (table, place) = self.place_of(connection).ok()??;
        let (key, number, time) = (table.key, place.seat()?, table.game.hold_seat);
        if time.is_zero() {
            return None;
        }
        let name = table.info.seats[number].name().to_owned();
        self.vacate(key, place, true);
        let table = self.tables.get_mut(&key)?;
        table.info.seats[number] =
            if table.in_match { Seat::Abandoned(name.clone()) } else { Seat::Reserved(name.clone()) };
        table.held_seats.insert(number);
        let news = table.news_of(place);
        self.tell_game(key, news);
        self.publish(key, TableChange::Seat(number, Seat::Reserved(name.clone())));
        self.tell_table(
            key,
            format!("{name} has lost the connection. The seat is held for {} seconds.", time.as_secs()),
        );
        self.timers.set(Timer::Hold(key, number), self.now + time);
        Some(time)
    }

    pub(crate) fn release_seat(&mut self, key: TableKey, number: usize) {
        if self.tables.get_mut(&key).is_some_and(|table| table.held_seats.remove(&number)) {
            self.timers.cancel(Timer::Hold(key, number));
        }
    }

    /// Releases each held seat from the one with the number `first` on.
    pub(crate) fn release_seats(&mut self, key: TableKey, first: usize) {
        let held = self.tables.get_mut(&key).map(|table| table.held_seats.split_off(&first));
        held.into_iter().flatten().for_each(|number| self.timers.cancel(Timer::Hold(key, number)));
    }

    pub(crate) fn expire_hold(&mut self, key: TableKey, number: usize) -> Handled {
        self.release_seat(key, number);
        let table = self.table(key)?;
        let (seats, game) = (&table.info.seats, &table.game);
        let name = seats[number].name().to_owned();
        info!(target: "tables", "{key}: {name} has not come back");

        let bots = seats.iter().filter(|seat| seat.is_bot()).count();
        let wants_bot = game.after_hold == AfterHold::Bot && game.bots_allowed.contains(bots + 1);
        // If all were cut off, the fault is hardly this one's.
        let forfeits = table.has_players() || game.after_hold == AfterHold::Forfeit && bots + 1 == seats.len();
        if table.in_match && wants_bot && table.is_attended() {
            self.tell_table(key, format!("{name} has not come back, so a bot takes the seat."));
            self.set_seat(key, number, Seat::Bot(String::new()))
        } else if table.in_match && forfeits && !self.is_draining {
            self.tell_table(key, format!("{name} has not come back, and forfeits."));
            self.forfeit(key, number)
        } else {
            self.set_seat(key, number, Seat::Open)?;
            self.end_if_deserted(key, Place::Seat(number));
            Ok(())
        }
    }

    /// Whoever is gone for good forfeits, and the others win.
    fn forfeit(&mut self, key: TableKey, expired: usize) -> Handled {
        let table = self.table(key)?;
        let rows = table.info.seats.iter().enumerate().filter_map(|(number, seat)| {
            let is_held = table.held_seats.contains(&number);
            let seat = match seat {
                // Their connection was lost before the game's word of the start had come.
                Seat::Reserved(name) if is_held || number == expired => Seat::Abandoned(name.clone()),
                Seat::Open | Seat::Reserved(_) => return None,
                _ => seat.clone(),
            };
            let outcome = if matches!(seat, Seat::Abandoned(_)) && !is_held { Outcome::Forfeit } else { Outcome::Win };
            Some(ReportRow { seat, team: -1, outcome, score: 0 })
        });
        self.record_report(key, rows.collect())?;
        self.table_mut(key)?.said_done = true;
        self.end_table(key, Ending::Forfeited);
        Ok(())
    }
}
