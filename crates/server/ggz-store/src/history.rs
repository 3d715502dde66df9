//! Finished matches, and their replays.

use std::io::{Read, Write};

use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use ggz_proto::Outcome;
use ggz_proto::lobby::{PastMatch, PastPlayer, PlayerKind, RatingChange, StoredMatch};
use rusqlite::{Connection, OptionalExtension, Row, params};

use crate::{Result, Store};

/// Escaped for XML, a page still fits in what may wait for one client.
const PAGE_BYTES: usize = 64 << 10;

impl Store {
    /// The latest matches of the account with this name or, if there is none, of guests who used it.
    pub fn history(&self, name: &str, most: usize) -> Result<Vec<StoredMatch>> {
        let name = self.spelling(name)?.unwrap_or(name.to_owned());
        let mut matches = self.connection.prepare_cached(
            "SELECT * FROM matches WHERE id IN (
                SELECT DISTINCT match_id FROM match_players
                WHERE name = ?1 AND kind = iif(?1 COLLATE NOCASE IN (SELECT name FROM accounts), 'account', 'guest')
                ORDER BY match_id DESC LIMIT ?2
            ) ORDER BY id DESC",
        )?;
        let rows = matches.query_map(params![name, most as u32], |row| self.stored_match(row))?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }

    /// The match with this number, and one page of its replay, which is empty if it has no such page.
    pub fn replay(&self, id: usize, page: usize) -> Result<Option<(StoredMatch, String)>> {
        let (id, page) = (id as i64, page as i64);
        let Some(stored) = self.match_numbered(id)? else { return Ok(None) };
        let mut pages =
            self.connection.prepare_cached("SELECT deflated FROM replay_pages WHERE match_id = ? AND page = ?")?;
        let mut text = String::new();
        if let Some(deflated) = pages.query_row([id, page], |row| row.get::<_, Vec<u8>>(0)).optional()? {
            DeflateDecoder::new(&deflated[..]).read_to_string(&mut text)?;
        }
        Ok(Some((stored, text)))
    }

    pub(crate) fn match_numbered(&self, id: i64) -> Result<Option<StoredMatch>> {
        let mut matches = self.connection.prepare_cached("SELECT * FROM matches WHERE id = ?")?;
        Ok(matches.query_row([id], |row| self.stored_match(row)).optional()?)
    }

    fn stored_match(&self, row: &Row<'_>) -> rusqlite::Result<StoredMatch> {
        let id: i64 = row.get("id")?;
        let mut result = PastMatch { game: row.get("game")?, ended_at: row.get("finished_at")?, players: Vec::new() };
        let mut ratings = Vec::new();
        let mut players =
            self.connection.prepare_cached("SELECT * FROM match_players WHERE match_id = ? ORDER BY position")?;
        let mut rows = players.query([id])?;
        while let Some(row) = rows.next()? {
            if let (Some(before), Some(after)) = (row.get("rating_before")?, row.get("rating_after")?) {
                ratings.push(RatingChange::new(result.players.len(), before, after));
            }
            result.players.push(player(row)?);
        }
        let mut pages = self.connection.prepare_cached("SELECT count(*) FROM replay_pages WHERE match_id = ?")?;
        let pages: u32 = pages.query_row([id], |row| row.get(0))?;
        Ok(StoredMatch::new(id as usize, result, pages as usize, ratings))
    }
}

/// It is kept from one replay to the next, since making one costs more than a short match's compression.
#[derive(Debug)]
pub(crate) struct Compressor(DeflateEncoder<Vec<u8>>);

impl Default for Compressor {
    fn default() -> Self {
        Self(DeflateEncoder::new(Vec::new(), flate2::Compression::fast()))
    }
}

impl Compressor {
    pub fn pages_of(&mut self, mut replay: &str) -> Result<Vec<Vec<u8>>> {
        let mut pages = Vec::new();
        while !replay.is_empty() {
            let text;
            (text, replay) = replay.split_at(replay.floor_char_boundary(PAGE_BYTES));
            self.0.write_all(text.as_bytes())?;
            pages.push(self.0.reset(Vec::new())?);
        }
        Ok(pages)
    }
}

pub(crate) fn insert_replay(connection: &Connection, id: i64, pages: &[Vec<u8>]) -> Result<()> {
    for (page, deflated) in (0_u32..).zip(pages) {
        connection.prepare_cached("INSERT INTO replay_pages VALUES (?, ?, ?)")?.execute(params![id, page, deflated])?;
    }
    Ok(())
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
