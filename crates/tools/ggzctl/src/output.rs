//! A command's result, for people and for scripts.

use std::io::{self, Write};
use std::process::ExitCode;

use ggz_terminal::{reason, safe};
use serde::Serialize;
use serde_json::{Value, json};
use tabwriter::TabWriter;

pub struct Output {
    json: Value,
    /// Lines, each as its columns.
    rows: Vec<Vec<String>>,
    /// The exit code and the cause, if the command failed.
    failure: Option<(u8, String)>,
    /// Whether standard output has other data.
    goes_to_stderr: bool,
}

impl Output {
    pub fn new(json: impl Serialize, rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self { json: json!(json), rows: rows.into_iter().collect(), failure: None, goes_to_stderr: false }
    }

    pub fn line(json: impl Serialize, words: impl Into<String>) -> Self {
        Self::new(json, [vec![words.into()]])
    }

    pub fn done(words: impl Into<String>) -> Self {
        Self::line(json!({ "ok": true }), words)
    }

    pub fn table<T: Serialize>(items: &[T], header: &[&str], row: impl Fn(&T) -> Vec<String>) -> Self {
        let header = header.iter().map(|&heading| heading.to_owned()).collect();
        Self::new(items, [header].into_iter().chain(items.iter().map(row)))
    }

    pub fn failure(code: u8, error: &anyhow::Error) -> Self {
        let cause = reason(error);
        Self { failure: Some((code, cause.clone())), ..Self::new(json!({ "error": cause }), []) }
    }

    pub fn failed_if(self, has_failed: bool, cause: &str) -> Self {
        Self { failure: has_failed.then(|| (1, cause.to_owned())), ..self }
    }

    pub fn on_stderr(self) -> Self {
        Self { goes_to_stderr: true, ..self }
    }

    pub fn print(self, as_json: bool) -> ExitCode {
        // A reader such as `head` that has seen enough is no failure.
        let unwritten = self.write(as_json).err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
        let Some((code, cause)) = self.failure.or(unwritten.map(|error| (1, reason(&error)))) else {
            return ExitCode::SUCCESS;
        };
        eprintln!("ggzctl: {cause}");
        code.into()
    }

    fn write(&self, as_json: bool) -> io::Result<()> {
        let out: Box<dyn Write> = if self.goes_to_stderr { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
        let mut out = TabWriter::new(out);
        if as_json {
            writeln!(out, "{}", self.json)?;
        } else {
            for row in &self.rows {
                let cells: Vec<_> = row.iter().map(|cell| safe(&cell.replace('\t', " "))).collect();
                writeln!(out, "{}", cells.join("\t").trim_end())?;
            }
        }
        out.flush()
    }
}

pub fn age(seconds: u64) -> String {
    match seconds {
        ..60 => format!("{seconds}s"),
        60..3600 => format!("{}m{:02}s", seconds / 60, seconds % 60),
        3600..86_400 => format!("{}h{:02}m", seconds / 3600, seconds / 60 % 60),
        _ => format!("{}d{:02}h", seconds / 86_400, seconds / 3600 % 24),
    }
}

/// A time in Unix seconds, as the local clock shows it.
pub fn date(seconds: Option<i64>) -> String {
    let time = seconds.and_then(|seconds| jiff::Timestamp::from_second(seconds).ok());
    or_dash(
        time.map(|time| time.to_zoned_datetime(jiff::tz::TimeZone::system()).strftime("%Y-%m-%d %H:%M").to_string()),
    )
}

pub fn warn(words: &str) {
    eprintln!("ggzctl: warning: {}", safe(words));
}

pub fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or_else(|| "-".into(), |value| value.to_string())
}

pub fn counted(count: impl Into<u64>, one: &str, many: &str) -> String {
    let count = count.into();
    format!("{count} {}", if count == 1 { one } else { many })
}
