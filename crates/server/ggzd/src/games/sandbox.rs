//! Which files a game may read and write.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ggz_conf::{GameDescription, LogDestination, ServerConfig};
use ggz_sys::server::Grants;

const SYSTEM: &[&str] = &[
    "/usr",
    "/bin",
    "/sbin",
    "/lib",
    "/lib32",
    "/lib64",
    "/nix/store",
    // Landlock itself keeps a game out of other processes' memory, environments and descriptors.
    "/proc",
    "/sys/devices/system/cpu",
    "/sys/fs/cgroup",
    "/dev/random",
    "/dev/urandom",
];
const DEVICES: &[&str] = &["/dev/null", "/dev/zero"];
/// What loaders and runtimes read in /etc, by the start of its name. The rest may hold secrets.
const SETTINGS: &[&str] =
    &["ld.so.", "ld-musl", "locale", "localtime", "timezone", "nsswitch.conf", "java", "perl", "python"];
const NAMED_SETTINGS: &[&str] = &["/etc/passwd", "/etc/group", "/etc/ssl/openssl.cnf"];
const NETWORK_SETTINGS: &[&str] =
    &["/etc/resolv.conf", "/etc/hosts", "/etc/host.conf", "/etc/gai.conf", "/etc/services", "/etc/ssl/certs"];
/// The folders of a prefix in which programs are installed.
const PROGRAM_FOLDERS: &[&str] = &["bin", "games", "lib", "lib64", "libexec"];
/// What a program or an interpreter reads in its prefix.
const INSTALLATION: &[&str] = &["lib", "lib64", "share/ggz", "pyvenv.cfg"];
/// Where the original's games keep their files: 0.0.14's, and 0.99's in a prefix of its own or in /usr.
const ORIGINAL_DATA: &[&str] = &["share/ggz/ggzd", "var/ggzd", "../var/ggzd", "../var/lib/ggzd"];

const DATA: [&str; 7] =
    ["", "gamedata", ggz_store::FILE_NAME, "ggzd.db-wal", "ggzd.db-shm", "ggzd.sqlite", ggz_admin::SECRET_NAME];

/// What no game may read, whichever folder it lies in.
#[derive(Clone)]
pub struct Secrets(Vec<PathBuf>);

impl Secrets {
    pub fn new(config: &ServerConfig, config_file: Option<&Path>) -> Self {
        let logs = [&config.logs.destination, &config.logs.dump].into_iter().filter_map(|log| match log {
            Some(LogDestination::File(path)) => Some(path.clone()),
            _ => None,
        });
        let key = config.encryption.as_ref().map(|tls| tls.key.clone());
        // Named one by one as well, since a game may be installed in the data folder.
        let data = DATA.map(|name| config.data_dir.join(name));
        Self(logs.chain(key).chain(config_file.map(Path::to_owned)).chain(data).collect())
    }

    /// Whether `path` is, or lies in, a secret that is in `folder`. Both must be without links.
    pub fn hide(&self, path: &Path, folder: &Path) -> bool {
        resolved(self.0.clone()).iter().any(|secret| secret.starts_with(folder) && path.starts_with(secret))
    }

