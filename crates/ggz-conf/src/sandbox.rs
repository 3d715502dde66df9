//! The `[Sandbox]` section of a `.dsc` file.

use std::path::PathBuf;

use crate::fields::Fields;

/// The `[Sandbox]` section of a `.dsc` file: what a game may do beyond the least. A limit of zero is none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sandbox {
    /// Whether the game is confined at all.
    pub enabled: bool,
    /// Further files and folders that it may read and run.
    pub read: Vec<PathBuf>,
    /// Further files and folders that it may change.
    pub write: Vec<PathBuf>,
    /// Whether it may open sockets.
    pub network: bool,
    /// Further variables, each as `NAME=value`, or as the name of one of the server's.
    pub environment: Vec<String>,
    /// The most private memory of each of its processes, in MiB.
    pub memory: u32,
    /// The size of the largest file that it may write, in MiB.
    pub file_size: u32,
    /// The most descriptors of each of its processes.
    pub descriptors: u32,
}

impl Sandbox {
    /// The game's `PATH`, unless that is the server's own.
    pub fn search_path(&self) -> Option<&str> {
        let chosen = self.environment.iter().rfind(|entry| entry.split('=').next() == Some("PATH"));
        match chosen {
            // A bare `PATH` passes the server's own on.
            Some(entry) => entry.strip_prefix("PATH="),
            None if self.enabled => Some("/usr/local/bin:/usr/bin:/bin"),
            None => None,
        }
    }

    pub(crate) fn read(fields: &mut Fields<'_>) -> Self {
        let sandbox = Self {
            enabled: fields.flag("Enabled", true),
            read: absolute_paths(fields, "Read"),
            write: absolute_paths(fields, "Write"),
            network: fields.flag("Network", false),
            environment: fields.list("Environment"),
            // A JVM starts with a 64th of the machine's memory.
            memory: fields.number("Memory", 1024),
            file_size: fields.number("FileSize", 64),
            // All that `select` can watch.
            descriptors: fields.number("Descriptors", 1024),
        };
        if !sandbox.enabled {
            fields.warn_of_idle(&["Read", "Write", "Network", "Memory", "FileSize"], "with Enabled off");
        }
        sandbox
    }
}

fn absolute_paths(fields: &mut Fields<'_>, key: &'static str) -> Vec<PathBuf> {
    let (absolute, relative): (Vec<_>, Vec<_>) =
        fields.list(key).into_iter().map(PathBuf::from).partition(|path| path.is_absolute());
    for path in relative {
        fields.warn(key, format!("in {key}, {} is ignored: it is no absolute path", path.display()));
    }
    absolute
}
