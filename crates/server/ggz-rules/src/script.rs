//! The process that has the rules.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::Duration;
use std::{env, fs, iter};

use ggz_proto::control::RULES_VARIABLE;
use ggz_sys::fork;
use ggzdmod::referee::TableOption;
use nix::sys::signal::{SigSet, SigmaskHow, Signal};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::{Call, Fault};

const MAX_REPLY_BYTES: u64 = 16 << 20;

/// A library's own watch says where a call hangs, so it gets this long to speak first.
const GRACE: Duration = Duration::from_secs(2);

/// A running script.
pub struct Script {
    /// It is killed when this is dropped. There is none if the script is `ggzd`'s child, and ends with its table.
    child: Option<Child>,
    socket: BufReader<UnixStream>,
    patience: Duration,
    options: Vec<TableOption>,
    can_fork: bool,
    line: Vec<u8>,
}

#[derive(Deserialize)]
struct Description {
    options: Map<String, Value>,
    #[serde(default)]
    can_fork: bool,
}

impl Script {
    /// Starts a script whose files are in `folder`. Each call must return within `patience`.
    pub fn start(command: Command, folder: &Path, patience: Duration) -> Result<Self, Fault> {
        Self::start_with(|command| command.spawn().map(Some), command, folder, patience)
    }

    /// Starts a script that takes orders to fork on its [`socket`](Self::socket), and no more calls.
    pub(crate) fn start_parent(command: Command, folder: &Path, patience: Duration) -> Result<Self, Fault> {
        let mut script =
            Self::start_with(|command| fork::spawn_sibling(command).map(|()| None), command, folder, patience)?;
        let system_calls = json!({ "fork": fork::FORK_SIBLING, "confine": fork::ENTER_RULESET });
        script.call::<Value>(&Call { call: "fork", system_calls: Some(system_calls), ..Call::default() })?;
        Ok(script)
    }

    /// The script that this one has forked, which has the other end of `socket`.
    pub(crate) fn for_child(mut self, socket: UnixStream) -> io::Result<Self> {
        be_patient(&socket, self.patience)?;
        self.socket = BufReader::new(socket);
        Ok(self)
    }

    pub(crate) fn can_fork(&self) -> bool {
        self.can_fork
    }

    pub(crate) fn socket(&self) -> &UnixStream {
        self.socket.get_ref()
    }

    fn start_with(run: Run, mut command: Command, folder: &Path, patience: Duration) -> Result<Self, Fault> {
        let (child, socket) = spawn(run, &mut command, folder, patience)
            .map_err(|error| Fault::new(format!("cannot run {}: {error}", command.get_program().display())))?;
        // It holds the script's end of the socket, which would then never close.
        drop(command);
        let socket = BufReader::new(socket);
        let mut script = Self { child, socket, patience, options: Vec::new(), can_fork: false, line: Vec::new() };
        let description: Description = script.call(&Call { call: "describe", ..Call::default() })?;
        script.can_fork = description.can_fork;
        for (key, choices) in description.options {
            match choices {
                Value::Array(choices) if !choices.is_empty() => script.options.push(TableOption::new(&key, choices)),
                _ => return Err(Fault::new(format!("the option {key} needs a list of choices")).in_method("options")),
            }
        }
        Ok(script)
    }

    /// What the rules let a launcher choose.
    pub fn options(&self) -> &[TableOption] {
        &self.options
    }

    /// Makes a call, and waits for its answer.
    pub fn call<T: DeserializeOwned>(&mut self, call: &Call<'_>) -> Result<T, Fault> {
        self.exchange(call).map_err(|error| self.give_up(call, &error))?;
        if self.line.starts_with(b"{\"error\"") {
            return Err(serde_json::from_slice(&self.line).unwrap_or_else(|error| Fault::new(error.to_string())));
        }
        serde_json::from_slice(&self.line)
            .map_err(|error| Fault::new(format!("its answer makes no sense: {error}")).in_method(call.call))
    }

    /// The last answer as it was written.
    pub fn last_answer(&self) -> &[u8] {
        &self.line
    }

    fn exchange(&mut self, call: &Call<'_>) -> io::Result<()> {
        self.line.clear();
        serde_json::to_writer(&mut self.line, call)?;
        self.line.push(b'\n');
        self.socket.get_mut().write_all(&self.line)?;
        self.line.clear();
        (&mut self.socket).take(MAX_REPLY_BYTES).read_until(b'\n', &mut self.line)?;
        match self.line.last() {
            Some(b'\n') => Ok(()),
            _ if self.line.len() as u64 == MAX_REPLY_BYTES => Err(io::ErrorKind::FileTooLarge.into()),
            _ => Err(io::ErrorKind::UnexpectedEof.into()),
        }
    }

    /// A late answer would be taken for that of the next call, so there can be none.
    fn give_up(&mut self, call: &Call<'_>, error: &io::Error) -> Fault {
        self.kill();
        let words = match error.kind() {
            io::ErrorKind::WouldBlock => format!("the call has not returned after {} seconds", self.patience.as_secs()),
            io::ErrorKind::FileTooLarge => format!("the state, moves and views take over {MAX_REPLY_BYTES} bytes"),
            _ if call.call == "describe" => return Fault::new("the program has ended without running any rules"),
            _ => "the program has ended".to_owned(),
        };
        Fault::new(words).in_method(call.call)
    }

    fn kill(&mut self) {
        // Each fails only if the script is gone already.
        let _ = self.socket().shutdown(Shutdown::Both);
        if let Some(child) = &mut self.child {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A way to start a command.
type Run = fn(&mut Command) -> io::Result<Option<Child>>;

fn be_patient(socket: &UnixStream, patience: Duration) -> io::Result<()> {
    socket.set_read_timeout(Some(patience + GRACE))?;
    socket.set_write_timeout(Some(patience + GRACE))
}

fn spawn(
    run: Run,
    command: &mut Command,
    folder: &Path,
    patience: Duration,
) -> io::Result<(Option<Child>, UnixStream)> {
    let (ours, theirs) = UnixStream::pair()?;
    be_patient(&ours, patience)?;
    command
        .stdin(OwnedFd::from(theirs))
        .env_remove("GGZSOCKET")
        .env(RULES_VARIABLE, patience.as_secs().to_string())
        .env("PYTHONUNBUFFERED", "1")
        // Python's cache misses an edit that keeps a file's size and falls in the same second.
        .env("PYTHONDONTWRITEBYTECODE", "1");
    if let Some(packages) = packages_in(folder) {
        let others = env::var_os("PYTHONPATH").into_iter().flat_map(|path| Vec::from_iter(env::split_paths(&path)));
        command.env("PYTHONPATH", env::join_paths(iter::once(packages).chain(others)).map_err(io::Error::other)?);
    }
    // An interrupt goes to the whole group, and Python would log it as a crash. The end of its input stops it.
    let mask = SigSet::from(Signal::SIGINT).thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let child = run(command);
    mask.thread_set_mask()?;
    Ok((child?, ours))
}

/// Those of the game's virtual environment, which then works wherever the game is installed.
fn packages_in(folder: &Path) -> Option<PathBuf> {
    let versions = fs::read_dir(folder.join(".venv/lib")).ok()?.flatten();
    versions.map(|version| version.path().join("site-packages")).find(|packages| packages.is_dir())
}
