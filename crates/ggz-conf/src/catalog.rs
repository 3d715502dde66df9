//! Finds a server's `.dsc` and `.room` files, and reads them into one catalog.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::diagnostics::suggestion;
use crate::server::DEFAULT_MOTD;
use crate::{Diagnostics, GameDescription, RoomDescription, Selection, ServerConfig, Severity, Source};

/// Clients enter the first room, and this file is always it.
const ENTRY_ROOM: &str = "entry";

/// Files that are compiled into a program, each as its name without the suffix and its text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bundle {
    /// `.dsc` files, and after them, under its whole name, each `.txt` file that one of them names as its `Help`.
    pub games: &'static [(&'static str, &'static str)],
    /// `.room` files.
    pub rooms: &'static [(&'static str, &'static str)],
    /// `module.dsc` files, whose programs are beside the running one.
    pub modules: &'static [(&'static str, &'static str)],
}

impl Bundle {
    /// The `.dsc` files.
    pub fn descriptions(&self) -> Vec<(&'static str, &'static str)> {
        self.games.iter().copied().filter(|(name, _)| !name.ends_with(".txt")).collect()
    }

    /// For a server with files of its own, among which may be copies of the bundled `.dsc` files.
    pub fn only_help(&self) -> Self {
        Self { games: &self.games[self.descriptions().len()..], ..Self::default() }
    }

    pub(crate) fn companion(&self, file: &Path) -> Option<&'static str> {
        self.games.iter().find(|(name, _)| name.ends_with(".txt") && Path::new(name) == file).map(|&(_, text)| text)
    }
}

/// All that a server offers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Catalog {
    /// The games, in the order that numbers them.
    pub games: Vec<GameDescription>,
    /// The rooms, in the order that numbers them. Each one's game is among `games`.
    pub rooms: Vec<RoomDescription>,
}

impl Catalog {
    /// Reads the games and rooms that `config` selects, from its folders and from `bundle`. A file
    /// takes the place of a bundled one of its name. One that cannot be used is left out.
    pub fn load(config: &ServerConfig, bundle: &Bundle, diagnostics: &mut Diagnostics) -> Self {
        Self::default().reload(config, bundle, diagnostics)
    }

    /// As [`load`](Self::load), except that a file with an error leaves its present definition in force.
    pub fn reload(&self, config: &ServerConfig, bundle: &Bundle, diagnostics: &mut Diagnostics) -> Self {
        let mut games = Folder::scan(config.conf_dir.join("games"), "dsc", &bundle.descriptions(), diagnostics);
        let mut rooms = Folder::scan(config.conf_dir.join("rooms"), "room", bundle.rooms, diagnostics);
        make_way_for_own_games(bundle, &mut games, &mut rooms);
        games.warn_of_idle_names(&config.games, "IgnoredGames", diagnostics);
        rooms.warn_of_idle_names(&config.rooms, "IgnoredRooms", diagnostics);
        for file in config.motd.all().filter(|&file| file != DEFAULT_MOTD).map(|file| config.conf_dir.join(file)) {
            if !file.is_file() {
                diagnostics.add(Severity::Warning, &file, None, "MOTD names this, and it is no file".into());
            }
        }
        let mut room_ids = rooms.select(&config.rooms);
        room_ids.retain(|id| *id != ENTRY_ROOM);
        if rooms.files.contains_key(ENTRY_ROOM) {
            room_ids.insert(0, ENTRY_ROOM);
        }

        let mut catalog = Self::default();
        for id in games.select(&config.games) {
            let present = self.games.iter().find(|game| game.id == id);
            let game = games.define(id, present, diagnostics, |source, diagnostics| {
                catalog.read_game(source, bundle, &config.game_dirs, diagnostics)
            });
            catalog.games.extend(game);
        }
        for id in room_ids {
            let is_loaded = |name: &String| catalog.games.iter().any(|game| game.name.plain() == name);
            let present = self.rooms.iter().find(|room| room.id == id && room.game.iter().all(is_loaded));
            let room =
                rooms.define(id, present, diagnostics, |source, diagnostics| catalog.read_room(source, diagnostics));
            catalog.rooms.extend(room);
        }
        catalog.leave_out_what_cannot_run();
        if catalog.rooms.is_empty() {
            diagnostics.add(
                Severity::Error,
                &rooms.path,
                None,
                "no room could be loaded, and a server needs one".into(),
            );
        }
        catalog
    }

    /// Reads these files, looking for the games' programs in `game_dirs`.
    pub fn from_sources(
        games: &[Source],
        rooms: &[Source],
        game_dirs: &[PathBuf],
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut catalog = Self::default();
        for source in games {
            catalog.games.extend(catalog.read_game(source, &Bundle::default(), game_dirs, diagnostics));
        }
        for source in rooms {
            catalog.rooms.extend(catalog.read_room(source, diagnostics));
        }
        catalog
    }

    fn leave_out_what_cannot_run(&mut self) {
        for game in self.games.extract_if(.., |game| !game.has_requirements()) {
            self.rooms.retain(|room| room.game.as_deref() != Some(game.name.plain()));
        }
    }

    fn read_game(
        &self,
        source: &Source,
        bundle: &Bundle,
        game_dirs: &[PathBuf],
        diagnostics: &mut Diagnostics,
    ) -> Option<GameDescription> {
        let mut game = GameDescription::parse(source, diagnostics)?;
        game.locate_with(bundle, game_dirs, source, diagnostics);
        if let Some(twin) = self.games.iter().find(|each| each.name.plain() == game.name.plain()) {
            let message = format!("{}.dsc has the same Name, and rooms will use that one", twin.id);
            diagnostics.add(Severity::Warning, source.path(), None, message);
        }
        Some(game)
    }

