//! `ggz` as scripts use it.

use std::io::Write;
use std::net::TcpListener;
use std::process::Stdio;

use ggz_proto::lobby::{Code, Request, TableEdit};
use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::support::{Home, Lines, Outcome, Server, Setup, Terminal, assert_has};

const EVERY_SQUARE: &str = "1\n2\n3\n4\n5\n6\n7\n8\n9\n";

fn json_of(server: &Server, arguments: &str) -> Value {
    serde_json::from_str(&server.home.run(&server.ggz(&format!("{arguments} --json"))).success()).unwrap()
}

/// Registers a game client for the puppet's game.
pub fn register(home: &Home, version: &str, environment: &str, command: &str) {
    let keys = format!(
        "Name = Viewer\nAuthor = A\nFrontend = any\nProtocolEngine = Puppet\nProtocolVersion = 1\nVersion = {version}"
    );
    home.write("module.dsc", format!("[ModuleInfo]\n{keys}\nEnvironment = {environment}\nCommandLine = {command}\n"));
    home.run("ggz-config --personal --install --force --modfile module.dsc").success();
}

#[test]
fn one_command_plays_a_game_against_a_bot() {
    let server = Server::try_out();
    let shown =
        Outcome::of(&mut server.home.command(&server.ggz("-n ann play tictactoe --bot=hard")), EVERY_SQUARE).success();
    assert!(shown.ends_with("Tarantula wins.\n"), "{shown}");
    assert_eq!(json_of(&server, "tables"), json!([]));
}

#[test]
fn two_people_play_and_a_third_watches() {
    let server = Server::try_out();
    let start = |arguments: &str| {
        let mut child =
            server.home.command(&server.ggz(arguments)).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = Lines::new(child.stdout.take().unwrap());
        lines.expect("X  ann");
        (child, lines)
    };
    let (mut ann, _anns) = start("-n ann launch tictactoe me open -d Friendly");
    let (mut bob, _bobs) = start("-n bob join tictactoe");
    let (mut fan, mut seen) = start("-n fan watch tictactoe 1");
    let tables = json_of(&server, "tables tictactoe");
    assert_eq!(
        [&tables[0]["description"], &tables[0]["seats"][1]["name"], &tables[0]["spectators"][0]],
        ["Friendly", "bob", "fan"]
    );

    write!(ann.stdin.take().unwrap(), "/say good luck\n1\n2\n3\n").unwrap();
    write!(bob.stdin.take().unwrap(), "1\n4\n5\n").unwrap();
    seen.expect("ann wins.");
    assert!([&mut ann, &mut bob, &mut fan].into_iter().all(|child| child.wait().unwrap().success()));
}

#[test]
fn lists_come_as_columns_or_json_and_cannot_steer_the_terminal() {
    let server = Setup::new().start();
    let [mut ann] = server.accounts(["ann"]);
    let mut game = server.table(&mut ann, &["open", "bot:Robby"]);
    let edit = TableEdit::Describe("\u{9b}2J\n\u{202e}".into());
    assert_eq!(ann.request(&Request::EditTable { room: None, table: Some(1), edit }), Code::Ok);
    game.report(&[(ggz_proto::Seat::Player("ann".into()), ggz_proto::Outcome::Win)]);
    ann.stats_update("ann");

    assert_eq!(
        json_of(&server, "rooms")[1],
        json!({ "id": 1, "name": "Stage", "game": "Puppet", "players": 1, "description": "none" })
    );
    assert_eq!(json_of(&server, "games")[0]["seats"], json!([1, 2, 3, 4]));
    assert_eq!(json_of(&server, "players")[0]["rating"], 1500);
    assert_eq!(json_of(&server, "rankings puppet")[0]["wins"], 1);
    assert_eq!(json_of(&server, "tables")[0]["description"], "\u{9b}2J\n\u{202e}");
    assert_has(
        &server.home.run(&server.ggz("tables")).success(),
        r"Stage  1      waiting  ann, Robby (bot)  \u{9b}2J\n\u{202e}",
    );
    assert!(server.home.run(&server.ggz("tables --json")).success().is_ascii());
}

