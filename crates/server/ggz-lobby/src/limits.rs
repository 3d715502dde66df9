//! How much one address or connection may do.

use std::collections::HashMap;
use std::hash::Hash;
use std::net::{IpAddr, Ipv6Addr};
use std::time::{Duration, Instant};

use ggz_conf::Limit;
use ggz_proto::lobby::{Action, Code, Request};
use log::warn;

use crate::{ConnectionId, Effect, Handled, Lobby, Refusal};
use ggz_records::Name;

/// A client may spend this much of its rate of requests at once.
const BURST_SECONDS: u32 = 5;
const FAILED_LOGINS_PERIOD: Duration = Duration::from_secs(10 * 60);
/// An address may fail for this many names at a time, since a whole class may be behind it.
const NAMES_PER_ADDRESS: u32 = 10;
const REGISTRATIONS_PERIOD: Duration = Duration::from_secs(60 * 60);

/// What counts as one address. With IPv6 anyone has a whole /64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin(IpAddr);

impl From<IpAddr> for Origin {
    fn from(address: IpAddr) -> Self {
        Self(match address.to_canonical() {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            address => address,
        })
    }
}

/// What each origin has used up.
#[derive(Default)]
pub(crate) struct Usage {
    pub connections: HashMap<Origin, usize>,
    /// For one name, and for all.
    failed_logins: Ledger<(Origin, Option<Name>)>,
    registrations: Ledger<Origin>,
}

/// So many at once, which come back evenly over the period. None at all is no limit.
#[derive(Clone, Copy)]
struct Rate(u32, Duration);

impl Rate {
    fn each(self) -> Duration {
        self.1.checked_div(self.0).unwrap_or_default()
    }

    /// `whole_at` is when all that was spent will have come back.
    fn allows(self, whole_at: Instant, now: Instant) -> bool {
        whole_at.saturating_duration_since(now) + self.each() <= self.1
    }

    fn spend(self, whole_at: &mut Instant, now: Instant) {
        *whole_at = now.max(*whole_at) + self.each();
    }
}

struct Ledger<K> {
    whole_at: HashMap<K, Instant>,
    prune_at: usize,
}

impl<K> Default for Ledger<K> {
    fn default() -> Self {
        Self { whole_at: HashMap::new(), prune_at: 0 }
    }
}

impl<K: Eq + Hash> Ledger<K> {
    fn allows(&self, key: &K, rate: Rate, now: Instant) -> bool {
        self.whole_at.get(key).is_none_or(|&whole_at| rate.allows(whole_at, now))
    }

    fn refund(&mut self, key: &K, rate: Rate) {
        self.whole_at.get_mut(key).into_iter().for_each(|whole_at| *whole_at -= rate.each());
    }

    fn spend(&mut self, key: K, rate: Rate, now: Instant) {
        if self.whole_at.len() > self.prune_at {
            self.whole_at.retain(|_, whole_at| *whole_at > now);
            self.prune_at = 2 * self.whole_at.len();
        }
        rate.spend(self.whole_at.entry(key).or_insert(now), now);
    }
}

impl Lobby {
    /// The refusal for passing a limit, which is counted. `words` say what is allowed.
    pub(crate) fn past(&mut self, limit: Limit, code: Code, words: impl std::fmt::Display) -> Refusal {
        self.effects.push_back(Effect::Refused(limit));
        Refusal::because(code, format!("{words} ({limit})"))
    }

    /// Counts a connection, unless there is no room for it.
    pub(crate) fn admit_connection(&mut self, address: IpAddr) -> Handled {
        let (in_all, from_one) = (self.config.max_clients, self.config.limits.connections_per_address);
        if is_reached(in_all, self.sessions.len()) {
            return Err(self.past(
                Limit::MaxClients,
                Code::RoomFull,
                format_args!("the server allows {in_all} connections"),
            ));
        }
        if is_reached(from_one, self.usage.connections.get(&address.into()).copied().unwrap_or(0)) {
            let words = format_args!("the server allows {from_one} connections from one address");
            return Err(self.past(Limit::ConnectionsPerAddress, Code::RoomFull, words));
        }
        *self.usage.connections.entry(address.into()).or_default() += 1;
        Ok(())
    }

    pub(crate) fn release_connection(&mut self, address: IpAddr) {
        let origin = Origin::from(address);
        if let Some(count) = self.usage.connections.remove(&origin).filter(|&count| count > 1) {
            self.usage.connections.insert(origin, count - 1);
        }
    }

