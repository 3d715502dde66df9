//! Sockets to a server, which fail by themselves when the network has gone.

use std::io;
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use nix::sys::socket::{setsockopt, sockopt};

use crate::Address;

pub const CONNECT_WITHIN: Duration = Duration::from_secs(5);

/// Seconds for which the lobby's socket may go unacknowledged.
const LOBBY_PATIENCE: u32 = 25;

/// Longer, because a game client that loses its channel first exits as if its player had left.
const CHANNEL_PATIENCE: u32 = 60;

const PROBES: u32 = 3;
const SECONDS_BETWEEN_PROBES: u32 = 5;

pub fn connect_lobby(address: &Address) -> io::Result<(TcpStream, SocketAddr)> {
    let mut failure = io::Error::other("the name has no address");
    for peer in (address.host.as_str(), address.port).to_socket_addrs()? {
        match connect(peer, LOBBY_PATIENCE) {
            Ok(socket) => return Ok((socket, peer)),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

pub fn connect_channel(peer: SocketAddr) -> io::Result<TcpStream> {
    connect(peer, CHANNEL_PATIENCE)
}

fn connect(peer: SocketAddr, patience: u32) -> io::Result<TcpStream> {
    let socket = TcpStream::connect_timeout(&peer, CONNECT_WITHIN)?;
    socket.set_nodelay(true)?;
    setsockopt(&socket, sockopt::KeepAlive, &true)?;
    setsockopt(&socket, sockopt::TcpKeepIdle, &(patience - PROBES * SECONDS_BETWEEN_PROBES))?;
    setsockopt(&socket, sockopt::TcpKeepInterval, &SECONDS_BETWEEN_PROBES)?;
    setsockopt(&socket, sockopt::TcpKeepCount, &PROBES)?;
    // Keepalive rests while anything is being sent again.
    setsockopt(&socket, sockopt::TcpUserTimeout, &(patience * 1000))?;
    Ok(socket)
}
