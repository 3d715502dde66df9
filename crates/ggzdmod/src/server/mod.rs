//! The sockets of a table.

mod commit;
mod output;
mod sleep;
mod socket;
mod time;

use std::collections::{BTreeMap, VecDeque};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;
use std::{env, io};

use ggz_proto::control::{COMMIT_VARIABLE, FAIR_PLAY_VARIABLE, FromGame, NAMED_BOTS_VARIABLE, RESUME_VARIABLE, ToGame};
use nix::errno::Errno;
use nix::poll::PollTimeout;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent};
use nix::sys::resource::{Resource, getrlimit};

use crate::durability::{Company, ControlMessage, Durability, Step};
use crate::session::Session;
use crate::table::Person;
use crate::thought::Thinker;
use crate::wire::{self, Inbox};
use crate::{Error, Game, Table, TableState, take_control_socket};
use sleep::Drowsiness;
use socket::Socket;
use time::TableTime;

/// What `epoll` calls the two that are no one's channel. People's ids start at 1.
const CONTROL: u64 = 0;
const THINKER: u64 = u64::MAX;

/// What spectators leave for a savegame and the game's own files.
const SPARE_DESCRIPTORS: usize = 4;

/// A game that is connected to `ggzd`.
///
/// A game with a loop of its own waits until this is [readable](AsFd) or its
/// [`timeout`](Self::timeout) has passed, and then calls [`dispatch`](Self::dispatch).
#[derive(Debug)]
pub struct Server<G> {
    session: Session<G>,
    epoll: Epoll,
    control: Socket,
    from_server: Inbox,
    /// Channels that have come, and whose messages are not whole yet.
    descriptors: VecDeque<OwnedFd>,
    /// What `ggzd` has said while a commit was waited for.
    postponed: VecDeque<ControlMessage>,
    /// By their people's ids. One that has broken is missing.
    channels: BTreeMap<u64, Socket>,
    thinker: Thinker,
    durability: Durability,
    drowsiness: Drowsiness,
    time: TableTime,
    /// From then on it says nothing to anyone.
    has_failed_to_commit: bool,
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
        let durability =
            Durability::new(env::var_os(RESUME_VARIABLE).is_some(), env::var_os(COMMIT_VARIABLE).is_some());
        if durability.recovers_from_crashes() {
            session.table.to_server.push(FromGame::KnowsResume);
        }
        if env::var_os(FAIR_PLAY_VARIABLE).is_some() {
            session.table.turn_fair_play_on();
        }
        Ok(Self {
            session,
            durability,
            control: Socket::open(control.into(), CONTROL, &epoll)?,
            thinker: Thinker::new(&epoll, THINKER)?,
            epoll,
            from_server: Inbox::default(),
            descriptors: VecDeque::new(),
            channels: BTreeMap::new(),
            drowsiness: Drowsiness::from_environment(),
            postponed: VecDeque::new(),
            time: TableTime::starting_at(Duration::ZERO),
            has_failed_to_commit: false,
        })
    }

    /// Serves the table until it is done or [asleep](Game::on_sleep), and gives the game back.
    pub fn run(mut self) -> Result<G, Error> {
        while self.turn(self.timeout().into_iter().chain(self.time_to_sleep()).min())? != TableState::Done {
            if self.time_to_sleep() == Some(Duration::ZERO) && self.fall_asleep()? {
                break;
            }
        }
        Ok(self.session.game)
    }

    /// Handles what has happened, without waiting for more, and gives the table's state. Only as
    /// the table ends does it wait, for a few seconds at most, until its result is stored and its last
    /// messages are out. On a node of a cluster it also waits until each save is in the database.
    pub fn dispatch(&mut self) -> Result<TableState, Error> {
        self.turn(Some(Duration::ZERO))
    }

    /// How long until the next timer runs out.
    pub fn timeout(&self) -> Option<Duration> {
        if !self.postponed.is_empty() || self.has_failed_to_commit {
            return Some(Duration::ZERO);
        }
        let timer = self.next_timer().filter(|left| left.is_zero() || !self.time.stands());
        timer.into_iter().chain(self.durability.hold()).min()
    }

    /// Runs `action` as if it were a callback, and sends what it has queued. This is how a game's
    /// own loop acts on the table.
    pub fn act<T>(&mut self, action: impl FnOnce(&mut G, &mut Table) -> T) -> T {
        self.session.table.now = self.now();
        let value = self.session.call(action);
        self.flush();
        value
    }

    fn now(&self) -> Duration {
        self.time.now()
    }

    fn next_timer(&self) -> Option<Duration> {
        self.session.table.next_timer().map(|(_, at)| at.saturating_sub(self.now()))
    }

    fn turn(&mut self, timeout: Option<Duration>) -> Result<TableState, Error> {
        if self.session.table.state == TableState::Done {
            return Ok(TableState::Done);
        }
        // The match goes on from its last commit, in another process.
        if self.has_failed_to_commit {
            self.session.table.state = TableState::Done;
            return Err(Error::Io(io::Error::other("a move cannot be committed")));
        }
        let handled = self.handle_events(timeout);
        match handled {
            // To say that the table is done would have ggzd delete the file, which the operator may yet repair.
            Err(error @ Error::Savegame(_)) => {
                self.durability.keep_unfit_savegame();
                self.session.table.state = TableState::Done;
                return Err(error);
            }
            Err(error @ Error::Memento(_)) => {
                self.session.table.state = TableState::Done;
                return Err(error);
            }
            Err(ref error) => self.session.fail(error),
            Ok(()) => {}
        }
        // A process that is being woken has nothing to say until it knows its table.
        if self.session.table.state != TableState::Created {
            self.flush();
        }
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
        self.session.table.now = self.now();
        self.obey_received()?;
        let mut buffer = [0; 4096];
        // People go before `ggzd`, so that a move counts that was sent just before leaving.
        events[..count].sort_unstable_by_key(|event| (event.data() == CONTROL, event.data()));
        for event in &events[..count] {
            match event.data() {
                CONTROL => self.read_control(&mut buffer)?,
                THINKER => self.take_thought(),
                id => self.read_channel(id, &mut buffer),
            }
        }
        self.hear_of_outage_if_timer_is_due()?;
        self.session.advance(self.now());
        Ok(())
    }

    fn take_thought(&mut self) {
        if let Some(thought) = self.thinker.collect(&self.session.table.thinking)
            && self.session.table.state != TableState::Done
        {
            self.session.call(|game, table| game.on_thought(table, thought));
        }
    }

    fn receive_control(&mut self, buffer: &mut [u8]) -> Result<(), Error> {
        match ggz_sys::receive_with_descriptors(&self.control.fd, buffer, &mut self.descriptors) {
            Ok(count @ 1..) => self.from_server.push(&buffer[..count]),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) if error.kind() != io::ErrorKind::ConnectionReset => return Err(error.into()),
            _ => return Err(Error::Closed),
        }
        Ok(())
    }

    fn read_control(&mut self, buffer: &mut [u8]) -> Result<(), Error> {
        self.receive_control(buffer)?;
        self.obey_received()
    }

    fn next_control_message(&mut self) -> Result<Option<ControlMessage>, Error> {
        match self.postponed.pop_front() {
            Some(postponed) => Ok(Some(postponed)),
            None => self.take_control_message(),
        }
    }

    fn obey_received(&mut self) -> Result<(), Error> {
        while self.session.table.state != TableState::Done
            && let Some(control) = self.next_control_message()?
        {
            // An outage may have set it back.
            self.session.table.now = self.session.table.now.min(self.now());
            match self.durability.hear(control) {
                Step::Nothing => {}
                Step::Obey(control) => {
                    // Whoever is about to leave is still owed what was queued for them.
                    if !self.channels.is_empty() {
                        self.flush();
                    }
                    self.obey(control)?;
                }
                Step::Replay(messages) => self.replay(messages)?,
            }
        }
        Ok(())
    }

    fn obey(&mut self, ControlMessage { message, channel }: ControlMessage) -> Result<(), Error> {
        let is_new = self.session.table.state == TableState::Created;
        match &message {
            ToGame::Launch(launch) => self.session.table.saves = self.durability.open(launch.savegame.as_deref())?,
            ToGame::Channel(place) if is_new => {
                self.drowsiness.channels.extend(channel.map(|channel| (*place, channel)));
                return Ok(());
            }
            ToGame::Wake { slept, memento } if is_new => return self.wake(*slept, memento),
            _ => {}
        }
        self.drowsiness.note_use(self.session.table.now);
        let needs_channel = message.carries_channel();
        let is_spectator = matches!(message, ToGame::Spectator(..));
        self.session.obey(message).map_err(Error::Control)?;
        if let Some(cause) = self.session.table.saves.unfit.take() {
            return Err(Error::Savegame(cause));
        }
        let id = self.session.last_id;
        match channel {
            Some(channel) if !is_spectator || self.leaves_descriptors_for_play(&channel) => {
                self.channels.insert(id, Socket::open(channel, id, &self.epoll)?);
            }
            _ if needs_channel => self.turn_away(id),
            _ => {}
        }
        Ok(())
    }

    /// Whether the players' channels and the savegame would still have room. A new descriptor is the lowest free one.
    fn leaves_descriptors_for_play(&self, newest: &OwnedFd) -> bool {
        let needed = newest.as_raw_fd() as usize + self.session.table.seats.len() + SPARE_DESCRIPTORS;
        getrlimit(Resource::RLIMIT_NOFILE).map_or(true, |(limit, _)| (needed as u64) < limit)
    }

    fn turn_away(&mut self, id: u64) {
        let name = self.session.place_of(id).and_then(|place| self.session.table.name_at(place)).map(str::to_owned);
        if let Some(name) = name {
            eprintln!("there is no descriptor for {name}; Descriptors under [Sandbox] allows more");
            self.session.table.request_boot(&name);
        }
    }

    /// To the game, those who were here before the crash join again. If they have missed nothing they
    /// are spared what it tells them, since some original clients cannot take a board in mid-game.
    fn replay(&mut self, messages: Vec<ControlMessage>) -> Result<(), Error> {
        for control in messages {
            self.obey(control)?;
        }
        let table = &mut self.session.table;
        let is_as_left = self.durability.is_as_left(table, company(table, &self.channels));
        let mut unsent = self.durability.take_unsent();
        for person in table.people.values_mut() {
            if let (Some(rest), Some(channel)) = (unsent.remove(&person.name), self.channels.get_mut(&person.id)) {
                channel.queue_rest(&rest);
            }
            if is_as_left {
                person.to_send.clear();
            }
        }
        Ok(())
    }

    /// A channel that ends frees no seat. Only `ggzd` does that.
    fn read_channel(&mut self, id: u64, buffer: &mut [u8]) {
        let Some(channel) = self.channels.get_mut(&id) else { return };
        let has_begun = |person: &Person| person.id == id && !person.received.pending().is_empty();
        let received = if self.durability.recovers_from_crashes() && !self.session.table.people.values().any(has_begun)
        {
            self.durability.before_reading();
            channel.receive_whole(buffer, wire::whole_messages::<G::Request>)
        } else {
            ggz_sys::receive(&channel.fd, buffer)
        };
        match received {
            Ok(count @ 1..) => {
                self.durability.note_stakes();
                self.drowsiness.note_use(self.session.table.now);
                self.session.receive(id, &buffer[..count]);
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Ok(0) | Err(_) => self.close_channel(id),
        }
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

fn company(table: &Table, channels: &BTreeMap<u64, Socket>) -> Company {
    Company::of(table, |id| channels.get(&id).map(|channel| channel.inode))
}

/// Rounded up, so that a timer has run out when the wait is over.
fn poll_timeout(timeout: Option<Duration>) -> PollTimeout {
    let millis =
        |timeout: Duration| PollTimeout::try_from(timeout.as_micros().div_ceil(1000)).unwrap_or(PollTimeout::MAX);
    timeout.map_or(PollTimeout::NONE, millis)
}
