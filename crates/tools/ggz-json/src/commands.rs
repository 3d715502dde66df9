//! What a player can do besides moving, and the lines that tell of it.

use ggzdmod::referee::{Act, Options};
use ggzdmod::turns::json::{Request, State};

use crate::words::{Names, plain};

const ACTS: [(Act, &str); 5] = [
    (Act::Resign, "/resign"),
    (Act::Draw, "/draw"),
    (Act::TakeBack, "/takeback"),
    (Act::Rematch, "/rematch"),
    (Act::Decline, "/decline"),
];

pub fn available(state: &State) -> Vec<&'static str> {
    let acts = ACTS.into_iter().filter(|(act, _)| state.acts.contains(act)).map(|(_, command)| command);
    acts.chain(state.may_choose.then_some("/set OPTION VALUE")).collect()
}

/// The request for `/VERB REST`, if that is one of these.
pub fn request(state: &State, verb: &str, rest: &str) -> Option<Result<Request, String>> {
    if verb == "set" {
        return Some(choose(state, rest));
    }
    let (act, _) = ACTS.into_iter().find(|(_, command)| command[1..] == *verb)?;
    Some(if state.acts.contains(&act) { Ok(act.into()) } else { Err("You cannot do that now.".into()) })
}

/// What is on offer, and the options while they can be changed.
pub fn notes(state: &State, names: &Names) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(offer) = &state.offer {
        let (what, command) = match offer.act {
            Act::Draw => ("offers a draw", "/draw"),
            Act::TakeBack => ("asks to take a move back", "/takeback"),
            _ => ("asks for another match", "/rematch"),
        };
        let answers = if state.acts.contains(&Act::Decline) {
            format!(" {command} accepts, /decline does not.")
        } else {
            String::new()
        };
        notes.push(format!("{} {what}.{answers}", names.of(offer.agreed.first().copied().unwrap_or(0))));
    }
    if state.may_choose && state.results.is_none() {
        let open = state.options.iter().filter(|option| option.choices.len() > 1);
        let chosen: Vec<String> = open.map(|option| format!("{} {}", option.key, plain(&option.value))).collect();
        notes.push(format!("/set changes: {}", chosen.join(", ")));
    }
    notes
}

fn choose(state: &State, words: &str) -> Result<Request, String> {
    let (key, text) = words.split_once(' ').unwrap_or((words, ""));
    let Some(option) = state.options.iter().find(|option| option.key == key) else {
        let keys: Vec<&str> = state.options.iter().map(|option| option.key.as_str()).collect();
        return Err(format!("The options are: {}.", keys.join(", ")));
    };
    match option.choices.iter().find(|choice| plain(choice) == text.trim()) {
        Some(choice) => Ok(Options::default().with(key, choice.clone()).into()),
        None => Err(format!("{key} is one of: {}.", option.choices.iter().map(plain).collect::<Vec<_>>().join(", "))),
    }
}
