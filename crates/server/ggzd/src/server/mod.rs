//! The event loop.
//!
//! In each turn it reads every ready [`Source`] a bounded number of times, gives the lobby what came,
//! carries out the lobby's effects, and then writes each connection's queue once.

mod arrivals;
mod operator;
mod packets;
mod role;
mod terms;

use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use ggz_conf::{Catalog, ServerConfig};
use ggz_lobby::{ConnectionId, Effect, Ending, Event, Lobby, Offence, Timers};
use ggz_proto::control::FromGame;
use ggz_records::{Remembered, TableKey};
use ggz_store::Store;
use log::info;
use mio::{Events, Interest, Poll, Waker};
use rustc_hash::FxHashSet;
use signal_hook_mio::v1_0::Signals;

use crate::admin::Admin;
use crate::cluster::{Fingerprint, Keeper, Node};
use crate::database::Health;
use crate::games::{Commits, Games, Launcher, Secrets};
use crate::metrics::Metrics;
use crate::net::http::Http;
use crate::net::{Balanced, Connections, Heard, Listeners, Relays, tls};
use crate::reload::{Cause, Files, Reloader};
use crate::security_log::SecurityLog;
use crate::source::{Input, Source};
use crate::web::Site;
use crate::workers::Workers;
use crate::{log_sink, service_manager};
use operator::Origin;
use role::{Leader, Role};

/// How often one source is read in a turn, so that a busy one cannot keep the others waiting.
const READS_PER_TURN: usize = 16;

/// How long a client or a game rests whose messages swamp a slow reader.
const SWAMPER_RESTS_FOR: Duration = Duration::from_millis(20);
/// Editors and installers change files in several steps.
const RELOAD_AFTER: Duration = Duration::from_millis(200);

const PROBE_DATABASE_AFTER: Duration = Duration::from_secs(2);

/// What a server is made of.
pub struct Parts {
    pub files: Files,
    pub listeners: Listeners,
    pub tls: Option<tls::Config>,
    pub launcher: Launcher,
    pub secrets: Secrets,
    pub storage: Storage,
}

/// How a server comes by its data.
pub enum Storage {
    /// It has the database to itself, and has read this from it.
    Sole(Box<Store>, Remembered),
    /// It is a node, and this keeps its lease.
    Shared(Box<Keeper>),
}

pub struct Server {
    poll: Poll,
    signals: Signals,
    listeners: Listeners,
    waker: Arc<Waker>,
    /// What is in force. A node's next lobby starts from them.
    config: ServerConfig,
    catalog: Catalog,
    role: Role,
    /// Present at a node of a cluster.
    node: Option<Node>,
    balanced: Balanced,
    connections: Connections,
    relays: Relays,
    http: Http,
    site: Site,
    games: Games,
    reloader: Reloader,
    health: Arc<Health>,
    admin: Admin,
    metrics: Metrics,
    security_log: SecurityLog,
    started_at: Instant,
    /// Sources that may have more to read, though no event will say so.
    ready: FxHashSet<mio::Token>,
    timers: Timers<Timer>,
    accept_is_failing: bool,
    phase: Phase,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Timer {
    /// The listener with this number has rested.
    Accept(u64),
    LogUpdate,
    Reload,
    ProbeDatabase,
    /// A drain's time is up.
    Stop,
    /// While this is set, the connection is not read.
    Rest(ConnectionId),
    /// A node looks at the time.
    Beat,
    /// While this is set, a node without a lobby leaves new clients waiting.
    RefuseClients,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Serving,
    /// Nobody new is let in, and the server stops when the last one has left.
    Draining,
    /// Nobody new is let in, and the node stops when the lobby says that it may.
    Departing,
    Stopped,
}

impl Server {
    pub fn new(Parts { files, listeners, tls, launcher, secrets, storage }: Parts) -> Result<Self> {
        let config = &files.config();
        let poll = Poll::new()?;
        let registry = poll.registry();
        let waker = Arc::new(Waker::new(registry, Source::Waker.token())?);
        let mut signals = Signals::new(operator::signals())?;
        registry.register(&mut signals, Source::Signals.token(), Interest::READABLE)?;
        listeners.watch(registry)?;

        let dump = config.logs.dump.as_ref().map(log_sink::open).transpose()?;
        let mut games = Games::new(registry.try_clone()?, launcher, &waker, config.logs.game_type)?;
        games.follow(&files.catalog);
        let health = Arc::default();
        let (mut role, mut node) = (Role::Adrift, None);
        match (storage, &config.cluster) {
            (Storage::Sole(store, remembered), _) => {
                let lobby =
                    Lobby::new(config.clone(), files.catalog.clone(), remembered, rand::random(), Instant::now());
                let workers = Workers::new(config, *store, &health, &waker)?;
                role = Role::Leader(Leader { lobby, workers, hub: None }.into());
            }
            (Storage::Shared(keeper), cluster) => {
                let cluster = cluster.clone().context("a node has no [Cluster]")?;
                let store = Store::open_another(&config.into())?;
                games.commits = Some(Commits::new(config.data_dir.clone(), store, cluster.lease / 2, &health, &waker)?);
                let node = node.insert(Node::new(cluster, *keeper, &waker)?);
                node.follow(&files.catalog, Fingerprint::of(config, &files.catalog));
            }
        }
        Ok(Self {
            role,
            node,
            health,
            config: config.clone(),
            catalog: files.catalog.clone(),
            balanced: Balanced::new(registry.try_clone()?),
            connections: Connections::new(registry.try_clone()?, config, tls, dump),
            relays: Relays::new(registry.try_clone()?, config.web.keep_alive()),
            http: Http::new(registry.try_clone()?, config.limits.connections_per_address),
            site: Site::new(config.web.clone(), &files.catalog, secrets, &waker)?,
            games,
            admin: Admin::open(&config.data_dir, &waker).context("cannot make the socket for ggzctl")?,
            metrics: Metrics::new(config.cluster.is_some()),
            security_log: SecurityLog::default(),
            started_at: Instant::now(),
            reloader: Reloader::new(files, registry, &waker)?,
            poll,
            signals,
            listeners,
            waker,
            ready: FxHashSet::default(),
            timers: Timers::default(),
            accept_is_failing: false,
            phase: Phase::Serving,
        })
    }

