//! A script's rules as the referee knows rules.
//!
//! The referee makes and reads states by their type alone, so the script is the whole process's. Rules
//! cannot fail either, so a fault unwinds as a panic of Rust rules would.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

use ggzdmod::referee::{Context, Ending, GameRules, Level, Options, Scores, TableOption, Transcript};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::{Call, Fault, Move, Position, Script};

static CURRENT: Mutex<Option<Current>> = Mutex::new(None);
/// Whoever waits for the script holds this, or a searching bot would keep the table from its turn.
static TURNSTILE: Mutex<()> = Mutex::new(());

struct Current {
    script: Script,
    /// Until the script has said that it has none. That spares the search a call in each simulation.
    may_have_redeal: bool,
}

/// A state of the script's game.
#[derive(Clone, Debug)]
pub struct Scripted {
    seats: usize,
    position: Arc<Position>,
    /// Where imagined moves from here have led for certain. A search makes the same ones again and again.
    sequels: Arc<Mutex<Vec<Sequel>>>,
}

#[derive(Debug)]
struct Sequel {
    moves: Vec<(usize, Move)>,
    state: Scripted,
}

#[derive(Serialize, Deserialize)]
struct Saved<State> {
    seats: usize,
    state: State,
}

/// The answers that are one value.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Answer {
    #[serde(rename = "move")]
    action: Option<Move>,
    reason: Option<String>,
    result: Option<Vec<f64>>,
    can_win: Option<bool>,
    transcript: Option<Transcript>,
}

/// Has every [`Scripted`] follow this script from now on.
pub fn use_script(script: Script) {
    *CURRENT.lock().unwrap_or_else(PoisonError::into_inner) = Some(Current { script, may_have_redeal: true });
}

/// Runs `work`, and gives the script's fault, or the referee's objection to its answers, if that ends it.
pub fn catch_fault<T>(work: impl FnOnce() -> T) -> Result<T, Fault> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let words = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        payload
            .downcast_ref::<Fault>()
            .cloned()
            .unwrap_or_else(|| Fault::new(words.unwrap_or("the referee has failed")))
    })
}

fn with_current<T>(work: impl FnOnce(&mut Current) -> T) -> T {
    let place_in_line = TURNSTILE.lock();
    let mut current = CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
    drop(place_in_line);
    work(current.as_mut().expect("a script is in use"))
}

fn ask<T: DeserializeOwned>(call: &Call<'_>) -> T {
    with_current(|current| current.script.call(call)).unwrap_or_else(|fault| panic::resume_unwind(Box::new(fault)))
}

impl Scripted {
    fn new(seats: usize, position: Position) -> Self {
        Self { seats, position: Arc::new(position), sequels: Arc::default() }
    }

    fn after_imagined(&self, moves: &[(usize, Move)], ctx: &mut Context) -> Self {
        let mut sequels = self.sequels.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = sequels.iter().find(|sequel| sequel.moves == moves) {
            return known.state.clone();
        }
        let state = Self::after(Call { moves, ..self.call("play") }, ctx);
        if state.position.is_certain {
            sequels.push(Sequel { moves: moves.to_vec(), state: state.clone() });
        }
        state
    }

    fn call(&self, call: &'static str) -> Call<'_> {
        Call { call, seats: self.seats, state: Some(&self.position.state), ..Call::default() }
    }

    fn after(call: Call<'_>, ctx: &mut Context) -> Self {
        let position: Position = ask(&Call { key: ctx.key(), views: !ctx.is_imagined(), ..call });
        for line in &position.log {
            ctx.say(line);
        }
        Self::new(call.seats, position)
    }
}

impl GameRules for Scripted {
    type Move = Move;

    fn options() -> Vec<TableOption> {
        with_current(|current| current.script.options().to_vec())
    }

    fn setup(seats: usize, options: &Options, ctx: &mut Context) -> Self {
        Self::after(Call { call: "setup", seats, options: Some(options), ..Call::default() }, ctx)
    }

    fn moves(&self, seat: usize) -> Vec<Move> {
        self.position.moves_of(seat).to_vec()
    }

    fn play(&mut self, seat: usize, action: Move, ctx: &mut Context) {
        self.reveal(&[(seat, action)], ctx);
    }

    fn reveal(&mut self, moves: &[(usize, Move)], ctx: &mut Context) {
        *self = if ctx.is_imagined() {
            self.after_imagined(moves, ctx)
        } else {
            Self::after(Call { moves, ..self.call("play") }, ctx)
        };
    }

    fn view(&self, seat: Option<usize>) -> impl Serialize {
        self.position.views.get(seat.unwrap_or(self.seats))
    }

    fn result(&self) -> Option<Scores> {
        self.position.result.clone().map(Scores::new)
    }

    fn redeal(&mut self, seat: usize, ctx: &mut Context) {
        if with_current(|current| current.may_have_redeal) {
            *self = Self::after(Call { seat: Some(seat), ..self.call("redeal") }, ctx);
            if self.position.has_redeal {
                return;
            }
            with_current(|current| current.may_have_redeal = false);
        }
        ctx.note_no_redeal();
    }

    fn bot(&self, seat: usize, level: Level, ctx: &mut Context) -> Option<Move> {
        ask::<Answer>(&Call { seat: Some(seat), level: Some(level), key: ctx.key(), ..self.call("bot") }).action
    }

    fn prompt(&self, seat: usize) -> Option<String> {
        self.position.prompt_of(seat).map(str::to_owned)
    }

    fn objection(&self, seat: usize, action: &Move) -> Option<String> {
        ask::<Answer>(&Call { seat: Some(seat), action: Some(action), ..self.call("objection") }).reason
    }

    fn read_move(&self, seat: usize, text: &str) -> Option<Move> {
        ask::<Answer>(&Call { seat: Some(seat), action: Some(&Move(text.into())), ..self.call("read_move") }).action
    }

    fn can_win(&self, seat: usize) -> bool {
        ask::<Answer>(&Call { seat: Some(seat), ..self.call("can_win") }).can_win.unwrap_or(true)
    }

    fn transcript(&self, ending: Option<&Ending>) -> Option<Transcript> {
        let results = ending.iter().flat_map(|ending| &ending.outcomes).map(|outcome| outcome.keyword()).collect();
        ask::<Answer>(&Call { results, cause: ending.map(|ending| ending.cause), ..self.call("transcript") }).transcript
    }

    fn teams(&self) -> Option<Vec<usize>> {
        self.position.teams.clone()
    }

    fn is_rated(&self) -> bool {
        self.position.rated
    }

    fn playout(&mut self, _seats: usize, ctx: &mut Context) -> Option<Scores> {
        if self.position.result.is_some() {
            return self.result();
        }
        ask::<Answer>(&Call { key: ctx.key(), ..self.call("playout") }).result.map(Scores::new)
    }
}

impl Serialize for Scripted {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        Saved { seats: self.seats, state: &self.position.state }.serialize(output)
    }
}

/// A state that the script cannot look at is one that its rules no longer read.
impl<'de> Deserialize<'de> for Scripted {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Saved::<Box<RawValue>> { seats, state } = Saved::deserialize(input)?;
        let look = Call { call: "look", seats, state: Some(&state), views: true, ..Call::default() };
        let position = with_current(|current| current.script.call(&look)).map_err(D::Error::custom)?;
        Ok(Self::new(seats, position))
    }
}
