//! A game client's connection to the core client that started it.

use std::collections::{BTreeMap, VecDeque};
use std::env;
use std::net::TcpStream;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use ggz_proto::ggzmod::{LEAVING_COST_VARIABLE, StatsShape, ToCore, ToGame};
use nix::poll::PollFlags;

use crate::wire::{DecodeError, Framing};
use crate::{Channel, Error, LeavingCost, Place, PlayerDetails, Ranking, Seat, State, Stats, is_ggz_mode};

/// Where a 0.0.14 core client puts the control socket.
const OLD_CONTROL_FD: i32 = 53;

const SERVER_ANSWERS_WITHIN: Duration = Duration::from_secs(15);

/// Something that the core client has told the game. The [`Client`] is already up to date with it.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// The game's state has become this, other than by [`Client::set_state`]. It becomes
    /// [`State::Done`] when the core client has gone.
    State(State),
    /// The channel to the game's server. The server speaks once the player is seated.
    Channel(Channel),
    /// The local player's name or place is now known, or has changed.
    Player,
    /// The seat with this number changed.
    Seat(usize),
    /// The spectator's place with this number changed.
    Spectator(usize),
    /// Someone at the table said something.
    Chat {
        /// Who spoke.
        from: String,
        /// What they said.
        text: String,
    },
    /// People's figures have arrived.
    Stats,
    /// Answers [`Client::request_info`].
    Info(Vec<PlayerDetails>),
    /// Answers [`Client::request_rankings`].
    Rankings(Vec<Ranking>),
}

/// A game's connection to the core client that started it.
#[derive(Debug)]
pub struct Client {
    control: Channel,
    events: VecDeque<Event>,
    state: State,
    name: String,
    is_spectator: bool,
    place: Option<Place>,
    seats: Vec<Seat>,
    spectators: BTreeMap<usize, String>,
    stats: BTreeMap<Place, Stats>,
    shape: StatsShape,
    leaving_cost: LeavingCost,
}

impl Client {
    /// Takes over the control socket that this process was started with.
    pub fn connect() -> Result<Self, Error> {
        if !is_ggz_mode() {
            return Err(Error::NotUnderGgz);
        }
        let fd = env::var("GGZSOCKET").ok().and_then(|number| number.parse().ok()).unwrap_or(OLD_CONTROL_FD);
        Ok(Self::with_socket(ggz_sys::adopt_socket(fd)?))
    }

    /// Uses `control` as the control socket.
    pub fn with_socket(control: UnixStream) -> Self {
        Self {
            control: OwnedFd::from(control).into(),
            events: VecDeque::new(),
            state: State::Created,
            name: String::new(),
            is_spectator: false,
            place: None,
            seats: Vec::new(),
            spectators: BTreeMap::new(),
            stats: BTreeMap::new(),
            shape: StatsShape::default(),
            leaving_cost: LeavingCost::Nothing,
        }
    }

