//! Who has sat at a table. A game can report only for them.

use std::collections::{BTreeMap, BTreeSet};

use ggz_conf::GameDescription;
use ggz_proto::Seat;
use ggz_proto::control::ReportRow;
use ggz_records::{Competitor, CompetitorKind, MatchPlayer, Name};

use crate::people::Player;
use crate::tables::SeatId;

pub(crate) struct Attendance {
    /// The last person of each name to have taken a seat.
    have_sat: BTreeMap<Name, Entrant>,
    /// The last person of each name to have left one.
    have_left: BTreeMap<Name, Entrant>,
    /// Every bot that has had a seat, with that seat.
    bots_seen: BTreeSet<(SeatId, String)>,
    /// Whether a report has been void, which is worth one warning.
    pub(super) has_misreported: bool,
}

/// Someone whom a result can be for.
#[derive(Clone)]
pub(super) struct Entrant {
    pub competitor: Competitor,
    /// Whether the result changes their standing.
    pub counts: bool,
}

impl Entrant {
    pub fn person(player: &Player) -> Self {
        Self { competitor: player.competitor(), counts: player.results_count() }
    }

    /// A launcher can call a bot anything, and must not put that name in the rankings. So only a bot
    /// that the game has named keeps its name, and any other goes by `number`.
    pub fn bot(game: &GameDescription, number: usize, name: &str) -> Self {
        let name = if game.named_bots.contains_key(name) { name.to_owned() } else { format!("{number}|AI") };
        Self { competitor: Competitor { kind: CompetitorKind::Bot, name }, counts: true }
    }

    /// One whose account has been deleted does not get the next of that name.
    pub fn gain_account(&mut self) {
        if self.counts {
            self.competitor.kind = CompetitorKind::Account;
        }
    }

    pub fn lose_account(&mut self) {
        self.competitor.kind = CompetitorKind::Guest;
        self.counts = false;
    }
}

impl Attendance {
    pub(super) fn new(seats: &[Seat]) -> Self {
        let bots = seats.iter().enumerate().filter(|(_, seat)| seat.is_bot());
        Self {
            have_sat: BTreeMap::new(),
            have_left: BTreeMap::new(),
            bots_seen: bots.map(|(number, bot)| (SeatId(number), bot.name().to_owned())).collect(),
            has_misreported: false,
        }
    }

    /// Whether anyone has ever sat at the table.
    pub fn has_had_players(&self) -> bool {
        !self.have_sat.is_empty()
    }

    pub fn note_player(&mut self, player: &Player) {
        self.have_sat.insert(Name::new(&player.name), Entrant::person(player));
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

    pub(super) fn entrants_called(&mut self, name: &Name) -> impl Iterator<Item = &mut Entrant> {
        self.have_sat.get_mut(name).into_iter().chain(self.have_left.get_mut(name))
    }

    /// The last person of this name to have taken a seat.
    pub(super) fn last_called(&self, name: &str) -> Option<&Entrant> {
        self.have_sat.get(&Name::new(name))
    }

    /// Who a report is about, or why it is void.
    pub(super) fn players_in_report(
        &self,
        game: &GameDescription,
        rows: Vec<ReportRow>,
    ) -> Result<Vec<MatchPlayer>, String> {
        let bot_seats: BTreeSet<_> = self.bots_seen.iter().map(|(seat, _)| seat).collect();
        if rows.iter().filter(|row| row.seat.is_bot()).count() > bot_seats.len() {
            return Err("it has more bots than sat at the table".into());
        }
        let mut players = Vec::new();
        for (index, ReportRow { seat, team, outcome, score }) in rows.into_iter().enumerate() {
            let Entrant { competitor, counts } = self.entrant_in_row(game, index, &seat)?;
            players.push(MatchPlayer { competitor, counts, team, outcome, score, deserted: false });
        }
        Ok(players)
    }

    fn entrant_in_row(&self, game: &GameDescription, index: usize, seat: &Seat) -> Result<Entrant, String> {
        let name = Name::new(seat.name());
        let person = match seat {
            Seat::Player(_) => self.have_sat.get(&name),
            // A guest's name may have been registered by someone else since they left.
            Seat::Abandoned(_) => self.have_left.get(&name).or(self.have_sat.get(&name)),
            Seat::Bot(name) => {
                let has_sat = self.bots_seen.iter().any(|(_, seen)| seen == name);
                return Ok(Entrant::bot(game, index, if has_sat { name } else { "" }));
            }
            Seat::Open | Seat::Reserved(_) => return Err(format!("row {index} is for neither a player nor a bot")),
        };
        person.cloned().ok_or_else(|| format!("{:.32} never sat at the table", seat.name()))
    }
}
