//! A backup: a tar file with the database and the games' files, as they lie in the data folder.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Read};
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ggz_admin::PID_NAME;
use ggz_store::{FILE_NAME, Store};
use nix::libc;
use serde_json::json;
use tar::{Archive, Builder, Header};

use crate::output::{Output, counted};
use crate::prompt;
use crate::server::Server;

const GAME_DATA: &str = "gamedata";
/// A game could otherwise nest folders until no descriptor is left.
const MAX_DEPTH: usize = 100;
/// With the data folder's path before it, a longer one could not be restored.
const MAX_PATH_BYTES: usize = 2048;

/// The database goes first. A savegame only moves on from what the database says of it, and its
/// file holds whole states up to any point.
pub fn write(server: &Server, path: &Path) -> Result<Output> {
    ensure!(
        !matches!(server.database().try_exists(), Ok(false)),
        "there is no database at {}",
        server.database().display()
    );
    // As whoever we are now, since the server's user may not get there.
    let file = File::options().write(true).create_new(true).mode(0o600).open(path);
    let file = file.with_context(|| format!("cannot make {}", path.display()))?;
    let mut skipped = Vec::new();
    let files = fill(server, &file, &mut skipped).inspect_err(|_| {
        // Half a backup must not pass for one. Either step will do, and the first error is the one to tell.
        let _ = file.set_len(0);
        let _ = fs::remove_file(path);
    })?;
    let words =
        format!("Wrote the database and {} to {}.", counted(files, "file of a game", "files of games"), path.display());
    let json = json!({ "path": path.display().to_string(), "game_files": files, "skipped": skipped, "bytes": file.metadata()?.len() });
    Ok(Output::new(json, skipped.iter().map(|what| format!("Left out {what}.")).chain([words]).map(|line| vec![line])))
}

pub fn restore(server: &Server, path: &Path, yes: bool) -> Result<Output> {
    let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    server.enter()?;
    let folder = server.folder();
    let lock = File::options().create(true).append(true).open(folder.join(PID_NAME))?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        bail!("the server is running; stop it first");
    }
    let draft = tempfile::Builder::new().prefix("restoring-").tempdir_in(folder)?;
    let accounts =
        unpack(file, draft.path()).with_context(|| format!("{} is no backup that can be restored", path.display()))?;

    let names = [FILE_NAME.to_owned(), format!("{FILE_NAME}-wal"), format!("{FILE_NAME}-shm"), GAME_DATA.to_owned()];
    let move_all = |from: &Path, to: &Path| {
        for name in &names {
            if from.join(name).exists() {
                fs::rename(from.join(name), to.join(name))?;
            }
        }
        io::Result::Ok(())
    };
    let mut kept = None;
    if names.iter().any(|name| folder.join(name).exists()) {
        prompt::agree(yes, &format!("This sets aside the accounts, results and savegames in {}.", folder.display()))?;
        let aside = tempfile::Builder::new().prefix("before-restore-").tempdir_in(folder)?.keep();
        move_all(folder, &aside).with_context(|| format!("cannot move the present data to {}", aside.display()))?;
        kept = Some(aside.display().to_string());
    }
    move_all(draft.path(), folder).context("cannot put the backup in place")?;
    let rest = kept.as_ref().map(|aside| format!(" What was there is in {aside}.")).unwrap_or_default();
    Ok(Output::line(
        json!({ "accounts": accounts, "previous": kept }),
        format!("Restored {}.{rest}", counted(accounts, "account", "accounts")),
    ))
}

fn fill(server: &Server, file: &File, skipped: &mut Vec<String>) -> Result<u64> {
    let store = server.store()?;
    let scratch = tempfile::Builder::new().prefix("backing-up-").tempdir_in(server.folder())?;
    let snapshot = scratch.path().join(FILE_NAME);
    store.snapshot(&snapshot).context("cannot copy the database")?;
    fs::set_permissions(&snapshot, server.database().metadata()?.permissions())?;
    let mut archive = Builder::new(BufWriter::new(file));
    archive.append_path_with_name(snapshot, FILE_NAME).context("cannot write the backup")?;
    let game_data = server.folder().join(GAME_DATA);
    let files = add(&mut archive, &game_data.canonicalize().unwrap_or(game_data), Path::new(GAME_DATA), skipped)?;
    let finished = archive.into_inner().and_then(|buffered| buffered.into_inner().map_err(io::Error::from)?.sync_all());
    finished.context("cannot write the backup")?;
    Ok(files)
}

/// Adds a file or a folder as `name`, and counts the files. Games change theirs meanwhile, and a
/// link of theirs could lead to the database, so each is opened once and no link is followed.
fn add(archive: &mut Builder<impl io::Write>, path: &Path, name: &Path, skipped: &mut Vec<String>) -> Result<u64> {
    let mut skip = |cause| {
        skipped.push(format!("{:.200}, which {cause}", name.display().to_string()));
        Ok(0)
    };
    if name.components().count() > MAX_DEPTH || name.as_os_str().len() > MAX_PATH_BYTES {
        return skip("lies too deep");
    }
    let failure = || format!("cannot back up {}", name.display());
    let mut file = match File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path) {
        Err(error)
            if error.kind() == ErrorKind::NotFound
                || matches!(error.raw_os_error(), Some(libc::ELOOP | libc::ENXIO)) =>
        {
            return Ok(0);
        }
        // One game must not be able to spoil the backup of all.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => return skip("cannot be read"),
        opened => opened.with_context(failure)?,
    };
    let metadata = file.metadata()?;
    if metadata.is_file() {
        // One that shrinks meanwhile must still fill the size in its header.
        let bytes = (&mut file).chain(io::repeat(0)).take(metadata.len());
        archive.append_data(&mut header(&metadata), name, bytes).with_context(failure)?;
        return Ok(1);
    }
    if !metadata.is_dir() {
        return Ok(0);
    }
    archive.append_data(&mut header(&metadata), name, io::empty()).with_context(failure)?;
    let entries = fs::read_dir(PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()))).with_context(failure)?;
    entries.flatten().map(|entry| add(archive, &entry.path(), &name.join(entry.file_name()), skipped)).sum()
}

fn header(metadata: &Metadata) -> Header {
    let mut header = Header::new_gnu();
    header.set_metadata(metadata);
    header
}

/// Gives the number of accounts.
fn unpack(file: File, folder: &Path) -> Result<u64> {
    Archive::new(file).unpack(folder)?;
    ensure!(folder.join(FILE_NAME).is_file(), "it has no {FILE_NAME}");
    let (store, _) = Store::open(folder, None)?;
    if let Some(damage) = store.damage()? {
        bail!("its database is damaged: {damage}");
    }
    Ok(store.account_rows(None)?.len() as u64)
}
