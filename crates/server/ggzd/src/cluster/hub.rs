//! At the lobby's node: the members of the cluster, and which of them each of the lobby's effects is for.
//!
//! Like the lobby it has no sockets. It leaves [orders](Hub::next_order) for the members, of which its own node is
//! one, and [events](Hub::next_event) for the lobby. To the lobby, a connection's id also says whose it is.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::Instant;

use ggz_lobby::{ConnectionId, Effect, Event, Job, Lobby, NodeConnections, TableStart};
use ggz_proto::control::ToGame;
use ggz_proto::lobby::{Notice, Request};
use ggz_records::{Epoch, SavedTable, TableKey};
use log::{info, warn};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fingerprint::Differences;
use super::placement::{Members, Placed, Placements};
use super::{Departure, Down, Introduction, NodeId, Start, StartKind, Up};

/// The bits above these are the number of a member's slot. The lobby's own node has slot 0, and so keeps its ids.
const LOCAL_ID_BITS: u32 = 40;

pub struct Hub {
    own: Epoch,
    members: Members,
    /// Each member's epoch, by its slot. None is used twice.
    slots: Vec<Epoch>,
    /// The last epoch that was admitted under each name.
    latest: HashMap<String, Epoch>,
    placements: Placements,
    /// Other nodes' connections that are not read until they are told.
    unread: FxHashSet<ConnectionId>,
    /// Requests to leave a table, each until the node with that player's channel has shown that it lives.
    held: FxHashMap<ConnectionId, (Epoch, Request)>,
    orders: VecDeque<(Epoch, Down)>,
    events: VecDeque<Event>,
}

pub struct Member {
    pub id: NodeId,
    slot: u64,
    pub standing: Standing,
    pub introduction: Introduction,
    pub differences: Differences,
    pub tables: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Serving,
    Departing(Departure),
    /// It is not listened to any more, and its tables wait until the database has shut it out.
    BeingEvicted,
}

impl Hub {
    pub fn new(own: NodeId, introduction: Introduction, restored: &[SavedTable], expected: Vec<String>) -> Self {
        let (members, slots, latest, unread, held, orders, events) = Default::default();
        let placements = Placements::new(restored, &own.name, expected);
        let mut hub = Self { own: own.epoch, members, slots, latest, placements, unread, held, orders, events };
        hub.admit(own, introduction);
        hub
    }

    pub fn next_order(&mut self) -> Option<(Epoch, Down)> {
        self.orders.pop_front()
    }

    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    pub fn is_alone(&self) -> bool {
        self.members.len() == 1
    }

    pub fn listens_to(&self, epoch: Epoch) -> bool {
        self.members.get(&epoch).is_some_and(|member| member.standing != Standing::BeingEvicted)
    }

    /// Whether one of this node's own connections must not be read just now.
    pub fn holds_request_of(&self, id: ConnectionId) -> bool {
        self.held.contains_key(&id)
    }

    pub fn node_of_table(&self, key: TableKey) -> Option<&str> {
        match self.placements.node_of(key) {
            Some(epoch) => Some(&self.members.get(&epoch)?.id.name),
            None => self.placements.home_of(key),
        }
    }

    /// The last term that was admitted under this name.
    pub fn latest_epoch_of(&self, name: &str) -> Option<Epoch> {
        self.latest.get(name).copied()
    }

    pub fn admit(&mut self, id: NodeId, introduction: Introduction) {
        let (epoch, slot) = (id.epoch, self.slots.len() as u64);
        self.slots.push(epoch);
        self.latest.insert(id.name.clone(), epoch);
        let waiting = self.placements.note_arrival(&id.name);
        let differences = Differences::default();
        self.members
            .insert(epoch, Member { id, slot, standing: Standing::Serving, introduction, differences, tables: 0 });
        self.compare_files(epoch);
        for key in waiting {
            self.hurry(key, None);
        }
    }

