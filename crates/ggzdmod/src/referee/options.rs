//! What a table's launcher chooses.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// Something that a launcher may choose. The first choice is the default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TableOption {
    /// Its name.
    pub key: String,
    /// What it can be.
    pub choices: Vec<Value>,
    #[serde(skip)]
    pub(super) against_bots: Option<Value>,
}

/// What has been chosen, by key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Options(Map<String, Value>);

impl TableOption {
    /// An option with these choices.
    pub fn new(key: &str, choices: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self { key: key.to_owned(), choices: choices.into_iter().map(Into::into).collect(), against_bots: None }
    }

    /// The same with this choice as the default at a table with a bot.
    pub fn against_bots(self, choice: impl Into<Value>) -> Self {
        Self { against_bots: Some(choice.into()), ..self }
    }

    /// The choice that a person would write as `text`.
    pub fn choice_called(&self, text: &str) -> Option<&Value> {
        self.choices.iter().find(|choice| plain(choice) == text)
    }
}

impl Options {
    /// The first choice of each.
    pub fn defaults(declared: &[TableOption]) -> Self {
        Self(declared.iter().filter_map(|option| Some((option.key.clone(), option.choices.first()?.clone()))).collect())
    }

    /// The same with one more choice made.
    pub fn with(mut self, key: &str, choice: impl Into<Value>) -> Self {
        self.0.insert(key.to_owned(), choice.into());
        self
    }

    /// The choice for `key`.
    ///
    /// # Panics
    ///
    /// If the rules have declared no such option, or its choices are no `T`.
    #[track_caller]
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> T {
        let Some(choice) = self.0.get(key) else { panic!("there is no option {key}") };
        match T::deserialize(choice) {
            Ok(choice) => choice,
            Err(error) => panic!("the option {key} is {choice}: {error}"),
        }
    }

    /// Each key with its choice.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(key, choice)| (key.as_str(), choice))
    }

    /// The choice for `key`, if there is such an option.
    pub fn find(&self, key: &str) -> Option<&Value> {
        self.0.get(key)
    }

    pub(super) fn extend(&mut self, other: &Self) {
        self.0.extend(other.0.clone());
    }
}

/// Without quotes, if it is text.
pub(super) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
