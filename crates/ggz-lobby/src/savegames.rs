//! Keeping unfinished tables across a restart.

use std::time::Duration;

use ggz_proto::TableState;
use ggz_proto::control::ToGame;
use log::warn;

use crate::jobs::Purpose;
use crate::records::SavedTable;
use crate::table::Table;
use crate::{Answer, Ending, Handled, Job, Lobby, TableKey, Timer};

const SAVE_AGAIN_AFTER: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(crate) struct Saving {
    /// What the game last called its savegame, since its last result.
    pub name: Option<String>,
    restored: bool,
    /// While the last save has failed: how many state changes are not acknowledged because of it.
    owed_acks: Option<usize>,
}

impl Table {
    /// Whether this table was restored and nobody has come back to it yet.
    pub(crate) fn awaits_resumption(&self) -> bool {
        self.saving.restored && self.have_sat.is_empty()
    }
}

impl Lobby {
    /// A table that cannot come back now keeps its record for the next start.
    pub(crate) fn restore(&mut self, saved: SavedTable) {
        let SavedTable { key, game, room, host, seats, savegame } = saved;
        let home = (0..self.rooms.len()).find(|&id| {
            self.rooms[id].description.id == room
                && self.game_of(id).is_some_and(|each| each.name.plain() == game && each.allow_restore)
        });
        let Some(home) = home else {
            return warn!("{key} is not restored: no room {room} has the game {game} with AllowRestore");
        };
        match self.start_table(key, home, host, seats, Some(savegame.clone())) {
            Ok(table) => table.saving = Saving { name: Some(savegame), restored: true, owed_acks: None },
            Err(refusal) => warn!("{key} is not restored: {}", refusal.detail.unwrap_or_default()),
        }
    }

    /// An empty name says that there is nothing to go on from.
    pub(crate) fn note_savegame(&mut self, key: TableKey, name: String) -> Handled {
        let saving = &mut self.table_mut(key)?.saving;
        if name.is_empty() {
            self.forget_savegame(key);
        } else if saving.name.as_ref() != Some(&name) {
            saving.name = Some(name);
            self.save_table(key);
        }
        Ok(())
    }

    pub(crate) fn save_table(&mut self, key: TableKey) {
        let Some(table) =
            self.tables.get(&key).filter(|table| table.game.allow_restore && table.info.state != TableState::Done)
        else {
            return;
        };
        let Some(savegame) = table.saving.name.clone() else { return };
        let saved = SavedTable {
            key,
            game: table.game.name.plain().to_owned(),
            room: self.rooms[table.room].description.id.clone(),
            host: table.host.clone(),
            seats: table.layout.clone(),
            savegame,
        };
        self.start_job(Job::SaveTable(saved), Purpose::Save(key));
    }

    pub(crate) fn finish_save(&mut self, key: TableKey, answer: &Answer) {
        let Some(table) = self.tables.get_mut(&key).filter(|table| table.info.state != TableState::Done) else {
            return;
        };
        if *answer == Answer::Done {
            self.pay_acks(key);
        } else {
            table.saving.owed_acks.get_or_insert(0);
            self.timers.set(Timer::SaveAgain(key), self.now + SAVE_AGAIN_AFTER);
        }
    }

    pub(crate) fn acknowledge_state(&mut self, key: TableKey) -> Handled {
        match &mut self.table_mut(key)?.saving.owed_acks {
            Some(owed) => *owed += 1,
            None => self.tell_game(key, ToGame::StateAck),
        }
        Ok(())
    }

    /// Decides whether a table that is ending should come back. One that was restored and never
    /// resumed does, unless its game is done with it.
    pub(crate) fn settle_savegame(&mut self, key: TableKey, ending: Ending) {
        let Some(table) = self.tables.get(&key).filter(|table| ending == Ending::Done || !table.awaits_resumption())
        else {
            return;
        };
        if table.saving.name.is_some() {
            self.start_job(Job::ForgetTable(key), Purpose::Forget);
        }
    }

    /// Has the savegame of a table whose game has ended deleted, unless a result or a record names it.
    pub(crate) fn discard_savegame(&mut self, table: Table) {
        if let Some(name) = table.saving.name.clone().filter(|_| table.said_done || !table.awaits_resumption()) {
            self.start_job(Job::DiscardSavegame { game: table.game, name }, Purpose::Forget);
        }
    }

    pub(crate) fn forget_savegame(&mut self, key: TableKey) {
        if self.table_mut(key).is_ok_and(|table| table.saving.name.take().is_some()) {
            self.start_job(Job::ForgetTable(key), Purpose::Forget);
        }
        self.pay_acks(key);
    }

    fn pay_acks(&mut self, key: TableKey) {
        self.timers.cancel(Timer::SaveAgain(key));
        let owed = self.table_mut(key).ok().and_then(|table| table.saving.owed_acks.take());
        for _ in 0..owed.unwrap_or(0) {
            self.tell_game(key, ToGame::StateAck);
        }
    }
}