    fn read_room(&self, source: &Source, diagnostics: &mut Diagnostics) -> Option<RoomDescription> {
        let mut room = RoomDescription::parse(source, diagnostics)?;
        room.check_game(&self.games, source, diagnostics);
        Some(room)
    }
}

/// The files of one kind, by their names without the suffix.
struct Folder {
    path: PathBuf,
    suffix: &'static str,
    files: BTreeMap<String, File>,
}

enum File {
    Bundled(&'static str),
    OnDisk(PathBuf),
}

impl Folder {
    fn scan(
        path: PathBuf,
        suffix: &'static str,
        bundled: &[(&str, &'static str)],
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut files: BTreeMap<_, _> =
            bundled.iter().map(|&(id, text)| (id.to_owned(), File::Bundled(text))).collect();
        match fs::read_dir(&path) {
            Ok(entries) => {
                for entry in entries.flatten() {
                    if let Some(id) = id_of(&entry.path(), suffix) {
                        files.insert(id, File::OnDisk(entry.path()));
                    }
                }
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => diagnostics.add(Severity::Error, &path, None, format!("cannot read the folder: {error}")),
        }
        Self { path, suffix, files }
    }

    fn remove_if_bundled(&mut self, id: &str) -> bool {
        matches!(self.files.get(id), Some(File::Bundled(_))) && self.files.remove(id).is_some()
    }

    /// A name that is misspelt leaves its file in force.
    fn warn_of_idle_names(&self, selection: &Selection, key: &str, diagnostics: &mut Diagnostics) {
        let Selection::AllExcept(ignored) = selection else { return };
        for id in ignored {
            let message = if self.suffix == "room" && id == ENTRY_ROOM {
                format!("{key} names {id}, which is always loaded")
            } else if !self.files.contains_key(id) {
                let hint = suggestion(id, self.files.keys().map(String::as_str));
                format!("{key} names {id}, and there is no {id}.{} here{hint}", self.suffix)
            } else {
                continue;
            };
            diagnostics.add(Severity::Warning, &self.path, None, message);
        }
    }

    fn select<'a>(&'a self, selection: &'a Selection) -> Vec<&'a str> {
        let mut selected = Vec::new();
        match selection {
            Selection::Only(ids) => {
                for id in ids {
                    if !selected.contains(&id.as_str()) {
                        selected.push(id.as_str());
                    }
                }
            }
            Selection::AllExcept(ignored) => {
                selected.extend(self.files.keys().filter(|id| !ignored.contains(id)).map(String::as_str));
            }
        }
        selected
    }

    /// What `parse` makes of a file, unless that has an error and there is a `present` definition.
    fn define<T: Clone>(
        &self,
        id: &str,
        present: Option<&T>,
        diagnostics: &mut Diagnostics,
        parse: impl FnOnce(&Source, &mut Diagnostics) -> Option<T>,
    ) -> Option<T> {
        let name = format!("{id}.{}", self.suffix);
        let earlier_errors = diagnostics.errors().count();
        let (path, source) = match self.files.get(id) {
            Some(File::Bundled(text)) => {
                let path = Path::new("(bundled)").join(name);
                (path.clone(), Some(Source::new(path, *text)))
            }
            Some(File::OnDisk(path)) => (path.clone(), Source::read(path, diagnostics)),
            None => (self.path.join(&name), Source::read(&self.path.join(name), diagnostics)),
        };
        let parsed = source.as_ref().and_then(|source| parse(source, diagnostics));
        if present.is_some() && self.files.contains_key(id) && diagnostics.errors().count() > earlier_errors {
            diagnostics.add(Severity::Warning, &path, None, "the previous definition stays in force".into());
            return present.cloned();
        }
        if source.is_some() && parsed.is_none() {
            diagnostics.add(Severity::Warning, &path, None, "this file is skipped".into());
        }
        parsed
    }
}

/// A server may have had a game of some name before one was bundled. A bundled game gives way to an own one with its
/// `Name`, and its room goes too unless that is still right for whatever has its file's name.
fn make_way_for_own_games(bundle: &Bundle, games: &mut Folder, rooms: &mut Folder) {
    let name_in = |source: Source| {
        GameDescription::parse(&source, &mut Diagnostics::default()).map(|game| game.name.plain().to_owned())
    };
    let mut own = BTreeMap::new();
    for (id, file) in games.files.iter().filter(|_| !bundle.rooms.is_empty()) {
        if let File::OnDisk(path) = file {
            own.extend(Source::open(path).ok().and_then(name_in).map(|name| (id.clone(), name)));
        }
    }
    for (id, text) in bundle.descriptions() {
        let Some(name) = name_in(Source::new(id, text)) else { continue };
        let has_given_way = match own.get(id) {
            Some(its_name) => *its_name != name,
            None => own.values().any(|each| *each == name) && games.remove_if_bundled(id),
        };
        if has_given_way {
            rooms.remove_if_bundled(id);
        }
    }
}

/// Hidden files are editors' and archivers' leavings, such as `._chess.dsc`.
fn id_of(path: &Path, suffix: &str) -> Option<String> {
    let id = path.file_stem()?.to_string_lossy();
    (path.extension()?.eq_ignore_ascii_case(suffix) && !id.starts_with('.')).then(|| id.into_owned())
}
