//! A table as its game sees it. Nothing here does I/O: what is sent is queued.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::time::Duration;

use ggz_proto::MAX_SEATS;
use ggz_proto::control::{FromGame, ReportRow};
use ggz_proto::wire::{Inbox, Message};

use crate::durability::Saves;
use crate::fair_play::FairPlay;
use crate::thought::Thinking;
use crate::{Outcome, Place, Seat, TableState};

/// What the C library calls a bot without a name, and so what clients expect.
const UNNAMED_BOT: &str = "AI";

/// The seats and spectators of a table, and the means to speak to them and to `ggzd`.
#[derive(Debug, Default)]
pub struct Table {
    pub(crate) game: String,
    pub(crate) saves: Saves,
    pub(crate) fair_play: FairPlay,
    pub(crate) named_bots: Vec<(String, String)>,
    pub(crate) state: TableState,
    /// Each change of state that the game has yet to hear of, as the old and the new.
    pub(crate) state_changes: VecDeque<(TableState, TableState)>,
    pub(crate) seats: Vec<Seat>,
    /// How many seats there are to be. Players in further ones are about to be removed.
    pub(crate) size: usize,
    pub(crate) people: BTreeMap<Place, Person>,
    pub(crate) to_server: Vec<FromGame>,
    /// The time since the table was launched.
    pub(crate) now: Duration,
    pub(crate) thinking: Thinking,
    pub(crate) timers: BTreeMap<u32, Duration>,
}

/// Someone with a channel. All of this follows them when they change places.
#[derive(Debug, Default)]
pub(crate) struct Person {
    pub id: u64,
    pub name: String,
    pub received: Inbox,
    pub to_send: Vec<Vec<u8>>,
    /// How many of those tell of moves, and need not wait for the result that follows them to be stored.
    pub ahead_of_result: usize,
    pub data: Option<Box<dyn Any>>,
}

/// How a game ended for one seat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SeatResult {
    outcome: Outcome,
    team: Option<usize>,
    score: i32,
}

impl SeatResult {
    /// The result of a seat that is a team of its own and has no score.
    pub fn new(outcome: Outcome) -> Self {
        Self { outcome, team: None, score: 0 }
    }

    /// The same for a seat in this team. Teams are numbered from 0 without gaps.
    pub fn team(self, team: usize) -> Self {
        Self { team: Some(team), ..self }
    }

    /// The same with a score, which counts towards highscores.
    pub fn score(self, score: i32) -> Self {
        Self { score, ..self }
    }

    /// How it ended for the seat.
    pub fn outcome(self) -> Outcome {
        self.outcome
    }
}

impl From<Outcome> for SeatResult {
    fn from(outcome: Outcome) -> Self {
        Self::new(outcome)
    }
}

/// The table's state.
impl Table {
    /// The name of the game's `.dsc` file, without that suffix.
    pub fn game_name(&self) -> &str {
        &self.game
    }

    /// The folder for the game's own files, which all its tables share and no other game uses.
    /// It is the working folder, and a game should not change that.
    pub fn folder(&self) -> &Path {
        Path::new(".")
    }

    /// How far the game is.
    pub fn state(&self) -> TableState {
        self.state
    }

    /// Changes the state, and says whether the table is now in it: there is no way back to
    /// [`Created`](TableState::Created), and none out of [`Done`](TableState::Done), which ends the
    /// table. [`on_state`](crate::Game::on_state) follows once the present callback has returned.
    pub fn set_state(&mut self, state: TableState) -> bool {
        let is_running = matches!(self.state, TableState::Waiting | TableState::Playing);
        if is_running && state != TableState::Created {
            self.force_state(state);
        }
        self.state == state
    }

    pub(crate) fn force_state(&mut self, state: TableState) {
        if state != self.state {
            self.state_changes.push_back((self.state, state));
            self.state = state;
            self.fair_play.forget_moves();
        }
    }
}

/// Who is at the table.
impl Table {
    /// The seats, by number. A bot without a name is called `AI`.
    pub fn seats(&self) -> &[Seat] {
        &self.seats
    }

    /// Whether every seat has a person or a bot to play it.
    pub fn is_full(&self) -> bool {
        self.seats.iter().all(Seat::is_filled)
    }

    /// The spectators' numbers and names, in order.
    pub fn spectators(&self) -> impl Iterator<Item = (usize, &str)> {
        self.people.range(Place::Spectator(0)..).map(|(place, person)| (place.number(), person.name.as_str()))
    }

    /// The places of all the people here: players in order, then spectators.
    pub fn places(&self) -> Vec<Place> {
        self.people.keys().copied().collect()
    }

    /// The name of the person in a place.
    pub fn name_at(&self, place: Place) -> Option<&str> {
        self.people.get(&place).map(|person| person.name.as_str())
    }

    /// The class that `[NamedBots]` in the game's `.dsc` file gives the bot with this name.
    pub fn bot_class(&self, name: &str) -> Option<&str> {
        self.named_bots.iter().find(|(each, _)| each == name).map(|(_, class)| class.as_str())
    }

    /// Renames a bot, for this game's own use. `ggzd` is not told.
    pub fn set_bot_name(&mut self, seat: usize, name: &str) {
        if let Some(Seat::Bot(old)) = self.seats.get_mut(seat) {
            name.clone_into(old);
        }
    }

