//! `ggzctl`'s bans and gags, and finding the server's data from anywhere.

use std::fs;

use ggz_proto::lobby::{Action, ChatKind, Code};
use serde_json::json;

use crate::support::{Outcome, Server, Setup, assert_has};

#[test]
fn a_range_is_banned_listed_and_admitted_again() {
    let mut server = Setup::new().start();
    let [mut troll] = server.guests(["troll"]);
    server.home.ctl("ban 127.0.0.0/8 flood --for 2h").success();
    troll.wait_until_closed();
    server.home.ctl("gag troll").success();
    let listed = server.home.ask("bans");
    let find = |kind| listed.as_array().unwrap().iter().find(|row| row["kind"] == kind).unwrap();
    assert_eq!([&find("ban")["address"], &find("gag")["name"]], [&json!("127.0.0.0/8"), &json!("troll")]);
    assert_eq!(find("ban")["expires_at"].as_i64().unwrap() - find("ban")["imposed_at"].as_i64().unwrap(), 7200);

    server.crash_and_restart(Server::COMMAND);
    let mut other = server.connect();
    assert_eq!(other.result(Action::Protocol), Code::NoPermission);
    server.home.ctl("unban 127.0.0.0/8").success();
    server.guests(["other"]);
    server.home.ctl("ban 203.0.113").fails_with("neither an address nor a range");
}

#[test]
fn a_sanction_whose_time_is_up_is_over() {
    let mut server = Setup::new().start();
    for line in ["ban troll --for 1h", "gag troll --for 1h", "ban 127.0.0.1 --for 1h"] {
        server.home.ctl(line).success();
    }
    for table in ["sanctions", "address_bans"] {
        server.database().execute(&format!("UPDATE {table} SET expires_at = expires_at - 3601"), []).unwrap();
    }
    server.crash_and_restart(Server::COMMAND);
    let [mut troll, mut ann] = server.guests(["troll", "ann"]);
    troll.chat(ChatKind::Normal, None, "sorry");
    assert_eq!(ann.heard(), ["troll: sorry"]);
    assert_eq!(server.home.ask("bans"), json!([]));
}

#[test]
fn every_command_reaches_the_server_from_another_folder_and_past_a_broken_file() {
    let mut server = Setup::new().start();
    let _players = server.guests(["bob"]);
    server.home.edit("ggzd.conf", "Port = 0", "Port = lots");
    let elsewhere = server.home.path("elsewhere");
    fs::create_dir(&elsewhere).unwrap();
    let run = |line: &str| {
        let mut command = server.home.command(&format!("ggzctl -f ../ggzd.conf {line}"));
        Outcome::of(command.current_dir(&elsewhere), "secret\n")
    };
    let lines = [
        ("ping", 0),
        ("status", 0),
        ("players", 0),
        ("tables", 0),
        ("announce hello", 0),
        ("kick bob", 0),
        ("ban bob", 0),
        ("gag bob", 0),
        ("bans", 0),
        ("unban bob", 0),
        ("ungag bob", 0),
        ("reports", 0),
        ("close-report 9", 4),
        ("close-table 9", 4),
        ("user add ann", 0),
        ("backup ../copy.tar", 0),
        ("restore ../copy.tar --yes", 1),
        ("database copy", 1),
        ("nodes list", 1),
        ("reload", 1),
        ("drain --wait", 0),
        ("stop", 3),
    ];
    let help = run("-h").success();
    let commands =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|command| *command != "help") {
        assert!(lines.iter().any(|(line, _)| line.split(' ').next() == Some(command)), "{command} is not tried");
    }
    for (line, code) in lines {
        let outcome = run(line);
        assert_eq!(outcome.code, Some(code), "{line}: {outcome:?}");
        assert_has(&outcome.err, "Port = lots");
    }
    assert_eq!(fs::read_dir(elsewhere).unwrap().count(), 0);
    assert_eq!(server.home.ask("user list")[0]["name"], "ann");
    assert!(server.wait().success());
}

#[test]
fn a_drain_ends_at_its_timeout_whoever_stays() {
    let mut server = Setup::new().start();
    let [mut idler] = server.guests(["idler"]);
    server.home.ctl("drain --timeout 1 --wait").success();
    idler.wait_until_closed();
    assert!(server.wait().success());
}
