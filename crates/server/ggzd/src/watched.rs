//! Sockets that are read and watched no more than they need be.

use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};

use ggz_sys::Outbox;
use mio::event::Event;
use mio::unix::SourceFd;
use mio::{Interest, Registry};
use nix::sys::socket::{Shutdown, shutdown};

use crate::source::{Input, Source};

/// What is known of the bytes that wait in a stream socket. It spares the read that would only find none.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Readiness {
    #[default]
    Unknown,
    /// A read has taken less than it could, so any further byte brings an event (epoll(7)).
    Drained,
    /// The end may lie behind the bytes, and brings no event of its own any more.
    Closing,
}

impl Readiness {
    pub fn note(&mut self, event: &Event) {
        if event.is_read_closed() || event.is_error() {
            *self = Self::Closing;
        } else if event.is_readable() && *self == Self::Drained {
            *self = Self::Unknown;
        }
    }

    pub fn receive(&mut self, socket: impl AsFd, buffer: &mut [u8]) -> io::Result<usize> {
        if *self == Self::Drained {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let received = ggz_sys::receive(socket, buffer);
        let is_drained = match &received {
            Ok(count) => (1..buffer.len()).contains(count),
            Err(error) => error.kind() == io::ErrorKind::WouldBlock,
        };
        if is_drained && *self == Self::Unknown {
            *self = Self::Drained;
        }
        received
    }
}

/// Our end of a socket pair with a game, or of a channel that leads to another node. A pair says that it can be
/// written to each time that the game reads, so it is watched for that only while something waits.
pub struct LocalSocket {
    socket: OwnedFd,
    source: Source,
    pub outbox: Outbox,
    pub readiness: Readiness,
    awaits_room: bool,
}

impl LocalSocket {
    pub fn new(socket: impl Into<OwnedFd>, source: Source, registry: &Registry) -> io::Result<Self> {
        let socket = socket.into();
        source.watch(registry, &socket)?;
        // If bytes wait already, watching has brought an event for them.
        Ok(Self { socket, source, outbox: Outbox::default(), readiness: Readiness::Drained, awaits_room: false })
    }

    pub fn receive(&mut self, buffer: &mut [u8]) -> Input<usize> {
        match self.readiness.receive(&self.socket, buffer) {
            Ok(count @ 1..) => Input::Item(count),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Input::Idle,
            _ => Input::End,
        }
    }

    /// Sends as much as the socket takes. After an error nothing is queued.
    pub fn flush(&mut self, registry: &Registry) -> io::Result<()> {
        let flushed = self.outbox.flush(&self.socket);
        if flushed.is_err() {
            self.outbox = Outbox::default();
        }
        if self.awaits_room == self.outbox.is_empty() {
            self.awaits_room = !self.awaits_room;
            let interest = if self.awaits_room { Interest::READABLE | Interest::WRITABLE } else { Interest::READABLE };
            registry.reregister(&mut SourceFd(&self.socket.as_raw_fd()), self.source.token(), interest)?;
        }
        flushed
    }

    pub fn shut_down(&mut self, how: Shutdown) {
        // It fails only if the other end is gone, which has the same effect.
        let _ = shutdown(self.socket.as_raw_fd(), how);
        self.readiness = Readiness::Closing;
    }
}
