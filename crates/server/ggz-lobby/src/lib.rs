//! The rules of players, rooms, tables and seats.
//!
//! A [`Lobby`] is given [`Event`]s with the time, and answers with [`Effect`]s. It has no sockets,
//! clock or database, and its state is plain data that names connections and tables by id.

mod channels;
mod chat;
mod crashes;
mod game;
mod holds;
mod host;
mod interface;
mod jobs;
mod lag;
mod launch;
mod limits;
mod listings;
mod login;
mod matching;
mod moderation;
mod operator;
mod player;
mod reload;
mod results;
mod resume;
mod rooms;
mod savegames;
mod seating;
mod sessions;
mod table;
mod timers;
mod token;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use ggz_conf::{Catalog, GameDescription, ServerConfig};
use ggz_proto::TableState;
use ggz_proto::lobby::{Action, Code, Notice};
use rand::SeedableRng;
use rand::rngs::StdRng;
use rustc_hash::FxHashMap;

pub use interface::{ConnectionId, Effect, Ending, Event, TableStart};
pub use jobs::{Answer, Job, JobId};
pub use limits::Origin;
pub use timers::Timers;

use ggz_records::{MatchRecord, Name, Remembered, Sanction, TableKey};
use jobs::Purpose;
use limits::Usage;
use player::Player;
use resume::Departed;
use rooms::Room;
use sessions::Session;
use table::Table;

/// All that a server knows of who is where.
pub struct Lobby {
    config: ServerConfig,
    games: Vec<Arc<GameDescription>>,
    /// The games that a reload has removed.
    retired_games: BTreeSet<usize>,
    rooms: Vec<Room>,
    /// Every open connection but the parked channels.
    sessions: FxHashMap<ConnectionId, Box<Session>>,
    /// The sessions that have logged in. Both are boxed, since up to half of a map's slots are empty.
    players: FxHashMap<ConnectionId, Box<Player>>,
    online: HashMap<Name, ConnectionId>,
    departed: HashMap<Name, Departed>,
    /// Who had each of their connections.
    departed_names: FxHashMap<ConnectionId, Name>,
    usage: Usage,
    /// Names whose accounts are being made, and which no guest may take meanwhile.
    registering: HashSet<Name>,
    sanctions: HashSet<(Name, Sanction)>,
    /// Every table whose game has not ended, whether or not clients still see it.
    tables: BTreeMap<TableKey, Table>,
    /// How many of them wait for players.
    waiting_tables: usize,
    unrecorded: VecDeque<MatchRecord>,
    jobs: FxHashMap<JobId, Purpose>,
    timers: Timers<Timer>,
    effects: VecDeque<Effect>,
    is_draining: bool,
    now: Instant,
    /// Numbers tables, jobs and changes of population.
    counter: u64,
    random: StdRng,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Timer {
    /// The next ping, or the next rise in lag while one is unanswered.
    Ping(ConnectionId),
    HeadCounts(ConnectionId),
    /// The time to log in, and after that the time to answer a ping.
    Patience(ConnectionId),
    Departed(ConnectionId),
    Hold(TableKey, usize),
    /// The next look at those who wait for a match in a room.
    Matching(usize),
    ForgetAgain(TableKey),
    RecordAgain,
    Launch(TableKey),
    Unattended(TableKey),
    SaveAgain(TableKey),
}

/// Why a request changed nothing.
#[derive(Clone, Debug)]
struct Refusal {
    code: Code,
    detail: Option<String>,
}

type Handled<T = ()> = Result<T, Refusal>;

impl Lobby {
    /// An empty lobby that starts the `remembered` tables again. Tokens are drawn from `seed`, so
    /// it must be secret.
    pub fn new(config: ServerConfig, catalog: Catalog, remembered: Remembered, seed: [u8; 32], now: Instant) -> Self {
        let mut lobby = Self {
            config,
            games: Vec::new(),
            retired_games: BTreeSet::new(),
            rooms: Vec::new(),
            departed: HashMap::new(),
            departed_names: FxHashMap::default(),
            usage: Usage::default(),
            sessions: FxHashMap::default(),
            players: FxHashMap::default(),
            online: HashMap::new(),
            registering: HashSet::new(),
            sanctions: remembered.sanctions.iter().map(|(name, sanction)| (Name::new(name), *sanction)).collect(),
            tables: BTreeMap::new(),
            waiting_tables: 0,
            unrecorded: VecDeque::new(),
            jobs: FxHashMap::default(),
            timers: Timers::default(),
            effects: VecDeque::new(),
            is_draining: false,
            now,
            counter: remembered.tables.iter().map(|saved| saved.key.0).max().unwrap_or(0),
            random: StdRng::from_seed(seed),
        };
        lobby.reload(catalog);
        remembered.tables.into_iter().for_each(|saved| lobby.restore(saved));
        lobby
    }

