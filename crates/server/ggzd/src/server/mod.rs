//! The event loop.
//!
//! In each turn it reads every ready [`Source`] a bounded number of times, gives the lobby what came,
//! carries out the lobby's effects, and then writes each connection's queue once.

mod arrivals;
mod operator;

use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use ggz_lobby::{ConnectionId, Effect, Ending, Event, Lobby, Offence, Timers};
use ggz_proto::control::FromGame;
use ggz_records::TableKey;
use ggz_store::Store;
use log::info;
use mio::{Events, Interest, Poll, Waker};
use rustc_hash::FxHashSet;
use signal_hook_mio::v1_0::Signals;

use crate::admin::Admin;
use crate::games::{Games, Launcher, Secrets};
use crate::metrics::Metrics;
use crate::net::http::Http;
use crate::net::{Connections, Heard, Listeners, Relays, tls};
use crate::reload::{Cause, Files, Reloader};
use crate::security_log::SecurityLog;
use crate::source::{Input, Source};
use crate::web::Site;
use crate::workers::Workers;
use crate::{log_sink, service_manager};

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
    pub lobby: Lobby,
    pub listeners: Listeners,
    pub tls: Option<tls::Config>,
    pub launcher: Launcher,
    pub secrets: Secrets,
    pub store: Store,
}

pub struct Server {
    poll: Poll,
    signals: Signals,
    listeners: Listeners,
    lobby: Lobby,
    connections: Connections,
    relays: Relays,
    http: Http,
    site: Site,
    games: Games,
    reloader: Reloader,
    workers: Workers,
    admin: Admin,
    metrics: Metrics,
    security_log: SecurityLog,
    started_at: Instant,
    /// Sources that may have more to read, though no event will say so.
    ready: FxHashSet<mio::Token>,
    timers: Timers<Timer>,
    update_interval: Duration,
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
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Serving,
    /// Nobody new is let in, and the server stops when the last one has left.
    Draining,
    Stopped,
}

impl Server {
    pub fn new(Parts { files, lobby, listeners, tls, launcher, secrets, store }: Parts) -> Result<Self> {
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
        Ok(Self {
            connections: Connections::new(registry.try_clone()?, config, tls, dump),
            relays: Relays::new(registry.try_clone()?, config.web.keep_alive()),
            http: Http::new(registry.try_clone()?, config.limits.connections_per_address),
            site: Site::new(config.web.clone(), &files.catalog, secrets, &waker)?,
            games,
            admin: Admin::open(&config.data_dir, &waker).context("cannot make the socket for ggzctl")?,
            metrics: Metrics::new(),
            security_log: SecurityLog::default(),
            started_at: Instant::now(),
            workers: Workers::new(config, store, &waker)?,
            update_interval: config.logs.update_interval,
            reloader: Reloader::new(files, registry, &waker)?,
            poll,
            signals,
            listeners,
            lobby,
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
        self.workers.finish_writes();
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
            _ => {}
        }
        self.ready.insert(event.token());
    }

    fn goes_on(&self) -> bool {
        match self.phase {
            Phase::Serving => true,
            Phase::Draining => self.lobby.connection_count() > 0 || self.lobby.awaits_results(),
            Phase::Stopped => false,
        }
    }

    /// How long the loop may sleep, unless that is until the next event.
    fn patience(&self) -> Option<Duration> {
        if !self.ready.is_empty() {
            return Some(Duration::ZERO);
        }
        let deadlines = [
            self.lobby.next_tick(),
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
        if let Some((job, answer)) = self.workers.next_answer() {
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
            self.obey(command, caller);
            took_any = true;
        }
        if let Some(reloaded) = self.reloader.next_finished() {
            self.take_over(reloaded);
            took_any = true;
        }
        took_any
    }

    fn read_connection(&mut self, id: ConnectionId) -> bool {
        if self.lobby.session_waits(id) || self.timers.is_set(Timer::Rest(id)) {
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
        let input = if self.lobby.table_waits(key) { Input::Idle } else { self.games.read(key) };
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

    fn tell_lobby(&mut self, event: Event) {
        self.lobby.handle(Instant::now(), event);
        while let Some(effect) = self.lobby.next_effect() {
            self.carry_out(effect);
        }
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
            Effect::Work(id, job) => self.workers.start(id, job),
        }
    }

    fn expire(&mut self, now: Instant) {
        self.tell_lobby(Event::Tick);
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
                    self.workers.probe_database();
                    self.watch_database();
                }
                Timer::Stop => self.phase = Phase::Stopped,
                Timer::Rest(id) => self.mark(Source::Connection(id)),
                Timer::LogUpdate => {
                    let lobby = &self.lobby;
                    let connections = lobby.connection_count();
                    let players = lobby.player_count();
                    let tables = lobby.table_count();
                    info!(target: "update", "connections: {connections}, players: {players}, tables: {tables}");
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
                return;
            }
            for id in lost {
                self.tell_lobby(Event::Disconnected(id));
            }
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
        if self.workers.needs_probes() {
            self.timers.set_if_unset(Timer::ProbeDatabase, Instant::now() + PROBE_DATABASE_AFTER);
        }
    }

    fn schedule_update_line(&mut self) {
        if !self.update_interval.is_zero() {
            self.timers.set_if_unset(Timer::LogUpdate, Instant::now() + self.update_interval);
        }
    }

    /// Has a source be read in the next turn, though no event may come for it.
    fn mark(&mut self, source: Source) {
        self.ready.insert(source.token());
    }
}
