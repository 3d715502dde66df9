//! Ending the process of an idle table, and taking over from one that has ended so.

use std::collections::BTreeMap;
use std::env;
use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use ggz_proto::control::{FromGame, SLEEP_VARIABLE, Sleep};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::{Server, Socket, TableTime};
use crate::sleep::Memento;
use crate::{Error, Game, Place, TableState};

/// With nobody there to make a move, a table need not stay awake for long.
const ALONE_IDLE_FOR: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Drowsiness {
    /// How long a table is idle before it sleeps, if `ggzd` lets it.
    idle_for: Option<Duration>,
    /// When it was last used or could not sleep, by the table's clock.
    idle_since: Duration,
    /// How many messages this process has had from `ggzd`.
    pub heard: usize,
    /// The channels that have come ahead of a WAKE.
    pub channels: BTreeMap<Place, OwnedFd>,
}

impl Drowsiness {
    pub fn from_environment() -> Self {
        let idle_for = env::var(SLEEP_VARIABLE).ok().and_then(|millis| millis.parse().ok()).map(Duration::from_millis);
        Self { idle_for, idle_since: Duration::ZERO, heard: 0, channels: BTreeMap::new() }
    }

    /// A timer is no use in this sense, so a table that wakes only for one goes back to sleep at once.
    pub fn note_use(&mut self, now: Duration) {
        self.idle_since = now;
    }
}

impl<G: Game> Server<G> {
    /// How long until the table has been idle for long enough.
    pub(super) fn time_to_sleep(&self) -> Option<Duration> {
        Some((self.drowsiness.idle_since + self.idle_for()?).saturating_sub(self.now()))
    }

    /// Offers to end this process, and says whether `ggzd` has accepted.
    pub(super) fn fall_asleep(&mut self) -> Result<bool, Error> {
        let now = self.now();
        self.drowsiness.note_use(now);
        self.session.table.now = now;
        let has_time = self.next_timer().is_none_or(|left| Some(left) > self.idle_for());
        if !has_time || !self.is_at_rest() {
            return Ok(false);
        }
        let Some(note) = self.session.call(|game, table| game.on_sleep(table)) else {
            self.flush();
            return Ok(false);
        };
        self.flush();
        let Some(offer) = self.offer(note) else { return Ok(false) };
        self.session.table.to_server.push(FromGame::Sleep(offer));
        self.await_answer()
    }

    pub(super) fn wake(&mut self, slept: Duration, memento: &str) -> Result<(), Error> {
        let memento: Memento = serde_json::from_str(memento).map_err(|error| Error::Memento(error.to_string()))?;
        self.time = TableTime::starting_at(memento.now + slept);
        self.session.table.now = self.now();
        self.session.table.saves = self.durability.wake(memento.saves.name.as_deref())?;
        self.session.wake(memento).map_err(|error| Error::Memento(error.to_string()))?;
        self.durability.note_state(self.session.table.state);
        for (place, channel) in std::mem::take(&mut self.drowsiness.channels) {
            if let Some(person) = self.session.table.people.get(&place) {
                self.channels.insert(person.id, Socket::open(channel, person.id, &self.epoll)?);
            }
        }
        // What has woken the table goes before what `ggzd` says next: a move, and then its player's leaving.
        let mut buffer = [0; 4096];
        for id in Vec::from_iter(self.channels.keys().copied()) {
            self.read_channel(id, &mut buffer);
        }
        Ok(())
    }

    fn idle_for(&self) -> Option<Duration> {
        let idle_for = self.drowsiness.idle_for.filter(|_| self.session.table.state != TableState::Created)?;
        Some(if self.session.table.people.is_empty() { idle_for.min(ALONE_IDLE_FOR) } else { idle_for })
    }

    fn is_at_rest(&self) -> bool {
        self.session.table.is_at_rest()
            && self.durability.is_at_rest()
            && !self.thinker.is_busy()
            && self.from_server.pending().is_empty()
            && self.postponed.is_empty()
            && !self.time.stands()
            && !self.has_failed_to_commit
            && self.channels.values().chain([&self.control]).all(Socket::is_at_rest)
    }

    fn offer(&self, note: String) -> Option<Sleep> {
        let table = &self.session.table;
        let mut offer = Sleep::default();
        offer.heard = self.drowsiness.heard;
        offer.listening = self.channels.keys().filter_map(|&id| self.session.place_of(id)).collect();
        offer.wake_after = self.next_timer();
        offer.memento = serde_json::to_string(&table.memento(note)).ok()?;
        let fits = offer.memento.len() <= Sleep::MAX_MEMENTO_BYTES && offer.listening.len() <= Sleep::MAX_LISTENING;
        (fits && self.is_at_rest()).then_some(offer)
    }

    /// No channel is read meanwhile, since the memento would not have what came of that.
    fn await_answer(&mut self) -> Result<bool, Error> {
        loop {
            self.flush_control();
            let mut wanted = PollFlags::POLLIN;
            wanted.set(PollFlags::POLLOUT, self.control.queued() > 0);
            match poll(&mut [PollFd::new(self.control.fd.as_fd(), wanted)], PollTimeout::NONE) {
                Ok(_) | Err(Errno::EINTR) => {}
                Err(error) => return Err(Error::Io(error.into())),
            }
            match ggz_sys::peek(&self.control.fd, &mut [0]) {
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => {}
                peeked => return Ok(!matches!(peeked, Ok(1))),
            }
        }
    }
}