    /// The next event, if there is one. Call this until it gives none, and then wait until the
    /// client is [readable](AsFd). After an error the state is [`State::Done`].
    pub fn next_event(&mut self) -> Result<Option<Event>, Error> {
        while self.events.is_empty() && self.state != State::Done {
            match self.obey_next() {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    // The core client may be gone, and then needs no telling.
                    let _ = self.advance(State::Done);
                    if !matches!(error, Error::Closed) {
                        return Err(error);
                    }
                }
            }
        }
        Ok(self.events.pop_front())
    }

    /// Waits for the next event.
    pub fn wait_event(&mut self) -> Result<Event, Error> {
        loop {
            match self.next_event()? {
                Some(event) => return Ok(event),
                None if self.state == State::Done => return Err(Error::Closed),
                None => self.control.wait(PollFlags::POLLIN)?,
            }
        }
    }

    /// Waits for the channel, and drops the events before it, which only prepare for it.
    pub fn wait_for_channel(&mut self) -> Result<Channel, Error> {
        loop {
            if let Event::Channel(channel) = self.wait_event()? {
                return Ok(channel);
            }
        }
    }

    /// How far the game is.
    pub fn state(&self) -> State {
        self.state
    }

    /// Reports that the game is playing, waiting again or done. Before the game has its channel it
    /// can only be done, and after that nothing else: other changes are ignored.
    pub fn set_state(&mut self, state: State) -> Result<(), Error> {
        let is_running = |state| matches!(state, State::Waiting | State::Playing);
        if state != self.state && (state == State::Done || is_running(state) && is_running(self.state)) {
            self.state = state;
            self.request(&ToCore::State(state))?;
        }
        Ok(())
    }

    /// The local player's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the local player is, once they are at the table.
    pub fn place(&self) -> Option<Place> {
        self.place
    }

    /// Whether the local player watches, or is about to.
    pub fn is_spectator(&self) -> bool {
        self.is_spectator
    }

    /// The seats that the core client has told of so far.
    pub fn seats(&self) -> &[Seat] {
        &self.seats
    }

    /// The spectators' numbers and names, in order.
    pub fn spectators(&self) -> impl Iterator<Item = (usize, &str)> {
        self.spectators.iter().map(|(&number, name)| (number, name.as_str()))
    }

    /// The figures of whoever is in a place.
    pub fn stats(&self, place: Place) -> Stats {
        self.stats.get(&place).copied().unwrap_or_default()
    }

    /// Has [`leaving_cost`](Self::leaving_cost) kept up to date, if the core client can do that.
    pub fn follow_leaving_cost(&mut self) -> Result<(), Error> {
        if env::var_os(LEAVING_COST_VARIABLE).is_none() {
            return Ok(());
        }
        self.request(&ToCore::FollowLeavingCost)
    }

    /// What the local player would lose by leaving or standing up now, as far as is known.
    pub fn leaving_cost(&self) -> LeavingCost {
        self.leaving_cost
    }

    /// Asks to leave the seat and watch. Like the next four requests, it has no answer but its effect.
    pub fn request_stand(&mut self) -> Result<(), Error> {
        self.request(&ToCore::Stand)
    }

    /// Asks for this seat, or for any.
    pub fn request_sit(&mut self, seat: Option<usize>) -> Result<(), Error> {
        self.request(&ToCore::Sit(seat))
    }

    /// Asks, as the table's host, to remove the player or spectator with this name.
    pub fn request_boot(&mut self, name: &str) -> Result<(), Error> {
        self.request(&ToCore::Boot(name.to_owned()))
    }

    /// Asks, as the table's host, for a bot in this seat.
    pub fn request_bot(&mut self, seat: usize) -> Result<(), Error> {
        self.request(&ToCore::Bot(seat))
    }

    /// Asks, as the table's host, to open this seat.
    pub fn request_open(&mut self, seat: usize) -> Result<(), Error> {
        self.request(&ToCore::Open(seat))
    }

    /// Says something to the table.
    pub fn chat(&mut self, text: &str) -> Result<(), Error> {
        self.request(&ToCore::Chat(text.to_owned()))
    }

    /// Asks about the player in this seat, or about all.
    pub fn request_info(&mut self, seat: Option<usize>) -> Result<(), Error> {
        self.request(&ToCore::Info(seat))
    }

    /// Asks for the game's best players. A 0.0.14 core client does not know this, and ends the game.
    pub fn request_rankings(&mut self) -> Result<(), Error> {
        self.request(&ToCore::Rankings)
    }

    fn request(&mut self, request: &ToCore) -> Result<(), Error> {
        Ok(self.control.send(request)?)
    }

    fn advance(&mut self, state: State) -> Result<(), Error> {
        self.state = state;
        self.events.push_back(Event::State(state));
        self.request(&ToCore::State(state))
    }

    /// Acts on the core client's next message, and says whether there was one.
    fn obey_next(&mut self) -> Result<bool, Error> {
        let shape = self.shape;
        let received = self.control.try_receive_with(Framing::Easysock, |input| ToGame::decode(input, shape))?;
        let Some(message) = received else { return Ok(false) };
        self.obey(message)?;
        Ok(true)
    }

    fn obey(&mut self, message: ToGame) -> Result<(), Error> {
        self.shape.note(&message);
        let event = match message {
            ToGame::Launch => return self.advance(State::Connected),
            ToGame::Server { host, port, player } => {
                let mut stream = TcpStream::connect((host, port))?;
                stream.set_read_timeout(Some(SERVER_ANSWERS_WITHIN))?;
                ggz_proto::lobby::open_channel(&mut stream, &player, None)?;
                stream.set_read_timeout(None)?;
                return self.take_channel(stream.into());
            }
            ToGame::ServerFd => {
                let socket = self.control.descriptors.pop_front();
                return self.take_channel(
                    socket.ok_or_else(|| DecodeError::Invalid("the channel's descriptor is missing".into()))?,
                );
            }
            ToGame::Player { name, spectator, number } => {
                self.name = name;
                self.is_spectator = spectator;
                self.place = number.map(|number| Place::new(number, spectator));
                Event::Player
            }
            ToGame::Seat(number, seat) => {
                self.seats.resize(self.shape.seats, Seat::Open);
                self.seats[number] = seat;
                Event::Seat(number)
            }
            ToGame::Spectator(number, name) => {
                match name {
                    Some(name) => self.spectators.insert(number, name),
                    None => self.spectators.remove(&number),
                };
                Event::Spectator(number)
            }
            ToGame::Chat { from, text } => Event::Chat { from, text },
            ToGame::Stats(records) => {
                self.stats = self.shape.places().zip(records).collect();
                Event::Stats
            }
            ToGame::Info(players) => Event::Info(players),
            ToGame::Rankings(rankings) => Event::Rankings(rankings),
            ToGame::LeavingCost(cost) => {
                self.leaving_cost = cost;
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.events.push_back(event);
        Ok(())
    }

    fn take_channel(&mut self, socket: OwnedFd) -> Result<(), Error> {
        self.events.push_back(Event::Channel(socket.into()));
        self.advance(State::Waiting)
    }
}

/// A descriptor that becomes readable when the core client has sent something.
impl AsFd for Client {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.control.as_fd()
    }
}
