//! Typed values from a file's sections. The keys that a reader asks for are the known ones, so no
//! second list of them exists to fall behind.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use ggz_proto::{MAX_SEATS, NumberList};

use crate::diagnostics::suggestion;
use crate::document::{self, Document, Entry, Section};
use crate::list::is_blank;
use crate::{Diagnostics, Localized, Severity, Source, guards, split_list, values};

/// Stands for every key of a section whose keys are the user's own.
const ANY_KEY: &str = "*";

pub(crate) struct Fields<'a> {
    path: &'a Path,
    document: Document,
    diagnostics: &'a mut Diagnostics,
    /// The section that reads go to.
    current: &'static str,
    pub known: Vec<KnownKey>,
    /// The keys that fail closed, with their sections.
    pub guards: Vec<(&'static str, &'static str)>,
    /// How a value that cannot be understood is reported.
    bad_value: Severity,
    /// The keys for which the file cannot be used. One that is about no key is empty.
    pub rejected: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KnownKey {
    pub section: &'static str,
    pub key: &'static str,
    pub kind: Kind,
}

/// Which reader a key's value goes to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Text,
    Word,
    Path,
    Number,
    Duration,
    Switch,
    /// With the last of its words.
    Keyword(&'static str),
    List,
    Numbers,
}

impl<'a> Fields<'a> {
    pub fn new(source: &'a Source, bad_value: Severity, diagnostics: &'a mut Diagnostics) -> Option<Self> {
        Some(Self {
            path: source.path(),
            document: document::parse(source, diagnostics)?,
            diagnostics,
            current: "",
            known: Vec::new(),
            guards: Vec::new(),
            bad_value,
            rejected: Vec::new(),
        })
    }

    pub fn section(&mut self, name: &'static str) -> &mut Self {
        self.current = name;
        self
    }

    /// Says whether the file has the current section, and rejects it if not.
    pub fn require_section(&mut self) -> bool {
        let is_there = self.current_section().is_some();
        if !is_there {
            self.reject("", format!("there is no [{}] section", self.current));
        }
        is_there
    }

    /// Has any doubt about this key of the current section reject the file.
    pub fn guard(&mut self, key: &'static str) -> &mut Self {
        self.guards.push((self.current, key));
        self
    }

