//! A table for tests, which stands in for `ggzd` and for the people.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ggz_proto::control::{FromGame, Launch, ToGame};
use ggz_proto::lobby::TableInfo;

use crate::durability::{Save, Saves};
use crate::session::Session;
use crate::wire::{Inbox, Message};
use crate::{Game, MatchTerms, Outcome, Place, Seat, Table, TableState};

/// Stands in for `ggzd` and for the people at one table, who go by their names.
///
/// Each method returns when the game has nothing left to do: its thoughts run at once, and its
/// requests for seats are granted. A misuse, such as seating someone at a full table, panics.
#[derive(Debug)]
pub struct TestTable<G> {
    session: Session<G>,
    layout: Vec<Seat>,
    inboxes: BTreeMap<String, Inbox>,
    reports: Vec<Vec<Outcome>>,
    matches_begun: Vec<MatchTerms>,
    have_moved: BTreeSet<usize>,
    savegame: Option<Vec<u8>>,
}

impl<G: Game> TestTable<G> {
    /// Launches a table with these open, bot and reserved seats.
    pub fn new(game: G, seats: impl IntoIterator<Item = Seat>) -> Self {
        Self::launch(game, seats.into_iter().collect(), None)
    }

    /// Launches a table that goes on from `state`, as if an earlier one had [saved](Table::save) it.
    pub fn restored(game: G, seats: impl IntoIterator<Item = Seat>, state: &impl serde::Serialize) -> Self {
        let savegame = serde_json::to_vec(state).expect("a game's state can be written as JSON");
        Self::launch(game, seats.into_iter().collect(), Some(savegame))
    }

    /// The table as it would come back if the server were killed now, with a fresh `game` and nobody at it.
    pub fn restart(&self, game: G) -> Self {
        Self::launch(game, self.layout.clone(), self.savegame.clone())
    }

    /// Seats someone: where they sat before or have a reservation, or else in the lowest open seat.
    pub fn sit(&mut self, name: &str) -> usize {
        let seats = self.table().seats().to_vec();
        let own = seats.iter().position(|seat| *seat == Seat::Abandoned(name.to_owned()));
        let seat =
            own.or(TableInfo { seats, ..TableInfo::default() }.seat_for(name)).expect("the table has a free seat");
        self.tell(ToGame::Seat(seat, Seat::Player(name.to_owned())));
        seat
    }

    /// Adds a spectator.
    pub fn watch(&mut self, name: &str) {
        let number = (0..).find(|&number| self.table().name_at(Place::Spectator(number)).is_none()).unwrap_or(0);
        self.tell(ToGame::Spectator(number, Some(name.to_owned())));
    }

    /// Has someone leave, or lose their connection. In play their seat is then abandoned.
    pub fn leave(&mut self, name: &str) {
        let in_play = self.table().state() == TableState::Playing;
        self.vacate(self.find(name).0, if in_play { Seat::Abandoned(name.to_owned()) } else { Seat::Open });
    }

    /// Has the host open or reserve a seat, or give it to a bot.
    pub fn set_seat(&mut self, number: usize, seat: Seat) {
        self.layout.resize(self.table().seats().len(), Seat::Open);
        self.layout[number] = seat.clone();
        self.tell(ToGame::Seat(number, seat));
    }

    /// Has someone send a message.
    pub fn send(&mut self, name: &str, request: &G::Request) {
        self.send_bytes(name, &request.to_bytes());
    }

    /// Has someone send any bytes.
    pub fn send_bytes(&mut self, name: &str, bytes: &[u8]) {
        self.session.receive(self.find(name).1, bytes);
        self.settle();
    }

    /// Lets time pass, and the timers that run out in it fire.
    pub fn advance(&mut self, time: Duration) {
        let end = self.session.table.now + time;
        while let Some((_, at)) = self.table().next_timer()
            && at <= end
            && self.table().state() != TableState::Done
        {
            self.session.advance(at);
            self.settle();
        }
        self.session.table.now = end;
    }

    /// Takes the messages that someone has been sent since this was last asked.
    pub fn received<M: Message>(&mut self, name: &str) -> Vec<M> {
        let inbox = self.inboxes.entry(name.to_owned()).or_default();
        std::iter::from_fn(|| inbox.take())
            .map(|message| message.expect("the game sends messages of this type"))
            .collect()
    }

