//! One connection's two XML documents, in clear text or in TLS.

use std::io;
use std::net::TcpStream;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::Error;
use crate::lobby::{self, Action, Greeting, Notice, NoticeDecoder, Request};
use crate::relay::Relay;
use crate::tcp::CONNECT_WITHIN;
use crate::tls::Connector;

/// Longer than the ten seconds that a launch may take.
pub const ANSWER_WITHIN: Duration = Duration::from_secs(15);

/// How long a full server gets to say which limit it has reached.
const REASON_WITHIN: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub struct Link {
    /// With TLS, the plain end of the relay.
    socket: OwnedFd,
    relay: Option<Relay>,
    decoder: NoticeDecoder,
    unread: Vec<u8>,
}

impl Link {
    /// Reads the greeting of a server that has room and speaks our protocol.
    pub fn greeted(socket: TcpStream) -> Result<(Self, Greeting), Error> {
        let mut link = Self { socket: socket.into(), relay: None, decoder: Default::default(), unread: Vec::new() };
        let deadline = Instant::now() + CONNECT_WITHIN;
        let greeting = loop {
            if let Notice::Greeting(greeting) = link.wait(deadline)? {
                break greeting;
            }
        };
        match greeting {
            Greeting { full: true, .. } => Err(Error::Full(match link.wait(Instant::now() + REASON_WITHIN) {
                Ok(Notice::Result { action: Action::Protocol, detail, .. }) => detail,
                _ => None,
            })),
            Greeting { version, .. } if version != lobby::VERSION => Err(Error::WrongVersion(version)),
            _ => Ok((link, greeting)),
        }
    }

    /// Opens our document, and goes on in TLS if there is a connector.
    pub fn start(mut self, connector: Option<&Connector>) -> Result<Self, Error> {
        let Some(connector) = connector else {
            self.write(lobby::SESSION_START)?;
            return Ok(self);
        };
        let failed = |error| Error::Handshake(connector.address().clone(), error);
        // It would be taken for something that came inside TLS.
        if !self.ends_with_line()? {
            return Err(failed(io::Error::other("more clear text follows the greeting")));
        }
        self.write(&[lobby::SESSION_START, &Request::StartTls.to_xml()].concat())?;
        let mut socket = TcpStream::from(self.socket);
        let (relay, plain) = Relay::start(connector.handshake(&mut socket)?, socket).map_err(failed)?;
        Ok(Self { socket: plain.into(), relay: Some(relay), ..self })
    }

    pub fn write(&mut self, text: &str) -> Result<(), Error> {
        let mut rest = text.as_bytes();
        let deadline = Instant::now() + ANSWER_WITHIN;
        while !rest.is_empty() {
            match ggz_sys::send(&self.socket, rest) {
                Ok(count) => rest = &rest[count..],
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.poll(PollFlags::POLLOUT, deadline)?,
                Err(_) => return Err(Error::Disconnected),
            }
        }
        Ok(())
    }

    /// The next notice, if it has arrived.
    pub fn read(&mut self) -> Result<Option<Notice>, Error> {
        loop {
            let mut input = &self.unread[..];
            let notice = self.decoder.decode(&mut input)?;
            self.unread.drain(..self.unread.len() - input.len());
            if notice.is_some() || !self.fill()? {
                return Ok(notice);
            }
        }
    }

    pub fn wait(&mut self, deadline: Instant) -> Result<Notice, Error> {
        loop {
            match self.read()? {
                Some(notice) => return Ok(notice),
                None => self.poll(PollFlags::POLLIN, deadline)?,
            }
        }
    }

    /// Gives up the socket, once the server's document has ended.
    pub fn into_channel(mut self) -> Result<(OwnedFd, Option<Relay>), Error> {
        self.ends_with_line()?;
        Ok((self.socket, self.relay))
    }

    /// Takes the line feed that follows a tag, and says whether nothing else came with it.
    fn ends_with_line(&mut self) -> Result<bool, Error> {
        let deadline = Instant::now() + CONNECT_WITHIN;
        while self.unread.is_empty() && !self.fill()? {
            self.poll(PollFlags::POLLIN, deadline)?;
        }
        Ok(std::mem::take(&mut self.unread).trim_ascii().is_empty())
    }

    /// Says whether anything had arrived.
    fn fill(&mut self) -> Result<bool, Error> {
        let mut buffer = [0; 8192];
        match ggz_sys::receive(&self.socket, &mut buffer) {
            Ok(count @ 1..) => self.unread.extend(&buffer[..count]),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(false),
            _ => return Err(Error::Disconnected),
        }
        Ok(true)
    }

    fn poll(&self, flags: PollFlags, deadline: Instant) -> Result<(), Error> {
        let left = deadline.checked_duration_since(Instant::now()).ok_or(Error::Silent)?;
        // The caller tries again until the deadline, so a failure only makes it try early.
        let _ = poll(&mut [PollFd::new(self.as_fd(), flags)], PollTimeout::try_from(left).unwrap_or(PollTimeout::MAX));
        Ok(())
    }
}

impl AsFd for Link {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
