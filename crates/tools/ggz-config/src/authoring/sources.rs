//! An author's own files, and the line in them that a fault is about.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use ggz_rules::Fault;

const NOT_THE_AUTHORS: [&str; 6] = ["target", "node_modules", "venv", "__pycache__", "ggz.py", "ggz.mjs"];
const CODE: [&str; 5] = ["rs", "py", "mjs", "js", "cjs"];
const MAX_DEPTH: usize = 6;

/// How the usual sources of chance other than the context are used.
const FOREIGN_CHANCE: [&str; 14] = [
    "random.",
    "random(",
    "random::",
    "rand::",
    "fastrand::",
    "secrets.",
    "urandom",
    "uuid",
    "shuffle(",
    "choice(",
    "randint(",
    "time(",
    "now(",
    "new Date",
];

#[derive(Default)]
pub struct Sources {
    folder: PathBuf,
}

/// A line of code.
struct Line {
    place: String,
    text: String,
}

impl Sources {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.to_owned() }
    }

    /// Differs once any file has been saved, made or removed.
    pub fn stamps(&self) -> Vec<(PathBuf, Option<SystemTime>)> {
        let files = files_in(&self.folder, MAX_DEPTH).into_iter().filter(|file| !file.ends_with("Cargo.lock"));
        files.map(|file| (file.clone(), file.metadata().and_then(|found| found.modified()).ok())).collect()
    }

    /// The fault in words, with the author's line if it can be found.
    pub fn explain(&self, fault: &Fault) -> String {
        let lines = self.lines();
        let place =
            fault.place.as_deref().map(|place| Path::new(place).strip_prefix(&self.folder).unwrap_or(Path::new(place)));
        let line = match (place, &fault.method) {
            (Some(place), _) => lines.iter().find(|line| Path::new(&line.place) == place),
            (None, Some(method)) => {
                attribute_set(&lines, &fault.error, method).or_else(|| definition(&lines, method).map(|at| &lines[at]))
            }
            (None, None) => None,
        };
        match line {
            Some(Line { place, text }) => format!("{place}: {}\n    {text}", fault.error),
            None => fault.to_string(),
        }
    }

    /// The place of what looks like chance that is not from the context: the first from `method` on, or else any.
    pub fn foreign_chance(&self, method: &str) -> Option<String> {
        let lines = self.lines();
        let (before, after) = lines.split_at(definition(&lines, method).unwrap_or(0));
        let is_import = |text: &str| ["import ", "from ", "use "].iter().any(|word| text.starts_with(word));
        let has_chance =
            |line: &&Line| !is_import(&line.text) && FOREIGN_CHANCE.iter().any(|word| line.text.contains(word));
        after.iter().chain(before).find(has_chance).map(|line| line.place.clone())
    }

    fn lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for file in files_in(&self.folder, MAX_DEPTH) {
            let name = file.strip_prefix(&self.folder).unwrap_or(&file).display().to_string();
            let is_test = name.starts_with("test") || name.contains(".test.");
            if !is_test && file.extension().is_some_and(|suffix| CODE.iter().any(|code| suffix == *code)) {
                let text = fs::read_to_string(&file).unwrap_or_default();
                let numbered = (1..).zip(text.lines());
                lines.extend(numbered.map(|(number, text): (usize, _)| Line {
                    place: format!("{name}:{number}"),
                    text: text.trim().into(),
                }));
            }
        }
        lines
    }
}

/// The index of the line on which a method begins. A script without `play` has `reveal` in its place.
fn definition(lines: &[Line], method: &str) -> Option<usize> {
    let begins = |line: &Line| {
        let text =
            ["def ", "fn ", "static "].iter().find_map(|word| line.text.strip_prefix(word)).unwrap_or(&line.text);
        text.strip_prefix(method).is_some_and(|rest| rest.starts_with(['(', ' ', ':']))
    };
    lines.iter().position(begins).or_else(|| if method == "play" { definition(lines, "reveal") } else { None })
}

/// The first line from `method` on that has the attribute which an error names as `self.NAME` or `this.NAME`.
fn attribute_set<'a>(lines: &'a [Line], error: &str, method: &str) -> Option<&'a Line> {
    let named = error.split(' ').find(|word| word.starts_with("self.") || word.starts_with("this."))?;
    let end = named[5..].find(['[', '.']).map_or(named.len(), |at| at + 5);
    lines[definition(lines, method)?..].iter().find(|line| line.text.contains(&named[..end]))
}

fn files_in(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') || name.ends_with('~') || NOT_THE_AUTHORS.contains(&name.as_str()) {
            continue;
        }
        if entry.path().is_file() {
            files.push(entry.path());
        } else if depth > 0 {
            files.extend(files_in(&entry.path(), depth - 1));
        }
    }
    files.sort();
    files
}
