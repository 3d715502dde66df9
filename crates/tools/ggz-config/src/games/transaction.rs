//! Several changes to files that are all kept, or all taken back.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::files;

/// Dropping this without [`commit`](Self::commit) takes back every change.
#[derive(Default)]
pub struct FileTransaction {
    /// Each path that was changed, with a folder that holds what was there before, if anything was.
    changed: Vec<(PathBuf, TempDir)>,
}

const OLD: &str = "old";
const NEW: &str = "new";

impl FileTransaction {
    pub fn remove(&mut self, path: &Path) -> Result<()> {
        self.replace(path, |_| Ok(()))
    }

    pub fn put_file(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.replace(path, |draft| Ok(files::write_atomically(draft, bytes)?))
    }

    pub fn put_folder(&mut self, path: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        self.replace(path, |draft| files::make_folder(draft).map_err(Into::into).and_then(|()| fill(draft)))
    }

    pub fn commit(mut self) {
        self.changed.clear();
    }

    /// The draft is made beside `path`, so that renaming it cannot cross file systems.
    fn replace(&mut self, path: &Path, make: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        let attempt = || {
            let folder = path.parent().unwrap_or(path);
            files::make_folder(folder)?;
            let scratch = tempfile::Builder::new().prefix(".ggz-config").tempdir_in(folder)?;
            let draft = scratch.path().join(NEW);
            make(&draft)?;
            if path.symlink_metadata().is_ok() {
                fs::rename(path, scratch.path().join(OLD))?;
            }
            self.changed.push((path.to_owned(), scratch));
            if draft.exists() {
                fs::rename(draft, path)?;
            }
            anyhow::Ok(())
        };
        attempt().with_context(|| format!("cannot change {}, so nothing was changed", path.display()))
    }
}

impl Drop for FileTransaction {
    fn drop(&mut self) {
        // Each rename fails only where there is nothing to move.
        for (path, scratch) in self.changed.drain(..).rev() {
            let _ = fs::rename(&path, scratch.path().join(NEW));
            let _ = fs::rename(scratch.path().join(OLD), &path);
        }
    }
}
