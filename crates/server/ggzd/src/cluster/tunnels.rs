//! Channels whose client is at one node and whose game is at another. The lobby's node has no part in them.
//!
//! Each node pumps between a local socket and the link. Neither sends more than [`WINDOW_BYTES`] beyond what the
//! other has passed on, so a slow reader holds up only its own channel.

use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use ggz_lobby::Timers;
use ggz_records::Epoch;
use log::warn;
use mio::Registry;
use mio::event::Event;
use rustc_hash::FxHashMap;

use super::messages::Carried;
use super::{Channel, Links, Message};
use crate::source::{Input, Source};
use crate::watched::LocalSocket;

const WINDOW_BYTES: usize = 64 << 10;
/// How long the local side has to take the last bytes of one that has closed.
const LINGER: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TunnelId(pub u64);

pub struct Tunnels {
    registry: Registry,
    open: FxHashMap<TunnelId, Box<Tunnel>>,
    ids: FxHashMap<Channel, TunnelId>,
    /// Games' ends of the tunnels that have opened before the lobby has said whose they are.
    unclaimed: FxHashMap<Channel, OwnedFd>,
    lingering: Timers<TunnelId>,
    last_id: u64,
    buffer: Vec<u8>,
}

struct Tunnel {
    channel: Channel,
    peer: Epoch,
    socket: LocalSocket,
    /// How much more may be sent. It is none until the peer has the channel.
    allowance: usize,
    /// How much has come, and has not been reported as taken.
    received: usize,
    peer_has_ended: bool,
}

impl Tunnels {
    pub fn new(registry: Registry) -> Self {
        let (open, ids, unclaimed, lingering) = Default::default();
        Self { registry, open, ids, unclaimed, lingering, last_id: 0, buffer: vec![0; 16 << 10] }
    }

    /// At the client's node. Without a `socket`, the game finds the channel closed.
    pub fn lead_to(&mut self, game_node: Epoch, channel: Channel, socket: Option<OwnedFd>, links: &mut Links) {
        links.send(game_node, &Message::Tunnel(channel, Carried::Open));
        match socket.and_then(|socket| self.add(channel, game_node, socket)) {
            Some(tunnel) => tunnel.allowance = WINDOW_BYTES,
            None => links.send(game_node, &Message::Tunnel(channel, Carried::End)),
        }
    }

    /// At the game's node, gives the game's end.
    pub fn claim(&mut self, channel: Channel) -> Option<OwnedFd> {
        self.unclaimed.remove(&channel).or_else(|| self.add_for_game(channel))
    }

    /// Gives the tunnel if it should be [pumped](Self::pump).
    pub fn hear(&mut self, from: Epoch, channel: Channel, carried: Carried, links: &mut Links) -> Option<TunnelId> {
        if matches!(carried, Carried::Open) && !self.ids.contains_key(&channel) {
            let games_end = self.add_for_game(channel);
            if games_end.is_none() {
                links.send(from, &Message::Tunnel(channel, Carried::End));
            }
            self.unclaimed.insert(channel, games_end?);
        }
        let id = *self.ids.get(&channel)?;
        let tunnel = self.open.get_mut(&id).filter(|tunnel| tunnel.peer == from)?;
        match carried {
            Carried::Open => tunnel.allowance = WINDOW_BYTES,
            Carried::Bytes(bytes) => {
                tunnel.received += bytes.len();
                tunnel.socket.outbox.push(&bytes);
            }
            Carried::Taken(count) => tunnel.allowance = WINDOW_BYTES.min(tunnel.allowance.saturating_add(count)),
            Carried::End => {
                tunnel.peer_has_ended = true;
                self.lingering.set(id, Instant::now() + LINGER);
            }
        }
        Some(id)
    }

    pub fn note_event(&mut self, id: TunnelId, event: &Event) {
        if let Some(tunnel) = self.open.get_mut(&id) {
            tunnel.socket.readiness.note(event);
        }
    }

    /// Passes some bytes each way, and says whether there may be more.
    pub fn pump(&mut self, id: TunnelId, links: &mut Links) -> bool {
        let Some(tunnel) = self.open.get_mut(&id) else { return false };
        let (channel, peer) = (tunnel.channel, tunnel.peer);
        let mut send = |carried| links.send(peer, &Message::Tunnel(channel, carried));

        // It fails if the other end is closed, and reading it will show that.
        let _ = tunnel.socket.flush(&self.registry);
        let taken = tunnel.received - tunnel.socket.outbox.len();
        if taken >= WINDOW_BYTES / 2 {
            tunnel.received -= taken;
            send(Carried::Taken(taken));
        }
        if tunnel.peer_has_ended {
            if tunnel.socket.outbox.is_empty() {
                self.remove(id);
            }
            return false;
        }

        let room = tunnel.allowance.min(self.buffer.len());
        let input = if room == 0 { Input::Idle } else { tunnel.socket.receive(&mut self.buffer[..room]) };
        match input {
            Input::Item(count) => {
                tunnel.allowance -= count;
                send(Carried::Bytes(self.buffer[..count].to_vec()));
                return true;
            }
            Input::End => {
                send(Carried::End);
                self.remove(id);
            }
            Input::Idle | Input::Again => {}
        }
        false
    }

    pub fn close_all_with(&mut self, peer: Epoch) {
        self.unclaimed.retain(|channel, _| channel.epoch != peer);
        for id in Vec::from_iter(self.open.iter().filter(|(_, tunnel)| tunnel.peer == peer).map(|(&id, _)| id)) {
            self.remove(id);
        }
    }

    pub fn expire(&mut self, now: Instant) {
        while let Some(id) = self.lingering.pop_due(now) {
            self.remove(id);
        }
    }

    fn add_for_game(&mut self, channel: Channel) -> Option<OwnedFd> {
        let (ours, games) = UnixStream::pair().inspect_err(|error| warn!("cannot pass on a channel: {error}")).ok()?;
        self.add(channel, channel.epoch, ours.into())?;
        Some(games.into())
    }

    fn add(&mut self, channel: Channel, peer: Epoch, socket: OwnedFd) -> Option<&mut Tunnel> {
        self.last_id += 1;
        let id = TunnelId(self.last_id);
        let socket = LocalSocket::new(socket, Source::Tunnel(id), &self.registry);
        let socket = socket.inspect_err(|error| warn!("cannot pass on a channel: {error}")).ok()?;
        self.ids.insert(channel, id);
        let tunnel = Tunnel { channel, peer, socket, allowance: 0, received: 0, peer_has_ended: false };
        Some(self.open.entry(id).or_insert(tunnel.into()))
    }

    fn remove(&mut self, id: TunnelId) {
        self.lingering.cancel(id);
        if let Some(tunnel) = self.open.remove(&id) {
            self.ids.remove(&tunnel.channel);
        }
    }
}
