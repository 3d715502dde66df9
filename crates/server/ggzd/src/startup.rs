//! From the command line to a running server.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail};
use ggz_conf::{Bundle, Catalog, Diagnostics, LogDestination, ServerConfig, Severity, Source, paths};
use ggz_lobby::Lobby;
use ggz_proto::lobby::{self, DEFAULT_PORT};
use ggz_store::Store;
use log::{info, warn};

use crate::capacity::Capacity;
use crate::cli::Options;
use crate::games::{Launcher, Secrets, game_folder};
use crate::logging;
use crate::net::{Listeners, Service, tls};
use crate::reload::{Files, log_diagnostics};
use crate::server::{Parts, Server};

pub fn run(options: &Options, bundle: &Bundle) -> Result<ExitCode> {
    if options.specs {
        print_specs()?;
        return Ok(ExitCode::SUCCESS);
    }
    let file = if options.try_out { None } else { options.file.clone().or_else(paths::server_config_file_if_present) };
    let mut diagnostics = Diagnostics::default();
    let loaded = load(file.as_deref(), bundle, &mut diagnostics)?;
    if options.check {
        return check(loaded.as_ref(), &diagnostics);
    }
    let Some(mut files) = loaded.filter(|files| !files.catalog.rooms.is_empty()) else {
        for error in diagnostics.errors() {
            eprintln!("ggzd: {error}");
        }
        return Ok(ExitCode::FAILURE);
    };
    let config = &mut files.config;
    config.port = options.port.unwrap_or(config.port);
    for word in &options.log {
        config.logs.enable(word).map_err(|cause| anyhow!(cause))?;
        config.logs.destination = Some(LogDestination::Stderr);
    }
    let mode = match (&file, options.foreground) {
        (None, _) => Mode::TryOut,
        (Some(_), true) => Mode::Foreground,
        (Some(_), false) => Mode::Detached,
    };
    serve(files, file.as_deref(), &diagnostics, mode)?;
    Ok(ExitCode::SUCCESS)
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    TryOut,
    Foreground,
    Detached,
}

fn load(file: Option<&Path>, bundle: &Bundle, diagnostics: &mut Diagnostics) -> Result<Option<Files>> {
    let (config, bundle) = match file {
        Some(path) => (
            Source::read(path, diagnostics).and_then(|source| ServerConfig::parse(&source, diagnostics)),
            Bundle::default(),
        ),
        None => {
            let folder =
                paths::try_out_server().context("there is no home folder for a try-out server's data: set HOME")?;
            (Some(ServerConfig::try_out(&folder)), *bundle)
        }
    };
    Ok(config.map(|config| {
        let catalog = Catalog::load(&config, &bundle, diagnostics);
        Files { config, bundle, catalog }
    }))
}

