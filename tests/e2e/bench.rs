//! The load generator's counts and errors. Its timings are only checked to be there.

use serde_json::Value;

use crate::crashes::{bundled_with, matches};
use crate::support::{Home, Outcome, Server, Setup, assert_has};

/// The bundled Tic-Tac-Toe, in a room that takes five tables.
fn setup() -> Setup {
    Setup::new()
        .conf("Limits", "RequestsPerSecond = 0")
        // With HoldSeat, games against a bot would not reach the rankings.
        .file("games/tictactoe.dsc", include_str!("../../dsc/tictactoe.dsc").replace("HoldSeat = 120", ""))
        .file("rooms/tictactoe.room", "[RoomInfo]\nName = Crosses\nGameType = TicTacToe\nMaxTables = 5\n")
        .conf("Directories", &format!("GameDir = {}", Home::binaries().display()))
}

fn run(server: &Server, arguments: &str) -> Outcome {
    server.home.run(&format!("ggz-bench --server {} --pid {} --patience 30 {arguments}", server.address, server.pid()))
}

struct Report(Value);

impl Report {
    #[track_caller]
    fn of(server: &Server, arguments: &str) -> Self {
        Self(serde_json::from_str(&run(server, &format!("{arguments} --json")).success()).unwrap())
    }

    #[track_caller]
    fn figure(&self, name: &str) -> &Value {
        let figure = self.0["figures"].as_array().unwrap().iter().find(|figure| figure["name"] == name);
        figure.unwrap_or_else(|| panic!("no {name} in {}", self.0))
    }

    #[track_caller]
    fn value(&self, name: &str) -> f64 {
        self.figure(name)["value"].as_f64().unwrap()
    }

    #[track_caller]
    fn samples(&self, name: &str) -> u64 {
        self.figure(name)["samples"].as_u64().unwrap()
    }

    fn notes(&self) -> String {
        self.0["notes"].to_string()
    }
}

#[test]
fn launches_are_timed_beside_running_tables() {
    let report = Report::of(&setup().start(), "launch --samples 3 --tables 2");
    assert_eq!((report.samples("launch"), report.value("tables")), (3, 2.0));
}

#[test]
fn every_line_of_chat_is_counted_for_every_listener() {
    let report = Report::of(&setup().start(), "chat --players 6 --speakers 2 --rounds 3 --sources 3");
    assert_eq!((report.value("deliveries"), report.samples("delivery")), (36.0, 36));
    assert!(report.value("cpu_per_delivery") > 0.0);
}

#[test]
fn a_server_that_takes_fewer_players_is_a_finding() {
    let server = setup().conf("Miscellaneous", "MaxClients = 8").conf("Limits", "ConnectionsPerAddress = 0").start();
    let report = Report::of(&server, "players 20 --enter --idle 0 --pings 10");
    assert_eq!((report.value("players"), report.value("players_lost"), report.samples("ping")), (8.0, 0.0, 10));
    report.figure("memory_per_player");
    assert_has(&report.notes(), "8 of 20 got in: the server is full");
}

#[test]
fn tables_are_counted_up_to_the_first_refusal() {
    let report = Report::of(&setup().start(), "tables 7");
    assert_eq!(
        (report.value("tables"), report.samples("table_private")),
        (5.0, 6),
        "the game's parent is a process too"
    );
    assert_has(&report.notes(), "5 of 7 started: the server refused the launch");
}

#[test]
fn each_move_has_its_echo_and_games_reach_the_rankings() {
    let server = setup().start();
    let report = Report::of(&server, "moves --games 2");
    assert!((6..=10).contains(&report.samples("move")));
    assert_eq!((report.samples("echo"), report.samples("first_move")), (report.samples("move"), 2));

    let report = Report::of(&server, "rankings --samples 4");
    assert_eq!((report.samples("rankings"), report.value("ranked")), (4, 2.0));
}

#[test]
fn whole_matches_are_played_beside_open_tables() {
    let server = setup().start();
    let report = Report::of(&server, "matches --samples 2 --tables 1 --overview");
    assert_eq!((report.samples("start"), report.samples("move"), matches(&server)), (2, 18, 2));
    assert!(report.value("cpu_per_match") > 0.0);
}

#[test]
fn a_busy_room_is_visited() {
    let report = Report::of(&setup().start(), "room 6 --tables 2 --visits 2");
    assert_eq!(report.samples("launch"), 2);
    assert!(report.value("cpu_per_arrival") > 0.0 && report.value("cpu_per_visit") > 0.0);
}

#[test]
fn slow_matches_are_counted_without_processes_and_woken() {
    let server = bundled_with(|description| description.replace("MoveTime = 10m", "MoveTime = 1d")).sleepy();
    for row in ["sleep 2 --slow", "sleep 2"] {
        let report = Report::of(&server, row);
        assert_eq!((report.value("tables"), report.value("processes"), report.samples("wake")), (2.0, 1.0, 2));
    }
}

#[test]
fn accounts_are_registered_once_and_then_stormed() {
    let server = setup().start();
    run(&server, "logins --accounts 2 --password pw").fails_with("account bench0: the server refused the login");
    assert_eq!(Report::of(&server, "logins --accounts 2 --password pw --register --samples 3").samples("login"), 3);
    run(&server, "storm --accounts 2 --password wrong").fails_with("the server refused the login");

    let report = Report::of(&server, "storm --accounts 2 --password pw --samples 2");
    assert_eq!((report.samples("chat_storm"), report.samples("launch_storm")), (2, 2));
    assert!(report.samples("login") >= 2 && report.value("logins_failed") == 0.0);
}

#[test]
fn a_bare_spawn_needs_no_server() {
    let home = Home::new();
    let spawn = |program: &std::path::Path| home.run(&format!("ggz-bench spawn {} --samples 2", program.display()));
    let table = spawn(&Home::binaries().join("ggzd-tictactoe")).success();
    let rows: Vec<_> = table.lines().skip(1).map(|line| (line.split(' ').next(), line.rsplit(' ').next())).collect();
    assert_eq!(rows, [(Some("spawn"), Some("2")), (Some("exec"), Some("2"))]);

    spawn(&home.script("quitter", "exit")).fails_with("did not answer LAUNCH");
    spawn(&home.path("missing")).fails_with("cannot start");
}

#[test]
fn a_run_ends_at_its_time_limit() {
    let report = Report::of(&setup().start(), "players 1 --idle 3600 --time-limit 1");
    assert_has(&report.notes(), "cut short by --time-limit");
}

#[test]
fn failures_name_their_cause() {
    let server = setup().start();
    run(&server, "launch --game Chess").fails_with("no game Chess; choose with --game from: Puppet, TicTacToe");
    run(&server, "launch --tables 6").fails_with("only 5 of 6 tables started");

    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("ggz-bench chat --patience 1 --server {}", silent.local_addr().unwrap());
    server.home.run(&line).fails_with("the server stalled: no greeting");
}
