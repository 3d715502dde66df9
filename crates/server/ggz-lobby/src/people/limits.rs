//! How much one address or connection may do.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::net::{IpAddr, Ipv6Addr};
use std::time::{Duration, Instant};

use ggz_conf::Limit;
use ggz_proto::lobby::Code;
use ggz_records::Name;

use crate::context::{Context, is_reached};
use crate::refusal::{Handled, Refusal};

/// A client may spend this much of its rate of requests at once.
const BURST_SECONDS: u32 = 5;
const FAILED_LOGINS_PERIOD: Duration = Duration::from_secs(10 * 60);
/// An address may do as much as this many people, since a whole class may be behind it.
pub(crate) const NAMES_PER_ADDRESS: u32 = 10;
/// A player may spend this much of their rate of chat at once.
const CHAT_BURST: Duration = Duration::from_secs(20);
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

/// How many connections are open from each address. An IPv6 network counts as one address.
#[derive(Debug, Default)]
pub struct ConnectionCounts(HashMap<Origin, usize>);

impl ConnectionCounts {
    /// Whether `address` may open no more, under a limit of `most`. Zero is no limit.
    pub fn is_full(&self, address: IpAddr, most: usize) -> bool {
        is_reached(most, self.0.get(&address.into()).copied().unwrap_or(0))
    }

    /// Counts a connection that has opened.
    pub fn add(&mut self, address: IpAddr) {
        *self.0.entry(address.into()).or_default() += 1;
    }

    /// Counts a connection that has closed.
    pub fn remove(&mut self, address: IpAddr) {
        if let Entry::Occupied(mut count) = self.0.entry(address.into()) {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
            }
        }
    }

    /// Whether no connection is open.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// What each origin has used up.
#[derive(Default)]
pub(crate) struct Usage {
    pub connections: ConnectionCounts,
    failed_logins_by_name: Ledger<(Origin, Name)>,
    failed_logins: Ledger<Origin>,
    registrations: Ledger<Origin>,
    /// By name and not by connection, so that logging in again buys nothing.
    chat_by_name: Ledger<Name>,
    chat: Ledger<Origin>,
}

impl Usage {
    /// Refuses a connection for which there is no room beside the `open` ones.
    pub fn admit_connection(&self, cx: &Context, address: IpAddr, open: usize) -> Handled {
        let in_all = cx.config.max_clients;
        let from_one = cx.config.limits.connections_per_address;
        if is_reached(in_all, open) {
            let allowed = format_args!("the server allows {in_all} connections");
            return Err(Refusal::over_limit(Limit::MaxClients, Code::RoomFull, allowed));
        }
        if self.connections.is_full(address, from_one) {
            let allowed = format_args!("the server allows {from_one} connections from one address");
            return Err(Refusal::over_limit(Limit::ConnectionsPerAddress, Code::RoomFull, allowed));
        }
        Ok(())
    }

    /// A try counts against the name until it has succeeded, or many at once would all pass.
    pub fn admit_password(&mut self, cx: &Context, address: IpAddr, name: &Name) -> Handled {
        let (origin, (name_rate, origin_rate)) = (Origin::from(address), failed_login_rates(cx));
        let key = (origin, name.clone());
        if self.failed_logins_by_name.allows(&key, name_rate, cx.now)
            && self.failed_logins.allows(&origin, origin_rate, cx.now)
        {
            self.failed_logins_by_name.spend(key, name_rate, cx.now);
            return Ok(());
        }
        let allowed = format!("try again later: the server allows {} failed logins in 10 minutes", name_rate.most);
        Err(Refusal::over_limit(Limit::FailedLogins, Code::NoPermission, allowed))
    }

    /// Notes how a try that [`Self::admit_password`] let through has turned out.
    pub fn settle_password(&mut self, cx: &Context, address: IpAddr, name: &Name, was_wrong: bool) {
        let (origin, (name_rate, origin_rate)) = (Origin::from(address), failed_login_rates(cx));
        if was_wrong {
            self.failed_logins.spend(origin, origin_rate, cx.now);
        } else {
            self.failed_logins_by_name.refund(&(origin, name.clone()), name_rate);
        }
    }

    /// The name has a new password, so guesses at the old one need not keep its owner out.
    pub fn forget_failed_logins(&mut self, name: &Name) {
        self.failed_logins_by_name.allowances.retain(|(_, guessed), _| guessed != name);
    }

