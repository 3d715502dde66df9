//! One seeded game of random moves, with each thing that can be wrong with it.

use std::time::{Duration, Instant};

use ggz_rules::{Call, Fault, Move, Position, Script};
use ggzdmod::Outcome;
use ggzdmod::referee::{Context, Level, MAX_VIEW_BYTES, Scores};
use serde::Deserialize;

use super::Setting;
use crate::authoring::project::Project;

/// From here on only the end is sought, and the game's own bot helps with that.
const LONG: usize = 1000;

/// A game that has not ended by either of these is taken for one that never does.
const MAX_MOVES: usize = 10_000;
const MAX_TIME_ONCE_LONG: Duration = Duration::from_secs(5);

/// An option may ask for a game many times as long as the usual one, as Hearts to 1000 points does.
const TIMES_AS_LONG_WITH_AN_OPTION: u32 = 8;

pub struct Game<'a> {
    project: &'a Project,
    script: &'a mut Script,
    setting: &'a Setting,
    seed: u64,
    /// The setup, and then each move that was tried.
    pub steps: Vec<Step>,
    /// Known once one has been tried.
    pub has_redeal: Option<bool>,
}

#[derive(Default)]
pub struct Step {
    pub moves: Vec<(usize, Move)>,
    pub log: Vec<String>,
}

#[derive(Deserialize)]
struct BotsAnswer {
    #[serde(rename = "move", default)]
    action: Option<Move>,
}

#[derive(Deserialize)]
struct Objection {
    reason: Option<String>,
}

impl<'a> Game<'a> {
    pub fn new(project: &'a Project, script: &'a mut Script, setting: &'a Setting, seed: u64) -> Self {
        Self { project, script, setting, seed, steps: vec![Step::default()], has_redeal: None }
    }

    /// Gives the winning seats, or none if the game has stopped at a prompt that nobody can answer.
    pub fn play(&mut self) -> Result<Option<Vec<usize>>, Fault> {
        let mut position = self.advance(Call { options: Some(&self.setting.options), ..self.call("setup", None) })?;
        let mut chooser = Context::new(format_args!("{}/moves", self.seed));
        let mut long_since = None;
        let factor = if self.setting.changes.is_empty() { 1 } else { TIMES_AS_LONG_WITH_AN_OPTION };
        let (max_moves, max_time) = (MAX_MOVES * factor as usize, MAX_TIME_ONCE_LONG * factor);
        while position.result.is_none() {
            let length = self.steps.len() - 1;
            if length >= max_moves || long_since.is_some_and(|since: Instant| since.elapsed() > max_time) {
                return Err(Fault::new(format!("the game never ends: it has no result after {length} moves"))
                    .in_method("result"));
            }
            if self.is_long() {
                long_since.get_or_insert_with(Instant::now);
            } else {
                self.look_for_leaks(&position)?;
            }
            let Some(moves) = self.choose_moves(&position, &mut chooser)? else { return Ok(None) };
            self.steps.push(Step { moves: moves.clone(), log: Vec::new() });
            position = self.advance(Call { moves: &moves, ..self.call("play", Some(&position)) })?;
        }
        let outcomes = Scores::new(position.result.unwrap_or_default()).outcomes(position.teams.as_deref());
        Ok(Some((0..outcomes.len()).filter(|&seat| outcomes[seat] == Outcome::Win).collect()))
    }

    fn is_long(&self) -> bool {
        self.steps.len() > LONG
    }

    /// The key is that of the same step at a table with this seed.
    fn call<'p>(&self, call: &'static str, position: Option<&'p Position>) -> Call<'p> {
        Call {
            call,
            seats: self.setting.seats,
            state: position.map(|position| &*position.state),
            key: format!("{}/{}", self.seed, self.steps.len() - 1),
            views: !self.is_long(),
            strict: !self.is_long(),
            ..Call::default()
        }
    }

    fn advance(&mut self, call: Call<'_>) -> Result<Position, Fault> {
        let position = if self.is_long() { self.script.call(&call)? } else { self.call_twice(&call)? };
        if let Some(step) = self.steps.last_mut() {
            step.log.clone_from(&position.log);
        }
        check_answers(&position, self.setting.seats)?;
        Ok(position)
    }

    fn call_twice(&mut self, call: &Call<'_>) -> Result<Position, Fault> {
        let first: Position = self.script.call(call)?;
        let written = self.script.last_answer().to_vec();
        let second: Position = self.script.call(&Call { strict: false, ..call.clone() })?;
        // A Rust game's map may be written in any order.
        let read = |answer: &[u8]| serde_json::from_slice::<serde_json::Value>(answer).ok();
        if written == self.script.last_answer() || read(&written) == read(self.script.last_answer()) {
            return Ok(first);
        }
        let method =
            if first.state.get() == second.state.get() && first.log == second.log { "view" } else { call.call };
        let error = format!(
            "{method} has chance that is not from ctx, or state outside the game: the same call gave two answers"
        );
        Err(Fault { place: self.project.sources.foreign_chance(method), ..Fault::new(error).in_method(method) })
    }

