//! Plays each game's bots against random play and against each other, over seeded games in which they take each
//! side in turn. Its arguments are the number of games, and parts of the names of those to play.
//! It fails if a bot does not clearly beat chance.

use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use ggz_cards::rules::CardGame;
use ggz_cards::variants::{Euchre, Hearts, LaPocha, Spades, Sueca, Whist};
use ggz_rules::{Script, Scripted};
use ggzdmod::referee::{Context, GameRules, Level, Options};

/// With no level, a seat makes any legal move.
type Player = Option<Level>;

struct Tally {
    won: usize,
    sides: usize,
    slowest: Duration,
}

fn main() -> ExitCode {
    let games = std::env::args().find_map(|word| word.parse::<usize>().ok()).unwrap_or(100);
    let scopa = Command::new(env!("CARGO_BIN_EXE_ggzd-scopa"));
    ggz_rules::use_script(Script::start(scopa, ".".as_ref(), Duration::from_secs(10)).expect("Python runs"));

    println!("| wins | of | by chance | easy | medium | hard | hard against medium | slowest move |");
    println!("|---|---|---|---|---|---|---|---|");
    // These bots think for a second a move.
    let fewer = (games / 10).max(10);
    let none = Options::default;
    let beat_chance = [
        measure::<ggz_chess::Chess>("Chess", 2, none(), fewer),
        measure::<ggz_go::Go>("Go, 9 by 9", 2, none().with("size", 9), fewer),
        measure::<ggz_reversi::rules::Board>("Reversi", 2, none(), games),
        measure::<ggz_connectx::rules::Board>("ConnectX, 7 by 6", 2, none(), games),
        measure::<CardGame<Spades>>("Spades", 4, none(), games),
        measure::<CardGame<Hearts>>("Hearts", 4, none(), games),
        measure::<CardGame<Whist>>("Whist", 4, none(), games),
        measure::<CardGame<Euchre>>("Euchre", 4, none(), games),
        measure::<CardGame<Sueca>>("Sueca", 4, none(), games),
        measure::<CardGame<LaPocha>>("La Pocha", 4, none(), games),
        measure::<Scripted>("Scopa", 2, none(), games),
    ];
    if beat_chance.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

/// Says whether the hard bot has won more than two standard deviations above its share.
fn measure<G: GameRules>(name: &str, seats: usize, changes: Options, games: usize) -> bool {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| word.starts_with(char::is_alphabetic)).collect();
    if !wanted.is_empty() && !wanted.iter().any(|part| name.contains(part)) {
        return true;
    }
    let defaults = Options::defaults(&G::options());
    let options = changes.iter().fold(defaults, |options, (key, choice)| options.with(key, choice.clone()));
    let pairings =
        [(Level::Easy, None), (Level::Medium, None), (Level::Hard, None), (Level::Hard, Some(Level::Medium))];
    let [easy, medium, hard, duel] = pairings.map(|(level, rivals)| play::<G>(seats, &options, level, rivals, games));
    let share = 1.0 / hard.sides as f64;
    let by_chance = games as f64 * share;
    let slowest = hard.slowest.max(duel.slowest).as_millis();
    println!(
        "| {name} | {games} | {by_chance} | {} | {} | {} | {} | {slowest} ms |",
        easy.won, medium.won, hard.won, duel.won
    );
    hard.won as f64 > by_chance + 2.0 * (by_chance * (1.0 - share)).sqrt()
}

fn play<G: GameRules>(seats: usize, options: &Options, level: Level, rivals: Player, games: usize) -> Tally {
    let mut tally = Tally { won: 0, sides: seats, slowest: Duration::ZERO };
    for seed in 0..games {
        let mut game = G::setup(seats, options, &mut Context::new(seed));
        let teams = game.teams().unwrap_or_else(|| (0..seats).collect());
        tally.sides = teams.iter().max().map_or(seats, |last| last + 1);
        let side = seed % tally.sides;
        for step in 0.. {
            if game.result().is_some() {
                break;
            }
            let mut ctx = Context::new(format_args!("{seed}/{step}"));
            let mut chosen = Vec::new();
            for seat in (0..seats).filter(|&seat| !game.moves(seat).is_empty()) {
                let started = Instant::now();
                chosen.push((
                    seat,
                    choose(&game, seat, if teams[seat] == side { Some(level) } else { rivals }, &mut ctx),
                ));
                tally.slowest = tally.slowest.max(started.elapsed());
            }
            match &chosen[..] {
                [(seat, action)] => game.play(*seat, action.clone(), &mut ctx),
                _ => game.reveal(&chosen, &mut ctx),
            }
        }
        let places = game.result().expect("the game is over").places(Some(&teams));
        tally.won += usize::from(places[side] == 1 && places.iter().any(|&place| place > 1));
    }
    tally
}

fn choose<G: GameRules>(game: &G, seat: usize, player: Player, ctx: &mut Context) -> G::Move {
    match player {
        Some(level) => game.bot(seat, level, ctx).expect("the game has a bot of its own"),
        None => {
            let mut moves = game.moves(seat);
            moves.swap_remove(ctx.below(moves.len()))
        }
    }
}
