//! Starts tables' processes, on a thread of its own because that waits for the disk.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, PipeReader};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::{env, thread};

use ggz_conf::{GameDescription, Interface, paths};
use ggz_lobby::{TableKey, TableStart};
use ggz_proto::control::{CONTROL_FD, Dialect, Launch, NAMED_BOTS_VARIABLE, ToGame};
use ggz_proto::wire::Message;
use ggz_sys::{Child, Outbox, Program, Spawner};
use mio::Waker;
use nix::fcntl::{FcntlArg, OFlag, fcntl};

use crate::dialect;

/// A game's process, whose LAUNCH is on its way.
pub struct Process {
    pub child: Child,
    pub control: UnixStream,
    pub outbox: Outbox,
    /// Its standard output and error.
    pub output: PipeReader,
    pub dialect: Dialect,
}

pub struct Launcher {
    orders: Sender<(TableKey, TableStart)>,
    started: Receiver<(TableKey, io::Result<Process>)>,
}

/// A game's working folder, which is its own to write in.
pub fn game_folder(data_dir: &Path, game: &GameDescription) -> PathBuf {
    data_dir.join("gamedata").join(game.folder_name())
}

impl Launcher {
    pub fn new(data_dir: PathBuf, waker: Arc<Waker>) -> io::Result<Self> {
        let jsonl_adapter = paths::own_folder().unwrap_or_default().join("ggzd-jsonl");
        let mut workshop =
            Workshop { spawner: Spawner::new()?, null: File::open("/dev/null")?, data_dir, jsonl_adapter };
        let (orders, incoming) = mpsc::channel::<(TableKey, TableStart)>();
        let (finished, started) = mpsc::channel();
        // The kernel kills every game when this thread ends, and so also when ggzd is killed.
        thread::Builder::new().name("launcher".into()).spawn(move || {
            for (key, start) in incoming {
                if finished.send((key, workshop.start(start))).is_ok() {
                    let _ = waker.wake();
                }
            }
        })?;
        Ok(Self { orders, started })
    }

    pub fn start(&self, key: TableKey, start: TableStart) {
        // The thread outlives this sender.
        let _ = self.orders.send((key, start));
    }

    pub fn next_started(&self) -> Option<(TableKey, io::Result<Process>)> {
        self.started.try_recv().ok()
    }
}

struct Workshop {
    spawner: Spawner,
    null: File,
    data_dir: PathBuf,
    /// The game server that runs a `jsonl` program, and translates for it.
    jsonl_adapter: PathBuf,
}

impl Workshop {
    fn start(&mut self, TableStart { game, arguments, seats, savegame }: TableStart) -> io::Result<Process> {
        let adapter = (game.interface == Interface::JsonLines).then(|| self.jsonl_adapter.clone());
        let words = adapter.is_some().then(|| game.program.clone().into()).into_iter();
        let program = Program {
            path: adapter.unwrap_or_else(|| game.program.clone()),
            arguments: words.chain(game.arguments.iter().chain(&arguments).map(OsString::from)).collect(),
            environment: environment(&game),
            folder: game_folder(&self.data_dir, &game),
        };
        fs::create_dir_all(&program.folder)?;
        let (control, its_control) = UnixStream::pair()?;
        let (output, its_output) = io::pipe()?;
        fcntl(&output, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        let child = self
            .spawner
            .spawn(&program, [self.null.as_fd(), its_output.as_fd(), its_output.as_fd(), its_control.as_fd()])?;

        // The program is still being linked, so this costs the launch no time.
        let dialect = game.dialect.unwrap_or_else(|| dialect::of_executable(&program.path));
        let mut outbox = Outbox::default();
        outbox.push(&ToGame::Launch(Launch { dialect, game: game.id.clone(), savegame, seats }).to_bytes());
        outbox.flush(&control)?;
        Ok(Process { child, control, outbox, output, dialect })
    }
}

fn environment(game: &GameDescription) -> Vec<(OsString, OsString)> {
    let named_bots: String = game.named_bots.iter().map(|(name, class)| format!("{name}={class}\n")).collect();
    let ours =
        [("GGZMODE", "true".to_owned()), ("GGZSOCKET", CONTROL_FD.to_string()), (NAMED_BOTS_VARIABLE, named_bots)];
    let inherited: Vec<_> = env::vars_os().filter(|(name, _)| ours.iter().all(|(our, _)| name != our)).collect();
    inherited.into_iter().chain(ours.map(|(name, value)| (name.into(), value.into()))).collect()
}
