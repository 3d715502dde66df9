//! A game that is to be installed, read and checked.

use std::collections::BTreeSet;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{self, Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ggz_conf::{Catalog, Diagnostics, GameDescription, Module, Source, join_list, paths};

use super::command_line::{self, Part, Role};
use super::interpreter;
use super::receipt::Receipt;
use crate::{complain, files, modules, report};

/// Builds and caches, of which only a program that a description names is installed.
const NOT_COPIED: [&str; 2] = ["target", "__pycache__"];

/// What package managers have installed for the game. These are copied as they are.
const DEPENDENCIES: [&str; 3] = ["node_modules", ".venv", "venv"];

pub struct Package {
    pub game: GameDescription,
    pub rooms: Vec<Source>,
    description: Source,
    modules: Vec<Module>,
    pub folder: PathBuf,
    /// Whether the folder is the game's own, and is installed whole.
    is_whole_folder: bool,
}

impl Package {
    pub fn read(path: &Path, game_dirs: &[PathBuf]) -> Result<Self> {
        let path = path.canonicalize().with_context(|| format!("cannot read {}", path.display()))?;
        let is_whole_folder = path.is_dir();
        let folder = if is_whole_folder { path.clone() } else { path.parent().unwrap_or(&path).to_owned() };
        let members =
            if is_whole_folder { children(&folder)? } else { vec![path.with_extension("room"), path.clone()] };
        let with_suffix = |suffix| members.iter().filter(move |path| path.is_file() && has_suffix(path, suffix));
        let (modfiles, descriptions): (Vec<_>, Vec<_>) = with_suffix("dsc").partition(|path| is_module(path));
        let [description] = descriptions[..] else {
            bail!("{} has {} .dsc files for game servers, and must have one", path.display(), descriptions.len());
        };

        let mut diagnostics = Diagnostics::default();
        let mut read = |path: &PathBuf| Source::open(path).with_context(|| format!("cannot read {}", path.display()));
        let description = read(description)?;
        let mut rooms = with_suffix("room").map(&mut read).collect::<Result<Vec<_>>>()?;
        let search = [folder.clone()].into_iter().chain(game_dirs.iter().cloned()).collect::<Vec<_>>();
        let catalog = Catalog::from_sources(std::slice::from_ref(&description), &rooms, &search, &mut diagnostics);
        report(&diagnostics);
        let game = match catalog.games.into_iter().next() {
            Some(game) if !diagnostics.has_errors() => game,
            _ => bail!("the game has errors"),
        };
        ensure!(game.id != "entry" && !game.id.starts_with('.'), "{}.dsc needs another file name", game.id);
        if !catalog.rooms.iter().any(|room| room.game.is_some()) {
            ensure!(rooms.is_empty(), "none of the rooms has GameType = {}", game.name.plain());
            rooms.push(default_room(&game));
        }
        let rooms = rooms.into_iter().map(|room| named_after(&game, room)).collect();

        let modules = modfiles.iter().map(|path| Ok(modules::read(path)?.1)).collect::<Result<Vec<_>>>()?;
        let package = Self { game, rooms, description, modules, folder, is_whole_folder };
        for module in package.modules.iter() {
            package.check_module(module)?;
        }
        // The server's command comes first, and it alone is confined.
        for (index, command) in package.commands().iter().enumerate() {
            let search_path = if index == 0 { package.game.sandbox.search_path() } else { None };
            for part in command_line::parts(command) {
                package.check_part(&part, search_path)?;
            }
        }
        Ok(package)
    }

    /// Refuses a `home` that the game's command lines could not name.
    pub fn check_home(&self, home: &Path) -> Result<()> {
        let commands = self.commands();
        let wrapped = commands.iter().flat_map(|command| command_line::parts(command)).filter(|part| part.is_wrapped);
        match wrapped.filter_map(|part| self.installed_path(home, part.text)).find(|path| path.contains(' ')) {
            Some(path) => bail!("ggzwrap splits its command at spaces, so it cannot be given {path}"),
            None => Ok(()),
        }
    }

    pub fn receipt(&self, home: &Path) -> Receipt {
        let moved = self.modules.iter().cloned().map(|mut module| {
            module.set_command(&self.moved_to(home, &module.command()));
            module
        });
        Receipt { rooms: self.rooms.iter().map(Source::stem).collect(), modules: moved.collect() }
    }

    /// The `.dsc` file as it is to be installed: in UTF-8, and naming the installed program.
    pub fn description_in(&self, home: &Path) -> String {
        let command = format!("ExecutablePath = {}", join_list(self.moved_to(home, &self.command())));
        let lines = (1..)
            .zip(self.description.lines())
            .map(|(number, line)| if number == self.game.program_line() { command.clone() } else { line });
        lines.collect::<Vec<_>>().join("\n")
    }

    pub fn copy_to(&self, home: &Path) -> Result<()> {
        let commands = self.commands();
        let parts = commands.iter().flat_map(|command| command_line::parts(command));
        let mut wanted: BTreeSet<PathBuf> = parts.filter_map(|part| self.own_file(part.text)).collect();
        wanted.extend(self.game.help_file().and_then(|file| self.own_file(&file.to_string_lossy())));
        if self.is_whole_folder {
            self.collect(Path::new(""), home, &mut wanted)?;
        }
        for file in &wanted {
            // A link among the dependencies stays one.
            if home.join(file).is_symlink() {
                continue;
            }
            copy(&self.folder.join(file), &home.join(file))
                .with_context(|| format!("cannot copy {}", file.display()))?;
        }
        Ok(())
    }

    /// The server's and the clients'.
    fn commands(&self) -> Vec<Vec<String>> {
        [self.command()].into_iter().chain(self.modules.iter().map(Module::command)).collect()
    }

    fn command(&self) -> Vec<String> {
        [self.game.program.to_string_lossy().into_owned()]
            .into_iter()
            .chain(self.game.arguments.iter().cloned())
            .collect()
    }

    fn check_module(&self, module: &Module) -> Result<()> {
        let (name, game) = (module.name(), &self.game);
        ensure!(
            module.engine() == game.engine && module.protocol_version() == game.protocol_version,
            "the client {name} speaks {} {}, but the game {} {}",
            module.engine(),
            module.protocol_version(),
            game.engine,
            game.protocol_version
        );
        let command = module.command();
        for Part { text, .. } in command_line::parts(&command).filter(|part| part.role == Role::Program) {
            let mut alone = module.clone();
            alone.set_command(&[self.installed_path(&self.folder, text).unwrap_or_else(|| text.to_owned())]);
            ensure!(alone.program().is_some(), "the client {name} names {text}, which cannot be run");
        }
        Ok(())
    }

    fn check_part(&self, part: &Part<'_>, search_path: Option<&str>) -> Result<()> {
        if let Some(file) = self.neighbour(part.text) {
            complain(format!(
                "warning: {} is outside the game's folder, so it is not copied and must stay where it is",
                file.display()
            ));
        }
        if part.role == Role::Program {
            let program = self.folder.join(part.text);
            if let Some(fault) = interpreter::fault(&program) {
                bail!("cannot run {}: {fault}", program.display());
            }
            if let Some(name) = interpreter::not_in_path(&program, search_path) {
                let advice = search_path
                    .map(|path| format!(" ({path}); give its full path in the first line"))
                    .unwrap_or_default();
                complain(format!("warning: {} needs {name}, which is not in PATH{advice}", program.display()));
            }
        }
        Ok(())
    }

    /// `command` as it must read once the game's own files are in `home`.
    fn moved_to(&self, home: &Path, command: &[String]) -> Vec<String> {
        command_line::rewrite(command, |text| self.installed_path(home, text))
    }

    /// Where the file that `word` names from the game's folder will be, once that is copied to `home`.
    fn installed_path(&self, home: &Path, word: &str) -> Option<String> {
        let own = self.own_file(word).and_then(|file| path::absolute(home.join(file)).ok());
        Some(own.or_else(|| self.neighbour(word))?.to_string_lossy().into_owned())
    }

    /// The file outside the game's folder that `word` reaches from it with `..`.
    fn neighbour(&self, word: &str) -> Option<PathBuf> {
        let path = self.folder.join(word);
        if !path.starts_with(&self.folder) || !path.is_file() || self.own_file(word).is_some() {
            return None;
        }
        resolve_folder(&path)
    }

    /// The file in the game's folder that `word` names, relative to that folder.
    fn own_file(&self, word: &str) -> Option<PathBuf> {
        let path = self.folder.join(word);
        let path =
            if path.components().any(|part| part == Component::ParentDir) { resolve_folder(&path)? } else { path };
        if !path.is_file() {
            return None;
        }
        path.strip_prefix(&self.folder).ok().map(Path::to_owned)
    }

    /// Links to folders are passed over, since they can go round in circles, and so is `home` itself.
    /// Dependencies go there at once.
    fn collect(&self, relative: &Path, home: &Path, files: &mut BTreeSet<PathBuf>) -> Result<()> {
        for dependencies in DEPENDENCIES.map(|name| relative.join(name)) {
            if self.folder.join(&dependencies).is_dir() {
                copy_tree(&self.folder.join(&dependencies), &home.join(&dependencies))
                    .with_context(|| format!("cannot copy {}", dependencies.display()))?;
            }
        }
        for child in children(&self.folder.join(relative))? {
            let name = child.file_name().unwrap_or_default();
            if child.is_file() {
                if relative != Path::new("") && ["dsc", "room"].iter().any(|suffix| has_suffix(&child, suffix)) {
                    complain(format!("warning: {} is in a subfolder, so it is copied but not used", child.display()));
                }
                files.insert(relative.join(name));
            } else if !child.is_dir()
                || home.starts_with(&child)
                || NOT_COPIED.iter().chain(&DEPENDENCIES).any(|each| name == *each)
            {
                continue;
            } else if child.is_symlink() {
                complain(format!(
                    "warning: {} is a link to a folder, so only the files in it that a command line names are copied",
                    child.display()
                ));
            } else {
                self.collect(&relative.join(name), home, files)?;
            }
        }
        Ok(())
    }
}

/// What is in a folder and not hidden, in order.
fn children(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .with_context(|| format!("cannot read {}", folder.display()))?;
    let visible = entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    Ok(visible.map(fs::DirEntry::path).collect::<BTreeSet<_>>().into_iter().collect())
}

/// The file keeps its name even if it is a link, since a program may go by that.
fn resolve_folder(file: &Path) -> Option<PathBuf> {
    Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?))
}

