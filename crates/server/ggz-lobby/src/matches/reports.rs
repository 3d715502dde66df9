//! Making a result of a game's report. A game can report only for those who sat at its table.

use std::collections::BTreeSet;

use ggz_conf::GameDescription;
use ggz_proto::Seat;
use ggz_proto::control::ReportRow;
use ggz_records::{Competitor, CompetitorKind, MatchPlayer, Name, TableKey};
use log::{Level, log};

use super::{Entrant, Match};
use crate::Lobby;

impl Lobby {
    pub(crate) fn record_report(&mut self, key: TableKey, rows: Vec<ReportRow>) {
        let Some(table) = self.tables.get_mut(key) else { return };
        table.current_match.end();
        if table.durability.take_repeated_result() {
            return;
        }
        match table.current_match.players_in_report(&table.game, rows) {
            Ok(players) => self.store_result(key, players),
            Err(cause) => {
                let level = if table.current_match.has_misreported { Level::Debug } else { Level::Warn };
                table.current_match.has_misreported = true;
                log!(level, "{key}: a report of {} is void: {cause}", table.game.name.plain());
            }
        }
    }
}

impl Match {
    /// Who a report is about, or why it is void.
    fn players_in_report(&self, game: &GameDescription, rows: Vec<ReportRow>) -> Result<Vec<MatchPlayer>, String> {
        if rows.is_empty() {
            return Err("it has no rows".into());
        }
        let bot_seats: BTreeSet<_> = self.bots_seen.iter().map(|(seat, _)| seat).collect();
        if rows.iter().filter(|row| row.seat.is_bot()).count() > bot_seats.len() {
            return Err("it has more bots than sat at the table".into());
        }
        let mut players = Vec::new();
        for (index, row) in rows.into_iter().enumerate() {
            let Entrant { competitor, counts } = self.entrant_in_row(game, index, &row.seat)?;
            players.push(MatchPlayer { competitor, counts, team: row.team, outcome: row.outcome, score: row.score });
        }
        Ok(players)
    }

    fn entrant_in_row(&self, game: &GameDescription, index: usize, seat: &Seat) -> Result<Entrant, String> {
        let name = Name::new(seat.name());
        let person = match seat {
            Seat::Player(_) => self.have_sat.get(&name),
            // A guest's name may have been registered by someone else since they left.
            Seat::Abandoned(_) => self.have_left.get(&name).or(self.have_sat.get(&name)),
            Seat::Bot(name) => return Ok(self.bot_in_row(game, index, name)),
            Seat::Open | Seat::Reserved(_) => return Err(format!("row {index} is for neither a player nor a bot")),
        };
        person.cloned().ok_or_else(|| format!("{:.32} never sat at the table", seat.name()))
    }

    /// A launcher can call a bot anything, and must not put that name in the rankings.
    fn bot_in_row(&self, game: &GameDescription, index: usize, name: &str) -> Entrant {
        let is_named = game.named_bots.contains_key(name) && self.bots_seen.iter().any(|(_, seen)| seen == name);
        let name = if is_named { name.to_owned() } else { format!("{index}|AI") };
        Entrant { competitor: Competitor { kind: CompetitorKind::Bot, name }, counts: true }
    }
}
