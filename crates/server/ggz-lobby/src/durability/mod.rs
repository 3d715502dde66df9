//! The server's half of the promise that no acknowledged move or result is lost.
//!
//! The game's half is `ggzdmod`'s module of the same name, and `docs/durability.md` gives the order
//! of events across both. This half rests on four rules:
//!
//! 1. While anything of a table's is being stored, its game's later messages wait (here). So the
//!    game's STATE is acknowledged only when the SAVEGAME or REPORT before it is safe.
//! 2. A table whose game has named a savegame is stored, and is started again with the server
//!    ([`saving`]). While that write fails, the acknowledgements are withheld.
//! 3. A result is stored in the same transaction that forgets its table, and is tried until that
//!    succeeds ([`results`]). So a match is always either unfinished or counted.
//! 4. A game that crashes is started again from its savegame, and a result that it then repeats is
//!    not counted twice ([`crashes`]).

mod crashes;
mod results;
mod saving;

use std::time::Instant;

use ggz_proto::control::FromGame;
use ggz_records::TableKey;

pub(crate) use results::UnstoredResults;

use crate::jobs::Backlog;
use crate::tables::Table;
use crate::{Effect, Lobby};
use saving::StoredTable;

/// What comes from a table's game.
pub(crate) enum GameOutput {
    Message(FromGame),
    /// It has exited or crashed, or never started.
    End,
    /// The node that it ran on has gone.
    NodeLost,
}

/// How safe one table's match is.
pub(crate) struct TableDurability {
    pub backlog: Backlog<GameOutput>,
    savegame: Savegame,
    stored: StoredTable,
    /// Whether the table comes from before a restart of the server.
    was_restored: bool,
    /// Whether its game has said that it is ready, since the server started.
    pub has_been_ready: bool,
    /// Whether its game puts its savegames in a cluster's database.
    pub commits: bool,
    /// Whether it may have committed one that no result will name, as a game does that crashes at either end of a match.
    may_leave_commits: bool,
    /// When its game has lately crashed.
    crashes: Vec<Instant>,
}

/// The file that a table's game could go on from, by the name that the game gave it.
enum Savegame {
    None,
    /// Its match has no result yet.
    Unfinished(String),
    /// Its match has a result, which its players may not have heard yet.
    Finished(String),
    /// The game was started again from a finished one, and so will repeat its result.
    Replaying(String),
}

impl Savegame {
    fn unfinished(&self) -> Option<&str> {
        if let Self::Unfinished(name) = self { Some(name) } else { None }
    }
}

impl TableDurability {
    /// For a new table, or for one that is restored from a savegame.
    pub fn new(restored_from: Option<String>) -> Self {
        Self {
            backlog: Backlog::default(),
            was_restored: restored_from.is_some(),
            has_been_ready: false,
            commits: false,
            may_leave_commits: restored_from.is_some(),
            savegame: restored_from.map_or(Savegame::None, Savegame::Unfinished),
            stored: StoredTable::UpToDate,
            crashes: Vec::new(),
        }
    }

    /// Whether the last match has a result, and the game has saved nothing since.
    pub fn has_finished_savegame(&self) -> bool {
        matches!(self.savegame, Savegame::Finished(_) | Savegame::Replaying(_))
    }

    /// Whether the game is going through the end of a match that has its result already.
    pub fn is_replaying(&self) -> bool {
        matches!(self.savegame, Savegame::Replaying(_))
    }
}

impl Table {
    /// Whether its match could go on at another node.
    pub(crate) fn can_move(&self) -> bool {
        self.game.allow_restore && self.durability.commits
    }

    /// Whether this table was restored and nobody has come back to it yet, or its game has not.
    pub(crate) fn awaits_resumption(&self) -> bool {
        self.durability.was_restored && !(self.durability.has_been_ready && self.matches.attendance.has_had_players())
    }
}

impl Lobby {
    /// Whether a game's messages are being held back. They are kept in memory meanwhile, so the
    /// caller should stop reading from it until [`Effect::ResumeTable`].
    pub fn table_waits(&self, key: TableKey) -> bool {
        self.tables.get(key).is_some_and(|table| table.durability.backlog.is_waiting())
    }

    pub(crate) fn receive_from_game(&mut self, key: TableKey, output: GameOutput) {
        let Some(table) = self.tables.get_mut(key) else { return };
        if table.durability.backlog.is_waiting() {
            table.durability.backlog.hold(output);
        } else {
            self.act_on(key, output);
        }
    }

    /// Acts on the messages that waited for the store, until one of them needs it again.
    pub(crate) fn obey_held_messages(&mut self, key: TableKey) {
        while let Some(table) = self.tables.get_mut(key)
            && !table.durability.backlog.is_waiting()
        {
            let Some(output) = table.durability.backlog.take_next() else {
                self.cx.emit(Effect::ResumeTable(key));
                return;
            };
            self.act_on(key, output);
        }
    }

    fn act_on(&mut self, key: TableKey, output: GameOutput) {
        match output {
            GameOutput::Message(message) => self.obey_game(key, message),
            GameOutput::End => {
                if !self.restart_after_crash(key) {
                    self.forget_ended_game(key);
                }
            }
            GameOutput::NodeLost => {
                if let Some(table) = self.tables.get_mut(key) {
                    table.durability.may_leave_commits = true;
                }
                self.move_table(key);
            }
        }
    }

    pub(crate) fn forget_ended_game(&mut self, key: TableKey) {
        if let Some(table) = self.remove_table(key) {
            self.discard_savegame(table);
        }
    }
}
