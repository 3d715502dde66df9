use std::time::Duration;

use cozy_chess::Board;
use ggzdmod::referee::{Context, GameRules, Level, Referee};
use ggzdmod::testing::TestTable;
use ggzdmod::turns::json::{Notice, Request, State};
use ggzdmod::{Outcome, Seat};

use crate::Chess;
use crate::game::{End, Game};

fn at(fen: &str) -> Chess {
    Chess { white: 0, game: Game::from(fen.parse().unwrap()) }
}

fn after(mut chess: Chess, moves: &str) -> Chess {
    for text in moves.split_whitespace() {
        assert_eq!(chess.game.end(), None, "before {text}");
        let action = chess.read_move(0, text).unwrap_or_else(|| panic!("{text} is not read"));
        chess.play(0, action, &mut Context::new(0));
    }
    chess
}

fn start() -> Chess {
    Chess { white: 0, game: Game::from(Board::startpos()) }
}

fn perft(chess: &Chess, depth: u32) -> usize {
    let moves = [chess.moves(0), chess.moves(1)].concat();
    if depth == 1 {
        return moves.len();
    }
    let below = |action| {
        let mut next = chess.clone();
        // By way of JSON, as a player's move comes.
        next.game.play(serde_json::from_value(serde_json::json!(action)).unwrap()).unwrap();
        perft(&next, depth - 1)
    };
    moves.into_iter().map(below).sum()
}

/// The positions and counts are those of the Chess Programming Wiki's "Perft Results".
#[test]
fn the_published_numbers_of_positions_are_reached() {
    for (fen, depth, count) in [
        ("rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1", 4, 197_281),
        ("r3k2r/p1ppqpb1/bn2pnp1/3PN3/1p2P3/2N2Q1p/PPPBBPPP/R3K2R w KQkq - 0 1", 4, 4_085_603),
        ("8/2p5/3p4/KP5r/1R3p1k/8/4P1P1/8 w - - 0 1", 5, 674_624),
        ("r3k2r/Pppp1ppp/1b3nbN/nP6/BBP1P3/q4N2/Pp1P2PP/R2Q1RK1 w kq - 0 1", 4, 422_333),
        ("rnbq1k1r/pp1Pbppp/2p5/8/2B5/8/PPP1NnPP/RNBQK2R w KQ - 1 8", 3, 62_379),
        ("r4rk1/1pp1qppp/p1np1n2/2b1p1B1/2B1P1b1/P1NP1N2/1PP1QPPP/R4RK1 w - - 0 10", 3, 89_890),
    ] {
        assert_eq!(perft(&at(fen), depth), count, "{fen}");
    }
}

#[test]
fn each_kind_of_draw_ends_the_game_by_itself() {
    let end = |chess: Chess, moves| after(chess, moves).game.end();
    assert_eq!(end(start(), "Nf3 Nf6 Ng1 Ng8 Nf3 Nf6 Ng1 Ng8"), Some(End::Repetition));
    assert_eq!(end(at("7k/8/8/8/8/8/R7/K7 w - - 99 80"), "Rb2"), Some(End::FiftyMoves));
    assert!(matches!(end(at("7k/8/6K1/8/8/8/R7/8 w - - 99 80"), "Ra8#"), Some(End::Checkmate { .. })));
    assert_eq!(end(at("7k/8/6K1/8/8/8/5Q2/8 w - - 0 1"), "Qf7"), Some(End::Stalemate));
    assert_eq!(end(at("7k/8/8/8/8/8/1r6/KN6 w - - 0 1"), "Kxb2"), Some(End::DeadPosition));
}

#[test]
fn a_double_step_that_no_pawn_can_take_makes_no_new_position() {
    let beside_a_bishop = at("6k1/3p4/8/4B3/8/8/8/K7 b - - 0 1");
    assert_eq!(after(beside_a_bishop, "d5 Ka2 Kf8 Ka1 Kg8 Ka2 Kf8 Ka1 Kg8").game.end(), Some(End::Repetition));
    let beside_a_pawn = at("6k1/3p4/8/4P3/8/8/8/K7 b - - 0 1");
    assert_eq!(after(beside_a_pawn, "d5 Ka2 Kf8 Ka1 Kg8 Ka2 Kf8 Ka1 Kg8").game.end(), None);
}