    /// What `game` may do, whose process is started with the words of `command` in `folder`.
    pub fn grants(&self, game: &GameDescription, command: &[&OsStr], folder: &Path) -> Grants {
        let mut write: Vec<_> = DEVICES.iter().map(PathBuf::from).chain([folder.to_owned()]).collect();
        write.extend(original_folders(game).into_iter().chain(game.sandbox.write.iter().cloned()));
        // The game has such a path already, and could make it a link to anything.
        let writable = resolved(write.clone());
        let is_its_own = |path: &PathBuf| {
            resolved(path.ancestors().skip(1).map(Path::to_owned))
                .iter()
                .any(|above| writable.iter().any(|root| above.starts_with(root)))
        };
        write.retain(|path| path == folder || !is_its_own(path));

        let settings = entries(Path::new("/etc")).filter(|path| {
            SETTINGS.iter().any(|start| path.file_name().unwrap_or_default().as_bytes().starts_with(start.as_bytes()))
        });
        let network = if game.sandbox.network { NETWORK_SETTINGS } else { &[] };
        let mut read: Vec<_> = [SYSTEM, NAMED_SETTINGS, network].concat().into_iter().map(PathBuf::from).collect();
        read.extend(settings.chain(game.sandbox.read.iter().filter(|path| !is_its_own(path)).cloned()));
        let named = command.iter().map(PathBuf::from).filter(|path| path.is_absolute());
        for path in named.chain(interpreter(&game.program)).filter(|path| !is_its_own(path)) {
            read.extend(path.canonicalize().iter().chain([&path]).flat_map(|path| installation(path)));
        }

        let prefixes = ["/usr", "/usr/local"].map(Path::new).into_iter().chain(prefix(&game.program));
        let others = prefixes.flat_map(|prefix| ORIGINAL_DATA.iter().map(|data| prefix.join(data).join("gamedata")));
        let secrets = resolved(self.0.iter().cloned().chain(others));
        let around_secrets = |paths| resolved(paths).into_iter().flat_map(|path| around(path, &secrets)).collect();
        Grants { read: around_secrets(read), write: around_secrets(write), network: game.sandbox.network }
    }
}

/// Landlock cannot deny beneath a folder that it allows. So of one with a secret, the rest is named.
fn around(path: PathBuf, secrets: &[PathBuf]) -> Vec<PathBuf> {
    if secrets.contains(&path) {
        Vec::new()
    } else if secrets.iter().any(|secret| secret.starts_with(&path)) {
        // A link would grant whatever it leads to.
        entries(&path).filter(|entry| !entry.is_symlink()).flat_map(|entry| around(entry, secrets)).collect()
    } else {
        vec![path]
    }
}

/// A folder, or a file with its folder and what belongs to it in its prefix.
fn installation(path: &Path) -> Vec<PathBuf> {
    let mut parts = vec![path.to_owned()];
    if path.is_file() {
        parts.extend(path.parent().map(Path::to_owned));
        parts.extend(prefix(path).into_iter().flat_map(|prefix| INSTALLATION.iter().map(|part| prefix.join(part))));
    }
    // An argument that happens to be a slash is no installation.
    parts.retain(|part| part.parent().is_some());
    parts
}

fn prefix(program: &Path) -> Option<&Path> {
    program
        .ancestors()
        .skip(1)
        .take(3)
        .find(|folder| PROGRAM_FOLDERS.iter().any(|name| folder.ends_with(name)))?
        .parent()
}

/// The folders that are compiled into a game which is installed as the original's are, in
/// `<libdir>/ggzd`. It takes their name from its own or from its engine's, and expects them to exist.
fn original_folders(game: &GameDescription) -> Vec<PathBuf> {
    let prefix = prefix(&game.program).filter(|_| game.program.parent().is_some_and(|folder| folder.ends_with("ggzd")));
    let data = prefix.into_iter().flat_map(|prefix| ORIGINAL_DATA.iter().map(|data| prefix.join(data)));
    let names = [game.folder_name(), game.engine.clone()];
    let names = names.iter().filter(|name| Path::new(name).file_name() == Some(name.as_ref()));
    let folders = data
        .filter(|data| data.is_dir())
        .flat_map(|data| names.clone().map(move |name| data.join("gamedata").join(name)));
    folders.filter(|folder| fs::create_dir_all(folder).is_ok()).collect()
}

/// The program that a script's first line names.
fn interpreter(script: &Path) -> Option<PathBuf> {
    // Opening a pipe would wait for a writer.
    let mut start = Vec::new();
    script.is_file().then(|| File::open(script).ok())??.take(256).read_to_end(&mut start).ok()?;
    let word = start.strip_prefix(b"#!")?.trim_ascii_start().split(u8::is_ascii_whitespace).next()?;
    Some(OsStr::from_bytes(word).into())
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Those that exist, without links, and each once.
fn resolved(paths: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    let mut paths: Vec<_> = paths.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
    paths.sort();
    paths.dedup();
    paths
}
