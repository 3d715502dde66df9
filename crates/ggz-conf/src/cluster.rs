//! The `[Cluster]` section of `ggzd.conf`.

use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use ggz_proto::lobby::Secret;
use ipnet::IpNet;

use crate::fields::Fields;
use crate::postgres::is_this_machine;
use crate::web::read_networks;

const DEFAULT_NATS_PORT: u16 = 4222;
const MAX_NAME_BYTES: usize = 63;

/// A pause of half of this is only a delay.
const DEFAULT_LEASE_SECONDS: u32 = 10;
const SHORTEST_LEASE: Duration = Duration::from_secs(2);
const LONGEST_LEASE: Duration = Duration::from_secs(300);

/// The keys that mean nothing to a single server.
const KEYS: [&str; 8] = [
    "Lease",
    "NodeTables",
    "Balancers",
    "NatsUsername",
    "NatsPassword",
    "NatsToken",
    "NatsEncryption",
    "NatsAuthority",
];

/// What makes a server a node of a cluster.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClusterConfig {
    /// The node's name, of letters, digits, dots, hyphens and underscores.
    pub node: String,
    /// How it reaches the others.
    pub nats: NatsConfig,
    /// For how long it may be silent before the others go on without it.
    pub lease: Duration,
    /// How many tables it runs before new ones start elsewhere. Zero is any number.
    pub max_tables: usize,
    balancers: Vec<IpNet>,
}

/// How to reach NATS.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NatsConfig {
    /// At least one server, each as `HOST:PORT`.
    pub servers: Vec<String>,
    /// What they ask for.
    pub login: NatsLogin,
    /// Whether the connection must have TLS, with a certificate that is trusted and is for its server.
    pub is_encrypted: bool,
    /// A PEM file with the certificates to trust, in place of the system's.
    pub authority: Option<PathBuf>,
}

/// How a node logs in to NATS.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NatsLogin {
    /// It does not.
    None,
    /// With a user's name and password.
    Password(String, Secret),
    /// With a token.
    Token(Secret),
}

/// One item of `Nats`.
struct NatsServer {
    host: String,
    port: u16,
    asks_for_tls: bool,
}

impl ClusterConfig {
    /// Gives none for a single server.
    pub(crate) fn read(fields: &mut Fields<'_>, has_postgres: bool) -> Option<Self> {
        // After a slip in one of these, a node would send passwords in the clear, or take all players for one. Node
        // and Nats each demand the other, and as guards they would reject a single server's file for a Note or Stats.
        for key in ["NatsEncryption", "NatsAuthority", "Balancers"] {
            fields.guard(key);
        }
        let config = Self {
            node: fields.word("Node").unwrap_or_default(),
            nats: NatsConfig::read(fields),
            lease: fields.seconds("Lease", DEFAULT_LEASE_SECONDS),
            max_tables: fields.number("NodeTables", 0),
            balancers: read_networks(fields, "Balancers"),
        };
        if !fields.has("Node") && !fields.has("Nats") {
            fields.warn_of_idle(&KEYS, "without Node and Nats");
            return None;
        }
        if !fields.has("Node") {
            fields.reject("Nats", "Nats needs Node, which is a name that no other node has".into());
        } else if !is_node_name(&config.node) {
            let rule = format!("at most {MAX_NAME_BYTES} letters, digits, dots, hyphens and underscores");
            fields.reject("Node", format!("Node = {} is not a name of {rule}", config.node));
        }
        if !fields.has("Nats") {
            fields.reject("Node", "Node needs Nats, such as nats://127.0.0.1:4222".into());
        }
        if !has_postgres {
            fields.reject("Node", "a node needs DatabaseType = pgsql under [General]".into());
        }
        if !(SHORTEST_LEASE..=LONGEST_LEASE).contains(&config.lease) {
            fields.reject("Lease", format!("Lease must be from {SHORTEST_LEASE:?} to {LONGEST_LEASE:?}"));
        }
        Some(config)
    }

    /// Whether this is the address of a load balancer, which starts each connection with the PROXY protocol.
    pub fn is_balancer(&self, address: IpAddr) -> bool {
        self.balancers.iter().any(|network| network.contains(&address))
    }
}

impl NatsConfig {
    fn read(fields: &mut Fields<'_>) -> Self {
        let mut servers = Vec::new();
        for (position, word) in (1..).zip(fields.names("Nats")) {
            match NatsServer::parse(&word) {
                Ok(server) => servers.push(server),
                // It is not quoted, since it may hold a password.
                Err(cause) => fields.reject("Nats", format!("in Nats, server {position} {cause}")),
            }
        }
        let authority = fields.path("NatsAuthority");
        let asks_for_tls = servers.iter().any(|server| server.asks_for_tls);
        let is_elsewhere = servers.iter().any(|server| !is_this_machine(server.host.trim_matches(['[', ']'])));
        let is_encrypted = fields.flag("NatsEncryption", asks_for_tls || is_elsewhere || authority.is_some());
        if asks_for_tls && !is_encrypted {
            fields.reject("NatsEncryption", "NatsEncryption is off, and Nats has a tls:// server".into());
        } else if !is_encrypted && !servers.is_empty() {
            fields.warn_of_idle(&["NatsAuthority"], "without NatsEncryption");
        }
        let servers = servers.iter().map(|server| format!("{}:{}", server.host, server.port)).collect();
        Self { servers, login: read_login(fields), is_encrypted, authority }
    }
}

