//! What the operator asks for, by signal or through `ggzctl`.

use std::process;
use std::time::{Duration, Instant};

use ggz_admin::{Command, Order, Reload, Reply, Status, Table};
use ggz_conf::Severity;
use ggz_lobby::Event;
use ggz_records::TableKey;
use log::info;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXFSZ};

use super::{Phase, RELOAD_AFTER, Server, Timer};
use crate::admin::Caller;
use crate::reload::{Cause, Reloaded};

const DRAIN_ANNOUNCEMENT: &str = "The server is shutting down. You can finish your games, but not start new ones.";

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
                SIGHUP => self.drain(),
                SIGUSR1 => self.reloader.start(Cause::Order(None)),
                SIGINT | SIGTERM => self.phase = Phase::Stopped,
                _ => {}
            }
        }
    }

    pub(super) fn obey(&mut self, command: Command, caller: Caller) {
        // The lobby has no clock, and the ages in its answers should be of now.
        self.tell_lobby(Event::Tick);
        let reply = match command {
            Command::Status => Reply::Status(self.status()),
            Command::Players => Reply::Players(self.lobby.player_rows()),
            Command::Tables => {
                let rows = self.lobby.table_rows().into_iter();
                Reply::Tables(
                    rows.map(|row| Table { pid: self.games.pid_of(TableKey(row.id)), memory_bytes: None, row })
                        .collect(),
                )
            }
            Command::Order(order) if !self.lobby.can_follow(&order) => Reply::NotFound,
            Command::Order(order) => {
                info!(target: "admin", "the operator {order}");
                self.tell_lobby(Event::Ordered(order));
                Reply::Done
            }
            Command::Reload => return self.reloader.start(Cause::Order(Some(caller))),
            Command::Drain => {
                self.drain();
                Reply::Done
            }
            Command::DrainWithin(time) => {
                self.drain();
                self.timers.set(Timer::Stop, Instant::now() + time.min(Duration::from_secs(u32::MAX.into())));
                Reply::Done
            }
            Command::Stop => {
                self.phase = Phase::Stopped;
                Reply::Done
            }
        };
        // The caller may have given up.
        let _ = caller.send(reply);
    }

    pub(super) fn note_changed_files(&mut self) -> bool {
        let changes = self.reloader.read_changes();
        if changes == Some(true) {
            self.timers.set(Timer::Reload, Instant::now() + RELOAD_AFTER);
        }
        changes.is_some()
    }

    pub(super) fn take_over(&mut self, Reloaded { config, catalog, tls, dump, problems, cause }: Reloaded) {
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
        self.workers.follow(&config);
        self.update_interval = config.logs.update_interval;
        self.schedule_update_line();
        self.site.config = config.web.clone();
        self.tell_lobby(Event::Reconfigured(config.into()));

        self.site.follow(&catalog);
        self.games.follow(&catalog);
        self.tell_lobby(Event::Reloaded(catalog));
        if let Cause::Order(Some(caller)) = cause {
            let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| problems.of(severity));
            // The caller may have given up.
            let _ = caller.send(Reply::Reloaded(Reload { games, rooms, errors, warnings }));
        }
    }

    fn drain(&mut self) {
        if self.phase == Phase::Serving {
            info!(target: "notices", "draining: the server stops when the last player has left");
            self.phase = Phase::Draining;
            self.listeners.close_to_players();
            self.tell_lobby(Event::Draining);
            self.tell_lobby(Event::Ordered(Order::Announce(DRAIN_ANNOUNCEMENT.into())));
        }
    }

    fn status(&self) -> Status {
        Status {
            version: env!("CARGO_PKG_VERSION").into(),
            pid: process::id(),
            uptime_seconds: self.started_at.elapsed().as_secs(),
            draining: self.phase != Phase::Serving,
            listening: self
                .listeners
                .addresses()
                .map(|(service, address)| (service.name().to_owned(), address))
                .collect(),
            connections: self.lobby.connection_count(),
            players: self.lobby.player_count(),
            tables: self.lobby.table_count(),
        }
    }
}
