//! All that a start asks of the system, short of serving. `--check` runs it too, and leaves nothing behind.

use std::fs::File;
use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ggz_admin::FolderLock;
use ggz_conf::{LogDestination, ServerConfig};
use ggz_store::{Location, Store};
use nix::unistd::{AccessFlags, User, access, geteuid};

use super::{Mode, data_folder};
use crate::cluster::check_authority;
use crate::net::{Listeners, Service, tls};
use crate::problems::Problems;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Start,
    Check,
}

pub struct Cleared {
    pub listeners: Listeners,
    pub address: SocketAddr,
    /// The address to type into a browser, if browsers are served.
    pub web: Option<String>,
    pub metrics: Option<SocketAddr>,
    pub tls: Option<tls::Config>,
}

pub fn run(config: &ServerConfig, mode: Mode, purpose: Purpose, problems: &mut Problems) -> Result<Cleared> {
    let folder = &config.data_dir;
    let user = config.user.as_deref().map(find_user).transpose()?;
    // Such a check can say nothing of files that are the server's alone, nor of whether it runs.
    let is_bystander =
        purpose == Purpose::Check && user.is_some_and(|user| !geteuid().is_root() && geteuid() != user.uid);
    let may_be_running = is_bystander || (purpose == Purpose::Check && FolderLock::is_taken(folder));

    let mut cleared = listen(config, mode, may_be_running)?;
    if let Some(encryption) = &config.encryption {
        cleared.tls = Some(tls::load(encryption, problems)?);
    }
    if is_bystander {
        eprintln!("ggzd: only root or the server's User can check its data and its logs");
        return Ok(cleared);
    }

    let unwritable = || format!("cannot write to the data folder {}", folder.display());
    check_can_make(folder).with_context(unwritable)?;
    // After the ports and the key, which may be root's alone, and before any file is made.
    if let Some(user) = &config.user {
        let advice = if geteuid().is_root() { "" } else { " (`ggzd --try-out` is a server of your own)" };
        let to_make = if purpose == Purpose::Start { folder } else { Path::new("/") };
        ggz_sys::server::become_user(user, to_make).with_context(|| format!("cannot run as User = {user}{advice}"))?;
    }
    if folder.exists() {
        check_can_make(folder).with_context(unwritable)?;
    }
    for destination in [&config.logs.destination, &config.logs.dump] {
        if let Some(LogDestination::File(path)) = destination {
            check_log(path, folder).with_context(|| format!("cannot open the log file {}", path.display()))?;
        }
    }
    let location = Location::from(config);
    match Store::inspect(&location) {
        // A node says so in its log, and waits for it.
        Err(error) if error.may_pass() && config.cluster.is_some() && purpose == Purpose::Start => {}
        inspected => problems.warn_of_each(inspected.with_context(|| data_folder::cannot_use_database(&location))?),
    }
    if let Some(cluster) = &config.cluster {
        check_authority(&cluster.nats)?;
    }
    Ok(cleared)
}

fn find_user(name: &str) -> Result<User> {
    User::from_name(name)?.with_context(|| format!("cannot run as User = {name}: there is no such user"))
}

/// A server that `may_be_running` has its ports, so then only the addresses are tried.
fn listen(config: &ServerConfig, mode: Mode, may_be_running: bool) -> Result<Cleared> {
    let mut listeners = Listeners::default();
    let mut wanted: Vec<SocketAddr> = Vec::new();
    let mut bind = |service, interface: Option<&str>, port: u16| {
        let address = listeners.bind(service, interface, if may_be_running { 0 } else { port })?;
        let overlaps = |other: &SocketAddr| {
            [other.ip(), address.ip()].iter().any(|ip| ip.is_unspecified()) || other.ip() == address.ip()
        };
        let is_free = port == 0 || !wanted.iter().any(|other| other.port() == port && overlaps(other));
        ensure!(is_free, "port {port} is in the file twice");
        wanted.push(SocketAddr::new(address.ip(), port));
        Ok(address)
    };

    let address = bind(Service::Lobby, config.interface.as_deref(), config.port)?;
    let mut web = None;
    if let Some(endpoint) = &config.web.endpoint {
        let mut bind = |port| bind(Service::Web, endpoint.interface.as_deref().or(config.interface.as_deref()), port);
        let address = match mode {
            // Nobody has asked for a try-out server's web port, so any will do.
            Mode::TryOut if config.port == 0 => bind(0),
            Mode::TryOut => bind(config.port.wrapping_add(1)).or_else(|_| bind(0)),
            _ => bind(endpoint.port),
        };
        let scheme = if config.encryption.is_some() { "https" } else { "http" };
        web = Some(format!("{scheme}://{}/", address.context("cannot serve browsers")?));
    }
    let mut metrics = None;
    if let Some(endpoint) = &config.metrics {
        // They tell much of a server, so only its own machine gets them unless the file says otherwise.
        let interface = endpoint.interface.as_deref().unwrap_or("127.0.0.1");
        metrics = Some(bind(Service::Metrics, Some(interface), endpoint.port).context("cannot serve metrics")?);
    }
    Ok(Cleared { listeners, address, web, metrics, tls: None })
}

/// Fails unless files can be made in `folder`, or it can be made itself.
fn check_can_make(folder: &Path) -> Result<()> {
    let nearest = folder.ancestors().find(|path| path.symlink_metadata().is_ok()).unwrap_or(folder);
    ensure!(nearest.is_dir(), "{} is no folder", nearest.display());
    Ok(access(nearest, AccessFlags::W_OK | AccessFlags::X_OK).map_err(std::io::Error::from)?)
}

fn check_log(path: &Path, data_folder: &Path) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    if path.is_file() || path.is_dir() {
        File::options().append(true).open(path)?;
    } else if !path.exists() && folder != data_folder {
        ensure!(folder.exists(), "there is no folder {}", folder.display());
        check_can_make(folder)?;
    }
    Ok(())
}
