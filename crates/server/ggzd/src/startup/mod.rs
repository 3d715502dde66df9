//! From the command line to a running server.

mod data_folder;
mod preflight;

use std::io::{self, Write};
use std::net::SocketAddr;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow};
use ggz_conf::{Bundle, Catalog, Diagnostics, NatsLogin, RegistrationPolicy, ServerConfig, Severity, Source, paths};
use ggz_proto::lobby::{self, DEFAULT_PORT};
use ggz_proto::text::printable;
use ggz_store::{Location, Store};
use log::info;

use crate::capacity::Capacity;
use crate::cli::Options;
use crate::cluster::Keeper;
use crate::games::{Launcher, Secrets};
use crate::problems::Problems;
use crate::reload::{Files, Overrides};
use crate::server::{Parts, Server, Storage};
use crate::{logging, service_manager};
use data_folder::DataFolder;
use preflight::{Cleared, Purpose};

pub fn run(options: &Options, bundle: &Bundle) -> Result<ExitCode> {
    if options.specs {
        print_specs()?;
        return Ok(ExitCode::SUCCESS);
    }
    let file = if options.try_out { None } else { options.file.clone().or_else(paths::server_config_file_if_present) };
    let mode = match (&file, options.foreground) {
        (None, _) => Mode::TryOut,
        (Some(_), true) => Mode::Foreground,
        (Some(_), false) => Mode::Detached,
    };
    let mut diagnostics = Diagnostics::default();
    let loaded = load(file, bundle, options, &mut diagnostics)?;
    let mut problems = Problems::from(&diagnostics);
    if let Some(files) = &loaded {
        warn_of_open_password(files, &mut problems);
    }
    if options.check {
        return check(loaded.as_ref(), problems, mode, options.strict);
    }
    match loaded {
        Some(files) if !files.catalog.rooms.is_empty() => serve(files, problems, mode).map(|()| ExitCode::SUCCESS),
        _ => {
            for error in problems.of(Severity::Error) {
                eprintln!("ggzd: {error}");
            }
            Ok(ExitCode::FAILURE)
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    TryOut,
    Foreground,
    Detached,
}

fn load(
    file: Option<PathBuf>,
    bundle: &Bundle,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Files>> {
    let (written, bundle) = match &file {
        Some(path) => (
            Source::read(path, diagnostics).and_then(|source| ServerConfig::parse(&source, diagnostics)),
            bundle.only_help(),
        ),
        None => {
            let folder =
                paths::try_out_server().context("there is no home folder for a try-out server's data: set HOME")?;
            (Some(ServerConfig::try_out(&folder)), *bundle)
        }
    };
    let Some(written) = written else { return Ok(None) };
    for word in &options.log {
        written.logs.clone().enable(word).map_err(|cause| anyhow!(cause))?;
    }
    let catalog = Catalog::load(&written, &bundle, diagnostics);
    let overrides =
        Overrides { port: options.port, interface: options.interface.clone(), log_types: options.log.clone() };
    Ok(Some(Files { path: file, written, overrides, bundle, catalog }))
}

fn check(files: Option<&Files>, mut problems: Problems, mode: Mode, is_strict: bool) -> Result<ExitCode> {
    if let Some(files) = files
        && let Err(error) = preflight::run(&files.config(), mode, Purpose::Check, &mut problems)
    {
        problems.error(format!("{error:#}"));
    }
    let mut out = io::stdout();
    for line in problems.lines() {
        writeln!(out, "{line}")?;
    }
    let (games, rooms) = files.map_or((0, 0), |files| (files.catalog.games.len(), files.catalog.rooms.len()));
    let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| problems.of(severity).len());
    writeln!(out, "games: {games}, rooms: {rooms}, errors: {errors}, warnings: {warnings}")?;
    Ok(if errors > 0 || (is_strict && warnings > 0) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Whatever can fail does so before the server reports itself ready, so that the shell sees it.
fn serve(mut files: Files, mut problems: Problems, mode: Mode) -> Result<()> {
    // Before any thread starts and before the database opens: neither survives a fork.
    let detached = (mode == Mode::Detached).then(ggz_sys::server::detach).transpose().context("cannot detach")?;
    let capacity = Capacity::raise().context("cannot read the limit on descriptors")?;
    let Cleared { listeners, address, web, metrics, tls } =
        preflight::run(&files.config(), mode, Purpose::Start, &mut problems)?;
    files.overrides.port = Some(address.port());
    let config = files.config();

    let secrets = Secrets::new(&config, files.path.as_deref());
    let launcher = Launcher::new(&config, &secrets).context("cannot prepare to start games")?;
    let folder = DataFolder::lock(&config.data_dir)?;
    let storage = match &config.cluster {
        Some(cluster) => {
            let mut keeper = Keeper::new(&config, cluster);
            problems.warn_of_each(keeper.enrol_at_start()?);
            Storage::Shared(keeper.into())
        }
        None => claim_database(&config, &folder, &mut problems)
            .with_context(|| data_folder::cannot_use_database(&Location::from(&config)))?,
    };
    folder.make_room_for(&files.catalog)?;

    warn_of_system(&mut problems);
    logging::start(&config.logs, detached.is_some())?;
    problems.log();
    capacity.log(&config);

    let (games, rooms) = (files.catalog.games.len(), files.catalog.rooms.len());
    let server = Server::new(Parts { files, listeners, tls, launcher, secrets, storage }).context("cannot start")?;
    if let Some(url) = &web {
        info!(target: "notices", "browsers are served at {url}");
    }
    if let Some(address) = metrics {
        info!(target: "notices", "metrics are served at http://{address}/metrics");
    }
    info!(target: "notices", "listening on {address}, with {games} games and {rooms} rooms");
    service_manager::notify("READY=1");
    if let Some(detached) = detached {
        // The log is elsewhere, and whoever has typed the command would not look there.
        for line in problems.lines() {
            eprintln!("ggzd: {}", printable(&line));
        }
        detached.ready().context("cannot detach")?;
    }
    if mode == Mode::TryOut {
        // Nobody may be reading, and the server is of use all the same.
        let _ = print_welcome(address, &web.unwrap_or_default(), &config.data_dir);
    }
    server.run().context("the event loop failed")
}

fn claim_database(config: &ServerConfig, folder: &DataFolder, problems: &mut Problems) -> Result<Storage> {
    let (mut store, news) = Store::claim(&Location::from(config))?;
    problems.warn_of_each(news);
    folder.take_savegames_from(&mut store)?;
    let unconfirmed = store.unconfirmed_count()?;
    if unconfirmed > 0 && config.registration == RegistrationPolicy::Closed {
        problems.warn(format!("{unconfirmed} accounts cannot log in until `ggzctl user confirm` accepts them"));
    }
    let remembered = store.remembered()?;
    Ok(Storage::Sole(store.into(), remembered))
}

fn warn_of_open_password(files: &Files, problems: &mut Problems) {
    let ServerConfig { postgres, cluster, .. } = &files.written;
    let secret = if postgres.as_ref().is_some_and(|postgres| postgres.password.is_some()) {
        "the DatabasePassword"
    } else if cluster.as_ref().is_some_and(|cluster| cluster.nats.login != NatsLogin::None) {
        "the credentials for NATS"
    } else {
        return;
    };
    if let Some(path) = &files.path
        && path.metadata().is_ok_and(|file| file.mode() & 0o004 != 0)
    {
        problems.warn(format!("everyone on this machine can read {secret} in {}", path.display()));
    }
}

fn warn_of_system(problems: &mut Problems) {
    if nix::unistd::geteuid().is_root() {
        problems.warn("running as root, and so will every game; give a public server a User of its own".into());
    }
    let gaps = ggz_sys::server::not_enforced();
    if !gaps.is_empty() {
        problems.warn(format!("this kernel cannot keep a game from {}", gaps.join(", nor from ")));
    }
}

fn print_welcome(address: SocketAddr, web: &str, folder: &Path) -> io::Result<()> {
    let server = if address.port() == DEFAULT_PORT { String::new() } else { format!(" --server {address}") };
    let audience = if address.ip().is_loopback() { "this machine only" } else { "anyone who can reach it" };
    writeln!(
        io::stdout(),
        "GGZ try-out server listening on {address}, for {audience}.\n\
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
        "ggzd {}\nProtocol: {}\nGame servers: 0.0.14, 0.99\nDatabase: sqlite, pgsql\nTLS: yes\nConfiguration file: {}",
        env!("CARGO_PKG_VERSION"),
        lobby::VERSION,
        paths::server_config_file().display()
    )
}
