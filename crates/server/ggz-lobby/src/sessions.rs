//! A connection from its greeting to its end, and the routing of its requests.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use ggz_conf::Limit;
use ggz_proto::lobby::{
    self, Action, CHANNEL_TOKEN_EXTENSION, Code, Greeting, HISTORY_EXTENSION, LEADERBOARD_EXTENSION, Notice,
    QUICK_MATCH_EXTENSION, RESUME_EXTENSION, Request,
};
use ggz_proto::text::truncated;
use log::{info, warn};

use crate::{ConnectionId, Effect, Handled, Lobby, Timer};

/// Advice to clients. Longer chat is relayed too.
const CHAT_LENGTH: usize = 512;

/// Longer than any locale's name.
const MAX_LANGUAGE_BYTES: usize = 64;

pub(crate) struct Session {
    pub address: IpAddr,
    pub is_secure: bool,
    pub connected_at: Instant,
    last_heard: Instant,
    /// When its allowance of requests will be whole again.
    pub requests_whole_at: Instant,
    pub language: String,
    /// The player whose channel this becomes when the session ends.
    pub channel_of: Option<ConnectionId>,
    /// Unfinished jobs, for which `held` waits.
    pub jobs: u32,
    held: VecDeque<Request>,
}

impl Lobby {
    /// Whether a connection's requests are being held back. They are kept in memory meanwhile, so
    /// the caller should stop reading from it until [`Effect::ResumeSession`].
    pub fn session_waits(&self, connection: ConnectionId) -> bool {
        self.sessions.get(&connection).is_some_and(|session| session.jobs > 0)
    }

    /// What a client is told on connecting.
    pub fn greeting(&self, full: bool) -> Notice {
        Notice::Greeting(Greeting {
            software: concat!("GGZ-rs-", env!("CARGO_PKG_VERSION")).into(),
            name: self.config.name.clone(),
            version: lobby::VERSION,
            full,
            tls: self.config.encryption.is_some(),
            chat_length: CHAT_LENGTH,
            extensions: [
                CHANNEL_TOKEN_EXTENSION,
                HISTORY_EXTENSION,
                LEADERBOARD_EXTENSION,
                QUICK_MATCH_EXTENSION,
                RESUME_EXTENSION,
            ]
            .map(str::to_owned)
            .into(),
        })
    }

    pub(crate) fn connect(&mut self, connection: ConnectionId, address: IpAddr) {
        let admitted = self.admit_connection(address);
        self.send(connection, self.greeting(admitted.is_err()));
        if let Err(refusal) = admitted {
            warn!(target: "connections", "refused {address}: {}", refusal.detail.as_deref().unwrap_or_default());
            self.refuse(connection, Action::Protocol, refusal);
            return self.hang_up(connection);
        }
        info!(target: "connections", "{address} connected");
        let session = Session {
            address,
            is_secure: false,
            connected_at: self.now,
            last_heard: self.now,
            requests_whole_at: self.now,
            language: String::new(),
            channel_of: None,
            jobs: 0,
            held: VecDeque::new(),
        };
        self.sessions.insert(connection, session.into());
        self.wait_for(connection, self.config.limits.login_time);
    }

    pub(crate) fn note_secured(&mut self, connection: ConnectionId) {
        self.sessions.entry(connection).and_modify(|session| session.is_secure = true);
    }

    /// Gives a client this long to log in or to answer a ping, unless that is zero.
    pub(crate) fn wait_for(&mut self, connection: ConnectionId, patience: Duration) {
        if !patience.is_zero() {
            self.timers.set(Timer::Patience(connection), self.now + patience);
        }
    }

    pub(crate) fn lose_patience(&mut self, connection: ConnectionId) {
        let Some(session) = self.sessions.get(&connection) else { return };
        let (login_time, silence) = (self.config.limits.login_time, self.config.limits.silence);
        if !self.players.contains_key(&connection) {
            self.cut_off(connection, Limit::LoginTime, &format!("the server allows {login_time:?} to log in"));
        } else if session.last_heard + silence > self.now {
            self.timers.set(Timer::Patience(connection), session.last_heard + silence);
        } else {
            self.cut_off(connection, Limit::Silence, &format!("the server allows {silence:?} of silence"));
        }
    }

