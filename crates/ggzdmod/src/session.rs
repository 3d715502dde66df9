//! Turns `ggzd`'s messages and people's bytes into a game's callbacks. Nothing here does I/O.

use std::time::Duration;

use ggz_proto::control::{FromGame, Launch, ToGame};

use crate::table::Person;
use crate::wire::DecodeError;
use crate::{Error, Game, Place, Seat, Table, TableState};

#[derive(Debug)]
pub(crate) struct Session<G> {
    pub game: G,
    pub table: Table,
    /// The id of the person who came last.
    pub last_id: u64,
}

impl<G: Game> Session<G> {
    /// `named_bots` has lines of `name=class`, if `ggzd` has told them.
    pub fn new(game: G, named_bots: Option<&str>) -> Self {
        let named_bots = match named_bots {
            Some(lines) => lines.lines().filter_map(|line| line.split_once('=')).collect(),
            None => G::NAMED_BOTS.to_vec(),
        };
        let named_bots = named_bots.into_iter().map(|(name, class)| (name.to_owned(), class.to_owned())).collect();
        Self { game, table: Table { named_bots, ..Table::default() }, last_id: 0 }
    }

    /// Runs some of the game's code, and then tells it of the changes of state that it made.
    pub fn call<T>(&mut self, callback: impl FnOnce(&mut G, &mut Table) -> T) -> T {
        let value = callback(&mut self.game, &mut self.table);
        while let Some((old, new)) = self.table.state_changes.pop_front() {
            // After the callback, so that a savegame or result that it reports precedes the state.
            self.game.on_state(&mut self.table, old);
            self.table.to_server.push(FromGame::State(new));
        }
        value
    }

    pub fn obey(&mut self, message: ToGame) -> Result<(), DecodeError> {
        if matches!(message, ToGame::Launch(_)) != (self.table.state == TableState::Created) {
            return Err(DecodeError::Invalid("LAUNCH must come first, and once".into()));
        }
        match message {
            ToGame::Launch(launch) => self.launch(launch),
            ToGame::Seat(number, seat) => self.change_seat(number, seat),
            ToGame::Spectator(number, name) => self.change_spectator(number, name),
            ToGame::Reseat { from, to } => self.reseat(from, to),
            ToGame::Referee(order) => self.call(|game, table| game.on_order(table, order)),
            _ => {}
        }
        self.table.drop_surplus_seats();
        Ok(())
    }

    /// Takes bytes from the person with this id, and passes on each message that they complete.
    pub fn receive(&mut self, id: u64, bytes: &[u8]) {
        let Some(place) = self.place_of(id) else { return };
        if let Some(person) = self.table.people.get_mut(&place) {
            person.received.push(bytes);
        }
        while self.table.state != TableState::Done {
            let Some(taken) = self.table.people.get_mut(&place).and_then(|person| person.received.take()) else {
                break;
            };
            let may_be_move = taken.is_ok() && self.table.state == TableState::Playing;
            self.call(|game, table| match (taken, place) {
                (Ok(request), Place::Seat(seat)) => game.on_player_data(table, seat, request),
                (Ok(request), Place::Spectator(number)) => game.on_spectator_data(table, number, request),
                (Err(cause), _) => game.on_error(table, &Error::Garbled(place, cause)),
            });
            if may_be_move && let Some(seat) = place.seat() {
                self.table.presume_move(seat);
            }
        }
    }

    /// Fires the timers that have run out by `now`, but none that those set.
    pub fn advance(&mut self, now: Duration) {
        self.table.now = now;
        let mut due: Vec<_> =
            self.table.timers.iter().filter(|&(_, &at)| at <= now).map(|(&id, &at)| (at, id)).collect();
        due.sort_unstable();
        for (at, id) in due {
            if self.table.state != TableState::Done && self.table.timers.get(&id) == Some(&at) {
                self.table.cancel_timer(id);
                self.call(|game, table| game.on_timer(table, id));
            }
        }
    }

    /// Ends the table for a reason that is not the game's.
    pub fn fail(&mut self, error: &Error) {
        self.call(|game, table| {
            // A game that has not been launched has no table to hear of.
            if table.state == TableState::Created {
                table.state = TableState::Done;
                table.to_server.push(FromGame::State(TableState::Done));
                return;
            }
            game.on_error(table, error);
            table.force_state(TableState::Done);
        });
    }

    pub fn place_of(&self, id: u64) -> Option<Place> {
        self.table.people.iter().find(|(_, person)| person.id == id).map(|(&place, _)| place)
    }

    fn launch(&mut self, Launch { game, savegame, seats, .. }: Launch) {
        self.table.game = game;
        self.table.saves.restored_name = savegame;
        self.table.size = seats.len();
        for (number, seat) in seats.into_iter().enumerate() {
            self.table.replace_seat(number, seat);
        }
        self.call(|_, table| table.force_state(TableState::Waiting));
        if self.table.saved_game().is_some() {
            for seat in 0..self.table.size {
                self.table.presume_move(seat);
            }
        }
    }

    fn change_seat(&mut self, number: usize, seat: Seat) {
        let is_player = seat.is_player();
        self.replace_person(Place::Seat(number), is_player.then(|| seat.name().to_owned()));
        let old = self.table.replace_seat(number, seat);
        self.call(|game, table| match (old.is_player(), is_player) {
            (false, true) => game.on_join(table, number, &old),
            (true, false) => game.on_leave(table, number, &old),
            _ => game.on_seat(table, number, &old),
        });
    }

    fn change_spectator(&mut self, number: usize, name: Option<String>) {
        let is_taken = name.is_some();
        let old = self.replace_person(Place::Spectator(number), name);
        self.call(|game, table| match (old, is_taken) {
            (None, true) => game.on_spectator_join(table, number),
            (Some(old), true) => game.on_spectator_seat(table, number, &old.name),
            (Some(old), false) => game.on_spectator_leave(table, number, &old.name),
            (None, false) => {}
        });
    }

    fn reseat(&mut self, from: Place, to: Place) {
        let Some(person) = self.table.people.remove(&from) else { return };
        let name = person.name.clone();
        match from {
            Place::Seat(number) => {
                let in_play = self.table.state == TableState::Playing;
                let old =
                    self.table.replace_seat(number, if in_play { Seat::Abandoned(name.clone()) } else { Seat::Open });
                self.call(|game, table| game.on_leave(table, number, &old));
            }
            Place::Spectator(number) => self.call(|game, table| game.on_spectator_leave(table, number, &name)),
        }
        self.table.people.insert(to, person);
        match to {
            Place::Seat(number) => {
                let old = self.table.replace_seat(number, Seat::Player(name));
                self.call(|game, table| game.on_join(table, number, &old));
            }
            Place::Spectator(number) => self.call(|game, table| game.on_spectator_join(table, number)),
        }
    }

    pub fn replace_person(&mut self, place: Place, name: Option<String>) -> Option<Person> {
        let Some(name) = name else { return self.table.people.remove(&place) };
        self.last_id += 1;
        self.table.people.insert(place, Person { id: self.last_id, name, ..Person::default() })
    }
}
