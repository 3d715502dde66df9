//! The choices that a table's host makes before the first game.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// One choice. With a single label it is a switch, whose values are 0 and 1.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    /// Its name in `--option=key:value`.
    pub key: &'static str,
    /// The heading that clients show it under.
    pub group: &'static str,
    /// The value unless another is chosen.
    pub default: usize,
    /// What each value means.
    pub labels: &'static [&'static str],
    /// Whether the original's game has it. If not, a table that an original client launches has it off, unasked.
    pub is_known_to_originals: bool,
}

/// The choices that every game begins with.
pub const COMMON: [Question; 3] = [
    Question::new("rated_game", "General Options", 1, &["The result counts"]),
    Question::new("blind_spectators", "General Options", 1, &["Spectators see no hands"]),
    Question::new("open_hands", "General Options", 0, &["Everyone sees all hands"]),
];

impl Question {
    /// A choice with these fields.
    pub const fn new(key: &'static str, group: &'static str, default: usize, labels: &'static [&'static str]) -> Self {
        Self { key, group, default, labels, is_known_to_originals: true }
    }

    /// The same for a switch that the original's game lacks.
    pub const fn unknown_to_originals(self) -> Self {
        Self { is_known_to_originals: false, ..self }
    }

    /// Whether this value makes a game that nobody can win.
    pub fn is_endless(&self, value: usize) -> bool {
        self.key == "target_score" && value + 1 == self.labels.len()
    }

    /// Whether `value` is an answer to it.
    pub fn allows(&self, value: usize) -> bool {
        value < self.labels.len().max(2)
    }

    /// An answer in words, unless it is a switch that is off.
    pub fn describe(&self, value: usize) -> Option<&'static str> {
        if self.labels.len() == 1 { (value == 1).then_some(self.labels[0]) } else { self.labels.get(value).copied() }
    }
}

/// The answers, by key.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Options(pub BTreeMap<String, usize>);

impl Options {
    /// The defaults of `questions`.
    pub fn defaults(questions: &[Question]) -> Self {
        Self(questions.iter().map(|question| (question.key.to_owned(), question.default)).collect())
    }

    /// The answer to a question.
    pub fn get(&self, key: &str) -> usize {
        self.0.get(key).copied().unwrap_or(0)
    }

    /// Whether a switch is on.
    pub fn is_on(&self, key: &str) -> bool {
        self.get(key) != 0
    }

    /// The one of `values` that the answer numbers, or none if it is beyond them.
    pub fn pick<T: Copy>(&self, key: &str, values: &[T]) -> Option<T> {
        values.get(self.get(key)).copied()
    }
}
