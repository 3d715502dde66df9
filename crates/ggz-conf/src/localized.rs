//! Values with translations, such as `Name[de]`.

use std::collections::BTreeMap;

/// A value with its translations.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Localized {
    plain: String,
    by_locale: BTreeMap<String, String>,
}

impl Localized {
    pub(crate) fn new<'a>(plain: String, translations: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let by_locale = translations.into_iter().map(|(locale, text)| (normalize(locale), text.to_owned()));
        Self { plain, by_locale: by_locale.collect() }
    }

    pub(crate) fn map_translations(mut self, change: impl Fn(&str) -> String) -> Self {
        for text in self.by_locale.values_mut() {
            *text = change(text);
        }
        self
    }

    /// The plain value, and then each translation.
    pub(crate) fn all(&self) -> impl Iterator<Item = &str> {
        [&self.plain].into_iter().chain(self.by_locale.values()).map(String::as_str)
    }

    /// The untranslated value.
    pub fn plain(&self) -> &str {
        &self.plain
    }

    /// The value for a locale: for `de_AT.UTF-8` that of `de_AT`, or of `de`, or the plain one.
    pub fn get(&self, locale: &str) -> &str {
        if self.by_locale.is_empty() {
            return &self.plain;
        }
        let locale = normalize(locale);
        let up_to = |ends: &[char]| self.by_locale.get(locale.split(ends).next()?);
        up_to(&['.']).or_else(|| up_to(&['.', '@'])).or_else(|| up_to(&['.', '@', '_'])).unwrap_or(&self.plain)
    }
}

fn normalize(locale: &str) -> String {
    locale.trim().to_ascii_lowercase().replace('-', "_")
}
