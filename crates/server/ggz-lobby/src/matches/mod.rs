//! Matches: who started them, what going costs, and their results.
//!
//! At a table whose game has `HoldSeat`, each match is held to the rules of `docs/fair-play.md`.
//!
//! | module | has |
//! |---|---|
//! | [`starters`] | the [`Match`]: who started in each seat, and who is still there |
//! | [`beginning`] | when a match begins, and what its people are told of it |
//! | [`holds`] | leaving, being cut off and coming back, and a held seat that runs out |
//! | [`verdict`] | what follows when someone has gone for good |
//! | [`reports`] | the end of a match, and making a result of a game's report |
//! | [`attendance`] | who has sat at a table, which is all that is kept for any other game |
//! | [`rankings`] | standings |
//! | [`history`] | finished matches, and their replays |

mod attendance;
mod beginning;
mod history;
mod holds;
mod rankings;
mod reports;
mod starters;
mod verdict;

use ggz_proto::Seat;
use ggz_proto::control::MatchTerms;
use ggz_records::Name;

pub(crate) use history::HistoryForm;
pub(crate) use rankings::RankingsRequest;
pub(crate) use starters::Match;

use attendance::Attendance;

/// The matches at one table, of which one at a time is under way.
pub(crate) struct Matches {
    pub attendance: Attendance,
    stage: Stage,
    /// What the game last said of a match.
    terms: MatchTerms,
    /// Whether the game says who has moved. If it does not, everyone counts as having moved.
    game_tells_moves: bool,
}

/// A table whose game has no `HoldSeat` stays at the first.
enum Stage {
    NoneYet,
    UnderWay(Match),
    /// The last one is over, and its board may still be on the table.
    Finished,
}

impl Matches {
    pub fn new(seats: &[Seat], restored: Option<Match>, is_slow: bool) -> Self {
        Self {
            attendance: Attendance::new(seats),
            stage: restored.map_or(Stage::NoneYet, Stage::UnderWay),
            terms: MatchTerms::default().slow(is_slow),
            game_tells_moves: false,
        }
    }

    pub fn current(&self) -> Option<&Match> {
        if let Stage::UnderWay(current) = &self.stage { Some(current) } else { None }
    }

    pub fn is_under_way(&self) -> bool {
        self.current().is_some()
    }

    /// Whether a match is under way whose players go away between moves.
    pub fn is_slow(&self) -> bool {
        self.is_under_way() && self.terms.slow
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.stage, Stage::Finished)
    }

    pub fn note_game_tells_moves(&mut self) {
        self.game_tells_moves = true;
    }

    /// Sees that a result that is yet to come does not pass to whoever registers the name next.
    fn note_account_deleted(&mut self, name: &Name) {
        for entrant in self.attendance.entrants_called(name) {
            entrant.lose_account();
        }
        if let Some(current) = self.current_mut() {
            current.note_account_deleted(name);
        }
    }

    /// A guest has made an account, which gets the result of the match that they are in.
    fn note_guest_registered(&mut self, name: &str) {
        for entrant in self.attendance.entrants_called(&Name::new(name)) {
            entrant.gain_account();
        }
        if let Some(current) = self.current_mut()
            && let Some(person) = current.seat_of(name).and_then(|seat| current.person_mut(seat))
        {
            person.entrant.gain_account();
        }
    }

    fn current_mut(&mut self) -> Option<&mut Match> {
        if let Stage::UnderWay(current) = &mut self.stage { Some(current) } else { None }
    }
}
