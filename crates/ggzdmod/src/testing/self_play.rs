//! Bots play a game many times, to find where its rules panic or never end.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::turns::{Position, Rules};

/// A game with more moves is taken for one that never ends.
const MAX_MOVES: usize = 10_000;

/// So is one that takes longer, which catches a loop inside the rules.
const MAX_TIME: Duration = Duration::from_secs(60);

/// The first game that went wrong.
#[derive(Debug, thiserror::Error)]
#[error("with seed {seed}, {cause}")]
#[non_exhaustive]
pub struct Failure {
    /// Its seed, for [`Referee::with_seed`](crate::turns::Referee::with_seed).
    pub seed: u64,
    /// What went wrong.
    pub cause: String,
}

/// Has bots play `games` games on this many seats, with the seeds from 0 up, and gives the first
/// that panics or never ends. After each move every view is drawn and the game is saved and
/// restored, so that faults there are found too.
pub fn self_play<R: Rules>(seats: usize, games: u64) -> Result<(), Failure> {
    let (report, finished) = mpsc::channel();
    let player = thread::spawn(move || (0..games).try_for_each(|seed| report.send(play::<R>(seats, seed))));
    for seed in 0..games {
        let cause = match finished.recv_timeout(MAX_TIME) {
            Ok(true) => continue,
            Ok(false) => format!("the game has not ended after {MAX_MOVES} moves"),
            Err(RecvTimeoutError::Timeout) => format!("the game has not ended after {MAX_TIME:?}"),
            Err(RecvTimeoutError::Disconnected) => {
                let payload = player.join().err();
                let message = payload.as_ref().and_then(|payload| {
                    payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied())
                });
                format!("the game panicked: {}", message.unwrap_or("(no message)"))
            }
        };
        return Err(Failure { seed, cause });
    }
    Ok(())
}

/// Says whether the game ended.
fn play<R: Rules>(seats: usize, seed: u64) -> bool {
    let mut position = Position::<R>::new(seats, Some(seed));
    for _ in 0..=MAX_MOVES {
        for viewer in (0..seats).map(Some).chain([None]) {
            serde_json::to_vec(&position.state.view(viewer)).expect("a view can be written as JSON");
        }
        if position.results().is_some() {
            return true;
        }
        position.turn();
        position.apply_for_bot(position.bot_move(None));
        let saved = serde_json::to_vec(&position).expect("the state can be written as JSON");
        position = serde_json::from_slice(&saved).expect("the state can be read back");
    }
    false
}
