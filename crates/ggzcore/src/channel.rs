//! Opening the connection that carries a game's moves.

use std::net::SocketAddr;
use std::os::fd::OwnedFd;
use std::time::Instant;

use crate::link::{ANSWER_WITHIN, Link};
use crate::lobby::{Notice, Request};
use crate::relay::Relay;
use crate::tls::Connector;
use crate::{Address, Error, tcp};

/// With a connector the channel is in TLS or fails. `claim` says whose it is.
pub fn open(
    peer: SocketAddr,
    connector: Option<&Connector>,
    claim: &Request,
) -> Result<(OwnedFd, Option<Relay>), Error> {
    let address = || Address { host: peer.ip().to_string(), port: peer.port() };
    let (link, greeting) =
        Link::greeted(tcp::connect_channel(peer).map_err(|error| Error::Unreachable(address(), error))?)?;
    if connector.is_some() && !crate::tls::is_offered(&greeting) {
        return Err(Error::NoTls(address()));
    }
    let mut link = link.start(connector)?;
    link.write(&(claim.to_xml() + &Request::Logout.to_xml()))?;
    let deadline = Instant::now() + ANSWER_WITHIN;
    loop {
        match link.wait(deadline)? {
            Notice::End => return link.into_channel(),
            Notice::Greeting(greeting) if greeting.full => return Err(Error::Full(None)),
            Notice::Result { action, code, detail } => return Err(Error::Refused { action, code, detail }),
            _ => {}
        }
    }
}
