//! Waiting for a cluster's database, before anyone hears of a move.
//!
//! The game does nothing else meanwhile, and its time stands. It never gives up: if `ggzd` has lost its lease, the
//! match has gone on elsewhere, and this process must say nothing more.

use std::os::fd::AsFd;
use std::time::Instant;

use ggz_proto::control::{FromGame, ToGame};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::Server;
use crate::durability::ControlMessage;
use crate::wire::Message;
use crate::{Error, Game, TableState};

impl<G: Game> Server<G> {
    /// Has what was saved since the last commit put in the database. If that fails, nobody is told anything.
    pub(super) fn commit_savegame(&mut self) {
        let Some(name) = self.durability.uncommitted_savegame() else { return };
        // A state that is not in its file cannot be committed, and an earlier one must not pass for it.
        if !self.durability.is_savegame_failing() && self.commit(Some(name)).is_ok() {
            self.durability.note_committed();
        } else {
            self.has_failed_to_commit = true;
        }
    }

    /// A `ggzd` that has been paused could not say so. It gets the chance before anyone's time runs out.
    pub(super) fn hear_of_outage_if_timer_is_due(&mut self) -> Result<(), Error> {
        let is_due = self.next_timer().is_some_and(|left| left.is_zero());
        if is_due && self.durability.commits() && self.session.table.state != TableState::Done {
            self.commit(None)?;
        }
        Ok(())
    }

    /// The next of `ggzd`'s messages that is not about time.
    pub(super) fn take_control_message(&mut self) -> Result<Option<ControlMessage>, Error> {
        while let Some(message) = self.from_server.take::<ToGame>() {
            let message = message.map_err(Error::Control)?;
            self.drowsiness.heard += 1;
            match message {
                ToGame::Outage(so_far) => self.time.begin_outage(so_far, Instant::now()),
                ToGame::OutageOver => self.time.end_outage(Instant::now()),
                message => {
                    // The descriptor is missing if this process had no room for it.
                    let channel = if message.carries_channel() { self.descriptors.pop_front() } else { None };
                    return Ok(Some(ControlMessage { message, channel }));
                }
            }
        }
        Ok(None)
    }

    fn commit(&mut self, savegame: Option<String>) -> Result<(), Error> {
        self.control.queue(&FromGame::Commit(savegame).to_bytes());
        self.time.set_awaits_commit(true, Instant::now());
        let answered = self.await_committed();
        self.time.set_awaits_commit(false, Instant::now());
        answered
    }

    fn await_committed(&mut self) -> Result<(), Error> {
        loop {
            while let Some(control) = self.take_control_message()? {
                if control.message == ToGame::Committed {
                    return self.postpone_the_rest();
                }
                self.postponed.push_back(control);
            }
            self.wait_for_control(PollTimeout::NONE)?;
        }
    }

    /// What has been received already would bring no event.
    fn postpone_the_rest(&mut self) -> Result<(), Error> {
        while let Some(control) = self.take_control_message()? {
            self.postponed.push_back(control);
        }
        Ok(())
    }

    /// Writes to `ggzd` and receives from it, and leaves the channels alone.
    pub(super) fn wait_for_control(&mut self, timeout: PollTimeout) -> Result<(), Error> {
        // If `ggzd` has gone, the read below says so.
        let _ = self.control.flush(&self.epoll);
        let mut wanted = PollFlags::POLLIN;
        wanted.set(PollFlags::POLLOUT, self.control.queued() > 0);
        // An interruption is no different from an early wake.
        let _ = poll(&mut [PollFd::new(self.control.fd.as_fd(), wanted)], timeout);
        self.receive_control(&mut [0; 4096])
    }
}
