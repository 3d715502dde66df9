//! A game client's `module.dsc` file.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};

use crate::fields::Fields;
use crate::registry::engine_fault;
use crate::{Diagnostics, Severity, Source, join_list, paths, split_list};

pub(crate) const REQUIRED_KEYS: [&str; 7] =
    ["Name", "Version", "Author", "Frontend", "ProtocolEngine", "ProtocolVersion", "CommandLine"];
pub(crate) const OPTIONAL_KEYS: [&str; 4] = ["Homepage", "Environment", "IconPath", "HelpPath"];

/// A game client, as its `module.dsc` file or its section of a registry describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    /// As they were written. The required ones are all here.
    pub(crate) keys: BTreeMap<String, String>,
}

/// What a game client needs in order to show itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Environment {
    /// A graphical display.
    Graphical,
    /// The terminal, which it takes over.
    Console,
    /// Nothing.
    Passive,
}

impl Module {
    /// Reads a `module.dsc` file.
    pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut fields = Fields::new(source, Severity::Warning, diagnostics)?;
        if !fields.section("ModuleInfo").require_section() {
            return None;
        }
        let mut keys: BTreeMap<_, _> = REQUIRED_KEYS.map(|key| (key.to_owned(), fields.required(key))).into();
        for key in OPTIONAL_KEYS {
            if let Some(value) = fields.text(key) {
                keys.insert(key.to_owned(), value);
            }
        }
        // Shipped files have this key, which no core client reads.
        fields.text("Game");
        if !keys.contains_key("Homepage") {
            fields.warn("Homepage", "there is no Homepage".into());
        }
        let module = Self { keys };
        if !module.engine().is_empty()
            && let Some(fault) = engine_fault(module.engine())
        {
            fields.reject("ProtocolEngine", fault);
        }
        fields.finish(module)
    }

    /// The value of a key, or nothing.
    pub fn get(&self, key: &str) -> &str {
        self.keys.get(key).map_or("", String::as_str)
    }

    /// The client's name.
    pub fn name(&self) -> &str {
        self.get("Name")
    }

    /// The client's version.
    pub fn version(&self) -> &str {
        self.get("Version")
    }

    /// Its toolkit, in free text.
    pub fn frontend(&self) -> &str {
        self.get("Frontend")
    }

    /// The protocol that it speaks.
    pub fn engine(&self) -> &str {
        self.get("ProtocolEngine")
    }

    /// The version of that protocol.
    pub fn protocol_version(&self) -> &str {
        self.get("ProtocolVersion")
    }

    /// Its program and arguments.
    pub fn command(&self) -> Vec<String> {
        split_list(self.get("CommandLine"))
    }

    /// What it needs in order to show itself.
    pub fn environment(&self) -> Environment {
        match self.get("Environment").to_ascii_lowercase().as_str() {
            "console" => Environment::Console,
            "passive" => Environment::Passive,
            _ => Environment::Graphical,
        }
    }

    /// Its program, if that can be run. A bare name is looked for in `PATH` and then in the
    /// folder for game clients.
    pub fn program(&self) -> Option<PathBuf> {
        let name = PathBuf::from(self.command().into_iter().next()?);
        let folders = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect::<Vec<_>>();
        let mut candidates = folders.into_iter().chain([paths::client_games()]).map(|folder| folder.join(&name));
        candidates.find(|path| paths::not_executable(path).is_none())
    }

    /// Whether a person can play with it: its program is there, and it is not a chat bot's player.
    pub fn is_playable(&self) -> bool {
        self.frontend() != "guru" && self.program().is_some()
    }

    /// Changes its program and arguments.
    pub fn set_command(&mut self, command: &[String]) {
        self.keys.insert("CommandLine".into(), join_list(command));
    }

    /// Has its program looked for in `folder`, unless that is absolute.
    pub fn root_in(&mut self, folder: &Path) {
        let mut command = self.command();
        if let Some(program) = command.first_mut() {
            *program = folder.join(&*program).to_string_lossy().into_owned();
        }
        self.set_command(&command);
    }

    /// Changes its icon.
    pub fn set_icon(&mut self, path: &str) {
        self.keys.insert("IconPath".into(), path.to_owned());
    }

    /// Whether a registry takes the two for one. The name does not count.
    pub fn is_same_as(&self, other: &Self) -> bool {
        ["ProtocolEngine", "Author", "Frontend", "Version"].iter().all(|key| self.get(key) == other.get(key))
    }

    /// Orders by version as people do: 1.10 is after 1.9, and 2.0-pre is before 2.0.
    pub fn compare_version(&self, other: &Self) -> Ordering {
        version_parts(self.version()).cmp(&version_parts(other.version()))
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum VersionPart<'a> {
    Word(&'a [u8]),
    End,
    Number(u64),
}

fn version_parts(version: &str) -> Vec<VersionPart<'_>> {
    let pieces = version.trim_start_matches('v').split(|c: char| !c.is_ascii_alphanumeric());
    let runs = pieces.flat_map(|piece| piece.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()));
    let part = |run| {
        str::from_utf8(run).ok().and_then(|text| text.parse().ok()).map_or(VersionPart::Word(run), VersionPart::Number)
    };
    runs.map(part).chain([VersionPart::End]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_ordered_as_people_read_them() {
        let rising = ["0.0.2", "0.9", "1.9", "1.10", "2.0-pre", "2.0rc1", "2.0rc2", "v2.0", "2.0.1"];
        assert!(rising.map(version_parts).is_sorted_by(|a, b| a < b));
    }
}
