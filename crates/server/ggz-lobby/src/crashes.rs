//! Starting a table's game again when it has crashed.

use std::time::Duration;

use ggz_proto::control::ToGame;
use ggz_proto::{Place, Seat, TableState};
use log::warn;

use crate::launch::READY_WITHIN;
use crate::table::Table;
use crate::{Effect, Lobby, TableKey, TableStart, Timer};

/// A game that crashes this often in this time will not get better.
const MAX_CRASHES: usize = 3;
const CRASH_PERIOD: Duration = Duration::from_secs(60);

impl Lobby {
    /// Says whether the table goes on. Its people stay where they are, and are told nothing.
    pub(crate) fn resume_after_crash(&mut self, key: TableKey) -> bool {
        let now = self.now;
        // A new table that is not ready has a launcher to tell. A restored one has a match to lose.
        let is_wanted =
            |table: &Table| table.is_listed() || table.info.state == TableState::Created && table.awaits_resumption();
        let table = self.tables.get_mut(&key).filter(|table| is_wanted(table) && table.game.resume_after_crash);
        let Some(table) = table else { return false };
        table.crashes.retain(|&at| now - at < CRASH_PERIOD);
        table.crashes.push(now);
        if table.crashes.len() >= MAX_CRASHES {
            warn!(target: "tables", "{key} has crashed {MAX_CRASHES} times in {CRASH_PERIOD:?}, and is given up");
            return false;
        }

        let at_launch = |seat: &Seat| match seat {
            Seat::Player(name) | Seat::Abandoned(name) => Seat::Reserved(name.clone()),
            _ => seat.clone(),
        };
        let start = TableStart {
            game: table.game.clone(),
            arguments: table.arguments.clone(),
            seats: table.info.seats.iter().map(at_launch).collect(),
            savegame: table.saving.resume(),
        };
        let abandoned = table.info.seats.iter().enumerate().filter(|(_, seat)| matches!(seat, Seat::Abandoned(_)));
        let places = abandoned.map(|(number, _)| Place::Seat(number)).chain(table.occupants.keys().copied());
        let news: Vec<_> = places.map(|place| table.news_of(place)).collect();

        self.effects.push_back(Effect::RestartTable(key, start));
        self.tell_game(key, ToGame::Replay(news.len()));
        news.into_iter().for_each(|message| self.tell_game(key, message));
        self.timers.set(Timer::Launch(key), now + READY_WITHIN);
        true
    }
}
