//! The game on the workbench. It is a seed and a list of moves, from which the real referee plays it anew
//! after every change. So stepping back and reloading are the same thing.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::Result;
use ggz_rules::{Scripted, catch_fault, use_script};
use ggzdmod::Seat;
use ggzdmod::referee::{Context, GameRules, Level, Options, Referee, TableOption, bot_move};
use ggzdmod::testing::TestTable;
use ggzdmod::turns::json::{Notice, Request, State};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::authoring::Output;
use crate::authoring::check::plain;
use crate::authoring::project::{Project, chosen_options};
use crate::cli::Trial;

const PATIENCE: Duration = Duration::from_secs(10);
const SPECTATOR: &str = "Spectator";

/// What the page asks for.
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Command {
    /// What a seat sends. The moves after the one on show are dropped for it.
    Send { seat: usize, request: Request },
    /// Shows the game after this many moves.
    Go { step: usize },
    /// Has a bot play a seat, or nobody.
    Bot { seat: usize, level: Option<Level> },
    /// Starts another game.
    New { seats: usize, seed: u64, options: Options },
}

pub struct Workbench {
    project: Project,
    stamps: Vec<(PathBuf, Option<SystemTime>)>,
    /// Counts the loads of the game, so that its own page is loaded again too.
    loads: u64,
    seats: usize,
    seed: u64,
    options: Options,
    bots: BTreeMap<usize, Level>,
    moves: Vec<(usize, Request)>,
    /// How many of them have been made at `table`.
    step: usize,
    /// There is none if the game cannot even be set up.
    table: Option<Played>,
    refusal: Option<(usize, String)>,
    problem: Option<String>,
}

/// A table, with what each seat and then the spectator last heard.
struct Played {
    table: TestTable<Referee<Scripted>>,
    states: Vec<State>,
}

impl Workbench {
    pub fn open(trial: &Trial) -> Result<Self> {
        let project = Project::open(&trial.folder)?;
        let script = project.start(PATIENCE, true)?;
        let options = chosen_options(trial, script.options())?;
        use_script(script);
        let counts = project.seat_counts(trial)?;
        let mut workbench = Self {
            stamps: project.sources.stamps(),
            project,
            loads: 0,
            seats: counts.iter().copied().find(|&count| count > 1).unwrap_or(1),
            seed: trial.seed.unwrap_or(0),
            options,
            bots: BTreeMap::new(),
            moves: Vec::new(),
            step: 0,
            table: None,
            refusal: None,
            problem: None,
        };
        workbench.go_to(0);
        Ok(workbench)
    }

    pub fn page_folder(&self) -> Option<&Path> {
        self.project.game.page.as_ref()?.parent()
    }

    pub fn obey(&mut self, command: Command) {
        self.refusal = None;
        match command {
            Command::Send { seat, request } if seat < self.seats => self.send(seat, request),
            Command::Go { step } => self.go_to(step),
            Command::Bot { seat, level: Some(level) } => {
                self.bots.insert(seat, level);
            }
            Command::Bot { seat, level: None } => {
                self.bots.remove(&seat);
            }
            Command::New { seats, seed, options } if self.project.game.players_allowed.contains(seats) => {
                (self.seats, self.seed, self.options) = (seats, seed, options);
                self.moves.clear();
                self.go_to(0);
            }
            Command::Send { .. } | Command::New { .. } => {}
        }
    }

    /// Says whether a file had changed.
    pub fn reload_if_saved(&mut self, trial: &Trial) -> bool {
        let stamps = self.project.sources.stamps();
        if stamps == self.stamps {
            return false;
        }
        self.stamps = stamps;
        // What a script prints as it fails to start belongs in the page, and all else in the terminal.
        let load = |project: Project| {
            Ok((project.start(PATIENCE, false).and_then(|_| project.start(PATIENCE, true))?, project))
        };
        match Project::open(&trial.folder).and_then(load) {
            Ok((script, project)) => {
                use_script(script);
                self.project = project;
                self.loads += 1;
                // The change may be the cure for the move that failed.
                self.go_to(if self.problem.is_some() { self.moves.len() } else { self.step });
            }
            Err(error) => {
                let output = error.downcast_ref::<Output>().map_or("", |output| &output.0);
                self.problem = Some(format!("{error:#}\n{output}"));
            }
        }
        true
    }

