//! How fast the referee's search is on rules in each language, and how it fares against random play.
//!
//! `scripts/bench-search` runs this beside OpenSpiel and boardgame.io. It fails if the search wins too seldom.

#[path = "../../../../docs/examples/bids.rs"]
#[allow(dead_code, reason = "the example has a `main` of its own")]
mod bids;

use std::fs;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use ggz_rules::{Script, Scripted, use_script};
use ggzdmod::referee::{Context, GameRules, Options, Search};

/// The simulations in one search, as the peers are given.
const RUST_SIMULATIONS: usize = 10_000;
const SCRIPT_SIMULATIONS: usize = 1000;

/// Those of the medium bot.
const SIMULATIONS_IN_PLAY: usize = 1000;
const GAMES: usize = 1000;

const PYTHON: [(&str, &str); 2] = [
    ("lines.py", include_str!("lines.py")),
    ("ggz.py", include_str!("../../../tools/ggz-config/templates/python/ggz.py")),
];
const JAVASCRIPT: [(&str, &str); 2] = [
    ("lines.mjs", include_str!("lines.mjs")),
    ("ggz.mjs", include_str!("../../../tools/ggz-config/templates/js/ggz.mjs")),
];

type ConnectFour = ggz_connectx::rules::Board;

fn main() -> ExitCode {
    let none = Options::default();
    let tictactoe = speed::<ggz_tictactoe::rules::Board>(&none, RUST_SIMULATIONS);
    print_speeds("ours, Rust", tictactoe, speed::<ConnectFour>(&none, RUST_SIMULATIONS));
    for (language, interpreter, files) in [("Python", "python3", PYTHON), ("JavaScript", "node", JAVASCRIPT)] {
        let folder = tempfile::tempdir().expect("a folder can be made");
        for (name, text) in files {
            fs::write(folder.path().join(name), text).expect("a file can be written");
        }
        let mut command = Command::new(interpreter);
        command.arg(folder.path().join(files[0].0));
        use_script(Script::start(command, folder.path(), Duration::from_secs(10)).expect("the rules start"));
        let of = |game| speed::<Scripted>(&Options::default().with("game", game), SCRIPT_SIMULATIONS);
        print_speeds(&format!("ours, {language}"), of("tictactoe"), of("connect_four"));
    }

    let mut code = ExitCode::SUCCESS;
    for (name, won, wanted) in [("Connect Four", wins::<ConnectFour>(), 950), ("Bids", wins::<bids::Bids>(), 800)] {
        println!("{name}: the search has beaten random play in {won} of {GAMES} games");
        if won < wanted {
            eprintln!("{name}: it should win {wanted} at least");
            code = ExitCode::FAILURE;
        }
    }
    code
}

fn print_speeds(name: &str, tictactoe: f64, connect_four: f64) {
    println!("{name:20} {tictactoe:12.0} {connect_four:12.0}");
}

/// Simulations a second, over two seconds of searches for the first move.
fn speed<G: GameRules>(options: &Options, simulations: usize) -> f64 {
    let mut ctx = Context::new(0);
    let (started, mut searches) = (Instant::now(), 0);
    while started.elapsed() < Duration::from_secs(2) {
        // A script's state remembers where moves have led, so each search gets a new one.
        search(&G::setup(2, options, &mut ctx), 0, simulations, &mut ctx);
        searches += 1;
    }
    (searches * simulations) as f64 / started.elapsed().as_secs_f64()
}

fn search<G: GameRules>(game: &G, seat: usize, simulations: usize, ctx: &mut Context) -> G::Move {
    let mut search = Search::new(game, 2, seat, ctx);
    for _ in 0..simulations {
        search.simulate();
    }
    search.best().expect("the seat has a move")
}

/// Over seeded games in which the search takes each seat in turn. A draw is no win.
fn wins<G: GameRules>() -> usize {
    let mut won = 0;
    for seed in 0..GAMES {
        let (mut ctx, searcher) = (Context::new(seed), seed % 2);
        let mut game = G::setup(2, &Options::defaults(&G::options()), &mut ctx);
        let scores = loop {
            if let Some(scores) = game.result() {
                break scores;
            }
            let mut chosen = Vec::new();
            for seat in 0..2 {
                let mut moves = game.moves(seat);
                if seat == searcher && !moves.is_empty() {
                    chosen.push((seat, search(&game, seat, SIMULATIONS_IN_PLAY, &mut ctx)));
                } else if !moves.is_empty() {
                    chosen.push((seat, moves.swap_remove(ctx.below(moves.len()))));
                }
            }
            game.reveal(&chosen, &mut ctx);
        };
        won += usize::from(scores.values()[searcher] > scores.values()[1 - searcher]);
    }
    won
}
