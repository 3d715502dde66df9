//! Finished matches, and the standings that they add up to.

use ggz_conf::KeptStatistics;
use ggz_proto::Outcome;
use ggz_proto::lobby::{Record, StoredMatch};
use ggz_records::{Competitor, CompetitorKind, MatchPlayer, MatchRecord, Standing};
use rusqlite::{Connection, OptionalExtension, Row, params};

use crate::ratings::{self, Entrant};
use crate::{Result, Store, history, saved_tables};

const KINDS: [(CompetitorKind, &str); 3] =
    [(CompetitorKind::Account, "account"), (CompetitorKind::Guest, "guest"), (CompetitorKind::Bot, "bot")];

impl Store {
    /// Keeps a match with its replay, and forgets its table's savegame. Gives it as it is stored, and the standings
    /// that it changed.
    pub fn record_match(
        &mut self,
        finished: &MatchRecord,
        replay: &str,
    ) -> Result<(StoredMatch, Vec<(Competitor, Standing)>)> {
        let pages = self.compressor.get_or_insert_default().pages_of(replay)?;
        let (id, standings) = self.write(|transaction| {
            saved_tables::forget(transaction, finished.table)?;
            let id = insert_match(transaction, finished)?;
            history::insert_replay(transaction, id, &pages)?;
            Ok((id, if finished.kept.any() { update_standings(transaction, id, finished)? } else { Vec::new() }))
        })?;
        // An error now must not pass for a failure to write, which would have the match counted again.
        Ok((self.match_numbered(id).ok().flatten().unwrap_or_default(), standings))
    }

    /// A game's best competitors: by highscore if it keeps that, else by rating, else by wins less
    /// losses. A guest whose name has since been registered is left out, so as not to pass for its holder.
    pub fn rank(&self, game: &str, kept: KeptStatistics, most: usize) -> Result<Vec<(Competitor, Standing)>> {
        self.rank_where("(kind != 'guest' OR name NOT IN (SELECT name FROM accounts))", game, kept, most)
    }

    /// As [`rank`](Self::rank), without guests and bots.
    pub fn rank_accounts(&self, game: &str, kept: KeptStatistics, most: usize) -> Result<Vec<(Competitor, Standing)>> {
        self.rank_where("kind = 'account'", game, kept, most)
    }

    fn rank_where(
        &self,
        condition: &str,
        game: &str,
        kept: KeptStatistics,
        most: usize,
    ) -> Result<Vec<(Competitor, Standing)>> {
        let order = match kept {
            KeptStatistics { highscores: true, .. } => "highscore",
            KeptStatistics { ratings: true, .. } => "rating",
            KeptStatistics { records: true, .. } => "wins - losses",
            _ => return Ok(Vec::new()),
        };
        let mut query = self.connection.prepare_cached(&format!(
            "SELECT * FROM standings WHERE game = ? AND {condition} ORDER BY {order} DESC, name LIMIT ?"
        ))?;
        let rows = query.query_map(params![game, most as u32], |row| Ok((competitor(row)?, standing(row)?)))?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }

    pub(crate) fn standings_of(&self, account: &str) -> Result<Vec<(String, Standing)>> {
        let mut query =
            self.connection.prepare_cached("SELECT * FROM standings WHERE name = ? AND kind = 'account'")?;
        let rows = query.query_map([account], |row| Ok((row.get("game")?, standing(row)?)))?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }
}

fn insert_match(connection: &Connection, finished: &MatchRecord) -> Result<i64> {
    let insert = "INSERT INTO matches (game, finished_at, savegame) VALUES (?, unixepoch(), ?)";
    connection.prepare_cached(insert)?.execute(params![finished.game, finished.savegame])?;
    let id = connection.last_insert_rowid();
    let mut insert = connection.prepare_cached("INSERT INTO match_players VALUES (?, ?, ?, ?, ?, ?, ?, NULL, NULL)")?;
    for (position, MatchPlayer { competitor, team, outcome, score, .. }) in (0_u32..).zip(&finished.players) {
        insert.execute(params![
            id,
            position,
            competitor.name,
            kind_word(competitor),
            team,
            outcome.keyword(),
            score
        ])?;
    }
    Ok(id)
}

