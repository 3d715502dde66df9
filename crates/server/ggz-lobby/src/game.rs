//! What a table's game says.

use ggz_proto::control::FromGame;
use ggz_proto::lobby::{Code, TableChange};
use ggz_proto::{MAX_SEATS, Seat, TableState};

use crate::limits::is_reached;
use crate::{Effect, Ending, Handled, Lobby, TableKey, Timer, require};

/// Whom a player is told that they were booted by, if it was the game.
const BOOTED_BY_GAME: &str = "[server]";

impl Lobby {
    /// Whether a game's messages are being held back. They are kept in memory meanwhile, so the
    /// caller should stop reading from it until [`Effect::ResumeTable`].
    pub fn table_waits(&self, key: TableKey) -> bool {
        self.tables.get(&key).is_some_and(|table| table.jobs > 0)
    }

    /// Takes a game's message, or none for its end. While something of the table's is being stored
    /// its later messages wait, so a STATE is acknowledged only once an earlier SAVEGAME is safe.
    pub(crate) fn hear_game(&mut self, key: TableKey, message: Option<FromGame>) {
        match self.tables.get_mut(&key) {
            Some(table) if table.jobs > 0 => table.held.push_back(message),
            Some(_) => self.obey_game(key, message),
            None => {}
        }
    }

    pub(crate) fn resume_table(&mut self, key: TableKey) {
        while let Some(table) = self.tables.get_mut(&key).filter(|table| table.jobs == 0) {
            let Some(message) = table.held.pop_front() else {
                return self.effects.push_back(Effect::ResumeTable(key));
            };
            self.obey_game(key, message);
        }
    }

    fn obey_game(&mut self, key: TableKey, message: Option<FromGame>) {
        match message {
            // A request that does not apply is dropped without a word.
            Some(message) => _ = self.apply_game_message(key, message),
            None if self.resume_after_crash(key) => {}
            None => {
                self.end_table(key, Ending::Failed);
                self.tables.remove(&key).into_iter().for_each(|table| self.discard_savegame(table));
            }
        }
    }

    fn apply_game_message(&mut self, key: TableKey, message: FromGame) -> Handled {
        let table = self.table(key)?;
        let seat_at = |number: i32| {
            let number = usize::try_from(number).ok()?;
            Some((number, table.info.seats.get(number)?))
        };
        match message {
            _ if table.said_done => {}
            FromGame::Report(rows) => self.record_report(key, rows)?,
            FromGame::Savegame(name) => self.note_savegame(key, name)?,
            _ if table.info.state == TableState::Done => {}
            FromGame::State(state) => self.change_state(key, state)?,
            FromGame::Resize(seats) => self.resize(key, usize::try_from(seats).unwrap_or(0))?,
            FromGame::Boot(name) => {
                self.boot(key, &name, BOOTED_BY_GAME)?;
                self.watch_if_unattended(key);
            }
            FromGame::Bot(number) => {
                if let Some((number, Seat::Open | Seat::Abandoned(_))) = seat_at(number) {
                    self.set_seat(key, number, Seat::Bot(String::new()))?;
                }
            }
            FromGame::Open(number) => {
                if let Some((number, Seat::Bot(_) | Seat::Reserved(_))) = seat_at(number) {
                    self.set_seat(key, number, Seat::Open)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn change_state(&mut self, key: TableKey, state: TableState) -> Handled {
        self.acknowledge_state(key)?;
        match state {
            TableState::Created => self.end_table(key, Ending::Failed),
            TableState::Done => {
                self.table_mut(key)?.said_done = true;
                self.end_table(key, Ending::Done);
            }
            TableState::Waiting | TableState::Playing => {
                self.timers.cancel(Timer::Launch(key));
                let table = self.table_mut(key)?;
                // A game that saves shows the start of its next match by saving.
                table.in_match |= state == TableState::Playing && !table.saving.has_finished();
                if table.info.state == TableState::Created {
                    self.open_table(key);
                }
                if self.set_table_state(key, state) {
                    self.publish(key, TableChange::State(state));
                }
            }
        }
        Ok(())
    }

    fn resize(&mut self, key: TableKey, count: usize) -> Handled {
        let seats = &self.table(key)?.info.seats;
        let (before, is_allowed) = (seats.len(), !is_reached(self.config.limits.seats, count.saturating_sub(1)));
        require((1..=MAX_SEATS).contains(&count) && count != before && is_allowed, Code::BadOptions)?;
        let unseated: Vec<Seat> = seats.iter().skip(count).filter(|seat| seat.is_player()).cloned().collect();
        for seat in &unseated {
            self.boot(key, seat.name(), BOOTED_BY_GAME)?;
        }
        self.release_seats(key, count);
        let table = self.table_mut(key)?;
        table.info.seats.resize(count, Seat::Open);
        table.layout.resize(count, Seat::Open);
        table.smallest = table.smallest.min(count);
        self.publish_resize(key, before);
        self.watch_if_unattended(key);
        self.save_table(key);
        Ok(())
    }
}
