//! A game server that a test speaks for.

use std::collections::VecDeque;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use ggz_proto::control::{FromGame, Launch, ReportRow, ToGame};
use ggz_proto::wire::{Inbox, Message};
use ggz_proto::{Outcome, Seat, TableState};

use super::wait_readable;

/// The game's end of a table's control socket. Dropping it is a crash.
pub struct Puppet {
    pub control: UnixStream,
    pub pid: u32,
    pub launch: Launch,
    /// The channels that have come, in order.
    pub channels: VecDeque<OwnedFd>,
    /// Ends when the process does.
    pub process: UnixStream,
    inbox: Inbox,
}

impl Puppet {
    pub fn new(process: UnixStream) -> Self {
        let (mut inbox, mut descriptors) = (Inbox::default(), VecDeque::new());
        while descriptors.is_empty() {
            fill(&process, &mut inbox, &mut descriptors);
        }
        let (pid, control) =
            (u32::from_be_bytes(inbox.pending().try_into().unwrap()), descriptors.pop_front().unwrap().into());
        let mut puppet =
            Self { control, pid, launch: Launch::default(), channels: descriptors, process, inbox: Inbox::default() };
        let ToGame::Launch(launch) = puppet.next() else { panic!("LAUNCH must come first") };
        Self { launch, ..puppet }
    }

    pub fn ready(mut self) -> Self {
        self.set_state(TableState::Waiting);
        self
    }

    pub fn send(&mut self, message: &FromGame) {
        self.control.write_all(&message.to_bytes()).unwrap();
    }

    /// Returns once the server has acknowledged this, and so has acted on all that came before.
    pub fn set_state(&mut self, state: TableState) {
        self.send(&FromGame::State(state));
        self.expect(&ToGame::StateAck);
    }

    pub fn report(&mut self, rows: &[(Seat, Outcome)]) {
        let rows = (0..).zip(rows).map(|(team, (seat, outcome))| ReportRow {
            seat: seat.clone(),
            team,
            outcome: *outcome,
            score: 0,
        });
        self.send(&FromGame::Report(rows.collect()));
    }

    /// Reports that the first of these players beat the second.
    pub fn report_duel(&mut self, winner: &str, loser: &str) {
        self.report(&[(Seat::Player(winner.into()), Outcome::Win), (Seat::Player(loser.into()), Outcome::Loss)]);
    }

    #[track_caller]
    pub fn next(&mut self) -> ToGame {
        loop {
            match self.inbox.take() {
                Some(message) => return message.unwrap(),
                None => fill(&self.control, &mut self.inbox, &mut self.channels),
            }
        }
    }

    /// Skips to this message.
    #[track_caller]
    pub fn expect(&mut self, wanted: &ToGame) {
        while self.next() != *wanted {}
    }

    #[track_caller]
    pub fn seated(&mut self, name: &str) {
        while !matches!(self.next(), ToGame::Seat(_, Seat::Player(seated)) if seated == name) {}
    }
}

#[track_caller]
fn fill(socket: &UnixStream, inbox: &mut Inbox, descriptors: &mut VecDeque<OwnedFd>) {
    let mut buffer = [0; 4096];
    wait_readable(socket);
    let count = ggz_sys::receive_with_descriptors(socket, &mut buffer, descriptors).unwrap();
    assert_ne!(count, 0, "the socket has closed");
    inbox.push(&buffer[..count]);
}
