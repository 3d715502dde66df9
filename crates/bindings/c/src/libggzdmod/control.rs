//! The game's end of the control socket.

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;

use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::wire::{Inbox, Message};
use ggzdmod::Error;

use crate::descriptor;

pub struct Control {
    socket: UnixStream,
    inbox: Inbox,
    /// A channel that has come before the end of its message.
    descriptors: VecDeque<OwnedFd>,
}

impl Control {
    pub fn connect() -> Result<Self, Error> {
        Ok(Self { socket: ggzdmod::take_control_socket()?, inbox: Inbox::default(), descriptors: VecDeque::new() })
    }

    pub fn fd(&self) -> RawFd {
        self.socket.as_raw_fd()
    }

    pub fn send(&self, message: &FromGame) -> bool {
        descriptor::write_all(self.fd(), &message.to_bytes()).is_ok()
    }

    /// The next message with its channel, if all of it has come.
    ///
    /// Games wait on the socket themselves, and would never hear of a message that lay in our buffer. So this reads
    /// byte by byte, and nothing beyond the message. They are few and short.
    pub fn receive(&mut self) -> Result<Option<(ToGame, Option<OwnedFd>)>, Error> {
        loop {
            let mut byte = [0];
            match ggz_sys::receive_with_descriptors(&self.socket, &mut byte, &mut self.descriptors) {
                Ok(1) => self.inbox.push(&byte),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(None),
                Err(error) if error.kind() != io::ErrorKind::ConnectionReset => return Err(error.into()),
                _ => return Err(Error::Closed),
            }
            if let Some(message) = self.inbox.take::<ToGame>() {
                let (message, channel) = (message.map_err(Error::Control)?, self.descriptors.pop_front());
                let channel = channel.filter(|_| message.carries_channel());
                return Ok(Some((message, channel)));
            }
        }
    }
}
