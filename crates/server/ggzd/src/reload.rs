//! Reading the games, the rooms and the certificate again while the server runs.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use ggz_conf::{Bundle, Catalog, Diagnostics, ServerConfig, Severity};
use log::{Level, log, warn};
use mio::{Registry, Waker};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use crate::admin::Caller;
use crate::net::tls;
use crate::pool::{Mailbox, Pool};
use crate::source::Source;

const FOLDERS: [&str; 2] = ["games", "rooms"];

pub struct Reloader {
    reader: Pool<Files>,
    finished: Mailbox<Reloaded>,
    watch: Option<Watch>,
}

pub struct Reloaded {
    pub catalog: Catalog,
    pub tls: Option<tls::Config>,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    /// Who waits to hear of it.
    pub caller: Option<Caller>,
}

/// What is in force, and where it came from.
pub struct Files {
    pub config: ServerConfig,
    pub bundle: Bundle,
    pub catalog: Catalog,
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
        if files.config.reconfigure {
            match Watch::new(files.config.conf_dir.clone(), registry) {
                Ok(started) => watch = Some(started),
                Err(error) => warn!("changed games and rooms will not be noticed: {error}"),
            }
        }
        Ok(Self { reader: Pool::new("reloader", [files])?, finished: Mailbox::new(waker), watch })
    }

    pub fn start(&self, caller: Option<Caller>) {
        let post = self.finished.post();
        self.reader.run(move |files| post.send(files.reload(caller)));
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
    fn reload(&mut self, caller: Option<Caller>) -> Reloaded {
        let mut diagnostics = Diagnostics::default();
        let catalog = self.catalog.reload(&self.config, &self.bundle, &mut diagnostics);
        log_diagnostics(&diagnostics);
        // Without any room the folder is more likely away than meant to be empty.
        if !catalog.rooms.is_empty() {
            self.catalog = catalog;
        }
        let tls = self.config.encryption.as_ref().map(tls::load).transpose();
        let of = |severity| {
            diagnostics.iter().filter(|each| each.severity == severity).map(ToString::to_string).collect::<Vec<_>>()
        };
        let mut errors = of(Severity::Error);
        let warnings = of(Severity::Warning);
        let tls = tls.unwrap_or_else(|error| {
            let words = format!("the certificate stays as it was: {error:#}");
            warn!("{words}");
            errors.push(words);
            None
        });
        Reloaded { catalog: self.catalog.clone(), tls, errors, warnings, caller }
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

pub fn log_diagnostics(diagnostics: &Diagnostics) {
    for diagnostic in diagnostics.iter() {
        log!(if diagnostic.severity == Severity::Error { Level::Error } else { Level::Warn }, "{diagnostic}");
    }
}
