//! Going from a seat: leaving it, being cut off from it, and a held seat that runs out.
//!
//! Every way of going from a match ends in [`Lobby::mark_gone`], which is why they cost the same.

use std::time::Duration;

use ggz_proto::Seat;
use ggz_proto::lobby::{TableChange, TableEvent};
use ggz_records::{Name, TableKey};
use log::info;

use super::Stage;
use super::starters::Presence;
use super::verdict::{Verdict, judge};
use crate::tables::{Departure, SeatId, SeatState};
use crate::{ConnectionId, Ending, Lobby, Timer};

/// A move goes to the game, and a request to leave comes here. So whoever wins and leaves at once can
/// be heard of in the wrong order, and the game is given this long to send its result.
pub(super) const GRACE: Duration = Duration::from_millis(200);

impl Lobby {
    /// Takes a player from their seat and keeps it for them, if their game wants that. Gives for how
    /// long they are expected back.
    pub(crate) fn hold_seat(&mut self, connection: ConnectionId) -> Option<Duration> {
        let (table, place) = self.place_of(connection)?;
        let (key, usual_time) = (table.key, table.game.hold_seat);
        let name = self.people.player(connection).ok()?.name.clone();
        if !table.holds_seats() {
            return None;
        }
        let time = self.hold_in_silence(key, SeatId::of(place)?);
        if let Some(time) = time {
            let seconds = time.as_millis().div_ceil(1000) as u64;
            let words = format!("{name} has lost the connection. The seat is held for {seconds} seconds.");
            self.announce_at_table(key, TableEvent::SeatHeld { name, seconds }, words);
        }
        self.replace_host_if(key, connection);
        Some(time.unwrap_or(usual_time))
    }

    /// Takes its player from a seat and keeps it for them. Gives for how long, unless the match is slow.
    pub(crate) fn hold_in_silence(&mut self, key: TableKey, seat: SeatId) -> Option<Duration> {
        let place = seat.place();
        let name = self.vacate(key, place, Departure::Left)?.name;

        let table = self.tables.get_mut(key)?;
        table.seats.hold(seat, name.clone(), table.matches.is_under_way());
        if let Some(person) = table.matches.current_mut().and_then(|current| current.person_mut(seat)) {
            person.presence = Presence::Away { since: self.cx.now };
        }
        self.cx.tell_game(key, table.seats.news_of(place));
        let time = self.start_hold(key, seat);
        self.publish(key, TableChange::Seat(seat.number(), Seat::Reserved(name)));
        time
    }

