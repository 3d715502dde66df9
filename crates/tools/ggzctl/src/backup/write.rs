//! Making a backup, while the server may be running.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Read, Seek};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ggz_store::{FILE_NAME, Store};
use nix::libc;
use serde_json::json;
use tar::{Builder, Header};

use super::manifest::{Manifest, Summing};
use super::{GAME_DATA, HEADING, HEADING_NAME, MANIFEST_NAME, STANDARD_STREAM};
use crate::output::{Output, counted};
use crate::server::Server;

/// A game could otherwise nest folders until no descriptor is left.
const MAX_DEPTH: usize = 100;
/// With the data folder's path before it, a longer one could not be restored.
const MAX_PATH_BYTES: usize = 2048;

pub fn write(server: &Server, path: &Path) -> Result<Output> {
    if path == STANDARD_STREAM {
        ensure!(!io::stdout().is_terminal(), "a backup is not for a terminal; name a file, or use a pipe");
        let out = File::from(io::stdout().as_fd().try_clone_to_owned()?);
        return Ok(server.as_its_user(|| fill(server, &out, "standard output"))?.on_stderr());
    }
    // As whoever we are now, since the server's user may not get there.
    let file = File::options().write(true).create_new(true).mode(0o600).open(path);
    let file = file.with_context(|| format!("cannot make {}", path.display()))?;
    let written = server.as_its_user(|| fill(server, &file, &path.display().to_string()));
    let synced = written.and_then(|output| file.sync_all().context("cannot write the backup").map(|()| output));
    synced.inspect_err(|_| {
        // Half a backup must not pass for one, and the first error is the one to tell.
        let _ = fs::remove_file(path);
    })
}

/// The database goes first. A savegame only moves on from what the database says of it, and its
/// file holds whole states up to any point.
fn fill(server: &Server, mut file: &File, destination: &str) -> Result<Output> {
    let exists = Store::exists(&server.database()).with_context(|| server.cannot_use_database())?;
    ensure!(exists, "there is no database at {}", server.database());
    let store = server.store()?;
    let scratch = tempfile::Builder::new().prefix("backing-up-").tempdir_in(server.folder())?;
    let snapshot = scratch.path().join(FILE_NAME);
    store.snapshot(&snapshot).context("cannot copy the database")?;
    fs::set_permissions(&snapshot, Permissions::from_mode(0o600))?;

    let mut backup =
        Backup { archive: Builder::new(BufWriter::new(file)), manifest: Manifest::default(), skipped: Vec::new() };
    backup.add_text(HEADING_NAME, HEADING)?;
    ensure!(backup.add(&snapshot, Path::new(FILE_NAME))? == 1, "cannot read the copy of the database");
    let game_data = server.folder().join(GAME_DATA);
    let files = backup.add(&game_data.canonicalize().unwrap_or(game_data), Path::new(GAME_DATA))?;
    backup.add_text(MANIFEST_NAME, &backup.manifest.to_text())?;
    let Backup { archive, skipped, .. } = backup;
    archive.into_inner().and_then(|buffered| Ok(buffered.into_inner()?)).context("cannot write the backup")?;

    let words =
        format!("Wrote the database and {} to {destination}.", counted(files, "file of a game", "files of games"));
    let json =
        json!({ "path": destination, "game_files": files, "skipped": skipped, "bytes": file.stream_position().ok() });
    Ok(Output::new(json, skipped.iter().map(|what| format!("Left out {what}.")).chain([words]).map(|line| vec![line])))
}

struct Backup<'a> {
    archive: Builder<BufWriter<&'a File>>,
    manifest: Manifest,
    /// Each file that is left out, with why.
    skipped: Vec<String>,
}

impl Backup<'_> {
    fn add_text(&mut self, name: &str, text: &str) -> Result<()> {
        let mut header = Header::new_gnu();
        header.set_size(text.len() as u64);
        header.set_mode(0o600);
        header.set_mtime(jiff::Timestamp::now().as_second().unsigned_abs());
        self.archive.append_data(&mut header, name, text.as_bytes()).context("cannot write the backup")
    }

    /// Adds a file or a folder as `name`, and counts the files. Games change theirs meanwhile, and a
    /// link of theirs could lead to the database, so each is opened once and no link is followed.
    fn add(&mut self, path: &Path, name: &Path) -> Result<u64> {
        let mut skip = |cause| {
            self.skipped.push(format!("{:.200}, which {cause}", name.display().to_string()));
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
            let mut bytes = Summing::new((&mut file).chain(io::repeat(0)).take(metadata.len()));
            self.archive.append_data(&mut header(&metadata), name, &mut bytes).with_context(failure)?;
            self.manifest.add(name, bytes);
            return Ok(1);
        }
        if !metadata.is_dir() {
            return Ok(0);
        }
        self.archive.append_data(&mut header(&metadata), name, io::empty()).with_context(failure)?;
        let entries =
            fs::read_dir(PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()))).with_context(failure)?;
        entries.flatten().map(|entry| self.add(&entry.path(), &name.join(entry.file_name()))).sum()
    }
}

fn header(metadata: &Metadata) -> Header {
    let mut header = Header::new_gnu();
    header.set_metadata(metadata);
    // GNU tar refuses what the library makes of a time before 1970.
    header.set_mtime(metadata.mtime().try_into().unwrap_or(0));
    header
}
