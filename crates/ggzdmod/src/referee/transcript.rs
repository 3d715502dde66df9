//! A match as a file for other programs, such as PGN or SGF.

use serde::{Deserialize, Serialize};

use crate::Outcome;

/// A match in its game's own notation. In the text, `@0` stands for the name of seat 0, so that a stored
/// match holds no names.
///
/// ```
/// use ggzdmod::referee::Transcript;
///
/// let sgf = Transcript::new("sgf", "(;PB[@1])").escaping("]\\");
/// assert_eq!(sgf.with_names(&["ann", "[bob]"]), "(;PB[[bob\\]])");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Transcript {
    /// What its file's name ends in, without the dot.
    pub extension: String,
    /// The file.
    pub text: String,
    /// The characters of a name that get a backslash before them.
    pub escaped: String,
    /// In a replay: how many characters of the step before come ahead of `text`.
    #[serde(skip_serializing_if = "is_zero")]
    kept: usize,
}

/// How a match has ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ending {
    /// For each seat.
    pub outcomes: Vec<Outcome>,
    /// What has ended it.
    pub cause: EndCause,
}

/// What has ended a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EndCause {
    /// The game's own rules.
    Rules,
    /// A draw was agreed.
    Agreement,
    /// Someone resigned.
    Resignation,
    /// Someone's time ran out.
    Time,
}

impl Ending {
    /// With these fields.
    pub fn new(outcomes: Vec<Outcome>, cause: EndCause) -> Self {
        Self { outcomes, cause }
    }

    /// The first seat that has won, if any has.
    pub fn winner(&self) -> Option<usize> {
        self.outcomes.iter().position(|&outcome| outcome == Outcome::Win)
    }
}

impl Transcript {
    /// A file with this extension and text.
    pub fn new(extension: &str, text: impl Into<String>) -> Self {
        Self { extension: extension.to_owned(), text: text.into(), ..Self::default() }
    }

    /// The same for a format in which these characters need a backslash.
    pub fn escaping(self, characters: &str) -> Self {
        Self { escaped: characters.to_owned(), ..self }
    }

    /// The file, with each seat's name in its place.
    pub fn with_names(&self, names: &[impl AsRef<str>]) -> String {
        let mut parts = self.text.split('@');
        let mut file = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
            let Some(name) = part[..part.len() - rest.len()].parse().ok().and_then(|seat: usize| names.get(seat))
            else {
                file.extend(["@", part]);
                continue;
            };
            for letter in name.as_ref().chars() {
                if self.escaped.contains(letter) {
                    file.push('\\');
                }
                file.push(letter);
            }
            file.push_str(rest);
        }
        file
    }

    /// The whole transcript after the step of a replay that has `next`.
    pub fn followed_by(&self, next: &Self) -> Self {
        Self { text: self.text.chars().take(next.kept).chain(next.text.chars()).collect(), kept: 0, ..next.clone() }
    }

    /// What a replay needs of this after `before`. Every step has one, since a match can end at any.
    pub(super) fn since(&self, before: &Self) -> Self {
        let kept = self.text.chars().zip(before.text.chars()).take_while(|(now, then)| now == then).count();
        Self { text: self.text.chars().skip(kept).collect(), kept, ..self.clone() }
    }
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}
