//! Keeping unfinished tables in the store, so that they come back after a restart.

use std::time::Duration;

use ggz_proto::Seat;
use ggz_proto::control::ToGame;
use ggz_records::{SavedTable, TableKey};
use log::warn;

use super::Savegame;
use crate::jobs::Purpose;
use crate::tables::{NewTable, StartedFor, Table};
use crate::{Answer, Ending, Job, Lobby, Timer};

const TRY_AGAIN_AFTER: Duration = Duration::from_secs(2);

/// How the store's copy of a table stands. `owed_acks` counts the game's changes of state that are
/// not acknowledged, because a write before them has failed.
#[derive(Clone, Copy)]
pub(super) enum StoredTable {
    /// It says what it should, or there need be none.
    UpToDate,
    /// It is being written. It is stale if the table has changed again meanwhile.
    Writing { is_stale: bool, owed_acks: usize },
    /// The last write failed, and a timer will bring the next.
    Failed { owed_acks: usize },
}

impl StoredTable {
    fn owed_acks(self) -> usize {
        match self {
            Self::UpToDate => 0,
            Self::Writing { owed_acks, .. } | Self::Failed { owed_acks } => owed_acks,
        }
    }

    /// The process that they were owed to is gone.
    pub fn forget_owed_acks(&mut self) {
        if let Self::Writing { owed_acks, .. } | Self::Failed { owed_acks } = self {
            *owed_acks = 0;
        }
    }
}

impl Lobby {
    /// Starts a table from before a restart. One that cannot come back now stays stored for the next start.
    pub(crate) fn restore_table(&mut self, saved: SavedTable) {
        let SavedTable { key, game, room, host, seats, players, savegame, is_slow, awaited, invitation, node: _ } =
            saved;
        let is_its_game = |id| self.games[id].name.plain() == game && self.games[id].allow_restore;
        let Some(home) =
            self.rooms.iter().find(|each| each.description.id == room && each.game.is_some_and(is_its_game))
        else {
            warn!("{key} is not restored: no room {room} has the game {game} with AllowRestore");
            return;
        };
        let started_for = StartedFor::Restoration { savegame, players, is_slow };
        let mut table = NewTable::new(key, home.id, host, seats, started_for);
        (table.referee.awaited, table.invitation) = (awaited, invitation);
        if let Err(refusal) = self.start_table(table) {
            warn!("{key} is not restored: {}", refusal.detail.unwrap_or_default());
        }
    }

    /// A game has named its savegame. An empty name says that there is nothing to go on from.
    pub(crate) fn note_savegame(&mut self, key: TableKey, name: String) {
        if name.is_empty() {
            self.end_match_without_report(key);
            self.drop_savegame(key);
            self.end_if_no_player_left(key);
            return;
        }
        let Some(durability) = self.tables.get_mut(key).map(|table| &mut table.durability) else { return };
        if durability.savegame.unfinished() != Some(&name) {
            // A game's first save after a result is how the start of its next match shows.
            let begins_match = durability.has_finished_savegame();
            durability.savegame = Savegame::Unfinished(name);
            if begins_match {
                self.begin_match(key);
            }
            self.save_table(key);
        }
    }

