//! What `ggzd` tells a process that takes over from one that has crashed.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::fd::OwnedFd;

use ggz_proto::control::ToGame;

use crate::Table;

/// A message from `ggzd`, with the channel that came with it.
#[derive(Debug)]
pub(crate) struct ControlMessage {
    pub message: ToGame,
    pub channel: Option<OwnedFd>,
}

/// What to do about a message from `ggzd`.
pub(crate) enum Step {
    Nothing,
    Obey(ControlMessage),
    /// These tell who was at the table before the crash. Nothing may be sent until all are obeyed.
    Replay(Vec<ControlMessage>),
}

#[derive(Debug, Default)]
pub(super) struct Replay {
    /// Present from a REPLAY until all the messages that it announces have come.
    gathering: Option<Gathering>,
    /// What the last process owed each person's channel, by their name.
    unsent: BTreeMap<String, Vec<u8>>,
}

#[derive(Debug)]
struct Gathering {
    expected: usize,
    received: Vec<ControlMessage>,
}

impl Replay {
    pub fn hear(&mut self, control: ControlMessage) -> Step {
        match (&control.message, &mut self.gathering) {
            (ToGame::Unsent(piece), _) => piece.add_to(self.unsent.entry(piece.name.clone()).or_default()),
            (ToGame::Replay(count), _) => self.gathering = Some(Gathering { expected: *count, received: Vec::new() }),
            (_, Some(gathering)) => gathering.received.push(control),
            (_, None) => return Step::Obey(control),
        }
        match self.gathering.take_if(|gathering| gathering.received.len() >= gathering.expected) {
            Some(complete) => Step::Replay(complete.received),
            None => Step::Nothing,
        }
    }

    pub fn take_unsent(&mut self) -> BTreeMap<String, Vec<u8>> {
        std::mem::take(&mut self.unsent)
    }
}

/// Stands for who is where at a table, on which connection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Company(pub(super) u64);

impl Company {
    /// `inode_of` gives the inode of the socket of the person with an id, which is the same in every process.
    pub fn of(table: &Table, inode_of: impl Fn(u64) -> Option<u64>) -> Self {
        let mut hasher = DefaultHasher::new();
        for seat in &table.seats {
            seat.code().hash(&mut hasher);
        }
        for (place, person) in &table.people {
            (place, inode_of(person.id)).hash(&mut hasher);
        }
        Self(hasher.finish())
    }
}
