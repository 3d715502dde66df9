//! The lobby connection: requests, their answers, and the notices between them.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::heartbeat::{Heartbeat, Verdict};
use crate::link::{ANSWER_WITHIN, Link};
use crate::lobby::{self, Action, Code, Greeting, ListKind, LoginKind, Notice, PastMatch, Ranking, Request, Secret};
use crate::relay::Relay;
use crate::tls::Connector;
use crate::whereabouts::Whereabouts;
use crate::{Address, Error, Security, View, channel, tcp};

/// Marks the pings that the caller has not asked for.
const HEARTBEAT_ID: &str = "pulse";

/// A program that never asks for notices keeps only the latest.
const MAX_QUEUED_NOTICES: usize = 10_000;

/// What a player shows at login.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Credentials {
    /// Nothing.
    Guest,
    /// Their account's password.
    Password(Secret),
    /// The password for a new account.
    Register(Secret),
    /// What [`Client::remember`] has given on an earlier connection.
    Token(Secret),
}

/// What it takes to be the same player again.
#[derive(Clone, Debug)]
pub(crate) struct Identity {
    pub name: String,
    pub credentials: Credentials,
    pub token: Secret,
}

/// A lobby connection.
///
/// Its requests wait for their answers. Whatever else arrives goes into the [`View`] at once, and
/// is kept for [`next_notice`](Self::next_notice). Pings are answered whenever it reads.
#[derive(Debug)]
pub struct Client {
    link: Link,
    peer: SocketAddr,
    /// With TLS.
    connector: Option<Connector>,
    /// Of the latest channel, with TLS.
    channel_relay: Option<Relay>,
    heartbeat: Heartbeat,
    /// Notices that are in the view, and that the caller has not taken yet.
    queued: VecDeque<Notice>,
    greeting: Greeting,
    view: View,
    pub(crate) address: Address,
    pub(crate) security: Security,
    pub(crate) language: Option<String>,
    pub(crate) has_overview: bool,
    pub(crate) is_personal: bool,
    pub(crate) login_token: Option<Secret>,
    pub(crate) identity: Option<Identity>,
    /// The table of an earlier connection, until the player is back at it.
    pub(crate) returning_to: Option<Whereabouts>,
    /// The channel of a quick match, until a game client takes it.
    pub(crate) match_channel: Option<OwnedFd>,
}

impl Client {
    /// Connects, and reads the server's greeting. If that offers TLS, it is used, with the system's authorities.
    pub fn connect(address: &Address) -> Result<Self, Error> {
        Self::connect_with(address, &Security::default())
    }

    /// As [`connect`](Self::connect), with a say in TLS.
    pub fn connect_with(address: &Address, security: &Security) -> Result<Self, Error> {
        let (socket, peer) = tcp::connect_lobby(address).map_err(|error| Error::Unreachable(address.clone(), error))?;
        let (link, greeting) = Link::greeted(socket)?;
        let connector = security.connector(address, crate::tls::is_offered(&greeting))?;
        Ok(Self {
            link: link.start(connector.as_ref())?,
            peer,
            connector,
            channel_relay: None,
            heartbeat: Heartbeat::heard(Instant::now()),
            queued: VecDeque::new(),
            greeting,
            view: View::default(),
            address: address.clone(),
            security: security.clone(),
            language: None,
            has_overview: false,
            is_personal: false,
            login_token: None,
            identity: None,
            returning_to: None,
            match_channel: None,
        })
    }

    /// Whether this connection and its channels use TLS.
    pub fn is_secure(&self) -> bool {
        self.connector.is_some()
    }

    /// What the server said of itself.
    pub fn greeting(&self) -> &Greeting {
        &self.greeting
    }

    /// The lobby as it is now.
    pub fn view(&self) -> &View {
        &self.view
    }

