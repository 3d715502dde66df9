//! Plays bots against random play, over seeded games in which the bot takes each side in turn.

use std::time::{Duration, Instant};

use ggz_cards::rules::CardGame;
use ggz_cards::variants::{Hearts, Spades};
use ggz_connectx::rules::{SIZE, Size};
use ggzdmod::referee::{Context, GameRules, Level, Options};

const GAMES: usize = 200;

fn main() {
    println!("{:24} {:>9} {:>10} {:>13}", "game", "won", "by chance", "slowest move");
    let largest = Options::default().with(SIZE, serde_json::json!(Size { height: 15, width: 20, length: 6 }));
    measure::<ggz_reversi::rules::Board>("Reversi", 2, &Options::default());
    measure::<ggz_connectx::rules::Board>("ConnectX, 7 by 6, 4", 2, &Options::default());
    measure::<ggz_connectx::rules::Board>("ConnectX, 20 by 15, 6", 2, &largest);
    measure::<CardGame<Spades>>("Spades", 4, &Options::defaults(&CardGame::<Spades>::options()));
    measure::<CardGame<Hearts>>("Hearts", 4, &Options::defaults(&CardGame::<Hearts>::options()));
}

/// Each of these games' easy bots plays at random.
fn measure<G: GameRules>(name: &str, seats: usize, options: &Options) {
    let (mut won, mut sides, mut slowest) = (0, seats, Duration::ZERO);
    for seed in 0..GAMES {
        let mut ctx = Context::new(seed);
        let mut game = G::setup(seats, options, &mut ctx);
        let teams = game.teams().unwrap_or_else(|| (0..seats).collect());
        sides = teams.iter().max().map_or(seats, |last| last + 1);
        let side = seed % sides;
        while game.result().is_none() {
            let seat = (0..seats).find(|&seat| !game.moves(seat).is_empty()).expect("a seat is to move");
            let level = if teams[seat] == side { Level::Hard } else { Level::Easy };
            let started = Instant::now();
            let action = game.bot(seat, level, &mut ctx).expect("the game has a bot of its own");
            slowest = slowest.max(started.elapsed());
            game.play(seat, action, &mut ctx);
        }
        let places = game.result().expect("the game is over").places(Some(&teams));
        won += usize::from(places[side] == 1 && places.iter().any(|&place| place > 1));
    }
    println!("{name:24} {won:>5}/{GAMES} {:>10} {:>10.1} ms", GAMES / sides, slowest.as_secs_f64() * 1000.0);
}
