//! Many players' connections on one thread, as one stream of events.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail, ensure};
use ggz_proto::lobby::{Code, Notice, NoticeDecoder, Request, SESSION_START};
use mio::net::TcpStream;
use mio::{Events, Interest, Poll, Token};

use crate::run::Run;

pub struct Swarm<'a> {
    pub run: &'a Run,
    poll: Poll,
    ready: Events,
    /// A player's lobby connection has the token of twice their number, and their channel the next.
    players: Vec<Player>,
    events: VecDeque<Event>,
    buffer: Vec<u8>,
    /// Whether those who have [arrived](Self::note_arrived) no longer decode what they are sent.
    pub skims: bool,
}

pub struct Event {
    pub player: usize,
    /// When the bytes were read, which is before they were decoded.
    pub at: Instant,
    pub news: News,
}

pub enum News {
    /// Anything from the lobby but a ping, which has been answered.
    Notice(Notice),
    /// The server has begun to speak on a new channel. This can come more than once.
    ChannelAccepted,
    /// The server has the channel, so a launch may follow.
    ChannelOpen,
    /// The game's first byte is on the channel. It is left there.
    GameSpoke,
    /// One of the player's connections failed, and both are now closed.
    Lost(anyhow::Error),
}

struct Player {
    name: String,
    lobby: Option<(TcpStream, NoticeDecoder)>,
    channel: Option<(TcpStream, Channel)>,
    is_seated: bool,
    is_skimming: bool,
}

enum Channel {
    Opening(Box<NoticeDecoder>),
    /// The line feed after the server's closing tag is not the game's.
    BeforeLineFeed,
    Silent,
    Spoken,
}

impl<'a> Swarm<'a> {
    pub fn new(run: &'a Run) -> Result<Self> {
        Ok(Self {
            run,
            poll: Poll::new()?,
            ready: Events::with_capacity(256),
            players: Vec::new(),
            events: VecDeque::new(),
            buffer: vec![0; 64 << 10],
            skims: false,
        })
    }

    /// Connects a new player, who is to log in as `name`, and gives their number.
    pub fn connect(&mut self, name: String) -> Result<usize> {
        let player = self.players.len();
        let lobby = Some((self.dial(player, Token(2 * player))?, NoticeDecoder::default()));
        self.players.push(Player { name, lobby, channel: None, is_seated: false, is_skimming: false });
        Ok(player)
    }

    /// Starts to open a channel, in place of any that the player has.
    pub fn open_channel(&mut self, player: usize) -> Result<()> {
        let stream = self.dial(player, Token(2 * player + 1))?;
        self.players[player].channel = Some((stream, Channel::Opening(Box::default())));
        Ok(())
    }

    /// Hands over a player's channel as a blocking socket.
    pub fn take_channel(&mut self, player: usize) -> Result<std::net::TcpStream> {
        let (mut stream, _) = self.players[player].channel.take().context("the channel is closed")?;
        self.poll.registry().deregister(&mut stream)?;
        let stream = std::net::TcpStream::from(stream);
        stream.set_nonblocking(false)?;
        stream.set_read_timeout(Some(self.run.patience))?;
        Ok(stream)
    }

    pub fn note_arrived(&mut self, player: usize) {
        self.players[player].is_skimming = self.skims;
    }

    pub fn hang_up(&mut self, player: usize) {
        let player = &mut self.players[player];
        player.lobby = None;
        player.channel = None;
        player.is_seated = false;
    }

    pub fn name(&self, player: usize) -> &str {
        &self.players[player].name
    }

    pub fn is_connected(&self, player: usize) -> bool {
        self.players[player].lobby.is_some()
    }

    pub fn is_seated(&self, player: usize) -> bool {
        self.players[player].is_seated
    }

    /// Sends a request in one write, and gives the moment before that.
    pub fn send(&mut self, player: usize, request: &Request) -> Result<Instant> {
        let (stream, _) = self.players[player].lobby.as_mut().context("the server closed the connection")?;
        let text = request.to_xml();
        let start = Instant::now();
        write(stream, &text)?;
        Ok(start)
    }

