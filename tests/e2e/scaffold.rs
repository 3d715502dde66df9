//! `ggz-config game new`. The Rust game is built and played by `scripts/tutorial`.

use std::fs;
use std::path::Path;

use crate::support::{Home, Outcome, Server, assert_has};

#[test]
fn a_new_python_game_passes_its_tests_and_is_played_to_its_end() {
    let home = Home::new();
    if !home.command("python3 --version").output().is_ok_and(|output| output.status.success()) {
        return eprintln!("skipped: there is no python3");
    }
    assert_has(&home.run("ggz-config game new Guess --lang python").success(), "ggz play Guess --bot");
    let tested = Outcome::of(home.command("python3 -m unittest").current_dir(home.path("Guess")), "");
    assert_has(&tested.err, "Ran 2 tests");
    tested.success();
    let installed = home.run("ggz-config game install Guess --try-out");
    assert_eq!((installed.code, installed.err.as_str()), (Some(0), ""));

    // Counting up hits the number, unless the bot does first.
    let guesses: String = (0..=100).map(|guess| format!("{guess}\n")).collect();
    let server = Server::start(home, Server::TRY_OUT);
    let played = Outcome::of(&mut server.home.command(&server.ggz("play guess --bot")), &guesses).success();
    assert_has(&played, "That is not one of your moves.");
    assert_has(&played, "The number was ");
}

#[test]
fn a_new_rust_game_installs_once_its_program_is_built() {
    let home = Home::new();
    home.run("ggz-config game new My-Game").success();
    assert_has(&home.read("My-Game/Cargo.toml"), "name = \"ggzd-my-game\"");
    assert_has(&home.run("ggz-config game install My-Game --try-out").err, "target/release/ggzd-my-game");
    home.script("My-Game/target/release/ggzd-my-game", "");
    let installed = home.run("ggz-config game install My-Game --try-out");
    assert_eq!((installed.code, installed.err.as_str()), (Some(0), ""));
}

#[test]
fn a_rust_game_takes_ggzdmod_from_a_checkout_or_from_git() {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).canonicalize().unwrap();
    let path = format!("path = {:?}", checkout.join("crates/ggzdmod"));
    let sources = [
        (None, path.as_str()),
        (checkout.to_str(), path.as_str()),
        (Some("https://example.com/ggz.git"), "git = \"https://example.com/ggz.git\""),
        (Some("git@example.com:games/ggz.git"), "git = \"ssh://git@example.com/games/ggz.git\""),
    ];
    for (source, dependency) in sources {
        let home = Home::new();
        let flag = source.map(|source| format!("--ggzdmod={source}"));
        Outcome::of(home.command("ggz-config game new guess").args(flag), "").success();
        assert_has(&home.read("guess/Cargo.toml"), &format!("ggzdmod = {{ {dependency} }}"));
    }
}

#[test]
fn a_refused_game_writes_nothing() {
    let home = Home::new();
    home.write("mine/notes", "");
    let refusals = [
        ("mine", "is there already"),
        ("../up", "a game's name is a letter"),
        ("7up", "a game's name is a letter"),
        ("Reversi", "already uses the name"),
        ("entry", "already uses the name"),
        ("None", "already uses the name"),
        ("guess --ggzdmod mine", "the ggzdmod crate is not in mine"),
    ];
    for (arguments, cause) in refusals {
        home.run(&format!("ggz-config game new {arguments}")).fails_with(cause);
    }
    assert_eq!(["", "mine"].map(|folder| fs::read_dir(home.path(folder)).unwrap().count()), [1, 1]);
}
