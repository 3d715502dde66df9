//! A node's terms: how one begins, what keeps it going, and what happens as it ends.

use std::time::{Duration, Instant};

use ggz_admin::{NodeReport, NodeState};
use ggz_lobby::{Event, Lobby};
use ggz_records::Epoch;
use log::{error, info, warn};

use super::role::{Leader, Member, Role};
use super::{Phase, Server, Timer};
use crate::cluster::{Head, Hub, LeaseNews, NodeId, Takeover, Term};
use crate::net::Service;
use crate::source::Source;
use crate::workers::Workers;

/// A new term mostly begins within this time, so until then new clients are left waiting and not refused.
const CLIENTS_WAIT_FOR: Duration = Duration::from_secs(3);

impl Server {
    /// Takes one thing from the lease's thread, and says whether it had one.
    pub(super) fn take_lease_news(&mut self) -> bool {
        let Some(node) = &mut self.node else { return false };
        let Some(news) = node.lease.next_news() else { return false };
        let own = node.term.as_ref().map(|term| term.epoch);
        match news {
            LeaseNews::Enrolled(cluster) => node.bus.listen(cluster),
            // It may have ended while the lobby was being read.
            LeaseNews::Leads(epoch, _) if node.lease.confirmed_at(epoch).is_none() => {}
            LeaseNews::Leads(epoch, takeover) => self.begin_term(epoch, |server| server.lead(epoch, *takeover)),
            LeaseNews::Follows(epoch, lobby) => self.begin_term(epoch, |_| {
                Ok(Role::Member(Member { lobby, is_admitted: false, unread: Default::default() }))
            }),
            LeaseNews::Ended(epoch, cause) if own == Some(epoch) => self.end_term(cause),
            LeaseNews::Ended(..) => {}
            LeaseNews::Evicted(epoch) => self.restore_tables_of(epoch),
        }
        true
    }

    /// It comes first in each turn, since the process may have been paused before that.
    pub(super) fn check_term(&mut self) {
        let Some(node) = &mut self.node else { return };
        let (Some(whole_at), Some(term)) = (node.whole_at(), &mut node.term) else { return };
        if node.lease.confirmed_at(term.epoch).is_none_or(|at| at.elapsed() >= node.pace.lease) {
            return self.end_term("its lease has run out");
        }
        let so_far = whole_at.elapsed();
        let is_in_outage = so_far > node.pace.outage_after();
        if std::mem::replace(&mut term.is_in_outage, is_in_outage) == is_in_outage {
            return;
        }
        if is_in_outage {
            warn!("the database or another node is silent, so clocks and held seats stand");
            self.games.begin_outage(so_far);
            self.run_lobby(Event::Outage(so_far));
        } else {
            info!(target: "notices", "clocks and held seats run again");
            self.games.end_outage();
            self.run_lobby(Event::OutageOver);
        }
        // The games must hear of it before they get the moves that have waited.
        self.flush();
    }

    /// Shows the others that this node lives, and gives up on those that do not.
    pub(super) fn beat(&mut self, now: Instant) {
        let report = self.node_report();
        let Some(node) = &mut self.node else { return };
        self.timers.set(Timer::Beat, now + node.pace.beat_every());
        node.lease.report(serde_json::to_string(&report).unwrap_or_default());
        node.calls.expire(now);
        let Some(term) = &mut node.term else { return };
        term.tunnels.expire(now);
        term.links.beat(&node.bus.outlet);

        let lease = node.pace.lease;
        let silent: Vec<_> = term.links.heard_at().filter(|&(_, at)| now > at + lease).collect();
        for (epoch, heard_at) in silent {
            // Another member is the lobby's to give up on, unless only this node cannot hear it.
            let is_the_lobbys_matter = matches!(&self.role, Role::Member(member) if member.lobby.epoch != epoch);
            if !is_the_lobbys_matter || now > heard_at + 2 * lease {
                self.break_link(epoch, &format!("has been silent for {lease:?}"));
            }
        }
        self.say_hello();
        if let Some((hub, lobby)) = self.role.hub() {
            hub.beat(now, lobby);
            self.follow_hub();
        }
    }

    /// Gives up on a link, which ends the term at one of its ends. `fault` is words that follow the other node's name.
    pub(super) fn break_link(&mut self, epoch: Epoch, fault: &str) {
        let Some(node) = &self.node else { return };
        let Some(term) = &node.term else { return };
        let name = term.links.name_of(epoch);
        let Some((hub, _)) = self.role.hub() else { return self.end_term(&format!("the node {name} {fault}")) };
        if hub.begin_eviction(epoch) {
            warn!("the node {name} {fault}, so its tables move");
            let cause = "has gone on without this one".into();
            node.bus.outlet.send(name, &Head::Goodbye { from: term.epoch, to: epoch, cause }, &[]);
            node.lease.evict(epoch);
        }
    }

    pub(super) fn note_welcome(&mut self, differences: Vec<String>) {
        let (Role::Member(member), Some(node)) = (&mut self.role, &mut self.node) else { return };
        let lobby = &member.lobby.name;
        if node.differences != differences && !differences.is_empty() {
            warn!(
                "the files of this node differ from those of {lobby}, which has the lobby: {}",
                differences.join("; ")
            );
        }
        node.differences = differences;
        if !std::mem::replace(&mut member.is_admitted, true) {
            info!(target: "notices", "serving as the node {}, with the lobby at {lobby}", node.config.node);
            self.accept_waiting_clients();
        }
    }