#[test]
fn the_history_lists_a_players_matches_with_the_last_one_first() {
    let server = Server::try_out();
    Outcome::of(&mut server.home.command(&server.ggz("-n ann play tictactoe --bot=hard")), EVERY_SQUARE).success();
    crate::game_clients::play_through(&server, "connectx --bot=easy");
    let history = json_of(&server, "-n bob history ANN");
    assert_eq!([&history[0]["game"], &history[1]["game"], &history[1]["result"]], ["ConnectX", "TicTacToe", "loss"]);
    assert_eq!(history[1]["players"][1], json!({ "name": "Tarantula", "type": "bot", "result": "win", "score": 0 }));
    assert_has(&server.home.run(&server.ggz("-n ann history")).success(), "TicTacToe  loss    Tarantula (bot)");
    assert_eq!(json_of(&server, "history nobody"), json!([]));
}

#[test]
fn the_password_comes_from_a_file_or_the_environment() {
    let server = Setup::new().start();
    let ([mut bob], home) = (server.guests(["bob"]), &server.home);
    home.write("password", "\u{feff}Plum tree\r\n");
    home.run(&format!("ggz say --room ggz://ann@{}/stage --register --password-file password one", server.address))
        .success();
    let say = server.ggz("-n ann say -r puppet two");
    Outcome::of(home.command(&say).env("GGZ_PASSWORD", "Plum tree"), "").success();
    assert_eq!(bob.heard(), ["ann: one", "ann: two"]);
    Outcome::of(home.command(&say).env("GGZ_PASSWORD", "Pear"), "").fails_with("The password is wrong.");
    home.run(&say).fails_with("That name needs a password; give it with --password-file or GGZ_PASSWORD.");
}

#[test]
fn the_server_and_name_of_a_person_are_remembered_and_those_of_a_script_are_not() {
    let server = Server::try_out();
    let home = &server.home;
    let mut screen = Terminal::run(home, &format!("ggz --register ggz://ann:Plum@{}", server.address));
    assert!(screen.see("ann at GGZ try-out server").press("q").finish().success());
    Outcome::of(&mut home.command("ggz -n script play tictactoe --bot"), EVERY_SQUARE).success();
    home.run("ggz -n cron rooms").success();
    let remembered: Value = serde_json::from_str(&home.read(".config/ggz/last-login.json")).unwrap();
    assert_eq!(remembered, json!({ "server": server.address.to_string(), "name": "ann" }));
}

#[test]
fn ping_exits_as_a_monitor_expects() {
    let server = Setup::new().conf("Miscellaneous", "MaxClients = 1").start();
    let code = |address| Home::new().run(&format!("ggz ping {address}")).code;
    assert_eq!(code(server.address), Some(0));
    let _occupant = server.connect();
    assert_eq!(code(server.address), Some(1));
    let nobody = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    assert_eq!(code(nobody), Some(2));
    Home::new()
        .run(&format!("ggz -s {nobody} rooms"))
        .fails_with(&format!("Cannot reach a server at {nobody}: Connection refused."));
}

#[test]
fn the_newest_game_client_that_fits_is_started_and_each_failure_is_one_sentence() {
    let server = Setup::new().start();
    let ([mut ann], home) = (server.guests(["ann"]), &server.home);
    let _game = server.table(&mut ann, &["open"]);
    let join = || home.run(&server.ggz("-n bob join stage 1"));
    join().fails_with("No game client speaks Puppet version 1; install one with `ggz-config");
    register(home, "2.0", "xwindow", "true");
    join().fails_with("No game client runs without a display");
    register(home, "1.9", "console", "ggz-tictactoe");
    join().fails_with("The table is full.");
    register(home, "1.10", "console", "false");
    join().fails_with("The game client Viewer ended before it reached the table (exit status: 1).");
    assert_eq!(ann.tables().len(), 1);
}

#[test]
fn a_server_that_goes_away_in_mid_game_is_one_sentence() {
    let mut server = Server::try_out();
    let mut command = server.home.command(&server.ggz("launch tictactoe --reconnect 0"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut shown = Lines::new(child.stdout.take().unwrap());
    shown.expect("Waiting for an opponent");
    server.stop(Signal::SIGKILL);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b"ggz: The server has gone away.\n"[..]));
}
