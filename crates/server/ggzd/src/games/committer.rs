//! The thread that carries savegames between a node's folder and the cluster's database.
//!
//! All the commits that have come during one wait for the database share the next.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{io, thread};

use ggz_records::{Epoch, TableKey};
use ggz_store::{Commit, Fenced, Savegame, Store};

use super::MatchFiles;
use crate::database::Health;
use crate::pool::Post;

/// Each size of statement is prepared once.
const MOST_IN_A_STATEMENT: usize = 100;
const MAX_STATEMENT_BYTES: usize = 16 << 20;

/// Tells the answer to one request from that to an earlier one for the same table.
pub type Ticket = (TableKey, u64);

/// A savegame in its game's folder.
#[derive(Clone)]
pub struct WorkingCopy {
    pub folder: String,
    pub name: String,
    pub files: MatchFiles,
}

pub enum Task {
    /// With how much of the replay has been committed.
    Commit(Ticket, Epoch, WorkingCopy, u32),
    Fetch(Ticket, WorkingCopy),
    Remove(WorkingCopy),
    /// This is dropped when all before it has been done.
    Finish(Sender<()>),
}

pub enum Outcome {
    /// The database and the files agree, with a replay of this length.
    Alike(u32),
    /// The database has no such savegame, but the folder has.
    OnlyHere,
    /// The database has failed, and the task is worth trying again.
    Failed,
    /// The term has ended. The lease's thread will find that too.
    FencedOut,
    /// With words that follow the program's name.
    Unusable(String),
}

struct Committer {
    store: Store,
    health: Arc<Health>,
    outcomes: Post<(Ticket, Outcome)>,
    serial: i64,
    gathered: Vec<(Ticket, Epoch, Commit)>,
}

impl WorkingCopy {
    /// There is none for a name of a file that the game looks after itself.
    pub fn of(data_dir: &Path, folder: &str, name: &str) -> Option<Self> {
        // The folder may come from anybody's backup.
        let is_plain = Path::new(folder).file_name() == Some(folder.as_ref());
        let path: PathBuf = data_dir.join("gamedata").join(folder);
        let files = MatchFiles::of(&path, name).filter(|_| is_plain)?;
        Some(Self { folder: folder.to_owned(), name: name.to_owned(), files })
    }
}

pub fn start(
    store: Store,
    patience: Duration,
    health: Arc<Health>,
    outcomes: Post<(Ticket, Outcome)>,
) -> io::Result<Sender<Task>> {
    store.give_up_after(patience);
    let (sender, tasks) = mpsc::channel();
    let committer = Committer { store, health, outcomes, serial: 0, gathered: Vec::new() };
    thread::Builder::new().name("committer".into()).spawn(move || committer.run(&tasks))?;
    Ok(sender)
}

impl Committer {
    fn run(mut self, tasks: &Receiver<Task>) {
        while let Ok(first) = tasks.recv() {
            for task in [first].into_iter().chain(tasks.try_iter()).take(MOST_IN_A_STATEMENT) {
                match task {
                    Task::Commit(ticket, epoch, copy, position) => self.gather(ticket, epoch, copy, position),
                    Task::Fetch(ticket, copy) => self.outcomes.send((ticket, self.fetch(ticket.0, &copy))),
                    Task::Remove(copy) => copy.files.remove(),
                    Task::Finish(finished) => drop(finished),
                }
            }
            self.commit_gathered();
        }
    }

    fn gather(
        &mut self,
        ticket: Ticket,
        epoch: Epoch,
        WorkingCopy { folder, name, files }: WorkingCopy,
        position: u32,
    ) {
        let state = match files.read_state() {
            Ok(state) => state,
            Err(error) => {
                let fault = format!("has a savegame that cannot be committed: {error}");
                return self.outcomes.send((ticket, Outcome::Unusable(fault)));
            }
        };
        let frames = files.read_frames_from(position.into());
        // A statement has one epoch, and cannot write a row twice.
        let clashes = |((table, _), other, _): &(Ticket, Epoch, Commit)| *table == ticket.0 || *other != epoch;
        let bytes: usize = self.gathered.iter().map(|(.., commit)| commit.state.len() + commit.frames.len()).sum();
        if bytes > MAX_STATEMENT_BYTES || self.gathered.iter().any(clashes) {
            self.commit_gathered();
        }
        self.gathered.push((ticket, epoch, Commit { table: ticket.0, folder, name, state, position, frames }));
    }

    fn commit_gathered(&mut self) {
        let Some(&(_, epoch, _)) = self.gathered.first() else { return };
        let (tickets, commits): (Vec<Ticket>, Vec<Commit>) =
            self.gathered.drain(..).map(|(ticket, _, commit)| (ticket, commit)).unzip();
        self.serial += 1;
        let fenced = self.health.check_alone("commit moves", self.store.commit_savegames(epoch, self.serial, &commits));
        for (ticket, commit) in tickets.into_iter().zip(commits) {
            let outcome = match fenced {
                Some(Fenced::In) => Outcome::Alike(commit.position + commit.frames.len() as u32),
                Some(Fenced::Out) => Outcome::FencedOut,
                None => Outcome::Failed,
            };
            self.outcomes.send((ticket, outcome));
        }
    }

    fn fetch(&self, table: TableKey, WorkingCopy { name, files, .. }: &WorkingCopy) -> Outcome {
        match self.health.check_alone("read a savegame", self.store.savegame(table, name)) {
            None => Outcome::Failed,
            Some(Some(Savegame { state, frames, .. })) => match files.write(&state, &frames) {
                Ok(()) => Outcome::Alike(frames.len() as u32),
                Err(error) => Outcome::Unusable(format!("its savegame {name} cannot be written: {error}")),
            },
            Some(None) if files.exist() => Outcome::OnlyHere,
            Some(None) => Outcome::Unusable(format!("its savegame {name} is neither in the database nor at this node")),
        }
    }
}