fn has_suffix(path: &Path, suffix: &str) -> bool {
    path.extension().is_some_and(|each| each.eq_ignore_ascii_case(suffix))
}

fn is_module(path: &Path) -> bool {
    let is_header = |line: &String| line.trim().to_ascii_lowercase().starts_with("[moduleinfo]");
    path.file_name().is_some_and(|name| name == "module.dsc")
        || Source::open(path).is_ok_and(|source| source.lines().iter().any(is_header))
}

/// All of a server's rooms share one folder, where `beginners.room` or `entry.room` may be another's.
fn named_after(game: &GameDescription, room: Source) -> Source {
    match room.stem() {
        stem if stem == game.id => room,
        stem => Source::new(format!("{}.{stem}.room", game.id), room.bytes()),
    }
}

fn default_room(game: &GameDescription) -> Source {
    let name = game.name.plain();
    let description = Some(game.description.plain()).filter(|text| !text.is_empty()).unwrap_or(name);
    Source::new(
        format!("{}.room", game.id),
        format!("[RoomInfo]\nName = {name}\nDescription = {description}\nGameType = {name}\n"),
    )
}

/// The copy is for every user to read, and has no set-user-id bit.
fn copy(from: &Path, to: &Path) -> std::io::Result<()> {
    files::make_folder(to.parent().unwrap_or(to))?;
    fs::copy(from, to)?;
    fs::set_permissions(to, Permissions::from_mode(if paths::not_executable(from).is_none() { 0o755 } else { 0o644 }))
}

/// With its hidden files and its links, on which package managers rely.
fn copy_tree(from: &Path, to: &Path) -> std::io::Result<()> {
    files::make_folder(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (kind, copied) = (entry.file_type()?, to.join(entry.file_name()));
        if kind.is_symlink() {
            symlink(fs::read_link(entry.path())?, copied)?;
        } else if kind.is_dir() {
            copy_tree(&entry.path(), &copied)?;
        } else if kind.is_file() {
            copy(&entry.path(), &copied)?;
        }
    }
    Ok(())
}
