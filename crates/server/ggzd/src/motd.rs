//! The message of the day, which is read anew for each reader.

use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use ggz_conf::{Localized, ServerConfig, Source};
use ggz_proto::text::truncated;
use jiff::ZonedDateTime;
use log::warn;
use nix::sys::utsname::{UtsName, uname};

/// The original text client overruns a buffer of 1024.
const MAX_LINE_BYTES: usize = 512;

pub struct Motd {
    folder: PathBuf,
    file: Localized,
    admin_name: String,
    admin_email: String,
    port: u16,
    started_at: Instant,
}

pub struct Counts {
    pub connections: usize,
    pub tables: usize,
    pub waiting_tables: usize,
}

impl Motd {
    pub fn new(config: &ServerConfig) -> Self {
        let ServerConfig { conf_dir, motd, admin_name, admin_email, port, .. } = config.clone();
        Self { folder: conf_dir, file: motd, admin_name, admin_email, port, started_at: Instant::now() }
    }

    pub fn with(&self, config: &ServerConfig) -> Self {
        Self { started_at: self.started_at, ..Self::new(config) }
    }

    pub fn render(&self, language: &str, counts: &Counts) -> Option<String> {
        let path = self.folder.join(self.file.get(language));
        let complain = |error: &io::Error| {
            if error.kind() != io::ErrorKind::NotFound {
                warn!("cannot read the message of the day from {}: {error}", path.display());
            }
        };
        let text = Source::open(&path).inspect_err(complain).ok()?.lines().join("\n");
        Some(break_long_lines(&expand(&text, |code| self.value(code, counts))))
    }

    fn value(&self, code: char, counts: &Counts) -> Option<String> {
        let system =
            |field: fn(&UtsName) -> &std::ffi::OsStr| Some(field(&uname().ok()?).to_string_lossy().into_owned());
        Some(match code {
            'a' => self.admin_name.clone(),
            'e' => self.admin_email.clone(),
            'h' => system(UtsName::nodename)?,
            'p' => self.port.to_string(),
            'o' => system(UtsName::sysname)?,
            'C' => system(UtsName::machine)?,
            'v' => env!("CARGO_PKG_VERSION").to_owned(),
            'd' => ZonedDateTime::now().strftime("%B %d, %Y").to_string(),
            't' => ZonedDateTime::now().strftime("%H:%M %Z").to_string(),
            'u' => uptime(self.started_at.elapsed()),
            'U' => counts.connections.to_string(),
            'g' => counts.tables.to_string(),
            'G' => counts.waiting_tables.to_string(),
            _ => return None,
        })
    }
}

/// Replaces each `%x` that has a value. The others, such as `%c1` and `%%`, are the client's.
fn expand(text: &str, value: impl Fn(char) -> Option<String>) -> String {
    let mut expanded = String::with_capacity(text.len());
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        if c == '%'
            && let Some(code) = chars.next()
        {
            expanded += &value(code).unwrap_or_else(|| format!("%{code}"));
        } else {
            expanded.push(c);
        }
    }
    expanded
}

fn break_long_lines(text: &str) -> String {
    let mut broken = String::with_capacity(text.len());
    for mut line in text.lines() {
        loop {
            let piece = truncated(line, MAX_LINE_BYTES);
            broken.extend([piece, "\n"]);
            line = &line[piece.len()..];
            if line.is_empty() {
                break;
            }
        }
    }
    broken
}

fn uptime(elapsed: Duration) -> String {
    let hours = elapsed.as_secs() / 3600;
    let counted = |count: u64, unit: &str| format!("{count} {unit}{}", if count == 1 { "" } else { "s" });
    match (hours / 24, hours % 24) {
        (0, 0) => "less than 1 hour".into(),
        (0, hours) => counted(hours, "hour"),
        (days, 0) => counted(days, "day"),
        (days, hours) => format!("{} and {}", counted(days, "day"), counted(hours, "hour")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_codes_are_replaced() {
        let value = |code| (code == 'a').then(|| "%a".to_owned());
        assert_eq!(expand("%a %%a %c1 100%", value), "%a %%a %c1 100%");
        assert_eq!(expand("by %a.", |_| Some("Ann".into())), "by Ann.");
    }

    #[test]
    fn uptime_is_in_days_and_hours() {
        let words = [0, 5, 24, 49].map(|hours| uptime(Duration::from_secs(hours * 3600 + 59)));
        assert_eq!(words, ["less than 1 hour", "5 hours", "1 day", "2 days and 1 hour"]);
    }

    #[test]
    fn a_long_line_is_broken_between_characters() {
        let lengths: Vec<_> = break_long_lines(&format!("{}\n\nx", "棋".repeat(200))).lines().map(str::len).collect();
        assert_eq!(lengths, [510, 90, 0, 1]);
    }
}
