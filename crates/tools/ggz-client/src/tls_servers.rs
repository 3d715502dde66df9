//! The servers that have been reached with TLS, one a line.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use ggz_conf::paths;
use ggzcore::Address;

pub fn has(address: &Address) -> bool {
    let bytes = path().and_then(|path| fs::read(path).ok()).unwrap_or_default();
    let wanted = address.to_string();
    String::from_utf8_lossy(&bytes).lines().any(|line| line.trim().eq_ignore_ascii_case(&wanted))
}

/// A home folder that cannot be written must not keep anyone from playing.
pub fn add(address: &Address) -> Option<()> {
    if has(address) {
        return Some(());
    }
    let path = path()?;
    fs::create_dir_all(path.parent()?).ok()?;
    // Appended in one write, so that two clients at once lose nothing.
    File::options().create(true).append(true).open(path).ok()?.write_all(format!("{address}\n").as_bytes()).ok()
}

fn path() -> Option<PathBuf> {
    Some(paths::user_config()?.join("tls-servers"))
}
