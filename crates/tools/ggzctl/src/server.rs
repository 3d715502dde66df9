//! Finding a server's data, and calling the server if it runs.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use ggz_admin::{Call, Command, Order, PID_NAME, Reply, SECRET_NAME, SOCKET_NAME};
use ggz_conf::{Diagnostics, ServerConfig, Source, paths};
use ggz_proto::lobby::Secret;
use ggz_store::Store;
use nix::unistd::{AccessFlags, access, geteuid};

use crate::Failure;

const REPLY_WITHIN: Duration = Duration::from_secs(20);

/// The server that a command is meant for, whether it runs or not.
pub struct Server {
    config: ServerConfig,
    /// Why this is the place, as the end of a sentence.
    origin: String,
}

impl Server {
    pub fn find(file: Option<PathBuf>, try_out: bool) -> Result<Self> {
        let file = if try_out { None } else { file.or_else(paths::server_config_file_if_present) };
        let Some(path) = file else {
            let folder =
                paths::try_out_server().context("there is no home folder for a try-out server's data: set HOME")?;
            return Ok(Self {
                config: ServerConfig::try_out(&folder),
                origin: "a try-out server would be; -f names another".into(),
            });
        };
        let mut diagnostics = Diagnostics::default();
        let config =
            Source::read(&path, &mut diagnostics).and_then(|source| ServerConfig::parse(&source, &mut diagnostics));
        let config = config
            .ok_or_else(|| anyhow!(diagnostics.errors().map(ToString::to_string).collect::<Vec<_>>().join("; ")))?;
        Ok(Self { config, origin: format!("{} has its DataDir", path.display()) })
    }

    pub fn folder(&self) -> &Path {
        &self.config.data_dir
    }

    /// Takes on the server's user, and makes the data folder if there is none yet.
    pub fn enter(&self) -> Result<()> {
        let entered = match &self.config.user {
            Some(user) if geteuid().is_root() => ggz_sys::server::become_user(user, self.folder()),
            _ => fs::create_dir_all(self.folder()).and_then(|()| ggz_sys::server::become_owner(self.folder())),
        };
        let entered = entered.and_then(|()| fs::create_dir_all(self.folder()));
        entered.and_then(|()| Ok(access(self.folder(), AccessFlags::W_OK)?)).map_err(|error| self.explain(error))
    }

    pub fn database(&self) -> PathBuf {
        self.folder().join(ggz_store::FILE_NAME)
    }

    pub fn store(&self) -> Result<Store> {
        self.enter()?;
        let opened = Store::open(self.folder(), self.config.legacy_digest);
        Ok(opened.with_context(|| format!("cannot use the database {}", self.database().display()))?.0)
    }

    pub fn call(&self, command: Command) -> Result<Reply> {
        self.reply(&self.send(command)?)
    }

    /// For a command upon which the server may exit before it has replied.
    pub fn call_last(&self, command: Command) -> Result<()> {
        match self.reply(&self.send(command)?) {
            Err(error)
                if error.downcast_ref::<io::Error>().is_some_and(|cause| cause.kind() == ErrorKind::UnexpectedEof) =>
            {
                Ok(())
            }
            replied => replied.map(drop),
        }
    }

    /// Tells the server, if one is running, of what has been stored.
    pub fn tell(&self, order: Order) -> Result<()> {
        match self.call(Command::Order(order)) {
            Err(error) if matches!(error.downcast_ref(), Some(Failure::NoServer { .. })) => Ok(()),
            told => told.map(drop).context("the change is stored, but the running server has not heard of it"),
        }
    }

    /// The file that a running server keeps locked.
    pub fn pid_file(&self) -> io::Result<File> {
        File::open(self.folder().join(PID_NAME))
    }

    fn send(&self, command: Command) -> Result<UnixStream> {
        let connected = ggz_admin::at_socket(self.folder(), UnixStream::connect);
        let both = connected.and_then(|socket| Ok((socket, fs::read_to_string(self.folder().join(SECRET_NAME))?)));
        let (socket, secret) = both.map_err(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::ConnectionRefused => {
                Failure::NoServer { socket: self.folder().join(SOCKET_NAME), looked: self.origin.clone() }.into()
            }
            _ => self.explain(error),
        })?;
        socket.set_read_timeout(Some(REPLY_WITHIN))?;
        ggz_admin::write(&socket, &Call { secret: Secret::new(secret), command }).context("cannot call the server")?;
        Ok(socket)
    }

    fn reply(&self, socket: &UnixStream) -> Result<Reply> {
        match ggz_admin::read(socket, u64::MAX) {
            Ok(Reply::Denied) => Err(Failure::Denied(self.folder().to_owned()).into()),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                Err(anyhow!("the server has not answered in {REPLY_WITHIN:?}"))
            }
            read => read.context("the server gave no answer that makes sense; is it of the same release?"),
        }
    }

    fn explain(&self, error: io::Error) -> anyhow::Error {
        match error.kind() {
            ErrorKind::PermissionDenied => Failure::Denied(self.folder().to_owned()).into(),
            _ => anyhow!(error).context(format!("cannot use the data folder {}", self.folder().display())),
        }
    }
}
