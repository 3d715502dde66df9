//! A game client's connection to its game server.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::Error;
use crate::wire::{DecodeError, Framing, Inbox, Message, Reader};

/// The connection to the game's server.
///
/// Use either its messages, or its bytes through [`Read`] and [`Write`]. Writing waits for room,
/// and never raises SIGPIPE.
#[derive(Debug)]
pub struct Channel {
    socket: OwnedFd,
    inbox: Inbox,
    pub(crate) descriptors: VecDeque<OwnedFd>,
}

impl Channel {
    /// Sends a message.
    pub fn send(&mut self, message: &impl Message) -> io::Result<()> {
        self.write_all(&message.to_bytes())
    }

    /// The next message, if all of it has arrived. Call this until it gives none, and then wait
    /// until the channel is [readable](AsFd). After [`Error::Garbled`] the channel goes on.
    pub fn try_receive<M: Message>(&mut self) -> Result<Option<M>, Error> {
        self.try_receive_with(M::FRAMING, M::decode)
    }

    /// Waits for the next message.
    pub fn receive<M: Message>(&mut self) -> Result<M, Error> {
        loop {
            match self.try_receive()? {
                Some(message) => return Ok(message),
                None => self.wait(PollFlags::POLLIN)?,
            }
        }
    }

    pub(crate) fn try_receive_with<M>(
        &mut self,
        framing: Framing,
        decode: impl Fn(&mut Reader<'_>) -> Result<M, DecodeError>,
    ) -> Result<Option<M>, Error> {
        let mut buffer = [0; 4096];
        loop {
            if let Some(message) = self.inbox.take_with(framing, &decode) {
                return Ok(Some(message?));
            }
            match ggz_sys::receive_with_descriptors(&self.socket, &mut buffer, &mut self.descriptors) {
                Ok(count @ 1..) => self.inbox.push(&buffer[..count]),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(None),
                Err(error) if error.kind() != io::ErrorKind::ConnectionReset => return Err(error.into()),
                _ => return Err(Error::Closed),
            }
        }
    }

    pub(crate) fn wait(&self, flags: PollFlags) -> io::Result<()> {
        match poll(&mut [PollFd::new(self.socket.as_fd(), flags)], PollTimeout::NONE) {
            Ok(_) | Err(Errno::EINTR) => Ok(()),
            Err(errno) => Err(errno.into()),
        }
    }

    fn when_ready(&self, flags: PollFlags, mut attempt: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
        loop {
            match attempt() {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.wait(flags)?,
                done => return done,
            }
        }
    }
}

impl From<OwnedFd> for Channel {
    fn from(socket: OwnedFd) -> Self {
        Self { socket, inbox: Inbox::default(), descriptors: VecDeque::new() }
    }
}

/// Gives the socket, without any bytes that were read towards a message.
impl From<Channel> for OwnedFd {
    fn from(channel: Channel) -> Self {
        channel.socket
    }
}

impl AsFd for Channel {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}

impl Read for Channel {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::POLLIN, || ggz_sys::receive(&self.socket, buffer))
    }
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::POLLOUT, || ggz_sys::send(&self.socket, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