fn check(files: Option<&Files>, diagnostics: &Diagnostics) -> Result<ExitCode> {
    let mut out = io::stdout();
    for diagnostic in diagnostics.iter() {
        writeln!(out, "{}: {diagnostic}", if diagnostic.severity == Severity::Error { "error" } else { "warning" })?;
    }
    let tls_error = files.and_then(|files| tls::load(files.config.encryption.as_ref()?).err());
    if let Some(error) = &tls_error {
        writeln!(out, "error: {error:#}")?;
    }
    let (games, rooms) = files.map_or((0, 0), |files| (files.catalog.games.len(), files.catalog.rooms.len()));
    let warnings = diagnostics.iter().count() - diagnostics.errors().count();
    let errors = diagnostics.errors().count() + usize::from(tls_error.is_some());
    writeln!(out, "games: {games}, rooms: {rooms}, errors: {errors}, warnings: {warnings}")?;
    Ok(if errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Whatever can fail does so before the server reports itself ready, so that the shell sees it.
fn serve(mut files: Files, config_file: Option<&Path>, diagnostics: &Diagnostics, mode: Mode) -> Result<()> {
    let Files { config, catalog, .. } = &mut files;
    // Before any thread starts and before the database opens: neither survives a fork.
    let detached = (mode == Mode::Detached).then(ggz_sys::server::detach).transpose().context("cannot detach")?;
    let capacity = Capacity::raise().context("cannot read the limit on descriptors")?;
    let mut listeners = Listeners::default();
    let address = listeners.bind(Service::Lobby, config.interface.as_deref(), config.port)?;
    let web = bind_web(&mut listeners, config, mode).context("cannot serve browsers")?;
    let metrics = bind_metrics(&mut listeners, config).context("cannot serve metrics")?;
    config.port = address.port();
    let tls = config.encryption.as_ref().map(tls::load).transpose()?;
    // After the ports and the key, which may be root's alone, and before any file is made.
    if let Some(user) = &config.user {
        let advice = if nix::unistd::geteuid().is_root() { "" } else { " (`ggzd --try-out` is a server of your own)" };
        ggz_sys::server::become_user(user, &config.data_dir)
            .with_context(|| format!("cannot run as User = {user}{advice}"))?;
    }
    let secrets = Secrets::new(config, config_file);
    let launcher = Launcher::new(&config.data_dir, &secrets).context("cannot prepare to start games")?;
    let _pid_file = PidFile::lock(&config.data_dir)?;
    for game in &catalog.games {
        let folder = game_folder(&config.data_dir, game);
        fs::create_dir_all(&folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    }
    let database = || format!("cannot use the database {}", config.data_dir.join(ggz_store::FILE_NAME).display());
    let (store, imported) = Store::open(&config.data_dir, config.legacy_digest).with_context(database)?;
    let remembered = store.remembered().with_context(database)?;

    logging::start(&config.logs, detached.is_some())?;
    log_diagnostics(diagnostics);
    if nix::unistd::geteuid().is_root() {
        warn!("running as root, and so will every game; give a public server a User of its own");
    }
    let gaps = ggz_sys::server::not_enforced();
    if !gaps.is_empty() {
        warn!("this kernel cannot keep a game from {}", gaps.join(", nor from "));
    }
    if imported > 0 {
        warn!("imported {imported} accounts from ggzd.sqlite, which is not read again");
    }
    capacity.log(config);
    let lobby = Lobby::new(config.clone(), catalog.clone(), remembered, rand::random(), Instant::now());
    let data_dir = config.data_dir.clone();
    let games = catalog.games.len();
    let rooms = catalog.rooms.len();
    let server =
        Server::new(Parts { files, lobby, listeners, tls, launcher, secrets, store }).context("cannot start")?;
    if let Some(url) = &web {
        info!(target: "notices", "browsers are served at {url}");
    }
    if let Some(address) = metrics {
        info!(target: "notices", "metrics are served at http://{address}/metrics");
    }
    info!(target: "notices", "listening on {address}, with {games} games and {rooms} rooms");
    if let Err(error) = sd_notify::notify(&[sd_notify::NotifyState::Ready]) {
        warn!("cannot notify the service manager: {error}");
    }
    if let Some(detached) = detached {
        detached.ready().context("cannot detach")?;
    }
    if mode == Mode::TryOut {
        // Nobody may be reading, and the server is of use all the same.
        let _ = print_welcome(address, &web.unwrap_or_default(), &data_dir);
    }
    server.run().context("the event loop failed")
}

/// Gives the address to type into a browser, if browsers are served.
fn bind_web(listeners: &mut Listeners, config: &ServerConfig, mode: Mode) -> Result<Option<String>> {
    let Some(endpoint) = &config.web.endpoint else { return Ok(None) };
    let mut bind =
        |port| listeners.bind(Service::Web, endpoint.interface.as_deref().or(config.interface.as_deref()), port);
    let address = match mode {
        // Nobody has asked for a try-out server's web port, so any will do.
        Mode::TryOut if config.port == 0 => bind(0),
        Mode::TryOut => bind(config.port.wrapping_add(1)).or_else(|_| bind(0)),
        _ => bind(endpoint.port),
    };
    Ok(Some(format!("{}://{}/", if config.encryption.is_some() { "https" } else { "http" }, address?)))
}

fn bind_metrics(listeners: &mut Listeners, config: &ServerConfig) -> Result<Option<SocketAddr>> {
    let Some(endpoint) = &config.metrics else { return Ok(None) };
    // They tell much of a server, so only its own machine gets them unless the file says otherwise.
    let interface = endpoint.interface.as_deref().unwrap_or("127.0.0.1");
    listeners.bind(Service::Metrics, Some(interface), endpoint.port).map(Some)
}

fn print_welcome(address: SocketAddr, web: &str, folder: &Path) -> io::Result<()> {
    let server = if address.port() == DEFAULT_PORT { String::new() } else { format!(" --server {address}") };
    writeln!(
        io::stdout(),
        "GGZ try-out server listening on {address}, for this machine only.\n\
         Its data is in {}. Ctrl-C stops it.\n\n\
         Play in a browser at {web}\n\
         Or, in another terminal, play against a bot, or open the lobby:\n\n    \
         ggz play tictactoe --bot{server}\n    ggz{server}\n",
        folder.display()
    )
}

fn print_specs() -> io::Result<()> {
    writeln!(
        io::stdout(),
        "ggzd {}\nProtocol: {}\nGame servers: 0.0.14, 0.99\nDatabase: sqlite\nTLS: yes\nConfiguration file: {}",
        env!("CARGO_PKG_VERSION"),
        lobby::VERSION,
        paths::server_config_file().display()
    )
}

/// Keeps a second server out of the data folder, where it would restore the same tables.
struct PidFile {
    path: PathBuf,
    _lock: File,
}

impl PidFile {
    fn lock(folder: &Path) -> Result<Self> {
        let path = folder.join(ggz_admin::PID_NAME);
        let unwritable = || format!("cannot write to the data folder {}", folder.display());
        fs::create_dir_all(folder).with_context(unwritable)?;
        let mut file = File::options().create(true).append(true).open(&path).with_context(unwritable)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                let holder = fs::read_to_string(&path).unwrap_or_default();
                bail!("another ggzd (pid {}) is using the data folder {}", holder.trim(), folder.display());
            }
            Err(TryLockError::Error(error)) => return Err(error).with_context(unwritable),
        }
        file.set_len(0).and_then(|()| writeln!(file, "{}", process::id())).with_context(unwritable)?;
        Ok(Self { path, _lock: file })
    }
}

impl Drop for PidFile {
    fn drop(&mut self) {
        // A file that stays does no harm: it is the lock that counts.
        let _ = fs::remove_file(&self.path);
    }
}
