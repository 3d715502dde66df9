//! Unfinished tables. The savegames themselves are their games' business.

use ggz_proto::Seat;
use ggz_records::{SavedPlayer, SavedTable, TableKey};
use rusqlite::{Connection, Row, params};

use crate::standings::{competitor, kind_word};
use crate::{Result, Store};

impl Store {
    /// Keeps a table, in place of what was kept of it before.
    pub fn save_table(&mut self, table: &SavedTable) -> Result<()> {
        let SavedTable { key, game, room, host, seats, players, savegame, is_slow, awaited, invitation } = table;
        let awaited = serde_json::to_string(awaited).ok().filter(|_| *is_slow);
        let id = key.0.cast_signed();
        self.write(|transaction| {
            forget(transaction, *key)?;
            transaction
                .prepare_cached("INSERT INTO saved_tables VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?
                .execute(params![id, game, room, host, savegame, is_slow, invitation, awaited])?;
            let mut insert = transaction.prepare_cached("INSERT INTO saved_seats VALUES (?, ?, ?, ?)")?;
            for (position, seat) in (0_u32..).zip(seats) {
                insert.execute(params![id, position, seat.keyword(), seat.name()])?;
            }
            let mut insert = transaction.prepare_cached("INSERT INTO saved_players VALUES (?, ?, ?, ?, ?, ?)")?;
            for SavedPlayer { seat, competitor, counts, has_forfeited } in players {
                insert.execute(params![
                    id,
                    *seat as u32,
                    competitor.name,
                    kind_word(competitor),
                    counts,
                    has_forfeited
                ])?;
            }
            Ok(())
        })
    }

    /// Forgets a table, if it was kept.
    pub fn forget_table(&mut self, key: TableKey) -> Result<()> {
        self.write(|transaction| forget(transaction, key))
    }

    pub(crate) fn saved_tables(&self) -> Result<Vec<SavedTable>> {
        let mut seats =
            self.connection.prepare("SELECT kind, name FROM saved_seats WHERE table_id = ? ORDER BY position")?;
        let mut players =
            self.connection.prepare("SELECT * FROM saved_players WHERE table_id = ? ORDER BY position")?;
        let mut tables = self.connection.prepare("SELECT * FROM saved_tables ORDER BY id")?;
        let rows = tables.query_map([], |row| {
            let id: i64 = row.get("id")?;
            let seats = seats.query_map([id], |seat| {
                Ok(Seat::from_keyword(&seat.get::<_, String>(0)?, &seat.get::<_, String>(1)?).unwrap_or_default())
            });
            let awaited: Option<String> = row.get("awaited")?;
            Ok(SavedTable {
                key: TableKey(id.cast_unsigned()),
                game: row.get("game")?,
                room: row.get("room")?,
                host: row.get("host")?,
                seats: seats?.collect::<rusqlite::Result<_>>()?,
                players: players.query_map([id], saved_player)?.collect::<rusqlite::Result<_>>()?,
                savegame: row.get("savegame")?,
                is_slow: row.get("is_slow")?,
                awaited: awaited.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default(),
                invitation: row.get("invitation")?,
            })
        })?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }
}

fn saved_player(row: &Row<'_>) -> rusqlite::Result<SavedPlayer> {
    Ok(SavedPlayer {
        seat: row.get::<_, u32>("position")? as usize,
        competitor: competitor(row)?,
        counts: row.get("counts")?,
        has_forfeited: row.get("has_forfeited")?,
    })
}

pub(crate) fn forget(connection: &Connection, key: TableKey) -> Result<()> {
    connection.prepare_cached("DELETE FROM saved_tables WHERE id = ?")?.execute([key.0.cast_signed()])?;
    Ok(())
}
