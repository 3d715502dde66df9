//! What the operator asks for, by signal or through `ggzctl`.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::process;
use std::time::{Duration, Instant};

use ggz_admin::{Command, Order, Reload, Reply, Status, Table};
use ggz_conf::Severity;
use ggz_lobby::{Event, Lobby};
use ggz_records::TableKey;
use log::info;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXFSZ};

use super::role::Role;
use super::{Phase, RELOAD_AFTER, Server, Timer};
use crate::admin::Caller;
use crate::cluster::{Departure, Hub, Up};
use crate::reload::{Cause, Reloaded};

const DRAIN_ANNOUNCEMENT: &str = "The server is shutting down. You can finish your games, but not start new ones.";

const NO_NODE: &str = "the running server is no node of a cluster";

/// Where a command has come from. One from another node is never passed on, so none can go round.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    ThisMachine,
    OtherNode,
}

/// SIGXFSZ is caught so that a file at its size limit fails one write, as a full disk does, and SIGUSR2 so
/// that a slip of the finger does nothing.
pub fn signals() -> Vec<i32> {
    let mut signals = vec![SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXFSZ];
    // That is how `nohup` keeps a program from hearing of its terminal's end.
    if !ggz_sys::server::is_ignored(SIGHUP) {
        signals.push(SIGHUP);
    }
    signals
}

impl Server {
    pub(super) fn take_signals(&mut self) {
        for signal in self.signals.pending() {
            match signal {
                SIGHUP => self.drain(Departure::AfterItsClients),
                SIGUSR1 => self.reloader.start(Cause::Order(None)),
                SIGINT | SIGTERM => self.phase = Phase::Stopped,
                _ => {}
            }
        }
    }

    pub(super) fn obey(&mut self, command: Command, caller: Caller, origin: Origin) {
        // The lobby has no clock, and the ages in its answers should be of now.
        self.tell_lobby(Event::Tick);
        match command {
            Command::Status if self.role.reaches_lobby() && origin == Origin::ThisMachine => {
                let own = self.status();
                let with_counts = move |reply| match reply {
                    Reply::Status(Status { connections, players, tables, .. }) => {
                        Status { connections, players, tables, ..own }
                    }
                    _ => own,
                };
                self.ask_lobby(
                    Command::Status,
                    Box::new(move |reply| caller(Reply::Status(with_counts(reply)))),
                    origin,
                );
            }
            Command::Status => caller(Reply::Status(self.status())),
            Command::Tables if origin == Origin::ThisMachine => {
                let pids = self.games.pids();
                let with_pids = move |mut reply| {
                    if let Reply::Tables(tables) = &mut reply {
                        for table in tables {
                            table.pid = pids.get(&TableKey(table.row.id)).copied();
                        }
                    }
                    caller(reply);
                };
                self.ask_lobby(Command::Tables, Box::new(with_pids), origin);
            }
            Command::Players | Command::Tables | Command::Order(_) => self.ask_lobby(command, caller, origin),
            Command::Reload => self.reloader.start(Cause::Order(Some(caller))),
            Command::At(name, command) => match &mut self.node {
                Some(node) if node.config.node == name => self.obey(*command, caller, origin),
                Some(node) if origin == Origin::ThisMachine => {
                    node.calls.make(&node.bus.outlet, &name, &command, caller)
                }
                _ => caller(Reply::Failed(NO_NODE.into())),
            },
            Command::MoveAway(_) if self.node.is_none() => caller(Reply::Failed(NO_NODE.into())),
            Command::MoveAway(time) => self.drain_on_order(Departure::AtOnce, time, caller),
            Command::Drain => self.drain_on_order(Departure::AfterItsClients, None, caller),
            Command::DrainWithin(time) => self.drain_on_order(Departure::AfterItsClients, Some(time), caller),
            Command::Stop => {
                self.phase = Phase::Stopped;
                caller(Reply::Done);
            }
        }
    }

