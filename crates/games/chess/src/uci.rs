//! Asks an engine that speaks the Universal Chess Interface.

use std::time::Duration;

use ggzdmod::referee::{Context, Engine};

use crate::game::Game;
use crate::moves::Move;

const THINKING_MILLISECONDS: u32 = 1000;

/// For starting as well, on a machine that is busy.
const PATIENCE: Duration = Duration::from_secs(10);

pub fn engines_move(game: &Game, ctx: &Context) -> Option<Move> {
    Engine::consult(ctx, "uci", PATIENCE, |engine| {
        if engine.is_new() {
            engine.send("uci")?;
            while engine.receive()? != "uciok" {}
        }
        engine.send("isready")?;
        while engine.receive()? != "readyok" {}

        // The moves since that position are all that it needs to see a repetition.
        let since = &game.moves[game.moves.len() + 1 - game.recent.len()..];
        let moves: String = since.iter().map(|action| format!(" {action}")).collect();
        engine.send(&format!("position fen {} moves{moves}", game.recent[0]))?;
        engine.send(&format!("go movetime {THINKING_MILLISECONDS}"))?;
        loop {
            let line = engine.receive()?;
            let mut words = line.split_whitespace();
            if words.next() == Some("bestmove") {
                let text = words.next().unwrap_or_default();
                let legal = text.parse().ok().map(Move).filter(|action| action.on(&game.board).is_some());
                return legal.ok_or_else(|| format!("has answered with the illegal move {text:.20?}"));
            }
        }
    })
}
