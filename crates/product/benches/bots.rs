//! Plays each game's best bot against random play, over seeded games in which it takes each seat in turn.

use std::time::{Duration, Instant};

use ggz_board::End;
use ggz_cards::engine::Match;
use ggz_cards::options::Options;
use ggz_cards::variants::{self, Variant};
use ggz_connectx::rules::Options as Size;
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

const GAMES: u64 = 200;

/// One game's chance, and the bot's slowest move so far.
struct Trial<'a> {
    random: StdRng,
    seat: usize,
    slowest: &'a mut Duration,
}

impl Trial<'_> {
    /// Has `choose` make a move, as the hard bot if it is the bot's turn and at random if not.
    fn choose<T>(&mut self, is_bot: bool, choose: impl FnOnce(Option<&str>, &mut StdRng) -> Option<T>) -> T {
        let started = Instant::now();
        let choice = choose(Some(if is_bot { "hard" } else { "easy" }), &mut self.random);
        *self.slowest = started.elapsed().max(*self.slowest);
        choice.expect("there is a move")
    }
}

fn main() {
    println!("{:24} {:>9} {:>10} {:>13}", "game", "won", "by chance", "slowest move");
    measure("Reversi", 2, reversi);
    measure("ConnectX, 7 by 6, 4", 2, |trial| connectx(trial, Size::CONNECT_FOUR));
    measure("ConnectX, 20 by 15, 6", 2, |trial| connectx(trial, Size { height: 15, width: 20, length: 6 }));
    for rules in variants::ALL {
        measure(rules.title(), rules.teams(4), |trial| cards(trial, rules));
    }
}

fn measure(name: &str, sides: usize, wins: impl Fn(&mut Trial<'_>) -> bool) {
    let mut slowest = Duration::ZERO;
    let won = (0..GAMES)
        .filter(|&seed| {
            wins(&mut Trial { random: StdRng::seed_from_u64(seed), seat: seed as usize % sides, slowest: &mut slowest })
        })
        .count();
    println!("{name:24} {won:>5}/{GAMES} {:>10} {:>10.1} ms", GAMES as usize / sides, slowest.as_secs_f64() * 1000.0);
}

fn reversi(trial: &mut Trial<'_>) -> bool {
    let mut board = ggz_reversi::rules::Board::default();
    while board.end().is_none() {
        board = match board.moves() {
            0 => board.passed(),
            _ => trial.choose(board.turn == trial.seat, |class, random| {
                board.after(ggz_reversi::bot::choose(&board, class, random)?)
            }),
        };
    }
    board.end() == Some(End::Won(trial.seat))
}

fn connectx(trial: &mut Trial<'_>, size: Size) -> bool {
    let mut board = ggz_connectx::rules::Board::new(size);
    while board.end().is_none() {
        board.play(
            trial.choose(board.turn() == trial.seat, |class, random| ggz_connectx::bot::choose(&board, class, random)),
        );
    }
    board.end() == Some(End::Won(trial.seat))
}

/// A random bidder would lose by its bids alone, so every seat bids as the bot does and only the play is random.
fn cards(trial: &mut Trial<'_>, rules: &dyn Variant) -> bool {
    let mut game = Match::new(rules, 4, Options::defaults(&variants::questions(rules)), &mut trial.random);
    loop {
        if let Some(winners) = game.winners(rules) {
            return winners.contains(&trial.seat);
        } else if game.is_hand_over() {
            game.deal(rules, &mut trial.random);
        } else if let Some(bidding) = rules.bidding()
            && game.is_bidding(rules)
        {
            let bid = trial.choose(true, |_, _| bidding.bot_bid(&game, &bidding.offers(&game)));
            game.bid(bid, bidding.is_final(bid));
        } else {
            let legal = game.legal_cards(rules);
            let is_bot = game.turn % rules.teams(4) == trial.seat;
            let card = trial.choose(is_bot, |_, random| {
                if is_bot { rules.bot_card(&game, &legal) } else { legal.choose(random).copied() }
            });
            game.play(rules, card);
        }
    }
}
