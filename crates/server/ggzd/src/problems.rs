//! What a start, a check or a reload has to tell the operator.

use ggz_conf::{Diagnostics, Severity};
use ggz_proto::text::printable;
use log::{Level, log};

#[derive(Default)]
pub struct Problems(Vec<(Severity, String)>);

impl From<&Diagnostics> for Problems {
    fn from(diagnostics: &Diagnostics) -> Self {
        Self(diagnostics.iter().map(|each| (each.severity, each.to_string())).collect())
    }
}

impl Problems {
    pub fn warn(&mut self, words: String) {
        self.0.push((Severity::Warning, words));
    }

    pub fn warn_of_each(&mut self, warnings: Vec<String>) {
        self.0.extend(warnings.into_iter().map(|words| (Severity::Warning, words)));
    }

    pub fn error(&mut self, words: String) {
        self.0.push((Severity::Error, words));
    }

    pub fn append(&mut self, mut later: Self) {
        self.0.append(&mut later.0);
    }

    pub fn of(&self, wanted: Severity) -> Vec<String> {
        self.0.iter().filter(|(severity, _)| *severity == wanted).map(|(_, words)| words.clone()).collect()
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(severity, words)| {
            format!("{}: {}", if *severity == Severity::Error { "error" } else { "warning" }, printable(words))
        })
    }

    pub fn log(&self) {
        for (severity, words) in &self.0 {
            log!(if *severity == Severity::Error { Level::Error } else { Level::Warn }, "{words}");
        }
    }
}
