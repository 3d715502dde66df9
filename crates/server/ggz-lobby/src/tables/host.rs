//! Who a table's host is, and whom they have booted.
//!
//! Where the game holds seats, the host is a person, and another takes over when they go. At any other
//! table the host is whoever has the launcher's name, as in the original.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ggz_proto::lobby::{Code, TableEvent};
use ggz_records::{Name, TableKey};

use super::Table;
use crate::refusal::{Handled, Refusal};
use crate::{ConnectionId, Lobby};

const BOOTED_FOR: Duration = Duration::from_secs(5 * 60);

pub(crate) struct Host {
    /// The name of whoever launched the table.
    pub launcher: String,
    /// None while no player is there to be it.
    person: Option<ConnectionId>,
    /// When each who was booted may come back.
    booted_until: BTreeMap<Name, Instant>,
}

impl Host {
    pub(super) fn new(launcher: String, person: Option<ConnectionId>) -> Self {
        Self { launcher, person, booted_until: BTreeMap::new() }
    }

    pub(super) fn note_booted(&mut self, name: &str, now: Instant) {
        self.booted_until.retain(|_, until| *until > now);
        self.booted_until.insert(Name::new(name), now + BOOTED_FOR);
    }

    /// The host stays who they are when they change connections.
    pub(super) fn note_takeover(&mut self, old: ConnectionId, new: ConnectionId) {
        if self.person == Some(old) {
            self.person = Some(new);
        }
    }

    pub(super) fn pardon(&mut self, name: &str) {
        self.booted_until.remove(&Name::new(name));
    }

    pub(crate) fn check_not_booted(&self, name: &str, now: Instant) -> Handled {
        match self.booted_until.get(&Name::new(name)) {
            Some(&until) if until > now => {
                let seconds = (until - now).as_secs() + 1;
                Err(Refusal::because(
                    Code::NoPermission,
                    format!("the host has booted you, for {seconds} more seconds"),
                ))
            }
            _ => Ok(()),
        }
    }
}

impl Table {
    pub(super) fn was_launched_by(&self, name: &str) -> bool {
        Name::is_same(&self.host.launcher, name)
    }

    pub(super) fn is_hosted_by(&self, connection: ConnectionId, name: &str) -> bool {
        if self.holds_seats() { self.host.person == Some(connection) } else { self.was_launched_by(name) }
    }
}

impl Lobby {
    /// If `leaver` is the host, makes the player in the lowest seat host in their place.
    pub(crate) fn replace_host_if(&mut self, key: TableKey, leaver: ConnectionId) {
        if let Some(table) = self.tables.get_mut(key)
            && table.host.person == Some(leaver)
        {
            table.host.person = None;
            self.appoint_host(key);
        }
    }

    /// Tells someone who has taken a place who the host is. If there is none, that may now be them.
    pub(super) fn introduce_host(&mut self, key: TableKey, newcomer: ConnectionId) {
        let Some(table) = self.tables.get(key) else { return };
        if !table.holds_seats() {
            return;
        }
        match table.host.person.and_then(|host| self.people.player(host).ok()) {
            Some(host) => self.send_table_event(vec![newcomer], TableEvent::Host { name: host.name.clone() }),
            None => self.appoint_host(key),
        }
    }

    fn appoint_host(&mut self, key: TableKey) {
        let Some(table) = self.tables.get_mut(key) else { return };
        let Some((_, heir)) = table.seats.players().next() else { return };
        if !table.holds_seats() {
            return;
        }
        let name = heir.name.clone();
        table.host.person = Some(heir.connection);
        if table.matches.is_under_way() {
            // A host has nothing to do during a match, so this is not worth a line in the chat.
            let everyone = table.seats.connections();
            self.send_table_event(everyone, TableEvent::Host { name });
        } else {
            let words = format!("{name} is the host now.");
            self.announce_at_table(key, TableEvent::Host { name }, words);
        }
    }
}