    fn drop_savegame(&mut self, key: TableKey) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let was_stored = table.game.allow_restore && table.durability.savegame.unfinished().is_some();
        table.durability.savegame = Savegame::None;
        table.durability.may_leave_commits = true;
        if was_stored {
            self.forget_saved_table(key);
        }
        self.pay_owed_acks(key);
    }

    /// Stores a table as it is now, if it is one that would come back.
    pub(crate) fn save_table(&mut self, key: TableKey) {
        let Some(saved) = self.tables.get(key).and_then(|table| self.record_of(table)) else { return };
        let Some(table) = self.tables.get_mut(key) else { return };
        if let StoredTable::Writing { is_stale, .. } = &mut table.durability.stored {
            *is_stale = true;
            return;
        }
        let owed_acks = table.durability.stored.owed_acks();
        table.durability.stored = StoredTable::Writing { is_stale: false, owed_acks };
        self.start_job(Job::SaveTable(saved), Purpose::SaveTable(key));
    }

    /// What a table would come back from, if it is one that would.
    pub(crate) fn record_of(&self, table: &Table) -> Option<SavedTable> {
        let savegame = table.durability.savegame.unfinished()?;
        if !table.game.allow_restore || table.has_ended() {
            return None;
        }
        Some(SavedTable {
            key: table.key,
            game: table.game.name.plain().to_owned(),
            room: self.rooms[table.room].description.id.clone(),
            host: table.host.launcher.clone(),
            seats: seats_to_restore(table),
            players: table.players_to_save(),
            savegame: savegame.to_owned(),
            is_slow: table.matches.is_slow(),
            awaited: table.referee.awaited.clone(),
            invitation: table.invitation.clone(),
            // The lobby does not know where its tables run.
            node: None,
        })
    }

    pub(crate) fn finish_saving_table(&mut self, key: TableKey, answer: &Answer) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let StoredTable::Writing { is_stale, owed_acks } = table.durability.stored else { return };
        if table.has_ended() {
            return;
        }
        if *answer != Answer::Done {
            table.durability.stored = StoredTable::Failed { owed_acks };
            self.cx.set_timer(Timer::SaveAgain(key), TRY_AGAIN_AFTER);
            return;
        }
        table.durability.stored = StoredTable::UpToDate;
        self.send_acks(key, owed_acks);
        if is_stale {
            self.save_table(key);
        }
    }

    /// Answers a game's STATE, which tells it that all that it said before is safe.
    pub(crate) fn acknowledge_state(&mut self, key: TableKey) {
        let Some(table) = self.tables.get_mut(key) else { return };
        match &mut table.durability.stored {
            StoredTable::UpToDate => self.cx.tell_game(key, ToGame::StateAck),
            StoredTable::Writing { owed_acks, .. } | StoredTable::Failed { owed_acks } => *owed_acks += 1,
        }
    }

    /// Decides whether a table that is ending should come back. One that was restored and never
    /// resumed does, unless its game or the operator is done with it.
    pub(crate) fn settle_saved_table(&mut self, key: TableKey, ending: Ending) {
        self.cx.timers.cancel(Timer::SaveAgain(key));
        let Some(table) = self.tables.get(key) else { return };
        if table.durability.savegame.unfinished().is_some() && !is_still_wanted(table, ending) {
            self.forget_saved_table(key);
        }
    }

    /// Has the savegame of a table whose game has ended deleted, unless a result or the store names it.
    pub(super) fn discard_savegame(&mut self, table: Table) {
        if table.ending().is_some_and(|ending| is_still_wanted(&table, ending)) {
            return;
        }
        // A result takes its savegame out of a cluster's database, and that is mostly all that there is.
        let has_ended_plainly = table.durability.has_finished_savegame() && table.ending() != Some(Ending::Forfeited);
        if self.cx.config.cluster.is_some() && (table.durability.may_leave_commits || !has_ended_plainly) {
            self.start_job(Job::ForgetCommits(table.key), Purpose::DiscardSavegame);
        }
        if let Savegame::Unfinished(name) = table.durability.savegame {
            self.start_job(Job::DiscardSavegame { game: table.game, name }, Purpose::DiscardSavegame);
        }
    }

    pub(crate) fn forget_saved_table(&mut self, key: TableKey) {
        // The table may have saved a new match since a try that failed.
        let is_in_use = |table: &Table| table.is_listed() && table.durability.savegame.unfinished().is_some();
        if !self.tables.get(key).is_some_and(is_in_use) {
            self.start_job(Job::ForgetTable(key), Purpose::ForgetTable(key));
        }
    }

    pub(crate) fn finish_forgetting_table(&mut self, key: TableKey, answer: &Answer) {
        if *answer != Answer::Done {
            self.cx.set_timer(Timer::ForgetAgain(key), TRY_AGAIN_AFTER);
        }
    }

    /// The table need not be stored any more, so nothing waits for a write that has failed.
    pub(super) fn pay_owed_acks(&mut self, key: TableKey) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let stored = &mut table.durability.stored;
        let owed = stored.owed_acks();
        match stored {
            StoredTable::Writing { owed_acks, .. } => *owed_acks = 0,
            StoredTable::UpToDate | StoredTable::Failed { .. } => *stored = StoredTable::UpToDate,
        }
        self.send_acks(key, owed);
    }

    fn send_acks(&mut self, key: TableKey, count: usize) {
        self.cx.timers.cancel(Timer::SaveAgain(key));
        for _ in 0..count {
            self.cx.tell_game(key, ToGame::StateAck);
        }
    }
}

fn is_still_wanted(table: &Table, ending: Ending) -> bool {
    ending == Ending::Moved || (table.awaits_resumption() && !ending.is_final())
}

/// The seats with which a table would come back. A game that holds seats keeps them for their players.
fn seats_to_restore(table: &Table) -> Vec<Seat> {
    let mut seats = Vec::new();
    for ((_, state), launched) in table.seats.iter().zip(table.seats.layout()) {
        seats.push(match state.for_game() {
            Seat::Player(name) | Seat::Abandoned(name) | Seat::Reserved(name) if table.holds_seats() => {
                Seat::Reserved(name)
            }
            _ => launched.clone(),
        });
    }
    seats
}
