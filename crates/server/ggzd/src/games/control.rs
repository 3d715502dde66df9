//! The server's end of a game's control socket. Its errors are words that follow the program's name.

use std::io;
use std::os::unix::net::UnixStream;

use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::wire::{Inbox, Message};
use ggz_records::TableKey;
use mio::Registry;

use super::durability::SharedSocket;
use crate::source::{Input, Source};
use crate::watched::LocalSocket;

/// A game that leaves this much unread, beyond the kernel's buffer, is stuck. It also bounds the
/// channels that wait with those bytes.
const MAX_QUEUED_BYTES: usize = 16 << 10;

pub struct Control {
    pub socket: LocalSocket,
    inbox: Inbox,
    most_queued: usize,
    /// How many messages the process has been given.
    pub sent: usize,
}

impl Control {
    pub fn new(socket: UnixStream, key: TableKey, registry: &Registry) -> io::Result<Self> {
        let socket = LocalSocket::new(socket, Source::Control(key), registry)?;
        Ok(Self { socket, inbox: Inbox::default(), most_queued: MAX_QUEUED_BYTES, sent: 0 })
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> Result<Input<FromGame>, String> {
        if let Some(message) = self.inbox.take() {
            return message.map(Input::Item).map_err(|error| format!("broke the control protocol: {error}"));
        }
        Ok(self.socket.receive(buffer).map(|count| self.inbox.push(&buffer[..count])).without_item())
    }

    pub fn has_half_a_message(&self) -> bool {
        !self.inbox.pending().is_empty()
    }

    pub fn queue(&mut self, message: &ToGame, channel: Option<SharedSocket>) {
        self.sent += 1;
        self.socket.outbox.push(&message.to_bytes());
        if let Some(channel) = channel {
            self.socket.outbox.attach_shared(channel);
        }
    }

    /// Holds nothing against the game that was queued before it could read.
    pub fn excuse_backlog(&mut self) {
        self.most_queued += self.socket.outbox.len();
    }

    pub fn flush(&mut self, registry: &Registry) -> Result<(), String> {
        match self.socket.flush(registry) {
            Ok(()) if self.socket.outbox.len() > self.most_queued => Err("does not read its control socket".into()),
            Ok(()) => Ok(()),
            // It has exited, and what it sent before that is still to be read.
            Err(error) if matches!(error.kind(), io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset) => Ok(()),
            Err(error) => Err(format!("cannot be written to: {error}")),
        }
    }
}
