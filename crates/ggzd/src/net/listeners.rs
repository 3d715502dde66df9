use std::fs::File;
use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

use anyhow::{Context, Result, anyhow};
use mio::Registry;
use mio::net::{TcpListener, TcpStream};
use nix::errno::Errno;
use nix::sys::socket::{Backlog, listen};

use crate::source::Source;

/// The sockets on which clients connect.
#[derive(Default)]
pub struct Listeners {
    sockets: Vec<TcpListener>,
    /// Given up when no descriptor is left, so that a client can be told so and need not wait.
    reserve: Option<File>,
}

pub enum Accepted {
    Client(TcpStream, SocketAddr),
    /// One who took the last descriptor, and must be let go at once.
    Surplus(TcpStream),
}

impl Listeners {
    /// Listens on each address of `interface`, or else on all of the machine's.
    pub fn bind(interface: Option<&str>, port: u16) -> Result<Self> {
        let addresses: Vec<SocketAddr> = match interface {
            Some(host) => {
                let resolved = (host.trim_matches(['[', ']']), port).to_socket_addrs();
                resolved.with_context(|| format!("cannot find the address of Interface = {host}"))?.collect()
            }
            None => vec![(Ipv6Addr::UNSPECIFIED, port).into(), (Ipv4Addr::UNSPECIFIED, port).into()],
        };
        let mut listeners = Self::default();
        let mut failure = None;
        for mut address in addresses {
            address.set_port(listeners.address().map_or(port, |first| first.port()));
            match bind_one(address) {
                Ok(listener) => listeners.sockets.push(listener),
                // Once one socket has the port, it is we who use it: IPv6 mostly covers IPv4 too.
                Err(error) if error.kind() == io::ErrorKind::AddrInUse && listeners.sockets.is_empty() => {
                    return Err(anyhow!("cannot listen on {address}: port {port} is already in use"));
                }
                Err(error) => failure = Some(anyhow!("cannot listen on {address}: {error}")),
            }
        }
        failure.filter(|_| listeners.sockets.is_empty()).map_or(Ok(listeners), Err)
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.sockets.first().ok_or(io::ErrorKind::AddrNotAvailable)?.local_addr()
    }

    pub fn watch(&self, registry: &Registry) -> io::Result<()> {
        self.sockets.iter().try_for_each(|listener| Source::Listeners.watch(registry, listener))
    }

    /// The next client that waits, if any does.
    pub fn accept(&mut self) -> io::Result<Option<Accepted>> {
        if self.reserve.is_none() {
            self.reserve = File::open("/dev/null").ok();
        }
        let is_exhausted = |error: &io::Error| {
            matches!(error.raw_os_error().map(Errno::from_raw), Some(Errno::EMFILE | Errno::ENFILE))
        };
        match self.accept_any() {
            Err(error) if is_exhausted(&error) && self.reserve.take().is_some() => {
                let surplus = self.accept_any()?;
                if surplus.is_none() {
                    self.reserve = File::open("/dev/null").ok();
                }
                Ok(surplus.map(|(socket, _)| Accepted::Surplus(socket)))
            }
            accepted => Ok(accepted?.map(|(socket, address)| Accepted::Client(socket, address))),
        }
    }

    fn accept_any(&self) -> io::Result<Option<(TcpStream, SocketAddr)>> {
        for listener in &self.sockets {
            match listener.accept() {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                accepted => return accepted.map(Some),
            }
        }
        Ok(None)
    }
}

fn bind_one(address: SocketAddr) -> io::Result<TcpListener> {
    let listener = TcpListener::bind(address)?;
    // After a restart everyone reconnects at once.
    listen(&listener, Backlog::MAXALLOWABLE)?;
    Ok(listener)
}
