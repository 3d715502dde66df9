//! Opens TCP connections to the server.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, TcpStream, ToSocketAddrs};
use std::os::fd::AsRawFd;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use nix::errno::Errno;
use nix::sys::socket::{AddressFamily, SockFlag, SockType, SockaddrIn, SockaddrStorage, bind, connect, socket};

pub struct Dialer {
    server: SocketAddr,
    sources: Option<u8>,
    patience: Duration,
}

impl Dialer {
    pub fn new(server: &str, sources: Option<u8>, patience: Duration) -> Result<Self> {
        let mut addresses = server.to_socket_addrs().with_context(|| format!("cannot use {server} as HOST:PORT"))?;
        let server = addresses.next().with_context(|| format!("{server} has no address"))?;
        ensure!(
            sources.is_none() || (server.is_ipv4() && server.ip().is_loopback()),
            "--sources needs a server at an IPv4 loopback address, which {server} is not"
        );
        Ok(Self { server, sources, patience })
    }

    pub fn server(&self) -> SocketAddr {
        self.server
    }

    /// All of one player's connections have one source, since a server may refuse a channel from another.
    pub fn connect(&self, player: usize) -> Result<TcpStream> {
        let stream = match self.sources {
            Some(sources) => self.connect_from(Ipv4Addr::new(127, 0, 0, 1 + (player % usize::from(sources)) as u8)),
            None => TcpStream::connect_timeout(&self.server, self.patience),
        };
        let stream = stream.with_context(|| format!("cannot connect to {}", self.server))?;
        // Any wait for an acknowledgement is then the server's.
        stream.set_nodelay(true)?;
        Ok(stream)
    }

    fn connect_from(&self, source: Ipv4Addr) -> io::Result<TcpStream> {
        let stream = TcpStream::from(socket(AddressFamily::Inet, SockType::Stream, SockFlag::SOCK_CLOEXEC, None)?);
        bind(stream.as_raw_fd(), &SockaddrIn::from(SocketAddrV4::new(source, 0)))?;
        // Linux applies this to `connect` too.
        stream.set_write_timeout(Some(self.patience))?;
        match connect(stream.as_raw_fd(), &SockaddrStorage::from(self.server)) {
            Ok(()) => Ok(stream),
            Err(Errno::EINPROGRESS) => Err(io::ErrorKind::TimedOut.into()),
            Err(errno) => Err(errno.into()),
        }
    }
}
