//! Quick match: finding players a table, and each other.

use std::time::{Duration, Instant};

use ggz_proto::Seat;
use ggz_proto::lobby::{Action, Code, MatchStep, Notice, Permissions};

use crate::launch::check_counts;
use crate::{ConnectionId, Effect, Ending, Handled, Lobby, Refusal, TableKey, Timer, require};

/// How far apart ratings may be at once, and how much further with each second of waiting.
const NEAR: f64 = 100.0;
const WIDENING: f64 = 50.0;
const OFFER_BOTS_AFTER: Duration = Duration::from_secs(10);
const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(1);
/// Someone who lags this much has most likely gone.
const WORST_LAG: u8 = 5;

/// Someone who waits for a table.
#[derive(Clone, Copy)]
pub(crate) struct Seeker {
    pub connection: ConnectionId,
    seats: usize,
    rating: f64,
    since: Instant,
    /// How many they were last told are waiting, and whether bots were offered.
    told: Option<(usize, bool)>,
}

impl Lobby {
    pub(crate) fn quick_match(&mut self, connection: ConnectionId, step: MatchStep) -> Handled {
        let (_, room) = self.player_in_room(connection)?;
        match step {
            MatchStep::Seek(seats) => self.seek(connection, room, seats)?,
            MatchStep::AcceptBots => self.start_with_bots(connection, room)?,
            _ => self.cancel_seeking(connection, room)?,
        }
        self.match_seekers(room);
        Ok(())
    }

    pub(crate) fn is_seeking(&self, connection: ConnectionId) -> bool {
        self.player_in_room(connection).is_ok_and(|(_, room)| self.rooms[room].seekers.contains_key(&connection))
    }

    /// Starts each table that those who wait in a room can fill, and tells the rest how it stands.
    pub(crate) fn match_seekers(&mut self, room: usize) {
        let mut sizes: Vec<_> = self.rooms[room].seekers.values().map(|seeker| seeker.seats).collect();
        sizes.sort_unstable();
        sizes.dedup();
        for seats in sizes {
            while let Some(group) = closest_group(&self.candidates(room, seats), seats, self.now) {
                self.start_match(room, group, seats);
            }
            self.tell_seekers(room, seats);
        }
        if self.rooms[room].seekers.is_empty() {
            self.timers.cancel(Timer::Matching(room));
        } else {
            self.timers.set_if_unset(Timer::Matching(room), self.now + LOOK_AGAIN_AFTER);
        }
    }

    /// Deals with those for whom a table was started that never opened. If one of them went away,
    /// the others wait on, and have not lost their time.
    pub(crate) fn release_matched(&mut self, room: usize, matched: Vec<Seeker>, ending: Ending) {
        for seeker in matched {
            let Some(player) = self.players.get_mut(&seeker.connection) else { continue };
            player.table = None;
            if ending != Ending::Deserted {
                self.turn_away(
                    seeker.connection,
                    Refusal::because(Code::LaunchFail, "the game's server did not start"),
                );
            } else if player.parked_channel.is_some() && self.rooms[room].members.contains(&seeker.connection) {
                self.rooms[room].seekers.insert(seeker.connection, Seeker { told: None, ..seeker });
                self.timers.set(Timer::Matching(room), self.now);
            }
        }
    }

    fn seek(&mut self, connection: ConnectionId, room: usize, seats: Option<usize>) -> Handled {
        let (player, game) = (self.player(connection)?, self.game_of(room).ok_or(Code::NotInRoom)?);
        require(player.may(Permissions::LAUNCH_TABLE | Permissions::JOIN_TABLE), Code::NoPermission)?;
        require(player.table.is_none(), Code::AtTable)?;
        require(!self.is_seeking(connection), Code::InTransit)?;
        require(player.parked_channel.is_some(), Code::NoChannel)?;
        // Whoever asks for a match wants company, if the game has any.
        let fewest = game.players_allowed.iter().find(|&count| count > 1).unwrap_or(1);
        let seats = seats.unwrap_or(fewest);
        if !game.players_allowed.contains(seats) {
            return Err(Refusal::because(
                Code::BadOptions,
                format!("the game allows {} seats, not {seats}", game.players_allowed),
            ));
        }
        let seeker = Seeker { connection, seats, rating: player.standing_in(game).rating, since: self.now, told: None };
        self.rooms[room].seekers.insert(connection, seeker);
        self.confirm(connection, Action::QuickMatch);
        Ok(())
    }

    fn cancel_seeking(&mut self, connection: ConnectionId, room: usize) -> Handled {
        let table = self.player(connection)?.table;
        let is_starting = |key: &TableKey| self.table(*key).is_ok_and(|table| !table.matched.is_empty());
        let starting = table.filter(is_starting);
        require(table == starting, Code::AtTable)?;
        if self.rooms[room].seekers.remove(&connection).is_some() || starting.is_some() {
            self.close_parked_channel(connection);
        }
        starting.into_iter().for_each(|key| self.end_table(key, Ending::Deserted));
        self.confirm(connection, Action::QuickMatch);
        Ok(())
    }

