//! Installing game servers.
//!
//! A game's programs and their files go into a folder of their own under `GameDir`, with a receipt
//! that lists its rooms and holds its clients' descriptions. Its `.dsc` and `.room` files go where
//! `ggzd` looks for them.

mod command_line;
mod interpreter;
mod package;
mod receipt;
mod scaffold;
mod transaction;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ggz_conf::{Bundle, Catalog, Diagnostics, GameDescription, Selection, ServerConfig, Source, paths};

use crate::cli::{GameCommand, Server};
use crate::registry_file::RegistryFile;
use crate::{authoring, complain, files, report, say};
pub use package::Package;
use receipt::Receipt;
use transaction::FileTransaction;

/// Changes the games of one server.
struct Installer {
    config: ServerConfig,
    bundle: Bundle,
    /// Its `ggzd.conf`. A try-out server has none.
    file: Option<PathBuf>,
}

pub fn run(command: &GameCommand, bundle: &Bundle) -> Result<()> {
    match command {
        GameCommand::New { name, lang, ggzdmod } => scaffold::write(name, *lang, ggzdmod.as_deref()),
        GameCommand::Check { trial, games } => authoring::check(trial, *games, bundle),
        GameCommand::Dev { trial, port } => authoring::dev(trial, *port),
        GameCommand::Install { path, force, server } => Installer::find(server, bundle)?.install(path, *force),
        GameCommand::Remove { name, server } => Installer::find(server, bundle)?.remove(name),
        GameCommand::List { server } => Installer::find(server, bundle)?.list(),
    }
}

impl Installer {
    fn find(server: &Server, bundle: &Bundle) -> Result<Self> {
        let file =
            if server.try_out { None } else { server.file.clone().or_else(paths::server_config_file_if_present) };
        let Some(path) = file else {
            let folder = paths::try_out_server().context("you have no home folder for a try-out server")?;
            return Ok(Self { config: ServerConfig::try_out(&folder), bundle: *bundle, file: None });
        };
        let mut diagnostics = Diagnostics::default();
        let config =
            Source::read(&path, &mut diagnostics).and_then(|source| ServerConfig::parse(&source, &mut diagnostics));
        if config.is_none() {
            report(&diagnostics);
        }
        Ok(Self {
            config: config.with_context(|| format!("cannot use {}", path.display()))?,
            bundle: Bundle::default(),
            file: Some(path),
        })
    }

    fn install(&self, path: &Path, force: bool) -> Result<()> {
        let package = Package::read(path, &self.config.game_dirs).context("nothing was installed")?;
        let id = &package.game.id;
        let name = package.game.name.plain();
        let _lock = self.lock()?;
        let home = self.home_of(id);
        let old = Receipt::read(&self.home_of(id))?;
        let owned = old.as_ref().map(|old| self.files_of(id, old)).unwrap_or_default();
        package.check_home(&home)?;
        let receipt = package.receipt(&home);
        self.check_other_games(&package.game, &receipt, force)?;
        let taken = self
            .files_of(id, &receipt)
            .into_iter()
            .find(|path| path.symlink_metadata().is_ok() && !owned.contains(path));
        if !force && let Some(taken) = taken {
            bail!("{} is there already, and was not installed by this command; --force replaces it", taken.display());
        }

        let mut transaction = FileTransaction::default();
        for path in owned.iter() {
            transaction.remove(path)?;
        }
        transaction.put_folder(&home, |draft| package.copy_to(draft).and_then(|()| receipt.write(draft)))?;
        for room in package.rooms.iter() {
            transaction.put_file(&self.room_file(&room.stem()), room.bytes())?;
        }
        transaction.put_file(&self.game_file(id), package.description_in(&home).as_bytes())?;
        self.register(old.as_ref(), Some(&receipt))?;
        transaction.commit();

        say(format!(
            "Installed {name} in {}, with these rooms: {}.",
            self.config.conf_dir.display(),
            receipt.rooms.join(", ")
        ))?;
        let leaves_out = |selection: &Selection, id: &String| match selection {
            Selection::Only(ids) => !ids.contains(id),
            Selection::AllExcept(ids) => ids.contains(id),
        };
        if leaves_out(&self.config.games, id) || receipt.rooms.iter().any(|room| leaves_out(&self.config.rooms, room)) {
            complain("warning: the lists under [Games] in ggzd.conf leave out this game or one of its rooms");
        }
        say(match old {
            Some(_) => format!("New tables run the new program. A running ggzd reads the rest {}.", self.reloads()),
            None => format!("A running ggzd offers it {}.", self.reloads()),
        })
    }

    /// When a running server sees that its games and rooms have changed.
    fn reloads(&self) -> String {
        match &self.file {
            _ if self.config.reconfigure => "at once".into(),
            Some(file) if *file != paths::server_config_file() => {
                format!("after `ggzctl -f {} reload`", file.display())
            }
            _ => "after `ggzctl reload`".into(),
        }
    }

    /// Refuses a game that would take the name, the file or a room of another.
    fn check_other_games(&self, game: &GameDescription, receipt: &Receipt, force: bool) -> Result<()> {
        let (id, name) = (&game.id, game.name.plain());
        for other in self.catalog(&mut Diagnostics::default()).games {
            let other_name = other.name.plain();
            if self.yields_its_name(&other) {
                continue;
            }
            if other.id == *id {
                ensure!(
                    force || other_name == name,
                    "{id}.dsc is already the file of another game, {other_name}; give this one another file name, or replace that one with --force"
                );
                continue;
            }
            ensure!(
                other_name != name,
                "the server already has a game called {name}, in {}.dsc; remove that one, or give this one another Name",
                other.id
            );
            // Not even by force, since removing the other game would then remove this one's room.
            let rooms = Receipt::read(&self.home_of(&other.id)).ok().flatten().map(|other| other.rooms);
            if let Some(room) = rooms.iter().flatten().find(|room| receipt.rooms.contains(room)) {
                bail!("{room}.room is a room of {other_name}; give this game's files other names");
            }
        }
        Ok(())
    }

