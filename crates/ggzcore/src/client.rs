use std::collections::VecDeque;
use std::io::{self, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::lobby::{
    self, Action, Code, Greeting, ListKind, LoginKind, Notice, NoticeDecoder, Ranking, Request, Secret,
};
use crate::{Address, Error, View};

const CONNECT_WITHIN: Duration = Duration::from_secs(5);

/// Longer than the ten seconds that a launch may take.
const ANSWER_WITHIN: Duration = Duration::from_secs(15);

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
}

/// A lobby connection.
///
/// Its requests wait for their answers. Whatever else arrives goes into the [`View`] at once, and
/// is kept for [`next_notice`](Self::next_notice). Pings are answered whenever it reads.
#[derive(Debug)]
pub struct Client {
    socket: TcpStream,
    peer: SocketAddr,
    decoder: NoticeDecoder,
    /// Notices that have been read, and are not in the view yet.
    incoming: VecDeque<Notice>,
    /// Notices that are in the view, and that the caller has not taken yet.
    queued: VecDeque<Notice>,
    greeting: Greeting,
    view: View,
}

impl Client {
    /// Connects, and reads the server's greeting.
    pub fn connect(address: &Address) -> Result<Self, Error> {
        let (socket, peer) = connect_to_any(address).map_err(|error| Error::Unreachable(address.clone(), error))?;
        let (decoder, incoming, queued, greeting, view) = Default::default();
        let mut client = Self { socket, peer, decoder, incoming, queued, greeting, view };
        client.greeting = client.wait_within(CONNECT_WITHIN, |notice| {
            if let Notice::Greeting(greeting) = notice { Some(greeting.clone()) } else { None }
        })?;
        match client.greeting {
            Greeting { full: true, .. } => return Err(Error::Full),
            Greeting { version, .. } if version != lobby::VERSION => return Err(Error::WrongVersion(version)),
            _ => client.write(lobby::SESSION_START)?,
        }
        Ok(client)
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
        };
        self.request(&Request::Login { kind, name: name.to_owned(), password, email: None })?;
        name.clone_into(&mut self.view.name);
        self.refresh(ListKind::Game)?;
        self.refresh(ListKind::Room)
    }

    /// Enters a room, and fetches its players and tables.
    pub fn enter(&mut self, room: usize) -> Result<(), Error> {
        self.request(&Request::Enter(Some(room)))?;
        self.view.move_to(room);
        self.refresh(ListKind::Player)?;
        self.refresh(ListKind::Table)
    }

    /// Fetches a list anew.
    pub fn refresh(&mut self, kind: ListKind) -> Result<(), Error> {
        self.ask(&Request::List { kind, full: true }, |notice| {
            matches!(notice, Notice::Games(_) | Notice::Rooms(_) | Notice::Players(..) | Notice::Tables(..))
                .then_some(())
        })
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
        self.write(&request.to_xml())
    }

    /// The next notice, if there is one. Call this until it gives none, and then wait until the
    /// client is [readable](AsFd).
    pub fn next_notice(&mut self) -> Result<Option<Notice>, Error> {
        match self.queued.pop_front() {
            Some(notice) => Ok(Some(notice)),
            None => self.receive(),
        }
    }

    /// Ends the session, and waits until the server has let go of the name.
    pub fn logout(mut self) {
        // Any failure means that the server is no longer listening either.
        let _ = self.send(&Request::Logout).and_then(|()| self.wait_within(Duration::from_secs(1), |_| None::<()>));
    }

    /// Opens the connection that the server hands to the game at the next launch or join.
    pub fn open_channel(&mut self) -> Result<TcpStream, Error> {
        let token = self.offers(lobby::CHANNEL_TOKEN_EXTENSION).then(|| {
            self.ask(&Request::ChannelToken, |notice| {
                if let Notice::ChannelToken(token) = notice { Some(token.clone()) } else { None }
            })
        });
        let token = token.transpose()?;
        // To the very address of the lobby connection, so that it also comes from the same one.
        let opened = TcpStream::connect_timeout(&self.peer, CONNECT_WITHIN).and_then(|mut channel| {
            channel.set_nodelay(true)?;
            channel.set_read_timeout(Some(ANSWER_WITHIN))?;
            lobby::open_channel(&mut channel, &self.view.name, token)?;
            channel.set_read_timeout(None)?;
            Ok(channel)
        });
        opened.map_err(Error::Channel)
    }

    /// Sends `request`, and waits for the notice that `answer` accepts or for a refusal.
    pub(crate) fn ask<T>(&mut self, request: &Request, answer: impl Fn(&Notice) -> Option<T>) -> Result<T, Error> {
        self.send(request)?;
        // A launcher is joined without asking, and that can be refused too.
        let answers = |action| {
            Some(action) == request.action() || action == Action::Join && matches!(request, Request::Launch { .. })
        };
        self.wait_within(ANSWER_WITHIN, |notice| match notice {
            &Notice::Result { action, code, ref detail } if code != Code::Ok && answers(action) => {
                Some(Err(Error::Refused { action, code, detail: detail.clone() }))
            }
            _ => answer(notice).map(Ok),
        })?
    }

    fn offers(&self, extension: &str) -> bool {
        self.greeting.extensions.iter().any(|offered| offered == extension)
    }

    fn write(&mut self, text: &str) -> Result<(), Error> {
        self.socket.write_all(text.as_bytes()).map_err(|_| Error::Disconnected)
    }

    fn wait_within<T>(&mut self, patience: Duration, wanted: impl Fn(&Notice) -> Option<T>) -> Result<T, Error> {
        let deadline = Instant::now() + patience;
        loop {
            let left = deadline.checked_duration_since(Instant::now()).ok_or(Error::Silent)?;
            let Some(notice) = self.receive()? else {
                wait_readable(&[self.socket.as_fd()], left);
                continue;
            };
            if let Some(value) = wanted(&notice) {
                return Ok(value);
            }
            if self.queued.len() == MAX_QUEUED_NOTICES {
                self.queued.pop_front();
            }
            self.queued.push_back(notice);
        }
    }

    fn receive(&mut self) -> Result<Option<Notice>, Error> {
        let mut buffer = [0; 8192];
        while self.incoming.is_empty() {
            let mut input = match ggz_sys::receive(&self.socket, &mut buffer) {
                Ok(count @ 1..) => &buffer[..count],
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(None),
                _ => return Err(Error::Disconnected),
            };
            while let Some(notice) = self.decoder.decode(&mut input)? {
                self.incoming.push_back(notice);
            }
        }
        let notice = self.incoming.pop_front();
        match &notice {
            Some(Notice::End) => return Err(Error::Disconnected),
            // The original greets as usual, and only then says that it is full.
            Some(Notice::Greeting(Greeting { full: true, .. })) => return Err(Error::Full),
            Some(Notice::Result { action: Action::Protocol, code, detail }) => {
                return Err(Error::Refused { action: Action::Protocol, code: *code, detail: detail.clone() });
            }
            Some(Notice::Ping) => self.send(&Request::Pong)?,
            _ => notice.iter().for_each(|notice| self.view.apply(notice)),
        }
        Ok(notice)
    }
}

/// A descriptor that becomes readable when the server has sent something.
impl AsFd for Client {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}

/// May return early, as on a signal.
pub(crate) fn wait_readable(fds: &[BorrowedFd<'_>], timeout: Duration) {
    let mut fds: Vec<_> = fds.iter().map(|&fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
    let _ = poll(&mut fds, PollTimeout::try_from(timeout).unwrap_or(PollTimeout::MAX));
}

fn connect_to_any(address: &Address) -> io::Result<(TcpStream, SocketAddr)> {
    let mut failure = io::Error::other("the name has no address");
    for peer in (address.host.as_str(), address.port).to_socket_addrs()? {
        match TcpStream::connect_timeout(&peer, CONNECT_WITHIN) {
            Ok(socket) => {
                socket.set_nodelay(true)?;
                socket.set_write_timeout(Some(ANSWER_WITHIN))?;
                return Ok((socket, peer));
            }
            Err(error) => failure = error,
        }
    }
    Err(failure)
}
