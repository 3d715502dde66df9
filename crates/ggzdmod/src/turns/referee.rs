//! What holds a table to a game's rules: turns, bots, the clock and the result.

use std::time::Duration;

use serde_json::json;

use super::json::{Notice, Request, State};
use super::{Position, Rules};
use crate::{Error, Game, MatchTerms, Place, Seat, Table, TableState, Thought};

const CLOCK: u32 = 0;

/// More would not fit in a message, and would be of no use to a person.
const MAX_MOVES_SHOWN: usize = 1000;

/// The [`Game`] that holds a table to some [`Rules`]. Only tests need to name it.
#[derive(Debug)]
pub struct Referee<R> {
    seed: Option<u64>,
    /// The game, once the table has been full.
    position: Option<Position<R>>,
    /// What is left of this turn's time while the clock stands, so that rejoining does not wind it up.
    time_left: Option<Duration>,
}

impl<R> Default for Referee<R> {
    fn default() -> Self {
        Self { seed: None, position: None, time_left: None }
    }
}

impl<R: Rules> Referee<R> {
    /// A referee whose game goes as it did in [`self_play`](crate::testing::self_play) with this seed.
    pub fn with_seed(seed: u64) -> Self {
        Self { seed: Some(seed), ..Self::default() }
    }

    /// The game's state, once it has begun.
    pub fn state(&self) -> Option<&R> {
        self.position.as_ref().map(|position| &position.state)
    }

    /// Acts on a change of seats or a move: starts or stops the clock and the bot, ends the game if
    /// it is over, and shows everyone the table.
    fn go_on(&mut self, table: &mut Table) {
        self.time_left = table.timer(CLOCK).or(self.time_left);
        table.cancel_timer(CLOCK);
        table.stop_thinking();
        if table.is_full() {
            if self.position.is_none() {
                table.begin_match(MatchTerms::default());
            }
            let position = self.position.get_or_insert_with(|| Position::new(table.seats().len(), self.seed));
            table.save(position);
            table.set_state(TableState::Playing);
            if let Some(results) = position.results() {
                table.report(results);
                table.set_state(TableState::Done);
            } else if let Some(Seat::Bot(name)) = table.seats().get(position.turn()) {
                let class = table.bot_class(name).map(str::to_owned);
                let position = position.clone();
                table.think(move || position.bot_move(class.as_deref()));
            } else if let Some(time) = self.time_left.or(R::TURN_TIME) {
                table.set_timer(CLOCK, time);
            }
        } else {
            table.set_state(TableState::Waiting);
        }
        for place in table.places() {
            self.show(table, place);
        }
    }

    fn next_turn(&mut self, table: &mut Table) {
        table.cancel_timer(CLOCK);
        self.time_left = None;
        self.go_on(table);
    }

    fn show(&self, table: &mut Table, place: Place) {
        let seat = place.seat();
        let position = self.position.as_ref();
        let results = position.and_then(Position::results);
        let is_in_play = table.is_full() && results.is_none();
        let turn = if is_in_play { position.map(Position::turn) } else { None };
        let mut moves = match self.state() {
            Some(state) if turn.is_some() && turn == seat => state.legal_moves(),
            _ => Vec::new(),
        };
        if moves.len() > MAX_MOVES_SHOWN {
            moves.clear();
        }
        let state = State {
            seat,
            seats: table.seats().iter().map(Into::into).collect(),
            turn,
            view: json!(self.state().map(|state| state.view(seat))),
            moves: moves.iter().map(|action| json!(action)).collect(),
            seconds: table.timer(CLOCK).map(|left| left.as_secs()),
            results: results
                .map(|results| results.iter().map(|result| result.outcome().keyword().to_owned()).collect()),
        };
        table.send(place, &Notice::State(state));
    }

    fn judge(&mut self, table: &Table, seat: usize, request: Request) -> Result<(), String> {
        let position = match &mut self.position {
            Some(position) if table.is_full() => position,
            _ => return Err("The table is not full.".into()),
        };
        if position.turn() != seat {
            return Err("It is not your turn.".into());
        }
        position.apply(serde_json::from_value(request.action).map_err(|error| format!("That is no move: {error}."))?)
    }
}

impl<R: Rules> Game for Referee<R> {
    type Request = Request;

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if old != TableState::Created {
            return;
        }
        self.position = table.restore();
        if let Some(position) = &self.position {
            table.begin_match(MatchTerms::default());
            for seat in (0..table.seats().len()).filter(|&seat| position.has_moved(seat)) {
                table.note_move(seat);
            }
        }
    }

    fn on_join(&mut self, table: &mut Table, _seat: usize, _old: &Seat) {
        self.go_on(table);
    }

    fn on_leave(&mut self, table: &mut Table, _seat: usize, _old: &Seat) {
        self.go_on(table);
    }

    fn on_seat(&mut self, table: &mut Table, _seat: usize, _old: &Seat) {
        self.go_on(table);
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        self.show(table, Place::Spectator(number));
    }

    fn on_player_data(&mut self, table: &mut Table, seat: usize, request: Request) {
        match self.judge(table, seat, request) {
            Ok(()) => {
                table.note_move(seat);
                self.next_turn(table);
            }
            Err(reason) => refuse(table, Place::Seat(seat), &reason),
        }
    }

    fn on_spectator_data(&mut self, table: &mut Table, number: usize, _request: Request) {
        refuse(table, Place::Spectator(number), "Spectators cannot move.");
    }

    fn on_error(&mut self, table: &mut Table, error: &Error) {
        if let Error::Garbled(place, cause) = error {
            refuse(table, *place, &format!("That is no move: {cause}."));
        }
    }

    fn on_timer(&mut self, table: &mut Table, _id: u32) {
        if let Some(position) = &mut self.position {
            position.forfeited = Some(position.turn());
            self.next_turn(table);
        }
    }

    fn on_thought(&mut self, table: &mut Table, thought: Thought) {
        if let (Some(position), Some(action)) = (&mut self.position, thought.take()) {
            position.apply_for_bot(action);
            self.next_turn(table);
        }
    }
}

/// A reason can quote the move, which may be nearly as long as a message can be.
fn refuse(table: &mut Table, place: Place, reason: &str) {
    table.send(place, &Notice::Refused { reason: ggz_proto::text::truncated(reason, 1024).to_owned() });
}