    /// Says whether it was a member until now.
    pub fn begin_eviction(&mut self, epoch: Epoch) -> bool {
        let was_member = self.listens_to(epoch) && epoch != self.own;
        if was_member && let Some(member) = self.members.get_mut(&epoch) {
            member.standing = Standing::BeingEvicted;
        }
        was_member
    }

    /// The database has shut a member out. Gives what the lobby must hear before [`announce_gone`](Self::announce_gone).
    pub fn remove(&mut self, epoch: Epoch) -> Option<Event> {
        let member = self.members.remove(&epoch)?;
        let connections = member.connections();
        self.unread.retain(|id| !connections.contains(id));
        // They are cut off instead, and so keep their seats.
        self.held.retain(|id, (awaited, _)| *awaited != epoch && !connections.contains(id));
        Some(Event::NodeLost(connections, self.placements.take_all_of(epoch, &member.id.name)))
    }

    pub fn announce_gone(&mut self, gone: Epoch) {
        self.placements.forget_unused_homes();
        self.orders.extend(self.members.keys().map(|&member| (member, Down::Gone(gone))));
    }

    /// Takes what a member says, or what this node's own clients and games do.
    pub fn hear(&mut self, from: Epoch, message: Up, lobby: &Lobby) {
        let Some(member) = self.members.get_mut(&from) else { return };
        let slot = member.slot;
        let global = |ConnectionId(id)| ConnectionId(slot << LOCAL_ID_BITS | id & ((1 << LOCAL_ID_BITS) - 1));
        let event = match message {
            Up::Connected(id, address) => Event::Connected(global(id), address),
            Up::Secured(id) => Event::Secured(global(id)),
            Up::Request(id, request) => return self.hear_request(from, global(id), request, lobby),
            Up::ChannelOpened { owner, channel } => {
                self.note_unread(from, global(owner));
                Event::ChannelOpened { owner: global(owner), channel: global(channel) }
            }
            Up::Disconnected(id) => {
                self.forget_connection(global(id));
                Event::Disconnected(global(id))
            }
            Up::FromGame(key, _) | Up::GameEnded(key) if self.placements.node_of(key) != Some(from) => return,
            Up::FromGame(key, message) => {
                self.placements.note_heard_from(key);
                Event::FromGame(key, message)
            }
            Up::GameEnded(key) => {
                self.placements.note_game_has_ended(key, true, &mut self.members);
                Event::GameEnded(key)
            }
            Up::Reloaded(introduction) => {
                member.introduction = introduction;
                let affected = if from == self.own { self.members.keys().copied().collect() } else { vec![from] };
                for epoch in affected {
                    self.compare_files(epoch);
                }
                return;
            }
            Up::Departing(departure) => {
                let is_news = member.standing == Standing::Serving;
                member.standing = Standing::Departing(departure);
                if !is_news || departure == Departure::AtOnce {
                    return;
                }
                Event::NodeDraining(member.connections())
            }
            Up::Echo(id) => {
                let Some((_, request)) = self.held.remove(&id) else { return };
                if self.locate(id).is_some_and(|(node, _)| node == self.own) {
                    self.orders.push_back((self.own, Down::ReadOn(id)));
                }
                Event::Request(id, request)
            }
        };
        self.events.push_back(event);
    }

    /// Has a connection be read again, once the lobby has dealt with its last request.
    pub fn read_on(&mut self, id: ConnectionId, lobby: &Lobby) {
        if !lobby.session_waits(id) && !self.held.contains_key(&id) && self.unread.remove(&id) {
            self.order_for(id, Down::ReadOn);
        }
    }

