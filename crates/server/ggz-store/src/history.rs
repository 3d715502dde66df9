//! A player's finished matches.

use ggz_proto::Outcome;
use ggz_proto::lobby::{PastMatch, PastPlayer, PlayerKind};
use rusqlite::{Row, params};

use crate::{Result, Store};

impl Store {
    /// The latest matches of the account with this name or, if there is none, of guests who used it.
    pub fn history(&self, name: &str, most: usize) -> Result<Vec<PastMatch>> {
        let mut matches = self.connection.prepare_cached(
            "SELECT id, game, finished_at FROM matches WHERE id IN (
                SELECT DISTINCT match_id FROM match_players
                WHERE name = ?1 AND kind = iif(?1 COLLATE NOCASE IN (SELECT name FROM accounts), 'account', 'guest')
                ORDER BY match_id DESC LIMIT ?2
            ) ORDER BY id DESC",
        )?;
        let mut players =
            self.connection.prepare_cached("SELECT * FROM match_players WHERE match_id = ? ORDER BY position")?;
        let rows = matches.query_map(params![name, most as u32], |row| {
            let players = players.query_map([row.get::<_, i64>(0)?], player)?.collect::<rusqlite::Result<_>>()?;
            Ok(PastMatch { game: row.get(1)?, ended_at: row.get(2)?, players })
        })?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }
}

fn player(row: &Row<'_>) -> rusqlite::Result<PastPlayer> {
    let (name, kind, outcome): (String, String, String) = (row.get("name")?, row.get("kind")?, row.get("outcome")?);
    let kind = PlayerKind::from_keyword(&kind).unwrap_or(PlayerKind::Normal);
    // A bot without a name is kept under its seat's number, as `1|AI`.
    let name = if kind == PlayerKind::Bot && name.ends_with("|AI") { "AI".into() } else { name };
    Ok(PastPlayer {
        name,
        kind,
        outcome: Outcome::from_keyword(&outcome).unwrap_or(Outcome::None),
        score: row.get("score")?,
    })
}
