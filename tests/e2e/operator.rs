//! `ggzctl`, and the metrics.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::{UnixDatagram, UnixStream};

use ggz_proto::TableState;
use ggz_proto::control::FromGame;
use ggz_proto::lobby::{Code, LeaveReason, LoginKind, PlayerKind};
use serde_json::{Value, json};

use crate::support::{Server, Setup, assert_has, wait_readable};

#[test]
fn without_a_server_it_says_where_it_looked() {
    let mut server = Setup::new().start();
    assert_has(&server.home.ctl("ping").success(), "answered in");
    server.stop(nix::sys::signal::Signal::SIGKILL);
    let outcome = server.home.ctl("status --json");
    outcome.fails_with(&format!(
        "no server is running: nothing answers at {}",
        server.home.path("data/ggzd.sock").display()
    ));
    assert_eq!(outcome.code, Some(3));
    assert!(serde_json::from_str::<Value>(&outcome.out).unwrap()["error"].is_string());
}

#[test]
fn a_caller_needs_the_secret() {
    let server = Setup::new().conf("Directories", &format!("DataDir = {}", "long".repeat(40))).start();
    let folder = server.home.path(&"long".repeat(40));
    for name in ["ggzd.sock", "ggzd.secret"] {
        assert_eq!(folder.join(name).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
    symlink(folder, server.home.path("short")).unwrap();
    let mut socket = UnixStream::connect(server.home.path("short/ggzd.sock")).unwrap();
    socket.write_all(b"{\"secret\":\"\",\"command\":\"Stop\"}\n").unwrap();
    assert_eq!(std::io::read_to_string(socket).unwrap(), "\"Denied\"\n");
    assert_eq!(server.home.ask("status")["draining"], false);
}

#[test]
fn an_operator_sees_and_steers_players_and_tables() {
    let server = Setup::new().start();
    let (home, [mut ann, mut bob]) = (&server.home, server.guests(["ann", "bob"]));
    let game = server.table(&mut ann, &["open", "bot"]);
    let table = &home.ask("tables")[0];
    assert_eq!(
        (&table["pid"], &table["players"], &table["game"]),
        (&json!(game.pid), &json!(["ann"]), &json!("Puppet"))
    );
    assert!(table["memory_bytes"].as_u64().unwrap() > 0);
    assert_eq!(home.ask("players")[0]["table"], table["id"]);
    assert_has(&home.ctl("players").success(), "bob   guest  127.0.0.1  no   Stage  -");

    home.ctl("announce back <soon>").success();
    assert_eq!(bob.heard(), ["[Server]: back <soon>"]);
    home.ctl(&format!("close-table {}", table["id"])).success();
    assert_eq!(ann.left(), LeaveReason::GameOver);
    home.ctl("kick ANN").success();
    ann.wait_until_closed();
    home.ctl("ban bob spam").success();
    bob.wait_until_closed();
    assert_eq!(server.connect().login("bob", LoginKind::Guest, ""), Code::NoPermission);
    home.ctl("unban bob").success();
    server.guests(["bob"]);
    assert_eq!(
        ["kick ann", "close-table 999", "unban bob", "user perms cy"].map(|line| home.ctl(line).code),
        [Some(4); 4]
    );
}

#[test]
fn accounts_are_managed_with_the_server_stopped_or_running() {
    let home = Setup::new().conf("General", "RegistrationPolicy = confirm").write();
    home.ctl("user add ann --admin").success();
    home.ctl("user add ANN").fails_with("already");
    home.ctl("user add a&b").fails_with("nobody could log in");
    let server = Server::start(home, Server::COMMAND);
    let (home, mut ann) = (&server.home, server.login("ann", LoginKind::Normal));
    assert_eq!(ann.player("ann").unwrap().kind, PlayerKind::Admin);
    home.ctl("user perms ann --revoke admin --grant host").success();
    assert_eq!(ann.player("ann").unwrap().kind, PlayerKind::Host);
    home.ctl("user perms ann --grant fly").fails_with("fly is no permission");

    home.write("password", "\u{feff}other\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    home.ctl("user passwd ann --password-file password").success();
    ann.wait_until_closed();
    assert_eq!(
        ["secret", "other"].map(|password| server.connect().login("ann", LoginKind::Normal, password)),
        [Code::UserLookup, Code::Ok]
    );

    assert_eq!(server.connect().login("bob", LoginKind::Register, "secret"), Code::UserLookup);
    assert_has(&home.ctl("user list").success(), "unconfirmed");
    home.ctl("user confirm bob").success();
    server.login("bob", LoginKind::Normal);
}

#[test]
fn deleting_an_account_says_what_goes_and_leaves_the_next_holder_nothing() {
    let server = Setup::new().start();
    let (home, [mut ann, mut bob]) = (&server.home, server.accounts(["ann", "bob"]));
    let mut game = server.table(&mut ann, &["open", "open"]);
    bob.join(1, false);
    game.report_duel("bob", "ann");
    game.set_state(TableState::Playing);
    home.ctl("user delete bob").fails_with("in 1 game, and its name in 1 past match");
    assert_eq!(home.ask("user list").as_array().unwrap().len(), 2);

    home.ctl("user delete bob --yes").success();
    bob.wait_until_closed();
    game.report_duel("bob", "ann");
    game.set_state(TableState::Waiting);
    server.accounts(["bob"]);
    let [ann, bob] = ["ann", "bob"].map(|name| home.ask(&format!("user perms {name}")));
    assert_eq!([&ann["matches"], &bob["matches"], &bob["standings"]], [2, 0, 0]);
}

#[test]
fn a_reload_reports_what_it_could_not_take_over() {
    let server = Setup::new().start();
    server.home.write("rooms/attic.room", "[RoomInfo]\nName = Attic\n");
    assert_eq!(server.home.ask("reload")["rooms"], 3);
    server.home.write("games/puppet.dsc", "[GameInfo]\n");
    let outcome = server.home.ctl("reload");
    assert_has(&outcome.out, "puppet.dsc: the previous definition stays in force");
    assert_eq!(outcome.code, Some(1));
}

#[test]
fn a_backup_of_a_running_server_restores_its_accounts_and_unfinished_tables() {
    let mut server = Setup::new().start();
    let [mut ann] = server.accounts(["ann"]);
    let mut game = server.table(&mut ann, &["open"]);
    server.home.write("data/gamedata/Puppet/old/move", "e4");
    symlink("../../ggzd.db", server.home.path("data/gamedata/Puppet/link")).unwrap();
    game.send(&FromGame::Savegame("old/move".into()));
    game.set_state(TableState::Playing);
    server.home.write(&format!("data/gamedata/Puppet/{}file", format!("{}/", "deep".repeat(60)).repeat(10)), "");
    let backup = server.home.ask("backup copy.tar");
    assert_eq!((&backup["game_files"], backup["skipped"].as_array().unwrap().len()), (&json!(1), 1));
    server.home.ctl("backup copy.tar").fails_with("File exists");
    server.home.ctl("restore copy.tar --yes").fails_with("stop it first");

    server.accounts(["late"]);
    server.home.write("data/gamedata/Puppet/old/move", "e4 e5");
    server.home.ctl("stop").success();
    assert!(server.wait().success());
    let whole = fs::read(server.home.path("copy.tar")).unwrap();
    server.home.write("half.tar", &whole[..whole.len() / 2]);
    server.home.ctl("restore half.tar --yes").fails_with("is no backup");
    server.home.ctl("restore copy.tar").fails_with("--yes");
    let previous = server.home.ask("restore copy.tar --yes")["previous"].as_str().unwrap().to_owned();
    assert_eq!(fs::read_to_string(format!("{previous}/gamedata/Puppet/old/move")).unwrap(), "e4 e5");

    server.crash_and_restart(Server::COMMAND);
    assert_eq!(server.puppet().launch.savegame.as_deref(), Some("old/move"));
    assert_eq!(server.home.read("data/gamedata/Puppet/old/move"), "e4");
    assert_eq!(
        ["ann", "late"].map(|name| server.connect().login(name, LoginKind::Normal, "secret")),
        [Code::Ok, Code::UserNotFound]
    );
}

#[test]
fn metrics_count_and_health_follows_a_drain() {
    let setup = Setup::new()
        .conf("Metrics", "Port = 0")
        .conf("Limits", "Seats = 1")
        .game("TableOptions", "ResumeAfterCrash = 1");
    let mut server = setup.start();
    let [mut ann] = server.guests(["ann"]);
    assert_eq!(ann.launch(&["open"; 2]), Code::BadOptions);
    drop(server.table(&mut ann, &["open"]));
    let _resumed = server.puppet().ready();
    let metrics = server.monitor("/metrics");
    for line in [
        "players 1",
        "tables{game=\"Puppet\"} 1",
        "launch_seconds_count 1",
        "crashes_total{game=\"Puppet\"} 1",
        "resumes_total{game=\"Puppet\"} 1",
        "refusals_total{limit=\"Seats\"} 1",
    ] {
        assert_has(&metrics, &format!("\nggzd_{line}\n"));
    }
    assert!(
        metrics.contains("ggzd_loop_delay_seconds_count ") && !metrics.contains("ggzd_loop_delay_seconds_count 0\n")
    );

    assert_has(&server.monitor("/health"), "200 OK");
    server.home.ctl("drain").success();
    assert_has(&server.monitor("/health"), "503");
    ann.log_out();
    assert!(server.wait().success());
}

#[test]
fn a_service_manager_hears_when_the_server_is_ready() {
    let home = Setup::new().write();
    let manager = UnixDatagram::bind(home.path("notify")).unwrap();
    let line = format!("env NOTIFY_SOCKET={} {}", home.path("notify").display(), Server::COMMAND);
    let _server = Server::start(home, &line);
    wait_readable(&manager);
    let mut message = [0; 7];
    manager.recv(&mut message).unwrap();
    assert_eq!(&message, b"READY=1");
}