    pub fn run(mut self) -> io::Result<()> {
        let mut events = Events::with_capacity(1024);
        self.schedule_update_line();
        self.watch_database();
        self.tell_lobby(Event::Tick);
        if self.node.is_some() {
            self.keep_clients_waiting();
            self.beat(Instant::now());
        }
        self.flush();
        while self.goes_on() {
            match self.poll.poll(&mut events, self.patience()) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                polled => polled?,
            }
            let woke_at = Instant::now();
            for event in &events {
                self.note_event(event);
            }
            self.check_term();
            for token in std::mem::take(&mut self.ready) {
                self.serve(Source::from_token(token));
            }
            self.expire(Instant::now());
            self.flush();
            self.metrics.note_turn(woke_at.elapsed());
        }
        info!(target: "notices", "stopping");
        service_manager::notify("STOPPING=1");
        self.tell_lobby(Event::Stopping);
        self.connections.say_going_away();
        self.relays.say_going_away();
        self.games.stop_all();
        if let Role::Leader(leader) = std::mem::replace(&mut self.role, Role::Adrift) {
            leader.workers.finish_writes();
        }
        self.leave_cluster();
        Ok(())
    }

    /// Has the event's source be read in this turn, and writes to it if it has been waiting for that.
    fn note_event(&mut self, event: &mio::event::Event) {
        match Source::from_token(event.token()) {
            Source::Connection(id) => {
                let is_relieved = self.connections.note_event(id, event);
                if is_relieved {
                    self.mark(Source::InnerChannels(id));
                }
            }
            Source::InnerChannels(id) => self.connections.note_inner_event(id, event),
            Source::Control(key) => self.games.note_event(key, event),
            Source::Relay(id) => self.relays.note_client_event(id, event),
            Source::RelayGame(id) => self.relays.note_game_event(id, event),
            Source::Http(id) => self.http.note_event(id, event),
            Source::Tunnel(id) => {
                if let Some(term) = self.node.as_mut().and_then(|node| node.term.as_mut()) {
                    term.tunnels.note_event(id, event);
                }
            }
            _ => {}
        }
        self.ready.insert(event.token());
    }

    fn goes_on(&self) -> bool {
        match self.phase {
            Phase::Serving | Phase::Departing => true,
            Phase::Draining => {
                self.role.lobby().is_some_and(|lobby| lobby.connection_count() > 0 || lobby.awaits_results())
            }
            Phase::Stopped => false,
        }
    }

    /// How long the loop may sleep, unless that is until the next event.
    fn patience(&self) -> Option<Duration> {
        if !self.ready.is_empty() {
            return Some(Duration::ZERO);
        }
        let deadlines = [
            self.role.lobby().and_then(Lobby::next_tick),
            self.balanced.next_deadline(),
            self.connections.next_deadline(),
            self.relays.next_deadline(),
            self.http.next_deadline(),
            self.games.next_deadline(),
            self.timers.next(),
        ];
        Some(deadlines.into_iter().flatten().min()?.saturating_duration_since(Instant::now()))
    }

