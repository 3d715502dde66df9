//! GGZ's INI dialect, with the line that each thing came from.

use std::path::{Path, PathBuf};
use std::{fs, io};

use ini::{Ini, ParseOption};

use crate::encoding::decode;
use crate::{Diagnostics, Severity};

/// A registry of ten thousand modules fits. A film given by mistake does not.
const MAX_FILE_BYTES: u64 = 4 << 20;

/// The sections and keys by which a game and its clients find each other.
const PROTOCOL_KEYS: [(&str, &str); 4] = [
    ("Protocol", "Engine"),
    ("Protocol", "Version"),
    ("ModuleInfo", "ProtocolEngine"),
    ("ModuleInfo", "ProtocolVersion"),
];

/// The bytes of a configuration file, and the path by which messages call it.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    bytes: Vec<u8>,
}

impl Source {
    /// A file that is already in memory.
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), bytes: bytes.into() }
    }

    /// Reads the file at `path`, or reports why not.
    pub fn read(path: &Path, diagnostics: &mut Diagnostics) -> Option<Self> {
        match Self::open(path) {
            Ok(source) => Some(source),
            Err(error) => {
                diagnostics.add(Severity::Error, path, None, format!("cannot read the file: {error}"));
                None
            }
        }
    }

    /// Reads the file at `path`. Anything but a regular file of a sane size is refused, since a
    /// pipe or a device might never end.
    pub fn open(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > MAX_FILE_BYTES {
            return Err(io::Error::other(format!("it is larger than {} MiB", MAX_FILE_BYTES >> 20)));
        }
        Ok(Self::new(path, fs::read(path)?))
    }

    /// The file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file's bytes, as they are.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file's lines, whatever its encoding and line ends.
    pub fn lines(&self) -> Vec<String> {
        decode(&self.bytes).lines
    }

    /// The file's name without its suffix.
    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// A file that a person wrote. Sections of one name are one section.
pub(crate) struct Document {
    pub sections: Vec<Section>,
    /// The lines that are ignored, with their numbers.
    pub strays: Vec<(usize, String)>,
}

/// What a second section of a name does.
#[derive(Clone, Copy, PartialEq)]
enum Repeats {
    Merge,
    Replace,
}

#[derive(Debug)]
pub(crate) struct Section {
    pub name: String,
    pub line: usize,
    pub entries: Vec<Entry>,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub key: String,
    pub value: String,
    pub line: usize,
}

/// Reads a file that a person wrote, with warnings of what may not be read as they meant it.
pub(crate) fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Document> {
    let document = read(source, Repeats::Merge, diagnostics)?;
    let mut warn = |line, message| diagnostics.add(Severity::Warning, source.path(), Some(line), message);
    if let Some(line) = decode(source.bytes()).first_latin1 {
        warn(line, "this is not UTF-8, and is read as Latin-1".into());
    }
    for section in &document.sections {
        for Entry { key, value, line } in section.entries.iter().filter(|entry| is_quoted(&entry.value)) {
            let is_here = |(name, known): &(&str, &str)| {
                name.eq_ignore_ascii_case(&section.name) && known.eq_ignore_ascii_case(key)
            };
            if PROTOCOL_KEYS.iter().any(is_here) {
                warn(
                    *line,
                    format!(
                        "the quotes in {key} = {value} are part of the value, which a game and its clients must share"
                    ),
                );
            }
        }
    }
    Some(document)
}

fn is_quoted(value: &str) -> bool {
    ['"', '\''].into_iter().any(|quote| value.strip_prefix(quote).is_some_and(|rest| rest.ends_with(quote)))
}

/// The sections of a registry, which the original's programs read too. For them the last of a name counts.
pub(crate) fn sections(source: &Source, diagnostics: &mut Diagnostics) -> Option<Vec<Section>> {
    Some(read(source, Repeats::Replace, diagnostics)?.sections)
}

/// Gives none if the file is not text.
fn read(source: &Source, repeats: Repeats, diagnostics: &mut Diagnostics) -> Option<Document> {
    let lines = source.lines();
    if let Some(index) = lines.iter().position(|text| text.contains('\0')) {
        diagnostics.add(Severity::Error, source.path(), Some(index + 1), "this is not a text file".into());
        return None;
    }
    let mut sections: Vec<Section> = Vec::new();
    let mut strays = Vec::new();
    for (line, text) in (1..).zip(lines) {
        let mut warn = |message| diagnostics.add(Severity::Warning, source.path(), Some(line), message);
        match (parse_line(&text), sections.last_mut()) {
            (Some(Line::Blank), _) => {}
            (Some(Line::Header(name)), _) => {
                let earlier = sections.iter().position(|earlier| earlier.name.eq_ignore_ascii_case(&name));
                match earlier.map(|index| sections.remove(index)) {
                    Some(earlier) if repeats == Repeats::Merge => sections.push(earlier),
                    replaced => {
                        if let Some(replaced) = replaced {
                            warn(format!("[{name}] replaces the section of that name on line {}", replaced.line));
                        }
                        sections.push(Section { name, line, entries: Vec::new() });
                    }
                }
            }
            (Some(Line::Pair(key, value)), Some(section)) => section.entries.push(Entry { key, value, line }),
            (Some(Line::Pair(key, _)), None) => {
                warn(format!("{key} is ignored, because no [Section] comes before it"));
                strays.push((line, text));
            }
            (None, _) => {
                warn("this line is ignored: it is neither [Section] nor Key = value".into());
                strays.push((line, text));
            }
        }
    }
    Some(Document { sections, strays })
}

/// Whether `text` would be read back if it were written as a key.
pub(crate) fn can_be_key(text: &str) -> bool {
    matches!(parse_line(&format!("{text} = value")), Some(Line::Pair(key, _)) if key == text)
}

/// What is dropped from either end of a line: white space, byte-order marks, and DOS's end of file.
pub(crate) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\x1a')
}

/// What is dropped from the start of a value.
pub(crate) fn precedes_value(c: char) -> bool {
    c == '=' || is_padding(c)
}

enum Line {
    Blank,
    Header(String),
    Pair(String, String),
}

/// `rust-ini` keeps no line numbers and joins some lines to the next, so it gets one at a time.
fn parse_line(text: &str) -> Option<Line> {
    let text = text.trim_matches(is_padding);
    if text.is_empty() || text.starts_with(['#', ';']) {
        return Some(Line::Blank);
    }
    // A comment may follow a header.
    let text = if text.starts_with('[') { &text[..=text.find(']')?] } else { text };
    // In this dialect `\` and `:` are plain characters.
    let escaped = text.replace('\\', r"\\").replace(':', r"\:");
    let options = ParseOption { enabled_quote: false, enabled_escape: true, ..ParseOption::default() };
    let ini = Ini::load_from_str_opt(&escaped, options).ok()?;
    if let Some(name) = ini.sections().flatten().next() {
        return Some(Line::Header(name.to_owned()));
    }
    let (key, value) = ini.section(None::<String>)?.iter().next()?;
    Some(Line::Pair(key.to_owned(), value.trim_start_matches(precedes_value).to_owned()))
}