    /// Has one bot move, unless an earlier position is on show. Says whether one has.
    pub fn move_bot(&mut self) -> bool {
        let Some(played) = self.table.as_ref().filter(|_| self.step == self.moves.len() && self.problem.is_none())
        else {
            return false;
        };
        let play = played.table.game().play();
        let awaited = play.awaited().into_iter().find_map(|seat| Some((seat, *self.bots.get(&seat)?)));
        let (Some((seat, level)), Some(state)) = (awaited, play.state()) else { return false };
        let mut ctx = Context::new(format_args!("{}/{}/bot{seat}", self.seed, self.step));
        match catch_fault(|| bot_move(state, self.seats, play.options(), seat, level, &mut ctx)) {
            Ok(Some(action)) => {
                self.send(seat, Request::new(&action));
                if let Some((_, reason)) = self.refusal.take() {
                    self.problem = Some(format!("The bot's move {} is refused: {reason}", action.0));
                }
            }
            Ok(None) => self.problem = Some(format!("The bot in seat {seat} has no move.")),
            Err(fault) => self.problem = Some(self.project.sources.explain(&fault)),
        }
        true
    }

    /// All that the page shows.
    pub fn picture(&self) -> Value {
        let game = &self.project.game;
        let chosen = self.chosen_options();
        let describe = |option: TableOption| json!({ "key": option.key, "choices": option.choices, "value": chosen.find(&option.key) });
        json!({
            "name": game.name.plain(),
            "page": game.page.as_ref().and_then(|page| Some(format!("/page/{}?{}", page.file_name()?.display(), self.loads))),
            "seats_allowed": Vec::from_iter(game.players_allowed.iter()),
            "seats": self.seats,
            "seed": self.seed,
            "options": Vec::from_iter(Scripted::options().into_iter().map(describe)),
            "bots": self.bots,
            "moves": self.moves,
            "step": self.step,
            "states": self.table.as_ref().map_or(&[][..], |played| &played.states),
            "refusal": self.refusal,
            "problem": self.problem,
        })
    }

    fn send(&mut self, seat: usize, request: Request) {
        let Some(played) = &mut self.table else { return };
        if let Ok(Err(reason)) = catch_fault(|| played.send(seat, &request)) {
            self.refusal = Some((seat, reason));
            return;
        }
        // One that the rules fail on is kept, to be tried again when they have changed.
        self.moves.truncate(self.step);
        self.moves.push((seat, request));
        self.go_to(self.moves.len());
    }

    /// The defaults, but for those choices that the rules still offer.
    fn chosen_options(&self) -> Options {
        let mut chosen = Options::default();
        for option in Scripted::options() {
            let choice = self.options.find(&option.key).filter(|choice| option.choices.contains(choice));
            chosen = chosen.with(&option.key, choice.unwrap_or(&option.choices[0]).clone());
        }
        chosen
    }

    /// Plays the game anew up to `step`, or as far towards that as the rules allow.
    fn go_to(&mut self, step: usize) {
        (self.step, self.problem) = (0, None);
        let options = self.chosen_options();
        self.table = catch_fault(|| Played::begin(self.seats, self.seed, &options))
            .inspect_err(|fault| self.problem = Some(self.project.sources.explain(fault)))
            .ok();
        let Some(played) = &mut self.table else { return };
        for (seat, request) in self.moves.iter().take(step) {
            let cause = match catch_fault(|| played.send(*seat, request)) {
                Ok(Ok(())) => {
                    self.step += 1;
                    continue;
                }
                Ok(Err(reason)) => format!("is now refused: {reason}"),
                Err(fault) => format!("fails:\n{}", self.project.sources.explain(&fault)),
            };
            let problem = format!("Move {}, {} by seat {seat}, {cause}", self.step + 1, json!(request));
            // The table has been left in the middle of that move.
            self.go_to(self.step);
            self.problem.get_or_insert(problem);
            return;
        }
    }
}

impl Played {
    fn begin(seats: usize, seed: u64, options: &Options) -> Self {
        let fixed = options.iter().map(|(key, choice)| format!("--option={key}:{}", plain(choice)));
        let referee = Referee::default().with_seed(seed).with_arguments(fixed).expect("these choices are on offer");
        let mut table = TestTable::new(referee, vec![Seat::Open; seats]);
        for seat in 0..seats {
            table.sit(&name_of(seat));
        }
        table.watch(SPECTATOR);
        let mut played = Self { table, states: vec![State::default(); seats + 1] };
        played.listen();
        played
    }

    /// Gives the reason if it is refused.
    fn send(&mut self, seat: usize, request: &Request) -> Result<(), String> {
        self.table.send(&name_of(seat), request);
        self.listen().map_or(Ok(()), Err)
    }

    fn listen(&mut self) -> Option<String> {
        let seats = self.states.len() - 1;
        let mut refusal = None;
        for (viewer, name) in (0..seats).map(name_of).chain([SPECTATOR.into()]).enumerate() {
            for notice in self.table.received(&name) {
                match notice {
                    Notice::State(state) => self.states[viewer] = state,
                    Notice::Refused { reason } => refusal = Some(reason),
                    _ => {}
                }
            }
        }
        refusal
    }
}

/// As the rules count them.
fn name_of(seat: usize) -> String {
    format!("Seat {seat}")
}