    fn serve(&mut self, source: Source) {
        for _ in 0..READS_PER_TURN {
            if !self.read_once(source) {
                return;
            }
        }
        self.mark(source);
    }

    /// Takes one thing from a source, and says whether it may have more.
    fn read_once(&mut self, source: Source) -> bool {
        match source {
            Source::Signals => {
                self.take_signals();
                false
            }
            Source::Spares(id) => {
                self.games.reap_spares(id);
                false
            }
            Source::Waker => self.take_finished_work(),
            Source::Listener(number) => self.accept(number),
            Source::Connection(id) => self.read_connection(id),
            Source::Control(key) => self.read_game(key),
            Source::Relay(id) | Source::RelayGame(id) => self.relays.pump(id),
            Source::InnerChannels(id) => self.connections.pump_inner_channels(id),
            Source::Sleeper(key) => {
                self.games.wake(key);
                false
            }
            Source::Http(id) => self.serve_http(id),
            Source::Tunnel(id) => self.pump_tunnel(id),
            Source::Balanced(id) => {
                self.read_balanced(id);
                false
            }
            Source::Files => self.note_changed_files(),
            Source::Output(key) => matches!(self.games.read_output(key), Input::Again),
            Source::Exit(key) => {
                self.games.reap(key);
                self.mark(Source::Control(key));
                false
            }
        }
    }

    /// Takes one thing from each of the other threads, and says whether any had one.
    fn take_finished_work(&mut self) -> bool {
        let mut took_any = false;
        if let Some(key) = self.games.adopt_next() {
            self.mark(Source::Control(key));
            took_any = true;
        }
        if let Some(key) = self.games.take_committed() {
            self.mark(Source::Control(key));
            took_any = true;
        }
        took_any |= self.take_lease_news();
        took_any |= self.take_packet();
        if let Some((job, answer)) = self.role.leader().and_then(|leader| leader.workers.next_answer()) {
            self.tell_lobby(Event::Answered(job, answer));
            self.watch_database();
            took_any = true;
        }
        if let Some((id, response)) = self.site.next_read() {
            self.respond(id, &response);
            took_any = true;
        }
        took_any |= self.games.spares.adopt_next();
        if let Some((command, caller)) = self.admin.next_command() {
            self.obey(command, caller, Origin::ThisMachine);
            took_any = true;
        }
        if let Some(reloaded) = self.reloader.next_finished() {
            self.take_over(reloaded);
            took_any = true;
        }
        took_any
    }

    fn read_connection(&mut self, id: ConnectionId) -> bool {
        if self.role.session_waits(id) || self.timers.is_set(Timer::Rest(id)) {
            return false;
        }
        // What others have caused is not held against this one.
        self.connections.take_swamping();
        let input = self.connections.read(id);
        let event = |heard| match heard {
            Heard::Request(request) => Event::Request(id, request),
            Heard::Secured => Event::Secured(id),
            Heard::Channel(channel) => Event::ChannelOpened { owner: id, channel },
        };
        let has_more = self.pass_on(input, event, Event::Disconnected(id));
        if self.connections.take_swamping() {
            self.timers.set(Timer::Rest(id), Instant::now() + SWAMPER_RESTS_FOR);
        }
        has_more
    }

    fn read_game(&mut self, key: TableKey) -> bool {
        // A node reads on, since its game's commits need not wait for the lobby.
        let waits = self.node.is_none() && self.role.lobby().is_some_and(|lobby| lobby.table_waits(key));
        let input = if waits { Input::Idle } else { self.games.read(key) };
        // A service manager signals the games too. Their ends are then no crashes, and their savegames stay.
        match input {
            Input::End => self.take_signals(),
            Input::Item(FromGame::State(_)) => self.metrics.note_ready(key),
            _ => {}
        }
        if self.phase == Phase::Stopped && matches!(input, Input::End) {
            return false;
        }
        // What others have caused is not held against this one.
        self.connections.take_swamping();
        let has_more = self.pass_on(input, |message| Event::FromGame(key, message), Event::GameEnded(key));
        if self.connections.take_swamping() {
            self.games.rest(key, Instant::now() + SWAMPER_RESTS_FOR);
        }
        has_more
    }

    /// Tells the lobby of an input, and says whether its source may have more.
    fn pass_on<T>(&mut self, input: Input<T>, event: impl FnOnce(T) -> Event, end: Event) -> bool {
        let has_more = matches!(input, Input::Item(_) | Input::Again);
        match input {
            Input::Item(item) => self.tell_lobby(event(item)),
            Input::End => self.tell_lobby(end),
            Input::Idle | Input::Again => {}
        }
        has_more
    }

