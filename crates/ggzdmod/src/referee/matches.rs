//! One match: the game's state with all else that its savegame holds. Nothing here knows of people.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::clock::{Clocks, TimeControl};
use super::offers::Offers;
use super::rules::make_moves;
use super::scores::are_partners;
use super::{Context, EndCause, Ending, GameRules, Options, Refusal, Scores, Transcript};
use crate::{MatchTerms, Outcome, SeatResult};

/// How a savegame of a match starts. Any other is a game's state alone, from before it had a referee.
pub(super) const SAVEGAME_START: &[u8] = b"{\"referee\":";

/// The replay has all of the log.
const LOG_LINES_KEPT: usize = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Match<G> {
    /// The version of this format.
    referee: u32,
    pub state: G,
    pub seats: usize,
    pub options: Options,
    seed: String,
    /// How often the position or the log has changed. Each step has chance of its own, and a frame in the replay.
    pub step: u64,
    /// The secret moves that wait for the others'.
    pub chosen: BTreeMap<usize, Value>,
    /// The seats that have made a move.
    pub movers: BTreeSet<usize>,
    pub log: VecDeque<String>,
    pub clocks: Clocks,
    /// Whether the table's options let it be rated, and whether it is.
    pub may_be_rated: bool,
    pub is_rated: bool,
    /// The seats that have run out of time or resigned. If the match goes on, a bot plays them.
    pub forfeited: BTreeSet<usize>,
    pub offers: Offers,
    pub cut_short: Option<CutShort>,
    /// What the rules say of `state`.
    #[serde(skip)]
    stage: Stage,
    /// The lines of the replay that are not written yet.
    #[serde(skip)]
    pub frames: Option<Vec<u8>>,
    /// What the replay has of the transcript, as far as this process knows. None if the game has none.
    #[serde(skip, default = "nothing_transcribed")]
    transcribed: Option<Transcript>,
}

fn nothing_transcribed() -> Option<Transcript> {
    Some(Transcript::default())
}

/// An end that is not the rules'.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum CutShort {
    DrawAgreed,
    Resigned(usize),
    Forfeited,
    /// Someone has run out of time, and nobody else could have won.
    DrawnOnTime,
}

#[derive(Clone, Debug)]
enum Stage {
    ToMove(Vec<usize>),
    Over(Scores),
}

impl Default for Stage {
    fn default() -> Self {
        Self::ToMove(Vec::new())
    }
}

impl<G: GameRules> Match<G> {
    pub fn begin(seats: usize, options: Options, seed: String, control: TimeControl, keeps_replay: bool) -> Self {
        let mut ctx = Context::new(format_args!("{seed}/0"));
        let state = G::setup(seats, &options, &mut ctx);
        let mut begun = Self::around(state, seats, options, seed, control);
        begun.frames = keeps_replay.then(Vec::new);
        begun.end_step(&[], ctx.log());
        begun
    }

    /// A match that goes on from `state`.
    pub fn around(state: G, seats: usize, options: Options, seed: String, control: TimeControl) -> Self {
        Self {
            referee: 1,
            may_be_rated: state.is_rated(),
            is_rated: true,
            state,
            seats,
            options,
            seed,
            step: 0,
            chosen: BTreeMap::new(),
            movers: BTreeSet::new(),
            log: VecDeque::new(),
            clocks: Clocks::new(control, seats),
            forfeited: BTreeSet::new(),
            offers: Offers::default(),
            cut_short: None,
            stage: Stage::default(),
            frames: None,
            transcribed: nothing_transcribed(),
        }
    }

    /// Asks the rules how the game stands.
    ///
    /// # Panics
    ///
    /// If their answer makes no sense, since the table would otherwise wait for ever.
    pub fn look(&mut self) {
        if let Some(scores) = self.state.result() {
            let count = scores.values().len();
            assert!(
                scores.points().is_none() || count == self.seats,
                "there are {count} scores for {} seats",
                self.seats
            );
            self.stage = Stage::Over(scores);
            return;
        }
        let has_move = |&seat: &usize| self.state.prompt(seat).is_some() || !self.state.moves(seat).is_empty();
        let to_move: Vec<usize> = (0..self.seats).filter(has_move).collect();
        assert!(!to_move.is_empty(), "no seat has a move, and yet the game has no result");
        self.stage = Stage::ToMove(to_move);
    }

    pub fn terms(&self) -> MatchTerms {
        let teams = self.state.teams().unwrap_or_else(|| (0..self.seats).collect());
        assert!(teams.len() == self.seats && teams.iter().all(|&team| team < self.seats), "{teams:?} are no teams");
        MatchTerms::default().rated(self.may_be_rated).teams(teams).slow(self.clocks.control.is_slow())
    }

    pub fn is_over(&self) -> bool {
        self.cut_short.is_some() || matches!(self.stage, Stage::Over(_))
    }

