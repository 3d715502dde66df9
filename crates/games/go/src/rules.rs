//! What the referee asks, and the way from two passes to a result.
//!
//! After two passes the rules mark the stones that look dead. Each player in turn can change that, and then
//! accepts it. If either resumes play instead, the next two passes end the game with every stone alive.

use fastrand::Rng;
use ggzdmod::referee::{Context, Ending, GameRules, Level, Options, Scores, TableOption, Transcript};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::board::Colour;
use crate::game::Game;
use crate::moves::{Move, Vertex};
use crate::playout::Survey;
use crate::{bot, gtp, sgf, view};

const SIZES: [usize; 3] = [19, 13, 9];
const MAX_HANDICAP: usize = 9;
const EVEN_KOMI: f64 = 7.5;

/// Each change winds a clock up again, so there must be an end to them.
const CHANGES_IN_A_TURN: usize = 30;

/// The first player's marks, the second's, and then the first can only take them or leave them.
const TURNS_WITH_CHANGES: usize = 2;

/// A match of Go.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Saved", into = "Saved")]
pub struct Go {
    /// The seat that has the black stones.
    pub(crate) black: usize,
    pub(crate) game: Game,
    pub(crate) phase: Phase,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Phase {
    Playing,
    Counting(Counting),
    /// Passes count from the move with this index.
    PlayingOut {
        since: usize,
    },
    Over {
        dead: Vec<Vertex>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Counting {
    /// In the order of the board's points.
    pub dead: Vec<Vertex>,
    /// What the other player has accepted.
    accepted: Option<Vec<Vertex>>,
    turns: usize,
    changes: usize,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    black: usize,
    size: usize,
    komi: f64,
    handicap: usize,
    /// With spaces between them.
    moves: String,
    phase: Phase,
}

impl GameRules for Go {
    type Move = Move;

    fn options() -> Vec<TableOption> {
        vec![
            TableOption::new("size", SIZES).against_bots(9),
            TableOption::new("komi", [json!("usual"), json!(0.5), json!(5.5), json!(6.5), json!(7), json!(7.5)]),
            TableOption::new("handicap", [0].into_iter().chain(2..=MAX_HANDICAP)),
            TableOption::new("first_seat_plays", ["either", "black", "white"]),
        ]
    }

    fn setup(_seats: usize, options: &Options, ctx: &mut Context) -> Self {
        let handicap = options.get("handicap");
        let usual_komi = if handicap == 0 { EVEN_KOMI } else { 0.5 };
        let komi = options.get::<serde_json::Value>("komi").as_f64().unwrap_or(usual_komi);
        let black = match options.get::<String>("first_seat_plays").as_str() {
            "white" => 1,
            "either" if handicap == 0 => ctx.below(2),
            _ => 0,
        };
        ctx.say(format_args!("@{black} has Black. Komi is {komi}."));
        Self { black, game: Game::new(options.get("size"), komi, handicap), phase: Phase::Playing }
    }

    fn moves(&self, seat: usize) -> Vec<Move> {
        if seat != self.seat_of(self.turn()) {
            return Vec::new();
        }
        let (game, at) = (&self.game, |point| Move::At(Vertex::of(point)));
        let Phase::Counting(counting) = &self.phase else {
            return game.board.points().filter(|&point| game.allows(point)).map(at).chain([Move::Pass]).collect();
        };
        let may_change = counting.turns < TURNS_WITH_CHANGES && counting.changes < CHANGES_IN_A_TURN;
        let stones = game.board.points().filter(|&point| may_change && !game.board.is_empty(point));
        [Move::Accept, Move::Resume].into_iter().chain(stones.map(at)).collect()
    }

    fn play(&mut self, seat: usize, action: Move, ctx: &mut Context) {
        match (action, &mut self.phase) {
            (Move::At(stone), Phase::Counting(counting)) => {
                let is_dead = counting.change(&self.game, stone);
                ctx.say(format_args!("@{seat} marks {action} as {}.", if is_dead { "dead" } else { "alive" }));
            }
            (Move::Accept, Phase::Counting(counting)) => {
                ctx.say(format_args!("@{seat} accepts the count."));
                if counting.accepted.replace(counting.dead.clone()).as_ref() == Some(&counting.dead) {
                    self.phase = Phase::Over { dead: counting.dead.clone() };
                } else {
                    (counting.turns, counting.changes) = (counting.turns + 1, 0);
                }
            }
            (Move::Resume | Move::Accept, _) => {
                ctx.say(format_args!("@{seat} resumes play. After two more passes, every stone counts as alive."));
                self.phase = Phase::PlayingOut { since: self.game.moves.len() };
            }
            (Move::At(vertex), _) => match self.game.play(Some(vertex)) {
                0 => ctx.say(format_args!("@{seat} plays {action}.")),
                taken => ctx.say(format_args!("@{seat} plays {action}, and takes {taken}.")),
            },
            (Move::Pass, _) => {
                ctx.say(format_args!("@{seat} passes."));
                self.pass(ctx);
            }
        }
    }

    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        view::draw(self)
    }

    fn result(&self) -> Option<Scores> {
        let Phase::Over { dead } = &self.phase else { return None };
        let [black, white] = self.game.scores(dead);
        Some(Scores::new(if self.black == 0 { [black, white] } else { [white, black] }))
    }

    /// Nothing is hidden.
    fn redeal(&mut self, _seat: usize, _ctx: &mut Context) {}

    fn bot(&self, _seat: usize, level: Level, ctx: &mut Context) -> Option<Move> {
        let (game, mut random) = (&self.game, quick_chance(ctx));
        if let Phase::Counting(counting) = &self.phase {
            let own_count = Survey::of(game, &mut random).dead_stones(&game.board);
            let [marked, deserved] = [&counting.dead, &own_count].map(|dead| game.lead_of(self.turn(), dead));
            return Some(if marked <= 0.0 && deserved > 0.0 { Move::Resume } else { Move::Accept });
        }
        let is_played_out = matches!(self.phase, Phase::PlayingOut { .. });
        // An engine that passes leaves dead stones on the board, which now would count.
        let by_engine = gtp::engines_move(game, ctx).filter(|&action| !is_played_out || action != Move::Pass);
        by_engine.or_else(|| Some(bot::choose(game, level, is_played_out, &mut random).map_or(Move::Pass, Move::At)))
    }

    /// A head start says nothing of who is the stronger.
    fn is_rated(&self) -> bool {
        self.game.handicap.is_empty() && self.game.komi >= 5.5
    }

    fn transcript(&self, ending: Option<&Ending>) -> Option<Transcript> {
        Some(sgf::write(self, ending))
    }
}

impl Go {
    pub(crate) fn seat_of(&self, colour: Colour) -> usize {
        if colour == Colour::Black { self.black } else { 1 - self.black }
    }

    /// The stones that are marked as dead, from the count on.
    pub(crate) fn dead(&self) -> Option<&[Vertex]> {
        match &self.phase {
            Phase::Counting(Counting { dead, .. }) | Phase::Over { dead } => Some(dead),
            Phase::Playing | Phase::PlayingOut { .. } => None,
        }
    }

    fn turn(&self) -> Colour {
        let turns_at_counting = if let Phase::Counting(counting) = &self.phase { counting.turns } else { 0 };
        self.game.mover_of(self.game.moves.len() + turns_at_counting)
    }

    fn pass(&mut self, ctx: &mut Context) {
        self.game.play(None);
        let since = if let Phase::PlayingOut { since } = self.phase { since } else { 0 };
        if !self.game.moves[since..].ends_with(&[None, None]) {
            return;
        }
        self.phase = if self.phase == Phase::Playing {
            let dead = Survey::of(&self.game, &mut quick_chance(ctx)).dead_stones(&self.game.board);
            Phase::Counting(Counting { dead, accepted: None, turns: 0, changes: 0 })
        } else {
            Phase::Over { dead: Vec::new() }
        };
    }
}

impl Counting {
    /// Says whether the stone's chain is dead now.
    fn change(&mut self, game: &Game, stone: Vertex) -> bool {
        let chain: Vec<Vertex> = game.board.chain(stone.point()).map(Vertex::of).collect();
        let is_dead = |vertex: &Vertex| self.dead.contains(vertex) != chain.contains(vertex);
        self.dead = game.board.points().map(Vertex::of).filter(is_dead).collect();
        self.changes += 1;
        self.dead.contains(&stone)
    }
}

/// The context's own numbers are too slow for imagined games.
fn quick_chance(ctx: &mut Context) -> Rng {
    Rng::with_seed(ctx.below(u32::MAX as usize) as u64)
}

impl From<Go> for Saved {
    fn from(Go { black, game, phase }: Go) -> Self {
        let words: Vec<String> = game.moves.iter().map(|vertex| vertex.map_or(Move::Pass, Move::At).into()).collect();
        Self {
            black,
            size: game.board.size,
            komi: game.komi,
            handicap: game.handicap.len(),
            moves: words.join(" "),
            phase,
        }
    }
}

impl TryFrom<Saved> for Go {
    type Error = String;

    fn try_from(Saved { black, size, komi, handicap, moves, phase }: Saved) -> Result<Self, String> {
        if black > 1 || !SIZES.contains(&size) || handicap > MAX_HANDICAP {
            return Err(format!("there is no game of size {size} with {handicap} stones for seat {black}"));
        }
        let mut game = Game::new(size, komi, handicap);
        for word in moves.split_whitespace() {
            match word.parse()? {
                Move::Pass => game.play(None),
                Move::At(vertex) if game.allows(vertex.point()) => game.play(Some(vertex)),
                _ => return Err(format!("{word} is no legal move")),
            };
        }
        Ok(Self { black, game, phase })
    }
}
