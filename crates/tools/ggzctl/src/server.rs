//! Finding a server's data, and calling the server if it runs.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use ggz_admin::{Call, Command, FolderLock, Order, Reply, SECRET_NAME, SOCKET_NAME};
use ggz_conf::{Bundle, Catalog, Diagnostics, PostgresConfig, ServerConfig, Source, paths};
use ggz_proto::lobby::Secret;
use ggz_store::{Location, Store};
use nix::unistd::{AccessFlags, Uid, User, eaccess, geteuid, getuid, setegid, seteuid};

use crate::{Failure, nodes, output};

const REPLY_WITHIN: Duration = Duration::from_secs(20);

/// The server that a command is meant for, whether it runs or not.
pub struct Server {
    config: ServerConfig,
    /// The games that it has without any file.
    bundle: Bundle,
    /// Why this is the place, as the end of a sentence.
    origin: String,
}

impl Server {
    pub fn find(file: Option<PathBuf>, try_out: bool, bundle: &Bundle) -> Result<Self> {
        let file = if try_out { None } else { file.or_else(paths::server_config_file_if_present) };
        let Some(path) = file else {
            let folder =
                paths::try_out_server().context("there is no home folder for a try-out server's data: set HOME")?;
            return Ok(Self {
                config: ServerConfig::try_out(&folder),
                bundle: *bundle,
                origin: "a try-out server would be; -f names another".into(),
            });
        };
        let (config, errors) = read_settings(&path)?;
        ensure!(
            config.data_dir_is_certain,
            "the DataDir of {} is relative, and from here it may not be the server's: write the whole path",
            path.display()
        );
        for error in errors {
            output::warn(&format!("{error}; the server will not start with that"));
        }
        Ok(Self { config, bundle: bundle.only_help(), origin: format!("{} has its DataDir", path.display()) })
    }

    /// The name of the game that has a bot with this name, if one has.
    pub fn game_with_bot(&self, name: &str) -> Option<String> {
        let games = Catalog::load(&self.config, &self.bundle, &mut Diagnostics::default()).games;
        let game = games.iter().find(|game| game.named_bots.keys().any(|bot| bot.eq_ignore_ascii_case(name)))?;
        Some(game.name.plain().to_owned())
    }

    pub fn folder(&self) -> &Path {
        &self.config.data_dir
    }

    /// Takes on the server's user, and makes the data folder if there is none yet.
    pub fn enter(&self) -> Result<()> {
        let make = || DirBuilder::new().recursive(true).mode(0o700).create(self.folder());
        let entered = match &self.config.user {
            Some(user) if geteuid().is_root() => ggz_sys::server::become_user(user, self.folder()),
            _ => make().and_then(|()| ggz_sys::server::become_owner(self.folder())),
        };
        let entered = entered.and_then(|()| make());
        entered.and_then(|()| Ok(eaccess(self.folder(), AccessFlags::W_OK)?)).map_err(|error| self.explain(error))
    }

    /// Does `work` as the server's user, and is root again afterwards. That is for cleaning up where only root can.
    pub fn as_its_user<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if !geteuid().is_root() {
            return work();
        }
        let (user, group) = match &self.config.user {
            Some(name) => {
                let user = User::from_name(name)?.with_context(|| format!("there is no user {name}"))?;
                (user.uid, user.gid)
            }
            None => self.folder().metadata().map(|folder| (folder.uid().into(), folder.gid().into()))?,
        };
        if user.is_root() {
            return work();
        }
        nix::unistd::setgroups(&[])?;
        setegid(group)?;
        seteuid(user)?;
        let outcome = work();
        seteuid(getuid())?;
        outcome
    }

    pub fn database(&self) -> Location {
        Location::from(&self.config)
    }

    pub fn postgres(&self) -> Option<&PostgresConfig> {
        self.config.postgres.as_ref()
    }

    /// Its name in its cluster, if it is a node.
    pub fn node_name(&self) -> Option<&str> {
        Some(&self.config.cluster.as_ref()?.node)
    }

    /// The names of the cluster's other nodes that are running.
    pub fn other_nodes(&self) -> Result<Vec<String>> {
        let Some(own) = self.node_name() else { return Ok(Vec::new()) };
        let store = Store::open_another(&self.database())?;
        let living = nodes::living(&store).with_context(|| self.cannot_use_database())?;
        Ok(living.into_iter().map(|node| node.name).filter(|name| name != own).collect())
    }

    pub fn cannot_use_database(&self) -> String {
        format!("cannot use the database {}", self.database())
    }

    /// Keeps the server from starting, and fails if it runs.
    pub fn keep_stopped(&self) -> Result<FolderLock> {
        self.enter()?;
        FolderLock::take(self.folder())?.context("the server is running; stop it first")
    }

    pub fn store(&self) -> Result<Store> {
        self.store_by(Store::open)
    }

    /// Fails if a server is using the database, on any machine.
    pub fn claimed_store(&self) -> Result<Store> {
        self.store_by(Store::claim)
    }

    fn store_by(&self, open: impl Fn(&Location) -> ggz_store::Result<(Store, Vec<String>)>) -> Result<Store> {
        self.enter()?;
        let (store, news) = open(&self.database()).with_context(|| self.cannot_use_database())?;
        for words in news {
            output::warn(&words);
        }
        Ok(store)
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
            Err(error) if matches!(error.downcast_ref(), Some(Failure::NoServer { .. })) => {
                let Some(other) = self.other_nodes()?.pop() else { return Ok(()) };
                bail!(
                    "the change is stored, but this node is not running to tell the lobby; repeat the command at {other}"
                )
            }
            told => told.map(drop).context("the change is stored, but the running server has not heard of it"),
        }
    }

    fn send(&self, command: Command) -> Result<UnixStream> {
        let connected = ggz_admin::at_socket(self.folder(), UnixStream::connect);
        let both = connected.and_then(|socket| Ok((socket, fs::read_to_string(self.folder().join(SECRET_NAME))?)));
        let (socket, secret) = both.map_err(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::ConnectionRefused if FolderLock::is_taken(self.folder()) => anyhow!(
                "a server has {} and cannot be called: it is starting or stopping, or {SOCKET_NAME} or {SECRET_NAME} \
                 has been removed, and only a restart brings those back",
                self.folder().display()
            ),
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
            Ok(Reply::Failed(cause)) => Err(anyhow!(cause)),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                Err(anyhow!("the server has not answered in {REPLY_WITHIN:?}"))
            }
            read => read.context("the server gave no answer that makes sense; is it of the same release?"),
        }
    }

    fn explain(&self, error: io::Error) -> anyhow::Error {
        let is_owner = self.folder().metadata().is_ok_and(|folder| Uid::from(folder.uid()) == geteuid());
        match error.kind() {
            ErrorKind::PermissionDenied if !is_owner && !getuid().is_root() => {
                Failure::Denied(self.folder().to_owned()).into()
            }
            _ => anyhow!(error).context(format!("cannot use the data folder {}", self.folder().display())),
        }
    }
}

/// Reads a `ggzd.conf` for where its data is. With it come the errors that do not bear on that.
pub fn read_settings(path: &Path) -> Result<(ServerConfig, Vec<String>)> {
    let mut diagnostics = Diagnostics::default();
    let config =
        Source::read(path, &mut diagnostics).and_then(|source| ServerConfig::parse_for_data(&source, &mut diagnostics));
    let errors: Vec<String> = diagnostics.errors().map(ToString::to_string).collect();
    Ok((config.ok_or_else(|| anyhow!(errors.join("; ")))?, errors))
}
