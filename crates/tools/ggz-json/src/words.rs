//! Values and names as a player reads them.

use serde_json::Value;

/// What each seat's player is called.
#[derive(Clone, Debug, Default)]
pub struct Names(pub Vec<String>);

impl Names {
    /// The name of one seat.
    pub fn of(&self, seat: usize) -> &str {
        self.0.get(seat).map_or("somebody", String::as_str)
    }

    /// `text` with a name for each `@0`, `@1` and so on.
    pub fn fill(&self, text: &str) -> String {
        let mut parts = text.split('@');
        let mut filled = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
            match part[..part.len() - rest.len()].parse().ok().and_then(|seat: usize| self.0.get(seat)) {
                Some(name) => filled.extend([name, rest]),
                None => filled.extend(["@", part]),
            }
        }
        filled
    }
}

/// A value on one line, without quotes if it is text.
pub fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "·".into(),
        other => other.to_string(),
    }
}

/// A move as a player would type it.
pub fn in_words(action: &Value) -> String {
    match action {
        Value::Array(parts) if parts.iter().all(Value::is_string) => {
            parts.iter().map(plain).collect::<Vec<_>>().join(" ")
        }
        other => plain(other),
    }
}
