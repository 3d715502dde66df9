//! The game's half of the promise that no acknowledged move or result is lost.
//!
//! The server's half is the lobby's module of the same name, and `docs/durability.md` gives the order
//! of events across both. A move is *acknowledged* by anything that a player is sent after it. So
//! after each batch of callbacks, the server calls these in this order:
//!
//! 1. [`Durability::save_before_sending`] appends the state to the savegame ([`save_file`]). On a node of a cluster
//!    the server then waits until `ggzd` has committed the [uncommitted savegame](Durability::uncommitted_savegame).
//! 2. [`Durability::ask_for_confirmation`] follows a new savegame's name, or a result, with a STATE.
//!    `ggzd` acknowledges that only once it has stored what came before ([`confirmations`]).
//! 3. People's messages go out, unless [`Durability::hold`] says that a confirmation is awaited. A
//!    match's last move goes out ahead of its result if the referee has set it apart.
//! 4. [`Durability::save_after_sending`] does the writing that could wait, and notes whether everyone
//!    has been told everything.
//!
//! After a crash, `ggzd` starts a new process from the savegame and tells it who was there
//! ([`replay`]). Steps 2 to 4 apply only under a `ggzd` that does so: an original one has no way to
//! confirm anything.

mod confirmations;
mod replay;
mod replay_file;
mod save_file;
mod saves;

use std::collections::BTreeMap;
use std::time::Duration;

use ggz_proto::control::{FromGame, ToGame};

pub(crate) use replay::{Company, ControlMessage, Step};
pub(crate) use saves::{Save, Saves, SavesSoFar};

use crate::{Error, Table, TableState};
use confirmations::{Confirmations, Patience};
use replay::Replay;
use save_file::SaveFile;

#[derive(Debug)]
pub(crate) struct Durability {
    file: SaveFile,
    /// Present if `ggzd` starts this game again when it crashes.
    recovery: Option<Recovery>,
    commits: Commits,
}

/// How the savegame's copy in a cluster's database stands.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Commits {
    /// There is no cluster.
    Never,
    UpToDate,
    Behind,
}

#[derive(Debug, Default)]
struct Recovery {
    confirmations: Confirmations,
    replay: Replay,
    /// Whether anyone has sent something, or there is a result. Until then nobody has anything to lose.
    has_stakes: bool,
}

/// What is left of saving once a batch's messages may go out.
#[must_use]
pub(crate) struct DeferredSaves {
    saves: Vec<Save>,
    /// Whether the batch has the result of the match that was being saved.
    has_result: bool,
}

impl Durability {
    pub fn new(is_restarted_after_crash: bool, commits: bool) -> Self {
        let recovery = is_restarted_after_crash.then(|| Recovery {
            // The match may have gone on elsewhere, so a confirmation is then worth any wait.
            confirmations: Confirmations::new(if commits { Patience::Endless } else { Patience::Limited }),
            ..Recovery::default()
        });
        Self { file: SaveFile::default(), recovery, commits: if commits { Commits::UpToDate } else { Commits::Never } }
    }

    pub fn commits(&self) -> bool {
        self.commits != Commits::Never
    }

    /// The name of the savegame, if it has a state that a cluster's database may not.
    pub fn uncommitted_savegame(&self) -> Option<String> {
        (self.commits == Commits::Behind).then(|| self.file.name().to_owned())
    }

    pub fn note_committed(&mut self) {
        self.commits = Commits::UpToDate;
    }

    pub fn is_savegame_failing(&self) -> bool {
        self.file.is_failing()
    }

    pub fn recovers_from_crashes(&self) -> bool {
        self.recovery.is_some()
    }

    /// Reads the savegame that a LAUNCH names, and gives what the game will find of it.
    pub fn open(&mut self, savegame: Option<&str>) -> Result<Saves, Error> {
        let saves = self.read(savegame)?;
        // The last process may have died between saving and committing, or have run on a single server.
        if self.commits() && !self.file.is_unmade() {
            self.commits = Commits::Behind;
        }
        Ok(saves)
    }

    fn read(&mut self, savegame: Option<&str>) -> Result<Saves, Error> {
        if let Some(name) = savegame {
            self.file = SaveFile::read(name).map_err(|error| Error::Savegame(format!("{name}: {error}")))?;
        }
        Ok(Saves::with_unique_names(self.file.last_state()))
    }

    /// As [`open`](Self::open), for a table that wakes.
    pub fn wake(&mut self, savegame: Option<&str>) -> Result<Saves, Error> {
        self.note_stakes();
        self.read(savegame)
    }

    /// `ggzd` has been told of this state by an earlier process.
    pub fn note_state(&mut self, state: TableState) {
        if let Some(recovery) = &mut self.recovery {
            recovery.confirmations.last_state = state;
        }
    }

