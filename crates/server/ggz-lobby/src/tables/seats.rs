//! Who is in each seat of one table, and who watches.

use std::collections::BTreeMap;

use ggz_proto::control::ToGame;
use ggz_proto::{Place, Seat};
use ggz_records::Name;

use super::lowest_free;
use crate::ConnectionId;

/// Names a seat of one table. A game can shrink its table, so the seat may be gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SeatId(pub usize);

impl SeatId {
    pub fn of(place: Place) -> Option<Self> {
        place.seat().map(Self)
    }

    /// What clients and games call the seat.
    pub fn number(self) -> usize {
        self.0
    }

    pub fn place(self) -> Place {
        Place::Seat(self.0)
    }
}

/// A person at a table.
#[derive(Clone)]
pub(crate) struct Occupant {
    pub connection: ConnectionId,
    pub name: String,
}

#[derive(Clone)]
pub(crate) enum SeatState {
    Open,
    /// The name is empty for the game's default bot.
    Bot(String),
    Reserved(String),
    Taken(Occupant),
    /// Its player left during play, and anyone may take it.
    Abandoned(String),
    /// Its player was cut off, and it is kept for them until a timer runs out.
    Held {
        name: String,
        in_match: bool,
    },
    /// Its player has gone from a match, and nobody may inherit their position. The game is told this seat.
    Closed(Seat),
}

impl SeatState {
    /// The seat as the table's game is told it.
    pub fn for_game(&self) -> Seat {
        match self {
            Self::Open => Seat::Open,
            Self::Bot(name) => Seat::Bot(name.clone()),
            Self::Taken(player) => Seat::Player(player.name.clone()),
            Self::Reserved(name) | Self::Held { name, in_match: false } => Seat::Reserved(name.clone()),
            Self::Abandoned(name) | Self::Held { name, in_match: true } => Seat::Abandoned(name.clone()),
            Self::Closed(seat) => seat.clone(),
        }
    }

    /// The seat as clients are told it. They know of no abandoned seats.
    pub fn for_clients(&self) -> Seat {
        match self {
            Self::Abandoned(_) => Seat::Open,
            Self::Held { name, .. } => Seat::Reserved(name.clone()),
            Self::Closed(_) => Seat::closed(),
            _ => self.for_game(),
        }
    }

    pub fn is_held(&self) -> bool {
        matches!(self, Self::Held { .. })
    }

    fn is_kept_for(&self, person: &str) -> bool {
        matches!(self, Self::Reserved(name) | Self::Held { name, .. } if Name::is_same(name, person))
    }

    fn is_open_to_all(&self) -> bool {
        matches!(self, Self::Open | Self::Abandoned(_))
    }
}

/// For a seat that nobody is in. Only a connection can take one, so a player's is reserved for them.
impl From<Seat> for SeatState {
    fn from(seat: Seat) -> Self {
        match seat {
            Seat::Open => Self::Open,
            Seat::Bot(name) => Self::Bot(name),
            Seat::Reserved(name) | Seat::Player(name) => Self::Reserved(name),
            Seat::Abandoned(name) => Self::Abandoned(name),
        }
    }
}

pub(crate) struct Seats {
    states: Vec<SeatState>,
    /// The seats as if nobody had sat down, which is how a restored table starts.
    layout: Vec<Seat>,
    spectators: BTreeMap<usize, Occupant>,
}