    /// Leaves orders for an effect, and gives the part of it that this node can carry out as a single server would.
    pub fn route(&mut self, effect: Effect, lobby: &Lobby) -> Option<Effect> {
        match effect {
            Effect::Send(to, notice) => {
                return self.spread(vec![to], || vec![notice.clone()]).map(|_| Effect::Send(to, notice));
            }
            Effect::Broadcast(to, notice) => {
                return self.spread(to, || vec![notice.clone()]).map(|here| Effect::Broadcast(here, notice));
            }
            Effect::News(to, bulletins) => {
                let notices = || bulletins.iter().map(|bulletin| bulletin.notice.clone()).collect();
                return self.spread(to, notices).map(|here| Effect::News(here, bulletins));
            }
            Effect::Close(id) => {
                self.forget_connection(id);
                self.order_for(id, Down::Close);
            }
            Effect::Park(id) => {
                self.forget_connection(id);
                self.order_for(id, Down::Park);
            }
            Effect::ResumeSession(id) if id.0 >> LOCAL_ID_BITS != 0 => self.read_on(id, lobby),
            Effect::Refused(id, offence, words) => self.order_for(id, |id| Down::Refused(id, offence, words)),
            Effect::StartTable(key, start) => self.start(key, StartKind::AtOnce, start),
            Effect::KeepDormant(key, start) => self.start(key, StartKind::Dormant, start),
            Effect::RestartTable(key, start) => {
                self.placements.note_game_has_ended(key, false, &mut self.members);
                self.order_for_table(key, Down::Start(key, start_for_node(StartKind::AfterCrash, start)));
            }
            Effect::ToGame(key, message, channel) => self.send_to_game(key, message, channel),
            Effect::StopTable(key, ending) => {
                self.order_for_table(key, Down::Stop(key, ending));
                if self.placements.note_stopped(key, &mut self.members) {
                    self.events.push_back(Event::GameEnded(key));
                }
            }
            Effect::Work(id, Job::SaveTable(table)) => {
                let node = self.placements.home_of(table.key).or(self.node_of_table(table.key)).map(str::to_owned);
                return Some(Effect::Work(id, Job::SaveTable(SavedTable { node, ..table })));
            }
            Effect::ResumeSession(_) | Effect::ResumeTable(_) | Effect::Work(..) => return Some(effect),
        }
        None
    }

    /// Places the tables that have waited long enough, and lets go the members that nothing keeps.
    pub fn beat(&mut self, now: Instant, lobby: &Lobby) {
        while let Some(key) = self.placements.next_overdue(now) {
            self.hurry(key, None);
        }
        for member in self.members.values() {
            let Standing::Departing(departure) = member.standing else { continue };
            let (epoch, connections) = (member.id.epoch, member.connections());
            let is_needed = lobby.immovable_matches().any(|(key, routes)| {
                let runs_it = self.placements.node_of(key) == Some(epoch);
                epoch == self.own || runs_it || routes.iter().any(|route| connections.contains(route))
            });
            let has_clients = departure == Departure::AfterItsClients && lobby.has_connection_among(&connections);
            let has_results = epoch == self.own && lobby.is_storing_results();
            if !is_needed && !has_clients && !has_results {
                self.orders.push_back((epoch, Down::MayGo));
            }
        }
    }

    /// A client whose channel ends asks to leave, which would forfeit a match that only lacks a node.
    fn hear_request(&mut self, from: Epoch, id: ConnectionId, request: Request, lobby: &Lobby) {
        self.note_unread(from, id);
        if matches!(request, Request::Leave { .. })
            && let Some((node, _)) = lobby.channel_of(id).and_then(|channel| self.locate(channel))
            && node != from
            && self.members.contains_key(&node)
        {
            self.held.insert(id, (node, request));
            self.orders.push_back((node, Down::Probe(id)));
        } else {
            self.events.push_back(Event::Request(id, request));
        }
    }

    fn note_unread(&mut self, from: Epoch, id: ConnectionId) {
        if from != self.own {
            self.unread.insert(id);
        }
    }

    fn forget_connection(&mut self, id: ConnectionId) {
        self.unread.remove(&id);
        self.held.remove(&id);
    }

