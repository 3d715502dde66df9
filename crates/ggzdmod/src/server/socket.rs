//! One socket of a table, with what waits to be written to it.

use std::collections::VecDeque;
use std::io;
use std::os::fd::OwnedFd;

use ggz_sys::Outbox;
use nix::sys::epoll::{Epoll, EpollEvent, EpollFlags};

/// A socket holds only so many pieces, however small they are.
const MAX_PIECES_LEFT: u32 = 64;

#[derive(Debug)]
pub(super) struct Socket {
    pub fd: OwnedFd,
    /// Tells the socket from any other, in whichever process.
    pub inode: u64,
    id: u64,
    outbox: Outbox,
    /// The whole length of each message that has bytes in the outbox, and their sum.
    lengths: VecDeque<usize>,
    total: usize,
    /// How many bytes of a begun message were waiting when that was last asked.
    torn: usize,
    /// How often an unfinished message has been left in the socket.
    pieces_left: u32,
    /// Whether the peer has sent a whole buffer at once. Nothing is then left in the socket, where a few
    /// bytes of a large packet could keep the window shut against the rest of their message.
    is_bulky: bool,
    watched: EpollFlags,
}

impl Socket {
    pub fn open(fd: OwnedFd, id: u64, epoll: &Epoll) -> io::Result<Self> {
        let watched = EpollFlags::EPOLLIN;
        let inode = nix::sys::stat::fstat(&fd)?.st_ino;
        epoll.add(&fd, EpollEvent::new(watched, id))?;
        Ok(Self {
            fd,
            inode,
            id,
            outbox: Outbox::default(),
            lengths: VecDeque::new(),
            total: 0,
            torn: 0,
            pieces_left: 0,
            is_bulky: false,
            watched,
        })
    }

    /// Reads only what `whole` counts as whole messages, so that a crash takes no half of one with it.
    pub fn receive_whole(&mut self, buffer: &mut [u8], whole: fn(&[u8]) -> usize) -> io::Result<usize> {
        let arrived = ggz_sys::peek(&self.fd, buffer)?;
        self.is_bulky |= arrived == buffer.len();
        let wanted = match whole(&buffer[..arrived]) {
            _ if self.is_bulky => buffer.len(),
            0 if arrived > 0 && self.pieces_left < MAX_PIECES_LEFT => {
                self.pieces_left += 1;
                return Err(io::ErrorKind::WouldBlock.into());
            }
            0 => buffer.len(),
            length => length,
        };
        self.pieces_left = 0;
        ggz_sys::receive(&self.fd, &mut buffer[..wanted])
    }

    pub fn queue(&mut self, message: &[u8]) {
        self.outbox.push(message);
        self.lengths.push_back(message.len());
        self.total += message.len();
    }

    /// Queues, before anything else, the rest of a message that an earlier process began.
    pub fn queue_rest(&mut self, rest: &[u8]) {
        self.outbox.push(rest);
        // The byte more stands for the part that was sent, so that the message counts as begun.
        self.total = rest.len() + 1;
        self.lengths = [self.total].into();
        self.torn = rest.len();
    }

    /// Whether nothing waits to be written, and no part of a message to be read.
    pub fn is_at_rest(&self) -> bool {
        self.outbox.is_empty() && self.pieces_left == 0
    }

    pub fn queued(&self) -> usize {
        self.outbox.len()
    }

    /// Writes what the socket takes, and has `epoll` say when it will take the rest. After an error
    /// nothing is queued.
    pub fn flush(&mut self, epoll: &Epoll) -> io::Result<()> {
        let flushed = self.outbox.flush(&self.fd);
        if flushed.is_err() {
            self.outbox = Outbox::default();
        }
        // Forget the messages that have gone out whole.
        while let Some(&length) = self.lengths.front()
            && self.total - length >= self.outbox.len()
        {
            self.total -= length;
            self.lengths.pop_front();
        }
        let mut wanted = EpollFlags::EPOLLIN;
        wanted.set(EpollFlags::EPOLLOUT, !self.outbox.is_empty());
        // Bytes that are left in the socket would otherwise be reported without end.
        wanted.set(EpollFlags::EPOLLET, self.pieces_left > 0);
        if self.watched != wanted {
            self.watched = wanted;
            epoll.modify(&self.fd, &mut EpollEvent::new(wanted, self.id))?;
        }
        flushed
    }

    /// The rest of the message that the socket has taken the start of, if that has changed.
    pub fn take_torn(&mut self) -> Option<Vec<u8>> {
        let sent = self.total - self.outbox.len();
        let torn = match self.lengths.front() {
            Some(length) if sent > 0 => length - sent,
            _ => 0,
        };
        if torn == self.torn {
            return None;
        }
        self.torn = torn;
        Some(self.outbox.bytes().take(torn).collect())
    }

    /// Closing alone would not end the watch while another process has a copy of the socket.
    pub fn close(self, epoll: &Epoll) {
        // It fails only if there is no watch to end.
        let _ = epoll.delete(&self.fd);
    }
}
