//! The variables that a game's process starts with.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::path::Path;

use ggz_conf::GameDescription;
use ggz_proto::control;

pub fn environment(game: &GameDescription, folder: &Path) -> Vec<(OsString, OsString)> {
    let mut variables: BTreeMap<OsString, OsString> = if game.sandbox.enabled {
        let basics = [
            ("PATH", game.sandbox.search_path().unwrap_or_default().as_ref()),
            ("LANG", "C.UTF-8".as_ref()),
            ("HOME", folder),
            ("TMPDIR", folder),
        ];
        basics.into_iter().map(|(name, value)| (name.into(), value.into())).collect()
    } else {
        env::vars_os().collect()
    };
    // The description sets a variable with NAME=VALUE, and passes on the server's with NAME alone.
    for wanted in &game.sandbox.environment {
        if let Some((name, value)) = wanted.split_once('=') {
            variables.insert(name.into(), value.into());
        } else if let Some(value) = env::var_os(wanted) {
            variables.insert(wanted.into(), value);
        }
    }
    variables.extend(settings(game).into_iter().map(|(name, value)| (name.into(), value.into())));
    variables.into_iter().collect()
}

/// What our library needs to know of the description. LAUNCH has no room for it.
fn settings(game: &GameDescription) -> Vec<(&'static str, String)> {
    let named_bots = game.named_bots.iter().map(|(name, class)| format!("{name}={class}\n")).collect();
    let mut settings = vec![
        ("GGZMODE", "true".into()),
        ("GGZSOCKET", control::CONTROL_FD.to_string()),
        (control::NAMED_BOTS_VARIABLE, named_bots),
        (control::RECORDS_VARIABLE, u8::from(game.statistics.any()).to_string()),
        (control::REPLAYS_VARIABLE, "1".into()),
    ];
    if game.resume_after_crash {
        settings.push((control::RESUME_VARIABLE, "1".into()));
    }
    if game.resume_after_crash && !game.sleep_after.is_zero() {
        settings.push((control::SLEEP_VARIABLE, game.sleep_after.as_millis().to_string()));
    }
    if !game.hold_seat.is_zero() {
        settings.push((control::FAIR_PLAY_VARIABLE, "1".into()));
    }
    if !game.move_time.is_zero() {
        settings.push((control::MOVE_TIME_VARIABLE, game.move_time.as_secs().max(1).to_string()));
    }
    if game.has_stand_ins() {
        settings.push((control::STAND_IN_VARIABLE, "1".into()));
    }
    settings
}