    /// Starts the time of everyone who is away from a match that has just begun or been restored.
    pub(crate) fn start_holds(&mut self, key: TableKey) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let mut away = Vec::new();
        if let Some(current) = table.matches.current_mut() {
            for (seat, person) in current.people_mut().filter(|(_, person)| person.is_away()) {
                person.presence = Presence::Away { since: self.cx.now };
                away.push(seat);
            }
        }
        for seat in away {
            self.cx.timers.cancel(Timer::Unattended(key));
            self.start_hold(key, seat);
        }
    }

    /// Makes a restored match's seats what they were: held for those who may come back, and closed otherwise.
    pub(crate) fn keep_restored_seats(&mut self, key: TableKey) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let Some(current) = table.matches.current() else { return };
        for (seat, person) in current.people() {
            // The game's LAUNCH has them as reserved.
            let Some(SeatState::Reserved(name)) = table.seats.get(seat).cloned() else { continue };
            if person.is_away() {
                table.seats.hold(seat, name, false);
            } else {
                table.seats.close(seat, Seat::Reserved(name));
            }
        }
    }

    /// Someone has given up their seat, or been taken from it. If it belongs to a match, under way
    /// or finished, nobody else may have it.
    pub(crate) fn close_seat_of_leaver(&mut self, key: TableKey, seat: SeatId, name: String) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let for_game = match &mut table.matches.stage {
            Stage::NoneYet => return,
            Stage::UnderWay(current) => {
                if let Some(person) = current.person_mut(seat) {
                    person.presence = Presence::Leaving;
                    self.cx.set_timer(Timer::Hold(key, seat), GRACE);
                }
                Seat::Abandoned(name)
            }
            Stage::Finished => table.seats.get(seat).map(SeatState::for_game).unwrap_or_default(),
        };
        table.seats.close(seat, for_game);
        self.publish(key, TableChange::Seat(seat.number(), Seat::closed()));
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
        for number in first.number()..table.seats.len() {
            self.end_hold(key, SeatId(number));
        }
    }

    /// The game has taken away the seats from `first` on, which their people cannot be blamed for.
    pub(crate) fn excuse_seats_from(&mut self, key: TableKey, first: SeatId) {
        let Some(current) = self.tables.get_mut(key).and_then(|table| table.matches.current_mut()) else { return };
        for (seat, person) in current.people_mut() {
            if seat >= first && !person.has_gone() {
                person.presence = Presence::Excused;
            }
        }
        self.settle_match(key);
    }

    /// Ends the holds for an account that is no more, since anyone can take its name now.
    pub(crate) fn forget_account_at_tables(&mut self, name: &str) {
        let key = Name::new(name);
        for table in self.tables.iter_mut() {
            table.matches.note_account_deleted(&key);
        }
        self.give_up_held_seats(name);
    }

    /// Ends the holds for someone who cannot come back, so that nobody inherits a seat with the name.
    pub(crate) fn give_up_held_seats(&mut self, name: &str) {
        let held = self.tables.naming(name).filter_map(|table| Some((table.key, table.seats.seat_held_for(name)?)));
        for (key, seat) in Vec::from_iter(held) {
            let current = self.tables.get_mut(key).and_then(|table| table.matches.current_mut());
            if let Some(person) = current.and_then(|current| current.person_mut(seat)) {
                person.cannot_come_back = true;
            }
            self.cx.set_timer(Timer::Hold(key, seat), Duration::ZERO);
        }
    }

    pub(crate) fn note_guest_registered(&mut self, name: &str) {
        for key in Vec::from_iter(self.tables.naming(name).map(|table| table.key)) {
            if let Some(table) = self.tables.get_mut(key) {
                table.matches.note_guest_registered(name);
            }
            self.save_table(key);
        }
    }

    /// A held seat has run out, or the grace of someone who has left.
    pub(crate) fn expire_hold(&mut self, key: TableKey, seat: SeatId) {
        let Some(table) = self.tables.get(key) else { return };
        let Some(current) = table.matches.current() else { return self.release_seat(key, seat) };
        if let Some(owed) = current.time_owed(seat, &table.game, self.cx.now, &self.cx.outages) {
            self.cx.set_timer(Timer::Hold(key, seat), owed.max(GRACE));
        } else if self.table_waits(key) || self.cx.timers.is_set(Timer::Launch(key)) || self.cx.outages.is_present() {
            // The game may have a result that cannot be heard just now.
            self.cx.set_timer(Timer::Hold(key, seat), GRACE);
        } else if current.was_overtaken_by_leaver(seat) {
            // Whoever has left must not win because another's time runs out during their grace.
            self.cx.set_timer(Timer::Hold(key, seat), GRACE);
        } else {
            self.mark_gone(key, seat);
            self.settle_match(key);
            self.save_table(key);
        }
    }

    /// Takes someone who is away or leaving out of the match for good.
    pub(crate) fn mark_gone(&mut self, key: TableKey, seat: SeatId) {
        self.cx.timers.cancel(Timer::Hold(key, seat));
        let Some(table) = self.tables.get_mut(key) else { return };
        let Some(person) = table.matches.current_mut().and_then(|current| current.person_mut(seat)) else { return };
        let was_away = match person.presence {
            Presence::Away { .. } => true,
            Presence::Leaving => false,
            Presence::Here | Presence::Forfeited | Presence::Excused => return,
        };
        // A server that is draining lets nobody back in.
        person.presence = if was_away && self.is_draining { Presence::Excused } else { Presence::Forfeited };
        let name = person.name().to_owned();
        info!(target: "tables", "{key}: {name} has {}", if was_away { "not come back" } else { "left the match" });
        if was_away && let Some(for_game) = table.seats.get(seat).map(SeatState::for_game) {
            table.seats.close(seat, for_game);
            self.publish(key, TableChange::Seat(seat.number(), Seat::closed()));
        }
    }

    /// Does what the absences from a match call for.
    pub(crate) fn settle_match(&mut self, key: TableKey) {
        while let Some(table) = self.tables.get(key)
            && let Some(current) = table.matches.current()
            && !table.has_ended()
        {
            match judge(table, current) {
                Verdict::GoOn => return,
                Verdict::BotTakes(seat) => {
                    let name = current.person(seat).map(|person| person.name().to_owned()).unwrap_or_default();
                    let words = format!("{name} has gone, so a bot takes the seat.");
                    self.announce_at_table(key, TableEvent::BotTookSeat { name }, words);
                    self.assign_seat(key, seat, Seat::Bot(String::new()));
                }
                Verdict::Abort => {
                    self.abort_match(key);
                    self.end_table(key, Ending::Aborted);
                }
                Verdict::Forfeit => {
                    self.record_forfeit(key);
                    self.end_table(key, Ending::Forfeited);
                }
            }
        }
    }

    /// Gives for how long the seat is held, unless that is for as long as a slow match lasts.
    fn start_hold(&mut self, key: TableKey, seat: SeatId) -> Option<Duration> {
        let table = self.tables.get(key)?;
        if table.matches.is_slow() {
            self.cx.timers.cancel(Timer::Hold(key, seat));
            return None;
        }
        let in_match = table.matches.current().and_then(|current| Some((current, current.person(seat)?)));
        let time = match in_match {
            Some((current, person)) => current.time_left(person, &table.game).max(GRACE),
            None => table.game.hold_seat,
        };
        self.cx.set_timer(Timer::Hold(key, seat), time);
        Some(time)
    }

    /// A seat that was held outside a match has run out, which costs its player nothing.
    fn release_seat(&mut self, key: TableKey, seat: SeatId) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let Some(SeatState::Held { name, .. }) = table.seats.get(seat) else { return };
        info!(target: "tables", "{key}: {name} has not come back");
        if matches!(table.matches.stage, Stage::Finished) {
            table.seats.close(seat, Seat::Open);
            self.cx.tell_game(key, table.seats.news_of(seat.place()));
            self.publish(key, TableChange::Seat(seat.number(), Seat::closed()));
        } else {
            self.assign_seat(key, seat, Seat::Open);
        }
        self.end_if_deserted(key, seat.place());
    }
}
