//! Unfinished tables. Their savegames are files, or else in [`savegames`](crate::savegames).

use std::collections::HashMap;

use ggz_proto::Seat;
use ggz_records::{SavedPlayer, SavedTable, TableKey};

use crate::sql::{Connection, Row, params};
use crate::standings::{competitor, kind_word};
use crate::{Result, Store};

impl Store {
    /// Keeps a table, in place of what was kept of it before.
    pub fn save_table(&mut self, table: &SavedTable) -> Result<()> {
        let SavedTable { key, game, room, host, seats, players, savegame, is_slow, awaited, invitation, node } = table;
        let awaited = serde_json::to_string(awaited).ok().filter(|_| *is_slow);
        let id = key.0.cast_signed();
        self.write(|transaction| {
            forget(transaction, *key)?;
            transaction.execute(
                "INSERT INTO saved_tables VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)",
                params![id, game, room, host, savegame, is_slow, invitation, awaited, node],
            )?;
            for (position, seat) in (0_u32..).zip(seats) {
                let insert = "INSERT INTO saved_seats VALUES (?1, ?2, ?3, ?4)";
                transaction.execute(insert, params![id, position, seat.keyword(), seat.name()])?;
            }
            for SavedPlayer { seat, competitor, counts, has_forfeited } in players {
                transaction.execute(
                    "INSERT INTO saved_players VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
                    params![id, *seat as u32, competitor.name, kind_word(competitor), counts, has_forfeited],
                )?;
            }
            Ok(())
        })
    }

    /// Forgets a table, if it was kept.
    pub fn forget_table(&mut self, key: TableKey) -> Result<()> {
        self.write(|transaction| forget(transaction, key))
    }

    pub(crate) fn saved_tables(&self) -> Result<Vec<SavedTable>> {
        let mut seats = self.by_table("saved_seats", saved_seat)?;
        let mut players = self.by_table("saved_players", saved_player)?;
        self.connection.rows("SELECT * FROM saved_tables ORDER BY id", params![], |row| {
            let id: i64 = row.get("id")?;
            let awaited: Option<String> = row.get("awaited")?;
            Ok(SavedTable {
                key: TableKey(id.cast_unsigned()),
                game: row.get("game")?,
                room: row.get("room")?,
                host: row.get("host")?,
                seats: seats.remove(&id).unwrap_or_default(),
                players: players.remove(&id).unwrap_or_default(),
                savegame: row.get("savegame")?,
                is_slow: row.get("is_slow")?,
                awaited: awaited.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default(),
                invitation: row.get("invitation")?,
                node: row.get("node")?,
            })
        })
    }

    /// A query for each table would keep a cluster waiting for its next lobby.
    fn by_table<T>(&self, rows: &str, read: fn(&Row<'_>) -> Result<T>) -> Result<HashMap<i64, Vec<T>>> {
        let mut by_table = HashMap::<i64, Vec<T>>::new();
        self.connection.rows(&format!("SELECT * FROM {rows} ORDER BY table_id, position"), params![], |row| {
            by_table.entry(row.get("table_id")?).or_default().push(read(row)?);
            Ok(())
        })?;
        Ok(by_table)
    }
}

fn saved_seat(row: &Row<'_>) -> Result<Seat> {
    Ok(Seat::from_keyword(&row.get::<String>("kind")?, &row.get::<String>("name")?).unwrap_or_default())
}

fn saved_player(row: &Row<'_>) -> Result<SavedPlayer> {
    Ok(SavedPlayer {
        seat: row.get::<u32>("position")? as usize,
        competitor: competitor(row)?,
        counts: row.get("counts")?,
        has_forfeited: row.get("has_forfeited")?,
    })
}

pub(crate) fn forget(connection: &Connection, key: TableKey) -> Result<()> {
    connection.execute("DELETE FROM saved_tables WHERE id = ?1", params![key.0.cast_signed()]).map(drop)
}
