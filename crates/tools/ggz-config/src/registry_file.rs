//! Which registry is meant, and changing it safely.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ggz_conf::{Diagnostics, Registry, paths};

use crate::{RegistryFailure, files, report};

pub struct RegistryFile {
    pub path: PathBuf,
    /// Where its modules' icons go.
    pub icons: PathBuf,
    pub is_personal: bool,
    repair_command: Option<String>,
}

impl RegistryFile {
    /// The system's registry under `stage`, or the user's own if they ask for it or can write no other.
    pub fn locate(stage: Option<&Path>, name: Option<&str>, personal: bool) -> Result<Self> {
        let is_personal = personal || stage.is_none() && !files::is_writable(&paths::system_config());
        let (config, data) = if is_personal {
            paths::user_config()
                .zip(paths::user_data())
                .context("you have no home folder for a registry of your own")?
        } else {
            (paths::system_config(), paths::system_data().join("ggz"))
        };
        let file = match name {
            Some(name) => {
                ensure!(
                    !name.is_empty() && !name.contains('/') && !name.starts_with('.'),
                    "--registry takes a plain file name, not \"{name}\""
                );
                Path::new(Registry::FOLDER_NAME).join(name)
            }
            None => Registry::FILE_NAME.into(),
        };
        let path = config.join(file);
        Ok(Self {
            path: staged(stage, &path),
            repair_command: Registry::repair_command(&path, stage),
            icons: staged(stage, &data.join("ggz-config")),
            is_personal,
        })
    }

    /// Changes the registry under a lock. One that is broken is left alone.
    pub fn edit<T>(&self, change: impl FnOnce(&mut Registry) -> Result<T>) -> Result<T> {
        self.rewrite(|registry, diagnostics| {
            if diagnostics.iter().next().is_some() {
                report(diagnostics);
                let advice = self.repair_command.as_ref().map(|command| format!("; `{command}` repairs it"));
                bail!("{} is broken, and is left as it is{}", self.path.display(), advice.unwrap_or_default());
            }
            change(registry)
        })
    }

    /// Writes the registry as `change` leaves it, repaired, unless that fails.
    pub fn rewrite<T>(&self, change: impl FnOnce(&mut Registry, &Diagnostics) -> Result<T>) -> Result<T> {
        let unwritable = || format!("cannot write {}", self.path.display());
        let attempt = || {
            let _lock = files::lock(self.path.parent().unwrap_or(&self.path)).with_context(unwritable)?;
            let mut diagnostics = Diagnostics::default();
            let Some(before) = Registry::read(&self.path, &mut diagnostics) else {
                report(&diagnostics);
                bail!("{} is no registry, and is left as it is; move it away to start a new one", self.path.display());
            };
            let mut registry = before.clone();
            let value = change(&mut registry, &diagnostics)?;
            if registry != before || diagnostics.iter().next().is_some() {
                files::write_atomically(&self.path, &registry.to_bytes()).with_context(unwritable)?;
            }
            Ok(value)
        };
        attempt().map_err(|error| RegistryFailure(error).into())
    }
}

/// `path` as it is under a staging folder.
pub fn staged(stage: Option<&Path>, path: &Path) -> PathBuf {
    stage.map_or_else(|| path.to_owned(), |stage| stage.join(path.strip_prefix("/").unwrap_or(path)))
}
