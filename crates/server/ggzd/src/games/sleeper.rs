//! A table that has no process, until there is something for one to do.

use std::io;
use std::time::Instant;

use ggz_proto::Place;
use ggz_proto::control::{Launch, ToGame};
use ggz_records::TableKey;
use mio::Registry;

use super::durability::SharedSocket;
use crate::source::{Source, unwatch};

pub enum Sleeper {
    /// Its last process has left this.
    Asleep { memento: String, since: Instant, channels: Vec<(Place, SharedSocket)> },
    /// It has had no process since the server started.
    Dormant(Launch),
}

impl Sleeper {
    /// From now on a byte on one of `channels` is an event for the loop.
    pub fn listening(
        key: TableKey,
        memento: String,
        channels: Vec<(Place, SharedSocket)>,
        registry: &Registry,
    ) -> (Self, io::Result<()>) {
        let watched = channels.iter().try_for_each(|(_, socket)| Source::Sleeper(key).watch(registry, socket));
        (Self::Asleep { memento, since: Instant::now(), channels }, watched)
    }

    pub fn is_listening(&self) -> bool {
        matches!(self, Self::Asleep { channels, .. } if !channels.is_empty())
    }

    /// What the next process is told first.
    pub fn wake(self, registry: &Registry) -> Vec<(ToGame, Option<SharedSocket>)> {
        let (memento, since, channels) = match self {
            Self::Asleep { memento, since, channels } => (memento, since, channels),
            Self::Dormant(launch) => return vec![(ToGame::Launch(launch), None)],
        };
        let mut messages = Vec::new();
        for (place, socket) in channels {
            // It fails only for a socket that could not be watched.
            let _ = unwatch(registry, &socket);
            messages.push((ToGame::Channel(place), Some(socket)));
        }
        messages.push((ToGame::Wake { slept: since.elapsed(), memento }, None));
        messages
    }
}
