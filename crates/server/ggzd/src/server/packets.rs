//! What comes from other nodes.

use ggz_admin::Reply;
use ggz_records::Epoch;
use log::info;

use super::Server;
use super::operator::Origin;
use super::role::Role;
use crate::cluster::{Calls, Head, Message, NodeId, Packet, TunnelId};
use crate::source::Source;

impl Server {
    /// Takes one packet from NATS, and says whether there was one.
    pub(super) fn take_packet(&mut self) -> bool {
        let Some(node) = &mut self.node else { return false };
        let Some(Packet { from: name, head, body }) = node.bus.next_packet() else { return false };
        let own = node.term.as_ref().map(|term| term.epoch);
        match head {
            Head::Call { id } => {
                let caller = Calls::caller_at(node.bus.outlet.clone(), name, id);
                match serde_json::from_slice(&body) {
                    Ok(command) => self.obey(command, caller, Origin::OtherNode),
                    Err(_) => {
                        caller(Reply::Failed(format!("the node {} does not know that command", node.config.node)))
                    }
                }
            }
            Head::Answer { id, number, is_last } => node.calls.hear(id, number, is_last, body),
            // It is for an earlier term. Its sender has had a goodbye, or will notice the silence.
            Head::Hello { to, .. } | Head::Stream { to, .. } | Head::Goodbye { to, .. } if Some(to) != own => {}
            Head::Hello { from: epoch, .. } => self.hear_hello(NodeId { name, epoch }, &body),
            Head::Stream { from: epoch, number, .. } => self.hear_stream(NodeId { name, epoch }, number, &body),
            Head::Goodbye { from, cause, .. } => {
                // Of another member's end the lobby will tell, when it has dealt with that.
                if !matches!(&self.role, Role::Member(member) if member.lobby.epoch != from) {
                    self.break_link(from, &cause);
                }
            }
        }
        true
    }

    /// Says whether there may be more.
    pub(super) fn pump_tunnel(&mut self, id: TunnelId) -> bool {
        let term = self.node.as_mut().and_then(|node| node.term.as_mut());
        term.is_some_and(|term| term.tunnels.pump(id, &mut term.links))
    }

    fn hear_hello(&mut self, from: NodeId, body: &[u8]) {
        let (Some((hub, _)), Ok(introduction)) = (self.role.hub(), serde_json::from_slice(body)) else { return };
        let earlier = hub.latest_epoch_of(&from.name);
        if earlier.is_some_and(|earlier| earlier >= from.epoch) {
            return;
        }
        if let Some(earlier) = earlier {
            self.break_link(earlier, "has started afresh");
        }
        let Some(term) = self.node.as_mut().and_then(|node| node.term.as_mut()) else { return };
        if let (true, Some((hub, _))) = (term.links.open(&from), self.role.hub()) {
            info!(target: "notices", "the node {} has joined", from.name);
            hub.admit(from, introduction);
            self.follow_hub();
        }
    }

    fn hear_stream(&mut self, from: NodeId, number: u64, body: &[u8]) {
        let Some(node) = &mut self.node else { return };
        let Some(term) = &mut node.term else { return };
        if self.role.hub().is_some_and(|(hub, _)| !hub.listens_to(from.epoch)) {
            // It may have missed the first goodbye.
            let cause = "has gone on without this one".into();
            return node.bus.outlet.send(&from.name, &Head::Goodbye { from: term.epoch, to: from.epoch, cause }, &[]);
        }
        if !term.links.open(&from) {
            return;
        }
        match term.links.receive(from.epoch, number, body) {
            Ok(messages) => {
                for message in messages {
                    self.hear_node(from.epoch, message);
                }
            }
            Err(fault) => self.break_link(from.epoch, &fault),
        }
    }

    fn hear_node(&mut self, from: Epoch, message: Message) {
        match message {
            Message::Up(news) => self.hear_member(from, news),
            Message::Down(order) => {
                if matches!(&self.role, Role::Member(member) if member.lobby.epoch == from) {
                    self.obey_lobby(order);
                }
            }
            Message::Tunnel(channel, carried) => {
                let term = self.node.as_mut().and_then(|node| node.term.as_mut());
                let tunnel = term.and_then(|term| term.tunnels.hear(from, channel, carried, &mut term.links));
                // At once, so that a move reaches its game before what its player has asked of the lobby after it.
                if let Some(id) = tunnel {
                    self.serve(Source::Tunnel(id));
                }
            }
        }
    }
}
