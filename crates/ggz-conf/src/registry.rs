//! The `ggz.modules` files, which list the installed game clients.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{env, fs};

use ini::{EscapePolicy, Ini, LineSeparator, WriteOption};

use crate::document::{self, Section};
use crate::list::is_blank;
use crate::module::{OPTIONAL_KEYS, REQUIRED_KEYS};
use crate::{Diagnostics, Module, Severity, Source, join_list, paths, split_list};

const INDEX: &str = "Games";
const ENGINES: &str = "*Engines*";

/// One `ggz.modules` file: the game clients that are installed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Registry {
    /// By the names of their sections.
    modules: Vec<(String, Module)>,
}

impl Registry {
    /// The name of a folder's main registry.
    pub const FILE_NAME: &str = "ggz.modules";

    /// The name of the folder, beside that, whose files are further registries.
    pub const FOLDER_NAME: &str = "ggz.modules.d";

    /// The registries that a core client reads and that exist: the user's, the system's, and those
    /// in `GGZ_REGISTRIES`.
    pub fn files() -> Vec<PathBuf> {
        let mut files = Vec::new();
        for folder in paths::user_config().into_iter().chain([paths::system_config()]) {
            let further = fs::read_dir(folder.join(Self::FOLDER_NAME)).into_iter().flatten().flatten();
            let visible = further.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
            files.push(folder.join(Self::FILE_NAME));
            files.extend(visible.map(|entry| entry.path()).collect::<BTreeSet<_>>());
        }
        files.extend(env::split_paths(&env::var_os("GGZ_REGISTRIES").unwrap_or_default()));
        let mut seen = BTreeSet::new();
        files.retain(|path| path.canonicalize().is_ok_and(|real| seen.insert(real)));
        files
    }

    /// The modules in all of [`files`](Self::files).
    pub fn installed(diagnostics: &mut Diagnostics) -> Vec<Module> {
        let registries = Self::files().into_iter().filter_map(|path| Self::read(&path, diagnostics));
        registries.flat_map(|registry| registry.modules).map(|(_, module)| module).collect()
    }

    /// Reads the registry at `path`, which is empty if there is no such file.
    ///
    /// Whatever is wrong in it is reported, and what is given is the registry repaired: with every
    /// complete module, listed or not, and nothing else. It is none if the file is unreadable.
    pub fn read(path: &Path, diagnostics: &mut Diagnostics) -> Option<Self> {
        if path.try_exists().is_ok_and(|exists| !exists) {
            return Some(Self::default());
        }
        Self::parse(&Source::read(path, diagnostics)?, diagnostics)
    }

    /// As [`read`](Self::read), for a file that is already in memory.
    pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut sections = document::sections(source, diagnostics)?;
        let mut report = |line, message| diagnostics.add(Severity::Error, source.path(), Some(line), message);
        let index =
            sections.iter().position(|section| section.name.eq_ignore_ascii_case(INDEX)).map(|at| sections.remove(at));
        let mut listed = index.as_ref().map(|index| read_index(index, &mut report)).unwrap_or_default();

