//! At a node of a cluster: a game's moves are in the database before anyone hears of them, and a restored table's
//! savegame comes from there. The files in a game's folder are only working copies.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use ggz_proto::control::{FromGame, ToGame};
use ggz_records::{Epoch, TableKey};
use ggz_store::Store;
use mio::Waker;
use rustc_hash::FxHashMap;

use super::committer::{self, Outcome, Task, Ticket, WorkingCopy};
use super::{Deadline, Games};
use crate::database::Health;
use crate::pool::Mailbox;

const TRY_AGAIN_AFTER: Duration = Duration::from_millis(250);
const LAST_REMOVALS_WITHIN: Duration = Duration::from_secs(1);

pub struct Commits {
    data_dir: PathBuf,
    tasks: Sender<Task>,
    outcomes: Mailbox<(Ticket, Outcome)>,
    /// That of the node's latest term.
    pub epoch: Epoch,
    tables: FxHashMap<TableKey, Saving>,
    last_ticket: u64,
}

/// How one table's savegame stands.
struct Saving {
    copy: WorkingCopy,
    /// How much of its replay is in the database. It is none until anything of this savegame is known to be.
    committed_length: Option<u32>,
    step: Step,
    /// Whether its game has ever committed, and so understands outages.
    game_commits: bool,
    is_in_outage: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// No process may start until the savegame is here.
    Unfetched,
    Fetching(u64),
    Idle,
    /// The game waits for this ticket, or for the next try.
    Committing(u64),
}

impl Commits {
    pub fn new(
        data_dir: PathBuf,
        store: Store,
        patience: Duration,
        health: &Arc<Health>,
        waker: &Arc<Waker>,
    ) -> io::Result<Self> {
        let outcomes = Mailbox::new(waker);
        let tasks = committer::start(store, patience, Arc::clone(health), outcomes.post())?;
        Ok(Self { data_dir, tasks, outcomes, epoch: Epoch(0), tables: FxHashMap::default(), last_ticket: 0 })
    }

    pub(super) fn add_restored(&mut self, key: TableKey, folder: &str, savegame: &str) {
        if let Some(copy) = WorkingCopy::of(&self.data_dir, folder, savegame) {
            self.tables.insert(key, Saving::new(copy, Step::Unfetched));
        }
    }

    /// Says whether the table's process must wait for its savegame, which is then on its way.
    pub(super) fn fetch_first(&mut self, key: TableKey) -> bool {
        let Some(saving) = self.tables.get_mut(&key) else { return false };
        if saving.step == Step::Unfetched {
            self.last_ticket += 1;
            saving.step = Step::Fetching(self.last_ticket);
            send(&self.tasks, Task::Fetch((key, self.last_ticket), saving.copy.clone()));
        }
        saving.step != Step::Idle
    }

    /// The table's next process would take the answer to an earlier one's commit for the answer to its own.
    pub(super) fn withhold_answer(&mut self, key: TableKey) {
        if let Some(saving) = self.tables.get_mut(&key)
            && let Step::Committing(_) = saving.step
        {
            saving.step = Step::Idle;
        }
    }

    pub(super) fn forget(&mut self, key: TableKey) {
        if let Some(saving) = self.tables.remove(&key) {
            saving.remove_copy(&self.tasks);
        }
    }

    pub(super) fn forget_all(&mut self) {
        for (_, saving) in self.tables.drain() {
            saving.remove_copy(&self.tasks);
        }
    }

    pub(super) fn finish(mut self) {
        self.forget_all();
        let (finished, news) = mpsc::channel();
        send(&self.tasks, Task::Finish(finished));
        // A file that stays does no harm.
        let _ = news.recv_timeout(LAST_REMOVALS_WITHIN);
    }

    /// Gives whether this is the table's first commit at this node, or a fault in words that follow the program's name.
    fn begin(&mut self, key: TableKey, folder: &str, name: &str) -> Result<bool, &'static str> {
        let copy = WorkingCopy::of(&self.data_dir, folder, name).ok_or("has asked to commit what is no savegame")?;
        let saving = self.tables.entry(key).or_insert_with(|| Saving::new(copy.clone(), Step::Idle));
        if saving.step != Step::Idle {
            return Err("has not waited for its last commit");
        }
        if saving.copy.name != name {
            saving.remove_copy(&self.tasks);
            (saving.copy, saving.committed_length) = (copy, None);
        }
        let is_first = !std::mem::replace(&mut saving.game_commits, true);
        self.send_commit(key);
        Ok(is_first)
    }

    fn send_commit(&mut self, key: TableKey) {
        let Some(saving) = self.tables.get_mut(&key) else { return };
        self.last_ticket += 1;
        saving.step = Step::Committing(self.last_ticket);
        let position = saving.committed_length.unwrap_or(0);
        send(&self.tasks, Task::Commit((key, self.last_ticket), self.epoch, saving.copy.clone(), position));
    }
}

