//! A stream of messages to and from each node that this one deals with, as lines of JSON.
//!
//! NATS keeps one sender's packets in order, but may drop some. So they are numbered, and a gap ends the link.

use std::collections::hash_map::Entry;
use std::time::Instant;

use ggz_records::Epoch;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bus::Outlet;
use super::packet::MAX_BODY_BYTES;
use super::{Head, Message, NodeId};

/// Far above the longest list.
const MAX_MESSAGE_BYTES: usize = 256 << 20;

pub struct Links {
    own: Epoch,
    open: FxHashMap<Epoch, Link>,
    /// A late packet must not open a link with one of these again.
    closed: FxHashSet<Epoch>,
}

struct Link {
    name: String,
    /// The numbers of the last packets.
    sent: u64,
    received: u64,
    unsent: Vec<u8>,
    /// The start of a message whose end is yet to come.
    unread: Vec<u8>,
    heard_at: Instant,
}

impl Links {
    pub fn new(own: Epoch) -> Self {
        Self { own, open: FxHashMap::default(), closed: FxHashSet::default() }
    }

    /// Says whether there is a link now, which there is not if that term is known to have ended.
    pub fn open(&mut self, node: &NodeId) -> bool {
        if self.closed.contains(&node.epoch) {
            return false;
        }
        if let Entry::Vacant(entry) = self.open.entry(node.epoch) {
            let (unsent, unread) = Default::default();
            entry.insert(Link {
                name: node.name.clone(),
                sent: 0,
                received: 0,
                unsent,
                unread,
                heard_at: Instant::now(),
            });
        }
        true
    }

    pub fn close(&mut self, epoch: Epoch) {
        self.open.remove(&epoch);
        self.closed.insert(epoch);
    }

    pub fn name_of(&self, epoch: Epoch) -> &str {
        self.open.get(&epoch).map_or("", |link| &link.name)
    }

    pub fn heard_at(&self) -> impl Iterator<Item = (Epoch, Instant)> {
        self.open.iter().map(|(&epoch, link)| (epoch, link.heard_at))
    }

    /// Queues a message, unless there is no such link.
    pub fn send(&mut self, to: Epoch, message: &Message) {
        if let Some(link) = self.open.get_mut(&to) {
            // Only a map with odd keys could fail, and the other node would then end the link.
            let _ = serde_json::to_writer(&mut link.unsent, message);
            link.unsent.push(b'\n');
        }
    }

    /// The messages that a packet completes. An error is words that follow the node's name, and ends the link's use.
    pub fn receive(&mut self, from: Epoch, number: u64, body: &[u8]) -> Result<Vec<Message>, String> {
        let Some(link) = self.open.get_mut(&from) else { return Ok(Vec::new()) };
        if number != link.received + u64::from(!body.is_empty()) {
            return Err("has sent messages that NATS has lost".into());
        }
        (link.received, link.heard_at) = (number, Instant::now());
        let Some(last_end) = body.iter().rposition(|&byte| byte == b'\n') else {
            link.unread.extend(body);
            let is_too_long = link.unread.len() > MAX_MESSAGE_BYTES;
            return if is_too_long { Err("has sent a message without end".into()) } else { Ok(Vec::new()) };
        };
        link.unread.extend(&body[..last_end]);
        let whole = std::mem::replace(&mut link.unread, body[last_end + 1..].to_vec());
        // The library's words could quote a password.
        let parse =
            |line| serde_json::from_slice(line).map_err(|_| "has sent what this release cannot read".to_owned());
        whole.split(|&byte| byte == b'\n').map(parse).collect()
    }

    /// Sends what this turn of the loop has queued.
    pub fn flush(&mut self, outlet: &Outlet) {
        for (&to, link) in &mut self.open {
            for piece in std::mem::take(&mut link.unsent).chunks(MAX_BODY_BYTES) {
                link.sent += 1;
                outlet.send(&link.name, &Head::Stream { from: self.own, to, number: link.sent }, piece);
            }
        }
    }

    /// Shows each node that this one lives, and whether it has missed the last packet.
    pub fn beat(&self, outlet: &Outlet) {
        for (&to, link) in &self.open {
            outlet.send(&link.name, &Head::Stream { from: self.own, to, number: link.sent }, &[]);
        }
    }

    pub fn say_goodbye(&self, outlet: &Outlet, cause: &str) {
        for (&to, link) in &self.open {
            outlet.send(&link.name, &Head::Goodbye { from: self.own, to, cause: cause.into() }, &[]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cluster::Down;

    #[test]
    fn a_message_may_span_packets_and_a_gap_shows_even_if_only_a_heartbeat_follows() {
        let mut links = Links::new(Epoch(1));
        assert!(links.open(&NodeId { name: "b".into(), epoch: Epoch(2) }));
        assert!(links.receive(Epoch(2), 1, br#"{"Down":"#).unwrap().is_empty());
        assert!(links.receive(Epoch(2), 1, b"").unwrap().is_empty());
        let messages = links.receive(Epoch(2), 2, b"\"MayGo\"}\n{\"Down\":{\"Gone\":5}}\n{").unwrap();
        assert!(matches!(messages[..], [Message::Down(Down::MayGo), Message::Down(Down::Gone(Epoch(5)))]));
        assert!(links.receive(Epoch(2), 3, b"").unwrap_err().contains("lost"));
        links.close(Epoch(2));
        assert!(!links.open(&NodeId { name: "b".into(), epoch: Epoch(2) }));
    }
}