        let mut registry = Self::default();
        for section in sections {
            let name = section.name.clone();
            let line = section.line;
            let engine = listed.remove(&name);
            let module = read_module(section);
            if let Some(key) = REQUIRED_KEYS.iter().find(|key| is_blank(module.get(key))) {
                report(line, format!("the module [{name}] {} has no {key}", module.name()));
                continue;
            }
            if let Some(fault) = engine_fault(module.engine()) {
                report(line, format!("in the module [{name}] {}, {fault}", module.name()));
                continue;
            }
            match engine {
                None => report(line, format!("[{name}] is not listed in [{INDEX}]")),
                Some(engine) if engine != module.engine() => {
                    report(line, format!("[{name}] is listed under the wrong engine, {engine}"))
                }
                Some(_) => {}
            }
            registry.modules.push((name, module));
        }
        // No list can hold an empty name.
        if let Some(at) = registry.modules.iter().position(|(name, _)| name.is_empty()) {
            registry.modules[at].0 = registry.unused_name();
        }
        for name in listed.keys() {
            report(
                index.as_ref().map_or(1, |index| index.line),
                format!("[{INDEX}] lists {name}, which has no section"),
            );
        }
        Some(registry)
    }

    /// The shell command that repairs the registry at `path`, or its copy under the staging folder
    /// `destdir`. There is none for a file that only `GGZ_REGISTRIES` names.
    pub fn repair_command(path: &Path, destdir: Option<&Path>) -> Option<String> {
        let (name, folder) = (path.file_name()?, path.parent()?);
        let (config, registry) = if folder.ends_with(Self::FOLDER_NAME) {
            (folder.parent()?, format!(" --registry={}", shell_word(name)))
        } else if name == Self::FILE_NAME {
            (folder, String::new())
        } else {
            return None;
        };
        let is_personal = paths::user_config().is_some_and(|own| own == config);
        let command = format!("ggz-config --check{}{registry}", if is_personal { " --personal" } else { "" });
        if !is_personal && config != paths::system_config() {
            return None;
        }
        match destdir {
            Some(stage) => Some(format!("DESTDIR={} {command} -D", shell_word(stage.as_os_str()))),
            None => Some(command),
        }
    }

    /// The modules.
    pub fn modules(&self) -> impl Iterator<Item = &Module> {
        self.modules.iter().map(|(_, module)| module)
    }

    /// Adds a module, and gives the [same](Module::is_same_as) one that it replaces, if there was one.
    pub fn insert(&mut self, module: Module) -> Option<Module> {
        if let Some((_, same)) = self.modules.iter_mut().find(|(_, each)| each.is_same_as(&module)) {
            return Some(std::mem::replace(same, module));
        }
        self.modules.push((self.unused_name(), module));
        None
    }

    fn unused_name(&self) -> String {
        let numbers = self.modules.iter().filter_map(|(name, _)| name.get(1..)?.parse::<u32>().ok());
        let mut names = (u64::from(numbers.max().unwrap_or(0)) + 1..).map(|number| format!("p{number}"));
        let is_unused = |name: &String| !self.modules.iter().any(|(each, _)| each.eq_ignore_ascii_case(name));
        names.find(is_unused).expect("there are more numbers than modules")
    }

    /// Takes out the module that is the [same](Module::is_same_as) as this one.
    pub fn remove(&mut self, module: &Module) -> Option<Module> {
        let at = self.modules.iter().position(|(_, each)| each.is_same_as(module))?;
        Some(self.modules.remove(at).1)
    }

    /// The file's contents, laid out as the original writes them.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut by_engine: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (name, module) in &self.modules {
            by_engine.entry(module.engine()).or_default().push(name);
        }
        let mut index: BTreeMap<_, _> =
            by_engine.iter().map(|(engine, names)| ((*engine).to_owned(), join_list(names))).collect();
        if !by_engine.is_empty() {
            index.insert(ENGINES.into(), join_list(by_engine.keys()));
        }
        let modules = self.modules.iter().map(|(name, module)| (name.as_str(), &module.keys));
        let mut ini = Ini::new();
        for (name, keys) in modules.chain([(INDEX, &index)]).collect::<BTreeMap<_, _>>() {
            let section = ini.entry(Some(name.to_owned())).or_insert_with(Default::default);
            for (key, value) in keys {
                section.insert(key, value);
            }
        }
        let layout = WriteOption {
            escape_policy: EscapePolicy::Nothing,
            line_separator: LineSeparator::CR,
            kv_separator: " = ",
        };
        let mut bytes = Vec::new();
        ini.write_to_opt(&mut bytes, layout).expect("writing to memory cannot fail");
        bytes
    }
}

/// Why no registry can list `engine`, which becomes a key of the index.
pub(crate) fn engine_fault(engine: &str) -> Option<String> {
    if document::can_be_key(engine) && !engine.eq_ignore_ascii_case(ENGINES) {
        return None;
    }
    Some(format!(
        "the engine cannot be called {engine}: a name must not start with [, # or ;, contain =, or be {ENGINES}"
    ))
}

/// The engine under which each section is listed.
fn read_index(index: &Section, report: &mut impl FnMut(usize, String)) -> BTreeMap<String, String> {
    let (engine_lists, engines): (Vec<_>, Vec<_>) =
        index.entries.iter().partition(|entry| entry.key.eq_ignore_ascii_case(ENGINES));
    let named = engine_lists.last().map(|entry| split_list(&entry.value)).unwrap_or_default();
    // The original does not escape a space in an engine's name, so words are compared.
    let words: BTreeSet<&str> = named.iter().flat_map(|engine| engine.split(' ')).collect();
    let with_key: BTreeSet<&str> = engines.iter().flat_map(|entry| entry.key.split(' ')).collect();
    for engine in words.symmetric_difference(&with_key) {
        report(index.line, format!("{ENGINES} and the other keys of [{INDEX}] disagree about the engine {engine}"));
    }
    engines
        .iter()
        .flat_map(|entry| split_list(&entry.value).into_iter().map(|name| (name, entry.key.clone())))
        .collect()
}

/// Keys that are not ours are kept, for whoever wrote them.
fn read_module(section: Section) -> Module {
    let proper = |key: String| {
        REQUIRED_KEYS
            .iter()
            .chain(&OPTIONAL_KEYS)
            .find(|known| known.eq_ignore_ascii_case(&key))
            .map_or(key, |&known| known.into())
    };
    Module { keys: section.entries.into_iter().map(|entry| (proper(entry.key), entry.value)).collect() }
}

fn shell_word(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
    if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