    /// The next event, unless there is none by `deadline`.
    pub fn next(&mut self, deadline: Instant) -> Result<Option<Event>> {
        while self.events.is_empty() {
            let Some(left) = deadline.checked_duration_since(Instant::now()) else { break };
            match self.poll.poll(&mut self.ready, Some(left)) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                polled => polled?,
            }
            for Token(token) in self.ready.iter().map(|event| event.token()).collect::<Vec<_>>() {
                let player = token / 2;
                if let Err(error) = if token % 2 == 0 { self.read_lobby(player) } else { self.read_channel(player) } {
                    self.hang_up(player);
                    self.events.push_back(Event { player, at: Instant::now(), news: News::Lost(error) });
                }
            }
        }
        Ok(self.events.pop_front())
    }

    /// Only answers pings until `deadline`.
    pub fn idle(&mut self, deadline: Instant) -> Result<()> {
        while self.next(deadline)?.is_some() {}
        Ok(())
    }

    /// Passes over events until `pick` takes one of this player's. A refusal is an error.
    pub fn wait_for<T>(
        &mut self,
        player: usize,
        what: &str,
        mut pick: impl FnMut(News) -> Option<T>,
    ) -> Result<(T, Instant)> {
        let deadline = Instant::now() + self.run.patience;
        while let Some(event) = self.next(deadline)? {
            if event.player == player
                && let Some(picked) = pick(event.news.unless_failure()?)
            {
                return Ok((picked, event.at));
            }
        }
        bail!("the server stalled: no {what} within {:?}", self.run.patience)
    }

    fn dial(&self, player: usize, token: Token) -> Result<TcpStream> {
        let stream = self.run.dialer.connect(player)?;
        stream.set_nonblocking(true)?;
        let mut stream = TcpStream::from_std(stream);
        self.poll.registry().register(&mut stream, token, Interest::READABLE)?;
        Ok(stream)
    }

    fn read_lobby(&mut self, player: usize) -> Result<()> {
        let Player { lobby: Some((stream, decoder)), is_seated, is_skimming, .. } = &mut self.players[player] else {
            return Ok(());
        };
        while let Some(count) = received(stream.read(&mut self.buffer))? {
            if *is_skimming {
                if String::from_utf8_lossy(&self.buffer[..count]).contains("<PING") {
                    write(stream, &Request::Pong.to_xml())?;
                }
                continue;
            }
            let at = Instant::now();
            let mut input = &self.buffer[..count];
            while let Some(notice) = decoder.decode(&mut input)? {
                match &notice {
                    Notice::Ping => {
                        write(stream, &Request::Pong.to_xml())?;
                        continue;
                    }
                    Notice::Greeting(greeting) => {
                        ensure!(!greeting.full, "the server is full");
                        write(stream, SESSION_START)?;
                        if self.run.wants_overview {
                            write(stream, &Request::Overview.to_xml())?;
                        }
                    }
                    Notice::Joined { .. } => *is_seated = true,
                    Notice::Left(_) => *is_seated = false,
                    _ => {}
                }
                self.events.push_back(Event { player, at, news: News::Notice(notice) });
            }
        }
        Ok(())
    }

    fn read_channel(&mut self, player: usize) -> Result<()> {
        let Player { name, channel: Some((stream, channel)), .. } = &mut self.players[player] else { return Ok(()) };
        loop {
            let read = match channel {
                Channel::Opening(_) => stream.read(&mut self.buffer),
                Channel::BeforeLineFeed => stream.read(&mut [0]),
                Channel::Silent => stream.peek(&mut [0]),
                Channel::Spoken => return Ok(()),
            };
            let Some(count) = received(read).context("the channel failed")? else { return Ok(()) };
            let at = Instant::now();
            let mut input = &self.buffer[..count];
            if let Channel::Opening(decoder) = channel {
                self.events.push_back(Event { player, at, news: News::ChannelAccepted });
                if !claim_channel(stream, decoder, &mut input, name)? {
                    continue;
                }
                if input.is_empty() {
                    *channel = Channel::BeforeLineFeed;
                    continue;
                }
            }
            let news;
            (*channel, news) = match channel {
                Channel::Silent => (Channel::Spoken, News::GameSpoke),
                _ => (Channel::Silent, News::ChannelOpen),
            };
            self.events.push_back(Event { player, at, news });
        }
    }
}

impl News {
    /// Turns a lost connection or a refusal into an error.
    pub fn unless_failure(self) -> Result<Self> {
        match self {
            Self::Lost(error) => Err(error),
            Self::Notice(Notice::Result { action, code, detail }) if code != Code::Ok => {
                bail!("the server refused the {action}: {}", detail.unwrap_or_else(|| code.to_string()))
            }
            news => Ok(news),
        }
    }
}

/// Answers what the server says on a new channel, and tells whether that has ended.
fn claim_channel(stream: &mut TcpStream, decoder: &mut NoticeDecoder, input: &mut &[u8], name: &str) -> Result<bool> {
    while let Some(notice) = decoder.decode(input)? {
        match News::Notice(notice).unless_failure()? {
            News::Notice(Notice::Greeting(greeting)) => {
                ensure!(!greeting.full, "the server is full");
                let claim = Request::Channel { player: name.to_owned(), token: None };
                write(stream, &[SESSION_START, &claim.to_xml(), &Request::Logout.to_xml()].concat())?;
            }
            News::Notice(Notice::End) => return Ok(true),
            _ => {}
        }
    }
    Ok(false)
}

/// How many bytes a read gave, unless it would block.
fn received(read: io::Result<usize>) -> Result<Option<usize>> {
    match read {
        Ok(0) => bail!("the server closed the connection"),
        Ok(count) => Ok(Some(count)),
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
        Err(error) => Err(error).context("the connection broke"),
    }
}

/// Requests are few and small, so a socket is full only if the server has stopped reading.
fn write(stream: &mut TcpStream, text: &str) -> Result<()> {
    stream.write_all(text.as_bytes()).map_err(|error| match error.kind() {
        ErrorKind::WouldBlock => anyhow!("the server has stopped reading"),
        _ => anyhow!(error).context("the connection broke"),
    })
}
