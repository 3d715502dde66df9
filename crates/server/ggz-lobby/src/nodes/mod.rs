//! What the lobby knows of a cluster, which is only what to do when a part of it goes.
//!
//! The tables of a node that has gone are restored as after a restart of the server. Their people's channels may
//! have lost bytes, so they are cut off too, and come back to a whole board.

mod outages;

use std::time::Duration;

use ggz_proto::TableState;
use ggz_proto::lobby::{ChatKind, Notice};
use ggz_records::{SERVER_NAME, TableKey};

pub(crate) use outages::Outages;

use crate::durability::GameOutput;
use crate::tables::Table;
use crate::{ConnectionId, Effect, Ending, Lobby, NodeConnections};

/// Clients may take this long to notice that their node has gone, and to find another.
const FINDING_THE_WAY_BACK: Duration = Duration::from_secs(20);

const DRAIN_ANNOUNCEMENT: &str =
    "The machine that you are connected to is shutting down. Finish your game, and then connect again.";

impl Lobby {
    /// The channel through which a connection's player is at a table.
    pub fn channel_of(&self, connection: ConnectionId) -> Option<ConnectionId> {
        let player = self.people.player(connection).ok()?;
        player.table.and(player.last_channel)
    }

    /// Whether any connection of a node is open.
    pub fn has_connection_among(&self, connections: &NodeConnections) -> bool {
        !self.people.connections_among(connections).is_empty()
    }

    /// Each match that would be lost with its node, or with that of one of these connections and channels.
    pub fn immovable_matches(&self) -> impl Iterator<Item = (TableKey, Vec<ConnectionId>)> {
        let is_immovable = |table: &&Table| table.state() == TableState::Playing && !table.can_move();
        self.tables.iter().filter(is_immovable).map(|table| {
            let players = table.seats.players().map(|(_, player)| player.connection);
            (table.key, players.flat_map(|each| [Some(each), self.channel_of(each)]).flatten().collect())
        })
    }

    pub(crate) fn warn_of_draining_node(&mut self, connections: &NodeConnections) {
        let there = self.people.players().filter(|(each, player)| connections.contains(each) && player.room.is_some());
        let notice =
            Notice::Chat { kind: ChatKind::Announce, from: SERVER_NAME.into(), text: DRAIN_ANNOUNCEMENT.into() };
        self.cx.broadcast(there.map(|(each, _)| each).collect(), notice);
    }

    pub(crate) fn lose_node(&mut self, connections: &NodeConnections, tables: Vec<TableKey>) {
        self.cx.outages.excuse(self.cx.now..self.cx.now + FINDING_THE_WAY_BACK);
        // First, or a table that holds no seats would end for want of players.
        for key in tables {
            self.receive_from_game(key, GameOutput::NodeLost);
        }
        let is_there = |channel: Option<ConnectionId>| channel.is_some_and(|channel| connections.contains(&channel));
        let mut lost = self.people.connections_among(connections);
        for (connection, player) in self.people.players() {
            if is_there(self.channel_of(connection)) || is_there(player.parked_channel()) {
                lost.push(connection);
            }
        }
        for connection in lost {
            self.cx.emit(Effect::Close(connection));
            self.lose_connection(connection);
        }
    }

    /// No job of the table's may be unfinished, since the restored one has the same key.
    pub(crate) fn move_table(&mut self, key: TableKey) {
        let Some(table) = self.tables.get(key) else { return };
        let occupants = table.seats.connections();
        let channels: Vec<_> = occupants.iter().filter_map(|&each| self.channel_of(each)).collect();
        let is_over = table.durability.has_finished_savegame();
        let Some(saved) = self.record_of(table) else {
            if is_over {
                self.end_table(key, Ending::Done);
            }
            return self.forget_ended_game(key);
        };

        // A client that can resume finds its seat again by itself, unless it hears that its table has ended. Any
        // other is sent back to the room, and sees its seat reserved.
        let can_resume = |&each: &ConnectionId| self.people.player(each).is_ok_and(|player| player.can_resume());
        let cut_off: Vec<_> = occupants.into_iter().filter(can_resume).collect();
        for &connection in &cut_off {
            self.cx.emit(Effect::Close(connection));
        }
        self.end_table(key, Ending::Moved);
        for connection in cut_off {
            self.lose_connection(connection);
        }
        // One that was on its way to the game is still parked.
        for channel in channels {
            self.cx.emit(Effect::Close(channel));
        }
        self.remove_table(key);
        self.restore_table(saved);
        self.save_table(key);
    }
}
