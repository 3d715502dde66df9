//! Addresses of servers, rooms and tables.

use std::fmt;
use std::net::Ipv6Addr;
use std::str::FromStr;

use crate::Error;
use crate::lobby::{DEFAULT_PORT, Secret};

/// Where a server is. It will never have more fields, so a caller can write one out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    /// A name or an IP address.
    pub host: String,
    /// The port.
    pub port: u16,
}

/// A server on this machine.
impl Default for Address {
    fn default() -> Self {
        Self { host: "127.0.0.1".into(), port: DEFAULT_PORT }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}

/// `[ggz://][NAME[:PASSWORD]@]HOST[:PORT][/ROOM[/TABLE]]`. As in the original, nothing is percent-decoded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Uri {
    /// The server.
    pub address: Address,
    /// The player's name.
    pub name: Option<String>,
    /// Their password.
    pub password: Option<Secret>,
    /// A room's name or number.
    pub room: Option<String>,
    /// A table's number in that room.
    pub table: Option<usize>,
}

impl FromStr for Uri {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let text = text
            .split_at_checked(6)
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("ggz://"))
            .map_or(text, |(_, rest)| rest);
        let (user, place) = text.rsplit_once('@').unwrap_or(("", text));
        let (name, password) = user.split_once(':').unwrap_or((user, ""));
        let present = |part: &str| (!part.is_empty()).then(|| part.to_owned());
        // The error leaves out the user's part, which may hold a password.
        let bad = || Error::BadUri(format!("\"{place}\""));
        let mut parts = place.splitn(3, '/');
        Ok(Self {
            address: parts.next().and_then(parse_address).ok_or_else(bad)?,
            name: present(name),
            password: present(password).map(Secret::new),
            room: parts.next().and_then(present),
            table: parts.next().and_then(present).map(|table| table.parse()).transpose().map_err(|_| bad())?,
        })
    }
}

fn parse_address(text: &str) -> Option<Address> {
    let (host, port) = match text.rsplit_once(':') {
        Some((host, port)) if !text.ends_with(']') && text.parse::<Ipv6Addr>().is_err() => (host, port.parse().ok()?),
        _ => (text, DEFAULT_PORT),
    };
    let host = host.trim_start_matches('[').trim_end_matches(']');
    (!host.is_empty() && !host.contains(' ')).then(|| Address { host: host.to_owned(), port })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_is_read() {
        let uri: Uri = "ggz://ann:p@ss:w/d@example.org:1234/Tic-Tac-Toe/2".parse().unwrap();
        assert_eq!((uri.name.unwrap().as_str(), uri.password.unwrap().expose()), ("ann", "p@ss:w/d"));
        assert_eq!(
            (uri.address.to_string(), uri.room, uri.table),
            ("example.org:1234".into(), Some("Tic-Tac-Toe".into()), Some(2))
        );
    }

    #[test]
    fn all_but_the_host_is_optional() {
        for (text, address) in
            [("host/", "host:5688"), ("[::1]", "[::1]:5688"), ("::1", "[::1]:5688"), ("[::1]:7", "[::1]:7")]
        {
            assert_eq!(text.parse::<Uri>().unwrap().address.to_string(), address);
        }
    }

    #[test]
    fn an_error_does_not_show_the_password() {
        for text in ["ann:secret@", "ann:secret@host:http", "ann:secret@host/room/first", "http://host"] {
            assert!(!text.parse::<Uri>().unwrap_err().to_string().contains("secret"));
        }
    }
}
