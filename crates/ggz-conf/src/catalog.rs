use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::{Diagnostics, GameDescription, RoomDescription, Selection, ServerConfig, Severity, Source};

/// Clients enter the first room, and this file is always it.
const ENTRY_ROOM: &str = "entry";

/// Files that are compiled into a program, each as its name without the suffix and its text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bundle {
    /// `.dsc` files.
    pub games: &'static [(&'static str, &'static str)],
    /// `.room` files.
    pub rooms: &'static [(&'static str, &'static str)],
    /// `module.dsc` files, whose programs are beside the running one.
    pub modules: &'static [(&'static str, &'static str)],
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
        let games = Folder::scan(config.conf_dir.join("games"), "dsc", bundle.games, diagnostics);
        let rooms = Folder::scan(config.conf_dir.join("rooms"), "room", bundle.rooms, diagnostics);
        let mut room_ids = rooms.select(&config.rooms);
        room_ids.retain(|id| *id != ENTRY_ROOM);
        room_ids.splice(..0, rooms.files.contains_key(ENTRY_ROOM).then_some(ENTRY_ROOM));

        let game_files = games.read(&games.select(&config.games), diagnostics);
        let room_files = rooms.read(&room_ids, diagnostics);
        let catalog = Self::from_sources(&game_files, &room_files, &config.game_dirs, diagnostics);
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
            let Some(mut game) = GameDescription::parse(source, diagnostics) else {
                report_skipped(source, diagnostics);
                continue;
            };
            game.locate(game_dirs, source, diagnostics);
            if let Some(twin) = catalog.games.iter().find(|each| each.name.plain() == game.name.plain()) {
                let message = format!("{}.dsc has the same Name, and rooms will use that one", twin.id);
                diagnostics.add(Severity::Warning, source.path(), None, message);
            }
            catalog.games.push(game);
        }
        for source in rooms {
            let Some(mut room) = RoomDescription::parse(source, diagnostics) else {
                report_skipped(source, diagnostics);
                continue;
            };
            room.check_game(&catalog.games, source, diagnostics);
            catalog.rooms.push(room);
        }
        catalog
    }
}

fn report_skipped(source: &Source, diagnostics: &mut Diagnostics) {
    diagnostics.add(Severity::Warning, source.path(), None, "this file is skipped".into());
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
            Ok(entries) => files.extend(entries.flatten().filter_map(|entry| {
                let path = entry.path();
                Some((id_of(&path, suffix)?, File::OnDisk(path)))
            })),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => diagnostics.add(Severity::Error, &path, None, format!("cannot read the folder: {error}")),
        }
        Self { path, suffix, files }
    }

    fn select<'a>(&'a self, selection: &'a Selection) -> Vec<&'a str> {
        let ids: Vec<&String> = match selection {
            Selection::Only(ids) => {
                ids.iter().enumerate().filter(|&(at, id)| !ids[..at].contains(id)).map(|(_, id)| id).collect()
            }
            Selection::AllExcept(ignored) => self.files.keys().filter(|id| !ignored.contains(id)).collect(),
        };
        ids.into_iter().map(String::as_str).collect()
    }

    fn read(&self, ids: &[&str], diagnostics: &mut Diagnostics) -> Vec<Source> {
        let read = |id: &&str| {
            let name = format!("{id}.{}", self.suffix);
            match self.files.get(*id) {
                Some(File::Bundled(text)) => Some(Source::new(Path::new("(bundled)").join(name), *text)),
                Some(File::OnDisk(path)) => Source::read(path, diagnostics),
                None => Source::read(&self.path.join(name), diagnostics),
            }
        };
        ids.iter().filter_map(read).collect()
    }
}

/// Hidden files are editors' and archivers' leavings, such as `._chess.dsc`.
fn id_of(path: &Path, suffix: &str) -> Option<String> {
    let id = path.file_stem()?.to_string_lossy();
    (path.extension()?.eq_ignore_ascii_case(suffix) && !id.starts_with('.')).then(|| id.into_owned())
}
