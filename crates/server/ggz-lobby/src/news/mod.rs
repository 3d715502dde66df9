//! What a room's members hear of its people and tables, at a cost that need not grow with the square of its size.
//!
//! A room has two [`Feed`]s, for the whole of it and for an overview. Each tells only of what is in its
//! [`window`], so to a client it is simply a smaller room. Its news waits in a [`journal`] when there is
//! much of it, and is sent without what has cancelled out meanwhile ([`digest`]).
//!
//! Someone also *follows* the tables that name them and the people whom they have sat with. They hear of
//! those at once, whether or not their feed shows them. A private table is in no feed, and has only followers.

mod digest;
mod journal;
mod window;

use std::collections::BTreeSet;

use ggz_proto::lobby::{Notice, PlayerChange, TableChange};
use rustc_hash::FxHashMap;

pub use journal::Bulletin;
pub(crate) use journal::Journals;

use crate::people::Player;
use crate::rooms::RoomId;
use crate::tables::{Table, TableNumber};
use crate::{ConnectionId, Lobby};
use window::{Move, Rank, Window};

/// More than this of either would be of no use on a screen.
const OVERVIEW_SIZE: usize = 50;

/// Beyond this many tables, not even the whole of a room has slow matches that nobody is at.
const ROOM_SIZE: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Feed {
    room: RoomId,
    scope: Scope,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Scope {
    #[default]
    Whole,
    Overview,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Topic {
    Player(ConnectionId),
    Table(TableNumber),
}

/// Who hears of what in one room.
pub(crate) struct Coverage {
    /// Each by scope.
    players: [Window<Topic>; 2],
    tables: [Window<Topic>; 2],
    followers: FxHashMap<Topic, BTreeSet<ConnectionId>>,
    followed: FxHashMap<ConnectionId, BTreeSet<Topic>>,
    /// The last that the overview was told of how many people and tables there are.
    census: (usize, usize),
}

const SCOPES: [Scope; 2] = [Scope::Whole, Scope::Overview];

impl Default for Coverage {
    fn default() -> Self {
        let overview = || Window::new(OVERVIEW_SIZE, OVERVIEW_SIZE);
        Self {
            players: [Window::new(usize::MAX, usize::MAX), overview()],
            tables: [Window::new(ROOM_SIZE, usize::MAX), overview()],
            followers: FxHashMap::default(),
            followed: FxHashMap::default(),
            census: (0, 0),
        }
    }
}

impl Coverage {
    pub fn is_empty(&self) -> bool {
        self.followers.is_empty() && self.followed.is_empty()
    }

    fn shows(&self, scope: Scope, topic: Topic) -> bool {
        self.window(scope, topic).shows(topic)
    }

    fn window(&self, scope: Scope, like: Topic) -> &Window<Topic> {
        &(if let Topic::Player(_) = like { &self.players } else { &self.tables })[scope as usize]
    }

    fn window_mut(&mut self, scope: Scope, like: Topic) -> &mut Window<Topic> {
        &mut (if let Topic::Player(_) = like { &mut self.players } else { &mut self.tables })[scope as usize]
    }

    pub fn is_following(&self, follower: ConnectionId, topic: Topic) -> bool {
        self.followers.get(&topic).is_some_and(|all| all.contains(&follower))
    }

    /// Says whether that is new.
    pub fn add_follower(&mut self, topic: Topic, follower: ConnectionId) -> bool {
        self.followed.entry(follower).or_default().insert(topic);
        self.followers.entry(topic).or_default().insert(follower)
    }

    fn remove_follower(&mut self, topic: Topic, follower: ConnectionId) {
        if self.followers.get_mut(&topic).is_some_and(|all| all.remove(&follower) && all.is_empty()) {
            self.followers.remove(&topic);
        }
        if self.followed.get_mut(&follower).is_some_and(|all| all.remove(&topic) && all.is_empty()) {
            self.followed.remove(&follower);
        }
    }
}

impl Lobby {
    /// Someone has entered a room, and will ask for its lists.
    pub(crate) fn start_news(&mut self, room: RoomId, reader: ConnectionId) {
        let scope = self.people.session(reader).map(|session| session.scope).unwrap_or_default();
        self.cx.subscribe(reader, Feed { room, scope });
        if let Some(own) = self.topic_of(reader) {
            self.rooms[room].coverage.add_follower(own, reader);
        }
    }

    pub(crate) fn stop_news(&mut self, room: RoomId, reader: ConnectionId) {
        self.cx.unsubscribe(reader);
        let coverage = &mut self.rooms[room].coverage;
        for topic in coverage.followed.remove(&reader).unwrap_or_default() {
            coverage.remove_follower(topic, reader);
        }
    }

    /// Has someone hear of a topic from now on, and tells them of it if their feed has not.
    pub(crate) fn follow(&mut self, room: RoomId, topic: Topic, follower: ConnectionId) {
        let Some(feed) = self.cx.journals.feed_of(follower).filter(|feed| feed.room == room) else { return };
        let coverage = &mut self.rooms[room].coverage;
        if !coverage.add_follower(topic, follower) || coverage.shows(feed.scope, topic) {
            self.cx.catch_up(&[follower]);
        } else if let Some(notice) = self.introduction(room, topic, None) {
            self.cx.send(follower, notice);
        }
    }

    /// Has the feeds show a topic that is new or has changed, if they have room for it. A newcomer may be `from` a room.
    pub(crate) fn place_topic(&mut self, room: RoomId, topic: Topic, from: Option<RoomId>) {
        for scope in SCOPES {
            let rank = self.table_of(room, topic).map_or(Rank::Filler, |table| rank_of(table, scope));
            self.rooms[room].coverage.window_mut(scope, topic).rank(topic, rank);
            self.adjust_window(Feed { room, scope }, topic, from);
        }
        self.take_census(room);
    }

    /// Tells everyone who knows of a topic.
    pub(crate) fn tell_of(&mut self, room: RoomId, topic: Topic, notice: &Notice) {
        for feed in SCOPES.map(|scope| Feed { room, scope }) {
            if !self.cx.journals.has_readers(feed) {
                continue;
            }
            let followers = self.followers_in(feed, topic);
            if self.rooms[room].coverage.shows(feed.scope, topic) {
                self.cx.post(feed, notice.clone(), &[]);
                self.cx.catch_up(&followers);
            } else {
                self.cx.broadcast(followers, notice.clone());
            }
        }
    }

    pub(crate) fn tell_of_player(&mut self, player: ConnectionId, change: PlayerChange) {
        if let Ok((Player { listed_as: Some(entry), .. }, room)) = self.people.player_in_room(player)
            && self.rooms[room].bearer_of(*entry) == Some(player)
        {
            self.tell_of(room, Topic::Player(*entry), &Notice::Player(room.number(), change));
        }
    }

    /// Forgets a topic whose end has been told.
    pub(crate) fn drop_topic(&mut self, room: RoomId, topic: Topic) {
        let coverage = &mut self.rooms[room].coverage;
        for follower in coverage.followers.remove(&topic).unwrap_or_default() {
            coverage.remove_follower(topic, follower);
        }
        for scope in SCOPES {
            self.rooms[room].coverage.window_mut(scope, topic).remove(topic);
            self.adjust_window(Feed { room, scope }, topic, None);
        }
        self.take_census(room);
    }

    /// Everyone who knows of a topic, for news that is not the same for all of them.
    pub(crate) fn audience_of(&self, room: RoomId, topic: Topic) -> Vec<ConnectionId> {
        let mut audience = Vec::new();
        for feed in SCOPES.map(|scope| Feed { room, scope }) {
            if self.rooms[room].coverage.shows(feed.scope, topic) {
                audience.extend(self.cx.journals.readers_of(feed));
            } else {
                audience.extend(self.followers_in(feed, topic));
            }
        }
        audience
    }

    /// All that a member of a room hears of, in order.
    pub(crate) fn topics_known_to(&self, reader: ConnectionId) -> BTreeSet<Topic> {
        let Some(Feed { room, scope }) = self.cx.journals.feed_of(reader) else { return BTreeSet::new() };
        let Coverage { players, tables, followed, .. } = &self.rooms[room].coverage;
        let shown = players[scope as usize].shown().chain(tables[scope as usize].shown());
        shown.chain(followed.get(&reader).into_iter().flatten().copied()).collect()
    }

    /// Tells someone who is about to get a list how much it leaves out, if it does.
    pub(crate) fn send_census(&mut self, reader: ConnectionId) {
        if let Some(Feed { room, scope: Scope::Overview }) = self.cx.journals.feed_of(reader)
            && let (players @ 1.., tables) = self.rooms[room].coverage.census
        {
            self.cx.send(reader, Notice::Census { room: room.number(), players, tables });
        }
    }

    fn take_census(&mut self, room: RoomId) {
        let Coverage { players, tables, census, .. } = &mut self.rooms[room].coverage;
        let [players, tables] = [players, tables].map(|windows| &windows[Scope::Overview as usize]);
        let now = if players.hides_any() || tables.hides_any() { (players.len(), tables.len()) } else { (0, 0) };
        if std::mem::replace(census, now) != now {
            let notice = Notice::Census { room: room.number(), players: now.0, tables: now.1 };
            self.cx.post(Feed { room, scope: Scope::Overview }, notice, &[]);
        }
    }

    /// Tells a feed of what enters and leaves its window after a change to `cause`. Followers know all along.
    fn adjust_window(&mut self, feed: Feed, cause: Topic, from: Option<RoomId>) {
        while let Some(step) = self.rooms[feed.room].coverage.window_mut(feed.scope, cause).next_move() {
            let (topic, notice) = match step {
                _ if !self.cx.journals.has_readers(feed) => continue,
                Move::Show(topic) => (topic, self.introduction(feed.room, topic, from.filter(|_| topic == cause))),
                Move::Hide(topic) => {
                    (topic, self.table_of(feed.room, topic).and_then(|table| table.notice(TableChange::Delete)))
                }
            };
            if let Some(notice) = notice {
                self.cx.post(feed, notice, &self.followers_in(feed, topic));
            }
        }
    }

    fn introduction(&self, room: RoomId, topic: Topic, from: Option<RoomId>) -> Option<Notice> {
        if let Topic::Player(entry) = topic {
            let info = self.player_info(room, entry)?;
            return Some(Notice::Player(room.number(), PlayerChange::Add(info, from.map(RoomId::number))));
        }
        let table = self.table_of(room, topic)?;
        table.notice(TableChange::Add(table.info()?))
    }

    pub(crate) fn table_of(&self, room: RoomId, topic: Topic) -> Option<&Table> {
        let Topic::Table(number) = topic else { return None };
        self.tables.get(self.rooms[room].find_table(number.0)?)
    }

    fn followers_in(&self, feed: Feed, topic: Topic) -> Vec<ConnectionId> {
        let followers = self.rooms[feed.room].coverage.followers.get(&topic).into_iter().flatten().copied();
        followers.filter(|&follower| self.cx.journals.feed_of(follower) == Some(feed)).collect()
    }
}

fn rank_of(table: &Table, scope: Scope) -> Rank {
    let is_wanted = match scope {
        Scope::Whole => !table.matches.is_slow() || table.seats.has_occupants(),
        Scope::Overview => table.seats.has_open_seat(),
    };
    if is_wanted { Rank::Wanted } else { Rank::Filler }
}
