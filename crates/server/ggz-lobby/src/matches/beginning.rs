//! The beginning of a match, and what the people at its table are told of it.

use ggz_proto::Seat;
use ggz_proto::control::MatchTerms;
use ggz_proto::lobby::TableEvent;
use ggz_records::{SavedPlayer, TableKey};

use super::attendance::Entrant;
use super::starters::{Person, Presence, Starter};
use super::verdict::{leaving_cost, why_unrated};
use super::{Match, Stage};
use crate::tables::{SeatId, SeatState, Table};
use crate::{ConnectionId, Lobby};

impl Lobby {
    /// A game has said that a match begins. One that goes on from a savegame says so again.
    pub(crate) fn note_terms(&mut self, key: TableKey, mut terms: MatchTerms) {
        let Some(table) = self.tables.get_mut(key) else { return };
        if !table.matches.is_under_way() {
            table.matches.terms = terms;
            if !table.durability.is_replaying() {
                self.begin_match(key);
            }
            return;
        }
        // What its players began as an unrated match never becomes a rated one.
        let was_rated = table.matches.terms.rated;
        terms.rated &= was_rated;
        let changes_pace = terms.slow != table.matches.terms.slow;
        table.matches.terms = terms;
        if table.matches.terms.rated != was_rated || changes_pace {
            self.announce_match(key);
        }
        if changes_pace {
            self.start_holds(key);
            self.save_table(key);
        }
    }

    /// Begins a match with whoever has the seats, unless one is under way or the game has no `HoldSeat`.
    pub(crate) fn begin_match(&mut self, key: TableKey) {
        let now = self.cx.now;
        let Some(table) = self.tables.get(key) else { return };
        if !table.holds_seats() || table.matches.is_under_way() || table.has_ended() {
            return;
        }
        // These were closed for the last match's sake.
        let closed: Vec<SeatId> = table.seats.closed().collect();
        for seat in closed {
            self.assign_seat(key, seat, Seat::Open);
        }

        let Some(table) = self.tables.get_mut(key) else { return };
        let mut starters = Match::default();
        for (seat, state) in table.seats.iter() {
            if let SeatState::Bot(name) = state {
                starters.starters.insert(seat, Starter::Bot(name.clone()));
            } else if let Some(entrant) = entrant_in(table, state) {
                let presence = if state.is_held() { Presence::Away { since: now } } else { Presence::Here };
                starters.starters.insert(seat, Starter::Person(Person::new(entrant.clone(), presence)));
            }
        }
        table.matches.stage = Stage::UnderWay(starters);
        self.announce_match(key);
        self.start_holds(key);
    }

    pub(crate) fn note_first_move(&mut self, key: TableKey, seat: SeatId) {
        let Some(table) = self.tables.get_mut(key) else { return };
        if let Some(person) = table.matches.current_mut().and_then(|current| current.person_mut(seat))
            && !person.has_moved
        {
            person.has_moved = true;
            self.tell_leaving_cost(key, seat);
        }
    }

    /// A person has taken a seat. If a match is under way, they are back in it or are a late starter.
    pub(crate) fn note_seat_taken(&mut self, key: TableKey, seat: SeatId, connection: ConnectionId) {
        let (Ok(player), Some(table)) = (self.people.player(connection), self.tables.get_mut(key)) else { return };
        table.matches.attendance.note_player(player);
        let Some(current) = table.matches.current_mut() else { return };
        match current.person_mut(seat) {
            Some(person) => person.come_back(self.cx.now, &self.cx.outages),
            None => {
                current.starters.insert(seat, Starter::Person(Person::new(Entrant::person(player), Presence::Here)));
            }
        }
    }

    /// A bot has taken a seat. If a match is under way and nobody started there, it is a late starter.
    pub(crate) fn note_bot_seated(&mut self, key: TableKey, seat: SeatId, name: &str) {
        let Some(table) = self.tables.get_mut(key) else { return };
        table.matches.attendance.note_bot(seat, name, &table.game);
        if let Some(current) = table.matches.current_mut()
            && !current.has_starter(seat)
        {
            current.starters.insert(seat, Starter::Bot(name.to_owned()));
            self.announce_match(key);
        }
    }

    /// Tells someone who has taken a place how the match stands, and acts on their being back.
    pub(crate) fn welcome_to_match(&mut self, key: TableKey, newcomer: ConnectionId) {
        let Some(table) = self.tables.get(key) else { return };
        let Some(current) = table.matches.current() else { return };
        let (event, words) = describe(table, current);
        self.announce_to(vec![newcomer], event, words);
        // A late starter changes what leaving costs the others.
        self.tell_leaving_costs(key);
        self.settle_match(key);
    }

    fn announce_match(&mut self, key: TableKey) {
        let Some(table) = self.tables.get(key) else { return };
        let Some(current) = table.matches.current() else { return };
        let (event, words) = describe(table, current);
        self.announce_at_table(key, event, words);
        self.review_table(key);
        self.tell_leaving_costs(key);
    }

    fn tell_leaving_costs(&mut self, key: TableKey) {
        let Some(table) = self.tables.get(key) else { return };
        let seats: Vec<SeatId> = table.seats.players().map(|(seat, _)| seat).collect();
        for seat in seats {
            self.tell_leaving_cost(key, seat);
        }
    }

    fn tell_leaving_cost(&mut self, key: TableKey, seat: SeatId) {
        if let Some(table) = self.tables.get(key)
            && let Some(SeatState::Taken(occupant)) = table.seats.get(seat)
            && let Some(current) = table.matches.current()
            && let Some(person) = current.person(seat)
        {
            let cost = leaving_cost(table, current, person);
            self.send_table_event(vec![occupant.connection], TableEvent::LeavingCost { cost });
        }
    }
}

impl Table {
    /// The people whose match this is, or would be if it began now.
    pub(crate) fn players_to_save(&self) -> Vec<SavedPlayer> {
        let saved = |seat: SeatId, Entrant { competitor, counts }: &Entrant, has_forfeited| SavedPlayer {
            seat: seat.number(),
            competitor: competitor.clone(),
            counts: *counts,
            has_forfeited,
        };
        let mut players = Vec::new();
        if let Some(current) = self.matches.current() {
            for (seat, person) in current.people() {
                players.push(saved(seat, &person.entrant, person.presence == Presence::Forfeited));
            }
        } else if self.holds_seats() {
            for (seat, state) in self.seats.iter() {
                players.extend(entrant_in(self, state).map(|entrant| saved(seat, entrant, false)));
            }
        }
        players
    }
}

/// The person who has a seat, or for whom it is held.
fn entrant_in<'a>(table: &'a Table, state: &SeatState) -> Option<&'a Entrant> {
    match state {
        SeatState::Taken(occupant) => table.matches.attendance.last_called(&occupant.name),
        SeatState::Held { name, .. } => table.matches.attendance.last_called(name),
        _ => None,
    }
}

fn describe(table: &Table, current: &Match) -> (TableEvent, String) {
    match why_unrated(table, current) {
        None => (TableEvent::MatchUnderWay { rated: true }, "This match is rated.".to_owned()),
        Some(reason) => (TableEvent::MatchUnderWay { rated: false }, format!("This match is not rated: {reason}.")),
    }
}
