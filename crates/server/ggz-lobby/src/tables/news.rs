//! What a table's room, and the people at it, are told of it.

use ggz_proto::Place;
use ggz_proto::lobby::{ChatKind, Notice, PlayerDetails, TableChange, TableEvent};
use ggz_records::{SERVER_NAME, TableKey};

use super::table::{Listing, Phase};
use super::{SeatId, Table};
use crate::refusal::Handled;
use crate::{ConnectionId, Lobby};

impl Lobby {
    /// Tells the room of a change, if it knows of the table: a C client hangs up otherwise.
    pub(crate) fn publish(&mut self, key: TableKey, change: TableChange) {
        let Some(table) = self.tables.get(key) else { return };
        let Some(listing) = table.listing() else { return };
        let mut audience = self.rooms[table.room].members();
        if listing.has_grown
            && let Some(seat) = seat_changed_by(&change)
        {
            audience.retain(|&member| self.people.player(member).is_ok_and(|player| player.knows.seat(key, seat)));
        }
        self.cx.broadcast(audience, table_notice(table, listing, change));
    }

    /// Tells those at a table what has happened: as a code to those who have asked for codes, and
    /// then in words to all.
    pub(crate) fn announce_at_table(&mut self, key: TableKey, event: TableEvent, words: String) {
        let Some(table) = self.tables.get(key) else { return };
        self.announce_to(table.seats.connections(), event, words);
    }

    pub(crate) fn announce_to(&mut self, audience: Vec<ConnectionId>, event: TableEvent, words: String) {
        self.send_table_event(audience.clone(), event);
        self.cx.broadcast(audience, server_chat(words));
    }

    pub(crate) fn say_at_table(&mut self, key: TableKey, words: String) {
        if let Some(table) = self.tables.get(key) {
            self.cx.broadcast(table.seats.connections(), server_chat(words));
        }
    }

    /// Speaks for a game whose own protocol has no words for a clock.
    pub(super) fn announce_time_left(&mut self, key: TableKey, seat: SeatId, seconds: usize) {
        let Some(seat) = self.tables.get(key).and_then(|table| table.seats.get(seat)) else { return };
        let name = seat.for_game().name().to_owned();
        if seconds == 0 {
            self.announce_at_table(
                key,
                TableEvent::OutOfTime { name: name.clone() },
                format!("{name} has run out of time."),
            );
        } else {
            let words = format!("{name} has {seconds} seconds left to move.");
            self.announce_at_table(key, TableEvent::TimeShort { name, seconds: seconds as u64 }, words);
        }
    }

    /// Sends an event to those of `audience` who have asked for codes.
    pub(crate) fn send_table_event(&mut self, mut audience: Vec<ConnectionId>, event: TableEvent) {
        audience.retain(|&each| self.people.session(each).is_some_and(|session| session.wants_table_events));
        self.cx.broadcast(audience, Notice::TableEvent(event));
    }

    /// Tells someone about the player in the seat `only`, or about all. Away from a table there is no
    /// answer, since one would crash a C client.
    pub(crate) fn describe_players(&mut self, reader: ConnectionId, only: Option<usize>) -> Handled {
        self.people.player(reader)?;
        let Some((table, _)) = self.place_of(reader) else { return Ok(()) };
        let shows_addresses = table.game.allow_peers;
        let mut details = Vec::new();
        for (seat, occupant) in table.seats.players() {
            let player = self.people.player(occupant.connection)?;
            // Of a guest there is nothing to tell but the address.
            if only.is_some_and(|only| only != seat.number()) || (player.is_guest && !shows_addresses) {
                continue;
            }
            let host = match self.people.session(occupant.connection) {
                Some(session) if shows_addresses => session.address.to_string(),
                _ => String::new(),
            };
            let real_name = player.account.real_name.clone();
            details.push(PlayerDetails { seat: seat.number(), real_name, photo: String::new(), host });
        }
        self.cx.send(reader, Notice::Info(details));
        Ok(())
    }

    /// A C client does not know of resizing, and writes past its array for a seat beyond those that
    /// it knows. So for an original client a table that grows is deleted and added again, or, if that
    /// would unseat it, there is no news of the further seats.
    pub(super) fn publish_resize(&mut self, key: TableKey, seats_before: usize) {
        let Some(table) = self.tables.get(key) else { return };
        let (Some(listing), Some(info)) = (table.listing(), table.info()) else { return };
        let members = self.rooms[table.room].members();
        self.cx.broadcast(members.clone(), table_notice(table, listing, TableChange::Resize(info.clone())));
        if table.seats.len() <= seats_before {
            return;
        }

        let mut onlookers = Vec::new();
        for member in members {
            let Ok(player) = self.people.player_mut(member) else { continue };
            if player.uses_extensions() {
                continue;
            }
            if player.table != Some(key) {
                onlookers.push(member);
            } else if player.knows.outgrown_table.is_none_or(|(outgrown, _)| outgrown != key) {
                player.knows.outgrown_table = Some((key, seats_before));
            }
        }
        self.cx.broadcast(onlookers.clone(), table_notice(table, listing, TableChange::Delete));
        self.cx.broadcast(onlookers, table_notice(table, listing, TableChange::Add(info)));
        self.tables.set_phase(key, Phase::Listed(Listing { has_grown: true, ..listing }));
    }
}

fn server_chat(text: String) -> Notice {
    Notice::Chat { kind: ChatKind::Table, from: SERVER_NAME.into(), text }
}

fn table_notice(table: &Table, listing: Listing, change: TableChange) -> Notice {
    Notice::Table { room: table.room.number(), table: listing.number.0, seats: table.seats.len(), change }
}

fn seat_changed_by(change: &TableChange) -> Option<SeatId> {
    match *change {
        TableChange::Join(Place::Seat(number), _)
        | TableChange::Leave(Place::Seat(number), _)
        | TableChange::Seat(number, _) => Some(SeatId(number)),
        _ => None,
    }
}
