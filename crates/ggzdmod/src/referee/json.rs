//! The protocol that our generic clients speak. Its messages are in [`crate::turns::json`].

use ggz_proto::text::truncated;
use serde_json::{Value, json};

use super::matches::Match;
use super::{Act, AfterMatch, Event, GameRules, Intent, Play, Protocol, Refusal};
use crate::turns::json::{Notice, Offer, OptionInfo, Request, State};
use crate::wire::{MAX_MESSAGE, Message};
use crate::{Place, Table};

/// The most that a view may take as JSON. The rest of a message is for the moves and the log.
pub const MAX_VIEW_BYTES: usize = 48 << 10;

/// More would not fit in a message, and would be of no use to a person.
const MAX_MOVES_SHOWN: usize = 1000;

/// Sends each person all that they may know, as one line of JSON, whenever anything changes.
#[derive(Debug, Default)]
pub struct Json {
    /// A table of the turn layer ends with its match, and its views have no limit but their clients'.
    is_turn_layer: bool,
    has_reported_size: bool,
}

impl<G: GameRules> Protocol<G> for Json {
    type Request = Request;

    const SHOWS_CLOCKS: bool = true;

    fn hear(&mut self, play: &Play<G>, table: &mut Table, from: Place, request: Request) -> Option<Intent<G::Move>> {
        let intent = match request {
            _ if from.is_spectator() => Err("Spectators cannot move.".to_owned()),
            Request { act: Some(act), .. } => Ok(Intent::Act(act)),
            Request { options: Some(options), .. } => Ok(Intent::Choose(options)),
            Request { action, .. } => move_meant(play, from, action).map(Intent::Move),
        };
        intent.inspect_err(|reason| refuse(table, from, reason)).ok()
    }

    fn tell(&mut self, play: &Play<G>, table: &mut Table, event: Event<'_, G>) {
        match event {
            Event::Changed => {
                for place in table.places() {
                    self.show(play, table, place);
                }
            }
            Event::Arrived(place @ Place::Spectator(_)) => self.show(play, table, place),
            Event::Refused(seat, Refusal::NotPlaying) if play.outcomes().is_some() => {
                refuse(table, Place::Seat(seat), "The match is over.");
            }
            Event::Refused(seat, refusal) => refuse(table, Place::Seat(seat), &refusal.to_string()),
            Event::Garbled(place, cause) => refuse(table, place, &format!("That is no move: {cause}.")),
            _ => {}
        }
    }

    fn after_match(&self) -> AfterMatch {
        if self.is_turn_layer { AfterMatch::Close } else { AfterMatch::Rematch }
    }

    fn keep(&self) -> Option<Value> {
        Some(Value::Null)
    }
}

impl Json {
    pub(crate) fn for_turn_layer() -> Self {
        Self { is_turn_layer: true, ..Self::default() }
    }

    fn show<G: GameRules>(&mut self, play: &Play<G>, table: &mut Table, place: Place) {
        let mut state = state_of_table(play, table, place.seat());
        if self.is_turn_layer {
            state.acts.retain(|&act| act != Act::Rematch);
        }
        if let Some(latest) = play.latest() {
            add_match(&mut state, play, latest);
        }
        let mut line = Notice::State(state.clone()).to_bytes();
        if line.len() > MAX_VIEW_BYTES {
            self.shorten(&mut state, line.len());
            line = Notice::State(state).to_bytes();
        }
        table.send_bytes(place, line);
    }

    fn shorten(&mut self, state: &mut State, whole: usize) {
        let size = state.view.to_string().len();
        if size > MAX_VIEW_BYTES {
            let words = format!("The game's view takes {size} bytes, and the limit is {MAX_VIEW_BYTES}.");
            if !std::mem::replace(&mut self.has_reported_size, true) {
                eprintln!("{words}");
            }
            if !self.is_turn_layer {
                state.view = Value::String(words);
            }
        } else if whole > MAX_MESSAGE {
            // The player then types a move, or has the transcript from the replay.
            state.moves.clear();
            state.transcript = None;
        }
    }
}

fn move_meant<G: GameRules>(play: &Play<G>, from: Place, action: Value) -> Result<G::Move, String> {
    let text = action.as_str().map(str::to_owned);
    let as_it_stands = serde_json::from_value(action).map_err(|error| format!("That is no move: {error}."));
    let (Some(text), Some(state), Some(seat)) = (text, play.state(), from.seat().filter(|&seat| play.is_asked(seat)))
    else {
        return as_it_stands;
    };
    if as_it_stands.as_ref().is_ok_and(|action| state.moves(seat).contains(action)) {
        return as_it_stands;
    }
    match state.read_move(seat, &text) {
        Some(action) => Ok(action),
        None if state.prompt(seat).is_none() && as_it_stands.is_err() => Err(format!("That is no move: {text}.")),
        None => as_it_stands,
    }
}

fn state_of_table<G: GameRules>(play: &Play<G>, table: &Table, seat: Option<usize>) -> State {
    let awaited = if play.is_running(table) { play.awaited() } else { Vec::new() };
    let others = awaited.iter().copied().find(|&other| Some(other) != seat);
    let options = play.declared.iter().map(|option| OptionInfo {
        key: option.key.clone(),
        choices: option.choices.clone(),
        value: play.options.find(&option.key).cloned().unwrap_or_default(),
    });
    State {
        seat,
        seats: table.seats().iter().map(Into::into).collect(),
        turn: seat.filter(|&seat| awaited.contains(&seat) && play.is_asked(seat)).or(others),
        awaited,
        options: options.collect(),
        may_choose: seat.is_some_and(|seat| play.may_choose(table, seat)),
        acts: seat.map(|seat| play.acts(table, seat)).unwrap_or_default(),
        offer: play.offer(table).map(|(act, agreed)| Offer { act, agreed }),
        ..State::default()
    }
}

fn add_match<G: GameRules>(state: &mut State, play: &Play<G>, latest: &Match<G>) {
    state.view = json!(latest.state.view(state.seat));
    state.log = latest.log.iter().cloned().collect();
    state.teams = latest.state.teams();
    state.clocks = (0..latest.seats).filter_map(|seat| Some(latest.clocks.left(seat)?.as_millis() as u64)).collect();
    state.seconds = latest.clocks.most_urgent().and(state.turn).and_then(|turn| Some(state.clocks.get(turn)? / 1000));
    state.chosen = state.seat.and_then(|seat| latest.chosen.get(&seat).cloned());
    if let Some(seat) = state.seat.filter(|_| state.turn == state.seat) {
        state.prompt = latest.state.prompt(seat).filter(|prompt| !prompt.is_empty());
        let moves = latest.state.moves(seat);
        if moves.len() <= MAX_MOVES_SHOWN {
            state.moves = moves.iter().map(|action| json!(action)).collect();
        }
    }
    if let Some(outcomes) = play.outcomes() {
        state.results = Some(outcomes.iter().map(|outcome| outcome.keyword().to_owned()).collect());
        state.transcript = latest.transcript();
        let scores = latest.scores().filter(|scores| scores.points().is_some());
        state.scores = scores.map(|scores| scores.values().to_vec());
        state.places = scores.map(|scores| scores.places(state.teams.as_deref()));
    }
}

/// A reason can quote the move, which may be nearly as long as a message can be.
fn refuse(table: &mut Table, place: Place, reason: &str) {
    table.send(place, &Notice::Refused { reason: truncated(reason, 1024).to_owned() });
}
