//! The end of a match: by its game's report, by forfeit, or with no result.
//!
//! The result of a [`Match`] names those who started it, each once and in the order of their seats.

use std::collections::BTreeMap;

use ggz_proto::control::ReportRow;
use ggz_proto::lobby::TableEvent;
use ggz_proto::{Outcome, Seat};
use ggz_records::{MatchPlayer, TableKey};
use log::{Level, log};

use super::attendance::Entrant;
use super::holds::GRACE;
use super::starters::{Presence, Starter};
use super::verdict::{goes_without_result, outcome_after_forfeit, team_of, why_unrated};
use super::{Match, Stage};
use crate::tables::{SeatId, Table};
use crate::{Lobby, Timer};

/// The team of someone who has no partners.
const NO_TEAM: i32 = -1;

/// How a match ended for a seat, if its starter stayed.
#[derive(Clone, Copy)]
struct SeatResult {
    team: i32,
    outcome: Outcome,
    score: i32,
}

impl Lobby {
    pub(crate) fn record_report(&mut self, key: TableKey, rows: Vec<ReportRow>) {
        let Some(table) = self.tables.get_mut(key) else { return };
        if table.durability.take_repeated_result() {
            return;
        }
        let players = match table.matches.current() {
            _ if rows.is_empty() => Err("it has no rows".to_owned()),
            Some(current) => results_in_report(table, current, rows).map(|seats| result_of(table, current, &seats)),
            None => table.matches.attendance.players_in_report(&table.game, rows),
        };
        match players {
            Ok(players) => {
                self.store_result(key, players);
                self.finish_match(key, TableEvent::MatchOver);
            }
            Err(cause) => {
                let level = if table.matches.attendance.has_misreported { Level::Debug } else { Level::Warn };
                table.matches.attendance.has_misreported = true;
                log!(level, "{key}: a report of {} is void: {cause}", table.game.name.plain());
                self.end_match_without_report(key);
            }
        }
        self.end_if_no_player_left(key);
    }

    /// The game has given up its match, if one is under way. That spares nobody who has walked out of it.
    pub(crate) fn end_match_without_report(&mut self, key: TableKey) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let Some(current) = table.matches.current_mut() else { return };
        for (_, person) in current.people_mut().filter(|(_, person)| person.presence == Presence::Leaving) {
            person.presence = Presence::Forfeited;
        }
        let Some(current) = table.matches.current() else { return };
        let forfeiters: Vec<_> =
            current.people().filter(|(_, person)| person.presence == Presence::Forfeited).collect();
        if !forfeiters.is_empty() && forfeiters.iter().all(|(_, person)| !goes_without_result(table, current, person)) {
            self.record_forfeit(key);
        } else {
            self.abort_match(key);
        }
    }

    pub(super) fn record_forfeit(&mut self, key: TableKey) {
        let Some(table) = self.tables.get(key) else { return };
        let Some(current) = table.matches.current() else { return };
        let mut results = BTreeMap::new();
        for &seat in current.starters.keys() {
            let outcome = outcome_after_forfeit(table, current, seat);
            results.insert(seat, SeatResult { outcome, ..SeatResult::unreported(table, seat) });
        }
        let players = result_of(table, current, &results);
        for forfeiter in players.iter().filter(|player| player.deserted) {
            let name = forfeiter.competitor.name.clone();
            let words = format!("{name} has gone, and forfeits.");
            self.announce_at_table(key, TableEvent::Forfeited { name }, words);
        }
        self.store_result(key, players);
        self.finish_match(key, TableEvent::MatchOver);
    }

    pub(super) fn abort_match(&mut self, key: TableKey) {
        self.finish_match(key, TableEvent::MatchAborted);
        self.say_at_table(key, "The match ends with no result.".to_owned());
    }

    fn finish_match(&mut self, key: TableKey, event: TableEvent) {
        let Some(table) = self.tables.get_mut(key) else { return };
        if !table.matches.is_under_way() {
            return;
        }
        table.matches.stage = Stage::Finished;
        for seat in table.seats.closed() {
            self.cx.timers.cancel(Timer::Hold(key, seat));
        }
        // In a slow match they were held with no time set.
        for (seat, _) in table.seats.iter().filter(|(_, state)| state.is_held()) {
            self.cx.ensure_timer(Timer::Hold(key, seat), GRACE);
        }
        let everyone = table.seats.connections();
        self.send_table_event(everyone, event);
        self.review_table(key);
    }
}

impl SeatResult {
    fn unreported(table: &Table, seat: SeatId) -> Self {
        let team = team_of(table, seat).map_or(NO_TEAM, |team| team as i32);
        Self { team, outcome: Outcome::None, score: 0 }
    }
}

/// What a report says of each seat, or why it is void. A row names a person, or else is for the next
/// seat that has a bot.
fn results_in_report(
    table: &Table,
    current: &Match,
    rows: Vec<ReportRow>,
) -> Result<BTreeMap<SeatId, SeatResult>, String> {
    // The game may have sent this before it heard that a bot has taken someone's seat.
    let named: Vec<SeatId> =
        rows.iter().filter(|row| !row.seat.is_bot()).filter_map(|row| current.seat_of(row.seat.name())).collect();
    let mut bot_seats = table.seats.bots().filter(|seat| !named.contains(seat));

    let mut results = BTreeMap::new();
    for ReportRow { seat, team, outcome, score } in rows {
        let id = match &seat {
            Seat::Open => continue,
            Seat::Bot(_) => bot_seats.next().ok_or("it has more bots than sit at the table")?,
            _ => current.seat_of(seat.name()).ok_or_else(|| format!("{:.32} did not start the match", seat.name()))?,
        };
        if results.insert(id, SeatResult { team, outcome, score }).is_some() {
            return Err(format!("it names {:.32} twice", seat.name()));
        }
    }
    Ok(results)
}

fn result_of(table: &Table, current: &Match, results: &BTreeMap<SeatId, SeatResult>) -> Vec<MatchPlayer> {
    let is_rated = why_unrated(table, current).is_none();
    let mut players = Vec::new();
    for (&seat, starter) in &current.starters {
        let of_seat = results.get(&seat).copied().unwrap_or_else(|| SeatResult::unreported(table, seat));
        let (Entrant { competitor, counts }, presence) = match starter {
            Starter::Bot(name) => (Entrant::bot(&table.game, seat.number(), name), Presence::Here),
            Starter::Person(person) => (person.entrant.clone(), person.presence),
        };
        // Whatever a bot has made of their seat is not theirs.
        let (outcome, score) = match presence {
            Presence::Forfeited => (Outcome::Forfeit, 0),
            Presence::Excused => (Outcome::None, 0),
            Presence::Here | Presence::Away { .. } | Presence::Leaving => (of_seat.outcome, of_seat.score),
        };
        players.push(MatchPlayer {
            competitor,
            counts: counts && is_rated && presence != Presence::Excused,
            team: of_seat.team,
            outcome,
            score,
            deserted: outcome == Outcome::Forfeit,
        });
    }
    players
}
