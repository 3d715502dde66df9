//! A connection from its greeting to its end, and the routing of its requests.

use std::collections::VecDeque;
use std::net::IpAddr;

use ggz_proto::lobby::{self, Action, CHANNEL_TOKEN_EXTENSION, Code, Greeting, LEADERBOARD_EXTENSION, Notice, Request};
use ggz_proto::text::truncated;
use log::{info, warn};

use crate::{ConnectionId, Effect, Handled, Lobby};

/// Advice to clients. Longer chat is relayed too.
const CHAT_LENGTH: usize = 512;

/// Longer than any locale's name.
const MAX_LANGUAGE_BYTES: usize = 64;

pub(crate) struct Session {
    pub address: IpAddr,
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

    pub(crate) fn connect(&mut self, connection: ConnectionId, address: IpAddr) {
        let most = self.config.max_clients;
        let full = most != 0 && self.sessions.len() >= most;
        let greeting = Greeting {
            software: concat!("GGZ-rs-", env!("CARGO_PKG_VERSION")).into(),
            name: self.config.name.clone(),
            version: lobby::VERSION,
            full,
            tls: false,
            chat_length: CHAT_LENGTH,
            extensions: vec![CHANNEL_TOKEN_EXTENSION.into(), LEADERBOARD_EXTENSION.into()],
        };
        self.send(connection, Notice::Greeting(greeting));
        if full {
            warn!(target: "connections", "refused {address}: the limit of MaxClients = {most} is reached");
            return self.hang_up(connection);
        }
        info!(target: "connections", "{address} connected");
        let session = Session { address, language: String::new(), channel_of: None, jobs: 0, held: VecDeque::new() };
        self.sessions.insert(connection, session);
    }

    pub(crate) fn receive(&mut self, connection: ConnectionId, request: Request) {
        match self.sessions.get_mut(&connection) {
            Some(session) if session.jobs > 0 => session.held.push_back(request),
            Some(_) => self.answer(connection, request),
            None => {}
        }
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
        if let Some(session) = self.sessions.remove(&connection) {
            info!(target: "connections", "{} disconnected", session.address);
        }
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
        if let (Err(refusal), Some(action)) = (self.route(connection, request), action) {
            self.refuse(connection, action, refusal);
        }
    }

    fn route(&mut self, from: ConnectionId, request: Request) -> Handled {
        match request {
            Request::Language(locale) => self.set_language(from, &locale),
            Request::Login { kind, name, password, email } => self.start_login(from, kind, name, password, email)?,
            Request::Logout => self.end_session(from),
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
