//! Writing out what a game has queued, in the order that [`crate::durability`] needs.

use std::collections::BTreeMap;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use ggz_proto::control::{FromGame, ToGame, Unsent};
use nix::poll::{PollFd, PollFlags, poll};

use super::{Server, Socket, company, poll_timeout};
use crate::durability::Company;
use crate::table::Person;
use crate::wire::Message;
use crate::{Error, Game, Table, TableState};

/// Someone who leaves this much unread, beyond the kernel's buffers, has stopped reading.
const MAX_QUEUED_BYTES: usize = 1 << 20;

/// How long a table that is done waits for its last messages to be taken. `ggzd` allows a second.
const LAST_WORDS_WITHIN: Duration = Duration::from_millis(800);

impl<G: Game> Server<G> {
    /// The savegame is written first, so that no move is acknowledged and then lost. `ggzd` is next,
    /// so that a result is on its way before a player can leave on seeing it. But the table's end
    /// comes last, since the original then stops the game at once.
    pub(super) fn flush(&mut self) {
        let deferred = self.durability.save_before_sending(&mut self.session.table);
        self.commit_savegame();
        if self.has_failed_to_commit {
            return;
        }
        let table = &mut self.session.table;
        let is_done = table.state == TableState::Done;
        let end_of_table = if is_done { table.to_server.pop() } else { None };
        self.durability.ask_for_confirmation(&mut table.to_server, &deferred);
        self.send_ahead_of_result();
        self.flush_control();

        if is_done && self.wait_until_stored().is_err() {
            // `ggzd` has gone, and perhaps with it what these messages would acknowledge.
            for person in self.session.table.people.values_mut() {
                person.to_send.clear();
            }
        }
        self.flush_channels();

        let table = &mut self.session.table;
        self.durability.save_after_sending(deferred, table, || company_if_told(table, &self.channels));
        self.thinker.start(&mut table.thinking);
        if is_done {
            self.say_last_words(end_of_table);
        }
    }

    fn send_ahead_of_result(&mut self) {
        for person in self.session.table.people.values_mut() {
            let count = std::mem::take(&mut person.ahead_of_result).min(person.to_send.len());
            if count > 0
                && self.durability.holds_only_for_result()
                && let Some(channel) = self.channels.get_mut(&person.id)
            {
                for message in person.to_send.drain(..count) {
                    channel.queue(&message);
                }
                // If it has broken, the next flush deals with that.
                let _ = channel.flush(&self.epoll);
            }
        }
    }

    /// For a table that is done, to which only acknowledgements still matter.
    fn wait_until_stored(&mut self) -> Result<(), Error> {
        while let Some(left) = self.durability.hold() {
            match self.next_control_message()? {
                Some(control) if control.message == ToGame::StateAck => {
                    self.durability.hear(control);
                }
                Some(_) => {}
                None => self.wait_for_control(poll_timeout(Some(left)))?,
            }
        }
        Ok(())
    }

    /// Gives people a moment to take what is queued for them, and then tells `ggzd` of the end.
    fn say_last_words(&mut self, end_of_table: Option<FromGame>) {
        let deadline = Instant::now() + LAST_WORDS_WITHIN;
        while wait_for_room(self.channels.values(), deadline) {
            self.flush_channels();
        }
        self.session.table.to_server.extend(end_of_table);
        self.flush_control();
        while wait_for_room([&self.control], deadline) {
            self.flush_control();
        }
    }

    pub(super) fn flush_control(&mut self) {
        for message in self.session.table.to_server.drain(..) {
            self.control.queue(&message.to_bytes());
        }
        // If `ggzd` has gone, the next read says so.
        let _ = self.control.flush(&self.epoll);
    }

    fn flush_channels(&mut self) {
        let mut to_close: Vec<u64> =
            self.channels.keys().copied().filter(|&id| self.session.place_of(id).is_none()).collect();
        let mut stalled = Vec::new();
        let table = &mut self.session.table;
        let is_held = table.state != TableState::Done && self.durability.hold().is_some();
        for (&place, person) in &mut table.people {
            let messages = if is_held { Vec::new() } else { std::mem::take(&mut person.to_send) };
            let Some(channel) = self.channels.get_mut(&person.id) else { continue };
            for message in &messages {
                channel.queue(message);
            }
            if channel.flush(&self.epoll).is_err() {
                to_close.push(person.id);
            } else if channel.queued() > MAX_QUEUED_BYTES {
                ggz_sys::cut(&channel.fd);
                to_close.push(person.id);
                stalled.push(place);
            } else if self.durability.recovers_from_crashes()
                && let Some(rest) = channel.take_torn()
            {
                // The next process must finish this message, or its reader would lose the thread.
                for piece in Unsent::pieces(&person.name, &rest) {
                    self.control.queue(&FromGame::Unsent(piece).to_bytes());
                }
                // If `ggzd` has gone, the next read says so.
                let _ = self.control.flush(&self.epoll);
            }
        }
        for id in to_close {
            self.close_channel(id);
        }
        for place in stalled {
            self.session.call(|game, table| game.on_error(table, &Error::Stalled(place)));
            self.flush();
        }
    }
}

/// The company, if nothing is on its way to anyone or half read from them.
fn company_if_told(table: &Table, channels: &BTreeMap<u64, Socket>) -> Option<Company> {
    let is_told = |person: &Person| person.to_send.is_empty() && person.received.pending().is_empty();
    let are_all_told = table.people.values().all(is_told) && channels.values().all(|channel| channel.queued() == 0);
    are_all_told.then(|| company(table, channels))
}

/// Waits until one of `sockets` that has bytes to write takes more, and says whether one does.
fn wait_for_room<'a>(sockets: impl IntoIterator<Item = &'a Socket>, deadline: Instant) -> bool {
    let waiting = sockets.into_iter().filter(|socket| socket.queued() > 0);
    let mut fds: Vec<_> = waiting.map(|socket| PollFd::new(socket.fd.as_fd(), PollFlags::POLLOUT)).collect();
    let left = deadline.saturating_duration_since(Instant::now());
    !fds.is_empty() && !left.is_zero() && poll(&mut fds, poll_timeout(Some(left))).is_ok_and(|ready| ready > 0)
}