    /// Why the node takes no players, if it should not.
    pub(super) fn node_complaint(&self) -> Option<&'static str> {
        let node = self.node.as_ref()?;
        let is_recent = |at: Instant| at.elapsed() <= node.pace.outage_after();
        let confirmed_at = node.term.as_ref().map(|term| node.lease.confirmed_at(term.epoch));
        if node.lease.trouble.is_some() || confirmed_at.is_some_and(|at| !at.is_some_and(is_recent)) {
            return Some("this node cannot use the database");
        }
        match (&self.role, &node.term) {
            (Role::Leader(_), _) => None,
            _ if !node.bus.is_connected() => Some("this node cannot reach NATS"),
            (Role::Member(Member { lobby, is_admitted: true, .. }), Some(term))
                if term.links.heard_at().any(|(epoch, at)| epoch == lobby.epoch && is_recent(at)) =>
            {
                None
            }
            _ => Some("this node cannot reach the lobby"),
        }
    }

    pub(super) fn node_report(&self) -> Option<NodeReport> {
        let node = self.node.as_ref()?;
        let state = match self.node_complaint() {
            _ if self.phase != Phase::Serving => NodeState::Draining,
            Some(_) => NodeState::Joining,
            None => NodeState::Serving,
        };
        Some(NodeReport {
            name: node.config.node.clone(),
            version: env!("CARGO_PKG_VERSION").into(),
            state,
            lobby: self.role.leader().is_some(),
            nats: node.bus.is_connected(),
            listening: self.listening(),
            connections: self.connections.count(),
            tables: self.games.count(),
            differences: node.differences.clone(),
        })
    }

    /// Has new clients wait for a moment, in which a term may begin.
    pub(super) fn keep_clients_waiting(&mut self) {
        self.timers.set(Timer::RefuseClients, Instant::now() + CLIENTS_WAIT_FOR);
    }

    pub(super) fn accept_waiting_clients(&mut self) {
        self.timers.cancel(Timer::RefuseClients);
        for number in self.listeners.numbers_of(Service::Lobby) {
            self.mark(Source::Listener(number));
        }
    }

    /// The last thing that a node does. Its games are dead, and its last results are stored.
    pub(super) fn leave_cluster(&mut self) {
        let Some(node) = &mut self.node else { return };
        node.lease.resign();
        if let Some(term) = &mut node.term {
            term.links.flush(&node.bus.outlet);
            term.links.say_goodbye(&node.bus.outlet, "has stopped");
        }
        node.bus.finish();
    }

    fn begin_term(&mut self, epoch: Epoch, role: impl FnOnce(&Self) -> anyhow::Result<Role>) {
        let begun = role(self).and_then(|role| Ok((self.poll.registry().try_clone()?, role)));
        let Some(node) = &mut self.node else { return };
        let (registry, role) = match begun {
            Ok(begun) => begun,
            Err(error) => {
                error!("cannot join the cluster just now: {error:#}");
                return node.lease.replace(epoch);
            }
        };
        node.term = Some(Term::new(epoch, registry));
        node.differences.clear();
        self.role = role;
        self.metrics.note_term();
        if let Some(commits) = &mut self.games.commits {
            commits.epoch = epoch;
        }
        if self.role.leader().is_some() {
            info!(target: "notices", "serving as the node {}, which has the lobby", node.config.node);
            self.run_lobby(Event::Tick);
            self.watch_database();
            self.accept_waiting_clients();
        }
        self.say_hello();
    }

    fn lead(&self, epoch: Epoch, Takeover { writer, remembered, expected }: Takeover) -> anyhow::Result<Role> {
        let Some(node) = &self.node else { return Ok(Role::Adrift) };
        let own = NodeId { name: node.config.node.clone(), epoch };
        let hub = Hub::new(own, node.introduction(), &remembered.tables, expected);
        let workers = Workers::new(&self.config, writer, &self.health, &self.waker)?;
        let lobby = Lobby::new(self.config.clone(), self.catalog.clone(), remembered, rand::random(), Instant::now());
        Ok(Role::Leader(Leader { lobby, workers, hub: Some(hub) }.into()))
    }

    /// It is said again with each beat, since NATS may be away, or the lobby not there yet.
    fn say_hello(&self) {
        if let (Role::Member(Member { lobby, is_admitted: false, .. }), Some(node)) = (&self.role, &self.node)
            && let Some(term) = &node.term
        {
            let introduction = serde_json::to_vec(&node.introduction()).unwrap_or_default();
            node.bus.outlet.send(&lobby.name, &Head::Hello { from: term.epoch, to: lobby.epoch }, &introduction);
        }
    }

    /// The database has shut a member out, so no move can be acknowledged there any more.
    fn restore_tables_of(&mut self, epoch: Epoch) {
        let Some(loss) = self.role.hub().and_then(|(hub, _)| hub.remove(epoch)) else { return };
        self.run_lobby(loss);
        // Its tunnels close only now. A client whose channel ends before its connection would ask to leave.
        if let Some((hub, _)) = self.role.hub() {
            hub.announce_gone(epoch);
        }
        self.follow_hub();
    }

    /// Drops all that the node has, as a crash would, and asks for a new term.
    fn end_term(&mut self, cause: &str) {
        let Some(node) = &mut self.node else { return };
        let Some(term) = node.term.take() else { return };
        warn!("this node drops its clients and its tables, since {cause}");
        self.role = Role::Adrift;
        self.connections.abandon_all();
        self.relays.abandon_all();
        self.games.abandon_all();
        term.links.say_goodbye(&node.bus.outlet, "has had to start afresh");
        if self.phase == Phase::Serving {
            node.lease.replace(term.epoch);
        } else {
            self.phase = Phase::Stopped;
        }
        self.keep_clients_waiting();
    }
}
