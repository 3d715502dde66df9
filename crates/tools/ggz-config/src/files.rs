//! Writing files so that nobody ever sees half of one.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use nix::unistd::{AccessFlags, access};

/// Makes a folder and its parents, open to all whatever the umask: other users run what is installed.
pub fn make_folder(path: &Path) -> io::Result<()> {
    if path.as_os_str().is_empty() || path.is_dir() {
        return Ok(());
    }
    if let Some(parent) = path.parent() {
        make_folder(parent)?;
    }
    match fs::create_dir(path) {
        Ok(()) => fs::set_permissions(path, Permissions::from_mode(0o755)),
        Err(_) if path.is_dir() => Ok(()),
        Err(error) => Err(error),
    }
}

/// Replaces the file at `path` in one step, keeping its owner and mode, or with mode 644 if it is
/// new. A link there is followed.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(Path::new("."));
    make_folder(folder)?;
    let mut draft = tempfile::Builder::new().prefix(".ggz-config").tempfile_in(folder)?;
    draft.write_all(bytes)?;
    let old = path.metadata().ok();
    if let Some(old) = &old {
        // Only root can give a file away, but a member of its group can still keep that.
        let _ = fchown(&draft, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&draft, None, Some(old.gid())));
    }
    draft.as_file().set_permissions(old.map_or(Permissions::from_mode(0o644), |old| old.permissions()))?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}

/// Waits until no other `ggz-config` is changing `folder`, and keeps them out until the result is
/// dropped. The folder itself is locked, so no lock file ends up in a package.
pub fn lock(folder: &Path) -> io::Result<File> {
    make_folder(folder)?;
    let handle = File::open(folder)?;
    handle.lock()?;
    Ok(handle)
}

/// Whether this user could make files in `folder`, once they had made it.
pub fn is_writable(folder: &Path) -> bool {
    folder.ancestors().find(|each| each.exists()).is_some_and(|existing| access(existing, AccessFlags::W_OK).is_ok())
}
