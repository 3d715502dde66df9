//! Giving up root.

use std::ffi::CString;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;
use std::{fs, io};

use nix::unistd::{self, Gid, User};

/// Becomes the user called `name` for good. A `folder` that is missing is first made theirs.
pub fn become_user(name: &str, folder: &Path) -> io::Result<()> {
    let user = User::from_name(name)?.ok_or(io::Error::other("there is no such user"))?;
    if unistd::geteuid() == user.uid {
        return Ok(());
    }
    if !unistd::geteuid().is_root() {
        return Err(io::Error::other("only root can become another user"));
    }
    if !folder.exists() {
        let made = fs::create_dir_all(folder)
            .and_then(|()| fs::set_permissions(folder, fs::Permissions::from_mode(0o700)))
            .and_then(|()| chown(folder, Some(user.uid.into()), Some(user.gid.into())));
        made.map_err(|error| io::Error::other(format!("cannot make {}: {error}", folder.display())))?;
    }
    // The user goes last, since the others need root.
    unistd::initgroups(&CString::new(name)?, user.gid)?;
    unistd::setgid(user.gid)?;
    Ok(unistd::setuid(user.uid)?)
}

/// As root, becomes the owner of `folder` for good, so that they cannot turn a link in it against root.
pub fn become_owner(folder: &Path) -> io::Result<()> {
    let metadata = folder.metadata()?;
    if unistd::geteuid().is_root() && metadata.uid() != 0 {
        unistd::setgroups(&[])?;
        unistd::setgid(Gid::from_raw(metadata.gid()))?;
        unistd::setuid(metadata.uid().into())?;
    }
    Ok(())
}
