//! The sockets of a table.

use std::collections::{BTreeMap, VecDeque};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};
use std::{env, io};

use ggz_proto::control::{NAMED_BOTS_VARIABLE, ToGame};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent};

use crate::channel::Channel;
use crate::save_file::{self, SaveFile};
use crate::session::Session;
use crate::thought::Thinker;
use crate::wire::{DecodeError, Inbox, Message};
use crate::{Error, Game, Table, TableState, take_control_socket};

/// People's ids start at 1.
const CONTROL: u64 = 0;
const THINKER: u64 = u64::MAX;

/// Someone who leaves this much unread, beyond the kernel's buffers, has stopped reading.
const MAX_QUEUED_BYTES: usize = 1 << 20;

/// How long a table that is done waits for its last messages to be taken. `ggzd` allows a second.
const LAST_WORDS_WITHIN: Duration = Duration::from_millis(800);

/// A game that is connected to `ggzd`.
///
/// A game with a loop of its own waits until this is [readable](AsFd) or its
/// [`timeout`](Self::timeout) has passed, and then calls [`dispatch`](Self::dispatch).
#[derive(Debug)]
pub struct Server<G> {
    session: Session<G>,
    epoll: Epoll,
    control: Channel,
    from_server: Inbox,
    descriptors: VecDeque<OwnedFd>,
    /// By their people's ids. One that has broken is missing.
    channels: BTreeMap<u64, Channel>,
    thinker: Thinker,
    save_file: SaveFile,
    started_at: Instant,
}

impl<G: Game> Server<G> {
    /// Takes over the control socket that this process was started with.
    pub fn connect(game: G) -> Result<Self, Error> {
        Self::with_socket(game, take_control_socket()?)
    }