    /// The seats that have yet to move.
    pub fn awaited(&self) -> Vec<usize> {
        match &self.stage {
            Stage::ToMove(seats) if self.cut_short.is_none() => {
                seats.iter().copied().filter(|seat| !self.chosen.contains_key(seat)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The move as the rules know it, if they allow it to an awaited seat.
    pub fn judge(&self, seat: usize, action: G::Move) -> Result<G::Move, Refusal> {
        if self.state.prompt(seat).is_none() {
            return self.state.moves(seat).into_iter().find(|listed| *listed == action).ok_or(Refusal::NotListed);
        }
        self.state.objection(seat, &action).map_or(Ok(action), |reason| Err(Refusal::Because(reason)))
    }

    /// Takes an awaited seat's legal move. Gives the moves that are made now, which are none while others
    /// have yet to choose.
    pub fn take_move(&mut self, seat: usize, action: G::Move) -> Vec<(usize, G::Move)> {
        self.movers.insert(seat);
        self.clocks.note_move(seat);
        self.offers.note_move(seat);
        if self.awaited().len() > 1 {
            self.chosen.insert(seat, json!(action));
            return Vec::new();
        }
        let mut moves = vec![(seat, action)];
        for (seat, action) in std::mem::take(&mut self.chosen) {
            moves.push((seat, serde_json::from_value(action).expect("a move can be read back from JSON")));
        }
        moves.sort_by_key(|(seat, _)| *seat);
        let mut ctx = Context::new(format_args!("{}/{}", self.seed, self.step));
        make_moves(&mut self.state, &moves, &mut ctx);
        self.end_step(&moves, ctx.log());
        moves
    }

    pub fn go_back_to(&mut self, state: G, asker: usize) {
        self.state = state;
        self.chosen.clear();
        self.end_step(&[], &[format!("@{asker} takes a move back.")]);
    }

    /// Logs something that is not the rules' doing.
    pub fn say(&mut self, line: String) {
        self.end_step(&[], &[line]);
    }

    /// Chance for a bot, which has nothing to do with that of the game.
    pub fn bots_context(&self, seat: usize) -> Context {
        Context::new(format_args!("{}/{}/bot{seat}", self.seed, self.step))
    }

    /// The rules' scores, if they have ended the match.
    pub fn scores(&self) -> Option<&Scores> {
        match &self.stage {
            Stage::Over(scores) if self.cut_short.is_none() => Some(scores),
            _ => None,
        }
    }

    pub fn results(&self) -> Option<Vec<SeatResult>> {
        let teams = self.state.teams();
        let teams = teams.as_deref();
        let mut results = match self.cut_short {
            None => self.scores()?.results(teams),
            Some(CutShort::DrawAgreed | CutShort::DrawnOnTime) => vec![Outcome::Tie.into(); self.seats],
            Some(CutShort::Resigned(loser)) => self.lost_by(&[loser], teams),
            Some(CutShort::Forfeited) => self.lost_by(&Vec::from_iter(self.forfeited.clone()), teams),
        };
        for (seat, result) in results.iter_mut().enumerate() {
            // Whatever a bot has made of their seat is not theirs.
            if self.forfeited.contains(&seat) {
                *result = Outcome::Forfeit.into();
            }
            if let Some(teams) = teams {
                *result = result.team(teams[seat]);
            }
        }
        Some(results)
    }

    pub fn transcript(&self) -> Option<Transcript> {
        self.transcribed.as_ref()?;
        let cause = match self.cut_short {
            None => EndCause::Rules,
            Some(CutShort::DrawAgreed) => EndCause::Agreement,
            Some(CutShort::Resigned(_)) => EndCause::Resignation,
            Some(CutShort::Forfeited | CutShort::DrawnOnTime) => EndCause::Time,
        };
        let outcomes = self.results().map(|results| results.into_iter().map(SeatResult::outcome).collect());
        self.state.transcript(outcomes.map(|outcomes| Ending::new(outcomes, cause)).as_ref())
    }

    /// What the replay does not have of the transcript yet.
    fn transcribe(&mut self) -> Option<Transcript> {
        let now = self.transcript();
        let before = std::mem::replace(&mut self.transcribed, now)?;
        Some(self.transcribed.as_ref()?.since(&before))
    }

    fn lost_by(&self, losers: &[usize], teams: Option<&[usize]>) -> Vec<SeatResult> {
        let has_lost = |seat| losers.iter().any(|&loser| are_partners(seat, loser, teams));
        (0..self.seats).map(|seat| if has_lost(seat) { Outcome::Loss } else { Outcome::Win }.into()).collect()
    }

    fn end_step(&mut self, moves: &[(usize, G::Move)], said: &[String]) {
        self.look();
        self.log.extend(said.iter().cloned());
        self.log.drain(..self.log.len().saturating_sub(LOG_LINES_KEPT));
        let transcript = if self.frames.is_some() { self.transcribe() } else { None };
        if let Some(frames) = &mut self.frames {
            let view = |seat| serde_json::value::to_raw_value(&self.state.view(seat)).expect("a view is JSON");
            let spectators = view(None);
            let mut views: Vec<_> = (0..self.seats).map(|seat| view(Some(seat))).collect();
            if views.iter().all(|view| view.get() == spectators.get()) {
                views.clear();
            }
            let frame = Frame { step: self.step, moves, log: said, view: spectators, views, transcript };
            serde_json::to_writer(&mut *frames, &frame).expect("a move is JSON");
            frames.push(b'\n');
        }
        self.step += 1;
    }
}

/// One line of a replay: what happened in a step, and what was seen after it.
#[derive(Serialize)]
struct Frame<'a, Move, View> {
    step: u64,
    moves: &'a [(usize, Move)],
    log: &'a [String],
    /// The spectators'.
    view: View,
    /// Each seat's, unless they all saw what the spectators did.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    views: Vec<View>,
    #[serde(skip_serializing_if = "Option::is_none")]
    transcript: Option<Transcript>,
}
