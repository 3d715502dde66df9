//! What is logged, and how a line looks.

use std::io::Write;
use std::{env, process, thread};

use anyhow::Result;
use env_logger::{Builder, Target};
use ggz_conf::{LogConfig, LogDestination};
use ggz_proto::text::printable;
use log::{Level, LevelFilter};

use crate::log_sink;

/// Logs warnings, errors and the configured types, or else what `RUST_LOG` asks for.
pub fn start(config: &LogConfig, detached: bool) -> Result<()> {
    let destination = match &config.destination {
        // A detached server has no console to write to.
        None | Some(LogDestination::Stderr | LogDestination::Stdout) if detached => LogDestination::Syslog,
        chosen => chosen.clone().unwrap_or(LogDestination::Stderr),
    };
    let mut builder = Builder::new();
    if let Ok(filter) = env::var("RUST_LOG")
        && !filter.is_empty()
    {
        builder.parse_filters(&filter);
    } else {
        builder.filter_level(LevelFilter::Warn);
        for kind in &config.types {
            builder.filter_module(kind, LevelFilter::Info);
        }
    }
    builder.target(Target::Pipe(log_sink::open(&destination)?));

    let LogConfig { facility, time, thread, .. } = *config;
    let pid = if config.pid { format!("[{}]", process::id()) } else { String::new() };
    builder.format(move |line, record| {
        if destination == LogDestination::Syslog {
            write!(line, "<{}>", facility * 8 + syslog_severity(record.level()))?;
        } else if time {
            write!(line, "{} ", jiff::ZonedDateTime::now().strftime("%Y-%m-%d %H:%M:%S"))?;
        }
        write!(line, "ggzd{pid}: ")?;
        if thread {
            write!(line, "({}) ", thread::current().name().unwrap_or_default())?;
        }
        let kind = match record.level() {
            Level::Error => "error",
            Level::Warn => "warning",
            _ => record.target(),
        };
        // Here, once, so that no player's or game's text can forge a line or steer a terminal.
        writeln!(line, "{kind}: {}", printable(&record.args().to_string()))
    });
    Ok(builder.try_init()?)
}

fn syslog_severity(level: Level) -> u8 {
    match level {
        Level::Error => 3,
        Level::Warn => 4,
        Level::Info => 6,
        Level::Debug | Level::Trace => 7,
    }
}