    /// Refused requests count too, and a client that sends as many again is disconnected.
    pub(crate) fn admit_request(&mut self, connection: ConnectionId, request: &Request) -> Handled {
        let (now, most) = (self.now, self.config.limits.requests_per_second);
        let rate = Rate(most.saturating_mul(BURST_SECONDS), Duration::from_secs(BURST_SECONDS.into()));
        let Some(session) = self.sessions.get_mut(&connection) else { return Ok(()) };
        let is_allowed = rate.allows(session.requests_whole_at, now) || *request == Request::Logout;
        rate.spend(&mut session.requests_whole_at, now);
        let is_flood = session.requests_whole_at > now + 2 * rate.1;
        if is_allowed {
            return Ok(());
        }
        let words = format!("the server allows {most} requests a second");
        if is_flood {
            self.cut_off(connection, Limit::RequestsPerSecond, &words);
        }
        Err(self.past(Limit::RequestsPerSecond, Code::NoPermission, words))
    }

    /// A try counts against the name until it has succeeded, or many at once would all pass.
    pub(crate) fn admit_password(&mut self, address: IpAddr, name: &Name) -> Handled {
        let (most, rates) = (self.config.limits.failed_logins, self.login_rates(address, name));
        if rates.iter().all(|(key, rate)| self.usage.failed_logins.allows(key, *rate, self.now)) {
            let [(key, rate), _] = rates;
            self.usage.failed_logins.spend(key, rate, self.now);
            return Ok(());
        }
        let words = format_args!("try again later: the server allows {most} failed logins in 10 minutes");
        Err(self.past(Limit::FailedLogins, Code::NoPermission, words))
    }

    pub(crate) fn settle_password(&mut self, address: IpAddr, name: &Name, was_wrong: bool) {
        let [(for_name, its_rate), (for_all, their_rate)] = self.login_rates(address, name);
        if was_wrong {
            self.usage.failed_logins.spend(for_all, their_rate, self.now);
        } else {
            self.usage.failed_logins.refund(&for_name, its_rate);
        }
    }

    pub(crate) fn admit_registration(&mut self, address: IpAddr) -> Handled {
        let most = self.config.limits.registrations;
        let (origin, rate) = (address.into(), Rate(most, REGISTRATIONS_PERIOD));
        if !self.usage.registrations.allows(&origin, rate, self.now) {
            let words =
                format_args!("try again later: the server allows {most} registrations an hour from one address");
            return Err(self.past(Limit::Registrations, Code::NoPermission, words));
        }
        self.usage.registrations.spend(origin, rate, self.now);
        Ok(())
    }

    /// Ends a connection for passing a limit. That counts as losing it.
    pub(crate) fn cut_off(&mut self, connection: ConnectionId, limit: Limit, words: &str) {
        let Some(address) = self.sessions.get(&connection).map(|session| session.address) else { return };
        warn!(target: "security", "closing the connection from {address}: {words} ({limit})");
        let refusal = self.past(limit, Code::NoPermission, words);
        self.lose(connection);
        self.refuse(connection, Action::Protocol, refusal);
        self.hang_up(connection);
    }

    fn login_rates(&self, address: IpAddr, name: &Name) -> [((Origin, Option<Name>), Rate); 2] {
        let most = self.config.limits.failed_logins;
        [(Some(name.clone()), most), (None, most.saturating_mul(NAMES_PER_ADDRESS))]
            .map(|(name, most)| ((address.into(), name), Rate(most, FAILED_LOGINS_PERIOD)))
    }
}

/// Whether `count` leaves no room under a limit, which is none if it is zero.
pub(crate) fn is_reached(most: usize, count: usize) -> bool {
    most != 0 && count >= most
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_spent_comes_back_evenly() {
        let (rate, start) = (Rate(3, Duration::from_secs(30)), Instant::now());
        let mut ledger = Ledger::default();
        let taken = [0, 0, 0, 0, 9, 10, 10].map(|seconds| {
            let now = start + Duration::from_secs(seconds);
            ledger.allows(&(), rate, now).then(|| ledger.spend((), rate, now)).is_some()
        });
        assert_eq!(taken, [true, true, true, false, false, true, false]);
    }

    #[test]
    fn an_ipv6_network_is_one_origin() {
        let origin = |text: &str| Origin::from(text.parse::<IpAddr>().unwrap());
        assert_eq!(origin("2001:db8::1"), origin("2001:db8::ffff:2"));
        assert_ne!(origin("2001:db8::1"), origin("2001:db8:0:1::1"));
        assert_ne!(origin("::ffff:192.0.2.1"), origin("::ffff:192.0.2.2"));
    }
}
