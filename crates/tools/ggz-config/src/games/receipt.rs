//! What was installed with a game, so that exactly that can be removed.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use ggz_conf::{Diagnostics, Module, Registry};

use crate::files;

/// The names of the game's room files, one on a line.
const ROOMS: &str = ".installed-rooms";

/// A registry of the game's own clients.
const MODULES: &str = ".installed-modules";

pub struct Receipt {
    pub rooms: Vec<String>,
    pub modules: Vec<Module>,
}

impl Receipt {
    pub fn read(home: &Path) -> Result<Option<Self>> {
        if !home.join(ROOMS).exists() {
            return Ok(None);
        }
        let unreadable = || format!("cannot read the receipt in {}", home.display());
        let rooms = fs::read_to_string(home.join(ROOMS)).with_context(unreadable)?;
        let registry = Registry::read(&home.join(MODULES), &mut Diagnostics::default()).with_context(unreadable)?;
        let rooms = rooms.lines().filter(|room| !room.contains('/')).map(str::to_owned).collect();
        Ok(Some(Self { rooms, modules: registry.modules().cloned().collect() }))
    }

    pub fn write(&self, home: &Path) -> Result<()> {
        let mut registry = Registry::default();
        for module in self.modules.iter() {
            registry.insert(module.clone());
        }
        files::write_atomically(&home.join(MODULES), &registry.to_bytes())?;
        Ok(files::write_atomically(&home.join(ROOMS), self.rooms.join("\n").as_bytes())?)
    }
}