    /// Keeps a value with the person in a place. It follows them to another place, and is dropped
    /// when they leave the table.
    pub fn set_player_data(&mut self, place: Place, data: impl Any) {
        if let Some(person) = self.people.get_mut(&place) {
            person.data = Some(Box::new(data));
        }
    }

    /// The value of this type that is kept with the person in a place.
    pub fn player_data<T: Any>(&mut self, place: Place) -> Option<&mut T> {
        self.people.get_mut(&place)?.data.as_mut()?.downcast_mut()
    }

    /// Changes a seat, and gives it as it was.
    pub(crate) fn replace_seat(&mut self, number: usize, seat: Seat) -> Seat {
        if number >= self.seats.len() {
            self.seats.resize(number + 1, Seat::Open);
        }
        let seat = if seat == Seat::Bot(String::new()) { Seat::Bot(UNNAMED_BOT.into()) } else { seat };
        std::mem::replace(&mut self.seats[number], seat)
    }

    pub(crate) fn drop_surplus_seats(&mut self) {
        let needed = self.seats.iter().rposition(Seat::is_player).map_or(0, |last| last + 1);
        self.seats.resize(self.size.max(needed), Seat::Open);
    }
}

/// Speaking to people.
impl Table {
    /// Sends a message to the person in a place. If there is none, as for a bot, nothing happens.
    pub fn send(&mut self, to: Place, message: &impl Message) {
        self.send_bytes(to, message.to_bytes());
    }

    pub(crate) fn send_bytes(&mut self, to: Place, message: Vec<u8>) {
        if let Some(person) = self.people.get_mut(&to) {
            person.to_send.push(message);
        }
    }

    /// Nothing that has been queued so far tells of the result that is about to be reported.
    pub(crate) fn send_ahead_of_result(&mut self) {
        for person in self.people.values_mut() {
            person.ahead_of_result = person.to_send.len();
        }
    }

    /// Sends a message to every player and spectator.
    pub fn broadcast(&mut self, message: &impl Message) {
        self.send_where(|_| true, message);
    }

    /// Sends a message to everyone whose place `chosen` accepts.
    pub fn send_where(&mut self, chosen: impl Fn(Place) -> bool, message: &impl Message) {
        let bytes = message.to_bytes();
        for (_, person) in self.people.iter_mut().filter(|(place, _)| chosen(**place)) {
            person.to_send.push(bytes.clone());
        }
    }
}

/// Speaking to `ggzd`.
impl Table {
    /// Puts a line in `ggzd`'s log, at debug level. What a game prints is logged as a warning.
    pub fn log(&mut self, text: impl Into<String>) {
        self.to_server.push(FromGame::Log(text.into()));
    }

    /// Reports a finished game, with one result for each seat in order. Those of seats that are
    /// open or reserved are left out. This does not end the table, but it does end its savegame.
    pub fn report(&mut self, results: impl IntoIterator<Item = impl Into<SeatResult>>) {
        self.report_for(|seat| !matches!(seat, Seat::Open | Seat::Reserved(_)), results);
    }

    pub(crate) fn report_for(
        &mut self,
        has_played: fn(&Seat) -> bool,
        results: impl IntoIterator<Item = impl Into<SeatResult>>,
    ) {
        let played = self.seats.iter().zip(results).filter(|(seat, _)| has_played(seat));
        let rows = played.enumerate().map(|(row, (seat, result))| {
            let SeatResult { outcome, team, score } = result.into();
            ReportRow { seat: seat.clone(), team: team.unwrap_or(row) as i32, outcome, score }
        });
        self.to_server.push(FromGame::Report(rows.collect()));
        self.saves.finish();
    }

    /// Changes the number of seats, to from 1 to 256. New seats are open. Players in seats that go
    /// are removed, and each such seat goes once its player has left.
    pub fn request_seat_count(&mut self, count: usize) {
        if (1..=MAX_SEATS).contains(&count) {
            self.size = count;
            self.drop_surplus_seats();
            self.to_server.push(FromGame::Resize(count as i32));
        }
    }

    /// Asks for the player or spectator with this name to be removed.
    pub fn request_boot(&mut self, name: &str) {
        self.to_server.push(FromGame::Boot(name.to_owned()));
    }

    /// Asks for a bot in an open seat.
    pub fn request_bot(&mut self, seat: usize) {
        if let Ok(seat) = i32::try_from(seat) {
            self.to_server.push(FromGame::Bot(seat));
        }
    }

    /// Asks for a bot's or a reserved seat to be opened.
    pub fn request_open(&mut self, seat: usize) {
        if let Ok(seat) = i32::try_from(seat) {
            self.to_server.push(FromGame::Open(seat));
        }
    }
}

/// Timers.
impl Table {
    /// Has [`on_timer`](crate::Game::on_timer) called once with `id` after this long, in place of
    /// any call that was due for that `id`.
    pub fn set_timer(&mut self, id: u32, after: Duration) {
        self.timers.insert(id, self.now.saturating_add(after));
    }

    /// How long the timer with this `id` has left, if it is set.
    pub fn timer(&self, id: u32) -> Option<Duration> {
        Some(self.timers.get(&id)?.saturating_sub(self.now))
    }

    /// Calls off the timer with this `id`.
    pub fn cancel_timer(&mut self, id: u32) {
        self.timers.remove(&id);
    }

    /// The timer that runs out first, and when.
    pub(crate) fn next_timer(&self) -> Option<(u32, Duration)> {
        self.timers.iter().map(|(&id, &at)| (id, at)).min_by_key(|&(_, at)| at)
    }
}
