//! The `[Web]` and `[Metrics]` sections of `ggzd.conf`.

use std::net::IpAddr;
use std::time::Duration;

use ipnet::IpNet;

use crate::fields::Fields;

/// Where a further listener is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Endpoint {
    /// Its port. Zero picks a free one.
    pub port: u16,
    /// Its address or host name, if the file names one.
    pub interface: Option<String>,
}

/// The `[Web]` section of `ggzd.conf`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WebConfig {
    /// Where browsers connect, if they can.
    pub endpoint: Option<Endpoint>,
    /// The other sites whose pages may open WebSockets, each like `https://example.org`.
    pub origins: Vec<String>,
    proxies: Vec<IpNet>,
    keep_alive: KeepAlive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct KeepAlive(Duration);

/// Proxies commonly close a connection after a minute of silence, and some after half of that.
const KEEP_ALIVE_SECONDS: u32 = 20;

impl Default for KeepAlive {
    fn default() -> Self {
        Self(Duration::from_secs(KEEP_ALIVE_SECONDS.into()))
    }
}

impl Endpoint {
    pub(crate) fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let endpoint = Self { interface: fields.guard("Interface").word("Interface"), port: fields.number("Port", 0) };
        if !fields.has("Port") {
            fields.warn_of_idle(&["Interface", "Origins", "Proxies", "KeepAlive"], "without a Port in its section");
            return None;
        }
        Some(endpoint)
    }
}

impl WebConfig {
    pub(crate) fn read(fields: &mut Fields<'_>) -> Self {
        let mut origins = Vec::new();
        for written in fields.names("Origins") {
            let Some((scheme, rest)) = written.split_once("://") else {
                fields.reject("Origins", format!("in Origins, {written} is not like https://example.org"));
                continue;
            };
            let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
            if !path.is_empty() {
                fields.warn("Origins", format!("in Origins, /{path} is ignored: all pages of {authority} may connect"));
            }
            if authority.contains('*') {
                fields.warn("Origins", format!("in Origins, {written} matches no site: name each one"));
            }
            origins.push(format!("{scheme}://{authority}"));
        }
        let proxies = read_networks(fields, "Proxies");
        let keep_alive = KeepAlive(fields.seconds("KeepAlive", KEEP_ALIVE_SECONDS));
        Self { endpoint: Endpoint::read(fields), origins, proxies, keep_alive }
    }

    /// How often each WebSocket is pinged, so that no proxy takes it for dead. Zero is never.
    pub fn keep_alive(&self) -> Duration {
        self.keep_alive.0
    }

    /// Whether this is the address of a reverse proxy, whose forwarding headers count.
    pub fn is_proxy(&self, address: IpAddr) -> bool {
        self.proxies.iter().any(|network| network.contains(&address))
    }
}

pub(crate) fn read_networks(fields: &mut Fields<'_>, key: &'static str) -> Vec<IpNet> {
    let mut networks = Vec::new();
    for word in fields.names(key) {
        match parse_network(&word) {
            Some(network) => networks.push(network),
            None => fields.reject(key, format!("in {key}, {word} is neither an address nor a network like 10.0.0.0/8")),
        }
    }
    networks
}

/// Reads an address, or a network such as `10.0.0.0/8`.
#[doc(hidden)]
pub fn parse_network(text: &str) -> Option<IpNet> {
    let address = || text.parse::<IpAddr>().map(|address| address.to_canonical().into());
    Some(text.parse::<IpNet>().or_else(|_| address()).ok()?.trunc())
}

/// Whether two origins, each like `https://example.org`, are one. A default port counts as none (RFC 6454, 4).
#[doc(hidden)]
pub fn same_origin(one: &str, other: &str) -> bool {
    fn without_default_port(origin: &str) -> &str {
        let port = if origin.starts_with("https:") { ":443" } else { ":80" };
        origin.strip_suffix(port).unwrap_or(origin)
    }
    without_default_port(&one.to_ascii_lowercase()) == without_default_port(&other.to_ascii_lowercase())
}
