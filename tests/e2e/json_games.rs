//! Games that speak JSON: on the turn layer or as `jsonl` programs, and in the generic client.

use std::process::Command;

use ggz_proto::lobby::{Code, LeaveReason};
use ggzdmod::turns::json::{Line, PROTOCOL_VERSION, Value, json};

use crate::game_clients::play_through;
use crate::support::{Home, Server, Setup, Terminal, assert_has, receive};

const READY: &str = r#"read launch; echo '{"command":"ready"}'"#;

fn json_game() -> Setup {
    Setup::new().game("Protocol", &format!("Version = {PROTOCOL_VERSION}"))
}

fn jsonl_game(script: &str) -> Setup {
    json_game().script(script).game("LaunchInfo", "Interface = jsonl")
}

fn countdown() -> Server {
    let program = Home::binaries().join("examples/countdown");
    json_game().game("LaunchInfo", &format!("ExecutablePath = {}", program.display())).start()
}

#[test]
fn the_generic_client_plays_a_game_of_the_turn_layer() {
    let server = countdown();
    let mut screen = Terminal::run(&server.home, &server.ggz("-n ann launch stage me bot"));
    screen.see("╭ Puppet ").see("5 to go").see(" left.").press("9\r").see("Say 5.").press("\r");
    screen.see("3 to go").press("3\r").see("1 to go").press("1\r");
    assert!(screen.finish().success());
    assert_has(&screen.screen(), "0 to go\nYou win!");
}

#[test]
fn a_panic_is_logged_and_ends_only_its_table() {
    let mut server = countdown();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    for peer in [&mut ann, &mut bob] {
        peer.start_launch(&["open", "bot"]);
        peer.joined();
    }
    ann.channel().send(&Line(json!({ "move": 0 }))).unwrap();
    assert_eq!(ann.left(), LeaveReason::GameError);
    server.log.expect("nobody thought of zero");
    bob.channel().send(&Line(json!({ "move": 5 }))).unwrap();
    while receive::<Line<Value>>(bob.channel()).0["view"] != "3 to go" {}
}

#[test]
fn the_python_example_plays_a_whole_game() {
    let Ok(python) = Command::new("python3").args(["-c", "import sys; print(sys.executable, end='')"]).output() else {
        return eprintln!("skipped, since there is no python3");
    };
    // A version manager's shim would not find Python in the server's bare environment.
    let python = String::from_utf8(python.stdout).unwrap();
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/examples/guess_jsonl.py");
    let server = jsonl_game("")
        .game("LaunchInfo", &format!("ExecutablePath = {}", ggz_conf::join_list([python, example.into()])))
        .start();
    assert_has(&play_through(&server, "stage --bot"), " win");
}

#[test]
fn a_program_sets_timers_reports_a_result_and_ends_its_table() {
    let script = format!(
        r#"{READY}; read join
        echo '{{"command":"timer","id":7,"seconds":0.01}}'; read event
        printf '{{"command":"send","to":"players","data":%s}}\n' "$event"
        echo '{{"command":"report","results":["win","loss"]}}'; read message
        echo '{{"command":"state","state":"done"}}'"#
    );
    let server = jsonl_game(&script).start();
    let [mut ann] = server.accounts(["ann"]);
    ann.start_launch(&["open", "bot:Robby"]);
    let seats = json!([{ "type": "player", "name": "ann", "class": null }, { "type": "bot", "name": "Robby", "class": "easy" }]);
    assert_eq!(receive::<Line<Value>>(ann.channel()).0, json!({ "event": "timer", "id": 7, "seats": seats }));
    while ann.stats_update("ann").record.is_none_or(|record| record.wins == 0) {}
    ann.channel().send(&Line("bye".to_owned())).unwrap();
    assert_eq!(ann.left(), LeaveReason::GameOver);
}

#[test]
fn a_line_that_is_no_command_is_quoted_in_the_log_and_the_game_goes_on() {
    let greet = r#"echo '{"command":"send","seat":0,"data":"hello"}'"#;
    let script = format!(r#"echo debugging; {READY}; read join; echo '{{"command":"dance"}}'; {greet}; read end"#);
    let mut server = jsonl_game(&script).start();
    let [mut ann] = server.guests(["ann"]);
    ann.start_launch(&["open"]);
    assert_eq!(receive::<Line<Value>>(ann.channel()).0, "hello");
    server.log.expect(r#"printed "debugging", which is no command"#);
    server.log.expect(r#"printed "{"command":"dance"}", which is no command: unknown variant `dance`"#);
}

#[test]
fn a_program_that_is_missing_or_crashes_fails_the_launch() {
    for (is_missing, cause) in [(true, "bin/game: No such file"), (false, "ended before it printed")] {
        let mut server = jsonl_game("exit 3").start();
        if is_missing {
            std::fs::remove_file(server.home.path("bin/game")).unwrap();
        }
        let [mut ann] = server.guests(["ann"]);
        assert_eq!(ann.launch(&["open"]), Code::LaunchFail);
        server.log.expect(cause);
    }
}

#[test]
fn a_program_is_spared_the_interrupt_that_ends_its_table() {
    let program = "ExecutablePath = /bin/grep SigBlk /proc/self/status\nInterface = jsonl";
    let mut server = json_game().game("LaunchInfo", program).start();
    let [mut ann] = server.guests(["ann"]);
    ann.start_launch(&["open"]);
    assert_has(&server.log.expect("SigBlk"), "0000000000000002");
}

#[test]
fn a_program_that_ends_in_mid_game_closes_its_table() {
    let mut server = jsonl_game(&format!("{READY}; read join")).start();
    let [mut ann] = server.guests(["ann"]);
    assert_eq!((ann.launch(&["open"]), ann.left()), (Code::Ok, LeaveReason::GameError));
    server.log.expect("ended before it said that the table was done");
}