#[test]
fn a_wall_of_pawns_is_dead_unless_it_has_a_way_through() {
    assert_eq!(at("4k3/8/8/pp1p2p1/PP1P2P1/8/8/4K3 w - - 0 1").game.end(), None, "pawns can take");
    assert_eq!(at("4k3/8/8/p2p2p1/P2P2P1/8/8/4K3 w - - 0 1").game.end(), Some(End::DeadPosition));
    assert_eq!(at("4k3/8/8/p2p4/P2P4/8/8/4K3 w - - 0 1").game.end(), None, "a king gets round");
    assert_eq!(at("4k3/8/8/p2p2p1/P2P2P1/8/7P/4K3 w - - 0 1").game.end(), None, "a pawn can move");
}

#[test]
fn a_move_can_be_written_in_any_usual_way() {
    let ready = after(start(), "e4 e7e5 g1-f3 nc6 Bb5 a6 Bxc6 bxc6");
    for text in ["O-O", "0-0", "o-o", "e1g1", "E1 G1"] {
        assert_eq!(serde_json::json!(ready.read_move(0, text)), serde_json::json!(["e1", "g1"]), "{text}");
    }
    for text in ["", "é", "e1h1", "O-O-O", "Ke3", "e2e4"] {
        assert_eq!(ready.read_move(0, text), None, "{text}");
    }
}

#[test]
fn the_easy_bot_mates_with_two_queens_and_the_medium_one_with_a_rook() {
    for (level, fen) in
        [(Level::Easy, "8/8/8/4k3/8/8/8/KQQ5 w - - 0 1"), (Level::Medium, "8/8/8/4k3/8/8/8/KR6 w - - 0 1")]
    {
        let (mut chess, mut ctx) = (at(fen), Context::new(1));
        while chess.result().is_none() {
            let level = if chess.moves(0).is_empty() { Level::Easy } else { level };
            let action = chess.bot(0, level, &mut ctx).unwrap();
            chess.play(0, action, &mut ctx);
        }
        assert_eq!(chess.result().unwrap().values(), [1.0, 0.0], "{level:?}: {:?}", chess.game.written);
    }
}

fn last_state(table: &mut TestTable<Referee<Chess>>, name: &str) -> State {
    let Some(Notice::State(state)) = table.received(name).pop() else { panic!("{name} has no state") };
    state
}

/// White takes all that Black has but the king.
const MASSACRE: &str = "e4 d5 exd5 e6 dxe6 Qd5 exf7+ Kd8 fxg8=Q Bd7 Qxh8 Nc6 Qxh7 g6 Qxg6 Bd6 Qxd6 Nb8 Qxd5 Nc6 Qxc6 b6 \
    Qxa8+ Ke7 Qxa7 Kf6 Qxb6+ Kg7 Qxc7 Kh8 Qxd7";

#[test]
fn time_that_runs_out_against_a_bare_king_is_a_draw() {
    let minute = Duration::from_secs(60);
    for (last_move, outcomes, result) in
        [(Some("Kg8"), [Outcome::Tie; 2], "1/2-1/2"), (None, [Outcome::Win, Outcome::Forfeit], "1-0")]
    {
        let referee = Referee::<Chess>::default().with_arguments(["--option=first_seat_plays:white"]).unwrap();
        let mut table = TestTable::new(referee.with_move_time(minute), [Seat::Open, Seat::Open]);
        let names = ["a\"nn", "bob"];
        assert_eq!(names.map(|name| table.sit(name)), [0, 1]);
        for (name, text) in names.iter().cycle().zip(MASSACRE.split_whitespace().chain(last_move)) {
            table.send(name, &Request::new(text));
            assert_eq!(last_state(&mut table, name).transcript, None, "after {text}");
        }
        table.advance(minute);
        assert_eq!(table.reports(), [outcomes]);
        let pgn = last_state(&mut table, "bob").transcript.unwrap().with_names(&names);
        assert!(pgn.contains(&format!("[White \"a\\\"nn\"]\n[Black \"bob\"]\n[Result \"{result}\"]\n")), "{pgn}");
        assert!(
            pgn.contains("\"time forfeit\"]\n\n1. e4 d5 2. exd5") && pgn.ends_with(&format!("{result}\n\n")),
            "{pgn}"
        );
    }
}
