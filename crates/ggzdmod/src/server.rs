//! The sockets of a table.

use std::collections::{BTreeMap, VecDeque};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};
use std::{env, io};

use ggz_proto::control::{FromGame, NAMED_BOTS_VARIABLE, RESUME_VARIABLE, ToGame, Unsent};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent};

use crate::channel::Channel;
use crate::resume::{self, Order, Resume, Step};
use crate::save_file::SaveFile;
use crate::saves::Save;
use crate::session::Session;
use crate::table::Person;
use crate::thought::Thinker;
use crate::wire::{self, DecodeError, Inbox, Message};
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
    /// Present if `ggzd` starts this game again when it crashes.
    resume: Option<Resume>,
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
        let mut session = Session::new(game, env::var(NAMED_BOTS_VARIABLE).ok().as_deref());
        let resume = env::var_os(RESUME_VARIABLE).map(|_| Resume::default());
        session.table.to_server.extend(resume.is_some().then_some(FromGame::KnowsResume));
        Ok(Self {
            session,
            resume,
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
    /// the table ends does it wait, for a few seconds at most, until its result is stored and its last
    /// messages are out.
    pub fn dispatch(&mut self) -> Result<TableState, Error> {
        self.turn(Some(Duration::ZERO))
    }

    /// How long until the next timer runs out.
    pub fn timeout(&self) -> Option<Duration> {
        let timer = self.session.table.next_timer().map(|(_, at)| at.saturating_sub(self.started_at.elapsed()));
        timer.into_iter().chain(self.resume.as_ref().and_then(Resume::hold)).min()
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

    fn receive_control(&mut self, buffer: &mut [u8]) -> Result<(), Error> {
        match ggz_sys::receive_with_descriptors(&self.control.socket, buffer, &mut self.descriptors) {
            Ok(count @ 1..) => self.from_server.push(&buffer[..count]),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) if error.kind() != io::ErrorKind::ConnectionReset => return Err(error.into()),
            _ => return Err(Error::Closed),
        }
        Ok(())
    }

    fn read_control(&mut self, buffer: &mut [u8]) -> Result<(), Error> {
        self.receive_control(buffer)?;
        while self.session.table.state != TableState::Done
            && let Some(message) = self.from_server.take::<ToGame>()
        {
            let message = message.map_err(Error::Control)?;
            let missing = || Error::Control(DecodeError::Invalid("a channel's descriptor is missing".into()));
            let socket =
                message.carries_channel().then(|| self.descriptors.pop_front().ok_or_else(missing)).transpose()?;
            match match &mut self.resume {
                Some(resume) => resume.hear((message, socket)),
                None => Step::Obey((message, socket)),
            } {
                Step::Nothing => {}
                Step::Obey(order) => {
                    // Whoever is about to leave is still owed what was queued for them.
                    self.flush();
                    self.obey(order)?;
                }
                Step::Replay(orders) => self.replay(orders)?,
            }
        }
        Ok(())
    }

    fn obey(&mut self, (message, socket): Order) -> Result<(), Error> {
        if let ToGame::Launch(launch) = &message {
            (self.save_file, self.session.table.saves) = SaveFile::open(launch.savegame.as_deref());
        }
        self.session.obey(message).map_err(Error::Control)?;
        if let Some(socket) = socket {
            let id = self.session.last_id;
            self.channels.insert(id, Channel::open(socket, id, &self.epoll)?);
        }
        Ok(())
    }

    /// To the game, those who were here before the crash join again. If they have missed nothing they
    /// are spared what it tells them, since some original clients cannot take a board in mid-game.
    fn replay(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        orders.into_iter().try_for_each(|order| self.obey(order))?;
        let table = &mut self.session.table;
        let is_as_left = self.save_file.settled() == Some(resume::company(table, &self.channels))
            && table.saves.is_under_way()
            && table.saves.unwritten.iter().all(|save| self.save_file.has(save));
        let mut unsent = self.resume.as_mut().map(|resume| std::mem::take(&mut resume.unsent)).unwrap_or_default();
        for person in table.people.values_mut() {
            if let (Some(rest), Some(channel)) = (unsent.remove(&person.name), self.channels.get_mut(&person.id)) {
                channel.queue_rest(&rest);
            }
            person.to_send.retain(|_| !is_as_left);
        }
        Ok(())
    }

    /// A channel that ends frees no seat. Only `ggzd` does that.
    fn read_channel(&mut self, id: u64, buffer: &mut [u8]) {
        let Some(channel) = self.channels.get_mut(&id) else { return };
        let has_begun = |person: &Person| person.id == id && !person.received.pending().is_empty();
        let received = if self.resume.is_some() && !self.session.table.people.values().any(has_begun) {
            // If this message is lost in a crash, its sender must be asked again.
            self.save_file.settle(None);
            channel.receive_whole(buffer, wire::whole_messages::<G::Request>)
        } else {
            ggz_sys::receive(&channel.socket, buffer)
        };
        match received {
            Ok(count @ 1..) => {
                self.resume.iter_mut().for_each(|resume| resume.has_stakes = true);
                self.session.receive(id, &buffer[..count]);
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            _ => self.close_channel(id),
        }
    }

    /// The savegame is written first, so that no move is acknowledged and then lost. `ggzd` is next,
    /// so that a result is on its way before a player can leave on seeing it. But the table's end
    /// comes last, since the original then stops the game at once.
    fn flush(&mut self) {
        let table = &mut self.session.table;
        let ends_savegame = table.saves.unwritten.iter().any(|save| matches!(save, Save::Finished));
        // Making a file is slow, and can wait if it only tidies up, or if nobody has anything to lose.
        let is_opening = self.save_file.is_unmade()
            && self.resume.as_ref().is_some_and(|resume| !resume.has_stakes)
            && !ends_savegame;
        let mut saves = std::mem::take(&mut table.saves.unwritten);
        let later = if is_opening {
            std::mem::take(&mut saves)
        } else {
            Vec::from_iter(saves.pop_if(|save| matches!(save, Save::Finished)))
        };
        saves.iter().for_each(|save| self.save_file.write(save));
        // A timer or a change of seats can have news for people without saving.
        if table.people.values().any(|person| !person.to_send.is_empty()) {
            self.save_file.settle(None);
        }
        let is_done = table.state == TableState::Done;
        let end = table.to_server.pop_if(|_| is_done);
        self.resume.iter_mut().for_each(|resume| resume.before_sending(&mut table.to_server, ends_savegame));
        self.flush_control();
        if is_done && self.wait_until_stored().is_err() {
            // `ggzd` has gone, and perhaps with it what these messages would acknowledge.
            self.session.table.people.values_mut().for_each(|person| person.to_send.clear());
        }
        self.flush_channels();
        later.iter().for_each(|save| self.save_file.write(save));
        self.note_if_settled();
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

    /// For a table that is done, to which only acknowledgements still matter.
    fn wait_until_stored(&mut self) -> Result<(), Error> {
        while let Some(resume) = &mut self.resume
            && let Some(left) = resume.hold()
        {
            match self.from_server.take::<ToGame>().transpose().map_err(Error::Control)? {
                Some(ToGame::StateAck) => resume.note_acknowledgement(),
                Some(_) => {}
                None => {
                    let mut wanted = PollFlags::POLLIN;
                    wanted.set(PollFlags::POLLOUT, self.control.queued() > 0);
                    let _ = poll(&mut [PollFd::new(self.control.socket.as_fd(), wanted)], poll_timeout(Some(left)));
                    self.flush_control();
                    self.receive_control(&mut [0; 4096])?;
                }
            }
        }
        Ok(())
    }

    fn note_if_settled(&mut self) {
        let table = &self.session.table;
        // Until the people are back, the file tells how the last process left them.
        if self.resume.is_some() && table.saves.is_under_way() && !table.people.is_empty() {
            let is_told = |person: &Person| person.to_send.is_empty() && person.received.pending().is_empty();
            let is_settled =
                table.people.values().all(is_told) && self.channels.values().all(|channel| channel.queued() == 0);
            self.save_file.settle(is_settled.then(|| resume::company(table, &self.channels)));
        }
    }

    fn flush_control(&mut self) {
        self.session.table.to_server.drain(..).for_each(|message| self.control.queue(&message.to_bytes()));
        // If `ggzd` has gone, the next read says so.
        let _ = self.control.flush(&self.epoll);
    }

    fn flush_channels(&mut self) {
        let mut finished: Vec<u64> =
            self.channels.keys().copied().filter(|&id| self.session.place_of(id).is_none()).collect();
        let (mut stalled, table) = (Vec::new(), &mut self.session.table);
        let is_held = table.state != TableState::Done && self.resume.as_ref().and_then(Resume::hold).is_some();
        for (&place, person) in &mut table.people {
            let queued = if is_held { Vec::new() } else { std::mem::take(&mut person.to_send) };
            let Some(channel) = self.channels.get_mut(&person.id) else { continue };
            queued.iter().for_each(|message| channel.queue(message));
            if channel.flush(&self.epoll).is_err() {
                finished.push(person.id);
            } else if channel.queued() > MAX_QUEUED_BYTES {
                ggz_sys::cut(&channel.socket);
                finished.push(person.id);
                stalled.push(place);
            } else if let Some(rest) = channel.take_torn().filter(|_| self.resume.is_some()) {
                Unsent::pieces(&person.name, &rest)
                    .into_iter()
                    .for_each(|piece| self.control.queue(&FromGame::Unsent(piece).to_bytes()));
                let _ = self.control.flush(&self.epoll);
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
        let waiting = channels.into_iter().filter(|channel| channel.queued() > 0);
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
