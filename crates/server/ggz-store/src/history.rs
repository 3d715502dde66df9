//! Finished matches, and their replays.

use std::io::{Read, Write};

use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use ggz_proto::Outcome;
use ggz_proto::lobby::{PastMatch, PastPlayer, PlayerKind, RatingChange, StoredMatch};

use crate::sql::{Connection, Row, params};
use crate::{Result, Store};

/// Escaped for XML, a page still fits in what may wait for one client.
const PAGE_BYTES: usize = 64 << 10;

impl Store {
    /// The latest matches of the account with this name or, if there is none, of guests who used it.
    pub fn history(&self, name: &str, most: usize) -> Result<Vec<StoredMatch>> {
        let account = self.spelling(name)?;
        let (name, kind) = account.as_deref().map_or((name, "guest"), |spelling| (spelling, "account"));
        let query = "SELECT * FROM matches WHERE id IN (
            SELECT DISTINCT match_id FROM match_players WHERE nocase(name) = nocase(?1) AND kind = ?2
            ORDER BY match_id DESC LIMIT ?3
        ) ORDER BY id DESC";
        self.connection.rows(query, params![name, kind, most as u32], |row| stored_match(&self.connection, row))
    }

    /// The match with this number, and one page of its replay, which is empty if it has no such page.
    pub fn replay(&self, id: usize, page: usize) -> Result<Option<(StoredMatch, String)>> {
        let (id, page) = (id as i64, page as i64);
        let Some(stored) = match_numbered(&self.connection, id)? else { return Ok(None) };
        let query = "SELECT deflated FROM replay_pages WHERE match_id = ?1 AND page = ?2";
        let mut text = String::new();
        if let Some(deflated) = self.connection.first(query, params![id, page], |row| row.get::<Vec<u8>>("deflated"))? {
            DeflateDecoder::new(&deflated[..]).read_to_string(&mut text)?;
        }
        Ok(Some((stored, text)))
    }
}

pub(crate) fn match_numbered(connection: &Connection, id: i64) -> Result<Option<StoredMatch>> {
    connection.first("SELECT * FROM matches WHERE id = ?1", params![id], |row| stored_match(connection, row))
}

fn stored_match(connection: &Connection, row: &Row<'_>) -> Result<StoredMatch> {
    let id: i64 = row.get("id")?;
    let mut result = PastMatch { game: row.get("game")?, ended_at: row.get("finished_at")?, players: Vec::new() };
    let query = "SELECT * FROM match_players WHERE match_id = ?1 ORDER BY position";
    let players = connection
        .rows(query, params![id], |row| Ok((player(row)?, row.get("rating_before")?, row.get("rating_after")?)))?;
    let mut ratings = Vec::new();
    for (player, before, after) in players {
        if let (Some(before), Some(after)) = (before, after) {
            ratings.push(RatingChange::new(result.players.len(), before, after));
        }
        result.players.push(player);
    }
    let query = "SELECT count(*) AS pages FROM replay_pages WHERE match_id = ?1";
    let pages = connection.first(query, params![id], |row| row.get::<u32>("pages"))?.unwrap_or(0);
    Ok(StoredMatch::new(id as usize, result, pages as usize, ratings))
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
        connection.execute("INSERT INTO replay_pages VALUES (?1, ?2, ?3)", params![id, page, &deflated[..]])?;
    }
    Ok(())
}

fn player(row: &Row<'_>) -> Result<PastPlayer> {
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
