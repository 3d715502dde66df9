//! The rules of people, rooms, tables and matches.
//!
//! A [`Lobby`] is given [`Event`]s with the time, and answers with [`Effect`]s. It has no sockets,
//! clock or database, and its state is plain data that names connections and tables by id.
//!
//! | module | owns |
//! |---|---|
//! | `people` | connections, logins, accounts, limits, reports and sanctions |
//! | `rooms` | the games on offer, who is in which room, chat and quick match |
//! | `news` | what a room's members hear of its people and tables |
//! | `tables` | a table from its launch to its end, its seats, its host and who is invited |
//! | `matches` | who started a match, what going costs, and results |
//! | `durability` | the promise that no acknowledged move or result is lost |
//! | `nodes` | what a cluster's outages and lost nodes cost, which is as little as can be |
//!
//! Each has a type that keeps its data consistent, and knows nothing of the others. A rule that
//! crosses subjects, such as logging out from a seat, is a method of [`Lobby`] in the module where it
//! begins. `requests` leads from each request of a client to its rule.

mod context;
mod durability;
mod interface;
mod jobs;
mod matches;
mod news;
mod nodes;
mod operator;
mod people;
mod refusal;
mod requests;
mod rooms;
mod tables;
mod timers;

use std::time::Instant;

use ggz_conf::{Catalog, ServerConfig};
use ggz_records::{Remembered, TableKey};

pub use interface::{ConnectionId, Effect, Ending, Event, NodeConnections, Offence, TableStart};
pub use jobs::{Answer, Job, JobId, NameClaim};
pub use news::Bulletin;
pub use people::{AccountJob, ConnectionCounts, Ledger, Origin, Rate, ReportJob, greeting};
pub use timers::Timers;

use context::Context;
use durability::{GameOutput, UnstoredResults};
use jobs::Jobs;
use news::Feed;
use people::People;
use rooms::{Games, RoomId, Rooms};
use tables::{SeatId, Tables};

/// All that a server knows of who is where.
pub struct Lobby {
    cx: Context,
    people: People,
    games: Games,
    rooms: Rooms,
    tables: Tables,
    jobs: Jobs,
    unstored_results: UnstoredResults,
    /// Whether nobody can connect any more, and so nobody can come back.
    is_draining: bool,
}

/// Something that is to happen at a later time. `Lobby::fire` says what.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Timer {
    /// The next ping, or the next rise in lag while one is unanswered.
    Ping(ConnectionId),
    HeadCounts(ConnectionId),
    /// The time to log in, and after that the time to answer a ping.
    Patience(ConnectionId),
    /// The end of the time in which the player of the departure with this number can resume.
    Departed(u64),
    Hold(TableKey, SeatId),
    /// The next look at those who wait for a match in a room.
    QuickMatch(RoomId),
    /// The news that has waited goes out.
    News(Feed),
    /// Those whose tables have changed are sent the list.
    OwnTables,
    ForgetAgain(TableKey),
    RecordAgain,
    /// The time for a table's game to get ready.
    Launch(TableKey),
    Unattended(TableKey),
    SaveAgain(TableKey),
}

impl Lobby {
    /// An empty lobby that starts the `remembered` tables again. Tokens are drawn from `seed`, so
    /// it must be secret.
    pub fn new(config: ServerConfig, catalog: Catalog, remembered: Remembered, seed: [u8; 32], now: Instant) -> Self {
        let highest_key = remembered.tables.iter().map(|saved| saved.key.0).max().unwrap_or(0);
        let mut lobby = Self {
            cx: Context::new(config, now, seed, highest_key),
            people: People::default(),
            games: Games::default(),
            rooms: Rooms::default(),
            tables: Tables::default(),
            jobs: Jobs::default(),
            unstored_results: UnstoredResults::default(),
            is_draining: false,
        };
        for penalty in &remembered.penalties {
            lobby.people.sanctions.impose(penalty, now);
        }
        lobby.reload(catalog);
        lobby.await_kept_logins(remembered.logins);
        for saved in remembered.tables {
            lobby.restore_table(saved);
        }
        lobby
    }