    fn remove(&self, name: &str) -> Result<()> {
        let _lock = self.lock()?;
        let catalog = self.catalog(&mut Diagnostics::default());
        let named = catalog
            .games
            .iter()
            .find(|game| game.name.plain().eq_ignore_ascii_case(name) || game.id.eq_ignore_ascii_case(name));
        let id = named.map_or(name, |game| &game.id);
        if let Some(game) = named.filter(|game| self.is_bundled(game)) {
            bail!("{} is bundled with ggzd, so it cannot be removed", game.name.plain());
        }
        ensure!(
            !id.contains('/') && self.game_file(id).exists(),
            "no installed game is called {name}; `ggz-config game list` shows them"
        );
        let receipt = Receipt::read(&self.home_of(id))?;
        let receipt = receipt.with_context(|| {
            format!("{} was not installed by this command, so remove it by hand", self.game_file(id).display())
        })?;

        let mut transaction = FileTransaction::default();
        for path in self.files_of(id, &receipt).iter() {
            transaction.remove(path)?;
        }
        self.register(Some(&receipt), None)?;
        transaction.commit();
        say(format!("Removed {}. Its savegames and statistics stay.", named.map_or(name, |game| game.name.plain())))?;
        say(format!("A running ggzd stops offering it {}.", self.reloads()))
    }

    fn list(&self) -> Result<()> {
        let mut diagnostics = Diagnostics::default();
        let catalog = self.catalog(&mut diagnostics);
        report(&diagnostics);
        let origin = |game: &GameDescription| match Receipt::read(&self.home_of(&game.id)) {
            _ if self.is_bundled(game) => "bundled",
            Ok(Some(_)) => "installed",
            _ => "packaged or copied",
        };
        let width = catalog.games.iter().map(|game| game.name.plain().chars().count()).max().unwrap_or(0);
        for game in &catalog.games {
            let rooms = catalog.rooms.iter().filter(|room| room.game.as_deref() == Some(game.name.plain()));
            let rooms = rooms.map(|room| room.name.plain()).collect::<Vec<_>>().join(", ");
            let fault = paths::not_executable(&game.program)
                .or_else(|| interpreter::fault(&game.program))
                .map(|cause| format!("; cannot run {}: {cause}", game.program.display()));
            say(format!(
                "{:width$}  {:8}  {}; rooms: {rooms}{}",
                game.name.plain(),
                game.version,
                origin(game),
                fault.unwrap_or_default()
            ))?;
        }
        Ok(())
    }

    /// The registry is changed last, since it is the one step that a [`FileTransaction`] cannot take back.
    fn register(&self, old: Option<&Receipt>, new: Option<&Receipt>) -> Result<()> {
        let [old, new] = [old, new].map(|receipt| receipt.map_or(&[][..], |receipt| &receipt.modules));
        if old.is_empty() && new.is_empty() {
            return Ok(());
        }
        RegistryFile::locate(None, None, self.file.is_none())?.edit(|registry| {
            for module in old.iter() {
                registry.remove(module);
            }
            for module in new.iter() {
                registry.insert(module.clone());
            }
            Ok(())
        })
    }

    /// Every game and room, whatever the server's lists select.
    fn catalog(&self, diagnostics: &mut Diagnostics) -> Catalog {
        let mut config = self.config.clone();
        config.games = Selection::AllExcept(Vec::new());
        config.rooms = Selection::AllExcept(Vec::new());
        Catalog::load(&config, &self.bundle, diagnostics)
    }

    /// Authors could always use the names of the later bundled games, and theirs take the place of ours.
    fn yields_its_name(&self, game: &GameDescription) -> bool {
        self.is_bundled(game) && !scaffold::RESERVED_NAMES.contains(&game.id.as_str())
    }

    fn is_bundled(&self, game: &GameDescription) -> bool {
        self.bundle.games.iter().any(|(id, _)| *id == game.id) && !self.game_file(&game.id).exists()
    }

    fn lock(&self) -> Result<fs::File> {
        let folder = self.config.conf_dir.join("games");
        // Anyone who can read the folder could lock it, and would fail only halfway.
        ensure!(
            files::is_writable(&folder),
            "you may not write to {}; run this as root{}",
            folder.display(),
            if self.file.is_some() { ", or give --try-out for a server of your own" } else { "" }
        );
        files::lock(&folder).with_context(|| format!("cannot write to {}", folder.display()))
    }

    fn files_of(&self, id: &str, receipt: &Receipt) -> Vec<PathBuf> {
        [self.game_file(id), self.home_of(id)]
            .into_iter()
            .chain(receipt.rooms.iter().map(|room| self.room_file(room)))
            .collect()
    }

    fn home_of(&self, id: &str) -> PathBuf {
        self.config.game_dirs[0].join(format!("{id}.game"))
    }

    fn game_file(&self, id: &str) -> PathBuf {
        self.config.conf_dir.join(format!("games/{id}.dsc"))
    }

    fn room_file(&self, id: &str) -> PathBuf {
        self.config.conf_dir.join(format!("rooms/{id}.room"))
    }
}
