//! The last server and name. Passwords are never kept, and tokens are kept [elsewhere](crate::logins).

use std::fs;
use std::path::PathBuf;

use ggz_conf::paths;
use serde::{Deserialize, Serialize};

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    pub server: Option<String>,
    pub name: Option<String>,
}

impl Memory {
    pub fn recall() -> Self {
        path().and_then(|path| serde_json::from_slice(&fs::read(path).ok()?).ok()).unwrap_or_default()
    }

    /// This is a convenience, so a home folder that cannot be written is no error.
    pub fn keep(&self) -> Option<()> {
        if *self == Self::recall() {
            return Some(());
        }
        let path = path()?;
        fs::create_dir_all(path.parent()?).ok()?;
        fs::write(path, serde_json::to_vec_pretty(self).ok()?).ok()
    }
}

fn path() -> Option<PathBuf> {
    Some(paths::user_config()?.join("last-login.json"))
}
