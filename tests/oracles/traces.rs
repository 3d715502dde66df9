//! `ggz-traces GAME SEEDS [KEY:VALUE]…` prints a line of JSON for each of so many games of random moves.

use std::error::Error;
use std::io::{self, BufWriter, Write};

use ggz_cards::rules::CardGame;
use ggz_cards::variants::{Euchre, Hearts};
use ggzdmod::referee::{Context, EndCause, Ending, GameRules, Options};
use serde::Serialize;

/// They have the characters that PGN and SGF must escape.
const NAMES: [&str; 2] = ["a\"nn]", "b\\ob"];

#[derive(Serialize)]
struct Trace<G: GameRules> {
    seed: u64,
    steps: Vec<Step<G, G::Move>>,
    end: G,
    scores: Vec<f64>,
    transcript: Option<String>,
}

#[derive(Serialize)]
struct Step<G, Move> {
    /// Only in a card game, whose moves alone do not say what is dealt.
    state: Option<G>,
    /// These two are by seat.
    legal: Vec<Vec<Move>>,
    can_win: Vec<bool>,
    made: Vec<(usize, Move)>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let [game, seeds, settings @ ..] = &words[..] else { return Err("name a game and a number of seeds".into()) };
    let seeds = seeds.parse()?;
    match game.as_str() {
        "chess" => print::<ggz_chess::Chess>(2, seeds, settings),
        "go" => print::<ggz_go::Go>(2, seeds, settings),
        "hearts" => print::<CardGame<Hearts>>(4, seeds, settings),
        "euchre" => print::<CardGame<Euchre>>(4, seeds, settings),
        _ => Err(format!("there is no oracle for {game}").into()),
    }
}

fn print<G: GameRules>(seats: usize, seeds: u64, settings: &[String]) -> Result<(), Box<dyn Error>> {
    let declared = G::options();
    let mut options = Options::defaults(&declared);
    for setting in settings {
        let (key, text) = setting.split_once(':').ok_or("an option is KEY:VALUE")?;
        let choice = declared.iter().find(|option| option.key == key).and_then(|option| option.choice_called(text));
        options = options.with(key, choice.ok_or_else(|| format!("there is no {setting}"))?.clone());
    }
    let mut out = BufWriter::new(io::stdout().lock());
    for seed in 0..seeds {
        out.write_all(&serde_json::to_vec(&trace::<G>(seats, &options, seed))?)?;
        writeln!(out)?;
    }
    Ok(out.flush()?)
}

fn trace<G: GameRules>(seats: usize, options: &Options, seed: u64) -> Trace<G> {
    let mut ctx = Context::new(format_args!("{options:?}/{seed}"));
    let mut game = G::setup(seats, options, &mut ctx);
    let mut steps = Vec::new();
    let scores = loop {
        if let Some(scores) = game.result() {
            break scores;
        }
        let legal: Vec<Vec<G::Move>> = (0..seats).map(|seat| game.moves(seat)).collect();
        let movers = legal.iter().enumerate().filter(|(_, moves)| !moves.is_empty());
        // One time in four it is the first, or hardly anyone would ever pass in Euchre or accept a count in Go.
        let mut pick = |moves: &[G::Move]| moves[if ctx.below(4) == 0 { 0 } else { ctx.below(moves.len()) }].clone();
        let made: Vec<(usize, G::Move)> = movers.map(|(seat, moves)| (seat, pick(moves))).collect();
        let (state, can_win) = ((seats > 2).then(|| game.clone()), (0..seats).map(|seat| game.can_win(seat)).collect());
        match &made[..] {
            [(seat, action)] => game.play(*seat, action.clone(), &mut ctx),
            _ => game.reveal(&made, &mut ctx),
        }
        steps.push(Step { state, legal, can_win, made });
    };
    let ending = Ending::new(scores.outcomes(game.teams().as_deref()), EndCause::Rules);
    let transcript = game.transcript(Some(&ending)).map(|transcript| transcript.with_names(&NAMES));
    Trace { seed, steps, end: game, scores: scores.values().to_vec(), transcript }
}
