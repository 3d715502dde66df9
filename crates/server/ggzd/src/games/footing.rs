//! The files that a game's process stands on, to tell when a new one would differ from an old one.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ggz_conf::GameDescription;
use ggz_sys::server::Grants;

use super::Secrets;

/// Looking at all that a sandbox grants takes longer than a fork, so it is not done for each.
const GRANTS_TRUSTED_FOR: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Footing {
    pub command: Vec<OsString>,
    pub folder: PathBuf,
    secrets: Secrets,
    files: Files,
    /// None if the game is not confined.
    granted: Option<Granted>,
    granted_at: Instant,
}

/// Changes when a file in a game's command, or its folder, is replaced.
#[derive(Clone, PartialEq)]
struct Files {
    /// Each one's inode and the time of its last change. A program that is missing is reported when it is started.
    named: Vec<Option<(u64, i64, i64)>>,
    folder: u64,
}

/// A sandbox holds files and not their names, so it is made anew for any that have been replaced.
#[derive(Clone, PartialEq)]
struct Granted {
    grants: Grants,
    inodes: Vec<Option<u64>>,
}

impl Footing {
    /// Makes the folder if it is missing.
    pub fn read(
        game: &GameDescription,
        command: Vec<OsString>,
        folder: PathBuf,
        secrets: &Secrets,
    ) -> io::Result<Self> {
        let files = Files::read(&command, &folder)?;
        let granted = Granted::read(game, &command, &folder, secrets)?;
        Ok(Self { command, folder, secrets: secrets.clone(), files, granted, granted_at: Instant::now() })
    }

    pub fn grants(&self) -> Option<&Grants> {
        self.granted.as_ref().map(|granted| &granted.grants)
    }

    pub fn is_current(&mut self, game: &GameDescription) -> bool {
        if !Files::read(&self.command, &self.folder).is_ok_and(|files| files == self.files) {
            return false;
        }
        if self.granted_at.elapsed() > GRANTS_TRUSTED_FOR {
            if !Granted::read(game, &self.command, &self.folder, &self.secrets).is_ok_and(|now| now == self.granted) {
                return false;
            }
            self.granted_at = Instant::now();
        }
        true
    }
}

impl Files {
    fn read(command: &[OsString], folder: &Path) -> io::Result<Self> {
        let folder = fs::metadata(folder).or_else(|_| {
            fs::create_dir_all(folder)?;
            fs::metadata(folder)
        })?;
        let identity = |path| {
            let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
            Some((file.ino(), file.ctime(), file.ctime_nsec()))
        };
        let named = command.iter().map(Path::new).filter(|word| word.is_absolute());
        Ok(Self { named: named.map(identity).collect(), folder: folder.ino() })
    }
}

impl Granted {
    fn read(
        game: &GameDescription,
        command: &[OsString],
        folder: &Path,
        secrets: &Secrets,
    ) -> io::Result<Option<Self>> {
        if !game.sandbox.enabled {
            return Ok(None);
        }
        let command: Vec<&OsStr> = command.iter().map(OsString::as_os_str).collect();
        let grants = secrets.grants(game, &command, folder)?;
        let inode = |path| fs::metadata(path).ok().map(|file| file.ino());
        Ok(Some(Self { inodes: grants.read.iter().chain(&grants.write).map(inode).collect(), grants }))
    }
}
