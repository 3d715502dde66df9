//! What follows when someone has gone from a match for good. Nothing here changes anything.

use ggz_conf::AfterHold;
use ggz_proto::Outcome;
use ggz_proto::lobby::LeavingCost;

use super::Match;
use super::starters::{Person, Presence};
use crate::tables::{SeatId, SeatState, Table};

/// With fewer seats than this, a game that has not told its teams is taken to have none.
const FEWEST_SEATS_FOR_TEAMS: usize = 4;

pub(super) enum Verdict {
    /// The match goes on, or waits for someone who may come back.
    GoOn,
    /// A bot plays on in this seat.
    BotTakes(SeatId),
    /// It ends with no result.
    Abort,
    /// It ends, and is lost by those who have gone.
    Forfeit,
}

pub(super) fn judge(table: &Table, current: &Match) -> Verdict {
    let is_vacant = |seat| matches!(table.seats.get(seat), Some(SeatState::Closed(_)));
    let vacancies: Vec<_> = current.people().filter(|&(seat, person)| person.has_gone() && is_vacant(seat)).collect();
    let Some(&(first_vacancy, _)) = vacancies.first() else {
        return if current.has_anyone_left() { Verdict::GoOn } else { Verdict::Abort };
    };
    if vacancies.iter().any(|(_, person)| goes_without_result(table, current, person)) {
        return Verdict::Abort;
    }

    let allows_another_bot = table.game.bots_allowed.contains(table.seats.bots().count() + 1);
    if table.game.after_hold == AfterHold::Bot && allows_another_bot && current.has_anyone_left() {
        return Verdict::BotTakes(first_vacancy);
    }
    if vacancies.iter().any(|(_, person)| person.presence == Presence::Excused) {
        return Verdict::Abort;
    }
    // Nobody wins by staying away a moment less than another: they must come back for that.
    let mut remaining = current.people().filter(|(_, person)| !person.has_gone());
    if current.has_anyone_left() && remaining.all(|(_, person)| person.is_away()) {
        return Verdict::GoOn;
    }
    Verdict::Forfeit
}

/// Whether the match has no result if this person goes.
pub(super) fn goes_without_result(table: &Table, current: &Match, person: &Person) -> bool {
    let is_before_first_move = table.matches.game_tells_moves && !person.has_moved;
    current.is_played_alone() || (current.starters.len() == 2 && is_before_first_move)
}

pub(super) fn leaving_cost(table: &Table, current: &Match, person: &Person) -> LeavingCost {
    if table.matches.is_slow() {
        LeavingCost::Nothing
    } else if goes_without_result(table, current, person) {
        LeavingCost::NoResult
    } else if why_unrated(table, current).is_some() {
        LeavingCost::Forfeit
    } else {
        LeavingCost::RatedForfeit
    }
}

/// The end of a sentence on why the result changes nobody's record or rating, if it does not.
pub(super) fn why_unrated(table: &Table, current: &Match) -> Option<&'static str> {
    if !table.game.statistics.any() {
        Some("this game keeps no records")
    } else if current.started_with_bot() {
        Some("a bot plays in it")
    } else if !table.matches.terms.rated {
        Some("its options do not allow that")
    } else {
        None
    }
}

/// How a match that ends by forfeit ends for a seat that has not forfeited.
pub(super) fn outcome_after_forfeit(table: &Table, current: &Match, seat: SeatId) -> Outcome {
    let Some(team) = team_of(table, seat) else {
        // Any of them could be a forfeiter's partner.
        return if current.starters.len() < FEWEST_SEATS_FOR_TEAMS { Outcome::Win } else { Outcome::None };
    };
    let mut forfeiters = current.people().filter(|(_, person)| person.presence == Presence::Forfeited);
    if forfeiters.any(|(other, _)| team_of(table, other) == Some(team)) { Outcome::Loss } else { Outcome::Win }
}

pub(super) fn team_of(table: &Table, seat: SeatId) -> Option<usize> {
    table.matches.terms.teams.get(seat.number()).copied()
}
