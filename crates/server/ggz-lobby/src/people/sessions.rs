//! A connection from its greeting to its end.
//!
//! There are three ways to end. `lose_connection` is for a player who did not mean to go, and keeps
//! what they need to come back. `hang_up` is the server's goodbye. Both lead to `disconnect`, which
//! forgets the connection and leaves its socket to the caller.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use ggz_conf::{Limit, ServerConfig};
use ggz_proto::lobby::{self, Action, Code, Greeting, Notice, Request};
use ggz_proto::text::truncated;
use log::info;

use super::People;
use super::limits::{Allowance, Pace};
use crate::context::Context;
use crate::jobs::Backlog;
use crate::news::Scope;
use crate::refusal::{Handled, Refusal};
use crate::requests::EXTENSIONS;
use crate::rooms::CHAT_LENGTH;
use crate::{ConnectionId, Effect, Lobby, NodeConnections, Offence, Timer};

/// Longer than any locale's name.
const MAX_LANGUAGE_BYTES: usize = 64;

pub(crate) struct Session {
    pub address: IpAddr,
    pub is_secure: bool,
    pub connected_at: Instant,
    pub last_heard: Instant,
    pub wants_table_events: bool,
    pub(super) is_personal: bool,
    /// What it wants to hear of the rooms that it enters.
    pub scope: Scope,
    pub backlog: Backlog<Request>,
    language: String,
    requests: Allowance,
    /// The player whose channel this becomes when the session ends.
    pub(super) channel_of: Option<ConnectionId>,
}

impl People {
    pub fn note_secured(&mut self, connection: ConnectionId) {
        if let Some(session) = self.session_mut(connection) {
            session.is_secure = true;
        }
    }

    pub fn subscribe_to_table_events(&mut self, connection: ConnectionId) {
        if let Some(session) = self.session_mut(connection) {
            session.wants_table_events = true;
        }
    }

    /// After a login it is too late, since that has settled whether the person may have twins.
    pub fn make_personal(&mut self, connection: ConnectionId) {
        if !self.is_logged_in(connection)
            && let Some(session) = self.session_mut(connection)
        {
            session.is_personal = true;
        }
    }

    pub fn limit_to_overview(&mut self, connection: ConnectionId) {
        if let Some(session) = self.session_mut(connection) {
            session.scope = Scope::Overview;
        }
    }

    pub fn set_language(&mut self, connection: ConnectionId, locale: &str) {
        if let Some(session) = self.session_mut(connection) {
            session.language = truncated(locale, MAX_LANGUAGE_BYTES).to_owned();
        }
    }

    pub fn language_of(&self, connection: ConnectionId) -> &str {
        self.session(connection).map_or("", |session| &session.language)
    }

    pub fn connections_among(&self, range: &NodeConnections) -> Vec<ConnectionId> {
        self.sessions.keys().copied().filter(|connection| range.contains(connection)).collect()
    }

    /// The connections from addresses that are banned.
    pub(super) fn banned_sessions(&self, now: Instant) -> Vec<ConnectionId> {
        let banned = self.sessions.iter().filter(|(_, session)| self.sanctions.bans_address(session.address, now));
        banned.map(|(&connection, _)| connection).collect()
    }

    fn add_session(&mut self, cx: &mut Context, connection: ConnectionId, address: IpAddr) {
        let session = Session {
            address,
            is_secure: false,
            connected_at: cx.now,
            last_heard: cx.now,
            wants_table_events: false,
            is_personal: false,
            scope: Scope::default(),
            backlog: Backlog::default(),
            language: String::new(),
            requests: Allowance::full(cx.now),
            channel_of: None,
        };
        self.sessions.insert(connection, Box::new(session));
        self.usage.connections.add(address);
        be_patient(cx, connection, cx.config.limits.login_time);
    }

    /// Gives the address that the session had.
    pub(super) fn remove_session(&mut self, cx: &mut Context, connection: ConnectionId) -> Option<IpAddr> {
        let address = self.sessions.remove(&connection)?.address;
        self.usage.connections.remove(address);
        cx.timers.cancel(Timer::Patience(connection));
        Some(address)
    }
}

/// Gives a client this long to log in or to answer a ping. Zero is no limit.
pub(super) fn be_patient(cx: &mut Context, connection: ConnectionId, patience: Duration) {
    if !patience.is_zero() {
        cx.set_timer(Timer::Patience(connection), patience);
    }
}

