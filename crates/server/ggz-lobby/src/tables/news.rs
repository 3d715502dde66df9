//! What a table's room, and the people at it, are told of it.

use std::collections::BTreeSet;

use ggz_proto::Place;
use ggz_proto::lobby::{ChatKind, Notice, PlayerDetails, TableChange, TableEvent};
use ggz_records::{SERVER_NAME, TableKey};

use super::SeatId;
use super::table::{Listing, Phase};
use crate::news::Topic;
use crate::refusal::Handled;
use crate::{ConnectionId, Lobby};

impl Lobby {
    /// Tells the room of a change to a table, if it is listed.
    pub(crate) fn publish(&mut self, key: TableKey, change: TableChange) {
        let Some(table) = self.tables.get(key) else { return };
        let changed_seat = seat_changed_by(&change);
        let (Some(listing), Some(notice)) = (table.listing(), table.notice(change)) else { return };
        let (room, topic) = (table.room, Topic::Table(listing.number));
        match changed_seat.filter(|_| listing.has_grown) {
            Some(seat) => {
                let mut audience = self.audience_of(room, topic);
                audience.retain(|&member| self.people.player(member).is_ok_and(|player| player.knows.seat(key, seat)));
                self.cx.broadcast(audience, notice);
            }
            None => self.tell_of(room, topic, &notice),
        }
        self.review_table(key);
    }

    /// Sees that a table which is new or has changed is known to all who should know of it.
    pub(crate) fn review_table(&mut self, key: TableKey) {
        let Some(table) = self.tables.get(key) else { return };
        let Some(number) = table.number() else { return };
        let room = table.room;
        keep_in(&mut self.rooms[room].inviting_tables, key, table.invites_strangers());
        keep_in(&mut self.rooms[room].slow_tables, key, table.sleeps_for_days());
        if !table.is_private() {
            self.place_topic(room, Topic::Table(number), None);
        }
        // Before the index changes, for the sake of those whom the table no longer names.
        self.note_own_table_changed(key);
        for name in self.tables.index_names(key) {
            for named in self.people.connections_of(&name) {
                self.follow(room, Topic::Table(number), named);
            }
        }
        self.note_own_table_changed(key);
    }

    /// Has someone who has taken a place hear of the table's players, and those hear of a new one.
    pub(super) fn introduce_players(&mut self, key: TableKey, newcomer: ConnectionId, place: Place) {
        let Some(table) = self.tables.get(key) else { return };
        let room = table.room;
        let others = table.seats.occupants().map(|(place, occupant)| (place, occupant.connection));
        for (their_place, other) in Vec::from_iter(others.filter(|&(_, other)| other != newcomer)) {
            if !their_place.is_spectator()
                && let Some(topic) = self.topic_of(other)
            {
                self.follow(room, topic, newcomer);
            }
            if !place.is_spectator()
                && let Some(topic) = self.topic_of(newcomer)
            {
                self.follow(room, topic, other);
            }
        }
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
            if only.is_some_and(|only| only != seat.number()) || (player.is_guest() && !shows_addresses) {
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
        let members = self.audience_of(table.room, Topic::Table(listing.number));
        let changes = [TableChange::Resize(info.clone()), TableChange::Delete, TableChange::Add(info)];
        let [Some(resized), Some(deleted), Some(added)] = changes.map(|change| table.notice(change)) else { return };
        self.cx.broadcast(members.clone(), resized);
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
        self.cx.broadcast(onlookers.clone(), deleted);
        self.cx.broadcast(onlookers, added);
        self.tables.set_phase(key, Phase::Listed(Listing { has_grown: true, ..listing }));
    }
}

fn keep_in(set: &mut BTreeSet<TableKey>, key: TableKey, belongs: bool) {
    if belongs {
        set.insert(key);
    } else {
        set.remove(&key);
    }
}

fn server_chat(text: String) -> Notice {
    Notice::Chat { kind: ChatKind::Table, from: SERVER_NAME.into(), text }
}

fn seat_changed_by(change: &TableChange) -> Option<SeatId> {
    match *change {
        TableChange::Join(Place::Seat(number), _)
        | TableChange::Leave(Place::Seat(number), _)
        | TableChange::Seat(number, _) => Some(SeatId(number)),
        _ => None,
    }
}
