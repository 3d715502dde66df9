//! Who is gagged or banned, and who has lately gone and could still be.

use std::collections::{HashMap, VecDeque};
use std::net::IpAddr;
use std::time::Instant;

use ggz_proto::lobby::Permissions;
use ggz_records::{Name, Penalty, Sanction, Subject};
use ipnet::IpNet;

const LEAVERS_REMEMBERED: usize = 4096;

/// Each sanction has the time at which it ends, if it does.
#[derive(Default)]
pub(crate) struct Sanctions {
    on_names: HashMap<(Name, Sanction), Option<Instant>>,
    on_networks: HashMap<IpNet, Option<Instant>>,
    /// With what they were allowed to do. The last to have gone is last.
    leavers: VecDeque<(Name, Permissions)>,
}

impl Sanctions {
    pub fn impose(&mut self, Penalty { subject, sanction, time_left }: &Penalty, now: Instant) {
        let until = time_left.and_then(|time| now.checked_add(time));
        match subject {
            Subject::Name(name) => self.on_names.insert((Name::new(name), *sanction), until),
            Subject::Network(network) => self.on_networks.insert(*network, until),
        };
    }

    pub fn lift(&mut self, subject: &Subject, sanction: Sanction) {
        match subject {
            Subject::Name(name) => self.on_names.remove(&(Name::new(name), sanction)),
            Subject::Network(network) => self.on_networks.remove(network),
        };
    }

    pub fn has(&self, name: &str, sanction: Sanction, now: Instant) -> bool {
        // Each line of chat asks, and on most servers there is no need to make the key.
        !self.on_names.is_empty() && is_in_force(self.on_names.get(&(Name::new(name), sanction)), now)
    }

    pub fn bans_address(&self, address: IpAddr, now: Instant) -> bool {
        if self.on_networks.is_empty() {
            return false;
        }
        // An address is in at most 129 networks, however many are banned.
        let mut networks = std::iter::successors(Some(IpNet::from(address.to_canonical())), IpNet::supernet);
        networks.any(|network| is_in_force(self.on_networks.get(&network), now))
    }

    pub(super) fn note_leaver(&mut self, name: Name, permissions: Permissions) {
        if self.leavers.len() == LEAVERS_REMEMBERED {
            self.leavers.pop_front();
        }
        self.leavers.push_back((name, permissions));
    }

    pub(super) fn permissions_of_leaver(&self, name: &Name) -> Option<Permissions> {
        self.leavers.iter().rfind(|(leaver, _)| leaver == name).map(|&(_, permissions)| permissions)
    }
}

fn is_in_force(until: Option<&Option<Instant>>, now: Instant) -> bool {
    until.is_some_and(|until| until.is_none_or(|until| now < until))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_sanction_covers_its_subject_until_its_time_is_up() {
        let (start, minute) = (Instant::now(), Duration::from_secs(60));
        let mut sanctions = Sanctions::default();
        for subject in [Subject::Name("Troll".into()), Subject::Network("203.0.113.0/24".parse().unwrap())] {
            sanctions.impose(&Penalty { subject, sanction: Sanction::Ban, time_left: Some(minute) }, start);
        }
        let banned = |now| {
            let addresses = ["203.0.113.77", "::ffff:203.0.113.1", "203.0.114.1"];
            (
                sanctions.has("troll", Sanction::Ban, now),
                addresses.map(|text| sanctions.bans_address(text.parse().unwrap(), now)),
            )
        };
        assert_eq!(banned(start + minute / 2), (true, [true, true, false]));
        assert_eq!(banned(start + minute), (false, [false; 3]));
    }
}
