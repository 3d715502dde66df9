//! A line of text that is being typed.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use unicode_width::UnicodeWidthStr;

/// The server's advice for chat, and more than any name or password needs.
const MAX_BYTES: usize = 512;

/// A line that is being typed.
#[derive(Clone, Debug, Default)]
pub struct Field(String);

impl Field {
    /// A field that starts with `text`.
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// What has been typed.
    pub fn text(&self) -> &str {
        &self.0
    }

    /// Gives what has been typed, and starts afresh.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.0)
    }

    /// Acts on a key that types or deletes, and ignores any other.
    pub fn press(&mut self, key: KeyEvent) {
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => {
                self.0.pop();
            }
            (KeyCode::Char('u'), true) => self.0.clear(),
            (KeyCode::Char('w'), true) => self.0.truncate(self.0.trim_end().rfind(' ').map_or(0, |space| space + 1)),
            (KeyCode::Char(c), false) if !c.is_control() && self.0.len() + c.len_utf8() <= MAX_BYTES => self.0.push(c),
            _ => {}
        }
    }

    /// As much of the text's end as fits in `columns`.
    pub fn tail(&self, columns: usize) -> &str {
        let mut tails = self.0.char_indices().map(|(start, _)| &self.0[start..]);
        tails.find(|tail| tail.width() <= columns).unwrap_or_default()
    }
}
