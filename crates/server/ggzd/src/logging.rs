//! What is logged, and how a line looks.

use std::io::Write;
use std::sync::{OnceLock, PoisonError, RwLock};
use std::{env, process, thread};

use anyhow::Result;
use env_logger::{Builder, Logger, Target};
use ggz_conf::{LogConfig, LogDestination};
use ggz_proto::text::printable;
use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::{log_sink, service_manager};

static LOGGER: OnceLock<Reopenable> = OnceLock::new();

/// A process can set its logger only once, and a rotated file needs a new one.
struct Reopenable {
    current: RwLock<Logger>,
    is_detached: bool,
}

impl Log for Reopenable {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        self.current.read().unwrap_or_else(PoisonError::into_inner).enabled(metadata)
    }

    fn log(&self, record: &Record<'_>) {
        self.current.read().unwrap_or_else(PoisonError::into_inner).log(record);
    }

    fn flush(&self) {}
}

/// Logs warnings, errors and the configured types, or else what `RUST_LOG` asks for.
pub fn start(config: &LogConfig, is_detached: bool) -> Result<()> {
    let logger = build(config, is_detached)?;
    log::set_max_level(logger.filter());
    // It fails only if the log has been started before.
    let _ = log::set_logger(LOGGER.get_or_init(|| Reopenable { current: logger.into(), is_detached }));
    Ok(())
}

/// Opens the log anew. If that fails, it goes on as it was.
pub fn reopen(config: &LogConfig) -> Result<()> {
    let Some(installed) = LOGGER.get() else { return Ok(()) };
    let logger = build(config, installed.is_detached)?;
    log::set_max_level(logger.filter());
    *installed.current.write().unwrap_or_else(PoisonError::into_inner) = logger;
    Ok(())
}

fn build(config: &LogConfig, is_detached: bool) -> Result<Logger> {
    let destination = match &config.destination {
        // A detached server has no console to write to.
        None | Some(LogDestination::Stderr | LogDestination::Stdout) if is_detached => LogDestination::Syslog,
        chosen => chosen.clone().unwrap_or(LogDestination::Stderr),
    };
    let is_journal = destination == LogDestination::Stderr && service_manager::stderr_is_journal();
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
    // It would tell each statement's values, with hashes of passwords among them.
    builder.filter_module("tokio_postgres", LevelFilter::Warn);
    builder.target(Target::Pipe(log_sink::open(&destination)?));

    let LogConfig { facility, time, thread, .. } = *config;
    let pid = if config.pid { format!("[{}]", process::id()) } else { String::new() };
    builder.format(move |line, record| {
        if destination == LogDestination::Syslog {
            write!(line, "<{}>", facility * 8 + syslog_severity(record.level()))?;
        } else if is_journal {
            write!(line, "<{}>", syslog_severity(record.level()))?;
        } else if time {
            write!(line, "{} ", jiff::ZonedDateTime::now().strftime("%Y-%m-%d %H:%M:%S"))?;
        }
        write!(line, "ggzd{pid}: ")?;
        if thread {
            write!(line, "({}) ", thread::current().name().unwrap_or_default())?;
        }
        let kind = match record.level() {
            // Programs look for these lines, whatever their level.
            _ if record.target() == "security" => "security",
            Level::Error => "error",
            Level::Warn => "warning",
            _ => record.target(),
        };
        // Here, once, so that no player's or game's text can forge a line or steer a terminal.
        writeln!(line, "{kind}: {}", printable(&record.args().to_string()))
    });
    Ok(builder.build())
}

fn syslog_severity(level: Level) -> u8 {
    match level {
        Level::Error => 3,
        Level::Warn => 4,
        Level::Info => 6,
        Level::Debug | Level::Trace => 7,
    }
}