    /// Uses `control` as the control socket.
    pub fn with_socket(game: G, control: UnixStream) -> Result<Self, Error> {
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC).map_err(io::Error::from)?;
        Ok(Self {
            session: Session::new(game, env::var(NAMED_BOTS_VARIABLE).ok().as_deref()),
            control: Channel::open(control.into(), CONTROL, &epoll)?,
            thinker: Thinker::new(&epoll, THINKER)?,
            epoll,
            from_server: Inbox::default(),
            descriptors: VecDeque::new(),
            channels: BTreeMap::new(),
            save_file: SaveFile::default(),
            started_at: Instant::now(),
        })
    }

    /// Serves the table until it is done, and gives the game back.
    pub fn run(mut self) -> Result<G, Error> {
        while self.turn(self.timeout())? != TableState::Done {}
        Ok(self.session.game)
    }

    /// Handles what has happened, without waiting for more, and gives the table's state. Only as
    /// the table ends does it wait, for under a second, until its last messages are out.
    pub fn dispatch(&mut self) -> Result<TableState, Error> {
        self.turn(Some(Duration::ZERO))
    }

    /// How long until the next timer runs out.
    pub fn timeout(&self) -> Option<Duration> {
        Some(self.session.table.next_timer()?.1.saturating_sub(self.started_at.elapsed()))
    }

    /// Runs `action` as if it were a callback, and sends what it has queued. This is how a game's
    /// own loop acts on the table.
    pub fn act<T>(&mut self, action: impl FnOnce(&mut G, &mut Table) -> T) -> T {
        self.session.table.now = self.started_at.elapsed();
        let value = self.session.call(action);
        self.flush();
        value
    }

    fn turn(&mut self, timeout: Option<Duration>) -> Result<TableState, Error> {
        if self.session.table.state == TableState::Done {
            return Ok(TableState::Done);
        }
        let handled = self.handle_events(timeout);
        if let Err(error) = &handled {
            self.session.fail(error);
        }
        self.flush();
        match handled {
            Ok(()) | Err(Error::Closed) => Ok(self.session.table.state),
            Err(error) => Err(error),
        }
    }

    fn handle_events(&mut self, timeout: Option<Duration>) -> Result<(), Error> {
        let mut events = [EpollEvent::empty(); 32];
        let count = match self.epoll.wait(&mut events, poll_timeout(timeout)) {
            Err(Errno::EINTR) => 0,
            waited => waited.map_err(io::Error::from)?,
        };
        self.session.table.now = self.started_at.elapsed();
        let mut buffer = [0; 4096];
        // People go before `ggzd`, so that a move counts that was sent just before leaving.
        events[..count].sort_unstable_by_key(|event| event.data().wrapping_sub(1));
        for event in &events[..count] {
            match event.data() {
                CONTROL => self.read_control(&mut buffer)?,
                THINKER => {
                    let thought = self.thinker.collect(&self.session.table.thinking);
                    if let Some(thought) = thought.filter(|_| self.session.table.state != TableState::Done) {
                        self.session.call(|game, table| game.on_thought(table, thought));
                    }
                }
                id => self.read_channel(id, &mut buffer),
            }
        }
        self.session.advance(self.started_at.elapsed());
        Ok(())
    }

    fn read_control(&mut self, buffer: &mut [u8]) -> Result<(), Error> {
        match ggz_sys::receive_with_descriptors(&self.control.socket, buffer, &mut self.descriptors) {
            Ok(count @ 1..) => self.from_server.push(&buffer[..count]),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) if error.kind() != io::ErrorKind::ConnectionReset => return Err(error.into()),
            _ => return Err(Error::Closed),
        }
        while let Some(message) =
            self.from_server.take::<ToGame>().filter(|_| self.session.table.state != TableState::Done)
        {
            let message = message.map_err(Error::Control)?;
            let missing = || Error::Control(DecodeError::Invalid("a channel's descriptor is missing".into()));
            let socket =
                message.carries_channel().then(|| self.descriptors.pop_front().ok_or_else(missing)).transpose()?;
            if let ToGame::Launch(launch) = &message {
                self.session.table.saves = save_file::open(launch.savegame.as_deref());
            }
            // Whoever is about to leave is still owed what was queued for them.
            self.flush();
            self.session.obey(message).map_err(Error::Control)?;
            if let Some(socket) = socket {
                let id = self.session.last_id;
                self.channels.insert(id, Channel::open(socket, id, &self.epoll)?);
            }
        }
        Ok(())
    }

    /// A channel that ends frees no seat. Only `ggzd` does that.
    fn read_channel(&mut self, id: u64, buffer: &mut [u8]) {
        let Some(channel) = self.channels.get(&id) else { return };
        match ggz_sys::receive(&channel.socket, buffer) {
            Ok(count @ 1..) => self.session.receive(id, &buffer[..count]),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            _ => self.close_channel(id),
        }
    }

    /// The savegame is written first, so that no move is acknowledged and then lost. `ggzd` is next,
    /// so that a result is on its way before a player can leave on seeing it. But the table's end
    /// comes last, since the original then stops the game at once.
    fn flush(&mut self) {
        self.session.table.saves.unwritten.drain(..).for_each(|save| self.save_file.write(&save));
        let is_done = self.session.table.state == TableState::Done;
        let end = self.session.table.to_server.pop_if(|_| is_done);
        self.flush_control();
        self.flush_channels();
        self.thinker.start(&mut self.session.table.thinking);
        if is_done {
            let deadline = Instant::now() + LAST_WORDS_WITHIN;
            while self.wait_for_room(self.channels.values(), deadline) {
                self.flush_channels();
            }
            self.session.table.to_server.extend(end);
            self.flush_control();
            while self.wait_for_room([&self.control], deadline) {
                self.flush_control();
            }
        }
    }

    fn flush_control(&mut self) {
        for message in self.session.table.to_server.drain(..) {
            self.control.outbox.push(&message.to_bytes());
        }
        // If `ggzd` has gone, the next read says so.
        if self.control.flush(&self.epoll).is_err() {
            self.control.outbox = Default::default();
        }
    }

    fn flush_channels(&mut self) {
        let mut finished: Vec<u64> =
            self.channels.keys().copied().filter(|&id| self.session.place_of(id).is_none()).collect();
        let mut stalled = Vec::new();
        for (&place, person) in &mut self.session.table.people {
            let queued = person.to_send.drain(..);
            let Some(channel) = self.channels.get_mut(&person.id) else { continue };
            channel.outbox.push(queued.as_slice());
            if channel.flush(&self.epoll).is_err() {
                finished.push(person.id);
            } else if channel.outbox.len() > MAX_QUEUED_BYTES {
                finished.push(person.id);
                stalled.push(place);
            }
        }
        finished.into_iter().for_each(|id| self.close_channel(id));
        for place in stalled {
            self.session.call(|game, table| game.on_error(table, &Error::Stalled(place)));
            self.flush();
        }
    }

    /// Waits until one of `channels` that has bytes to write takes more, and says whether one does.
    fn wait_for_room<'a>(&self, channels: impl IntoIterator<Item = &'a Channel>, deadline: Instant) -> bool {
        let waiting = channels.into_iter().filter(|channel| !channel.outbox.is_empty());
        let mut fds: Vec<_> = waiting.map(|channel| PollFd::new(channel.socket.as_fd(), PollFlags::POLLOUT)).collect();
        let left = deadline.saturating_duration_since(Instant::now());
        !fds.is_empty() && !left.is_zero() && poll(&mut fds, poll_timeout(Some(left))).is_ok_and(|ready| ready > 0)
    }

    fn close_channel(&mut self, id: u64) {
        if let Some(channel) = self.channels.remove(&id) {
            channel.close(&self.epoll);
        }
    }
}

/// A descriptor that is readable whenever [`Server::dispatch`] has something to do, timers apart.
impl<G> AsFd for Server<G> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.epoll.0.as_fd()
    }
}

/// Rounded up, so that a timer has run out when the wait is over.
fn poll_timeout(timeout: Option<Duration>) -> PollTimeout {
    let millis =
        |timeout: Duration| PollTimeout::try_from(timeout.as_micros().div_ceil(1000)).unwrap_or(PollTimeout::MAX);
    timeout.map_or(PollTimeout::NONE, millis)
}