impl Saving {
    fn new(copy: WorkingCopy, step: Step) -> Self {
        Self { copy, committed_length: None, step, game_commits: false, is_in_outage: false }
    }

    /// Files that the database does not have may be all that there is of a match.
    fn remove_copy(&self, tasks: &Sender<Task>) {
        if self.committed_length.is_some() {
            send(tasks, Task::Remove(self.copy.clone()));
        }
    }
}

fn send(tasks: &Sender<Task>, task: Task) {
    // The thread ends only with this sender.
    let _ = tasks.send(task);
}

impl Games {
    /// Acts on one thing that the committer has done, and gives its table, which should then be read.
    pub fn take_committed(&mut self) -> Option<TableKey> {
        let commits = self.commits.as_mut()?;
        let ((key, ticket), outcome) = commits.outcomes.take()?;
        let (Some(saving), Some(game)) = (commits.tables.get_mut(&key), self.games.get_mut(&key)) else {
            return Some(key);
        };
        let is_fetch = match saving.step {
            Step::Fetching(awaited) if awaited == ticket => true,
            Step::Committing(awaited) if awaited == ticket => false,
            _ => return Some(key),
        };
        match outcome {
            Outcome::Alike(_) | Outcome::OnlyHere => {
                saving.step = Step::Idle;
                if let Outcome::Alike(length) = outcome {
                    saving.committed_length = Some(length);
                }
                if is_fetch { self.order_process(key) } else { self.send(key, ToGame::Committed, None) }
            }
            Outcome::Failed if is_fetch => {
                saving.step = Step::Unfetched;
                self.deadlines.set((key, Deadline::Relaunch), Instant::now() + TRY_AGAIN_AFTER);
            }
            Outcome::Failed => self.deadlines.set((key, Deadline::Recommit), Instant::now() + TRY_AGAIN_AFTER),
            Outcome::FencedOut => {}
            Outcome::Unusable(fault) if is_fetch => {
                saving.step = Step::Unfetched;
                game.adopt(key, Err(io::Error::other(fault)), &self.registry);
            }
            Outcome::Unusable(fault) => game.fail(fault),
        }
        Some(key)
    }

    /// Has the time stand at each table whose people may have been cut off for this long.
    pub fn begin_outage(&mut self, so_far: Duration) {
        let Some(commits) = &mut self.commits else { return };
        let mut told = Vec::new();
        for (key, saving) in &mut commits.tables {
            saving.is_in_outage = saving.game_commits && self.games.get(key).is_some_and(|game| game.has_company());
            told.extend(saving.is_in_outage.then_some(*key));
        }
        for key in told {
            self.send(key, ToGame::Outage(so_far), None);
        }
    }

    pub fn end_outage(&mut self) {
        let Some(commits) = &mut self.commits else { return };
        let mut told = Vec::new();
        for (key, saving) in &mut commits.tables {
            told.extend(std::mem::take(&mut saving.is_in_outage).then_some(*key));
        }
        for key in told {
            self.send(key, ToGame::OutageOver, None);
        }
    }

    /// Gives the message back if it is the first, from which the lobby learns that the table could move.
    pub(super) fn commit(&mut self, key: TableKey, savegame: Option<String>) -> Option<FromGame> {
        let game = self.games.get_mut(&key)?;
        let begun = match (&mut self.commits, &savegame) {
            (None, _) => Err("has asked for a commit, though this server is no node"),
            (Some(commits), Some(name)) => commits.begin(key, &game.spec.game.folder_name(), name),
            (Some(_), None) => {
                self.send(key, ToGame::Committed, None);
                return None;
            }
        };
        let is_first = begun.inspect_err(|fault| game.fail((*fault).into())).ok()?;
        is_first.then_some(FromGame::Commit(savegame))
    }

    pub(super) fn commit_again(&mut self, key: TableKey) {
        if let Some(commits) = &mut self.commits
            && commits.tables.get(&key).is_some_and(|saving| matches!(saving.step, Step::Committing(_)))
        {
            commits.send_commit(key);
        }
    }
}
