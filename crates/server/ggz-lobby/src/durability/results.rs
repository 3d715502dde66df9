//! Getting each result into the store, exactly once.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use ggz_conf::GameDescription;
use ggz_records::{MatchPlayer, MatchRecord, TableKey};

use super::{GameOutput, Savegame, TableDurability};
use crate::jobs::{Backlog, Purpose};
use crate::tables::Table;
use crate::{Answer, Job, Lobby, Timer};

const TRY_AGAIN_AFTER: Duration = Duration::from_secs(2);
/// Bounds the memory that a store which keeps failing can cost.
const MAX_UNSTORED: usize = 100_000;

/// The results that the store has failed to take, the oldest first.
#[derive(Default)]
pub(crate) struct UnstoredResults(VecDeque<(Arc<GameDescription>, MatchRecord)>);

impl UnstoredResults {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl TableDurability {
    /// Whether the result that has just come is one that was counted before a crash.
    pub fn take_repeated_result(&mut self) -> bool {
        let Savegame::Replaying(name) = &self.savegame else { return false };
        self.savegame = Savegame::Finished(name.clone());
        true
    }
}

impl Lobby {
    /// Whether a table that has ended may yet bring a result, or one is yet to be stored.
    pub fn awaits_results(&self) -> bool {
        self.is_storing_results() || self.tables.iter().any(Table::has_ended)
    }

    /// Whether a result is yet to be stored.
    pub fn is_storing_results(&self) -> bool {
        !self.unstored_results.is_empty() || self.jobs.is_storing_a_result()
    }

    /// The store forgets the saved table as it takes the result, and so only if it does.
    pub(crate) fn store_result(&mut self, key: TableKey, players: Vec<MatchPlayer>) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let savegame = table.durability.savegame.unfinished().map(str::to_owned);
        table.durability.savegame = savegame.clone().map_or(Savegame::None, Savegame::Finished);
        let game = Arc::clone(&table.game);
        let result = MatchRecord {
            key: self.cx.next_result_key(),
            table: key,
            game: game.name.plain().to_owned(),
            kept: game.statistics,
            savegame,
            players,
        };
        self.start_storing(game, result);
        self.pay_owed_acks(key);
    }

    pub(crate) fn finish_storing_result(&mut self, game: Arc<GameDescription>, result: MatchRecord, answer: Answer) {
        let Answer::Recorded(stored, standings) = answer else {
            if self.unstored_results.0.len() < MAX_UNSTORED {
                if let Some(backlog) = self.backlog_behind(&result) {
                    backlog.wait_for_retry();
                }
                self.unstored_results.0.push_back((game, result));
            }
            self.cx.ensure_timer(Timer::RecordAgain, TRY_AGAIN_AFTER);
            return;
        };
        self.publish_standings(&result.game, standings);
        self.tell_of_recorded(&result, stored);
        // A late result has made the store forget a match that its table has begun since.
        self.save_table(result.table);
        self.retry_next_result();
    }

    /// Tries again with one result that the store has failed to take. Its success brings the next.
    pub(crate) fn retry_next_result(&mut self) {
        self.cx.timers.cancel(Timer::RecordAgain);
        if let Some((game, result)) = self.unstored_results.0.pop_front() {
            if let Some(backlog) = self.backlog_behind(&result) {
                backlog.end_wait_for_retry();
            }
            self.start_storing(game, result);
        }
    }

    /// The last try, as the server stops.
    pub(crate) fn retry_all_results(&mut self) {
        while !self.unstored_results.is_empty() {
            self.retry_next_result();
        }
    }

    /// The messages that wait while a result cannot be stored. A single server lets the players hear of it at once,
    /// and stores it later. A node may lose its lease before that.
    fn backlog_behind(&mut self, result: &MatchRecord) -> Option<&mut Backlog<GameOutput>> {
        self.cx.config.cluster.as_ref()?;
        Some(&mut self.tables.get_mut(result.table)?.durability.backlog)
    }

    fn start_storing(&mut self, game: Arc<GameDescription>, result: MatchRecord) {
        self.start_job(Job::RecordMatch(Arc::clone(&game), result.clone()), Purpose::StoreResult(game, result));
    }
}
