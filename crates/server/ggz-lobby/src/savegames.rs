//! Keeping unfinished tables across a restart.

use std::time::Duration;

use ggz_proto::control::ToGame;
use ggz_proto::{Seat, TableState};
use log::warn;

use crate::jobs::Purpose;
use crate::table::Table;
use crate::{Answer, Ending, Handled, Job, Lobby, TableKey, Timer};
use ggz_records::SavedTable;

const SAVE_AGAIN_AFTER: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(crate) struct Saving {
    /// What the game last called its savegame, since its last result.
    pub name: Option<String>,
    restored: bool,
    /// The savegame of the last result, until there is a new one.
    finished: Option<String>,
    /// Whether the game was started again from that one, and so will repeat its result.
    replays: bool,
    /// While a record is being stored: whether it is out of date already.
    storing: Option<bool>,
    /// While the last save has failed: how many state changes are not acknowledged because of it.
    owed_acks: Option<usize>,
}

impl Saving {
    pub fn has_finished(&self) -> bool {
        self.finished.is_some()
    }

    /// The savegame for a game that has crashed. Its players may not have heard of its end yet.
    pub fn resume(&mut self) -> Option<String> {
        self.owed_acks = self.owed_acks.map(|_| 0);
        self.replays = self.has_finished();
        self.name.clone().or(self.finished.clone())
    }

    /// Whether a result that comes now is one that has been counted.
    pub fn take_replay(&mut self) -> bool {
        std::mem::take(&mut self.replays)
    }
}

impl Table {
    /// The seats with which the table would come back. A game that holds seats keeps them for their players.
    fn seats_to_restore(&self) -> Vec<Seat> {
        let seats = self.info.seats.iter().zip(&self.layout).map(|seats| match seats {
            (Seat::Player(name) | Seat::Abandoned(name), _) if !self.game.hold_seat.is_zero() => {
                Seat::Reserved(name.clone())
            }
            (_, launched) => launched.clone(),
        });
        seats.collect()
    }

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
            Ok(table) => table.saving = Saving { name: Some(savegame), restored: true, ..Saving::default() },
            Err(refusal) => warn!("{key} is not restored: {}", refusal.detail.unwrap_or_default()),
        }
    }

    /// An empty name says that there is nothing to go on from.
    pub(crate) fn note_savegame(&mut self, key: TableKey, name: String) -> Handled {
        let table = self.table_mut(key)?;
        table.in_match = !name.is_empty() && (table.in_match || table.saving.has_finished());
        let saving = &mut table.saving;
        (saving.finished, saving.replays) = (None, false);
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
            self.tables.get_mut(&key).filter(|table| table.game.allow_restore && table.info.state != TableState::Done)
        else {
            return;
        };
        let Some(savegame) = table.saving.name.clone() else { return };
        if let Some(is_stale) = &mut table.saving.storing {
            return *is_stale = true;
        }
        table.saving.storing = Some(false);
        let saved = SavedTable {
            key,
            game: table.game.name.plain().to_owned(),
            room: self.rooms[table.room].description.id.clone(),
            host: table.host.clone(),
            seats: table.seats_to_restore(),
            savegame,
        };
        self.start_job(Job::SaveTable(saved), Purpose::Save(key));
    }

    pub(crate) fn finish_save(&mut self, key: TableKey, answer: &Answer) {
        let Some(table) = self.tables.get_mut(&key).filter(|table| table.info.state != TableState::Done) else {
            return;
        };
        let is_stale = table.saving.storing.take() == Some(true);
        if *answer == Answer::Done {
            self.pay_acks(key);
            if is_stale {
                self.save_table(key);
            }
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
            self.forget_table(key);
        }
    }

    /// Has the savegame of a table whose game has ended deleted, unless a result or a record names it.
    pub(crate) fn discard_savegame(&mut self, table: Table) {
        if let Some(name) = table.saving.name.clone().filter(|_| table.said_done || !table.awaits_resumption()) {
            self.start_job(Job::DiscardSavegame { game: table.game, name }, Purpose::Discard);
        }
    }

    pub(crate) fn forget_table(&mut self, key: TableKey) {
        // The table may have saved a new game since a try that failed.
        if !self.table(key).is_ok_and(|table| table.is_listed() && table.saving.name.is_some()) {
            self.start_job(Job::ForgetTable(key), Purpose::Forget(key));
        }
    }

    pub(crate) fn finish_forgetting(&mut self, key: TableKey, answer: &Answer) {
        if *answer != Answer::Done {
            self.timers.set(Timer::ForgetAgain(key), self.now + SAVE_AGAIN_AFTER);
        }
    }

    /// The store forgets the table as it takes the result, and so only if it does.
    pub(crate) fn finish_savegame(&mut self, key: TableKey) {
        if let Ok(table) = self.table_mut(key) {
            table.saving.finished = table.saving.name.take();
        }
        self.pay_acks(key);
    }

    fn forget_savegame(&mut self, key: TableKey) {
        if self.table_mut(key).is_ok_and(|table| table.saving.name.take().is_some() && table.game.allow_restore) {
            self.forget_table(key);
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
