//! Typed values from a file's sections. The keys that a reader asks for are the known ones, so no
//! second list of them exists to fall behind.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use ggz_proto::{MAX_SEATS, NumberList};

use crate::diagnostics::suggestion;
use crate::document::{self, Entry, Section};
use crate::list::is_blank;
use crate::{Diagnostics, Localized, Severity, Source, split_list};

/// Stands for every key of a section whose keys are the user's own.
const ANY_KEY: &str = "*";

pub(crate) struct Fields<'a> {
    path: &'a Path,
    sections: Vec<Section>,
    diagnostics: &'a mut Diagnostics,
    /// The section that reads go to.
    current: &'static str,
    known: Vec<(&'static str, &'static str)>,
    /// How a value that cannot be understood is reported.
    bad_value: Severity,
    usable: bool,
}

impl<'a> Fields<'a> {
    pub fn new(source: &'a Source, bad_value: Severity, diagnostics: &'a mut Diagnostics) -> Option<Self> {
        let sections = document::parse(source, diagnostics)?;
        Some(Self {
            path: source.path(),
            sections,
            diagnostics,
            current: "",
            known: Vec::new(),
            bad_value,
            usable: true,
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

    /// The value as it stands. An empty one counts as absent.
    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.known.push((self.current, key));
        self.entry(key).map(|entry| entry.value.clone()).filter(|value| !value.is_empty())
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

    pub fn localized(&mut self, key: &'static str, default: &str) -> Localized {
        let plain = self.text(key).unwrap_or_else(|| default.to_owned());
        self.localize(key, plain)
    }

    pub fn list(&mut self, key: &'static str) -> Vec<String> {
        split_list(&self.text(key).unwrap_or_default())
    }

    /// The value's leading sign and digits, as the original reads it.
    pub fn signed(&mut self, key: &'static str) -> Option<i64> {
        let text = self.text(key)?;
        let (number, rest) = leading_number(&text);
        if number.is_none() {
            self.complain(key, format!("{key} = {text} is not a number"));
        } else if !rest.is_empty() {
            self.warn(key, format!("in {key} = {text}, all after the number is ignored"));
        }
        number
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

    pub fn seconds(&mut self, key: &'static str, default: u32) -> Duration {
        Duration::from_secs(self.number(key, default).into())
    }

    /// Made absolute, because games start in folders of their own.
    pub fn path(&mut self, key: &'static str) -> Option<PathBuf> {
        self.text(key).map(|text| path::absolute(&text).unwrap_or_else(|_| text.into()))
    }

    pub fn flag(&mut self, key: &'static str, default: bool) -> bool {
        let Some(text) = self.text(key) else { return default };
        let word = text.split([' ', '\t', '#', ';']).next().unwrap_or_default().to_ascii_lowercase();
        match (word.as_str(), leading_number(&word).0) {
            ("yes" | "true" | "on", _) => true,
            ("no" | "false" | "off", _) => false,
            (_, Some(number)) => number != 0,
            _ => {
                self.complain(key, format!("{key} = {text} is neither yes (1, true, on) nor no (0, false, off)"));
                default
            }
        }
    }

    pub fn keyword<T: Copy>(&mut self, key: &'static str, choices: &[(&str, T)]) -> Option<T> {
        let text = self.text(key)?;
        let choice = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&text));
        if choice.is_none() {
            let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
            self.complain(key, format!("{key} = {text} is not one of {}", words.join(", ")));
        }
        choice.map(|(_, value)| *value)
    }

    pub fn numbers(&mut self, key: &'static str) -> Option<NumberList> {
        let text = self.text(key)?;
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
        self.known.push((self.current, ANY_KEY));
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
        self.usable = false;
        self.diagnostics.add(Severity::Error, self.path, Some(self.line(key)), message);
    }

    /// Warns of every key that was not asked for, and gives `value` unless the file was rejected.
    pub fn finish<T>(self, value: T) -> Option<T> {
        for section in &self.sections {
            for (line, message) in unknown_in(section, &self.known) {
                self.diagnostics.add(Severity::Warning, self.path, Some(line), message);
            }
        }
        self.usable.then_some(value)
    }

    fn complain(&mut self, key: &str, message: String) {
        match self.bad_value {
            Severity::Warning => self.warn(key, message + "; the default is used"),
            Severity::Error => self.reject(key, message),
        }
    }

    fn current_section(&self) -> Option<&Section> {
        self.sections.iter().find(|section| section.name.eq_ignore_ascii_case(self.current))
    }

    fn entries(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.current_section().into_iter().flat_map(|section| &section.entries)
    }

    fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().rfind(|entry| entry.key.eq_ignore_ascii_case(key))
    }
}

fn unknown_in(section: &Section, known: &[(&'static str, &'static str)]) -> Vec<(usize, String)> {
    let name = &section.name;
    let here = known.iter().filter(|(each, _)| each.eq_ignore_ascii_case(name));
    let keys: Vec<&str> = here.map(|(_, key)| *key).collect();
    if keys.is_empty() {
        let hint = suggestion(name, known.iter().map(|(each, _)| *each));
        return vec![(section.line, format!("unknown section [{name}]{hint}"))];
    }
    let mut unknown = Vec::new();
    for entry in &section.entries {
        let key = split_locale(&entry.key).0;
        if keys.iter().any(|each| *each == ANY_KEY || each.eq_ignore_ascii_case(key)) {
            continue;
        }
        let hint = match known.iter().find(|(_, each)| each.eq_ignore_ascii_case(key)) {
            Some((home, _)) => format!("; it belongs in [{home}]"),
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

fn leading_number(text: &str) -> (Option<i64>, &str) {
    let rest = text.strip_prefix(['+', '-']).unwrap_or(text).trim_start_matches(|c: char| c.is_ascii_digit());
    (text[..text.len() - rest.len()].parse().ok(), rest)
}