    /// Acts on something that happened at `now`.
    pub fn handle(&mut self, now: Instant, event: Event) {
        self.cx.now = now;
        match event {
            Event::Connected(connection, address) => self.connect(connection, address),
            Event::Request(connection, request) => self.receive_request(connection, request),
            Event::ChannelOpened { owner, channel } => self.park_inner_channel(owner, channel),
            Event::Disconnected(connection) => self.lose_connection(connection),
            Event::Secured(connection) => self.people.note_secured(connection),
            Event::Reloaded(catalog) => self.reload(catalog),
            Event::Reconfigured(config) => self.cx.config = *config,
            Event::FromGame(table, message) => self.receive_from_game(table, GameOutput::Message(message)),
            Event::GameEnded(table) => self.receive_from_game(table, GameOutput::End),
            Event::Answered(job, answer) => self.finish_job(job, answer),
            Event::Ordered(order) => self.follow_order(order),
            Event::Draining => {
                self.is_draining = true;
                self.send_visitors_away();
            }
            Event::NodeDraining(connections) => self.warn_of_draining_node(&connections),
            Event::NodeLost(connections, tables) => self.lose_node(&connections, tables),
            Event::Outage(so_far) => self.cx.outages.begin(now, so_far),
            Event::OutageOver => self.cx.outages.end(now),
            Event::Stopping => {
                self.retry_all_results();
                self.keep_logins();
            }
            Event::Tick => {
                while let Some(timer) = self.cx.timers.pop_due(now) {
                    self.fire(timer);
                }
            }
        }
    }

    /// The next thing to do. Effects must be carried out in this order.
    pub fn next_effect(&mut self) -> Option<Effect> {
        self.cx.next_effect()
    }

    /// When the lobby next needs an [`Event::Tick`].
    pub fn next_tick(&self) -> Option<Instant> {
        self.cx.timers.next()
    }

    /// How many connections are open, parked channels apart.
    pub fn connection_count(&self) -> usize {
        self.people.connection_count()
    }

    /// How many people are logged in, with however many connections. Visitors are not.
    pub fn player_count(&self) -> usize {
        self.people.player_count()
    }

    /// How many tables are starting or running.
    pub fn table_count(&self) -> usize {
        self.rooms.iter().map(|room| room.table_count()).sum()
    }

    /// Whether nothing is left of any connection, table or job.
    pub fn is_idle(&self) -> bool {
        self.people.is_empty()
            && self.rooms.iter().all(|room| room.is_empty() && room.coverage.is_empty())
            && self.cx.journals.is_empty()
            && self.tables.is_empty()
            && self.jobs.is_empty()
            && self.unstored_results.is_empty()
            && self.next_tick().is_none()
    }

    fn fire(&mut self, timer: Timer) {
        match timer {
            Timer::Ping(connection) => self.ping_or_raise_lag(connection),
            Timer::HeadCounts(connection) => self.send_head_counts(connection),
            Timer::Patience(connection) => self.lose_patience(connection),
            Timer::Departed(number) => self.people.expire_departure(number),
            Timer::Hold(table, seat) => self.expire_hold(table, seat),
            Timer::QuickMatch(room) => self.match_seekers(room),
            Timer::News(feed) => self.cx.deliver_news(feed),
            Timer::OwnTables => self.send_changed_own_tables(),
            Timer::ForgetAgain(table) => self.forget_saved_table(table),
            Timer::RecordAgain => self.retry_next_result(),
            Timer::Launch(table) => self.end_table(table, Ending::NotReady),
            Timer::Unattended(table) => self.end_table(table, Ending::Unattended),
            Timer::SaveAgain(table) => self.save_table(table),
        }
    }
}
