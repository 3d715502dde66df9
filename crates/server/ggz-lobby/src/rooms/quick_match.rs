//! Quick match: finding players a table, and each other.
//!
//! Whoever asks becomes a [`Seeker`] in their room. Each second the seekers are grouped by rating,
//! within a spread that widens as they wait, and a table is started for each full group. Whoever is left
//! over is seated at a table that somebody has opened, if one fits.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ggz_conf::GameDescription;
use ggz_proto::Seat;
use ggz_proto::lobby::{Action, Code, MatchStep, Notice, Permissions};
use ggz_records::{Name, TableKey};

use super::RoomId;
use crate::refusal::{Handled, Refusal, require};
use crate::tables::{NewTable, StartedFor, Table, check_seat_counts};
use crate::{ConnectionId, Ending, Lobby, Timer};

/// How far apart ratings may be at once, and how much further with each second of waiting.
const NEAR: f64 = 100.0;
const WIDENING: f64 = 50.0;
/// Bounds the work of one look, in a room with very many.
const MOST_TABLES_CONSIDERED: usize = 100;
const OFFER_BOTS_AFTER: Duration = Duration::from_secs(10);
const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(1);

/// Someone who waits for a table.
#[derive(Clone, Copy)]
pub(crate) struct Seeker {
    pub connection: ConnectionId,
    /// The size of the table that they want.
    seats: usize,
    rating: f64,
    since: Instant,
    last_told: Option<Prospect>,
}

impl Seeker {
    /// How far from their own a rating may be by now.
    fn reach(&self, now: Instant) -> f64 {
        NEAR + WIDENING * (now - self.since).as_secs_f64()
    }
}

/// How a seeker's wait stands.
#[derive(Clone, Copy, PartialEq)]
struct Prospect {
    present: usize,
    bots_offered: bool,
}

impl Lobby {
    pub(crate) fn quick_match(&mut self, connection: ConnectionId, step: MatchStep) -> Handled {
        let (_, room) = self.people.player_in_room(connection)?;
        match step {
            MatchStep::Seek(seats) => self.seek(connection, room, seats)?,
            MatchStep::AcceptBots => self.start_with_bots(connection, room)?,
            _ => self.cancel_seeking(connection, room)?,
        }
        self.match_seekers(room);
        Ok(())
    }

    pub(crate) fn is_seeking(&self, connection: ConnectionId) -> bool {
        self.people.player_in_room(connection).is_ok_and(|(_, room)| self.rooms[room].seekers.contains_key(&connection))
    }

    /// Starts each table that those who wait in a room can fill, and tells the rest how it stands.
    pub(crate) fn match_seekers(&mut self, room: RoomId) {
        let sizes: BTreeSet<usize> = self.rooms[room].seekers.values().map(|seeker| seeker.seats).collect();
        for seats in sizes {
            while let Some(group) = closest_group(&self.candidates(room, seats), seats, self.cx.now) {
                self.start_table_for(room, group, seats);
            }
            for seeker in self.candidates(room, seats) {
                self.seat_at_open_table(room, seeker);
            }
            self.tell_seekers(room, seats);
        }
        if self.rooms[room].seekers.is_empty() {
            self.cx.timers.cancel(Timer::QuickMatch(room));
        } else {
            self.cx.ensure_timer(Timer::QuickMatch(room), LOOK_AGAIN_AFTER);
        }
    }

    /// Deals with those for whom a table was started that never opened. If one of them went away,
    /// the others wait on, and have not lost their time.
    pub(crate) fn release_matched(&mut self, room: RoomId, matched: Vec<Seeker>, ending: Ending) {
        for seeker in matched {
            let Ok(player) = self.people.player_mut(seeker.connection) else { continue };
            player.table = None;
            if ending != Ending::Deserted {
                self.turn_away(seeker.connection, Refusal::game_did_not_start());
            } else if player.has_channel() && self.rooms[room].members.contains(&seeker.connection) {
                self.rooms[room].seekers.insert(seeker.connection, Seeker { last_told: None, ..seeker });
                self.cx.set_timer(Timer::QuickMatch(room), Duration::ZERO);
            }
        }
    }

