//! Starting a table's game again when it has crashed.
//!
//! Its people stay where they are, and are told nothing. ggzd has kept a copy of each one's channel,
//! which goes to the new process with the news of their place.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_proto::control::ToGame;
use ggz_proto::{Place, Seat};
use ggz_records::TableKey;
use log::warn;

use super::{Savegame, TableDurability};
use crate::tables::{READY_WITHIN, Table};
use crate::{Effect, Lobby, TableStart, Timer};

/// A game that crashes this often in this time will not get better.
const MAX_CRASHES: usize = 3;
const CRASH_PERIOD: Duration = Duration::from_secs(60);

impl Lobby {
    /// Says whether the table goes on.
    pub(super) fn restart_after_crash(&mut self, key: TableKey) -> bool {
        let Some(table) = self.tables.get_mut(key) else { return false };
        // A new table that is not ready has a launcher to tell. A restored one has a match to lose.
        let is_wanted = table.is_listed() || (table.awaits_resumption() && !table.has_ended());
        if !is_wanted || !table.game.resume_after_crash {
            return false;
        }
        table.durability.may_leave_commits = true;
        if table.durability.count_crash(self.cx.now) >= MAX_CRASHES {
            warn!(target: "tables", "{key} has crashed {MAX_CRASHES} times in {CRASH_PERIOD:?}, and is given up");
            return false;
        }

        let start = TableStart {
            game: Arc::clone(&table.game),
            arguments: table.arguments.clone(),
            seats: table.seats.iter().map(|(_, state)| at_launch(state.for_game())).collect(),
            savegame: table.durability.prepare_restart(),
            launcher: None,
        };
        self.cx.emit(Effect::RestartTable(key, start));
        let places = places_to_replay(table);
        self.cx.tell_game(key, ToGame::Replay(places.len()));
        for place in places {
            self.cx.tell_game(key, table.seats.news_of(place));
        }
        self.cx.set_timer(Timer::Launch(key), READY_WITHIN);
        true
    }
}

impl TableDurability {
    /// Gives how many crashes there have lately been, with this one.
    fn count_crash(&mut self, now: Instant) -> usize {
        self.crashes.retain(|&at| now - at < CRASH_PERIOD);
        self.crashes.push(now);
        self.crashes.len()
    }

    /// Gives the savegame for the next process. A finished one is used too, since its players may not
    /// have heard of its end yet.
    fn prepare_restart(&mut self) -> Option<String> {
        self.stored.forget_owed_acks();
        match &self.savegame {
            Savegame::None => None,
            Savegame::Unfinished(name) => Some(name.clone()),
            Savegame::Finished(name) | Savegame::Replaying(name) => {
                let name = name.clone();
                self.savegame = Savegame::Replaying(name.clone());
                Some(name)
            }
        }
    }
}

/// A LAUNCH can name no people, so their seats start as reserved.
fn at_launch(seat: Seat) -> Seat {
    match seat {
        Seat::Player(name) | Seat::Abandoned(name) => Seat::Reserved(name),
        other => other,
    }
}

/// The places that are not what the LAUNCH says: the abandoned seats, and then everyone who is there.
fn places_to_replay(table: &Table) -> Vec<Place> {
    let abandoned = table.seats.iter().filter(|(_, state)| matches!(state.for_game(), Seat::Abandoned(_)));
    let occupied = table.seats.occupants().map(|(place, _)| place);
    abandoned.map(|(seat, _)| seat.place()).chain(occupied).collect()
}