    /// Answers a command that is for the lobby, wherever that is.
    fn ask_lobby(&mut self, command: Command, caller: Caller, origin: Origin) {
        let leader = match (&self.role, &mut self.node) {
            (Role::Leader(leader), _) => leader,
            (Role::Member(member), Some(node)) if origin == Origin::ThisMachine => {
                return node.calls.make(&node.bus.outlet, &member.lobby.name, &command, caller);
            }
            _ => return caller(Reply::Failed("the cluster's lobby cannot be reached just now".into())),
        };
        let reply = match command {
            Command::Players => Reply::Players(leader.lobby.player_rows()),
            Command::Tables => {
                let node_of = |id| leader.hub.as_ref()?.node_of_table(TableKey(id)).map(str::to_owned);
                let rows = leader.lobby.table_rows().into_iter();
                Reply::Tables(
                    rows.map(|row| Table { node: node_of(row.id), pid: None, memory_bytes: None, row }).collect(),
                )
            }
            Command::Order(order) if !leader.lobby.can_follow(&order) => Reply::NotFound,
            Command::Order(order) => {
                info!(target: "admin", "the operator {order}");
                self.tell_lobby(Event::Ordered(order));
                Reply::Done
            }
            _ => Reply::Status(self.status()),
        };
        caller(reply);
    }

    pub(super) fn note_changed_files(&mut self) -> bool {
        let changes = self.reloader.read_changes();
        if changes == Some(true) {
            self.timers.set(Timer::Reload, Instant::now() + RELOAD_AFTER);
        }
        changes.is_some()
    }

    pub(super) fn take_over(
        &mut self,
        Reloaded { config, catalog, fingerprint, tls, dump, problems, cause }: Reloaded,
    ) {
        let games = catalog.games.len();
        let rooms = catalog.rooms.len();
        info!(target: "notices", "reloaded, with {games} games and {rooms} rooms");
        if tls.is_some() {
            self.connections.tls = tls;
        }
        if dump.is_some() {
            self.connections.dump = dump;
        }
        self.connections.follow(&config);
        self.relays.keep_alive = config.web.keep_alive();
        self.http.allow_per_address(config.limits.connections_per_address);
        if let Role::Leader(leader) = &mut self.role {
            leader.workers.follow(&config);
        }
        self.config = config.clone();
        self.schedule_update_line();
        self.site.config = config.web.clone();
        self.tell_lobby(Event::Reconfigured(config.into()));

        self.site.follow(&catalog);
        self.games.follow(&catalog);
        if let Some(node) = &mut self.node {
            node.follow(&catalog, fingerprint);
            let introduction = node.introduction();
            self.send_up(Up::Reloaded(introduction));
        }
        self.catalog = catalog.clone();
        self.tell_lobby(Event::Reloaded(catalog));
        if let Cause::Order(Some(caller)) = cause {
            let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| problems.of(severity));
            caller(Reply::Reloaded(Reload { games, rooms, errors, warnings }));
        }
    }

    pub(super) fn listening(&self) -> BTreeMap<String, SocketAddr> {
        self.listeners.addresses().map(|(service, address)| (service.name().to_owned(), address)).collect()
    }

    fn drain_on_order(&mut self, departure: Departure, within: Option<Duration>, caller: Caller) {
        self.drain(departure);
        if let Some(time) = within {
            self.timers.set(Timer::Stop, Instant::now() + time.min(Duration::from_secs(u32::MAX.into())));
        }
        caller(Reply::Done);
    }

    fn drain(&mut self, departure: Departure) {
        self.listeners.close_to_players();
        let is_alone = self.role.leader().is_some_and(|leader| leader.hub.as_ref().is_none_or(Hub::is_alone));
        match self.phase {
            Phase::Serving if is_alone && departure == Departure::AfterItsClients => {
                info!(target: "notices", "draining: the server stops when the last player has left");
                self.phase = Phase::Draining;
                self.tell_lobby(Event::Draining);
                self.tell_lobby(Event::Ordered(Order::Announce(DRAIN_ANNOUNCEMENT.into())));
            }
            Phase::Draining if departure == Departure::AfterItsClients => {}
            Phase::Serving | Phase::Draining | Phase::Departing if self.role.reaches_lobby() => {
                info!(target: "notices", "draining: this node takes no new players or tables, and will stop");
                self.phase = Phase::Departing;
                self.send_up(Up::Departing(departure));
            }
            _ => self.phase = Phase::Stopped,
        }
    }

    fn status(&self) -> Status {
        let lobby = self.role.lobby();
        Status {
            version: env!("CARGO_PKG_VERSION").into(),
            pid: process::id(),
            uptime_seconds: self.started_at.elapsed().as_secs(),
            draining: self.phase != Phase::Serving,
            listening: self.listening(),
            connections: lobby.map_or(0, Lobby::connection_count),
            players: lobby.map_or(0, Lobby::player_count),
            tables: lobby.map_or(0, Lobby::table_count),
            node: self.node_report(),
        }
    }
}
