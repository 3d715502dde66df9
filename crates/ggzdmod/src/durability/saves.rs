//! Saving and restoring, as a game sees it.

use std::process;
use std::time::SystemTime;

use ggz_proto::control::{FromGame, MANAGED_SAVEGAME_SUFFIX};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Table;

#[derive(Debug, Default)]
pub(crate) struct Saves {
    /// Tells this table's files from those of all others.
    pub stem: String,
    pub restored_name: Option<String>,
    pub restored_state: Option<Vec<u8>>,
    /// Why the game could not use that state.
    pub unfit: Option<String>,
    pub unwritten: Vec<Save>,
    /// The file of the game that is under way.
    name: Option<String>,
    /// How many games this process has begun to save.
    games: u32,
}

/// What a sleeping table remembers of its saving.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavesSoFar {
    /// The file of the game that is under way.
    pub name: Option<String>,
}

#[derive(Debug)]
pub(crate) enum Save {
    State {
        name: String,
        json: Vec<u8>,
        /// The lines that the replay has gained with it.
        frames: Vec<u8>,
    },
    /// The game has a result, and its last state is all that is worth keeping.
    Finished,
    /// The game is not worth keeping at all.
    Discarded,
}

impl Saves {
    pub fn new(stem: String, restored_state: Option<Vec<u8>>) -> Self {
        Self { stem, restored_state, ..Self::default() }
    }

    /// The same, with a stem that no other table has.
    pub fn with_unique_names(restored_state: Option<Vec<u8>>) -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::new(format!("{}-{}", now.as_millis(), process::id()), restored_state)
    }

    pub fn so_far(&self) -> SavesSoFar {
        SavesSoFar { name: self.name.clone() }
    }

    pub fn go_on_from(&mut self, SavesSoFar { name }: SavesSoFar) {
        self.restored_name.clone_from(&name);
        self.name = name;
    }

    pub fn is_under_way(&self) -> bool {
        self.name.is_some()
    }

    pub fn finish(&mut self) {
        if self.name.take().is_some() {
            self.unwritten.push(Save::Finished);
        }
    }
}

/// Saving and restoring. With `AllowRestore` in its `.dsc` file, a table that has saved and has not
/// [reported](Self::report) a result since comes back after a restart of `ggzd`.
impl Table {
    /// Saves `state` as JSON in the game's folder, before anything that is sent in this callback
    /// goes out. So save each move as it is accepted, and none that was acknowledged is ever lost.
    ///
    /// # Panics
    ///
    /// If JSON cannot hold `state`, as with a map whose keys are neither strings nor numbers.
    pub fn save(&mut self, state: &impl Serialize) {
        self.save_with_frames(state, Vec::new());
    }

    pub(crate) fn save_with_frames(&mut self, state: &impl Serialize, mut frames: Vec<u8>) {
        let json = serde_json::to_vec(state).expect("a game's state can be written as JSON");
        let Saves { stem, name, games, unwritten, .. } = &mut self.saves;
        let name = name.get_or_insert_with(|| {
            *games += 1;
            let name = format!("{stem}-{games}{MANAGED_SAVEGAME_SUFFIX}");
            self.to_server.push(FromGame::Savegame(name.clone()));
            self.fair_play.forget_moves();
            name
        });
        // Nothing has gone out since a state that is still unwritten, so nobody can miss it.
        if let Some(Save::State { frames: earlier, .. }) = unwritten.pop_if(|last| matches!(last, Save::State { .. })) {
            frames.splice(..0, earlier);
        }
        unwritten.push(Save::State { name: name.clone(), json, frames });
    }

    /// The state that was last [saved](Self::save), if this table is being restored. A savegame that
    /// does not fit `T` is logged and left as it is, and its table does not start.
    pub fn restore<T: DeserializeOwned>(&mut self) -> Option<T> {
        match serde_json::from_slice(&self.saves.restored_state.take()?) {
            Ok(state) => {
                self.saves.name = self.saves.restored_name.clone();
                Some(state)
            }
            Err(error) => {
                self.reject_savegame(error);
                None
            }
        }
    }

    pub(crate) fn reject_savegame(&mut self, cause: impl std::fmt::Display) {
        self.saves.unfit = Some(format!("{}: {cause}", self.saved_game().unwrap_or_default()));
    }

    /// Deletes what was [saved](Self::save), for a game that ends without a result to report.
    pub fn discard_save(&mut self) {
        if self.saves.name.take().is_some() {
            self.saves.unwritten.push(Save::Discarded);
            self.report_savegame("");
        }
    }

    /// For a game that writes its own files: says that it can go on from the one with this name.
    pub fn report_savegame(&mut self, name: &str) {
        self.to_server.push(FromGame::Savegame(name.to_owned()));
        self.fair_play.forget_moves();
    }

    /// The name of the savegame from which this table is being restored.
    pub fn saved_game(&self) -> Option<&str> {
        self.saves.restored_name.as_deref()
    }
}
