//! Connections from a load balancer, until its PROXY header has said whose they are. Otherwise every player would
//! have the balancer's address, and share its limits and its bans.

use std::io;
use std::net::{IpAddr, TcpStream};
use std::time::{Duration, Instant};

use ggz_lobby::Timers;
use log::warn;
use mio::Registry;
use ppp::{HeaderResult, PartialResult, v1, v2};
use rustc_hash::FxHashMap;

use crate::source::{Source, unwatch};

/// A balancer sends it as it connects.
const HEADER_WITHIN: Duration = Duration::from_secs(3);
/// Room for the further fields that version 2 allows.
const MAX_HEADER_BYTES: usize = 2048;

pub struct Balanced {
    registry: Registry,
    waiting: FxHashMap<u64, (TcpStream, IpAddr)>,
    deadlines: Timers<u64>,
    last_id: u64,
    has_warned: bool,
}

enum Header {
    Incomplete,
    Missing,
    /// Its length, and the client's address. A balancer's own check has none.
    Whole(usize, Option<IpAddr>),
}

impl Balanced {
    pub fn new(registry: Registry) -> Self {
        Self { registry, waiting: FxHashMap::default(), deadlines: Timers::default(), last_id: 0, has_warned: false }
    }

    pub fn add(&mut self, socket: TcpStream, balancer: IpAddr) -> io::Result<()> {
        self.last_id += 1;
        Source::Balanced(self.last_id).watch(&self.registry, &socket)?;
        self.waiting.insert(self.last_id, (socket, balancer));
        self.deadlines.set(self.last_id, Instant::now() + HEADER_WITHIN);
        Ok(())
    }

    /// Gives a connection whose header has come, with its client's address. Only the header is taken from the socket.
    pub fn read(&mut self, id: u64) -> Option<(TcpStream, IpAddr)> {
        let mut buffer = [0; MAX_HEADER_BYTES];
        let header = match ggz_sys::peek(&self.waiting.get(&id)?.0, &mut buffer) {
            Ok(count @ 1..) => Some(parse(&buffer[..count])),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return None,
            // A balancer's check may only connect.
            Ok(0) | Err(_) => None,
        };
        if matches!(header, Some(Header::Incomplete)) {
            return None;
        }
        self.deadlines.cancel(id);
        let (socket, balancer) = self.waiting.remove(&id)?;
        let Header::Whole(length, client) = header? else {
            self.warn_of(balancer);
            return None;
        };
        ggz_sys::receive(&socket, &mut buffer[..length]).and_then(|_| unwatch(&self.registry, &socket)).ok()?;
        Some((socket, client.unwrap_or(balancer).to_canonical()))
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.deadlines.next()
    }

    pub fn expire(&mut self, now: Instant) {
        while let Some((_, balancer)) = self.deadlines.pop_due(now).and_then(|id| self.waiting.remove(&id)) {
            self.warn_of(balancer);
        }
    }

    fn warn_of(&mut self, balancer: IpAddr) {
        if !std::mem::replace(&mut self.has_warned, true) {
            warn!(
                "{balancer} is in Balancers, and has connected without the PROXY protocol; such connections are closed"
            );
        }
    }
}

fn parse(bytes: &[u8]) -> Header {
    match HeaderResult::parse(bytes) {
        HeaderResult::V1(Ok(header)) => {
            let client = match header.addresses {
                v1::Addresses::Tcp4(ends) => Some(ends.source_address.into()),
                v1::Addresses::Tcp6(ends) => Some(ends.source_address.into()),
                v1::Addresses::Unknown => None,
            };
            Header::Whole(header.header.len(), client)
        }
        HeaderResult::V2(Ok(header)) => {
            let client = match header.addresses {
                _ if header.command == v2::Command::Local => None,
                v2::Addresses::IPv4(ends) => Some(ends.source_address.into()),
                v2::Addresses::IPv6(ends) => Some(ends.source_address.into()),
                v2::Addresses::Unix(_) | v2::Addresses::Unspecified => None,
            };
            Header::Whole(header.len(), client)
        }
        failed if failed.is_incomplete() => Header::Incomplete,
        // The library takes a line that is cut within an address for a wrong one.
        _ if bytes.starts_with(b"PROXY ") && !bytes.contains(&b'\n') => Header::Incomplete,
        _ => Header::Missing,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_version_is_read_in_any_pieces_and_takes_nothing_of_the_session() {
        let first = b"PROXY TCP4 192.0.2.7 192.0.2.1 4000 5688\r\n".to_vec();
        let second = [&b"\r\n\r\n\0\r\nQUIT\n\x21\x11\0\x0c"[..], &[192, 0, 2, 7, 192, 0, 2, 1, 1, 1, 2, 2]].concat();
        for header in [first, second] {
            for cut in 1..header.len() {
                assert!(matches!(parse(&header[..cut]), Header::Incomplete), "{cut}");
            }
            let Header::Whole(length, client) = parse(&[&header[..], b"<SESSION>\xff"].concat()) else { panic!() };
            assert_eq!((length, client), (header.len(), Some([192, 0, 2, 7].into())));
        }
        assert!(matches!(parse(b"<?xml version='1.0'?>\r\n<SESSION>"), Header::Missing));
    }
}
