//! The `[Logs]` section of `ggzd.conf`.

use std::path::PathBuf;
use std::time::Duration;

use crate::diagnostics::suggestion;
use crate::fields::Fields;

/// The kinds of event that can be logged, besides warnings and errors.
const LOG_TYPES: [&str; 6] = ["notices", "connections", "security", "update", "tables", "admin"];

/// With their numbers from RFC 5424.
const FACILITIES: [(&str, u8); 10] = [
    ("user", 1),
    ("daemon", 3),
    ("local0", 16),
    ("local1", 17),
    ("local2", 18),
    ("local3", 19),
    ("local4", 20),
    ("local5", 21),
    ("local6", 22),
    ("local7", 23),
];

/// The `[Logs]` section of `ggzd.conf`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LogConfig {
    /// Where lines go, if the file says.
    pub destination: Option<LogDestination>,
    /// The syslog facility's number.
    pub facility: u8,
    /// Which types are logged, each by its word in `LogTypes`.
    pub types: Vec<&'static str>,
    /// Whether lines show the server's process id.
    pub pid: bool,
    /// Whether lines show the time.
    pub time: bool,
    /// Whether a table's lines show its game.
    pub game_type: bool,
    /// Whether lines show the thread.
    pub thread: bool,
    /// How often the `update` line is logged. Zero is never.
    pub update_interval: Duration,
    /// Where the lobby's traffic is recorded.
    pub dump: Option<LogDestination>,
}

/// Where lines go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LogDestination {
    /// The system's log.
    Syslog,
    /// Standard error.
    Stderr,
    /// Standard output.
    Stdout,
    /// The end of a file.
    File(PathBuf),
}

impl LogConfig {
    /// Logs the types that `word` names too, or says why it names none.
    pub fn enable(&mut self, word: &str) -> Result<(), String> {
        let named = |each: &&str| word.eq_ignore_ascii_case("all") || word.eq_ignore_ascii_case(each);
        if !LOG_TYPES.iter().any(named) {
            return Err(format!("unknown log type {word}{}", suggestion(word, LOG_TYPES)));
        }
        self.types.extend(LOG_TYPES.into_iter().filter(named));
        Ok(())
    }

    pub(crate) fn read(fields: &mut Fields<'_>) -> Self {
        let destination = read_destination(fields, "LogFile");
        let mut config = Self {
            facility: fields.keyword("Facility", &FACILITIES).unwrap_or(16),
            types: Vec::new(),
            pid: fields.flag("PIDInLogs", true),
            // Syslog and the journal add the time themselves, and nothing does that for a file.
            time: fields.flag("TimeInLogs", matches!(destination, Some(LogDestination::File(_)))),
            game_type: fields.flag("GameTypeInLogs", true),
            thread: fields.flag("ThreadLogs", false),
            update_interval: fields.seconds("UpdateInterval", 600),
            dump: read_destination(fields, "DumpFile"),
            destination,
        };
        for word in fields.names("LogTypes") {
            if let Err(message) = config.enable(&word) {
                fields.warn("LogTypes", message);
            }
        }
        if let Some(LogDestination::File(_)) = config.destination {
            fields.warn_of_idle(&["Facility"], "when LogFile is a file");
        }
        config
    }
}

fn read_destination(fields: &mut Fields<'_>, key: &'static str) -> Option<LogDestination> {
    let written = fields.written_path(key)?;
    Some(match written.to_string_lossy().to_ascii_lowercase().as_str() {
        "syslogd" | "syslog" => LogDestination::Syslog,
        "stderr" => LogDestination::Stderr,
        "stdout" => LogDestination::Stdout,
        _ => LogDestination::File(fields.locate(key, &written).path),
    })
}
