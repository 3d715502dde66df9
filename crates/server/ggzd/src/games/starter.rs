//! Makes a process of a game's description: its command, limits and sandbox.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use ggz_conf::{GameDescription, Interface, ServerConfig, paths};
use ggz_proto::control::{COMMIT_VARIABLE, Dialect, FORK_VARIABLE, PARENT_VARIABLE};
use ggz_sys::server::{Child, Confinement, Parent, Program, ResourceLimits, Spawner};
use nix::fcntl::{FcntlArg, OFlag, fcntl};

use super::dialect;
use super::environment::environment;
use super::footing::Footing;
use super::parents::ParentHandle;
use super::sandbox::{Secrets, is_script};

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
    /// What it was forked from, if it was.
    pub parent: Option<ParentHandle>,
}

impl Process {
    pub fn forked_from(parent: &mut Parent) -> io::Result<Self> {
        Self::made_by(Dialect::New, |control, output| parent.fork(control, output))
    }

    /// `make` is given the process's ends of its control socket and its output.
    fn made_by(
        dialect: Dialect,
        make: impl FnOnce(BorrowedFd<'_>, BorrowedFd<'_>) -> io::Result<Child>,
    ) -> io::Result<Self> {
        let (control, its_control) = UnixStream::pair()?;
        let (output, its_output) = io::pipe()?;
        fcntl(&output, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        let child = make(its_control.as_fd(), its_output.as_fd())?;
        Ok(Self { child, control, output, dialect, parent: None })
    }
}

pub struct ProcessStarter {
    spawner: Spawner,
    null: File,
    data_dir: PathBuf,
    is_node: bool,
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
    footing: Footing,
}

/// A game's working folder, which is its own to write in.
pub fn game_folder(data_dir: &Path, game: &GameDescription) -> PathBuf {
    data_dir.join("gamedata").join(game.folder_name())
}

impl ProcessStarter {
    pub fn new(spawner: Spawner, config: &ServerConfig, secrets: Secrets) -> io::Result<Self> {
        Ok(Self {
            spawner,
            null: File::options().read(true).write(true).open("/dev/null")?,
            data_dir: path::absolute(&config.data_dir)?,
            is_node: config.cluster.is_some(),
            secrets,
            hosts_folder: paths::own_folder().unwrap_or_default(),
            prepared: HashMap::new(),
        })
    }

    pub fn start(&mut self, spec: &ProcessSpec) -> io::Result<Process> {
        let key = (spec.game.id.clone(), spec.arguments.clone());
        let kept = self.prepared.remove(&key).filter(|prepared| prepared.game == spec.game);
        let prepared = match kept.and_then(|mut kept| kept.footing.is_current(&spec.game).then_some(kept)) {
            Some(prepared) => prepared,
            None => self.prepare(spec)?,
        };
        let Prepared { program, dialect, .. } = &*self.prepared.entry(key).or_insert(prepared);
        Process::made_by(*dialect, |control, output| {
            self.spawner.spawn(program, [self.null.as_fd(), output, output, control])
        })
    }

    /// What a parent would print, the table that has offered it has printed.
    pub fn start_parent(&mut self, spec: &ProcessSpec) -> io::Result<(Process, Footing)> {
        let Prepared { mut program, dialect, footing, .. } = self.prepare(spec)?;
        program.environment.push((PARENT_VARIABLE.into(), "1".into()));
        let null = self.null.as_fd();
        let process = Process::made_by(dialect, |orders, _| self.spawner.spawn(&program, [null, null, null, orders]))?;
        Ok((process, footing))
    }

    fn prepare(&self, ProcessSpec { game, arguments }: &ProcessSpec) -> io::Result<Prepared> {
        let host = match game.interface {
            Interface::JsonLines => Some(self.hosts_folder.join("ggzd-jsonl")),
            Interface::Rules => Some(self.hosts_folder.join("ggzd-rules")),
            _ => None,
        };
        let words = game.arguments.iter().chain(arguments).map(OsString::from);
        let command = host.iter().chain([&game.program]).map(OsString::from).chain(words).collect();
        let footing = Footing::read(game, command, game_folder(&self.data_dir, game), &self.secrets)?;
        let sandbox = &game.sandbox;
        let mebibytes = |count: u32| (sandbox.enabled && count != 0).then_some(u64::from(count) << 20);
        let mut program = Program {
            path: footing.command[0].clone().into(),
            arguments: footing.command[1..].to_vec(),
            environment: environment(game, &footing.folder),
            folder: footing.folder.clone(),
            limits: ResourceLimits {
                memory: mebibytes(sandbox.memory),
                file_size: mebibytes(sandbox.file_size),
                descriptors: (sandbox.descriptors != 0).then_some(sandbox.descriptors.into()),
            },
            confinement: footing.grants().map(Confinement::new).transpose()?.map(Arc::new),
        };
        if self.is_node && game.allow_restore {
            program.environment.push((COMMIT_VARIABLE.into(), "1".into()));
        }
        // A script around a game is there to do something for each table.
        if game.fork && !is_script(&program.path)? {
            program.environment.push((FORK_VARIABLE.into(), "1".into()));
        }
        let python_path = game.sandbox.environment.iter().filter_map(|entry| entry.strip_prefix("PYTHONPATH="));
        let python_path: Vec<_> = python_path.flat_map(std::env::split_paths).collect();
        let dialect = game.dialect.map_or_else(|| dialect::of_executable(&program.path, &python_path), Ok)?;
        Ok(Prepared { game: Arc::clone(game), program, dialect, footing })
    }
}