    /// Whether the key has a value.
    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some_and(|entry| !values::without_comment(&entry.value).is_empty())
    }

    /// The value as it stands. An empty one counts as absent.
    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.take(key, Kind::Text)
    }

    /// As `text`, and rejects the file if the key is absent.
    pub fn required(&mut self, key: &'static str) -> String {
        self.text(key).filter(|text| !is_blank(text)).unwrap_or_else(|| {
            self.reject(key, format!("[{}] needs a value for {key}", self.current));
            String::new()
        })
    }

    /// `plain` together with the values of `key[de]` and the like.
    pub fn localize(&self, key: &str, plain: String) -> Localized {
        let mut translations = Vec::new();
        for entry in self.entries() {
            if let (base, Some(locale)) = split_locale(&entry.key)
                && base.eq_ignore_ascii_case(key)
                && !entry.value.is_empty()
            {
                translations.push((locale, entry.value.as_str()));
            }
        }
        Localized::new(plain, translations)
    }

    /// The same for a path, which has a file for each language.
    pub fn localized_path(&mut self, key: &'static str, default: &str) -> Localized {
        let plain = self.written_path(key).map_or_else(|| default.to_owned(), |path| path.display().to_string());
        self.localize(key, plain).map_translations(|text| values::word(text).unwrap_or(text).to_owned())
    }

    pub fn localized(&mut self, key: &'static str, default: &str) -> Localized {
        let plain = self.text(key).unwrap_or_else(|| default.to_owned());
        self.localize(key, plain)
    }

    pub fn list(&mut self, key: &'static str) -> Vec<String> {
        split_list(values::without_comment(&self.take(key, Kind::List).unwrap_or_default()))
    }

    /// A list whose items may also have commas between them.
    pub fn names(&mut self, key: &'static str) -> Vec<String> {
        values::names(&self.take(key, Kind::List).unwrap_or_default())
    }

    pub fn command_line(&mut self, key: &'static str) -> Vec<String> {
        let text = self.take(key, Kind::List).unwrap_or_default();
        let words = values::command_line(&text);
        if words != split_list(values::without_comment(&text)) {
            self.warn(key, format!("in {key}, only a lone # starts a comment, so the program gets every word"));
        }
        words
    }

    /// A name, such as a user's or a host's.
    pub fn word(&mut self, key: &'static str) -> Option<String> {
        self.read(key, Kind::Word, |text| values::word(text).map(str::to_owned))
    }

    pub fn signed(&mut self, key: &'static str) -> Option<i64> {
        self.read(key, Kind::Number, values::number)
    }

    pub fn number<T: TryFrom<i64>>(&mut self, key: &'static str, default: T) -> T {
        let Some(number) = self.signed(key) else { return default };
        T::try_from(number).unwrap_or_else(|_| {
            self.complain(key, format!("{key} = {number} is out of range"));
            default
        })
    }

    pub fn number_in(&mut self, key: &'static str, default: usize, allowed: RangeInclusive<usize>) -> usize {
        let number = self.number(key, default);
        if !allowed.contains(&number) {
            self.complain(key, format!("{key} = {number} is not from {} to {}", allowed.start(), allowed.end()));
            return default;
        }
        number
    }

    /// A time, in which a bare number counts in `unit`, as `default` does.
    pub fn duration(&mut self, key: &'static str, default: u32, unit: Duration) -> Duration {
        let time = self.read(key, Kind::Duration, |text| values::parse_duration(values::word(text)?, unit));
        time.unwrap_or(unit * default)
    }

    pub fn seconds(&mut self, key: &'static str, default: u32) -> Duration {
        self.duration(key, default, Duration::from_secs(1))
    }

    /// A path as it is written, for one that is relative to something else than the working folder.
    pub fn written_path(&mut self, key: &'static str) -> Option<PathBuf> {
        self.read(key, Kind::Path, values::path)
    }

    /// Made absolute, because games start in folders of their own.
    pub fn path(&mut self, key: &'static str) -> Option<PathBuf> {
        let written = self.written_path(key)?;
        Some(self.locate(key, &written).path)
    }

    /// A relative path starts at the working folder, as in the original. But its writer may have
    /// meant the file's own folder, which is taken if only that has it.
    pub fn locate(&mut self, key: &str, written: &Path) -> Located {
        let absolute = |path: &Path| path::absolute(path).unwrap_or_else(|_| path.into());
        let own_folder = absolute(self.path).parent().map(Path::to_owned).unwrap_or_default();
        let (here, beside) = (absolute(written), own_folder.join(written));
        if written.is_absolute() || own_folder.canonicalize().ok() == Path::new(".").canonicalize().ok() {
            return Located { path: here, is_certain: true };
        }
        if beside.exists() && !here.exists() {
            return Located { path: beside, is_certain: true };
        }
        self.warn(
            key,
            format!("{key} is relative, so from this folder it is {}: write the whole path", here.display()),
        );
        Located { is_certain: here.exists() && !beside.exists(), path: here }
    }

    pub fn flag(&mut self, key: &'static str, default: bool) -> bool {
        self.read(key, Kind::Switch, values::switch).unwrap_or(default)
    }

    pub fn keyword<T: Copy>(&mut self, key: &'static str, choices: &[(&'static str, T)]) -> Option<T> {
        let last = choices.last().map_or("", |(word, _)| word);
        self.read(key, Kind::Keyword(last), |text| values::keyword(text, choices))
    }

    /// Warns of each of `keys` that has a value, since it does nothing `because` of another.
    pub fn warn_of_idle(&mut self, keys: &[&str], because: &str) {
        for key in keys {
            if self.has(key) {
                self.warn(key, format!("{key} has no effect {because}"));
            }
        }
    }

    pub fn numbers(&mut self, key: &'static str) -> Option<NumberList> {
        let text = values::names(&self.take(key, Kind::Numbers)?).join(" ");
        let (list, bad_words) = NumberList::parse(&text);
        for word in bad_words {
            self.warn(
                key,
                format!("in {key}, {word} is ignored: it is no number up to {MAX_SEATS} and no range like 2..4"),
            );
        }
        Some(list)
    }

    /// All keys and values of the current section.
    pub fn pairs(&mut self) -> BTreeMap<String, String> {
        self.known.push(KnownKey { section: self.current, key: ANY_KEY, kind: Kind::Text });
        self.entries().map(|entry| (entry.key.clone(), entry.value.clone())).collect()
    }

    /// The line of `key`, or else of its section, or else the first.
    pub fn line(&self, key: &str) -> usize {
        self.entry(key).map(|entry| entry.line).or(self.current_section().map(|section| section.line)).unwrap_or(1)
    }

    pub fn warn(&mut self, key: &str, message: String) {
        self.diagnostics.add(Severity::Warning, self.path, Some(self.line(key)), message);
    }

    /// Reports an error for which the file cannot be used.
    pub fn reject(&mut self, key: &str, message: String) {
        self.rejected.push(key.to_owned());
        self.diagnostics.add(Severity::Error, self.path, Some(self.line(key)), message);
    }

    /// Reports every key that was not asked for, and gives `value` unless the file was rejected.
    pub fn finish<T>(mut self, value: T) -> Option<T> {
        self.report_unread();
        self.rejected.is_empty().then_some(value)
    }

    pub fn report_unread(&mut self) {
        let mut unread = self.document.strays.clone();
        for section in &self.document.sections {
            for (line, message) in unknown_in(section, &self.known) {
                self.diagnostics.add(Severity::Warning, self.path, Some(line), message);
            }
            let unknown = section.entries.iter().filter(|entry| !is_known(&self.known, section, entry));
            unread.extend(unknown.map(|entry| (entry.line, entry.key.clone())));
        }
        for (line, text) in unread {
            if let Some(guard) = guards::meant_by(&text, self.guards.iter().map(|(_, key)| *key)) {
                self.rejected.push(guard.to_owned());
                let message = format!("this seems to be meant as {guard}, which is not safe to go on without");
                self.diagnostics.add(Severity::Error, self.path, Some(line), message);
            }
        }
    }

    /// Notes a key as known, and gives its text unless that is empty or only a comment.
    fn take(&mut self, key: &'static str, kind: Kind) -> Option<String> {
        self.known.push(KnownKey { section: self.current, key, kind });
        let text = self.entry(key)?.value.clone();
        let differs = |entry: &&Entry| entry.key.eq_ignore_ascii_case(key) && entry.value != text;
        let overruled = self.entries().find(differs).map(|entry| entry.line);
        match overruled {
            Some(line) if self.is_guard(key) => self.reject(key, format!("{key} has another value on line {line}")),
            Some(line) => self.warn(key, format!("{key} has another value on line {line}, which is ignored")),
            None => {}
        }
        let is_empty = if kind == Kind::Text { text.is_empty() } else { values::without_comment(&text).is_empty() };
        if is_empty && self.is_guard(key) {
            self.warn(key, format!("{key} has no value, so its default is used"));
        }
        (!is_empty).then_some(text)
    }

    fn read<T>(&mut self, key: &'static str, kind: Kind, reader: impl Fn(&str) -> Result<T, String>) -> Option<T> {
        let text = self.take(key, kind)?;
        reader(&text).map_err(|cause| self.complain(key, format!("{key} = {text} {cause}"))).ok()
    }

    fn complain(&mut self, key: &str, message: String) {
        if self.bad_value == Severity::Error || self.is_guard(key) {
            self.reject(key, message);
        } else {
            self.warn(key, message + "; the default is used");
        }
    }

    fn is_guard(&self, key: &str) -> bool {
        self.guards.contains(&(self.current, key))
    }

    fn current_section(&self) -> Option<&Section> {
        self.document.sections.iter().find(|section| section.name.eq_ignore_ascii_case(self.current))
    }

    fn entries(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.current_section().into_iter().flat_map(|section| &section.entries)
    }

    fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().rfind(|entry| entry.key.eq_ignore_ascii_case(key))
    }
}

