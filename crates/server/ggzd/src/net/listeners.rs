//! The ports that the server listens on, and accepting connections from them.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs};

use anyhow::{Context, Result, anyhow};
use mio::Registry;
use mio::net::TcpListener;
use nix::errno::Errno;
use nix::sys::socket::{Backlog, getsockopt, listen, setsockopt, sockopt};

use crate::source::Source;

/// The sockets on which clients connect.
#[derive(Default)]
pub struct Listeners {
    /// By their numbers.
    sockets: BTreeMap<u64, (Service, TcpListener)>,
    /// Given up when no descriptor is left, so that a client can be told so and need not wait.
    reserve: Option<File>,
}

/// What a listener is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    Lobby,
    Web,
    Metrics,
}

impl Service {
    /// What `ggzctl status` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lobby => "lobby",
            Self::Web => "web",
            Self::Metrics => "metrics",
        }
    }
}

pub struct Accepted {
    pub service: Service,
    pub socket: TcpStream,
    pub address: IpAddr,
    /// Whether it took the last descriptor, and must be let go at once.
    pub is_surplus: bool,
}

impl Listeners {
    /// Listens on each address of `interface`, or else on all of the machine's, and gives the first.
    pub fn bind(&mut self, service: Service, interface: Option<&str>, port: u16) -> Result<SocketAddr> {
        let mut addresses: Vec<SocketAddr> = match interface {
            Some(host) => {
                let resolved = (host.trim_matches(['[', ']']), port).to_socket_addrs();
                resolved.with_context(|| format!("cannot find the address of Interface = {host}"))?.collect()
            }
            None => vec![(Ipv6Addr::UNSPECIFIED, port).into(), (Ipv4Addr::UNSPECIFIED, port).into()],
        };
        let mut seen = std::collections::HashSet::new();
        addresses.retain(|address| seen.insert(address.ip()));
        let mut first = None::<SocketAddr>;
        let mut failure = anyhow!("the Interface has no address");
        for mut address in addresses {
            address.set_port(first.map_or(port, |first| first.port()));
            match bind_one(address) {
                Ok(listener) => {
                    first = first.or(Some(listener.local_addr()?));
                    let takes_ipv4_too = address.ip() == Ipv6Addr::UNSPECIFIED
                        && getsockopt(&listener, sockopt::Ipv6V6Only) == Ok(false);
                    self.sockets.insert(self.sockets.len() as u64, (service, listener));
                    if takes_ipv4_too {
                        break;
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::AddrInUse => {
                    return Err(anyhow!("cannot listen on {address}: port {} is already in use", address.port()));
                }
                Err(error) => failure = anyhow!("cannot listen on {address}: {error}"),
            }
        }
        first.ok_or(failure)
    }

    pub fn watch(&self, registry: &Registry) -> io::Result<()> {
        self.sockets.iter().try_for_each(|(&number, (_, listener))| Source::Listener(number).watch(registry, listener))
    }

    pub fn addresses(&self) -> impl Iterator<Item = (Service, SocketAddr)> {
        self.sockets.values().filter_map(|(service, listener)| Some((*service, listener.local_addr().ok()?)))
    }

    /// The numbers of the sockets of a service.
    pub fn numbers_of(&self, wanted: Service) -> Vec<u64> {
        self.sockets.iter().filter(|(_, (service, _))| *service == wanted).map(|(&number, _)| number).collect()
    }

    pub fn close_to_players(&mut self) {
        self.sockets.retain(|_, (service, _)| *service == Service::Metrics);
    }

    /// The next client that waits at a socket, if any does.
    pub fn accept(&mut self, number: u64) -> io::Result<Option<Accepted>> {
        self.fill_reserve();
        let is_exhausted = |error: &io::Error| {
            matches!(error.raw_os_error().map(Errno::from_raw), Some(Errno::EMFILE | Errno::ENFILE))
        };
        match self.accept_at(number) {
            Err(error) if is_exhausted(&error) && self.reserve.take().is_some() => {
                let accepted = self.accept_at(number);
                self.fill_reserve();
                Ok(accepted?.map(|accepted| Accepted { is_surplus: true, ..accepted }))
            }
            accepted => accepted,
        }
    }

    fn fill_reserve(&mut self) {
        if self.reserve.is_none() {
            self.reserve = File::open("/dev/null").ok();
        }
    }

    fn accept_at(&self, number: u64) -> io::Result<Option<Accepted>> {
        let Some((service, listener)) = self.sockets.get(&number) else { return Ok(None) };
        match listener.accept() {
            Ok((socket, address)) => {
                let address = address.ip().to_canonical();
                Ok(Some(Accepted { service: *service, socket: socket.into(), address, is_surplus: false }))
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
            Err(error) => Err(error),
        }
    }
}

fn bind_one(address: SocketAddr) -> io::Result<TcpListener> {
    let listener = TcpListener::bind(address)?;
    // After a restart everyone reconnects at once.
    listen(&listener, Backlog::MAXALLOWABLE)?;
    // Each connection inherits this. We batch writes ourselves, and many games write field by field.
    setsockopt(&listener, sockopt::TcpNoDelay, &true)?;
    // A line that has died is noticed within three minutes, even while its client may be silent.
    setsockopt(&listener, sockopt::KeepAlive, &true)?;
    setsockopt(&listener, sockopt::TcpKeepIdle, &120)?;
    setsockopt(&listener, sockopt::TcpKeepInterval, &20)?;
    setsockopt(&listener, sockopt::TcpKeepCount, &3)?;
    // Those probes rest while anything is being sent again.
    setsockopt(&listener, sockopt::TcpUserTimeout, &180_000)?;
    Ok(listener)
}
