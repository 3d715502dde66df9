//! Makes a process of a game's description: its command, limits and sandbox.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, PipeReader};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use ggz_conf::{GameDescription, Interface, paths};
use ggz_proto::control::Dialect;
use ggz_sys::server::{Child, Confinement, Program, ResourceLimits, Spawner};
use nix::fcntl::{FcntlArg, OFlag, fcntl};

use super::dialect;
use super::environment::environment;
use super::sandbox::Secrets;

/// A sandbox holds files and not their names, so it is made anew for any that have been replaced.
const PREPARED_FOR: Duration = Duration::from_secs(10);

/// All that a process depends on, apart from files.
#[derive(Clone, PartialEq)]
pub struct ProcessSpec {
    pub game: Arc<GameDescription>,
    /// Its room's arguments for the game's program.
    pub arguments: Vec<String>,
}

/// A game's process, which waits for its LAUNCH.
pub struct Process {
    pub child: Child,
    pub control: UnixStream,
    /// Its standard output and error.
    pub output: PipeReader,
    pub dialect: Dialect,
}

pub struct ProcessStarter {
    spawner: Spawner,
    null: File,
    data_dir: PathBuf,
    secrets: Secrets,
    /// Where the game servers are that run a script, and speak for it.
    hosts_folder: PathBuf,
    /// By the game's id and its room's arguments.
    prepared: HashMap<(String, Vec<String>), Prepared>,
}

/// All the work towards a process that can be used for the next one too.
struct Prepared {
    game: Arc<GameDescription>,
    program: Program,
    dialect: Dialect,
    made_at: Instant,
    files: FileIdentities,
}

/// Changes when a game's program or its folder is replaced.
#[derive(PartialEq)]
struct FileIdentities {
    /// Its inode and the time of its last change, if it is there.
    program: Option<(u64, i64, i64)>,
    folder: u64,
}

impl FileIdentities {
    /// Makes the folder if it is missing.
    fn read(program: &Path, folder: &Path) -> io::Result<Self> {
        let folder = fs::metadata(folder).or_else(|_| {
            fs::create_dir_all(folder)?;
            fs::metadata(folder)
        })?;
        // A program that is missing is reported when it is started.
        let program = fs::metadata(program).ok().map(|file| (file.ino(), file.ctime(), file.ctime_nsec()));
        Ok(Self { program, folder: folder.ino() })
    }
}

/// A game's working folder, which is its own to write in.
pub fn game_folder(data_dir: &Path, game: &GameDescription) -> PathBuf {
    data_dir.join("gamedata").join(game.folder_name())
}

impl ProcessStarter {
    pub fn new(spawner: Spawner, data_dir: &Path, secrets: Secrets) -> io::Result<Self> {
        Ok(Self {
            spawner,
            null: File::open("/dev/null")?,
            data_dir: path::absolute(data_dir)?,
            secrets,
            hosts_folder: paths::own_folder().unwrap_or_default(),
            prepared: HashMap::new(),
        })
    }

    pub fn start(&mut self, spec: &ProcessSpec) -> io::Result<Process> {
        let folder = game_folder(&self.data_dir, &spec.game);
        let files = FileIdentities::read(&spec.game.program, &folder)?;
        let key = (spec.game.id.clone(), spec.arguments.clone());
        self.prepared.retain(|_, prepared| prepared.made_at.elapsed() < PREPARED_FOR);
        let prepared = match self.prepared.remove(&key) {
            Some(prepared) if prepared.files == files && prepared.game == spec.game => prepared,
            _ => self.prepare(spec, folder, files)?,
        };
        let Prepared { program, dialect, .. } = &*self.prepared.entry(key).or_insert(prepared);

        let (control, its_control) = UnixStream::pair()?;
        let (output, its_output) = io::pipe()?;
        let child = self
            .spawner
            .spawn(program, [self.null.as_fd(), its_output.as_fd(), its_output.as_fd(), its_control.as_fd()])?;
        fcntl(&output, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        Ok(Process { child, control, output, dialect: *dialect })
    }

    fn prepare(
        &self,
        ProcessSpec { game, arguments }: &ProcessSpec,
        folder: PathBuf,
        files: FileIdentities,
    ) -> io::Result<Prepared> {
        let host = match game.interface {
            Interface::JsonLines => Some(self.hosts_folder.join("ggzd-jsonl")),
            Interface::Rules => Some(self.hosts_folder.join("ggzd-rules")),
            _ => None,
        };
        let words = game.arguments.iter().chain(arguments).map(OsStr::new);
        let command: Vec<_> = host.iter().chain([&game.program]).map(|path| path.as_os_str()).chain(words).collect();
        let sandbox = &game.sandbox;
        let confinement = sandbox.enabled.then(|| Confinement::new(&self.secrets.grants(game, &command, &folder)?));
        let mebibytes = |count: u32| (sandbox.enabled && count != 0).then_some(u64::from(count) << 20);
        let program = Program {
            path: command[0].into(),
            arguments: command[1..].iter().map(OsString::from).collect(),
            environment: environment(game, &folder),
            folder,
            limits: ResourceLimits {
                memory: mebibytes(sandbox.memory),
                file_size: mebibytes(sandbox.file_size),
                descriptors: (sandbox.descriptors != 0).then_some(sandbox.descriptors.into()),
            },
            confinement: confinement.transpose()?.map(Arc::new),
        };
        let dialect = game.dialect.map_or_else(|| dialect::of_executable(&program.path), Ok)?;
        Ok(Prepared { game: Arc::clone(game), program, dialect, made_at: Instant::now(), files })
    }
}