    pub(crate) fn receive(&mut self, connection: ConnectionId, request: Request) {
        let Some(session) = self.sessions.get_mut(&connection) else { return };
        session.last_heard = self.now;
        if session.jobs > 0 { session.held.push_back(request) } else { self.answer(connection, request) }
    }

    pub(crate) fn resume_session(&mut self, connection: ConnectionId) {
        while let Some(session) = self.sessions.get_mut(&connection).filter(|session| session.jobs == 0) {
            let Some(request) = session.held.pop_front() else {
                session.held.shrink_to_fit();
                return self.effects.push_back(Effect::ResumeSession(connection));
            };
            self.answer(connection, request);
        }
    }

    pub(crate) fn disconnect(&mut self, connection: ConnectionId) {
        self.remove_player(connection);
        if let Some(address) = self.remove_session(connection) {
            info!(target: "connections", "{address} disconnected");
        }
    }

    pub(crate) fn remove_session(&mut self, connection: ConnectionId) -> Option<IpAddr> {
        let address = self.sessions.remove(&connection)?.address;
        self.release_connection(address);
        self.timers.cancel(Timer::Patience(connection));
        Some(address)
    }

    /// Ends a connection with the closing tag.
    pub(crate) fn hang_up(&mut self, connection: ConnectionId) {
        self.disconnect(connection);
        self.send(connection, Notice::End);
        self.effects.push_back(Effect::Close(connection));
    }

    pub(crate) fn language_of(&self, connection: ConnectionId) -> &str {
        self.sessions.get(&connection).map_or("", |session| &session.language)
    }

    fn answer(&mut self, connection: ConnectionId, request: Request) {
        let action = request.action();
        let handled = self.admit_request(connection, &request).and_then(|()| self.route(connection, request));
        if let (Err(refusal), Some(action)) = (handled, action) {
            self.refuse(connection, action, refusal);
        }
    }

    fn route(&mut self, from: ConnectionId, request: Request) -> Handled {
        match request {
            Request::Language(locale) => self.set_language(from, &locale),
            Request::Login { kind, name, password, email } => self.start_login(from, kind, name, password, email)?,
            Request::Logout => self.end_session(from),
            // TLS is not the lobby's business.
            Request::StartTls => {}
            Request::ResumeToken => self.issue_resume_token(from)?,
            Request::ChannelToken => self.issue_channel_token(from)?,
            Request::Channel { player, token } => self.claim_channel(from, &player, token.as_ref())?,
            Request::Motd => self.start_motd(from, true)?,
            Request::List { kind, full } => self.list(from, kind, full)?,
            Request::Enter(room) => self.enter(from, room)?,
            Request::Chat { kind, to, text } => self.chat(from, kind, to.as_deref(), text)?,
            Request::Ping(id) => self.send(from, Notice::Pong(id)),
            Request::Pong => self.pong(from)?,
            Request::Admin { action, player, reason } => self.moderate(from, action, &player, reason)?,
            Request::SetPermission { player, permission, granted } => {
                self.set_permission(from, &player, permission, granted)?;
            }
            Request::Launch { game, description, seats } => self.launch(from, game, &description, seats)?,
            Request::Join { table, seat, spectator } => self.join(from, table, seat, spectator)?,
            Request::Leave { force, .. } => self.leave(from, force)?,
            Request::Reseat(reseat) => self.reseat(from, reseat)?,
            Request::EditTable { room, table, edit } => self.edit_table(from, room, table, edit)?,
            Request::Info(seat) => self.describe_players(from, seat)?,
            Request::Rankings => self.start_rankings(from)?,
            Request::Leaderboard(game) => self.start_leaderboard(from, game)?,
            Request::History(name) => self.start_history(from, name)?,
            Request::QuickMatch(step) => self.quick_match(from, step)?,
            Request::Malformed(Action::Protocol | Action::Login | Action::Channel | Action::Launch) => {
                return Err(Code::BadOptions.into());
            }
            _ => return self.player(from).and(Err(Code::BadOptions.into())),
        }
        Ok(())
    }

    fn set_language(&mut self, connection: ConnectionId, locale: &str) {
        if let Some(session) = self.sessions.get_mut(&connection) {
            truncated(locale, MAX_LANGUAGE_BYTES).clone_into(&mut session.language);
        }
    }

    fn end_session(&mut self, connection: ConnectionId) {
        if !self.park_channel(connection) {
            self.hang_up(connection);
        }
    }
}
