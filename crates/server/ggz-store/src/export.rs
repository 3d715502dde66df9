//! All that is stored about an account, for its holder.

use rusqlite::params;

use crate::{Result, Store};

/// Escaped for XML, a page still fits in what may wait for one client.
const MATCHES_ON_A_PAGE: i64 = 50;

/// Each gives lines of JSON for the account `?1`. Secrets, and what others have reported, are left out.
const FIRST_PAGE: [&str; 6] = [
    "SELECT json_object('type', 'account', 'name', name, 'real_name', real_name, 'email', email,
        'created_at', created_at, 'last_login', last_login) FROM accounts WHERE name = ?1",
    "SELECT json_object('type', 'standing', 'game', game, 'wins', wins, 'losses', losses, 'ties', ties,
        'forfeits', forfeits, 'rating', rating, 'highscore', highscore)
     FROM standings WHERE name = ?1 AND kind = 'account'",
    "SELECT json_object('type', 'login', 'created_at', created_at, 'expires_at', expires_at)
     FROM login_tokens WHERE account = ?1",
    "SELECT json_object('type', 'unfinished_match', 'game', game, 'seat', position)
     FROM saved_players JOIN saved_tables ON id = table_id WHERE name = ?1 AND kind = 'account'",
    "SELECT json_object('type', 'report', 'about', name, 'reason', reason, 'made_at', made_at)
     FROM reports WHERE reporter = ?1 LIMIT 50",
    "SELECT json_object('type', kind, 'imposed_at', imposed_at, 'expires_at', expires_at) FROM sanctions WHERE name = ?1",
];

const MATCHES: &str = "SELECT json_object('type', 'match', 'id', id, 'game', game, 'ended_at', finished_at, 'players', json((
        SELECT json_group_array(json_object('name', name, 'outcome', outcome, 'score', score,
            'rating_before', rating_before, 'rating_after', rating_after) ORDER BY position)
        FROM match_players WHERE match_id = id
    ))) FROM matches WHERE id IN (
        SELECT DISTINCT match_id FROM match_players WHERE name = ?1 AND kind = 'account' ORDER BY match_id LIMIT ?2 OFFSET ?3
    ) ORDER BY id";

impl Store {
    /// One page of lines of JSON. It is empty after the last.
    pub fn export(&self, name: &str, page: usize) -> Result<String> {
        let name = self.spelling(name)?;
        let mut lines: Vec<String> = Vec::new();
        if page == 0 {
            for query in FIRST_PAGE {
                for line in self.connection.prepare(query)?.query_map([&name], |row| row.get(0))? {
                    lines.push(line?);
                }
            }
        } else {
            let skipped = i64::try_from(page - 1).unwrap_or(i64::MAX).saturating_mul(MATCHES_ON_A_PAGE);
            let mut query = self.connection.prepare_cached(MATCHES)?;
            for line in query.query_map(params![name, MATCHES_ON_A_PAGE, skipped], |row| row.get(0))? {
                lines.push(line?);
            }
        }
        Ok(lines.into_iter().map(|line| line + "\n").collect())
    }
}
