//! Answers calls to the rules on standard input, as the libraries for Python and JavaScript do.
//!
//! That is how `ggz-config game check` and `dev` reach rules in any language. `docs/rules-protocol.md`
//! has the calls.

use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::panic::{self, AssertUnwindSafe};
use std::process::{self, ExitCode};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use ggz_proto::control::RULES_VARIABLE;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Map, Value, json};

use super::rules::make_moves;
use super::{Context, EndCause, Ending, GameRules, Level, Options, Scores};
use crate::Outcome;

/// The author's method that is running, and since when.
static RUNNING: Mutex<Option<(&str, Instant)>> = Mutex::new(None);
/// The reply for the last panic.
static PANIC: Mutex<Value> = Mutex::new(Value::Null);

#[derive(Default, Deserialize)]
#[serde(default)]
struct Call {
    call: String,
    state: Option<Box<RawValue>>,
    seats: usize,
    seat: usize,
    options: Options,
    moves: Vec<(usize, Value)>,
    #[serde(rename = "move")]
    action: Value,
    level: Level,
    results: Vec<String>,
    cause: Option<EndCause>,
    key: String,
    views: bool,
    strict: bool,
}

#[derive(Serialize)]
struct Position {
    state: Box<RawValue>,
    #[serde(flatten)]
    looks: Value,
    log: Vec<String>,
    has_redeal: bool,
}

pub(super) fn are_wanted() -> bool {
    env::var_os(RULES_VARIABLE).is_some()
}

pub(super) fn answer<G: GameRules>() -> ExitCode {
    match answer_all::<G>() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("cannot answer calls to the rules: {error}");
            ExitCode::FAILURE
        }
    }
}

fn answer_all<G: GameRules>() -> io::Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let patience = env::var(RULES_VARIABLE).ok().and_then(|seconds| seconds.parse().ok()).unwrap_or(10);
    let watched = socket.try_clone()?;
    thread::spawn(move || watch(&watched, Duration::from_secs(patience)));
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(|at| format!("{}:{}", at.file(), at.line()));
        // The standard library's and other crates' files have whole paths.
        let place = place.filter(|place| !place.starts_with('/'));
        let error = format!("panicked: {}", panic.payload_as_str().unwrap_or("(no message)"));
        *lock(&PANIC) = json!({ "error": error, "place": place, "method": lock(&RUNNING).map(|(method, _)| method) });
    }));
    for line in BufReader::new(&socket).lines() {
        let call: Call = serde_json::from_str(&line?)?;
        let reply = match panic::catch_unwind(AssertUnwindSafe(|| reply::<G>(call))) {
            Ok(Ok(reply)) => reply,
            Ok(Err(error)) => json!({ "error": format!("the state does not survive saving: {error}") }).to_string(),
            Err(_) => lock(&PANIC).to_string(),
        };
        *lock(&RUNNING) = None;
        (&socket).write_all((reply + "\n").as_bytes())?;
    }
    Ok(())
}

fn watch(mut socket: &UnixStream, patience: Duration) {
    loop {
        thread::sleep(patience / 10);
        if let Some((method, since)) = *lock(&RUNNING)
            && since.elapsed() > patience
        {
            let error = format!("{method} has not returned after {} seconds", patience.as_secs());
            // If nobody listens, there is only the exit left.
            let _ = writeln!(socket, "{}", json!({ "error": error, "method": method }));
            process::exit(1);
        }
    }
}

fn reply<G: GameRules>(call: Call) -> serde_json::Result<String> {
    if call.call == "describe" {
        let declared = running("options", G::options).into_iter().map(|option| (option.key, option.choices.into()));
        return Ok(json!({ "options": declared.collect::<Map<_, _>>() }).to_string());
    }
    let mut ctx = Context::new(&call.key);
    let mut state: G = match &call.state {
        Some(state) => serde_json::from_str(state.get())?,
        None => running("setup", || G::setup(call.seats, &call.options, &mut ctx)),
    };
    match call.call.as_str() {
        "play" => {
            let mut moves = Vec::new();
            for (seat, action) in call.moves {
                moves.push((seat, serde_json::from_value(action)?));
            }
            running(if moves.len() > 1 { "reveal" } else { "play" }, || make_moves(&mut state, &moves, &mut ctx));
        }
        "redeal" => running("redeal", || state.redeal(call.seat, &mut ctx)),
        "playout" => {
            let scores = running("play", || state.playout(call.seats, &mut ctx.imagined()));
            return Ok(json!({ "result": scores.as_ref().map(Scores::values) }).to_string());
        }
        "bot" => {
            return Ok(json!({ "move": running("bot", || state.bot(call.seat, call.level, &mut ctx)) }).to_string());
        }
        "objection" => {
            let reason = match serde_json::from_value(call.action) {
                Ok(action) => running("objection", || state.objection(call.seat, &action)),
                Err(error) => Some(format!("That is no move: {error}.")),
            };
            return Ok(json!({ "reason": reason }).to_string());
        }
        "read_move" => {
            let text = call.action.as_str().unwrap_or_default();
            return Ok(json!({ "move": running("read_move", || state.read_move(call.seat, text)) }).to_string());
        }
        "can_win" => return Ok(json!({ "can_win": running("can_win", || state.can_win(call.seat)) }).to_string()),
        "transcript" => {
            let outcomes = call.results.iter().filter_map(|word| Outcome::from_keyword(word)).collect();
            let ending = call.cause.map(|cause| Ending::new(outcomes, cause));
            return Ok(json!({ "transcript": running("transcript", || state.transcript(ending.as_ref())) }).to_string());
        }
        _ => {}
    }

    let (saved, seen) = (to_raw_value(&state)?, looks(&state, call.seats, call.views));
    if call.strict && looks(&serde_json::from_str::<G>(saved.get())?, call.seats, call.views) != seen {
        return Err(serde::de::Error::custom("once it is read back, its views, moves or result are others"));
    }
    serde_json::to_string(&Position {
        state: saved,
        looks: seen,
        log: ctx.log().to_vec(),
        has_redeal: !ctx.has_no_redeal(),
    })
}

/// All that the rules say of a state.
fn looks<G: GameRules>(state: &G, seats: usize, with_views: bool) -> Value {
    let scores = running("result", || state.result());
    let playing = 0..if scores.is_some() { 0 } else { seats };
    let viewers = (0..seats).map(Some).chain([None]).filter(|_| with_views);
    json!({
        "result": scores.as_ref().map(Scores::values),
        "moves": running("moves", || playing.clone().map(|seat| state.moves(seat)).collect::<Vec<_>>()),
        "prompts": running("prompt", || playing.map(|seat| state.prompt(seat)).collect::<Vec<_>>()),
        "views": running("view", || viewers.map(|seat| json!(state.view(seat))).collect::<Vec<_>>()),
        "teams": state.teams(),
        "rated": state.is_rated(),
    })
}

fn running<T>(method: &'static str, call: impl FnOnce() -> T) -> T {
    *lock(&RUNNING) = Some((method, Instant::now()));
    call()
}

fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
