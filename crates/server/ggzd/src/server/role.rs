//! Where the lobby is, and the way to it and back.

use std::time::Instant;

use ggz_lobby::{ConnectionId, Effect, Event, Lobby, TableStart};
use ggz_proto::lobby::Request;
use ggz_records::{Epoch, TableKey};
use log::warn;
use rustc_hash::FxHashSet;

use super::{Phase, Server};
use crate::cluster::{Channel, Down, Hub, Message, NodeId, Start, StartKind, Up};
use crate::source::Source;
use crate::workers::Workers;

pub enum Role {
    /// A single server always has the lobby, and a node while it has the lease on it.
    Leader(Box<Leader>),
    Member(Member),
    /// A node between two terms.
    Adrift,
}

pub struct Leader {
    pub lobby: Lobby,
    pub workers: Workers,
    /// None at a single server.
    pub hub: Option<Hub>,
}

/// A node whose lobby is at another.
pub struct Member {
    pub lobby: NodeId,
    pub is_admitted: bool,
    /// The connections whose last request the lobby has yet to deal with.
    pub unread: FxHashSet<ConnectionId>,
}

impl Role {
    pub fn leader(&self) -> Option<&Leader> {
        if let Self::Leader(leader) = self { Some(leader) } else { None }
    }

    pub fn lobby(&self) -> Option<&Lobby> {
        Some(&self.leader()?.lobby)
    }

    pub fn hub(&mut self) -> Option<(&mut Hub, &Lobby)> {
        let Self::Leader(leader) = self else { return None };
        Some((leader.hub.as_mut()?, &leader.lobby))
    }

    pub fn reaches_lobby(&self) -> bool {
        matches!(self, Self::Leader(_) | Self::Member(Member { is_admitted: true, .. }))
    }

    /// Whether a connection must not be read just now.
    pub fn session_waits(&self, id: ConnectionId) -> bool {
        match self {
            Self::Leader(leader) => {
                leader.lobby.session_waits(id) || leader.hub.as_ref().is_some_and(|hub| hub.holds_request_of(id))
            }
            Self::Member(member) => member.unread.contains(&id),
            Self::Adrift => false,
        }
    }
}

impl Server {
    /// Tells the lobby of something that has happened at this server.
    pub(super) fn tell_lobby(&mut self, event: Event) {
        // The hub follows where tables end, and has a say in who leaves one.
        let concerns_hub = matches!(event, Event::GameEnded(_) | Event::Request(_, Request::Leave { .. }));
        match &mut self.role {
            Role::Leader(leader) if leader.hub.is_none() || !concerns_hub => self.run_lobby(event),
            Role::Leader(_) | Role::Member(_) | Role::Adrift => {
                if let Some(message) = Up::of(event) {
                    self.send_up(message);
                }
            }
        }
    }

    pub(super) fn send_up(&mut self, message: Up) {
        let Some(term) = self.node.as_mut().and_then(|node| node.term.as_mut()) else { return };
        let own = term.epoch;
        let Role::Member(member) = &mut self.role else { return self.hear_member(own, message) };
        match message {
            Up::Request(id, _) | Up::ChannelOpened { owner: id, .. } => member.unread.insert(id),
            Up::Disconnected(id) => member.unread.remove(&id),
            _ => false,
        };
        if member.is_admitted {
            term.links.send(member.lobby.epoch, &Message::Up(message));
        }
    }

    pub(super) fn hear_member(&mut self, from: Epoch, message: Up) {
        if let Some((hub, lobby)) = self.role.hub() {
            hub.hear(from, message, lobby);
            self.follow_hub();
        }
    }

    /// Sends the hub's orders, and gives the lobby the hub's events.
    pub(super) fn follow_hub(&mut self) {
        self.send_orders();
        while let Some(event) = self.role.hub().and_then(|(hub, _)| hub.next_event()) {
            let asker = match event {
                Event::Request(id, _) | Event::ChannelOpened { owner: id, .. } => Some(id),
                _ => None,
            };
            self.handle(event);
            if let (Some(id), Some((hub, lobby))) = (asker, self.role.hub()) {
                hub.read_on(id, lobby);
                self.send_orders();
            }
        }
    }

