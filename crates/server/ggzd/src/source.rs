//! What the loop watches, and how it tells them apart.

use std::io;
use std::os::fd::{AsFd, AsRawFd};

use ggz_lobby::ConnectionId;
use ggz_records::TableKey;
use mio::unix::SourceFd;
use mio::{Interest, Registry, Token};

use crate::cluster::TunnelId;
use crate::games::SpareGroupId;
use crate::net::http::ExchangeId;

const KIND_BITS: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Signals,
    /// Another thread has finished something.
    Waker,
    /// The listening socket with this number.
    Listener(u64),
    Connection(ConnectionId),
    Control(TableKey),
    Output(TableKey),
    Exit(TableKey),
    /// Any channel of a table that is asleep.
    Sleeper(TableKey),
    /// The client's socket of a relayed channel.
    Relay(ConnectionId),
    /// Its game's.
    RelayGame(ConnectionId),
    /// The games' sockets of the channels inside this connection.
    InnerChannels(ConnectionId),
    /// The folders of games and rooms.
    Files,
    Http(ExchangeId),
    /// The exit of any of these spare processes.
    Spares(SpareGroupId),
    /// This node's end of a channel between two nodes.
    Tunnel(TunnelId),
    /// A connection from a load balancer, which has yet to say whose it is.
    Balanced(u64),
}

impl Source {
    pub fn token(self) -> Token {
        let (kind, id) = match self {
            Self::Signals => (0, 0),
            Self::Waker => (1, 0),
            Self::Listener(number) => (2, number),
            Self::Connection(ConnectionId(id)) => (3, id),
            Self::Control(TableKey(id)) => (4, id),
            Self::Output(TableKey(id)) => (5, id),
            Self::Exit(TableKey(id)) => (6, id),
            Self::Relay(ConnectionId(id)) => (7, id),
            Self::Files => (8, 0),
            Self::Http(ExchangeId(id)) => (9, id),
            Self::Spares(SpareGroupId(id)) => (10, id),
            Self::Sleeper(TableKey(id)) => (11, id),
            Self::RelayGame(ConnectionId(id)) => (12, id),
            Self::InnerChannels(ConnectionId(id)) => (13, id),
            Self::Tunnel(TunnelId(id)) => (14, id),
            Self::Balanced(id) => (15, id),
        };
        Token((id << KIND_BITS | kind) as usize)
    }

    pub fn from_token(Token(token): Token) -> Self {
        let id = token as u64 >> KIND_BITS;
        match token % (1 << KIND_BITS) {
            0 => Self::Signals,
            1 => Self::Waker,
            2 => Self::Listener(id),
            3 => Self::Connection(ConnectionId(id)),
            4 => Self::Control(TableKey(id)),
            5 => Self::Output(TableKey(id)),
            6 => Self::Exit(TableKey(id)),
            7 => Self::Relay(ConnectionId(id)),
            8 => Self::Files,
            9 => Self::Http(ExchangeId(id)),
            10 => Self::Spares(SpareGroupId(id)),
            11 => Self::Sleeper(TableKey(id)),
            12 => Self::RelayGame(ConnectionId(id)),
            13 => Self::InnerChannels(ConnectionId(id)),
            14 => Self::Tunnel(TunnelId(id)),
            _ => Self::Balanced(id),
        }
    }

    pub fn watch(self, registry: &Registry, fd: impl AsFd) -> io::Result<()> {
        registry.register(&mut SourceFd(&fd.as_fd().as_raw_fd()), self.token(), self.interest())
    }

    /// Takes over a descriptor that is watched as another source.
    pub fn take_over(self, registry: &Registry, fd: impl AsFd) -> io::Result<()> {
        registry.reregister(&mut SourceFd(&fd.as_fd().as_raw_fd()), self.token(), self.interest())
    }

    /// A TCP socket says that it can be written to only at first, and after it has been full.
    fn interest(self) -> Interest {
        match self {
            Self::Connection(_) | Self::Relay(_) | Self::Http(_) => Interest::READABLE | Interest::WRITABLE,
            _ => Interest::READABLE,
        }
    }
}

/// Closing a descriptor ends its watch only if no copy is left, so one that is passed on needs this.
pub fn unwatch(registry: &Registry, fd: impl AsFd) -> io::Result<()> {
    registry.deregister(&mut SourceFd(&fd.as_fd().as_raw_fd()))
}

/// What a source has for the loop. Events come only on a change, so each is read until it is `Idle`.
pub enum Input<T> {
    Item(T),
    /// Nothing until its next event.
    Idle,
    /// Nothing yet, and it should be asked again.
    Again,
    /// Nothing ever again.
    End,
}

impl<T> Input<T> {
    /// The same, for a caller that has no use for the item.
    pub fn without_item<U>(self) -> Input<U> {
        match self {
            Self::Idle => Input::Idle,
            Self::Item(_) | Self::Again => Input::Again,
            Self::End => Input::End,
        }
    }

    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Input<U> {
        match self {
            Self::Item(item) => Input::Item(change(item)),
            Self::Idle => Input::Idle,
            Self::Again => Input::Again,
            Self::End => Input::End,
        }
    }
}
