//! Giving up root.

use std::ffi::CString;
use std::fs;
use std::os::unix::fs::chown;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use nix::unistd::{self, User};

/// Becomes the user called `name` for good. A data folder that is missing is first made theirs.
pub fn become_user(name: &str, data_dir: &Path) -> Result<()> {
    let user = User::from_name(name)?.context("there is no such user")?;
    if unistd::geteuid() == user.uid {
        return Ok(());
    }
    ensure!(unistd::geteuid().is_root(), "only root can become another user");
    if !data_dir.exists() {
        let made =
            fs::create_dir_all(data_dir).and_then(|()| chown(data_dir, Some(user.uid.into()), Some(user.gid.into())));
        made.with_context(|| format!("cannot make the data folder {}", data_dir.display()))?;
    }
    // The user goes last, since the others need root.
    unistd::initgroups(&CString::new(name)?, user.gid)?;
    unistd::setgid(user.gid)?;
    Ok(unistd::setuid(user.uid)?)
}