    pub fn admit_chat(&mut self, cx: &Context, address: IpAddr, name: Name) -> Handled {
        let per_minute = cx.config.limits.chats_per_minute;
        let Some(interval) = Duration::from_mins(1).checked_div(per_minute) else { return Ok(()) };
        let most = per_minute.div_ceil(60 / CHAT_BURST.as_secs() as u32);
        let own = Rate { most, period: interval * most };
        let shared = Rate { most: most.saturating_mul(NAMES_PER_ADDRESS), ..own };
        let origin = Origin::from(address);
        if !self.chat_by_name.allows(&name, own, cx.now) || !self.chat.allows(&origin, shared, cx.now) {
            let allowed = format!("wait a moment: the server allows {per_minute} lines of chat a minute");
            return Err(Refusal::over_limit(Limit::ChatsPerMinute, Code::NoPermission, allowed));
        }
        self.chat_by_name.spend(name, own, cx.now);
        self.chat.spend(origin, shared, cx.now);
        Ok(())
    }

    pub fn admit_registration(&mut self, cx: &Context, address: IpAddr) -> Handled {
        let most = cx.config.limits.registrations;
        let origin = Origin::from(address);
        let rate = Rate { most, period: REGISTRATIONS_PERIOD };
        if !self.registrations.allows(&origin, rate, cx.now) {
            let allowed = format!("try again later: the server allows {most} registrations an hour from one address");
            return Err(Refusal::over_limit(Limit::Registrations, Code::NoPermission, allowed));
        }
        self.registrations.spend(origin, rate, cx.now);
        Ok(())
    }
}

/// The rates at which an origin may fail to log in: under one name, and under all.
fn failed_login_rates(cx: &Context) -> (Rate, Rate) {
    let most = cx.config.limits.failed_logins;
    let period = FAILED_LOGINS_PERIOD;
    (Rate { most, period }, Rate { most: most.saturating_mul(NAMES_PER_ADDRESS), period })
}

/// So many at once, which come back evenly over the period. None at all is no limit.
#[derive(Clone, Copy)]
pub struct Rate {
    /// How many.
    pub most: u32,
    /// How long it takes for all of them to come back.
    pub period: Duration,
}

impl Rate {
    /// How long it takes for one to come back.
    fn interval(self) -> Duration {
        self.period.checked_div(self.most).unwrap_or_default()
    }
}

/// What is left of a [`Rate`]. It is kept as a time, so that it refills with no timer.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// When all that was spent will have come back.
    full_at: Instant,
}

/// How fast a client's requests come.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    Allowed,
    TooFast,
    /// It has sent as many again as it may.
    Flood,
}

impl Allowance {
    pub fn full(now: Instant) -> Self {
        Self { full_at: now }
    }

    /// Refused requests are spent too, which is how a flood shows.
    pub fn count_request(&mut self, most_per_second: u32, now: Instant) -> Pace {
        let period = Duration::from_secs(BURST_SECONDS.into());
        let rate = Rate { most: most_per_second.saturating_mul(BURST_SECONDS), period };
        let is_allowed = self.allows(rate, now);
        self.spend(rate, now);
        if is_allowed {
            Pace::Allowed
        } else if self.full_at > now + 2 * period {
            Pace::Flood
        } else {
            Pace::TooFast
        }
    }

    fn allows(self, rate: Rate, now: Instant) -> bool {
        self.full_at.saturating_duration_since(now) + rate.interval() <= rate.period
    }

    fn spend(&mut self, rate: Rate, now: Instant) {
        self.full_at = now.max(self.full_at) + rate.interval();
    }
}

/// What each key has left of a [`Rate`]. One that has all of it again need not be remembered.
pub struct Ledger<K> {
    allowances: HashMap<K, Allowance>,
    /// Pruning only when the map has doubled keeps its cost constant for each entry.
    prune_above: usize,
}

impl<K> Default for Ledger<K> {
    fn default() -> Self {
        Self { allowances: HashMap::new(), prune_above: 0 }
    }
}

impl<K: Eq + Hash> Ledger<K> {
    /// Spends one of what `key` has left, and says whether there was one.
    pub fn take(&mut self, key: K, rate: Rate, now: Instant) -> bool {
        let is_allowed = self.allows(&key, rate, now);
        if is_allowed {
            self.spend(key, rate, now);
        }
        is_allowed
    }

    fn allows(&self, key: &K, rate: Rate, now: Instant) -> bool {
        self.allowances.get(key).is_none_or(|allowance| allowance.allows(rate, now))
    }

    fn refund(&mut self, key: &K, rate: Rate) {
        if let Some(allowance) = self.allowances.get_mut(key) {
            allowance.full_at -= rate.interval();
        }
    }

    fn spend(&mut self, key: K, rate: Rate, now: Instant) {
        if self.allowances.len() > self.prune_above {
            self.allowances.retain(|_, allowance| allowance.full_at > now);
            self.prune_above = 2 * self.allowances.len();
        }
        self.allowances.entry(key).or_insert(Allowance::full(now)).spend(rate, now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_spent_comes_back_evenly() {
        let rate = Rate { most: 3, period: Duration::from_secs(30) };
        let start = Instant::now();
        let mut ledger = Ledger::default();
        let taken = [0, 0, 0, 0, 9, 10, 10].map(|seconds| ledger.take((), rate, start + Duration::from_secs(seconds)));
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
