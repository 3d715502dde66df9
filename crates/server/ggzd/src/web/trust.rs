//! What to believe of a request's headers.

use std::net::{IpAddr, SocketAddr};

use ggz_conf::WebConfig;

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
    (address, scheme.map_or(request.is_secure, |scheme| scheme.eq_ignore_ascii_case("https")))
}

/// Whether the page that asks is ours or the operator's. Only browsers name an origin.
pub fn is_welcome(config: &WebConfig, request: &Request) -> bool {
    let Some(origin) = request.header("Origin") else { return true };
    if config.origins.iter().any(|allowed| allowed.eq_ignore_ascii_case(origin)) {
        return true;
    }
    let is_proxied = config.is_proxy(request.peer);
    let forwarded = if is_proxied { request.list("X-Forwarded-Host").next_back() } else { None };
    let Some(host) = forwarded.or(request.header("Host")) else { return false };
    // Any site can have its name resolve to this machine, and would then pass for ours.
    let is_rebound = request.peer.is_loopback() && !is_proxied && !request.is_secure && !names_this_machine(host);
    origin.split_once("://").is_some_and(|(_, authority)| authority.eq_ignore_ascii_case(host)) && !is_rebound
}

fn names_this_machine(host: &str) -> bool {
    let name = host.split(':').next().unwrap_or(host);
    host.starts_with('[') || name.parse::<IpAddr>().is_ok() || name == "localhost" || name.ends_with(".localhost")
}
