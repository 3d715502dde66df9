//! Writing out what a game has queued, in the order that loses nothing.

use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use ggz_proto::control::{FromGame, ToGame, Unsent};
use nix::poll::{PollFd, PollFlags, poll};

use super::{Server, poll_timeout};
use crate::channel::Channel;
use crate::resume::{self, Resume};
use crate::saves::Save;
use crate::table::Person;
use crate::wire::Message;
use crate::{Error, Game, TableState};

/// Someone who leaves this much unread, beyond the kernel's buffers, has stopped reading.
const MAX_QUEUED_BYTES: usize = 1 << 20;

/// How long a table that is done waits for its last messages to be taken. `ggzd` allows a second.
const LAST_WORDS_WITHIN: Duration = Duration::from_millis(800);

impl<G: Game> Server<G> {
    /// The savegame is written first, so that no move is acknowledged and then lost. `ggzd` is next,
    /// so that a result is on its way before a player can leave on seeing it. But the table's end
    /// comes last, since the original then stops the game at once.
    pub(super) fn flush(&mut self) {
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
}
