//! Which files a game may read and write.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ggz_conf::{GameDescription, LogDestination, ServerConfig};
use ggz_sys::server::{Grants, is_shortage};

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

/// What the data folder holds, with the folder itself first.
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
    pub fn grants(&self, game: &GameDescription, command: &[&OsStr], folder: &Path) -> io::Result<Grants> {
        let mut write: Vec<_> = DEVICES.iter().map(PathBuf::from).collect();
        write.push(folder.to_owned());
        write.extend(original_folders(game));
        write.extend(game.sandbox.write.iter().cloned());
        // A path beneath one that the game can write is granted already. Naming it as well would be
        // dangerous, since the game could have made it a link to anything.
        let writable = resolved(write.clone());
        write.retain(|path| path == folder || !lies_beneath(path, &writable));

        let mut read = system_files(game.sandbox.network)?;
        read.extend(game.sandbox.read.iter().filter(|path| !lies_beneath(path, &writable)).cloned());
        let engines = game.named_bots.values().filter_map(|class| Some(ggz_conf::engine_of(class)?.1));
        let engine_words = engines.flat_map(str::split_whitespace).map(PathBuf::from);
        let named = command.iter().map(PathBuf::from).chain(engine_words).filter(|path| path.is_absolute());
        for path in named.chain(interpreter(&game.program)?).filter(|path| !lies_beneath(path, &writable)) {
            if let Ok(target) = path.canonicalize() {
                read.extend(installation(&target));
            }
            read.extend(installation(&path));
        }

        // The folders of the original's other games are secrets too.
        let prefixes = ["/usr", "/usr/local"].map(Path::new).into_iter().chain(prefix(&game.program));
        let others = prefixes.flat_map(|prefix| ORIGINAL_DATA.iter().map(|data| prefix.join(data).join("gamedata")));
        let secrets = resolved(self.0.iter().cloned().chain(others));
        let (read, write) = (around(resolved(read), &secrets)?, around(resolved(write), &secrets)?);
        Ok(Grants { read, write, network: game.sandbox.network })
    }
}

/// What any program needs to read to run at all.
fn system_files(with_network: bool) -> io::Result<Vec<PathBuf>> {
    let network = if with_network { NETWORK_SETTINGS } else { &[] };
    let mut files: Vec<_> = [SYSTEM, NAMED_SETTINGS, network].concat().into_iter().map(PathBuf::from).collect();
    for path in entries(Path::new("/etc"))? {
        let name = path.file_name().unwrap_or_default().as_bytes();
        if SETTINGS.iter().any(|start| name.starts_with(start.as_bytes())) {
            files.push(path);
        }
    }
    Ok(files)
}

/// Whether a folder on the way to `path` is, or leads into, one of `roots`.
fn lies_beneath(path: &Path, roots: &[PathBuf]) -> bool {
    let folders = resolved(path.ancestors().skip(1).map(Path::to_owned));
    folders.iter().any(|folder| roots.iter().any(|root| folder.starts_with(root)))
}

/// Landlock cannot deny beneath a folder that it allows. So of one with a secret, the rest is named.
fn around(paths: Vec<PathBuf>, secrets: &[PathBuf]) -> io::Result<Vec<PathBuf>> {
    let mut granted = Vec::new();
    for path in paths.into_iter().filter(|path| !secrets.contains(path)) {
        if secrets.iter().any(|secret| secret.starts_with(&path)) {
            let mut inside = entries(&path)?;
            // A link would grant whatever it leads to.
            inside.retain(|entry| !entry.is_symlink());
            granted.extend(around(inside, secrets)?);
        } else {
            granted.push(path);
        }
    }
    Ok(granted)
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

/// The prefix that a program is installed in, such as `/usr` for `/usr/lib/ggzd/chess`.
pub(super) fn prefix(program: &Path) -> Option<&Path> {
    let mut nearest_folders = program.ancestors().skip(1).take(3);
    nearest_folders.find(|folder| PROGRAM_FOLDERS.iter().any(|name| folder.ends_with(name)))?.parent()
}

/// The folders that are compiled into a game which is installed as the original's are, in
/// `<libdir>/ggzd`. It takes their name from its own or from its engine's, and expects them to exist.
fn original_folders(game: &GameDescription) -> Vec<PathBuf> {
    let Some(prefix) = prefix(&game.program) else { return Vec::new() };
    if !game.program.parent().is_some_and(|folder| folder.ends_with("ggzd")) {
        return Vec::new();
    }
    let mut folders = Vec::new();
    for data in ORIGINAL_DATA.iter().map(|data| prefix.join(data)).filter(|data| data.is_dir()) {
        for name in [&game.folder_name(), &game.engine] {
            // A name with a slash or of dots would lead elsewhere.
            let is_plain = Path::new(name).file_name() == Some(name.as_ref());
            let folder = data.join("gamedata").join(name);
            if is_plain && fs::create_dir_all(&folder).is_ok() {
                folders.push(folder);
            }
        }
    }
    folders
}

pub(super) fn is_script(program: &Path) -> io::Result<bool> {
    Ok(interpreter(program)?.is_some())
}

/// The program that a script's first line names.
fn interpreter(script: &Path) -> io::Result<Option<PathBuf>> {
    let Some(file) = open_program(script)? else { return Ok(None) };
    let mut start = Vec::new();
    file.take(256).read_to_end(&mut start)?;
    let word = start.strip_prefix(b"#!").and_then(|line| line.trim_ascii_start().split(u8::is_ascii_whitespace).next());
    Ok(word.map(|word| OsStr::from_bytes(word).into()))
}

/// Gives none for a program that cannot be read. Whether it can be run shows when it is started.
pub(super) fn open_program(path: &Path) -> io::Result<Option<File>> {
    // Opening a pipe would wait for a writer.
    if path.is_file() { unless_refused(File::open(path)) } else { Ok(None) }
}

/// None if the folder cannot be read, which grants nothing.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    Ok(unless_refused(fs::read_dir(folder))?.into_iter().flatten().flatten().map(|entry| entry.path()).collect())
}

/// A shortage stays an error. A sandbox that was made without some files would be kept, and fail later launches.
fn unless_refused<T>(opened: io::Result<T>) -> io::Result<Option<T>> {
    match opened {
        Err(error) if is_shortage(&error) => Err(error),
        opened => Ok(opened.ok()),
    }
}

/// Those that exist, without links, and each once.
fn resolved(paths: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    let mut paths: Vec<_> = paths.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
    paths.sort();
    paths.dedup();
    paths
}
