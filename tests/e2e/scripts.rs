//! Games with `Interface = rules` on a server, and the replays of their matches.

use std::fs;

use ggz_proto::lobby::LeaveReason;
use ggzdmod::turns::json::{Notice, Request, State, Value, json};
use nix::sys::signal::Signal;

use crate::authoring::{edit_script, new_game};
use crate::support::{Home, Outcome, Peer, Server, Terminal, assert_has, receive};

const DATA: &str = ".local/share/ggz/server";

pub fn serve(home: Home) -> Server {
    home.run("ggz-config game install game --try-out").success();
    Server::start(home, Server::TRY_OUT)
}

pub fn next_turn(peer: &mut Peer) -> State {
    loop {
        if let Notice::State(state) = receive(peer.channel())
            && !state.moves.is_empty()
        {
            return state;
        }
    }
}

fn sit_down(peer: &mut Peer) -> State {
    peer.enter_named("game").start_launch(&["open", "bot:Novice"]);
    peer.joined();
    next_turn(peer)
}

#[test]
fn a_replay_has_every_view_and_outlasts_its_game_and_a_restore() {
    let mut server = serve(new_game("js", Some("docs/examples/bids.mjs")));
    let line = server.ggz("-n ann play game --bot=Novice --seats 2");
    assert_has(&Outcome::of(&mut server.home.command(&line), "5\n4\n3\n2\n1\n").success(), "ann bid 1.");
    server.home.run("ggzctl --try-out backup copy.tar").success();
    server.stop(Signal::SIGTERM);
    server.home.run("ggz-config game remove game --try-out").success();
    fs::remove_dir_all(server.home.path(DATA)).unwrap();
    server.home.run("ggzctl --try-out restore copy.tar --yes").success();
    fs::remove_dir_all(server.home.path(&format!("{DATA}/gamedata"))).unwrap();
    server.crash_and_restart(Server::TRY_OUT);

    let replay: Value = serde_json::from_str(&server.home.run(&server.ggz("-n ann --json replay")).success()).unwrap();
    assert_eq!(replay["steps"].as_array().unwrap().len(), 6);
    let second = &replay["steps"][1];
    assert_eq!(
        [&second["views"][0]["Your cards"]["items"], &second["view"]["Your cards"]["items"]],
        [&json!([1, 2, 3, 4]), &json!([])]
    );
    let mut screen = Terminal::run(&server.home, &server.ggz("-n fan replay 1 --seat 1"));
    screen.see("Step 0 of 5, as ann saw it").press(" ").see("ann bid 5.").see("[1] [2] [3] [4]").press("q");
    assert!(screen.finish().success());
    server.home.run(&server.ggz("replay 2")).fails_with("no such match");
}

#[test]
fn a_script_that_throws_costs_only_its_table_and_its_line_is_logged() {
    let home = new_game("python", None);
    edit_script(
        &home,
        "game/game.py",
        "        if guess < self.secret:",
        "        assert guess != 100 or ctx.below(0)\n        if guess < self.secret:",
    );
    home.edit("game/game.dsc", "ResumeAfterCrash = 1", "");
    home.edit("game/game.dsc", "PlayersAllowed = 1..4", "PlayersAllowed = 1");
    let mut server = serve(home);
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    for peer in [&mut ann, &mut bob] {
        peer.enter_named("game").start_launch(&["open"]);
        next_turn(peer);
    }
    ann.channel().send(&Request::new(100)).unwrap();
    assert_eq!(ann.left(), LeaveReason::GameError);
    assert_has(&server.log.expect("game.py: game.py:"), "there is no number below 0");
    bob.channel().send(&Request::new(50)).unwrap();
    assert!(matches!(receive(bob.channel()), Notice::State(state) if state.log == ["@0 guessed 50."]));
}

#[test]
fn a_match_goes_on_after_a_kill_and_a_savegame_that_new_rules_cannot_read_is_kept() {
    let mut server = serve(new_game("python", Some("docs/examples/bids.py")));
    let [mut ann] = server.guests(["ann"]);
    sit_down(&mut ann);
    ann.channel().send(&Request::new(5)).unwrap();
    let before = std::iter::repeat_with(|| next_turn(&mut ann)).find(|state| state.moves.len() == 4).unwrap();
    server.crash_and_restart(Server::TRY_OUT);
    let [mut ann] = server.guests(["ann"]);
    let table = ann.enter_named("game").first_table().id;
    ann.join(table, false);
    assert_eq!(next_turn(&mut ann).view, before.view);

    edit_script(&server.home, "game/game.py", "per_seat(self.scores)", "per_seat(self.points)");
    server.home.run("ggz-config game install game --try-out").success();
    server.crash_and_restart(Server::TRY_OUT);
    assert_has(&server.log.expect("has no attribute 'points'"), "warning");
    let copy = server.log.expect("is kept as ").rsplit(' ').next().unwrap().to_owned();
    assert_has(&server.home.read(&format!("{DATA}/gamedata/game/{copy}")), "\"hands\":[[1,2,3,4]");
}

#[test]
fn a_game_is_installed_with_its_packages() {
    let python = new_game("python", None);
    python.write("game/.venv/lib/python3.11/site-packages/helper.py", "");
    edit_script(&python, "game/game.py", "import ggz\n", "import ggz, helper\n");
    let js = new_game("js", None);
    js.write("game/node_modules/.store/helper/index.js", "");
    std::os::unix::fs::symlink(".store/helper", js.path("game/node_modules/helper")).unwrap();
    edit_script(&js, "game/game.mjs", "import * as ggz", "import \"helper\";\nimport * as ggz");
    for home in [python, js] {
        let server = serve(home);
        fs::remove_dir_all(server.home.path("game")).unwrap();
        let [mut ann] = server.guests(["ann"]);
        assert_eq!(sit_down(&mut ann).moves.len(), 100);
    }
}

#[test]
fn a_refusal_by_the_sandbox_is_logged_with_the_key_that_would_allow_it() {
    let home = new_game("python", None);
    let words = home.write("elsewhere/words", "");
    edit_script(&home, "game/game.py", "import ggz\n", &format!("import ggz\nopen({words:?})\n"));
    let mut server = serve(home);
    let [mut ann] = server.guests(["ann"]);
    ann.enter_named("game").start_launch(&["open"]);
    server.log.expect(&format!("under [Sandbox] in its .dsc, `Read = {}`", words.display()));
}

#[test]
fn the_terminal_sets_options_resigns_and_plays_again() {
    let server = serve(new_game("python", Some("docs/examples/bids.py")));
    let mut screen = Terminal::run(&server.home, &server.ggz("-n ann launch game me bot:Novice"));
    screen
        .see("[4] [5]")
        .press("/set cards 9\r")
        .see("cards is one of: 5, 7, 13.")
        .press("/set cards 7\r")
        .see("[6] [7]");
    screen.press("7\r").see("ann bid 7.").press("/resign\r").see("Novice wins. Press Enter for another game.");
    screen.press("\r").see("[6] [7]");
}
