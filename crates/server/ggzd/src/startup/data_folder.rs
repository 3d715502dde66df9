//! The server's hold on its data folder.

use std::fs::{self, DirBuilder, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::process;

use anyhow::{Context, Result, bail};
use ggz_admin::{FolderLock, PID_NAME};
use ggz_conf::Catalog;
use ggz_store::{Location, Savegame, Store};

use crate::games::{WorkingCopy, game_folder};

/// Keeps a second server out, which would restore the same tables.
pub struct DataFolder {
    path: PathBuf,
    _lock: FolderLock,
}

impl DataFolder {
    pub fn lock(path: &Path) -> Result<Self> {
        let unwritable = || format!("cannot write to the data folder {}", path.display());
        // Savegames hold hidden cards.
        DirBuilder::new().recursive(true).mode(0o700).create(path).with_context(unwritable)?;
        let Some(lock) = FolderLock::take(path).with_context(unwritable)? else {
            let holder = fs::read_to_string(path.join(PID_NAME)).map(|pid| format!(" (pid {})", pid.trim()));
            bail!("another ggzd{} is using the data folder {}", holder.unwrap_or_default(), path.display());
        };
        fs::write(path.join(PID_NAME), format!("{}\n", process::id())).with_context(unwritable)?;
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    /// For a single server whose data has been a cluster's, or comes from a cluster's backup.
    pub fn take_savegames_from(&self, store: &mut Store) -> Result<()> {
        let committed = store.committed_savegames()?;
        for (table, name) in &committed {
            let Some(Savegame { folder, state, frames }) = store.savegame(*table, name)? else { continue };
            let copy = WorkingCopy::of(&self.path, &folder, name).with_context(|| format!("{name} is no savegame"))?;
            copy.files.write(&state, &frames).with_context(|| format!("cannot write the savegame {name}"))?;
        }
        if !committed.is_empty() {
            // The files are about to be all that there is.
            nix::unistd::syncfs(File::open(&self.path)?)?;
        }
        Ok(store.forget_cluster()?)
    }

    pub fn make_room_for(&self, catalog: &Catalog) -> Result<()> {
        for game in &catalog.games {
            let folder = game_folder(&self.path, game);
            fs::create_dir_all(&folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        }
        Ok(())
    }
}

impl Drop for DataFolder {
    fn drop(&mut self) {
        // A file that stays does no harm: it is the lock that counts.
        let _ = fs::remove_file(self.path.join(PID_NAME));
    }
}

pub fn cannot_use_database(location: &Location) -> String {
    format!("cannot use the database {location}")
}