    fn compare_files(&mut self, epoch: Epoch) {
        let (Some(member), Some(own)) = (self.members.get(&epoch), self.members.get(&self.own)) else { return };
        let differences = member.introduction.files.differences_from(&own.introduction.files);
        if differences.words != member.differences.words {
            let name = &member.id.name;
            match differences.words.join("; ").as_str() {
                "" => info!(target: "notices", "the files of the node {name} are like this one's again"),
                words => warn!("the files of the node {name} differ from this one's: {words}"),
            }
        }
        self.orders.push_back((epoch, Down::Welcome(differences.words.clone())));
        self.members.entry(epoch).and_modify(|member| member.differences = differences);
    }

    fn start(&mut self, key: TableKey, kind: StartKind, start: TableStart) {
        let launcher = start.launcher.and_then(|id| self.locate(id)).map(|(node, _)| node);
        let follows_players = start.game.resume_after_crash && !start.game.hold_seat.is_zero();
        let placed =
            self.placements.place(key, start_for_node(kind, start), launcher, follows_players, &mut self.members);
        self.act_on(key, placed);
    }

    fn hurry(&mut self, key: TableKey, player: Option<Epoch>) {
        let placed = self.placements.hurry(key, player, &mut self.members);
        self.act_on(key, placed);
    }

    fn act_on(&mut self, key: TableKey, placed: Placed) {
        match placed {
            Placed::At(node, start) => self.orders.push_back((node, Down::Start(key, start))),
            Placed::Later => {}
            Placed::Nowhere => {
                warn!(target: "tables", "{key} cannot start: each node is draining, at its NodeTables, or lacks the game");
                self.events.push_back(Event::GameEnded(key));
            }
        }
    }

    fn send_to_game(&mut self, key: TableKey, message: ToGame, channel: Option<ConnectionId>) {
        let channel = channel.and_then(|id| self.locate(id));
        self.hurry(key, channel.map(|(node, _)| node));
        let Some(host) = self.placements.node_of(key).and_then(|host| self.members.get(&host)) else { return };
        let channel = channel.and_then(|(node, id)| Some((self.members.get(&node)?.id.clone(), id)));
        if let Some((node, id)) = channel.as_ref().filter(|(node, _)| *node != host.id) {
            self.orders.push_back((node.epoch, Down::Tunnel(*id, host.id.clone())));
        }
        self.orders.push_back((host.id.epoch, Down::ToGame(key, message, channel)));
    }

    /// Has the notices cross to each other node once, and gives the connections that are this node's, if any are.
    fn spread(&mut self, to: Vec<ConnectionId>, notices: impl Fn() -> Vec<Notice>) -> Option<Vec<ConnectionId>> {
        let mut by_node = BTreeMap::<Epoch, Vec<ConnectionId>>::new();
        for (node, id) in to.into_iter().filter_map(|id| self.locate(id)) {
            by_node.entry(node).or_default().push(id);
        }
        let here = by_node.remove(&self.own);
        self.orders.extend(by_node.into_iter().map(|(node, ids)| (node, Down::Send(ids, notices()))));
        here
    }

    fn order_for(&mut self, id: ConnectionId, order: impl FnOnce(ConnectionId) -> Down) {
        if let Some((node, id)) = self.locate(id) {
            self.orders.push_back((node, order(id)));
        }
    }

    fn order_for_table(&mut self, key: TableKey, order: Down) {
        if let Some(node) = self.placements.node_of(key) {
            self.orders.push_back((node, order));
        }
    }

    /// A connection's node, and its id there.
    fn locate(&self, ConnectionId(id): ConnectionId) -> Option<(Epoch, ConnectionId)> {
        let node = self.slots.get((id >> LOCAL_ID_BITS) as usize)?;
        Some((*node, ConnectionId(id & ((1 << LOCAL_ID_BITS) - 1))))
    }
}

impl Member {
    fn connections(&self) -> NodeConnections {
        ConnectionId(self.slot << LOCAL_ID_BITS)..=ConnectionId(((self.slot + 1) << LOCAL_ID_BITS) - 1)
    }
}

fn start_for_node(kind: StartKind, TableStart { game, arguments, seats, savegame, .. }: TableStart) -> Start {
    Start { kind, game: game.id.clone(), arguments, seats, savegame }
}