    /// Acts on something that happened at `now`.
    pub fn handle(&mut self, now: Instant, event: Event) {
        self.now = now;
        match event {
            Event::Connected(connection, address) => self.connect(connection, address),
            Event::Request(connection, request) => self.receive(connection, request),
            Event::Disconnected(connection) => self.lose(connection),
            Event::Secured(connection) => self.note_secured(connection),
            Event::Reloaded(catalog) => self.reload(catalog),
            Event::FromGame(table, message) => self.hear_game(table, Some(message)),
            Event::GameEnded(table) => self.hear_game(table, None),
            Event::Answered(job, answer) => self.finish_job(job, answer),
            Event::Ordered(order) => self.follow(order),
            Event::Draining => self.is_draining = true,
            Event::Stopping => (0..self.unrecorded.len()).for_each(|_| self.record_next()),
            Event::Tick => {
                while let Some(timer) = self.timers.pop_due(now) {
                    self.fire(timer);
                }
            }
        }
    }

    /// The next thing to do. Effects must be carried out in this order.
    pub fn next_effect(&mut self) -> Option<Effect> {
        self.effects.pop_front()
    }

    /// When the lobby next needs an [`Event::Tick`].
    pub fn next_tick(&self) -> Option<Instant> {
        self.timers.next()
    }

    /// How many connections are open, parked channels apart.
    pub fn connection_count(&self) -> usize {
        self.sessions.len()
    }

    /// How many players are logged in.
    pub fn player_count(&self) -> usize {
        self.players.len()
    }

    /// How many tables are starting or running.
    pub fn table_count(&self) -> usize {
        self.rooms.iter().map(Room::table_count).sum()
    }

    /// Whether a table that has ended may yet bring a result, or one is yet to be stored.
    pub fn awaits_results(&self) -> bool {
        !self.unrecorded.is_empty()
            || self.tables.values().any(|table| table.info.state == TableState::Done)
            || self.jobs.values().any(|job| matches!(job, Purpose::Report(_)))
    }

    /// Whether nothing is left of any connection, table or job.
    pub fn is_idle(&self) -> bool {
        let no_people = self.sessions.is_empty() && self.players.is_empty() && self.online.is_empty();
        let no_work = self.jobs.is_empty()
            && self.unrecorded.is_empty()
            && self.registering.is_empty()
            && self.timers.next().is_none();
        let no_traces = self.departed.is_empty() && self.departed_names.is_empty() && self.usage.connections.is_empty();
        no_people
            && no_work
            && no_traces
            && self.tables.is_empty()
            && self.waiting_tables == 0
            && self.rooms.iter().all(Room::is_empty)
    }

    fn fire(&mut self, timer: Timer) {
        match timer {
            Timer::Ping(connection) => self.ping_or_raise_lag(connection),
            Timer::HeadCounts(connection) => self.send_head_counts(connection),
            Timer::Patience(connection) => self.lose_patience(connection),
            Timer::Departed(connection) => self.expire_departed(connection),
            Timer::Hold(table, seat) => _ = self.expire_hold(table, seat),
            Timer::Matching(room) => self.match_seekers(room),
            Timer::ForgetAgain(table) => self.forget_table(table),
            Timer::RecordAgain => self.record_next(),
            Timer::Launch(table) => self.end_table(table, Ending::NotReady),
            Timer::Unattended(table) => self.end_table(table, Ending::Unattended),
            Timer::SaveAgain(table) => self.save_table(table),
        }
    }

    fn next_number(&mut self) -> u64 {
        self.counter += 1;
        self.counter
    }

    fn send(&mut self, to: ConnectionId, notice: Notice) {
        self.effects.push_back(Effect::Send(to, notice));
    }

    fn broadcast(&mut self, to: Vec<ConnectionId>, notice: Notice) {
        if !to.is_empty() {
            self.effects.push_back(Effect::Broadcast(to, notice));
        }
    }

    fn confirm(&mut self, to: ConnectionId, action: Action) {
        self.send(to, Notice::result(action, Code::Ok));
    }

    fn refuse(&mut self, to: ConnectionId, action: Action, refusal: impl Into<Refusal>) {
        let Refusal { code, detail } = refusal.into();
        self.send(to, Notice::Result { action, code, detail });
    }
}

impl Refusal {
    fn because(code: Code, detail: impl Into<String>) -> Self {
        Self { code, detail: Some(detail.into()) }
    }

    fn store_failed() -> Self {
        Self::because(Code::ServerError, "the server cannot use its database just now")
    }
}

impl From<Code> for Refusal {
    fn from(code: Code) -> Self {
        Self { code, detail: None }
    }
}

/// Refuses with `code` unless `allowed`.
fn require(allowed: bool, code: Code) -> Handled {
    if allowed { Ok(()) } else { Err(code.into()) }
}
