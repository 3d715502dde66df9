//! The people whom the user does not want to hear, one a line.

use std::path::PathBuf;
use std::{fs, io};

use ggz_conf::paths;
use ggzcore::lobby::Notice;

#[derive(Default)]
pub struct Muted(Vec<String>);

impl Muted {
    pub fn recall() -> Self {
        let text = path().and_then(|path| fs::read_to_string(path).ok()).unwrap_or_default();
        Self(text.lines().map(|line| line.trim().to_lowercase()).collect())
    }

    pub fn names(&self) -> &[String] {
        &self.0
    }

    pub fn has(&self, name: &str) -> bool {
        !self.0.is_empty() && self.0.contains(&name.to_lowercase())
    }

    pub fn silences(&self, notice: &Notice) -> bool {
        matches!(notice, Notice::Chat { from, .. } if self.has(from))
    }

    pub fn set(&mut self, name: &str, is_muted: bool) -> io::Result<()> {
        *self = Self::recall();
        self.0.retain(|each| *each != name.to_lowercase());
        if is_muted {
            self.0.push(name.to_lowercase());
        }
        let path = path().ok_or_else(|| io::Error::other("there is no home folder"))?;
        fs::create_dir_all(path.parent().unwrap_or(&path))?;
        fs::write(path, self.0.iter().map(|name| format!("{name}\n")).collect::<String>())
    }
}

fn path() -> Option<PathBuf> {
    Some(paths::user_config()?.join("muted"))
}