    /// Logs in, and fetches the games and rooms. An original server allows one try on a connection.
    pub fn login(&mut self, name: &str, credentials: &Credentials) -> Result<(), Error> {
        let (kind, password) = match credentials.clone() {
            Credentials::Guest => (LoginKind::Guest, None),
            Credentials::Password(password) => (LoginKind::Normal, Some(password)),
            Credentials::Register(password) => (LoginKind::Register, Some(password)),
            Credentials::Token(token) => (LoginKind::Token, Some(token)),
        };
        self.authenticate(name, kind, password, credentials)
    }

    /// Enters a room, and fetches its players and tables.
    pub fn enter(&mut self, room: usize) -> Result<(), Error> {
        self.request(&Request::Enter(Some(room)))?;
        self.view.move_to(room);
        self.returning_to = None;
        self.refresh(ListKind::Player)?;
        self.refresh(ListKind::Table)
    }

    /// In the rooms that it enters from now on, the view has only a few dozen players and tables, and those
    /// that the player has to do with. [`View::census`] counts them all. A server without this sends everything.
    pub fn ask_for_overview(&mut self) -> Result<(), Error> {
        self.has_overview = self.offers(lobby::OVERVIEW_EXTENSION);
        if self.has_overview { self.send(&Request::Overview) } else { Ok(()) }
    }

    /// Has the view include this room's tables at which someone sits, is awaited or watches.
    pub fn look_up_tables_of(&mut self, player: &str) -> Result<(), Error> {
        if !self.offers(lobby::OVERVIEW_EXTENSION) {
            return Ok(());
        }
        self.ask(&Request::TablesOf(player.to_owned()), |notice| matches!(notice, Notice::Tables(..)).then_some(()))
    }

    /// The best players of a game, or none if the server is an original, which does not tell.
    pub fn leaderboard(&mut self, game: usize) -> Result<Option<Vec<Ranking>>, Error> {
        if !self.offers(lobby::LEADERBOARD_EXTENSION) {
            return Ok(None);
        }
        self.ask(&Request::Leaderboard(game), |notice| {
            if let Notice::Leaderboard(rows) = notice { Some(Some(rows.clone())) } else { None }
        })
    }

    /// A player's latest matches, the last one first.
    pub fn history(&mut self, player: &str) -> Result<Vec<PastMatch>, Error> {
        if !self.offers(lobby::HISTORY_EXTENSION) {
            return Err(Error::NotOffered("a history of matches"));
        }
        self.ask(&Request::History(player.to_owned()), |notice| {
            if let Notice::History(_, matches) = notice { Some(matches.clone()) } else { None }
        })
    }

    /// How long the server takes to answer. This needs no login.
    pub fn ping(&mut self) -> Result<Duration, Error> {
        let sent = Instant::now();
        self.ask(&Request::Ping(Some("1".into())), |notice| matches!(notice, Notice::Pong(_)).then(|| sent.elapsed()))
    }

    /// Sends a request that is answered by one result, and waits for that.
    pub fn request(&mut self, request: &Request) -> Result<(), Error> {
        self.ask(request, |notice| {
            matches!(notice, Notice::Result { action, .. } if Some(*action) == request.action()).then_some(())
        })
    }

    /// Sends a request without waiting. Any answer comes as a notice.
    pub fn send(&mut self, request: &Request) -> Result<(), Error> {
        if let Request::Language(language) = request {
            self.language = Some(language.clone());
        }
        let written = self.link.write(&request.to_xml());
        // The server may have said why it closed, and that decides whether to come back.
        while written.is_err() && self.hear_more(Instant::now())? {}
        written
    }

    /// The next notice, if there is one. Call this until it gives none, and then wait until the
    /// client is [readable](AsFd), or for a few seconds at most: these calls also notice a server
    /// that has fallen silent.
    pub fn next_notice(&mut self) -> Result<Option<Notice>, Error> {
        if let Some(notice) = self.queued.pop_front() {
            return Ok(Some(notice));
        }
        let notice = self.receive()?;
        if notice.is_none() {
            self.check_heartbeat()?;
        }
        Ok(notice)
    }

