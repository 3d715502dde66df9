//! One socket of a table, with what waits to be written to it.

use std::io;
use std::os::fd::OwnedFd;

use ggz_sys::Outbox;
use nix::sys::epoll::{Epoll, EpollEvent, EpollFlags};

#[derive(Debug)]
pub(crate) struct Channel {
    pub socket: OwnedFd,
    pub outbox: Outbox,
    id: u64,
    awaits_room: bool,
}

impl Channel {
    pub fn open(socket: OwnedFd, id: u64, epoll: &Epoll) -> io::Result<Self> {
        epoll.add(&socket, EpollEvent::new(EpollFlags::EPOLLIN, id))?;
        Ok(Self { socket, outbox: Outbox::default(), id, awaits_room: false })
    }

    /// Writes what the socket takes, and has `epoll` say when it will take the rest.
    pub fn flush(&mut self, epoll: &Epoll) -> io::Result<()> {
        self.outbox.flush(&self.socket)?;
        if self.awaits_room == self.outbox.is_empty() {
            self.awaits_room = !self.awaits_room;
            let flags = if self.awaits_room { EpollFlags::EPOLLIN | EpollFlags::EPOLLOUT } else { EpollFlags::EPOLLIN };
            epoll.modify(&self.socket, &mut EpollEvent::new(flags, self.id))?;
        }
        Ok(())
    }

    /// Closing alone would not end the watch while another process has a copy of the socket.
    pub fn close(self, epoll: &Epoll) {
        let _ = epoll.delete(&self.socket);
    }
}