/// Where a path leads.
pub(crate) struct Located {
    pub path: PathBuf,
    /// Whether a program that reads the file from another folder would come to the same place, or to none.
    pub is_certain: bool,
}

fn is_known(known: &[KnownKey], section: &Section, entry: &Entry) -> bool {
    let key = split_locale(&entry.key).0;
    let mut here = known.iter().filter(|each| each.section.eq_ignore_ascii_case(&section.name));
    here.any(|each| each.key == ANY_KEY || each.key.eq_ignore_ascii_case(key))
}

fn unknown_in(section: &Section, known: &[KnownKey]) -> Vec<(usize, String)> {
    let name = &section.name;
    let here = known.iter().filter(|each| each.section.eq_ignore_ascii_case(name));
    let keys: Vec<&str> = here.map(|each| each.key).collect();
    if keys.is_empty() {
        let hint = suggestion(name, known.iter().map(|each| each.section));
        return vec![(section.line, format!("unknown section [{name}]{hint}"))];
    }
    let mut unknown = Vec::new();
    for entry in section.entries.iter().filter(|entry| !is_known(known, section, entry)) {
        let key = split_locale(&entry.key).0;
        let hint = match known.iter().find(|each| each.key.eq_ignore_ascii_case(key)) {
            Some(home) => format!("; it belongs in [{}]", home.section),
            None => suggestion(key, keys.iter().copied()),
        };
        unknown.push((entry.line, format!("unknown key {key} in [{name}]{hint}")));
    }
    unknown
}

/// Splits `Name[de]` into `Name` and `de`.
fn split_locale(key: &str) -> (&str, Option<&str>) {
    match key.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
        Some((base, locale)) => (base.trim_end(), Some(locale)),
        None => (key, None),
    }
}