    /// The outcomes of each result that the game has reported.
    pub fn reports(&self) -> &[Vec<Outcome>] {
        &self.reports
    }

    /// The terms of each match that the game has [begun](Table::begin_match).
    pub fn matches_begun(&self) -> &[MatchTerms] {
        &self.matches_begun
    }

    /// Whether a seat counts as having [moved](Table::note_move) since a match last began.
    pub fn has_moved(&self, seat: usize) -> bool {
        self.have_moved.contains(&seat)
    }

    /// The table, with its state and seats.
    pub fn table(&self) -> &Table {
        &self.session.table
    }

    /// The game.
    pub fn game(&self) -> &G {
        &self.session.game
    }

    fn launch(game: G, seats: Vec<Seat>, savegame: Option<Vec<u8>>) -> Self {
        let mut session = Session::new(game, None);
        session.table.saves = Saves::new("test".into(), savegame.clone());
        session.table.turn_fair_play_on();
        let launch = Launch {
            game: "test".into(),
            savegame: savegame.as_ref().map(|_| "test".into()),
            seats: seats.clone(),
            ..Launch::default()
        };
        let mut table = Self {
            session,
            layout: seats,
            inboxes: BTreeMap::new(),
            reports: Vec::new(),
            matches_begun: Vec::new(),
            have_moved: BTreeSet::new(),
            savegame,
        };
        table.tell(ToGame::Launch(launch));
        table
    }

    fn find(&self, name: &str) -> (Place, u64) {
        let found = self.session.table.people.iter().find(|(_, person)| person.name == name);
        found.map(|(&place, person)| (place, person.id)).unwrap_or_else(|| panic!("{name} is not at the table"))
    }

    fn vacate(&mut self, place: Place, seat: Seat) {
        self.tell(match place {
            Place::Seat(number) => ToGame::Seat(number, seat),
            Place::Spectator(number) => ToGame::Spectator(number, None),
        });
    }

    fn tell(&mut self, message: ToGame) {
        if self.table().state() != TableState::Done {
            self.session.obey(message).expect("LAUNCH comes first");
            self.settle();
        }
    }

    /// Delivers and grants all that the game has queued, and runs its thoughts, until nothing is left.
    fn settle(&mut self) {
        loop {
            let table = &mut self.session.table;
            for person in table.people.values_mut() {
                self.inboxes
                    .entry(person.name.clone())
                    .or_default()
                    .push(&std::mem::take(&mut person.to_send).concat());
            }
            for save in table.saves.unwritten.drain(..) {
                self.savegame = if let Save::State { json, .. } = save { Some(json) } else { None };
            }
            for message in std::mem::take(&mut table.to_server) {
                self.grant(message);
            }
            if self.table().state() == TableState::Done {
                return;
            }
            let Some(work) = self.session.table.thinking.to_start.take() else { return };
            self.session.call(|game, table| game.on_thought(table, work()));
        }
    }

    fn grant(&mut self, request: FromGame) {
        let seat = |number: i32| self.table().seats().get(number as usize);
        match request {
            FromGame::Report(rows) => self.reports.push(rows.iter().map(|row| row.outcome).collect()),
            FromGame::MatchBegins(terms) => {
                self.matches_begun.push(terms);
                self.have_moved.clear();
            }
            FromGame::FirstMove(seat) => {
                self.have_moved.insert(seat);
            }
            FromGame::Boot(name) if self.session.table.people.values().any(|person| person.name == name) => {
                self.vacate(self.find(&name).0, Seat::Open)
            }
            FromGame::Bot(number) if matches!(seat(number), Some(Seat::Open | Seat::Abandoned(_))) => {
                self.set_seat(number as usize, Seat::Bot(String::new()))
            }
            FromGame::Open(number) if matches!(seat(number), Some(Seat::Bot(_) | Seat::Reserved(_))) => {
                self.set_seat(number as usize, Seat::Open)
            }
            FromGame::Resize(count) => {
                for place in self.table().places() {
                    if place.seat().is_some_and(|seat| seat >= count as usize) {
                        self.vacate(place, Seat::Open);
                    }
                }
            }
            _ => {}
        }
    }
}
