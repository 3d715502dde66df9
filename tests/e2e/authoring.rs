//! `ggz-config game check`, on games in each language.

use std::path::Path;

use crate::support::{Home, Outcome, assert_has};

/// The folder `game`, with a new game whose rules are then those of a file in the project.
pub fn new_game(language: &str, rules: Option<&str>) -> Home {
    let home = Home::new();
    home.run(&format!("ggz-config game new game --lang {language}")).success();
    if let Some(rules) = rules.map(|rules| Path::new(env!("CARGO_MANIFEST_DIR")).join(rules)) {
        let file = format!("game/game.{}", rules.extension().unwrap().display());
        // By another process, for the reason at `Home::script`.
        Outcome::of(home.command("cp").args([rules, home.path(&file)]), "").success();
    }
    home
}

/// Changes the one place in a script that has `old`.
pub fn edit_script(home: &Home, file: &str, old: &str, new: &str) {
    home.write("draft", home.read(file));
    home.edit("draft", old, new);
    home.run(&format!("cp draft {file}")).success();
}

/// Makes each change by itself, and expects it to be reported at the line that has the last text.
fn assert_faults(language: &str, file: &str, faults: &[(&str, &str, &str, &str)]) {
    for (old, new, report, line) in faults {
        let home = new_game(language, None);
        edit_script(&home, &format!("game/{file}"), old, new);
        let number = 1 + home.read(&format!("game/{file}")).lines().position(|each| each.contains(line)).unwrap();
        let checked = home.run("ggz-config game check game --seats 2 --option highest:10");
        assert_eq!(checked.code, Some(1), "{checked:?}");
        for part in ["With seed ", &format!("{file}:{number}: "), report, line] {
            assert_has(&checked.out, part);
        }
        assert_has(&checked.err, "ggz-config game check game --seed ");
    }
}

#[test]
fn each_kind_of_fault_in_python_is_found_with_its_line() {
    let turn = "self.turn = (seat + 1) % self.seats";
    assert_faults(
        "python",
        "game.py",
        &[
            (turn, "self.turn = 1 // 0", "ZeroDivisionError", "1 // 0"),
            ("self.winner = seat", "pass", "never ends", "def result"),
            (turn, "self.turn = -1", "no seat has a move", "def moves"),
            (turn, "while True: pass", "has not returned after", "while True"),
            ("self.turn = 0", "self.turn = 0; self.seen = {1}", "self.seen is a set", "self.seen"),
            ("self.turn = 0", "self.turn = 0; self.hands = {0: []}", "the key 0", "self.hands"),
            (
                "1 + ctx.below(self.high)",
                "__import__('random').randint(1, 10)",
                "chance that is not from ctx",
                "randint",
            ),
            ("to {self.high}.", "to {self.high}, {self.secret}.", "a leak: the view of seat 0", "def view"),
            ("list(range(self.low, self.high + 1))", "[self.secret]", "a leak: the list of moves", "def moves"),
            ("to {self.high}.", "to {self.high}.{' ' * 50000}", "the limit is 49152", "def view"),
            ("for seat in range(self.seats)]", "for seat in range(3)]", "3 scores for 2 seats", "def result"),
        ],
    );
}

#[test]
fn each_kind_of_fault_in_javascript_is_found_with_its_line() {
    let turn = "this.turn = (seat + 1) % this.seats;";
    assert_faults(
        "js",
        "game.mjs",
        &[
            (turn, "this.turn = this.no.such;", "TypeError", "this.no.such"),
            (turn, "for (;;) this.turn++;", "has not returned after", "for (;;)"),
            ("this.seats = seats;", "this.seats = seats; this.seen = new Set();", "this.seen is a Set", "this.seen"),
            (
                "1 + ctx.below(this.high)",
                "1 + Math.floor(Math.random() * 10)",
                "chance that is not from ctx",
                "Math.random",
            ),
            ("to ${this.high}.", "to ${this.high}, ${this.secret}.", "a leak: the view of seat 0", "view() {"),
        ],
    );
}

#[test]
fn a_script_that_does_not_start_has_its_own_words_shown() {
    let home = new_game("python", None);
    edit_script(&home, "game/game.py", "class Guess:", "class Guess");
    let checked = home.run("ggz-config game check game");
    assert_eq!(checked.code, Some(1));
    assert_has(&checked.err, "SyntaxError");
}

#[test]
fn a_sound_game_has_figures_for_each_number_of_seats_and_each_option() {
    let report = new_game("python", Some("tests/games/bids.py")).run("ggz-config game check game --games 4").success();
    let row = report.lines().find(|line| line.starts_with("3 seats, cards:13")).unwrap();
    assert_has(row, "13.0 (13 to 13)");
    assert_eq!((report.matches(" seat").count(), row.matches('%').count()), (1 + 4 * 3, 4));
}

#[test]
fn a_seed_gives_the_same_match_in_every_language() {
    let rust = new_game("python", None);
    rust.edit("game/game.dsc", "game.py\nInterface = rules", Home::binaries().join("examples/bids").to_str().unwrap());
    let others =
        [("python", "tests/games/bids.py"), ("python", "docs/examples/bids.py"), ("js", "docs/examples/bids.mjs")];
    let others = others.map(|(language, rules)| new_game(language, Some(rules)));
    let mut matches = Vec::new();
    for seed in [0, 1, u64::MAX] {
        let played = |home: &Home| {
            home.run(&format!("ggz-config game check game --seed {seed} --seats 3 --option cards:13")).success()
        };
        matches.push(played(&rust));
        for other in &others {
            assert_eq!(Some(&played(other)), matches.last());
        }
    }
    assert_has(&matches[0], "  13. seat 0 plays");
    assert_ne!(matches[0].replace("seed 0", "seed 1"), matches[1]);
}

#[test]
fn every_bundled_game_passes() {
    let home = Home::new();
    for (game, _) in ggz::BUNDLE.descriptions() {
        let short = match game {
            "spades" => " --option max_hands:1",
            "hearts" => " --option target_score:0 --seats 4",
            "lapocha" => " --option length:1 --seats 5",
            "euchre" | "sueca" => " --option target:0",
            "go" => " --option size:9",
            _ => "",
        };
        assert_has(&home.run(&format!("ggz-config game check {game} --seed 0{short}")).success(), "No faults");
    }
}