    fn seek(&mut self, connection: ConnectionId, room: RoomId, seats: Option<usize>) -> Handled {
        let player = self.people.player(connection)?;
        let game = &self.games[self.rooms[room].game.ok_or(Code::NotInRoom)?];
        require(player.may(Permissions::LAUNCH_TABLE | Permissions::JOIN_TABLE), Code::NoPermission)?;
        require(player.table.is_none(), Code::AtTable)?;
        require(!self.is_seeking(connection), Code::InTransit)?;
        require(player.has_channel(), Code::NoChannel)?;
        // Whoever asks for a match wants company, if the game has any.
        let fewest = game.players_allowed.iter().find(|&count| count > 1).unwrap_or(1);
        let seats = seats.unwrap_or(fewest);
        if !game.players_allowed.contains(seats) {
            let reason = format!("the game allows {} seats, not {seats}", game.players_allowed);
            return Err(Refusal::because(Code::BadOptions, reason));
        }
        let rating = player.standing_in(game).rating;
        self.check_share_of_tables(connection)?;
        // Nobody is matched with themselves.
        let twin = self.people.twins_of(connection).find(|(twin, _)| self.rooms[room].seekers.contains_key(twin));
        if let Some((twin, _)) = twin {
            self.rooms[room].seekers.remove(&twin);
            self.turn_away(
                twin,
                Refusal::because(Code::InTransit, "you are looking for a match on another connection"),
            );
        }
        let seeker = Seeker { connection, seats, rating, since: self.cx.now, last_told: None };
        self.rooms[room].seekers.insert(connection, seeker);
        self.cx.confirm(connection, Action::QuickMatch);
        Ok(())
    }

    fn cancel_seeking(&mut self, connection: ConnectionId, room: RoomId) -> Handled {
        if let Some(key) = self.people.player(connection)?.table {
            // It is too late once the table has opened.
            let is_starting = self.tables.get(key).is_some_and(|table| table.is_starting_for_quick_match());
            require(is_starting, Code::AtTable)?;
            // Without a channel, this one is not put back among the seekers with the others.
            self.people.close_parked_channel(&mut self.cx, connection);
            self.end_table(key, Ending::Deserted);
        } else if self.rooms[room].seekers.remove(&connection).is_some() {
            self.people.close_parked_channel(&mut self.cx, connection);
        }
        self.cx.confirm(connection, Action::QuickMatch);
        Ok(())
    }

    /// Starts a table for the asker, for the nearest of the others who wait, and for bots.
    fn start_with_bots(&mut self, connection: ConnectionId, room: RoomId) -> Handled {
        require(self.people.player(connection)?.table.is_none(), Code::AtTable)?;
        let asker = *self.rooms[room].seekers.get(&connection).ok_or(Code::BadOptions)?;
        let distance = |other: &Seeker| (other.rating - asker.rating).abs();
        let mut group = self.candidates(room, asker.seats);
        group.retain(|other| other.connection != connection);
        group.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        group.insert(0, asker);

        let Some(people) = self.game_of(room).and_then(|game| people_with_bots(game, asker.seats, group.len())) else {
            return Err(Refusal::because(Code::BadOptions, "the game does not allow that many bots"));
        };
        group.truncate(people);
        self.cx.confirm(connection, Action::QuickMatch);
        self.start_table_for(room, group, asker.seats);
        Ok(())
    }

    fn seat_at_open_table(&mut self, room: RoomId, seeker: Seeker) {
        let Ok(player) = self.people.player(seeker.connection) else { return };
        let is_near = |table: &Table, other: ConnectionId| {
            self.people.player(other).is_ok_and(|other| {
                let distance = (other.standing_in(&table.game).rating - seeker.rating).abs();
                !other.lag.is_worst() && distance <= seeker.reach(self.cx.now)
            })
        };
        let fits = |table: &&Table| {
            table.seats.len() == seeker.seats
                && !table.seats.names().any(|name| Name::is_same(name, &player.name))
                && table.host.check_not_booted(&player.name, self.cx.now).is_ok()
                && table.seats.players().all(|(_, other)| is_near(table, other.connection))
        };
        let open = self.rooms[room].inviting_tables.iter().take(MOST_TABLES_CONSIDERED);
        let Some(key) = open.filter_map(|&key| self.tables.get(key)).find(fits).map(|table| table.key) else { return };
        self.rooms[room].seekers.remove(&seeker.connection);
        if let Err(refusal) = self.seat_first_player(seeker.connection, key) {
            self.turn_away(seeker.connection, refusal);
        }
    }