fn update_standings(connection: &Connection, id: i64, finished: &MatchRecord) -> Result<Vec<(Competitor, Standing)>> {
    let entrant = |player: &MatchPlayer| {
        let rating = load(connection, &finished.game, &player.competitor)?.rating;
        Ok(Entrant { rating, team: player.team, outcome: player.outcome, deserted: player.deserted })
    };
    let entrants = finished.players.iter().map(entrant).collect::<Result<Vec<_>>>()?;
    let changes = if finished.kept.ratings { ratings::changes(&entrants) } else { vec![0.0; entrants.len()] };

    let mut updated = Vec::new();
    for (position, (player, change)) in (0_u32..).zip(finished.players.iter().zip(changes)) {
        if !player.counts {
            continue;
        }
        // Loaded again, since a bot can have two seats.
        let mut standing = load(connection, &finished.game, &player.competitor)?;
        let before = standing.shown(finished.kept).rating;
        standing.rating += change;
        standing.played = standing.played.saturating_add(1);
        connection
            .prepare_cached(
                "UPDATE match_players SET rating_before = ?, rating_after = ? WHERE match_id = ? AND position = ?",
            )?
            .execute(params![before, standing.shown(finished.kept).rating, id, position])?;
        if finished.kept.records {
            count(&mut standing.record, player.outcome);
        }
        if finished.kept.highscores {
            standing.highscore = standing.highscore.max(player.score);
        }
        save(connection, &finished.game, &player.competitor, &standing)?;
        updated.push((player.competitor.clone(), standing));
    }
    Ok(updated)
}

fn count(record: &mut Record, outcome: Outcome) {
    let counter = match outcome {
        Outcome::Win => &mut record.wins,
        Outcome::Loss => &mut record.losses,
        Outcome::Tie => &mut record.ties,
        Outcome::Forfeit => &mut record.forfeits,
        Outcome::None => return,
    };
    *counter = counter.saturating_add(1);
}

fn load(connection: &Connection, game: &str, competitor: &Competitor) -> Result<Standing> {
    let mut query = connection.prepare_cached("SELECT * FROM standings WHERE name = ? AND kind = ? AND game = ?")?;
    Ok(query.query_row([&competitor.name, kind_word(competitor), game], standing).optional()?.unwrap_or_default())
}

fn save(connection: &Connection, game: &str, competitor: &Competitor, standing: &Standing) -> Result<()> {
    let Standing { record: Record { wins, losses, ties, forfeits }, rating, highscore, played } = standing;
    let mut replace = connection.prepare_cached("REPLACE INTO standings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    replace.execute(params![
        competitor.name,
        kind_word(competitor),
        game,
        wins,
        losses,
        ties,
        forfeits,
        rating,
        highscore,
        played
    ])?;
    Ok(())
}

fn standing(row: &Row<'_>) -> rusqlite::Result<Standing> {
    let record = Record {
        wins: row.get("wins")?,
        losses: row.get("losses")?,
        ties: row.get("ties")?,
        forfeits: row.get("forfeits")?,
    };
    Ok(Standing { record, rating: row.get("rating")?, highscore: row.get("highscore")?, played: row.get("played")? })
}

pub(crate) fn competitor(row: &Row<'_>) -> rusqlite::Result<Competitor> {
    let word: String = row.get("kind")?;
    let kind = KINDS.iter().find(|(_, each)| *each == word).map_or(CompetitorKind::Guest, |&(kind, _)| kind);
    Ok(Competitor { kind, name: row.get("name")? })
}

pub(crate) fn kind_word(competitor: &Competitor) -> &'static str {
    KINDS.iter().find(|(kind, _)| *kind == competitor.kind).map_or("guest", |(_, word)| word)
}
