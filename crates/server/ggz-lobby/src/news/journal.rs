//! News that waits for its readers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use ggz_proto::lobby::Notice;
use rustc_hash::FxHashMap;

use super::Feed;
use super::digest::without_cancelled;
use crate::context::Context;
use crate::{ConnectionId, Effect, Timer};

/// News goes out at once for as long as that makes no more than a delivery in this time, apart from a burst.
const DELIVERY_EVERY: Duration = Duration::from_millis(1);
const BURST: Duration = Duration::from_secs(2);

/// Otherwise it waits, and the longer the more readers it has.
const SHORTEST_WAIT: Duration = Duration::from_millis(100);
const WAIT_PER_READER: Duration = Duration::from_micros(500);
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// A notice that many clients get, and not all at the same time.
#[derive(Debug)]
pub struct Bulletin {
    /// What it says.
    pub notice: Notice,
    /// Where the server can keep it in each of its two forms on the wire.
    pub forms: [OnceLock<Vec<u8>>; 2],
}

#[derive(Default)]
pub(crate) struct Journals {
    by_feed: FxHashMap<Feed, Journal>,
    readers: FxHashMap<ConnectionId, Reader>,
    /// How many bulletins wait in all. Mostly none do, and chat then has nothing to look up.
    waiting: usize,
}

struct Journal {
    readers: BTreeSet<ConnectionId>,
    /// Those that some reader may not have had.
    bulletins: Vec<Arc<Bulletin>>,
    /// How many came before them.
    delivered: u64,
    /// When the deliveries that were made at once will have been paid for.
    paid_at: Instant,
}

struct Reader {
    feed: Feed,
    /// How many of its journal's bulletins it has had, unless all have had more.
    read: u64,
}

impl Journal {
    fn end(&self) -> u64 {
        self.delivered + self.bulletins.len() as u64
    }
}

impl Journals {
    pub fn is_empty(&self) -> bool {
        self.readers.is_empty() && self.by_feed.is_empty() && self.waiting == 0
    }

    pub fn feed_of(&self, reader: ConnectionId) -> Option<Feed> {
        Some(self.readers.get(&reader)?.feed)
    }

    pub fn readers_of(&self, feed: Feed) -> impl Iterator<Item = ConnectionId> {
        self.by_feed.get(&feed).into_iter().flat_map(|journal| &journal.readers).copied()
    }

    pub fn has_readers(&self, feed: Feed) -> bool {
        self.by_feed.contains_key(&feed)
    }
}

impl Context {
    /// The reader gets what is posted from now on.
    pub fn subscribe(&mut self, reader: ConnectionId, feed: Feed) {
        let new = || Journal { readers: BTreeSet::new(), bulletins: Vec::new(), delivered: 0, paid_at: self.now };
        let journal = self.journals.by_feed.entry(feed).or_insert_with(new);
        journal.readers.insert(reader);
        self.journals.readers.insert(reader, Reader { feed, read: journal.end() });
    }

    pub fn unsubscribe(&mut self, reader: ConnectionId) {
        let Some(Reader { feed, .. }) = self.journals.readers.remove(&reader) else { return };
        let Some(journal) = self.journals.by_feed.get_mut(&feed) else { return };
        journal.readers.remove(&reader);
        if journal.readers.is_empty() {
            self.journals.waiting -= journal.bulletins.len();
            self.journals.by_feed.remove(&feed);
            self.timers.cancel(Timer::News(feed));
        }
    }

    /// Has a feed's readers get a notice soon, apart from those who are `spared`.
    pub(super) fn post(&mut self, feed: Feed, notice: Notice, spared: &[ConnectionId]) {
        self.catch_up(spared);
        let Some(journal) = self.journals.by_feed.get_mut(&feed) else { return };
        journal.bulletins.push(Arc::new(Bulletin { notice, forms: Default::default() }));
        self.journals.waiting += 1;
        for reader in spared {
            if let Some(reader) = self.journals.readers.get_mut(reader).filter(|reader| reader.feed == feed) {
                reader.read = journal.end();
            }
        }

        if self.timers.is_set(Timer::News(feed)) {
            return;
        }
        let readers = journal.readers.len() as u32;
        let paid_at = journal.paid_at.max(self.now) + DELIVERY_EVERY * readers;
        if paid_at <= self.now + BURST {
            journal.paid_at = paid_at;
            self.deliver_news(feed);
        } else {
            self.set_timer(Timer::News(feed), LONGEST_WAIT.min(SHORTEST_WAIT + WAIT_PER_READER * readers));
        }
    }

    pub fn deliver_news(&mut self, feed: Feed) {
        self.catch_up(&Vec::from_iter(self.journals.readers_of(feed)));
        if let Some(journal) = self.journals.by_feed.get_mut(&feed) {
            journal.delivered = journal.end();
            self.journals.waiting -= std::mem::take(&mut journal.bulletins).len();
        }
    }

    /// Sends these people the news that waits for them. Nothing else that they are sent may overtake it.
    pub fn catch_up(&mut self, audience: &[ConnectionId]) {
        if self.journals.waiting == 0 {
            return;
        }
        // Most have had the same, and get the same.
        let mut groups = BTreeMap::<(Feed, usize), Vec<ConnectionId>>::new();
        for &connection in audience {
            if let Some(reader) = self.journals.readers.get_mut(&connection)
                && let Some(journal) = self.journals.by_feed.get(&reader.feed)
                && reader.read.max(journal.delivered) < journal.end()
            {
                let first_unread = reader.read.saturating_sub(journal.delivered) as usize;
                reader.read = journal.end();
                groups.entry((reader.feed, first_unread)).or_default().push(connection);
            }
        }
        for ((feed, first_unread), group) in groups {
            let bulletins = without_cancelled(&self.journals.by_feed[&feed].bulletins[first_unread..]);
            if !bulletins.is_empty() {
                self.emit(Effect::News(group, bulletins));
            }
        }
    }
}
