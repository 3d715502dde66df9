//! The savegames of a cluster, whose nodes share no folder.

use ggz_records::{Epoch, TableKey};

use crate::sql::{Connection, Parameter, params};
use crate::{Result, Store};

/// A savegame's last state, and what its replay has gained.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Commit {
    /// The table that it is of.
    pub table: TableKey,
    /// Its game's folder in `gamedata`.
    pub folder: String,
    /// Its file's name.
    pub name: String,
    /// One line, with its end.
    pub state: Vec<u8>,
    /// How much of the replay's file has been committed before.
    pub position: u32,
    /// The rest of that file.
    pub frames: Vec<u8>,
}

/// What a savegame's files are to hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Savegame {
    /// Its game's folder in `gamedata`.
    pub folder: String,
    /// Its last state.
    pub state: Vec<u8>,
    /// Its whole replay.
    pub frames: Vec<u8>,
}

/// Whether a write has passed its fence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Fenced {
    /// It is on the disk.
    In,
    /// The term has ended, and nothing was written.
    Out,
}

impl Store {
    /// Keeps the states of several tables, if the term of `epoch` has not ended. It is for PostgreSQL alone.
    ///
    /// `serial` must rise with each call, since a statement that was given up on may yet be run after a later one.
    /// It is one statement, so that a node which is paused holds no lock, and it waits for no other writer.
    pub fn commit_savegames(&self, Epoch(epoch): Epoch, serial: i64, commits: &[Commit]) -> Result<Fenced> {
        let tables: Vec<i64> = commits.iter().map(|commit| commit.table.0.cast_signed()).collect();
        let mut values = vec![epoch.value(), serial.value()];
        let mut rows = Vec::new();
        for (table, Commit { folder, name, state, position, frames, .. }) in tables.iter().zip(commits) {
            let kinds = ["BIGINT", "TEXT", "TEXT", "BYTEA", "BIGINT", "BYTEA"];
            let places = (values.len() + 1..).zip(kinds).map(|(number, kind)| format!("?{number}::{kind}"));
            rows.push(format!("({})", Vec::from_iter(places).join(", ")));
            values.extend([table.value(), name.value(), folder.value(), state[..].value()]);
            values.extend([position.value(), frames[..].value()]);
        }
        let statement = format!(
            "WITH fence AS (SELECT epoch FROM nodes WHERE epoch = ?1 AND expires_at > clock_timestamp() FOR KEY SHARE),
             given (table_id, name, folder, state, position, frames) AS (VALUES {}),
             states AS (
                 INSERT INTO savegames SELECT table_id, name, folder, state, epoch, ?2 FROM given, fence
                 ON CONFLICT (table_id, name) DO UPDATE
                 SET state = excluded.state, epoch = excluded.epoch, serial = excluded.serial
                 WHERE excluded.epoch != savegames.epoch OR excluded.serial > savegames.serial
             ),
             replays AS (
                 INSERT INTO savegame_frames SELECT table_id, name, position, frames FROM given, fence WHERE frames != ''
                 ON CONFLICT (table_id, name, position) DO UPDATE SET frames = excluded.frames
                 WHERE length(excluded.frames) > length(savegame_frames.frames)
             )
             SELECT 1 FROM fence",
            rows.join(", ")
        );
        Ok(if self.connection.exists(&statement, &values)? { Fenced::In } else { Fenced::Out })
    }

    /// The savegame with this name, if that table has committed one.
    pub fn savegame(&self, table: TableKey, name: &str) -> Result<Option<Savegame>> {
        let table = table.0.cast_signed();
        let query = "SELECT folder, state FROM savegames WHERE table_id = ?1 AND name = ?2";
        self.connection.first(query, params![table, name], |row| {
            let mut frames = Vec::new();
            let query = "SELECT * FROM savegame_frames WHERE table_id = ?1 AND name = ?2 ORDER BY position";
            self.connection.rows(query, params![table, name], |piece| {
                frames.truncate(piece.get::<u32>("position")? as usize);
                frames.extend(piece.get::<Vec<u8>>("frames")?);
                Ok(())
            })?;
            Ok(Savegame { folder: row.get("folder")?, state: row.get("state")?, frames })
        })
    }

    /// The unfinished tables whose savegames are here, each with its name.
    pub fn committed_savegames(&self) -> Result<Vec<(TableKey, String)>> {
        let query = "SELECT table_id, name FROM savegames JOIN saved_tables ON id = table_id AND savegame = name";
        self.connection
            .rows(query, params![], |row| Ok((TableKey(row.get::<i64>("table_id")?.cast_unsigned()), row.get("name")?)))
    }

    /// Forgets a table's savegame with this name, or else all of them.
    pub fn forget_savegames(&mut self, table: TableKey, name: Option<&str>) -> Result<()> {
        self.write(|transaction| {
            for rows in ["savegames", "savegame_frames"] {
                let delete = format!("DELETE FROM {rows} WHERE table_id = ?1 AND (name = ?2 OR ?2 IS NULL)");
                transaction.execute(&delete, params![table.0.cast_signed(), name])?;
            }
            Ok(())
        })
    }

    /// For a single server that has made files of them. Does nothing unless a cluster has left any trace.
    pub fn forget_cluster(&mut self) -> Result<()> {
        let traces = "SELECT 1 FROM savegames UNION ALL SELECT 1 FROM saved_tables WHERE node IS NOT NULL LIMIT 1";
        if !self.connection.exists(traces, params![])? {
            return Ok(());
        }
        let script = "DELETE FROM savegames; DELETE FROM savegame_frames; UPDATE saved_tables SET node = NULL";
        self.write(|transaction| transaction.run_script(script))
    }
}

/// A savegame is committed before its table is stored, and the lobby may have gone in between.
pub(crate) fn forget_strays(transaction: &Connection) -> Result<()> {
    for rows in ["savegames", "savegame_frames"] {
        let stored = "SELECT 1 FROM saved_tables WHERE id = table_id AND savegame = name";
        transaction.execute(&format!("DELETE FROM {rows} WHERE NOT EXISTS ({stored})"), params![])?;
    }
    Ok(())
}
