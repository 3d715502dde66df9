//! Asks an engine that speaks the Go Text Protocol.

use std::time::Duration;

use ggzdmod::referee::{Context, Engine};

use crate::board::Colour;
use crate::game::Game;
use crate::moves::Move;

/// The protocol has no way to ask for a move in a given time that every engine heeds.
const PATIENCE: Duration = Duration::from_secs(30);

pub fn engines_move(game: &Game, ctx: &Context) -> Option<Move> {
    Engine::consult(ctx, "gtp", PATIENCE, |engine| {
        // It is told the whole game each time, which also covers moves that were taken back.
        command(engine, &format!("boardsize {}", game.board.size))?;
        command(engine, "clear_board")?;
        command(engine, &format!("komi {}", game.komi))?;
        for &stone in &game.handicap {
            command(engine, &format!("play black {}", Move::At(stone)))?;
        }
        for (index, vertex) in game.moves.iter().enumerate() {
            command(engine, &format!("play {} {}", name(game.mover_of(index)), vertex.map_or(Move::Pass, Move::At)))?;
        }
        let answer = command(engine, &format!("genmove {}", name(game.turn())))?;
        match answer.parse() {
            // A bot cannot resign, and its opponent can count the game once it passes.
            _ if answer.eq_ignore_ascii_case("resign") => Ok(Move::Pass),
            Ok(Move::Pass) => Ok(Move::Pass),
            Ok(Move::At(vertex)) if game.allows(vertex.point()) => Ok(Move::At(vertex)),
            _ => Err(format!("has answered with the illegal move {answer:.20?}")),
        }
    })
}

/// Gives the first line of the answer.
fn command(engine: &mut Engine, line: &str) -> Result<String, String> {
    engine.send(line)?;
    loop {
        let answer = engine.receive()?;
        if let Some(result) = answer.strip_prefix('=') {
            return Ok(result.trim().to_owned());
        } else if answer.starts_with('?') {
            return Err(format!("has refused `{line}` with {answer:.80?}"));
        }
    }
}

fn name(colour: Colour) -> &'static str {
    if colour == Colour::Black { "black" } else { "white" }
}
