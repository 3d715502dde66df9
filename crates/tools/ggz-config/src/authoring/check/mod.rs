//! `ggz-config game check`: which games are played, and what is said of them.

mod game;
mod tally;

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use ggz_conf::Bundle;
use ggzdmod::referee::{Options, TableOption};
use serde_json::Value;

use super::project::{Project, chosen_options};
use crate::cli::Trial;
use crate::say;
use game::{Game, Step};
use tally::Tally;

/// No further round of games is begun after this long, or after this many.
const TIME: Duration = Duration::from_secs(4);
const ROUNDS: u64 = 200;

/// How long one call may take.
const PATIENCE: Duration = Duration::from_secs(3);

/// Of a longer game, only this many moves at each end are shown.
const MOVES_SHOWN: usize = 100;

/// A number of seats with a choice of options.
struct Setting {
    seats: usize,
    options: Options,
    /// Those that are not the defaults, as `KEY:VALUE`.
    changes: Vec<String>,
}

pub fn check(trial: &Trial, games: Option<u64>, bundle: &Bundle) -> Result<()> {
    let project = Project::bundled(&trial.folder, bundle).unwrap_or_else(|| Project::open(&trial.folder))?;
    let mut script = project.start(PATIENCE, trial.seed.is_some())?;
    let settings = settings(&project, trial, script.options())?;
    let mut tallies: Vec<Tally> = settings.iter().map(|setting| Tally::new(setting.seats)).collect();
    let seeds = trial.seed.map_or(0..=games.unwrap_or(ROUNDS) - 1, |seed| seed..=seed);
    let started = Instant::now();
    let mut has_redeal = false;
    for seed in seeds {
        for (setting, tally) in settings.iter().zip(&mut tallies) {
            let mut game = Game::new(&project, &mut script, setting, seed);
            let scores = game.play();
            has_redeal |= game.has_redeal == Some(true);
            if scores.is_err() || trial.seed.is_some() {
                say(format!("With seed {seed} and {}:", setting.describe()))?;
                show_steps(&game.steps)?;
            }
            match scores {
                Ok(places) => tally.add(game.steps.len() - 1, places.as_deref()),
                Err(fault) => {
                    for line in project.sources.explain(&fault).lines() {
                        say(line)?;
                    }
                    bail!("the game has a fault, which this shows again: {}", setting.command(trial, seed));
                }
            }
        }
        if games.is_none() && started.elapsed() > TIME {
            break;
        }
    }
    for line in tally::table(settings.iter().map(Setting::describe).zip(&tallies)) {
        say(line)?;
    }
    if !has_redeal {
        say("The rules have no redeal. If they hide anything, add one: it finds leaks, and lets bots think.")?;
    }
    say(format!("No faults were found in {}.", project.game.name.plain()))
}

/// Each number of seats, with the defaults and with each other choice by itself.
fn settings(project: &Project, trial: &Trial, declared: &[TableOption]) -> Result<Vec<Setting>> {
    let defaults = Options::defaults(declared);
    let fixed = chosen_options(trial, declared)?;
    let base = fixed.iter().fold(defaults.clone(), |options, (key, choice)| options.with(key, choice.clone()));
    let mut variants = vec![base.clone()];
    // A seed names one game.
    for option in declared.iter().filter(|option| trial.seed.is_none() && fixed.find(&option.key).is_none()) {
        variants.extend(option.choices[1..].iter().map(|choice| base.clone().with(&option.key, choice.clone())));
    }
    let mut settings = Vec::new();
    for seats in project.seat_counts(trial)? {
        for options in &variants {
            let changed = options.iter().filter(|&(key, choice)| defaults.find(key) != Some(choice));
            let changes = changed.map(|(key, choice)| format!("{key}:{}", plain(choice))).collect();
            settings.push(Setting { seats, options: options.clone(), changes });
        }
    }
    Ok(settings)
}

impl Setting {
    fn describe(&self) -> String {
        let seats = format!("{} seat{}", self.seats, if self.seats == 1 { "" } else { "s" });
        [&[seats], &self.changes[..]].concat().join(", ")
    }

    fn command(&self, trial: &Trial, seed: u64) -> String {
        let quoted = |word: &str| {
            let is_plain = word.chars().all(|c| c.is_ascii_alphanumeric() || "_-+.:/".contains(c));
            if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
        };
        let options: String = self.changes.iter().map(|change| format!(" --option {}", quoted(change))).collect();
        let folder = quoted(&trial.folder.to_string_lossy());
        format!("ggz-config game check {folder} --seed {seed} --seats {}{options}", self.seats)
    }
}

fn show_steps(steps: &[Step]) -> Result<()> {
    let left_out = MOVES_SHOWN..steps.len().saturating_sub(MOVES_SHOWN);
    for (number, Step { moves, log }) in steps.iter().enumerate() {
        if left_out.contains(&number) {
            if number == left_out.start {
                say(format!("      … {} more moves", left_out.len()))?;
            }
            continue;
        }
        if !moves.is_empty() {
            let moves: Vec<String> =
                moves.iter().map(|(seat, action)| format!("seat {seat} plays {}", action.0)).collect();
            say(format!("{number:4}. {}", moves.join(", ")))?;
        }
        for line in log {
            say(format!("        {line}"))?;
        }
    }
    Ok(())
}

/// Without quotes, if it is text.
pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
