//! Keeping a second server, or a restore, out of a data folder that is in use.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use crate::PID_NAME;

/// The lock is on the folder itself, since a file can be taken for stale and removed.
#[derive(Debug)]
pub struct FolderLock {
    _locked: Vec<File>,
}

impl FolderLock {
    /// Takes the lock, unless somebody else has it.
    pub fn take(folder: &Path) -> io::Result<Option<Self>> {
        Self::try_with(folder, File::try_lock)
    }

    /// Whether a server or a restore has the lock.
    pub fn is_taken(folder: &Path) -> bool {
        matches!(Self::try_with(folder, File::try_lock_shared), Ok(None))
    }

    /// Waits until nobody has the lock.
    pub fn wait_until_free(folder: &Path) -> io::Result<()> {
        lockable(folder)?.iter().try_for_each(File::lock_shared)
    }

    fn try_with(folder: &Path, lock: fn(&File) -> Result<(), TryLockError>) -> io::Result<Option<Self>> {
        let files = lockable(folder)?;
        for file in &files {
            match lock(file) {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
        Ok(Some(Self { _locked: files }))
    }
}

/// A server of an earlier release locks only the file with its process id.
fn lockable(folder: &Path) -> io::Result<Vec<File>> {
    Ok([File::open(folder)?].into_iter().chain(File::open(folder.join(PID_NAME))).collect())
}
