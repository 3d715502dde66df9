//! Finished matches, and the standings that they add up to.

use ggz_conf::KeptStatistics;
use ggz_proto::Outcome;
use ggz_proto::lobby::{Record, StoredMatch};
use ggz_records::{Competitor, CompetitorKind, MatchPlayer, MatchRecord, Standing};

use crate::ratings::{self, Entrant};
use crate::sql::{Connection, Row, params};
use crate::{Result, Store, history, saved_tables};

const KINDS: [(CompetitorKind, &str); 3] =
    [(CompetitorKind::Account, "account"), (CompetitorKind::Guest, "guest"), (CompetitorKind::Bot, "bot")];

impl Store {
    /// Keeps a match with its replay, and forgets its table's savegame. Gives it as it is stored, and the standings
    /// that it changed. A match that has been kept before is not counted again.
    pub fn record_match(
        &mut self,
        finished: &MatchRecord,
        replay: &str,
    ) -> Result<(StoredMatch, Vec<(Competitor, Standing)>)> {
        let pages = self.compressor.get_or_insert_default().pages_of(replay)?;
        self.write(|transaction| {
            let (id, standings) = match id_of_stored(transaction, finished)? {
                Some(id) => (id, present_standings(transaction, finished)?),
                None => {
                    saved_tables::forget(transaction, finished.table)?;
                    let id = insert_match(transaction, finished)?;
                    history::insert_replay(transaction, id, &pages)?;
                    (id, update_standings(transaction, id, finished)?)
                }
            };
            Ok((history::match_numbered(transaction, id)?.unwrap_or_default(), standings))
        })
    }

    /// A game's best competitors: by highscore if it keeps that, else by rating, else by wins less
    /// losses. A guest whose name has since been registered is left out, so as not to pass for its holder.
    pub fn rank(&self, game: &str, kept: KeptStatistics, most: usize) -> Result<Vec<(Competitor, Standing)>> {
        let condition =
            "(kind != 'guest' OR NOT EXISTS (SELECT * FROM accounts WHERE nocase(name) = nocase(standings.name)))";
        self.rank_where(condition, game, kept, most)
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
        let query = format!(
            "SELECT * FROM standings WHERE game = ?1 AND {condition} ORDER BY {order} DESC, nocase(name) LIMIT ?2"
        );
        self.connection.rows(&query, params![game, most as u32], |row| Ok((competitor(row)?, standing(row)?)))
    }

    pub(crate) fn standings_of(&self, account: &str) -> Result<Vec<(String, Standing)>> {
        let query = "SELECT * FROM standings WHERE nocase(name) = nocase(?1) AND kind = 'account' ORDER BY game";
        self.connection.rows(query, params![account], |row| Ok((row.get("game")?, standing(row)?)))
    }
}

fn id_of_stored(connection: &Connection, finished: &MatchRecord) -> Result<Option<i64>> {
    let query = "SELECT id FROM matches WHERE result_key = ?1";
    connection.first(query, params![finished.key.0.cast_signed()], |row| row.get("id"))
}

fn insert_match(connection: &Connection, finished: &MatchRecord) -> Result<i64> {
    connection.execute(
        "INSERT INTO matches (game, finished_at, savegame, result_key) VALUES (?1, unixepoch(), ?2, ?3)",
        params![finished.game, finished.savegame, finished.key.0.cast_signed()],
    )?;
    let id = id_of_stored(connection, finished)?.ok_or(rusqlite::Error::QueryReturnedNoRows)?;
    for (position, MatchPlayer { competitor, team, outcome, score, .. }) in (0_u32..).zip(&finished.players) {
        connection.execute(
            "INSERT INTO match_players VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, NULL, NULL)",
            params![id, position, competitor.name, kind_word(competitor), team, outcome.keyword(), score],
        )?;
    }
    Ok(id)
}

/// Those that a match has changed when it was stored, as they are now.
fn present_standings(connection: &Connection, finished: &MatchRecord) -> Result<Vec<(Competitor, Standing)>> {
    let mut standings = Vec::new();
    for MatchPlayer { competitor, .. } in finished.players.iter().filter(|player| player.counts) {
        if let Some(standing) = load(connection, &finished.game, competitor)? {
            standings.push((competitor.clone(), standing));
        }
    }
    Ok(standings)
}

fn update_standings(connection: &Connection, id: i64, finished: &MatchRecord) -> Result<Vec<(Competitor, Standing)>> {
    if !finished.kept.any() {
        return Ok(Vec::new());
    }
    let entrant = |player: &MatchPlayer| {
        let rating = load(connection, &finished.game, &player.competitor)?.unwrap_or_default().rating;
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
        let mut standing = load(connection, &finished.game, &player.competitor)?.unwrap_or_default();
        let before = standing.shown(finished.kept).rating;
        standing.rating += change;
        standing.played = standing.played.saturating_add(1);
        connection.execute(
            "UPDATE match_players SET rating_before = ?1, rating_after = ?2 WHERE match_id = ?3 AND position = ?4",
            params![before, standing.shown(finished.kept).rating, id, position],
        )?;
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

pub(crate) fn load(connection: &Connection, game: &str, competitor: &Competitor) -> Result<Option<Standing>> {
    let query = "SELECT * FROM standings WHERE nocase(name) = nocase(?1) AND kind = ?2 AND game = ?3";
    connection.first(query, params![competitor.name, kind_word(competitor), game], standing)
}

pub(crate) fn save(connection: &Connection, game: &str, competitor: &Competitor, standing: &Standing) -> Result<()> {
    let Standing { record: Record { wins, losses, ties, forfeits }, rating, highscore, played } = standing;
    let (name, kind) = (&competitor.name, kind_word(competitor));
    connection.execute(
        "INSERT INTO standings VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)
         ON CONFLICT (nocase(name), kind, game) DO UPDATE
         SET name = ?1, wins = ?4, losses = ?5, ties = ?6, forfeits = ?7, rating = ?8, highscore = ?9, played = ?10",
        params![name, kind, game, wins, losses, ties, forfeits, rating, highscore, played],
    )?;
    Ok(())
}

fn standing(row: &Row<'_>) -> Result<Standing> {
    let record = Record {
        wins: row.get("wins")?,
        losses: row.get("losses")?,
        ties: row.get("ties")?,
        forfeits: row.get("forfeits")?,
    };
    Ok(Standing { record, rating: row.get("rating")?, highscore: row.get("highscore")?, played: row.get("played")? })
}

pub(crate) fn competitor(row: &Row<'_>) -> Result<Competitor> {
    let word: String = row.get("kind")?;
    let kind = KINDS.iter().find(|(_, each)| *each == word).map_or(CompetitorKind::Guest, |&(kind, _)| kind);
    Ok(Competitor { kind, name: row.get("name")? })
}

pub(crate) fn kind_word(competitor: &Competitor) -> &'static str {
    KINDS.iter().find(|(kind, _)| *kind == competitor.kind).map_or("guest", |(_, word)| word)
}
