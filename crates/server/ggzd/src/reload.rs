//! Reading the settings, the games, the rooms and the certificate again while the server runs.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use ggz_conf::{Bundle, Catalog, Diagnostics, LogDestination, ServerConfig};
use log::warn;
use mio::{Registry, Waker};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use crate::admin::Caller;
use crate::cluster::Fingerprint;
use crate::net::tls;
use crate::pool::{Mailbox, Pool};
use crate::problems::Problems;
use crate::source::Source;
use crate::{log_sink, logging};

const FOLDERS: [&str; 2] = ["games", "rooms"];

pub struct Reloader {
    reader: Pool<Files>,
    finished: Mailbox<Reloaded>,
    watch: Option<Watch>,
}

/// Why files are read again.
pub enum Cause {
    /// A game's or a room's has changed. `ggzd.conf` may be half edited, and is left alone.
    ChangedFile,
    /// The operator has asked, and may be waiting to hear of it.
    Order(Option<Caller>),
}

pub struct Reloaded {
    pub config: ServerConfig,
    pub catalog: Catalog,
    pub fingerprint: Fingerprint,
    pub tls: Option<tls::Config>,
    pub dump: Option<Box<dyn Write + Send>>,
    pub problems: Problems,
    pub cause: Cause,
}

/// What is in force, and where it came from.
pub struct Files {
    /// Of `ggzd.conf`, unless this is a try-out server.
    pub path: Option<PathBuf>,
    /// The settings as that has them.
    pub written: ServerConfig,
    pub overrides: Overrides,
    pub bundle: Bundle,
    pub catalog: Catalog,
}

/// What counts for more than `ggzd.conf`.
pub struct Overrides {
    /// From the command line, and later the one that the server has got.
    pub port: Option<u16>,
    pub interface: Option<String>,
    /// From the command line. Each is a known one.
    pub log_types: Vec<String>,
}

struct Watch {
    inotify: Inotify,
    conf_dir: PathBuf,
    /// For the sake of folders that are yet to be made. Its other files are of no interest.
    parent: WatchDescriptor,
}

impl Reloader {
    pub fn new(files: Files, registry: &Registry, waker: &Arc<Waker>) -> io::Result<Self> {
        let mut watch = None;
        if files.written.reconfigure {
            match Watch::new(files.written.conf_dir.clone(), registry) {
                Ok(started) => watch = Some(started),
                Err(error) => warn!("changed games and rooms will not be noticed: {error}"),
            }
        }
        Ok(Self { reader: Pool::new("reloader", [files])?, finished: Mailbox::new(waker), watch })
    }

    pub fn start(&self, cause: Cause) {
        let post = self.finished.post();
        self.reader.run(move |files| post.send(files.reload(cause)));
    }

    pub fn next_finished(&self) -> Option<Reloaded> {
        self.finished.take()
    }

    /// Whether a game or a room may have changed, unless there is no news at all.
    pub fn read_changes(&self) -> Option<bool> {
        let watch = self.watch.as_ref()?;
        let events = watch.inotify.read_events().ok()?;
        watch.follow_folders();
        let is_folder = |name: &std::ffi::OsString| FOLDERS.iter().any(|folder| name == folder);
        Some(events.iter().any(|event| event.wd != watch.parent || event.name.as_ref().is_some_and(is_folder)))
    }
}

impl Files {
    pub fn config(&self) -> ServerConfig {
        let mut config = self.written.clone();
        config.port = self.overrides.port.unwrap_or(config.port);
        config.interface = self.overrides.interface.clone().or(config.interface);
        for word in &self.overrides.log_types {
            if config.logs.enable(word).is_ok() {
                config.logs.destination = Some(LogDestination::Stderr);
            }
        }
        config
    }

    fn reload(&mut self, cause: Cause) -> Reloaded {
        let mut problems = Problems::default();
        let mut dump = None;
        if let Cause::Order(_) = cause {
            problems = self.read_settings();
            let logs = self.config().logs;
            match logging::reopen(&logs).and_then(|()| logs.dump.as_ref().map(log_sink::open).transpose()) {
                Ok(reopened) => dump = reopened,
                Err(error) => problems.error(format!("{error:#}")),
            }
        }
        let config = self.config();

        let mut diagnostics = Diagnostics::default();
        let catalog = self.catalog.reload(&config, &self.bundle, &mut diagnostics);
        problems.append(Problems::from(&diagnostics));
        // Without any room the folder is more likely away than meant to be empty.
        if !catalog.rooms.is_empty() {
            self.catalog = catalog;
        }
        let tls = config.encryption.as_ref().map(|encryption| tls::load(encryption, &mut problems)).transpose();
        let tls = tls.unwrap_or_else(|error| {
            problems.error(format!("the certificate stays as it was: {error:#}"));
            None
        });
        problems.log();
        let fingerprint = Fingerprint::of(&config, &self.catalog);
        Reloaded { config, catalog: self.catalog.clone(), fingerprint, tls, dump, problems, cause }
    }

    fn read_settings(&mut self) -> Problems {
        let mut problems = Problems::default();
        let Some(path) = &self.path else { return problems };
        let source = match ggz_conf::Source::open(path) {
            Ok(source) => source,
            // It may be root's alone, and have been read before the server became its User.
            Err(error) => {
                problems
                    .warn(format!("cannot read {} again, so a change of it needs a restart: {error}", path.display()));
                return problems;
            }
        };
        let mut diagnostics = Diagnostics::default();
        let new = ServerConfig::parse(&source, &mut diagnostics);
        problems = Problems::from(&diagnostics);
        let Some(new) = new else {
            problems.warn(format!("the settings of {} stay as they were", path.display()));
            return problems;
        };
        for key in self.written.take_over(new) {
            problems.warn(format!("{}: the change of {key} needs a restart", path.display()));
        }
        problems
    }
}

impl Watch {
    fn new(conf_dir: PathBuf, registry: &Registry) -> io::Result<Self> {
        let inotify = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK)?;
        Source::Files.watch(registry, &inotify)?;
        let parent = inotify.add_watch(&conf_dir, AddWatchFlags::IN_CREATE | AddWatchFlags::IN_MOVE)?;
        let watch = Self { inotify, conf_dir, parent };
        watch.follow_folders();
        Ok(watch)
    }

    fn follow_folders(&self) {
        let changes = AddWatchFlags::IN_CLOSE_WRITE
            | AddWatchFlags::IN_CREATE
            | AddWatchFlags::IN_DELETE
            | AddWatchFlags::IN_MOVE;
        for folder in FOLDERS {
            // One that is missing is noticed when it is made.
            let _ = self.inotify.add_watch(&self.conf_dir.join(folder), changes | AddWatchFlags::IN_ATTRIB);
        }
    }
}