    fn start_with_bots(&mut self, connection: ConnectionId, room: usize) -> Handled {
        require(self.player(connection)?.table.is_none(), Code::AtTable)?;
        let asker = *self.rooms[room].seekers.get(&connection).ok_or(Code::BadOptions)?;
        let mut group = self.candidates(room, asker.seats);
        group.retain(|other| other.connection != connection);
        group.sort_by(|a, b| (a.rating - asker.rating).abs().total_cmp(&(b.rating - asker.rating).abs()));
        group.insert(0, asker);
        let people = self.people_with_bots(room, asker.seats, group.len());
        group.truncate(
            people.ok_or_else(|| Refusal::because(Code::BadOptions, "the game does not allow that many bots"))?,
        );
        self.confirm(connection, Action::QuickMatch);
        self.start_match(room, group, asker.seats);
        Ok(())
    }

    /// The most of `present` people with whom the game lets bots fill the table.
    fn people_with_bots(&self, room: usize, seats: usize, present: usize) -> Option<usize> {
        let bots_allowed = &self.game_of(room)?.bots_allowed;
        (1..=present.min(seats)).rev().find(|&people| people == seats || bots_allowed.contains(seats - people))
    }

    /// Those who wait for a table of this size, by rating.
    fn candidates(&self, room: usize, seats: usize) -> Vec<Seeker> {
        let is_there = |seeker: &Seeker| self.player(seeker.connection).is_ok_and(|player| player.lag < WORST_LAG);
        let mut found: Vec<_> = self.rooms[room]
            .seekers
            .values()
            .copied()
            .filter(|seeker| seeker.seats == seats && is_there(seeker))
            .collect();
        found.sort_by(|a, b| a.rating.total_cmp(&b.rating).then(a.since.cmp(&b.since)));
        found
    }

    fn start_match(&mut self, room: usize, mut group: Vec<Seeker>, seats: usize) {
        group.sort_by_key(|seeker| seeker.since);
        let (key, mut layout) = (TableKey(self.next_number()), Vec::new());
        for seeker in &group {
            self.rooms[room].seekers.remove(&seeker.connection);
            layout.extend(self.player(seeker.connection).map(|player| Seat::Reserved(player.name.clone())));
        }
        layout.resize(seats, Seat::Bot(String::new()));
        // A reload may have changed the game since they asked.
        let is_allowed = self.game_of(room).map_or(Ok(()), |game| check_counts(game, &layout));
        match is_allowed.and_then(|()| self.start_table(key, room, layout[0].name().to_owned(), layout, None)) {
            Ok(table) => {
                table.matched.clone_from(&group);
                for seeker in group {
                    self.players.entry(seeker.connection).and_modify(|player| player.table = Some(key));
                }
            }
            Err(refusal) => group.into_iter().for_each(|seeker| self.turn_away(seeker.connection, refusal.clone())),
        }
    }

    fn tell_seekers(&mut self, room: usize, seats: usize) {
        let present = self.candidates(room, seats).len().max(1);
        let bots_would_do = present < seats && self.people_with_bots(room, seats, present).is_some();
        for seeker in self.rooms[room].seekers.values_mut().filter(|seeker| seeker.seats == seats) {
            let bots_offered = bots_would_do && self.now - seeker.since >= OFFER_BOTS_AFTER;
            if seeker.told.replace((present, bots_offered)) != Some((present, bots_offered)) {
                self.effects
                    .push_back(Effect::Send(seeker.connection, Notice::Waiting { present, seats, bots_offered }));
            }
        }
    }

    fn turn_away(&mut self, connection: ConnectionId, refusal: Refusal) {
        self.close_parked_channel(connection);
        self.refuse(connection, Action::QuickMatch, refusal);
    }

    fn close_parked_channel(&mut self, connection: ConnectionId) {
        let channel = self.players.get_mut(&connection).and_then(|player| player.parked_channel.take());
        self.effects.extend(channel.map(Effect::Close));
    }
}

/// Of the groups that are near enough by now, the one whose ratings are nearest.
fn closest_group(by_rating: &[Seeker], seats: usize, now: Instant) -> Option<Vec<Seeker>> {
    let spread = |group: &[Seeker]| group[group.len() - 1].rating - group[0].rating;
    let is_near = |group: &&[Seeker]| {
        group.iter().any(|seeker| spread(group) <= NEAR + WIDENING * (now - seeker.since).as_secs_f64())
    };
    by_rating.windows(seats).filter(is_near).min_by(|a, b| spread(a).total_cmp(&spread(b))).map(<[_]>::to_vec)
}