    fn carry_out(&mut self, effect: Effect) {
        match effect {
            Effect::Send(to, notice) => self.connections.send(&[to], &notice),
            Effect::Broadcast(to, notice) => self.connections.send(&to, &notice),
            Effect::News(to, bulletins) => self.connections.send_news(&to, &bulletins),
            Effect::Close(id) => {
                self.connections.close(id);
                self.relays.close_parked(id);
            }
            Effect::Park(id) => self.connections.park(id, &mut self.relays),
            Effect::ResumeSession(id) => self.mark(Source::Connection(id)),
            Effect::Refused(id, offence, words) => self.note_refusal(self.connections.address_of(id), &offence, &words),
            Effect::RestartTable(key, start) => {
                self.metrics.note_crash(self.games.name_of(key), true);
                self.games.restart(key, start);
            }
            Effect::StartTable(key, start) => {
                self.metrics.note_launch(key);
                self.games.start(key, start);
            }
            Effect::KeepDormant(key, start) => self.games.start_dormant(key, start),
            Effect::ToGame(key, message, channel) => {
                let channel = channel.and_then(|id| self.connections.take_channel(id, &mut self.relays));
                self.games.send(key, message, channel);
            }
            Effect::ResumeTable(key) => self.mark(Source::Control(key)),
            Effect::StopTable(key, ending) => {
                self.metrics.note_end(key);
                if ending == Ending::Failed {
                    self.metrics.note_crash(self.games.name_of(key), false);
                }
                self.games.stop(key, ending);
                self.mark(Source::Control(key));
            }
            Effect::Work(id, job) => {
                if let Some(leader) = self.role.leader() {
                    leader.workers.start(id, job);
                }
            }
        }
    }

    fn expire(&mut self, now: Instant) {
        self.tell_lobby(Event::Tick);
        self.balanced.expire(now);
        self.connections.expire(now);
        self.relays.expire(now);
        self.http.expire(now);
        self.games.spares.expire(now);
        while let Some(key) = self.games.expire_next(now) {
            self.mark(Source::Control(key));
        }
        while let Some(timer) = self.timers.pop_due(now) {
            match timer {
                Timer::Accept(listener) => self.mark(Source::Listener(listener)),
                Timer::Reload => self.reloader.start(Cause::ChangedFile),
                Timer::ProbeDatabase => {
                    if let Some(leader) = self.role.leader() {
                        leader.workers.probe_database();
                    }
                    self.watch_database();
                }
                Timer::Stop => self.phase = Phase::Stopped,
                Timer::Rest(id) => self.mark(Source::Connection(id)),
                Timer::Beat => self.beat(now),
                Timer::RefuseClients => self.accept_waiting_clients(),
                Timer::LogUpdate => {
                    if let Some(lobby) = self.role.lobby() {
                        let connections = lobby.connection_count();
                        let players = lobby.player_count();
                        let tables = lobby.table_count();
                        info!(target: "update", "connections: {connections}, players: {players}, tables: {tables}");
                    }
                    self.schedule_update_line();
                }
            }
        }
    }

    /// Writes out the turn's notices. That can lose connections, which makes more to write.
    fn flush(&mut self) {
        loop {
            for faulty in self.games.flush_all() {
                self.mark(Source::Control(faulty));
            }
            for relieved in self.connections.flush_all() {
                self.mark(Source::Connection(relieved));
                self.mark(Source::InnerChannels(relieved));
            }
            for (address, offence, words) in self.connections.take_refusals() {
                self.note_refusal(Some(address), &offence, &words);
            }
            let lost = self.connections.take_lost();
            if lost.is_empty() {
                break;
            }
            for id in lost {
                self.tell_lobby(Event::Disconnected(id));
            }
        }
        if let Some(Node { term: Some(term), bus, .. }) = &mut self.node {
            term.links.flush(&bus.outlet);
        }
    }

    fn note_refusal(&mut self, address: Option<IpAddr>, offence: &Offence, words: &str) {
        if let Offence::Limit(limit) = offence {
            self.metrics.note_refusal(*limit);
        }
        if let Some(address) = address {
            self.security_log.note_refusal(address, offence, words);
        }
    }

    fn watch_database(&mut self) {
        if self.role.leader().is_some_and(|leader| leader.workers.needs_probes()) {
            self.timers.set_if_unset(Timer::ProbeDatabase, Instant::now() + PROBE_DATABASE_AFTER);
        }
    }

    fn schedule_update_line(&mut self) {
        let interval = self.config.logs.update_interval;
        if !interval.is_zero() {
            self.timers.set_if_unset(Timer::LogUpdate, Instant::now() + interval);
        }
    }

    /// Has a source be read in the next turn, though no event may come for it.
    fn mark(&mut self, source: Source) {
        self.ready.insert(source.token());
    }
}
