//! Games' reports, and the rankings that come of them.

use std::collections::BTreeSet;
use std::time::Duration;

use ggz_proto::Seat;
use ggz_proto::control::ReportRow;
use ggz_proto::lobby::{Action, Code, Notice, PlayerChange, Ranking};
use log::{Level, log};

use crate::jobs::Purpose;
use crate::table::Table;
use crate::{Answer, ConnectionId, Handled, Job, Lobby, Refusal, TableKey, Timer};
use ggz_records::Name;
use ggz_records::{Competitor, CompetitorKind, MatchPlayer, MatchRecord, Standing};

/// As many as the original lists.
const RANKINGS: usize = 10;
const LEADERBOARD: usize = 100;
const RECORD_AGAIN_AFTER: Duration = Duration::from_secs(2);
/// The results that wait in memory while the store fails.
const MAX_UNRECORDED: usize = 100_000;
const HISTORY: usize = 20;

impl Lobby {
    pub(crate) fn record_report(&mut self, key: TableKey, rows: Vec<ReportRow>) -> Handled {
        let table = self.table_mut(key)?;
        table.in_match = false;
        if table.saving.take_replay() {
            return Ok(());
        }
        match match_players(table, rows) {
            Ok(players) => {
                let (game, kept) = (table.game.name.plain().to_owned(), table.game.statistics);
                let finished = MatchRecord { table: key, game, kept, savegame: table.saving.name.clone(), players };
                self.record(finished);
                self.finish_savegame(key);
            }
            Err(cause) => {
                let level =
                    if std::mem::replace(&mut table.has_misreported, true) { Level::Debug } else { Level::Warn };
                log!(level, "{key}: a report of {} is void: {cause}", table.game.name.plain());
            }
        }
        Ok(())
    }

    pub(crate) fn finish_recording(&mut self, finished: MatchRecord, answer: Answer) {
        let Answer::Standings(standings) = answer else {
            self.unrecorded.extend((self.unrecorded.len() < MAX_UNRECORDED).then_some(finished));
            return self.timers.set_if_unset(Timer::RecordAgain, self.now + RECORD_AGAIN_AFTER);
        };
        self.publish_standings(&finished.game, standings);
        // A late result has taken with it the record of the match that its table has begun since.
        self.save_table(finished.table);
        self.record_next();
    }

    /// Tries again with one result that the store has failed to take. Its success brings the next.
    pub(crate) fn record_next(&mut self) {
        self.timers.cancel(Timer::RecordAgain);
        self.unrecorded.pop_front().into_iter().for_each(|finished| self.record(finished));
    }

    fn record(&mut self, finished: MatchRecord) {
        self.start_job(Job::RecordMatch(finished.clone()), Purpose::Report(finished));
    }

    fn publish_standings(&mut self, game: &str, standings: Vec<(Competitor, Standing)>) {
        for (competitor, standing) in standings {
            let player = self.online.get(&Name::new(&competitor.name)).and_then(|id| self.players.get_mut(id));
            let Some(player) = player.filter(|player| player.competitor().kind == competitor.kind) else { continue };
            player.set_standing(game, standing);
            let Some(room) = player.room else { continue };
            if let Some(game) = self.rooms[room].game.map(|id| &self.games[id]).filter(|each| each.name.plain() == game)
            {
                let change = PlayerChange::Stats(player.name.clone(), player.stats(Some(game)));
                self.tell_room(room, Notice::Player(room, change));
            }
        }
    }

    /// Away from a table there is no answer, since one would crash a C client.
    pub(crate) fn start_rankings(&mut self, reader: ConnectionId) -> Handled {
        match self.place_of(reader)? {
            Some((table, _)) => self.rank(reader, table.info.game, true),
            None => Ok(()),
        }
    }

    pub(crate) fn start_leaderboard(&mut self, reader: ConnectionId, game: usize) -> Handled {
        self.player(reader)?;
        self.rank(reader, game, false)
    }

    pub(crate) fn send_rankings(&mut self, reader: ConnectionId, game: usize, at_table: bool, answer: Answer) {
        let Answer::Standings(standings) = answer else {
            return self.refuse(reader, Action::Rankings, Refusal::store_failed());
        };
        let kept = self.games[game].statistics;
        let rows = (1..).zip(standings).map(|(position, (competitor, standing))| Ranking {
            position,
            name: competitor.name,
            score: standing.highscore,
            stats: if at_table { Default::default() } else { standing.shown(kept) },
        });
        if !at_table {
            self.send(reader, Notice::Leaderboard(rows.collect()));
        } else if matches!(self.place_of(reader), Ok(Some(_))) {
            self.send(reader, Notice::Rankings(rows.collect()));
        }
    }

    pub(crate) fn start_history(&mut self, reader: ConnectionId, name: String) -> Handled {
        self.player(reader)?;
        self.start_job(Job::History { name: name.clone(), most: HISTORY }, Purpose::History(reader, name));
        Ok(())
    }

    pub(crate) fn send_history(&mut self, reader: ConnectionId, name: String, answer: Answer) {
        match answer {
            Answer::History(matches) => self.send(reader, Notice::History(name, matches)),
            _ => self.refuse(reader, Action::History, Refusal::store_failed()),
        }
    }

    fn rank(&mut self, reader: ConnectionId, id: usize, at_table: bool) -> Handled {
        let game = self.games.get(id).ok_or(Code::BadOptions)?;
        let most = if at_table { RANKINGS } else { LEADERBOARD };
        let job = Job::Rank { game: game.name.plain().to_owned(), kept: game.statistics, most };
        self.start_job(job, Purpose::Rankings { reader, game: id, at_table });
        Ok(())
    }
}

/// Who a report is about, or why it is void. A game can report only for those who sat at its table.
fn match_players(table: &Table, rows: Vec<ReportRow>) -> Result<Vec<MatchPlayer>, String> {
    if rows.is_empty() {
        return Err("it has no rows".into());
    }
    let bot_seats: BTreeSet<usize> = table.bots_seen.iter().map(|(number, _)| *number).collect();
    if rows.iter().filter(|row| row.seat.is_bot()).count() > bot_seats.len() {
        return Err("it has more bots than sat at the table".into());
    }
    let player = |(index, row): (usize, ReportRow)| {
        let (competitor, counts) = match row.seat {
            // A guest's name may have been registered by someone else since they left.
            Seat::Abandoned(name) if table.have_left.contains_key(&Name::new(&name)) => {
                table.have_left[&Name::new(&name)].clone()
            }
            Seat::Player(name) | Seat::Abandoned(name) => table
                .have_sat
                .get(&Name::new(&name))
                .cloned()
                .ok_or_else(|| format!("{name:.32} never sat at the table"))?,
            Seat::Bot(name) => {
                // A launcher can call a bot anything, and must not put that name in the rankings.
                let is_named =
                    table.game.named_bots.contains_key(&name) && table.bots_seen.iter().any(|bot| bot.1 == name);
                let name = if is_named { name } else { format!("{index}|AI") };
                (Competitor { kind: CompetitorKind::Bot, name }, true)
            }
            Seat::Open | Seat::Reserved(_) => return Err(format!("row {index} is for neither a player nor a bot")),
        };
        Ok(MatchPlayer { competitor, counts, team: row.team, outcome: row.outcome, score: row.score })
    };
    rows.into_iter().enumerate().map(player).collect()
}
