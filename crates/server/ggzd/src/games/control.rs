//! The server's end of a game's control socket. Its errors are words that follow the program's name.

use std::io;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;

use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::wire::{Inbox, Message};
use ggz_sys::Outbox;

use super::durability::SharedSocket;
use crate::source::Input;

/// A game that leaves this much unread, beyond the kernel's buffer, is stuck. It also bounds the
/// channels that wait with those bytes.
const MAX_QUEUED_BYTES: usize = 16 << 10;

pub struct Control {
    socket: UnixStream,
    inbox: Inbox,
    outbox: Outbox,
    most_queued: usize,
}

impl Control {
    pub fn new(socket: UnixStream) -> Self {
        Self { socket, inbox: Inbox::default(), outbox: Outbox::default(), most_queued: MAX_QUEUED_BYTES }
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> Result<Input<FromGame>, String> {
        if let Some(message) = self.inbox.take() {
            return message.map(Input::Item).map_err(|error| format!("broke the control protocol: {error}"));
        }
        Ok(match ggz_sys::receive(&self.socket, buffer) {
            Ok(count @ 1..) => {
                self.inbox.push(&buffer[..count]);
                Input::Again
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Input::Idle,
            _ => Input::End,
        })
    }

    pub fn has_half_a_message(&self) -> bool {
        !self.inbox.pending().is_empty()
    }

    pub fn queue(&mut self, message: &ToGame, channel: Option<SharedSocket>) {
        self.outbox.push(&message.to_bytes());
        if let Some(channel) = channel {
            self.outbox.attach_shared(channel);
        }
    }

    /// Holds nothing against the game that was queued before it could read.
    pub fn excuse_backlog(&mut self) {
        self.most_queued += self.outbox.len();
    }

    pub fn flush(&mut self) -> Result<(), String> {
        match self.outbox.flush(&self.socket) {
            Ok(()) if self.outbox.len() > self.most_queued => return Err("does not read its control socket".into()),
            Ok(()) => {}
            // It has exited, and what it sent before that is still to be read.
            Err(error) if matches!(error.kind(), io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset) => {
                self.outbox = Outbox::default();
            }
            Err(error) => return Err(format!("cannot be written to: {error}")),
        }
        Ok(())
    }

    pub fn shut_down(&self, how: Shutdown) {
        // It fails only if the other end is gone, which has the same effect.
        let _ = self.socket.shutdown(how);
    }
}
