use ggzdmod::Seat;
use ggzdmod::referee::{Context, GameRules, Level, Options, Referee};
use ggzdmod::testing::TestTable;

use crate::rules::Phase;
use crate::{Go, Move};

fn start(handicap: usize) -> Go {
    let options = Options::defaults(&Go::options()).with("size", 9).with("first_seat_plays", "black");
    Go::setup(2, &options.with("handicap", handicap), &mut Context::new(0))
}

fn offered(go: &Go) -> (usize, Vec<Move>) {
    (0..2).map(|seat| (seat, go.moves(seat))).find(|(_, moves)| !moves.is_empty()).unwrap()
}

fn allows(go: &Go, text: &str) -> bool {
    offered(go).1.contains(&text.parse().unwrap())
}

/// Each state goes through its savegame.
fn after(mut go: Go, moves: &str) -> Go {
    for text in moves.split_whitespace() {
        assert!(allows(&go, text), "{text} is not on offer");
        go.play(offered(&go).0, text.parse().unwrap(), &mut Context::new(text));
        go = serde_json::from_value(serde_json::json!(go)).unwrap();
    }
    go
}

/// Black has the five columns on the left, with a white stone at b5, and White the four on the right.
fn walls() -> Go {
    let walls: String = (1..=9).map(|row| format!("e{row} f{row} ")).collect();
    after(start(0), &(walls + "c3 b5 c7 h3 b4 h7 b6 pass pass"))
}

#[test]
fn no_stone_may_be_without_a_liberty_and_no_arrangement_may_come_again() {
    assert!(!allows(&after(start(0), "a2 pass b1"), "a1"));
    let ko = after(start(0), "a2 b2 b1 c1 pass a1");
    assert!(!allows(&ko, "b1"));
    assert!(allows(&after(ko.clone(), "e5 e6"), "b1"));
    assert!(!allows(&after(ko, "pass pass resume"), "b1"), "passes do not lift it");
    // White takes two stones, and Black would take one back to just what was there before the second.
    let sent_two = after(start(0), "b1 a2 c2 b2 d1 pass a1 c1");
    assert!(!allows(&sent_two, "b1") && allows(&sent_two, "a1"));
}

#[test]
fn dead_stones_are_proposed_and_count_once_both_accept() {
    let counting = walls();
    assert_eq!(serde_json::json!(counting.dead()), serde_json::json!(["b5"]));
    assert_eq!(offered(&counting).1[0], Move::Accept);
    assert_eq!(after(counting.clone(), "accept").result(), None);
    assert_eq!(after(counting, "accept accept").result().unwrap().values(), [45.0, 43.5]);
}

#[test]
fn a_changed_count_needs_the_others_consent_and_cannot_be_changed_for_ever() {
    let changed = after(walls(), "accept b5 accept");
    assert_eq!(offered(&changed).1, [Move::Accept, Move::Resume]);
    assert_eq!(after(changed, "accept").result().unwrap().values(), [13.0, 44.5]);
    assert!(after(walls(), "accept b5 b5 accept").result().is_some(), "it was changed back");
    assert_eq!(offered(&after(walls(), &"b5 ".repeat(30))).1.len(), 2);
}

#[test]
fn a_bot_that_is_counted_out_of_its_win_plays_on_and_takes_the_dead_stones() {
    let mut go = after(walls(), "b5 accept");
    let mut ctx = Context::new(1);
    while go.result().is_none() {
        let (seat, _) = offered(&go);
        let action = if seat == 0 { go.bot(0, Level::Medium, &mut ctx).unwrap() } else { Move::Pass };
        go.play(seat, action, &mut ctx);
    }
    assert_eq!(go.phase, Phase::Over { dead: Vec::new() });
    assert!(matches!(go.result().unwrap().values(), [black, white] if black > white));
}

#[test]
fn bots_finish_their_games_without_filling_the_board() {
    for seed in 0..4 {
        let (mut go, mut ctx) = (start(0), Context::new(seed));
        while go.result().is_none() {
            let (seat, moves) = offered(&go);
            let action = go.bot(seat, [Level::Medium, Level::Easy][seat], &mut ctx).unwrap();
            assert!(moves.contains(&action));
            go.play(seat, action, &mut ctx);
            assert!(go.game.moves.len() < 130, "seed {seed}");
        }
    }
}

#[test]
fn a_handicap_is_on_the_star_points_and_white_begins_with_half_a_point() {
    let go = start(5);
    assert_eq!(serde_json::json!(go.game.handicap), serde_json::json!(["c3", "g7", "c7", "g3", "e5"]));
    assert_eq!((offered(&go).0, go.game.komi, go.is_rated()), (1, 0.5, false));
    let sgf = after(go, "j1 pass").transcript(None).unwrap().with_names(&["[ann]", "bob"]);
    assert!(sgf.contains("PB[[ann\\]]") && sgf.ends_with("HA[5]AB[cg][gc][cc][gg][ee]\n;W[ii];B[])\n"), "{sgf}");
}

#[test]
fn the_board_is_small_against_a_bot_unless_a_size_is_chosen() {
    for (other, arguments, size) in [
        (Seat::Open, None, 19),
        (Seat::Bot(String::new()), None, 9),
        (Seat::Bot(String::new()), Some("--option=size:13"), 13),
    ] {
        let is_person = other == Seat::Open;
        let referee = Referee::<Go>::default().with_arguments(arguments).unwrap();
        let mut table = TestTable::new(referee, [Seat::Open, other]);
        table.sit("ann");
        if is_person {
            table.sit("bob");
        }
        assert_eq!(table.game().play().state().unwrap().game.board.size, size);
    }
}