impl Seats {
    pub(super) fn new(layout: Vec<Seat>) -> Self {
        Self { states: layout.iter().cloned().map(SeatState::from).collect(), layout, spectators: BTreeMap::new() }
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn get(&self, seat: SeatId) -> Option<&SeatState> {
        self.states.get(seat.0)
    }

    pub fn iter(&self) -> impl Iterator<Item = (SeatId, &SeatState)> {
        self.states.iter().enumerate().map(|(number, state)| (SeatId(number), state))
    }

    pub fn layout(&self) -> &[Seat] {
        &self.layout
    }

    pub fn bots(&self) -> impl Iterator<Item = SeatId> {
        self.iter().filter(|(_, state)| matches!(state, SeatState::Bot(_))).map(|(seat, _)| seat)
    }

    pub fn closed(&self) -> impl Iterator<Item = SeatId> {
        self.iter().filter(|(_, state)| matches!(state, SeatState::Closed(_))).map(|(seat, _)| seat)
    }

    pub fn players(&self) -> impl Iterator<Item = (SeatId, &Occupant)> {
        self.iter().filter_map(|(seat, state)| match state {
            SeatState::Taken(player) => Some((seat, player)),
            _ => None,
        })
    }

    pub fn spectators(&self) -> impl Iterator<Item = (usize, &Occupant)> {
        self.spectators.iter().map(|(&number, spectator)| (number, spectator))
    }

    /// The players, and then the spectators.
    pub fn occupants(&self) -> impl Iterator<Item = (Place, &Occupant)> {
        let players = self.players().map(|(seat, player)| (seat.place(), player));
        players.chain(self.spectators().map(|(number, spectator)| (Place::Spectator(number), spectator)))
    }

    pub fn connections(&self) -> Vec<ConnectionId> {
        self.occupants().map(|(_, occupant)| occupant.connection).collect()
    }

    pub fn has_occupants(&self) -> bool {
        self.occupants().next().is_some()
    }

    pub fn has_players(&self) -> bool {
        self.players().next().is_some()
    }

    pub fn has_open_seat(&self) -> bool {
        self.states.iter().any(SeatState::is_open_to_all)
    }

    /// Everyone who is here, and everyone for whom a seat is kept.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let awaited = self.states.iter().filter_map(|state| match state {
            SeatState::Reserved(name) | SeatState::Held { name, .. } => Some(name.as_str()),
            _ => None,
        });
        awaited.chain(self.occupants().map(|(_, occupant)| occupant.name.as_str()))
    }

    pub fn has_holds(&self) -> bool {
        self.states.iter().any(SeatState::is_held)
    }

    pub fn seat_held_for(&self, name: &str) -> Option<SeatId> {
        self.states.iter().position(|state| state.is_held() && state.is_kept_for(name)).map(SeatId)
    }

    /// The seat that someone is in, or that is kept for them.
    pub fn seat_of(&self, name: &str) -> Option<(SeatId, &SeatState)> {
        self.iter().find(|(_, state)| match state {
            SeatState::Taken(player) => Name::is_same(&player.name, name),
            _ => state.is_kept_for(name),
        })
    }

    /// The message that tells the game who has `place` now.
    pub fn news_of(&self, place: Place) -> ToGame {
        match place {
            Place::Seat(number) => {
                ToGame::Seat(number, self.states.get(number).map_or(Seat::Open, SeatState::for_game))
            }
            Place::Spectator(number) => {
                ToGame::Spectator(number, self.spectators.get(&number).map(|spectator| spectator.name.clone()))
            }
        }
    }

    /// Keeps an empty seat for the player who has just been taken from it.
    pub fn hold(&mut self, seat: SeatId, name: String, in_match: bool) {
        self.replace(seat, SeatState::Held { name, in_match });
    }

    /// Lets nobody take an empty seat, which its game knows as `for_game`.
    pub fn close(&mut self, seat: SeatId, for_game: Seat) {
        self.replace(seat, SeatState::Closed(for_game));
    }

    /// Leaves a held seat as what its game takes it for.
    pub fn end_hold(&mut self, seat: SeatId) {
        if let Some(state @ SeatState::Held { .. }) = self.states.get_mut(seat.0) {
            *state = state.for_game().into();
        }
    }

    pub(super) fn place_of(&self, connection: ConnectionId) -> Option<Place> {
        self.occupants().find(|(_, occupant)| occupant.connection == connection).map(|(place, _)| place)
    }

    /// The person with this name, in any spelling.
    pub(super) fn find(&self, name: &str) -> Option<(Place, &Occupant)> {
        self.occupants().find(|(_, occupant)| Name::is_same(&occupant.name, name))
    }

    pub(super) fn is_free_for(&self, seat: SeatId, name: &str) -> bool {
        self.get(seat).is_some_and(|state| state.is_open_to_all() || state.is_kept_for(name))
    }

    /// The seat that someone gets who asks for none: their own, or else the first open one.
    pub(super) fn seat_for(&self, name: &str) -> Option<SeatId> {
        let own = self.states.iter().position(|state| state.is_kept_for(name));
        own.or_else(|| self.states.iter().position(SeatState::is_open_to_all)).map(SeatId)
    }

    pub(super) fn free_spectator_place(&self) -> Place {
        Place::Spectator(lowest_free(0, self.spectators.keys().copied()))
    }

    pub(super) fn occupy(&mut self, place: Place, occupant: Occupant) {
        match place {
            Place::Seat(number) => self.replace(SeatId(number), SeatState::Taken(occupant)),
            Place::Spectator(number) => {
                self.spectators.insert(number, occupant);
            }
        }
    }

    /// Empties a place, and gives who was in it.
    pub(super) fn vacate(&mut self, place: Place, abandons: bool) -> Option<Occupant> {
        let Some(seat) = SeatId::of(place) else { return self.spectators.remove(&place.number()) };
        let SeatState::Taken(player) = self.get(seat)?.clone() else { return None };
        self.replace(seat, if abandons { SeatState::Abandoned(player.name.clone()) } else { SeatState::Open });
        Some(player)
    }

    /// Opens a seat, reserves it or gives it to a bot, both now and for a restored table.
    pub(super) fn assign(&mut self, seat: SeatId, assigned: Seat) {
        if let Some(entry) = self.layout.get_mut(seat.0) {
            entry.clone_from(&assigned);
        }
        self.replace(seat, assigned.into());
    }

    pub(super) fn resize(&mut self, count: usize) {
        self.states.resize(count, SeatState::Open);
        self.layout.resize(count, Seat::Open);
    }

    fn replace(&mut self, seat: SeatId, state: SeatState) {
        if let Some(entry) = self.states.get_mut(seat.0) {
            *entry = state;
        }
    }
}