    /// Ends the session, and waits until the server has let go of the name.
    pub fn logout(mut self) {
        // Any failure means that the server is no longer listening either.
        let _ = self.send(&Request::Logout).and_then(|()| self.wait_within(Duration::from_secs(1), |_| None::<()>));
    }

    /// Opens the connection that the server hands to the game at the next launch or join.
    ///
    /// The socket blocks, and carries the game's plain bytes. With TLS it is a local one, which a
    /// thread relays.
    pub fn open_channel(&mut self) -> Result<OwnedFd, Error> {
        let mut token = None;
        if self.offers(lobby::CHANNEL_TOKEN_EXTENSION) {
            token = Some(self.ask(&Request::ChannelToken, |notice| match notice {
                Notice::ChannelToken(token) => Some(token.clone()),
                _ => None,
            })?);
        }
        let claim = Request::Channel { player: self.view.name.clone(), token };
        // To the very address of the lobby connection, so that it also comes from the same one.
        match channel::open(self.peer, self.connector.as_ref(), &claim) {
            Ok((socket, relay)) => {
                self.channel_relay = relay;
                Ok(socket)
            }
            Err(error) => {
                // If the lobby connection has gone too, that is what matters.
                self.ping()?;
                Err(Error::Channel(Box::new(error)))
            }
        }
    }

    /// Leaves the player's table, if they are at one, even in mid-game.
    pub(crate) fn leave_table(&mut self, spectator: bool) -> Result<(), Error> {
        self.match_channel = None;
        if self.view.table.is_none() {
            return Ok(());
        }
        self.ask(&Request::Leave { force: true, spectator }, |notice| matches!(notice, Notice::Left(_)).then_some(()))
    }

    /// Once a channel has been closed, waits until its last bytes are on their way.
    pub(crate) fn flush_channel(&mut self) {
        if let Some(relay) = self.channel_relay.take() {
            relay.flush();
        }
    }

    /// Logs in with `kind` and `password`, and keeps `credentials` for when the token will not do.
    pub(crate) fn authenticate(
        &mut self,
        name: &str,
        kind: LoginKind,
        password: Option<Secret>,
        credentials: &Credentials,
    ) -> Result<(), Error> {
        self.request(&Request::Login { kind, name: name.to_owned(), password, email: None })?;
        // Otherwise the server has said how it writes the name.
        if !self.is_personal {
            name.clone_into(&mut self.view.name);
        }
        if let Credentials::Token(token) = credentials {
            self.login_token = Some(token.clone());
        }
        if self.offers(lobby::TABLE_EVENTS_EXTENSION) {
            self.send(&Request::TableEvents)?;
        }
        if self.offers(lobby::RESUME_EXTENSION) {
            let token = self.ask(&Request::ResumeToken, |notice| {
                if let Notice::ResumeToken(token) = notice { Some(token.clone()) } else { None }
            })?;
            let credentials = match credentials.clone() {
                Credentials::Register(password) => Credentials::Password(password),
                other => other,
            };
            self.identity = Some(Identity { name: name.to_owned(), credentials, token });
        }
        self.refresh(ListKind::Game)?;
        self.refresh(ListKind::Room)
    }

    /// Takes one more notice into the view, and says whether it came by the deadline.
    pub(crate) fn hear_more(&mut self, deadline: Instant) -> Result<bool, Error> {
        let Some(notice) = self.receive_by(deadline)? else { return Ok(false) };
        self.queue(notice);
        Ok(true)
    }

    /// Sends `request`, and waits for the notice that `answer` accepts or for a refusal.
    pub(crate) fn ask<T>(&mut self, request: &Request, answer: impl Fn(&Notice) -> Option<T>) -> Result<T, Error> {
        self.send(request)?;
        // A launcher is joined without asking, and that can be refused too.
        let answers = |action| {
            Some(action) == request.action() || action == Action::Join && request.action() == Some(Action::Launch)
        };
        self.wait_within(ANSWER_WITHIN, |notice| match notice {
            &Notice::Result { action, code, ref detail } if code != Code::Ok && answers(action) => {
                Some(Err(Error::Refused { action, code, detail: detail.clone() }))
            }
            _ => answer(notice).map(Ok),
        })?
    }

