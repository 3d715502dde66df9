//! What the server, the game's description and its room say of how a table is run.

use std::env;
use std::time::Duration;

use ggz_proto::control::{MOVE_TIME_VARIABLE, RECORDS_VARIABLE, REPLAYS_VARIABLE, STAND_IN_VARIABLE};
use ggz_proto::referee::USUAL_CLOCKS;
use serde_json::Value;

use super::options::plain;
use super::{Options, TableOption, TimeControl};

/// The options that every game has.
pub(super) const CLOCK: &str = "clock";
pub(super) const RATED: &str = "rated";

#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    /// That of the next match. Without one, the system's randomness supplies it.
    pub seed: Option<u64>,
    pub clock: TimeControl,
    /// Whether a bot plays on for whoever has forfeited.
    pub has_stand_ins: bool,
    pub keeps_no_records: bool,
    pub keeps_replays: bool,
    /// What is not the launcher's to choose.
    pub fixed: Options,
}

impl Settings {
    /// An original server sets none of these.
    pub fn follow_environment(&mut self) {
        if let Some(seconds) = env::var(MOVE_TIME_VARIABLE).ok().and_then(|text| text.parse().ok()) {
            self.clock = TimeControl::PerMove(Duration::from_secs(seconds));
        }
        self.has_stand_ins |= env::var_os(STAND_IN_VARIABLE).is_some();
        self.keeps_no_records |= env::var_os(RECORDS_VARIABLE).is_some_and(|value| value == "0");
        self.keeps_replays |= env::var_os(REPLAYS_VARIABLE).is_some();
    }

    /// Takes `KEY:VALUE`.
    pub fn fix(&mut self, setting: &str, of_rules: Vec<TableOption>) -> Result<(), String> {
        let (key, text) = setting.split_once(':').unwrap_or((setting, ""));
        let declared = self.with_common(of_rules);
        let choice = match declared.iter().find(|option| option.key == key) {
            None => return Err(format!("--option={setting}: there is no option {key}")),
            Some(_) if key == CLOCK && TimeControl::parse(text).is_some() => Value::from(text),
            Some(option) => option.choice_called(text).cloned().ok_or_else(|| {
                let choices: Vec<String> = option.choices.iter().map(plain).collect();
                format!("--option={setting}: {key} is one of {}", choices.join(", "))
            })?,
        };
        self.fixed = std::mem::take(&mut self.fixed).with(key, choice);
        Ok(())
    }

    /// The table's options. One that is fixed has a single choice.
    pub fn declared(&self, of_rules: Vec<TableOption>) -> Vec<TableOption> {
        let mut declared = self.with_common(of_rules);
        for option in &mut declared {
            if let Some(choice) = self.fixed.find(&option.key) {
                option.choices = vec![choice.clone()];
            }
        }
        declared
    }

    pub fn clock_of(&self, options: &Options) -> TimeControl {
        let chosen = options.find(CLOCK).and_then(Value::as_str);
        // The default can be finer than its name.
        chosen.filter(|&text| text != self.clock.to_string()).and_then(TimeControl::parse).unwrap_or(self.clock)
    }

    pub fn next_seed(&mut self) -> String {
        let Some(seed) = self.seed else { return format!("{:#x}", rand::random::<u128>()) };
        self.seed = Some(seed.wrapping_add(1));
        seed.to_string()
    }

    fn with_common(&self, mut declared: Vec<TableOption>) -> Vec<TableOption> {
        let default = self.clock.to_string();
        let others = USUAL_CLOCKS.into_iter().filter(|clock| *clock != default);
        let mut common = vec![TableOption::new(CLOCK, [default.as_str()].into_iter().chain(others))];
        if !self.keeps_no_records {
            common.push(TableOption::new(RATED, [true, false]));
        }
        common.retain(|option| declared.iter().all(|own| own.key != option.key));
        declared.extend(common);
        declared
    }
}
