//! Puts a game on [`Rules`] under the [referee](crate::referee).

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::json::Request;
use super::{Position, Rules};
use crate::referee::{self, Context, GameRules, Json, Level, Options, Scores};
use crate::{Error, Game, Seat, Table, TableState, Thought};

/// The [`Game`] that holds a table to some [`Rules`]. Only tests need to name it.
#[derive(Debug)]
pub struct Referee<R>(pub(super) referee::Referee<Turns<R>>);

/// It is saved as a position alone is, so that the referee reads the turn layer's own savegames.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Turns<R>(Position<R>);

impl<R> Default for Referee<R> {
    fn default() -> Self {
        Self(referee::Referee::new(Json::for_turn_layer()))
    }
}

impl<R: Rules> Referee<R> {
    /// A referee whose game goes as it did in [`self_play`](crate::testing::self_play) with this seed.
    pub fn with_seed(seed: u64) -> Self {
        Self(Self::default().0.with_seed(seed))
    }

    /// The game's state, once it has begun.
    pub fn state(&self) -> Option<&R> {
        self.0.play().state().map(|turns| &turns.0.state)
    }
}

impl<R: Rules> GameRules for Turns<R> {
    type Move = Value;

    fn setup(seats: usize, _: &Options, ctx: &mut Context) -> Self {
        // Only a test's key starts with a number.
        let seed = ctx.key().split('/').next().and_then(|seed| seed.parse().ok());
        Self(Position::new(seats, seed))
    }

    fn moves(&self, seat: usize) -> Vec<Value> {
        if seat != self.0.turn() {
            return Vec::new();
        }
        self.0.state.legal_moves().iter().map(|action| json!(action)).collect()
    }

    fn play(&mut self, _seat: usize, action: Value, _: &mut Context) {
        self.apply(action).unwrap_or_else(|reason| panic!("a legal move was refused: {reason}"));
    }

    fn view(&self, seat: Option<usize>) -> impl Serialize {
        self.0.state.view(seat)
    }

    fn result(&self) -> Option<Scores> {
        self.0.results().map(Scores::given)
    }

    /// Nothing says what such rules hide, so the search could not keep from cheating.
    fn bot(&self, _seat: usize, _: Level, ctx: &mut Context) -> Option<Value> {
        Some(json!(self.0.bot_move(ctx.bot_class.as_deref())))
    }

    /// They judge every move themselves, listed or not.
    fn prompt(&self, seat: usize) -> Option<String> {
        (seat == self.0.turn()).then(String::new)
    }

    fn objection(&self, _seat: usize, action: &Value) -> Option<String> {
        self.clone().apply(action.clone()).err()
    }
}

impl<R: Rules> Turns<R> {
    fn apply(&mut self, action: Value) -> Result<(), String> {
        self.0.apply(serde_json::from_value(action).map_err(|error| format!("That is no move: {error}."))?)
    }
}

impl<R: Rules> Game for Referee<R> {
    type Request = Request;

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if let (TableState::Created, Some(time)) = (old, R::TURN_TIME) {
            self.0 = std::mem::take(self).0.with_move_time(time);
        }
        self.0.on_state(table, old);
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.0.on_join(table, seat, old);
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.0.on_leave(table, seat, old);
    }

    fn on_seat(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.0.on_seat(table, seat, old);
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        self.0.on_spectator_join(table, number);
    }

    fn on_player_data(&mut self, table: &mut Table, seat: usize, request: Request) {
        self.0.on_player_data(table, seat, request);
    }

    fn on_spectator_data(&mut self, table: &mut Table, number: usize, request: Request) {
        self.0.on_spectator_data(table, number, request);
    }

    fn on_error(&mut self, table: &mut Table, error: &Error) {
        self.0.on_error(table, error);
    }

    fn on_timer(&mut self, table: &mut Table, id: u32) {
        self.0.on_timer(table, id);
    }

    fn on_thought(&mut self, table: &mut Table, thought: Thought) {
        self.0.on_thought(table, thought);
    }
}