    pub(crate) fn offers(&self, extension: &str) -> bool {
        self.greeting.extensions.iter().any(|offered| offered == extension)
    }

    /// Fetches a list anew.
    fn refresh(&mut self, kind: ListKind) -> Result<(), Error> {
        self.ask(&Request::List { kind, full: true }, |notice| {
            // A server that has reloaded sends the games and rooms unasked.
            let listed = match notice {
                Notice::Games(_) => ListKind::Game,
                Notice::Rooms(_) => ListKind::Room,
                Notice::Players(..) => ListKind::Player,
                Notice::Tables(..) => ListKind::Table,
                _ => return None,
            };
            (listed == kind).then_some(())
        })
    }

    fn check_heartbeat(&mut self) -> Result<(), Error> {
        // Giving up on a server that is merely slow costs little only if it lets us resume.
        if self.identity.is_none() {
            return Ok(());
        }
        match self.heartbeat.check(Instant::now()) {
            Verdict::Ping => self.send(&Request::Ping(Some(HEARTBEAT_ID.into()))),
            Verdict::Dead => Err(Error::Silent),
            Verdict::Wait => Ok(()),
        }
    }

    fn wait_within<T>(&mut self, patience: Duration, wanted: impl Fn(&Notice) -> Option<T>) -> Result<T, Error> {
        let deadline = Instant::now() + patience;
        while let Some(notice) = self.receive_by(deadline)? {
            if let Some(value) = wanted(&notice) {
                return Ok(value);
            }
            self.queue(notice);
            if Instant::now() > deadline {
                break;
            }
        }
        Err(Error::Silent)
    }

    fn queue(&mut self, notice: Notice) {
        if self.queued.len() == MAX_QUEUED_NOTICES {
            self.queued.pop_front();
        }
        self.queued.push_back(notice);
    }

    fn receive_by(&mut self, deadline: Instant) -> Result<Option<Notice>, Error> {
        loop {
            match (self.receive()?, deadline.checked_duration_since(Instant::now())) {
                (None, Some(left)) => wait_readable(&[self.as_fd()], left),
                (notice, _) => return Ok(notice),
            }
        }
    }

    fn receive(&mut self) -> Result<Option<Notice>, Error> {
        while let Some(notice) = self.link.read()? {
            self.heartbeat = Heartbeat::heard(Instant::now());
            match &notice {
                Notice::End => return Err(Error::Ended),
                // The original greets as usual, and only then says that it is full.
                Notice::Greeting(Greeting { full: true, .. }) => return Err(Error::Full(None)),
                Notice::Result { action: Action::Protocol, code, detail } => {
                    return Err(Error::Refused { action: Action::Protocol, code: *code, detail: detail.clone() });
                }
                Notice::Ping => {
                    // If the server has gone, reading on says how.
                    let _ = self.link.write(&Request::Pong.to_xml());
                }
                Notice::Pong(Some(id)) if id == HEARTBEAT_ID => continue,
                Notice::Joined { .. } => self.returning_to = None,
                Notice::LoginToken(token) => {
                    self.login_token = Some(token.clone());
                    if let Some(identity) = &mut self.identity {
                        identity.credentials = Credentials::Token(token.clone());
                    }
                }
                _ => {}
            }
            self.view.apply(&notice);
            return Ok(Some(notice));
        }
        Ok(None)
    }
}

/// A descriptor that becomes readable when the server has sent something.
impl AsFd for Client {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.link.as_fd()
    }
}

/// May return early, as on a signal.
pub(crate) fn wait_readable(fds: &[BorrowedFd<'_>], timeout: Duration) {
    let mut fds: Vec<_> = fds.iter().map(|&fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
    // Every caller looks again and has a deadline, so a failure only makes it look early.
    let _ = poll(&mut fds, PollTimeout::try_from(timeout).unwrap_or(PollTimeout::MAX));
}
