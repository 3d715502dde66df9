//! Matches: who played at a table, what happens when they are cut off, and the results.

mod holds;
mod rankings;
mod reports;

use std::collections::{BTreeMap, BTreeSet};

use ggz_conf::GameDescription;
use ggz_proto::Seat;
use ggz_records::{Competitor, CompetitorKind, Name};

pub(crate) use rankings::RankingsRequest;

use crate::people::Player;
use crate::tables::SeatId;

/// The play at one table: whether a match is under way, and whom its result may name.
pub(crate) struct Match {
    stage: Stage,
    /// The last person of each name to have taken a seat.
    have_sat: BTreeMap<Name, Entrant>,
    /// The last person of each name to have left one.
    have_left: BTreeMap<Name, Entrant>,
    /// Every bot that has had a seat, with that seat.
    bots_seen: BTreeSet<(SeatId, String)>,
    /// Whether a report has been void, which is worth one warning.
    has_misreported: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// None has begun, or the last one is over.
    Idle,
    /// It has begun, and has no result yet.
    UnderWay,
}

/// Someone whom a result can be for.
#[derive(Clone)]
struct Entrant {
    competitor: Competitor,
    /// Whether the result changes their standing.
    counts: bool,
}

impl Match {
    pub fn new(seats: &[Seat]) -> Self {
        let bots = seats.iter().enumerate().filter(|(_, seat)| seat.is_bot());
        Self {
            stage: Stage::Idle,
            have_sat: BTreeMap::new(),
            have_left: BTreeMap::new(),
            bots_seen: bots.map(|(number, bot)| (SeatId(number), bot.name().to_owned())).collect(),
            has_misreported: false,
        }
    }

    pub fn is_under_way(&self) -> bool {
        self.stage == Stage::UnderWay
    }

    pub fn begin(&mut self) {
        self.stage = Stage::UnderWay;
    }

    pub fn end(&mut self) {
        self.stage = Stage::Idle;
    }

    /// Whether anyone has ever sat at the table.
    pub fn has_had_players(&self) -> bool {
        !self.have_sat.is_empty()
    }

    pub fn note_player(&mut self, player: &Player) {
        let entrant = Entrant { competitor: player.competitor(), counts: player.results_count() };
        self.have_sat.insert(Name::new(&player.name), entrant);
    }

    pub fn note_leaver(&mut self, name: &str) {
        let name = Name::new(name);
        if let Some(entrant) = self.have_sat.get(&name) {
            self.have_left.insert(name, entrant.clone());
        }
    }

    pub fn note_bot(&mut self, seat: SeatId, name: &str, game: &GameDescription) {
        // Only a named bot has results of its own, so other names need not pile up here.
        let name = if game.named_bots.contains_key(name) { name } else { "" };
        self.bots_seen.insert((seat, name.to_owned()));
    }

    /// Sees that a result that is yet to come does not pass to whoever registers the name next.
    pub fn note_account_deleted(&mut self, name: &Name) {
        for entrants in [&mut self.have_sat, &mut self.have_left] {
            if let Some(entrant) = entrants.get_mut(name) {
                entrant.competitor.kind = CompetitorKind::Guest;
                entrant.counts = false;
            }
        }
    }
}