    fn look_for_leaks(&mut self, position: &Position) -> Result<(), Fault> {
        let seats = self.setting.seats;
        for seat in 0..seats {
            if self.has_redeal == Some(false) {
                break;
            }
            let mut call = Call { seat: Some(seat), ..self.call("redeal", Some(position)) };
            call.key += &format!("/redeal{seat}");
            let other: Position =
                if seat == 0 { self.call_twice(&call)? } else { self.script.call(&Call { strict: false, ..call })? };
            self.has_redeal = Some(other.has_redeal);

            let leak = |method: &str, what: String, before: String, after: String| {
                let words = format!("a leak: {what} changes when what seat {seat} cannot know is redealt");
                Err(Fault::new(format!("{words}\n    before: {before:.300}\n    after:  {after:.300}"))
                    .in_method(method))
            };
            // Spectators can tell a player what they see.
            let spectators = (position.rated && self.project.game.allow_spectators)
                .then_some((seats, "the spectators' view".into()));
            for (viewer, what) in [(seat, format!("the view of seat {seat}"))].into_iter().chain(spectators) {
                let [before, after] =
                    [position, &other].map(|each| each.views.get(viewer).map_or("", |view| view.get()));
                let read = |view| serde_json::from_str::<Move>(view).ok();
                if before != after && read(before) != read(after) {
                    return leak("view", what, before.into(), after.into());
                }
            }
            let asked = |each: &Position| serde_json::json!([each.moves_of(seat), each.prompt_of(seat)]);
            if asked(position) != asked(&other) {
                let [before, after] = [position, &other].map(|each| serde_json::json!(each.moves_of(seat)).to_string());
                return leak("moves", format!("the list of moves of seat {seat}"), before, after);
            }
        }
        Ok(())
    }

    fn choose_moves(
        &mut self,
        position: &Position,
        chooser: &mut Context,
    ) -> Result<Option<Vec<(usize, Move)>>, Fault> {
        let mut chosen = Vec::new();
        for seat in 0..self.setting.seats {
            let listed = position.moves_of(seat);
            if listed.is_empty() && position.prompt_of(seat).is_none() {
                continue;
            }
            let at_random = (!listed.is_empty()).then(|| listed[chooser.below(listed.len())].clone());
            // A bot can be slow, so it is tried out in the first game alone.
            let needs_bot = at_random.is_none() || self.is_long();
            let bots = if needs_bot || self.seed == 0 { self.ask_bot(position, seat)? } else { None };
            match if needs_bot { bots.or(at_random) } else { at_random } {
                Some(action) => chosen.push((seat, action)),
                None if self.project.game.bots_allowed.is_empty() => return Ok(None),
                None => {
                    let words =
                        "a bot would have no answer to this prompt: list a move, add a bot, or take out BotsAllowed";
                    return Err(Fault::new(words).in_method("prompt"));
                }
            }
        }
        if chosen.is_empty() {
            return Err(Fault::new("the game never ends: no seat has a move, and it has no result").in_method("moves"));
        }
        Ok(Some(chosen))
    }

    fn ask_bot(&mut self, position: &Position, seat: usize) -> Result<Option<Move>, Fault> {
        let level = if self.is_long() { Level::Medium } else { Level::Easy };
        let call = Call { seat: Some(seat), ..self.call("bot", Some(position)) };
        let answer: BotsAnswer = self.script.call(&Call { level: Some(level), ..call.clone() })?;
        let Some(action) = answer.action else { return Ok(None) };
        let refusal = match position.prompt_of(seat) {
            Some(_) => {
                self.script.call::<Objection>(&Call { call: "objection", action: Some(&action), ..call })?.reason
            }
            None => (!position.moves_of(seat).contains(&action)).then(|| "It is not listed.".into()),
        };
        match refusal {
            Some(reason) => {
                Err(Fault::new(format!("the bot's move {} for seat {seat} is refused: {reason}", action.0))
                    .in_method("bot"))
            }
            None => Ok(Some(action)),
        }
    }
}

/// What the referee would not take.
fn check_answers(position: &Position, seats: usize) -> Result<(), Fault> {
    if let Some(scores) = position.result.as_ref().filter(|scores| scores.len() != seats) {
        return Err(Fault::new(format!("there are {} scores for {seats} seats", scores.len())).in_method("result"));
    }
    if let Some(teams) = &position.teams
        && (teams.len() != seats || teams.iter().any(|&team| team >= seats))
    {
        return Err(Fault::new(format!("{teams:?} are no teams for {seats} seats")).in_method("teams"));
    }
    match position.views.iter().map(|view| view.get().len()).max() {
        Some(size) if size > MAX_VIEW_BYTES => {
            Err(Fault::new(format!("a view takes {size} bytes, and the limit is {MAX_VIEW_BYTES}")).in_method("view"))
        }
        _ => Ok(()),
    }
}