/// What a client is told on connecting.
pub fn greeting(config: &ServerConfig, full: bool) -> Notice {
    let is_tls_announced = config.encryption.as_ref().map(|tls| tls.is_announced);
    let quiet_tls = (is_tls_announced == Some(false)).then_some(lobby::TLS_EXTENSION);
    Notice::Greeting(Greeting {
        software: concat!("GGZ-rs-", env!("CARGO_PKG_VERSION")).into(),
        name: config.name.clone(),
        version: lobby::VERSION,
        full,
        tls: is_tls_announced == Some(true),
        chat_length: CHAT_LENGTH,
        extensions: EXTENSIONS.iter().copied().chain(quiet_tls).map(str::to_owned).collect(),
    })
}

impl Lobby {
    pub(crate) fn connect(&mut self, connection: ConnectionId, address: IpAddr) {
        let admitted = if self.people.sanctions.bans_address(address, self.cx.now) {
            Err(Refusal::because(Code::NoPermission, "your address is banned from the server")
                .reported_as(Offence::Banned))
        } else {
            self.people.usage.admit_connection(&self.cx, address, self.people.sessions.len())
        };
        self.cx.send(connection, greeting(&self.cx.config, admitted.is_err()));
        match admitted {
            Ok(()) => {
                info!(target: "connections", "{address} connected");
                self.people.add_session(&mut self.cx, connection, address);
            }
            Err(refusal) => {
                self.cx.refuse(connection, Action::Protocol, refusal);
                self.hang_up(connection);
            }
        }
    }

    /// Counts a request against its connection's rate, and refuses it if it comes too fast.
    pub(crate) fn admit_request(&mut self, connection: ConnectionId, request: &Request) -> Handled {
        let most = self.cx.config.limits.requests_per_second;
        let Some(session) = self.people.session_mut(connection) else { return Ok(()) };
        let pace = session.requests.count_request(most, self.cx.now);
        if pace == Pace::Allowed || *request == Request::Logout {
            return Ok(());
        }
        let allowed = format!("the server allows {most} requests a second");
        if pace == Pace::Flood {
            self.cut_off(connection, Limit::RequestsPerSecond, &allowed);
            return Err(Code::NoPermission.into());
        }
        Err(Refusal::over_limit(Limit::RequestsPerSecond, Code::NoPermission, allowed))
    }

    /// A dead line of an original client is found by TCP's own probes instead.
    pub(super) fn silence_allowed(&self, connection: ConnectionId) -> Duration {
        let limits = &self.cx.config.limits;
        if self.people.is_personal(connection) { limits.silence } else { limits.silence_of_originals }
    }

    /// Ends a connection that has not logged in in time, or has fallen silent.
    pub(crate) fn lose_patience(&mut self, connection: ConnectionId) {
        let Some(session) = self.people.session(connection) else { return };
        let login_time = self.cx.config.limits.login_time;
        let silence = self.silence_allowed(connection);
        let silent_until = session.last_heard + silence;
        if !self.people.is_logged_in(connection) {
            self.cut_off(connection, Limit::LoginTime, &format!("the server allows {login_time:?} to log in"));
        } else if silent_until > self.cx.now {
            // It has not answered the ping, but it has said something else.
            self.cx.timers.set(Timer::Patience(connection), silent_until);
        } else {
            self.cut_off(connection, Limit::Silence, &format!("the server allows {silence:?} of silence"));
        }
    }

    /// The client has sent its closing tag.
    pub(crate) fn end_session(&mut self, connection: ConnectionId) {
        if !self.people.park_channel(&mut self.cx, connection) {
            self.hang_up(connection);
        }
    }

    /// Ends a connection with the closing tag.
    pub(super) fn hang_up(&mut self, connection: ConnectionId) {
        self.disconnect(connection);
        self.cx.send(connection, Notice::End);
        self.cx.emit(Effect::Close(connection));
    }

    pub(super) fn disconnect(&mut self, connection: ConnectionId) {
        self.leave_room(connection, None);
        self.people.remove_player(&mut self.cx, connection);
        if let Some(address) = self.people.remove_session(&mut self.cx, connection) {
            info!(target: "connections", "{address} disconnected");
        }
    }

    /// Ends a connection for passing a limit. That counts as losing it.
    fn cut_off(&mut self, connection: ConnectionId, limit: Limit, allowed: &str) {
        let refusal = Refusal::over_limit(limit, Code::NoPermission, allowed);
        self.lose_connection(connection);
        self.cx.refuse(connection, Action::Protocol, refusal);
        self.hang_up(connection);
    }
}
