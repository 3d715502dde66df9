//! Finding the program that shows a game.

use anyhow::{Result, bail};
use ggz_conf::{Bundle, Diagnostics, Source, paths};
use ggzcore::lobby::GameInfo;
use ggzcore::{Module, Registry, choose_module, has_display};

pub struct GameClients {
    bundled: Vec<Module>,
    /// The name of the one that the user asked for.
    wanted: Option<String>,
}

impl GameClients {
    pub fn new(bundle: &Bundle, wanted: Option<String>) -> Self {
        let parse = |&(id, text): &(&str, &str)| {
            let mut module = Module::parse(&Source::new(id, text), &mut Diagnostics::default())?;
            module.root_in(&paths::own_folder()?);
            Some(module)
        };
        Self { bundled: bundle.modules.iter().filter_map(parse).collect(), wanted }
    }

    /// A registered client if one can be run, since someone chose to install it, or else a bundled
    /// one. The registries are read anew each time, and `report` is told what is wrong in them.
    pub fn choose(&self, game: &GameInfo, mut report: impl FnMut(String)) -> Result<Module> {
        let mut diagnostics = Diagnostics::default();
        let mut lists = [Registry::installed(&mut diagnostics), self.bundled.clone()];
        if let Some(error) = diagnostics.errors().next() {
            let repair =
                Registry::repair_command(&error.path, None).map(|command| format!(", and `{command}` repairs it"));
            report(format!("a registry is broken{}: {error}", repair.unwrap_or_default()));
        }
        if let Some(wanted) = &self.wanted {
            for modules in lists.iter_mut() {
                modules.retain(|module| module.name().eq_ignore_ascii_case(wanted));
            }
            if lists.iter().all(Vec::is_empty) {
                bail!("no game client is called {wanted}; `ggz-config --list` shows the registered ones");
            }
        }
        let [registered, bundled] = lists.each_ref().map(|modules| choose_module(modules, game, has_display()));
        Ok(match (registered, bundled) {
            (Ok(module), _) if module.is_playable() => module.clone(),
            (_, Ok(module)) => module.clone(),
            (registered, Err(_)) => registered?.clone(),
        })
    }
}