    /// Those who wait for a table of this size and seem to be there, by rating.
    fn candidates(&self, room: RoomId, seats: usize) -> Vec<Seeker> {
        let mut found = Vec::new();
        for seeker in self.rooms[room].seekers.values() {
            if seeker.seats == seats && self.people.player(seeker.connection).is_ok_and(|each| !each.lag.is_worst()) {
                found.push(*seeker);
            }
        }
        found.sort_by(|a, b| a.rating.total_cmp(&b.rating).then(a.since.cmp(&b.since)));
        found
    }

    /// Whoever has waited longest gets the first seat, and is the host. Bots get the seats left over.
    fn start_table_for(&mut self, room: RoomId, mut group: Vec<Seeker>, seat_count: usize) {
        group.sort_by_key(|seeker| seeker.since);
        let key = TableKey(self.cx.next_number());
        let mut seats = Vec::new();
        for seeker in &group {
            self.rooms[room].seekers.remove(&seeker.connection);
            if let Ok(player) = self.people.player(seeker.connection) {
                seats.push(Seat::Reserved(player.name.clone()));
            }
        }
        seats.resize(seat_count, Seat::Bot(String::new()));

        // A reload may have changed the game since they asked.
        let allowed = self.game_of(room).map_or(Ok(()), |game| check_seat_counts(game, &seats));
        let host = seats[0].name().to_owned();
        let mut table = NewTable::new(key, room, host, seats, StartedFor::QuickMatch(group.clone()));
        table.referee.is_for_own_client = group.iter().all(|seeker| self.people.is_personal(seeker.connection));
        if let Err(refusal) = allowed.and_then(|()| self.start_table(table)) {
            for seeker in group {
                self.turn_away(seeker.connection, refusal.clone());
            }
        }
    }

    /// Tells each who waits for a table of this size how it stands, if that has changed.
    fn tell_seekers(&mut self, room: RoomId, seats: usize) {
        let present = self.candidates(room, seats).len().max(1);
        let bots_would_do =
            present < seats && self.game_of(room).is_some_and(|game| people_with_bots(game, seats, present).is_some());
        for seeker in self.rooms[room].seekers.values_mut() {
            let bots_offered = bots_would_do && self.cx.now - seeker.since >= OFFER_BOTS_AFTER;
            let prospect = Some(Prospect { present, bots_offered });
            if seeker.seats == seats && seeker.last_told != prospect {
                seeker.last_told = prospect;
                self.cx.send(seeker.connection, Notice::Waiting { present, seats, bots_offered });
            }
        }
    }

    fn turn_away(&mut self, connection: ConnectionId, refusal: Refusal) {
        self.people.close_parked_channel(&mut self.cx, connection);
        self.cx.refuse(connection, Action::QuickMatch, refusal);
    }

    fn game_of(&self, room: RoomId) -> Option<&GameDescription> {
        Some(&self.games[self.rooms[room].game?])
    }
}

/// The most of `present` people with whom the game lets bots fill the table.
fn people_with_bots(game: &GameDescription, seats: usize, present: usize) -> Option<usize> {
    (1..=present.min(seats)).rev().find(|&people| people == seats || game.bots_allowed.contains(seats - people))
}

/// Of the groups that are near enough by now, the one whose ratings are nearest.
fn closest_group(by_rating: &[Seeker], seats: usize, now: Instant) -> Option<Vec<Seeker>> {
    let spread = |group: &[Seeker]| group[group.len() - 1].rating - group[0].rating;
    let near_enough =
        by_rating.windows(seats).filter(|group| group.iter().any(|seeker| spread(group) <= seeker.reach(now)));
    near_enough.min_by(|a, b| spread(a).total_cmp(&spread(b))).map(<[Seeker]>::to_vec)
}
