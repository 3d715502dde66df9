//! Which LAUNCH layout a game's executable reads, going by the libraries that it needs.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ggz_lobby::Ending;
use ggz_proto::TableState;
use ggz_proto::control::{Dialect, FromGame};
use object::read::elf::{Dyn, FileHeader};
use object::{Endianness, ReadCache, elf};

use super::sandbox::{open_program, prefix};

/// C++ games name only the wrapper.
const OLD_LIBRARIES: [&[u8]; 2] = [b"libggzdmod.so.6", b"libggzdmod++.so.1"];

/// A game that ends sooner than this, and without having played, has given up.
const SOON: Duration = Duration::from_secs(2);

/// How much of a script is searched for its imports.
const SCRIPT_START_BYTES: u64 = 64 << 10;

/// A Python script goes by the `ggzdmod` module that it would import, from `python_path` or from where the original
/// installs it. Other scripts, static programs and files that cannot be read get the new layout.
pub fn of_executable(path: &Path, python_path: &[PathBuf]) -> io::Result<Dialect> {
    let linked = if imports_ggzdmod(path)? { python_module(path, python_path) } else { Some(path.to_owned()) };
    let Some(file) = linked.map(|path| open_program(&path)).transpose()?.flatten() else { return Ok(Dialect::New) };
    let file = ReadCache::new(file);
    let is_old = needs_old_library::<elf::FileHeader64<Endianness>>(&file)
        .or_else(|| needs_old_library::<elf::FileHeader32<Endianness>>(&file));
    Ok(if is_old == Some(true) { Dialect::Old } else { Dialect::New })
}

fn imports_ggzdmod(path: &Path) -> io::Result<bool> {
    let Some(file) = open_program(path)? else { return Ok(false) };
    let mut start = Vec::new();
    file.take(SCRIPT_START_BYTES).read_to_end(&mut start)?;
    let is_import = |line: &str| line.contains("import") && line.contains("ggzdmod");
    Ok(start.starts_with(b"#!") && String::from_utf8_lossy(&start).lines().any(is_import))
}

fn python_module(script: &Path, python_path: &[PathBuf]) -> Option<PathBuf> {
    let children = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let prefixes = prefix(script).into_iter().chain(["/usr/local", "/usr"].map(Path::new));
    let pythons = prefixes.flat_map(|prefix| ["lib", "lib64"].map(|lib| prefix.join(lib))).flat_map(children);
    let packages = pythons
        .filter(|folder| name_of(folder).starts_with("python"))
        .flat_map(|python| ["site-packages", "dist-packages"].map(|name| python.join(name)));
    let folders = script.parent().map(Path::to_owned).into_iter().chain(python_path.iter().cloned()).chain(packages);
    folders.flat_map(children).find(|file| name_of(file).starts_with("ggzdmod") && name_of(file).ends_with(".so"))
}

/// What a running game shows of having been sent the wrong layout.
pub struct DialectClues {
    sent: Dialect,
    started_at: Instant,
    has_played: bool,
    has_complained: bool,
}

impl DialectClues {
    pub fn new(sent: Dialect) -> Self {
        Self { sent, started_at: Instant::now(), has_played: false, has_complained: false }
    }

    pub fn note(&mut self, message: &FromGame) {
        self.has_played |= *message == FromGame::State(TableState::Playing);
        self.has_complained |= matches!(message, FromGame::Log(text) if text.contains("Unknown seat type"));
    }

    /// What to tell the operator, if the game's end is suspicious. An old game that is sent the new
    /// layout complains or soon gives up, and a new one that is sent the old never gets ready.
    pub fn hint(&self, ending: Ending) -> Option<&'static str> {
        let gave_up =
            matches!(ending, Ending::Done | Ending::Failed) && !self.has_played && self.started_at.elapsed() < SOON;
        if !self.has_complained && !gave_up && ending != Ending::NotReady {
            return None;
        }
        Some(match self.sent {
            Dialect::New => {
                "if it was built for GGZ 0.0.14, put ControlProtocol = 0.0.14 under [LaunchInfo] in its .dsc"
            }
            Dialect::Old => "if it was built for GGZ 0.99, put ControlProtocol = 0.99 under [LaunchInfo] in its .dsc",
        })
    }
}

fn needs_old_library<Elf: FileHeader<Endian = Endianness>>(file: &ReadCache<File>) -> Option<bool> {
    let header = Elf::parse(file).ok()?;
    let endian = header.endian().ok()?;
    let sections = header.sections(endian, file).ok()?;
    let (entries, link) = sections.dynamic(endian, file).ok()??;
    let strings = sections.strings(endian, file, link).ok()?;
    let mut needed = entries.iter().filter(|entry| entry.tag(endian) == elf::DT_NEEDED);
    Some(needed.any(|entry| entry.string(endian, strings).is_ok_and(|name| OLD_LIBRARIES.contains(&name))))
}