    pub(super) fn run_lobby(&mut self, event: Event) {
        self.handle(event);
        self.follow_hub();
    }

    fn handle(&mut self, event: Event) {
        let Role::Leader(leader) = &mut self.role else { return };
        leader.lobby.handle(Instant::now(), event);
        while let Role::Leader(leader) = &mut self.role
            && let Some(effect) = leader.lobby.next_effect()
        {
            let here = match &mut leader.hub {
                Some(hub) => hub.route(effect, &leader.lobby),
                None => Some(effect),
            };
            if let Some(effect) = here {
                self.carry_out(effect);
            }
            self.send_orders();
        }
    }

    fn send_orders(&mut self) {
        while let Some((to, order)) = self.role.hub().and_then(|(hub, _)| hub.next_order()) {
            let Some(term) = self.node.as_mut().and_then(|node| node.term.as_mut()) else { return };
            if to == term.epoch { self.obey_lobby(order) } else { term.links.send(to, &Message::Down(order)) }
        }
    }

    /// Does what the lobby's node says, which may be this one.
    pub(super) fn obey_lobby(&mut self, order: Down) {
        let Some(node) = &mut self.node else { return };
        let Some(term) = &mut node.term else { return };
        match order {
            Down::Welcome(differences) => self.note_welcome(differences),
            Down::Send(to, notices) => {
                for notice in notices {
                    self.connections.send(&to, &notice);
                }
            }
            Down::Close(id) => {
                self.carry_out(Effect::Close(id));
                // It lingers until its client has closed it too.
                self.read_on(id);
            }
            Down::Park(id) => {
                self.carry_out(Effect::Park(id));
                self.read_on(id);
            }
            Down::ReadOn(id) => self.read_on(id),
            Down::Refused(id, offence, words) => self.carry_out(Effect::Refused(id, offence, words)),
            Down::Start(key, start) => self.start_table(key, start),
            Down::ToGame(key, message, Some((from, id))) if from.epoch != term.epoch => {
                let channel = Channel { epoch: from.epoch, id };
                let socket = if term.links.open(&from) { term.tunnels.claim(channel) } else { None };
                self.games.send(key, message, socket);
            }
            Down::ToGame(key, message, here) => self.carry_out(Effect::ToGame(key, message, here.map(|(_, id)| id))),
            Down::Tunnel(id, to) => {
                let socket = self.connections.take_channel(id, &mut self.relays);
                if term.links.open(&to) {
                    term.tunnels.lead_to(to.epoch, Channel { epoch: term.epoch, id }, socket, &mut term.links);
                }
            }
            Down::Stop(key, ending) => self.carry_out(Effect::StopTable(key, ending)),
            Down::Probe(id) => self.send_up(Up::Echo(id)),
            Down::Gone(epoch) => {
                term.tunnels.close_all_with(epoch);
                term.links.close(epoch);
            }
            Down::MayGo => self.phase = Phase::Stopped,
        }
    }

    fn read_on(&mut self, id: ConnectionId) {
        if let Role::Member(member) = &mut self.role {
            member.unread.remove(&id);
        }
        self.mark(Source::Connection(id));
    }

    fn start_table(&mut self, key: TableKey, Start { kind, game, arguments, seats, savegame }: Start) {
        let description = match kind {
            StartKind::AtOnce | StartKind::Dormant => self.node.as_ref().and_then(|node| node.game(&game)),
            StartKind::AfterCrash => self.games.description_of(key),
        };
        // A reload may have crossed the order.
        let Some(description) = description else {
            warn!(target: "tables", "{key} cannot start, since this node has no {game}.dsc");
            return self.send_up(Up::GameEnded(key));
        };
        let start = TableStart { game: description, arguments, seats, savegame, launcher: None };
        self.carry_out(match kind {
            StartKind::AtOnce => Effect::StartTable(key, start),
            StartKind::Dormant => Effect::KeepDormant(key, start),
            StartKind::AfterCrash => Effect::RestartTable(key, start),
        });
    }
}
