//! What a data folder should hold. A server that has lost its accounts must not pass for a new one,
//! where a stranger could register the administrator's name.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use ggz_proto::control::MANAGED_SAVEGAME_SUFFIX;

use crate::{Error, FILE_NAME, Location, Result};

/// The name of the file that says that the folder has had a database.
pub const STAMP_NAME: &str = "ggzd.stamp";

/// The name of a file that is there while the database and the savegames may not belong together.
pub const RESTORING_NAME: &str = "ggzd.restoring";

const STAMP: &str =
    "The server of this folder has a database. While this file is here, ggzd does not start without it.\n";
const BERKELEY_FILE_NAME: &str = "player.db";

/// A file that shows that the folder has had a database, whatever has become of that.
pub fn witness(folder: &Path) -> Option<String> {
    if folder.join(STAMP_NAME).exists() {
        return Some(STAMP_NAME.into());
    }
    // The rest is for a folder from before there was a stamp.
    let length = |name: &str| fs::metadata(folder.join(name)).map(|file| file.len()).ok();
    let journal = format!("{FILE_NAME}-wal");
    // In this order, since another program may be making the database just now.
    let has_journal = length(&journal).is_some_and(|length| length > 0);
    match length(FILE_NAME) {
        Some(1..) => None,
        _ if has_journal => Some(journal),
        _ => has_savegames(folder).then(|| "gamedata".into()),
    }
}

pub fn stamp(folder: &Path) -> Result<()> {
    if !folder.join(STAMP_NAME).exists() {
        File::create(folder.join(STAMP_NAME))?.write_all(STAMP.as_bytes())?;
    }
    Ok(())
}

/// Refuses to make a database where there has been one, or where an original server's accounts would be left behind.
pub fn check_is_new(location: &Location, witness: Option<String>) -> Result<()> {
    if let Some(witness) = witness {
        return Err(Error::Lost { witness });
    }
    if location.folder.join(BERKELEY_FILE_NAME).exists() {
        return Err(Error::CannotImport("the Berkeley DB player.db; to start without them, move that file away"));
    }
    if location.has_unused_host {
        return Err(Error::CannotImport(
            "the database at DatabaseHost without DatabaseType = pgsql; to start without them, remove that key",
        ));
    }
    Ok(())
}

/// What the operator should know of files that are not read.
pub fn unread_files(folder: &Path) -> Option<String> {
    let words = format!("the accounts in {BERKELEY_FILE_NAME} cannot be imported, and anyone can register their names");
    folder.join(BERKELEY_FILE_NAME).exists().then_some(words)
}

fn has_savegames(folder: &Path) -> bool {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files = entries(&folder.join("gamedata")).flat_map(|game| entries(&game.path()));
    files.any(|file| file.file_name().as_encoded_bytes().ends_with(MANAGED_SAVEGAME_SUFFIX.as_bytes()))
}