fn read_login(fields: &mut Fields<'_>) -> NatsLogin {
    let (user, password, token) = (fields.word("NatsUsername"), fields.text("NatsPassword"), fields.text("NatsToken"));
    match (user, password, token) {
        (Some(user), Some(password), None) => NatsLogin::Password(user, Secret::new(password)),
        (None, None, Some(token)) => NatsLogin::Token(Secret::new(token)),
        (None, None, None) => NatsLogin::None,
        _ if !fields.has("Nats") => NatsLogin::None,
        _ => {
            fields.reject("Nats", "give both NatsUsername and NatsPassword, or else NatsToken".into());
            NatsLogin::None
        }
    }
}

impl NatsServer {
    /// Its error is words that follow "the server".
    fn parse(word: &str) -> Result<Self, &'static str> {
        const UNLIKE: &str = "is not like nats://HOST:PORT";
        let (scheme, rest) = word.split_once("://").unwrap_or(("nats", word));
        let asks_for_tls = scheme.eq_ignore_ascii_case("tls");
        if !asks_for_tls && !scheme.eq_ignore_ascii_case("nats") {
            return Err(UNLIKE);
        }
        if rest.contains('@') {
            return Err("has credentials, which belong in NatsUsername and NatsPassword, or in NatsToken");
        }
        let rest = rest.strip_suffix('/').unwrap_or(rest);
        let (host, port) = match rest.rsplit_once(':').filter(|_| !rest.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok().filter(|&port| port != 0).ok_or(UNLIKE)?),
            None => (rest, DEFAULT_NATS_PORT),
        };
        let in_brackets = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
        let is_host = match in_brackets {
            Some(address) => address.parse::<std::net::Ipv6Addr>().is_ok(),
            None => !host.is_empty() && host.chars().all(is_name_character),
        };
        if is_host { Ok(Self { host: host.to_owned(), port, asks_for_tls }) } else { Err(UNLIKE) }
    }
}

fn is_node_name(name: &str) -> bool {
    (1..=MAX_NAME_BYTES).contains(&name.len()) && name.chars().all(is_name_character)
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || ".-_".contains(character)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Diagnostics, ServerConfig, Source};

    fn read(lines: &str) -> Result<ClusterConfig, String> {
        let source = Source::new("ggzd.conf", format!("[General]\nDatabaseType = pgsql\n[Cluster]\n{lines}"));
        let mut diagnostics = Diagnostics::default();
        let cluster = ServerConfig::parse(&source, &mut diagnostics).and_then(|config| config.cluster);
        cluster.ok_or_else(|| diagnostics.iter().map(|each| each.message.clone()).collect())
    }

    #[test]
    fn nats_on_another_machine_needs_tls_unless_the_file_says_otherwise() {
        let nats = |lines: &str| read(&format!("Node = a\n{lines}")).unwrap().nats;
        let near = nats("Nats = nats://127.0.0.1:4000, localhost nats://[::1]/");
        assert_eq!(near.servers, ["127.0.0.1:4000", "localhost:4222", "[::1]:4222"]);
        assert!(!near.is_encrypted);
        assert!(nats("Nats = nats://localhost nats://bus.example.org").is_encrypted);
        assert!(nats("Nats = tls://localhost").is_encrypted);
        assert!(!nats("Nats = bus.example.org\nNatsEncryption = 0").is_encrypted);
    }

    #[test]
    fn a_node_that_could_not_work_is_refused_with_the_cause_and_no_secret() {
        for (lines, cause) in [
            ("Node = a", "Node needs Nats"),
            ("Nats = localhost", "Nats needs Node"),
            ("Node = a*\nNats = localhost", "is not a name of"),
            ("Node = a\nNats = localhost http://b", "server 2 is not like"),
            ("Node = a\nNats = localhost:0", "server 1 is not like"),
            ("Node = a\nNats = nats://ann:hunter2@localhost", "belong in NatsUsername"),
            ("Node = a\nNats = localhost\nNatsPassword = hunter2", "give both"),
            ("Node = a\nNats = tls://localhost\nNatsEncryption = 0", "has a tls://"),
            ("Node = a\nNats = localhost\nLease = 1", "from 2s to 300s"),
            ("Node = a\nNats = localhost\n[General]\nDatabaseType = sqlite", "needs DatabaseType = pgsql"),
        ] {
            let complaint = read(lines).unwrap_err();
            assert!(complaint.contains(cause) && !complaint.contains("hunter2"), "{lines}: {complaint}");
        }
    }
}