    /// Whether all is saved and confirmed, so that another process could go on from here.
    pub fn is_at_rest(&self) -> bool {
        !self.file.is_failing() && self.recovery.as_ref().is_some_and(|recovery| recovery.confirmations.are_all_in())
    }

    /// `ggzd` deletes the savegame of a table that it gives up in mid-match, so this keeps a copy.
    pub fn keep_unfit_savegame(&self) {
        self.file.keep_copy();
    }

    /// Takes the messages of `ggzd` that are about durability, and says what to do about any other.
    pub fn hear(&mut self, control: ControlMessage) -> Step {
        let Some(recovery) = &mut self.recovery else { return Step::Obey(control) };
        if control.message == ToGame::StateAck {
            recovery.confirmations.note_acknowledgement();
            return Step::Nothing;
        }
        recovery.replay.hear(control)
    }

    /// A message is about to be taken from a channel. If a crash loses it, its sender must be asked again.
    pub fn before_reading(&mut self) {
        self.file.unsettle();
    }

    /// Someone has sent something, and would mind if it were lost.
    pub fn note_stakes(&mut self) {
        if let Some(recovery) = &mut self.recovery {
            recovery.has_stakes = true;
        }
    }

    /// Writes each state that a message in this batch could acknowledge.
    pub fn save_before_sending(&mut self, table: &mut Table) -> DeferredSaves {
        let mut saves = std::mem::take(&mut table.saves.unwritten);
        let has_result = saves.iter().any(|save| matches!(save, Save::Finished));
        let has_stakes = has_result || self.recovery.as_ref().is_none_or(|recovery| recovery.has_stakes);

        // Making a file is slow, and can wait if nobody has anything to lose or if it only tidies up. A cluster
        // must have each savegame before it learns its name, to tell one that is lost from one that is not made yet.
        let deferred = if self.file.is_unmade() && !has_stakes && !self.commits() {
            std::mem::take(&mut saves)
        } else {
            Vec::from_iter(saves.pop_if(|save| matches!(save, Save::Finished)))
        };
        for save in &saves {
            self.file.write(save);
            match save {
                _ if !self.commits() => {}
                Save::State { .. } => self.commits = Commits::Behind,
                Save::Discarded => self.commits = Commits::UpToDate,
                Save::Finished => {}
            }
        }
        // A timer or a change of seats can have news for people without saving.
        if table.people.values().any(|person| !person.to_send.is_empty()) {
            self.file.unsettle();
        }
        DeferredSaves { saves: deferred, has_result }
    }

    /// Adds to what is about to be sent to `ggzd` whatever it takes to learn that it has been stored.
    pub fn ask_for_confirmation(&mut self, to_server: &mut Vec<FromGame>, deferred: &DeferredSaves) {
        if let Some(recovery) = &mut self.recovery {
            recovery.confirmations.ask(to_server, deferred.has_result);
            recovery.has_stakes |= deferred.has_result;
        }
    }

    /// How much longer nothing may be sent to people, since it could acknowledge a move or a result
    /// that a restart of `ggzd` would lose.
    pub fn hold(&self) -> Option<Duration> {
        let recovery = self.recovery.as_ref()?;
        if recovery.has_stakes { recovery.confirmations.time_left() } else { None }
    }

    /// Whether the [hold](Self::hold) is only for a result. The move that led to it is in a savegame that
    /// `ggzd` knows of, and would lead to it again.
    pub fn holds_only_for_result(&self) -> bool {
        !self.file.is_failing()
            && self.recovery.as_ref().is_some_and(|recovery| recovery.confirmations.awaits_only_result())
    }

    /// `told` gives the company, if it has been told everything and has no message half read.
    pub fn save_after_sending(
        &mut self,
        deferred: DeferredSaves,
        table: &Table,
        told: impl FnOnce() -> Option<Company>,
    ) {
        for save in &deferred.saves {
            self.file.write(save);
        }
        // Until the people are back, the file tells how the last process left them.
        if self.recovers_from_crashes() && table.saves.is_under_way() && !table.people.is_empty() {
            match told() {
                Some(company) => self.file.settle(company),
                None => self.file.unsettle(),
            }
        }
    }

    /// After a replay: whether the same people are here as before the crash, and have missed nothing.
    pub fn is_as_left(&self, table: &Table, company: Company) -> bool {
        self.file.settled() == Some(company)
            && table.saves.is_under_way()
            && table.saves.unwritten.iter().all(|save| self.file.has(save))
    }

    /// After a replay: the rest of each message that the last process had begun to write, by whose it is.
    pub fn take_unsent(&mut self) -> BTreeMap<String, Vec<u8>> {
        self.recovery.as_mut().map(|recovery| recovery.replay.take_unsent()).unwrap_or_default()
    }
}
