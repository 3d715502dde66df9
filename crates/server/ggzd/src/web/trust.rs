//! What to believe of a request's headers.

use std::net::{IpAddr, SocketAddr};

use ggz_conf::{WebConfig, same_origin};
use log::warn;

use crate::net::http::Request;

/// The client's address, and whether it came over TLS. Anyone can send forwarding headers, so the
/// list is believed from its end, and only as far as it was written by the operator's proxies.
pub fn client(config: &WebConfig, request: &Request) -> (IpAddr, bool) {
    if !config.is_proxy(request.peer) {
        return (request.peer, request.is_secure);
    }
    let parse = |word: &str| word.parse().or_else(|_| word.parse::<SocketAddr>().map(|both| both.ip())).ok();
    let mut address = request.peer;
    for hop in request.list("X-Forwarded-For").rev().map_while(parse) {
        address = hop.to_canonical();
        if !config.is_proxy(address) {
            break;
        }
    }
    let scheme = request.list("X-Forwarded-Proto").next_back();
    // Traefik says `wss` for a WebSocket.
    let is_secure = |scheme: &str| ["https", "wss"].iter().any(|secure| scheme.eq_ignore_ascii_case(secure));
    (address, scheme.map_or(request.is_secure, is_secure))
}

/// Whether the page that asks is ours or the operator's. Only browsers name an origin.
pub fn is_welcome(config: &WebConfig, request: &Request) -> bool {
    let Some(origin) = request.header("Origin") else { return true };
    if config.origins.iter().any(|allowed| same_origin(allowed, origin)) {
        return true;
    }
    let is_proxied = config.is_proxy(request.peer);
    let forwarded = if is_proxied { request.list("X-Forwarded-Host").next_back() } else { None };
    let Some(host) = forwarded.or(request.host()) else { return false };
    origin.split_once("://").is_some_and(|(scheme, _)| same_origin(origin, &format!("{scheme}://{host}")))
        && !is_rebound(config, request)
}

/// Tells the operator, once for each, of a reverse proxy whose clients all seem to come from its own address.
#[derive(Default)]
pub struct ProxyAdvice {
    given_for: Vec<IpAddr>,
}

impl ProxyAdvice {
    /// Anyone can send the headers, and must not fill the log that way.
    const MOST: usize = 16;

    pub fn consider(&mut self, config: &WebConfig, request: &Request) {
        let peer = request.peer;
        let has = |name| request.header(name).is_some();
        let is_forwarded = ["X-Forwarded-For", "X-Forwarded-Proto", "X-Real-IP", "Forwarded"].into_iter().any(has);
        let advice = if !config.is_proxy(peer) && (is_forwarded || (has("Origin") && is_rebound(config, request))) {
            "seems to be a reverse proxy, and is not in Proxies under [Web]"
        } else if config.is_proxy(peer) && has("Origin") && !has("X-Forwarded-For") {
            "is in Proxies, and sends no X-Forwarded-For"
        } else {
            return;
        };
        if !self.given_for.contains(&peer) && self.given_for.len() < Self::MOST {
            self.given_for.push(peer);
            warn!("{peer} {advice}, so its clients may be refused, and share one address's limits");
        }
    }
}

/// Any site can have its name resolve to this machine, and would then pass for ours.
fn is_rebound(config: &WebConfig, request: &Request) -> bool {
    let is_local = request.peer.is_loopback() && !config.is_proxy(request.peer) && !request.is_secure;
    is_local && !request.host().is_some_and(names_this_machine)
}

fn names_this_machine(host: &str) -> bool {
    let name = host.split(':').next().unwrap_or(host);
    host.starts_with('[') || name.parse::<IpAddr>().is_ok() || name == "localhost" || name.ends_with(".localhost")
}
