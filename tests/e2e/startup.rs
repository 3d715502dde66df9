//! Starting and stopping ggzd, and what it makes of its files.

use std::net::{TcpListener, TcpStream};

use ggz_proto::lobby::{ChatKind, Code, Notice};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Home, Peer, Server, Setup, assert_has};

#[test]
fn without_a_file_it_is_a_try_out_server_that_says_what_to_type() {
    let has_no_file = ggz_conf::paths::server_config_file_if_present().is_none();
    let mut server = Server::start(Home::new(), if has_no_file { "ggzd -p 0" } else { Server::TRY_OUT });
    assert!(server.address.ip().is_loopback());
    server.log.expect(&format!("ggz play tictactoe --bot --server {}", server.address));
    assert!(server.home.path(".local/share/ggz/server/ggzd.db").exists());
    assert!(server.stop(Signal::SIGTERM).success());
}

#[test]
fn a_try_out_server_listens_where_it_is_told() {
    let mut server = Server::start(Home::new(), "ggzd --try-out -p 0 --interface 127.0.0.2");
    assert_eq!(server.address.ip().to_string(), "127.0.0.2");
    server.log.expect("Play in a browser at http://127.0.0.2:");
}

#[test]
fn with_a_file_it_detaches_once_it_listens() {
    let home = Setup::new().conf("Logs", "LogFile = server.log\nTimeInLogs = yes\nPIDInLogs = no").write();
    home.run("ggzd -f ggzd.conf").success();
    let pid = Pid::from_raw(home.read("data/ggzd.pid").trim().parse().unwrap());
    let log = home.read("server.log");
    let address = log.split(" ggzd: notices: listening on ").nth(1).and_then(|rest| rest.split(',').next());
    let peer = address.map(|address| Peer::greeted(TcpStream::connect(address).unwrap()));
    let second = home.run("ggzd -f ggzd.conf");
    kill(pid, Signal::SIGTERM).unwrap();
    peer.expect(&log).wait_until_closed();
    second.fails_with(&format!("another ggzd (pid {pid}) is using the data folder"));
}

#[test]
fn a_server_that_cannot_start_says_why_in_one_line() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    Setup::new()
        .write()
        .run(&format!("ggzd -f ggzd.conf -p {port}"))
        .fails_with(&format!("port {port} is already in use"));
    Setup::new().file("data", "").write().run(Server::COMMAND).fails_with("cannot write to the data folder");
    Setup::new()
        .conf("General", "DatabaseType = mysql")
        .write()
        .run(Server::COMMAND)
        .fails_with("DatabaseType = mysql");
    Home::new().run(Server::COMMAND).fails_with("ggzd.conf: cannot read the file");
}

#[test]
fn check_reports_every_problem_and_fails_only_for_an_error() {
    let misspelt =
        || Setup::new().conf("General", "AnnounceLAN = 1").file("rooms/typo.room", "[RoomInfo]\nMaxPlayer = 3\n");
    let warnings = misspelt().write().run("ggzd --check -f ggzd.conf").success();
    assert_has(&warnings, "typo.room:2: unknown key MaxPlayer in [RoomInfo]; did you mean MaxPlayers?");
    assert_has(&warnings, "AnnounceLAN is unsupported");

    let errors =
        misspelt().game("LaunchInfo", "ExecutablePath = /no/such/game").write().run("ggzd --check -f ggzd.conf");
    assert_eq!(errors.code, Some(1));
    assert_has(&errors.out, "puppet.dsc:4: cannot run /no/such/game");
    assert_has(&Home::new().run("ggzd --try-out --check").success(), "errors: 0, warnings: 0");
}

#[test]
fn a_bad_file_is_skipped_and_the_rest_load() {
    let mut server = Setup::new().file("games/broken.dsc", "[GameInfo]\nName = Broken\n").start();
    server.log.expect("broken.dsc:1: [LaunchInfo] needs a value for ExecutablePath");
    server.log.expect("with 1 games and 2 rooms");
}

#[test]
fn rust_log_overrides_the_log_types() {
    let mut server = Server::start(Setup::new().write(), &format!("env RUST_LOG=notices=info {}", Server::COMMAND));
    server.guests(["ann"]);
    server.stop(Signal::SIGTERM);
    assert!(!server.log.finish().contains("ann"));
}

#[test]
fn sighup_turns_newcomers_away_and_ends_when_the_last_player_has_left() {
    let mut server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    kill(server.pid(), Signal::SIGHUP).unwrap();
    ann.expect(|notice| {
        matches!(notice, Notice::Chat { kind: ChatKind::Announce, from, .. } if from == "[Server]").then_some(())
    });
    assert!(TcpStream::connect(server.address).is_err());
    assert_eq!(ann.chat(ChatKind::Normal, None, "still here"), Code::Ok);
    ann.log_out();
    assert!(server.wait().success());
}

#[test]
fn a_check_fails_on_whatever_stops_a_start() {
    let cases = [
        ("General", "User = no-such-user", "no such user"),
        ("General", "Interface = 127.0.0.1:5688", "127.0.0.1:5688"),
        ("General", "Interface = 192.0.2.1", "192.0.2.1"),
        ("General", "RegistationPolicy = closed", "RegistrationPolicy"),
        ("General", "EncryptionUse = 1\nEncryptionCert = missing.pem", "missing.pem"),
        ("Directories", "DataDir = ggzd.conf", "data folder"),
        ("Logs", "LogFile = missing/log", "log file"),
        ("Logs", "DumpFile = rooms", "log file"),
        ("Miscellaneous", "MaxClients = 1,000", "not a number"),
    ];
    for (section, lines, cause) in cases {
        let home = Setup::new().conf(section, lines).write();
        for command in ["ggzd --check -f ggzd.conf", Server::COMMAND] {
            let outcome = home.run(command);
            assert_eq!(outcome.code, Some(1), "{lines}: {outcome:?}");
            assert_has(&(outcome.out + &outcome.err), cause);
        }
    }
}

#[test]
fn a_setting_that_does_nothing_fails_a_strict_check() {
    let home = Setup::new().write();
    home.run("ggzd --check --strict -f ggzd.conf").success();
    assert!(!home.path("data").exists());

    let cases = [
        ("General", "EncryptionCert = cert.pem", "EncryptionCert"),
        ("Files", "MOTD = missing.motd", "missing.motd"),
        ("Games", "IgnoredRooms = pupet", "pupet"),
        ("Web", "Proxies = 127.0.0.1", "Proxies"),
        ("Limit", "Seats = 2", "[Limit]"),
    ];
    for (section, lines, cause) in cases {
        let home = Setup::new().conf(section, lines).write();
        assert_has(&home.run("ggzd --check -f ggzd.conf").success(), cause);
        assert_eq!(home.run("ggzd --check --strict -f ggzd.conf").code, Some(1), "{lines}");
    }
}

#[test]
fn signals_that_a_parent_ignores_or_that_mean_nothing_do_no_harm() {
    let line = format!("env --ignore-signal=HUP,CHLD {}", Server::COMMAND);
    let server = Server::start(Setup::new().write(), &line);
    for signal in [Signal::SIGHUP, Signal::SIGUSR2] {
        kill(server.pid(), signal).unwrap();
    }
    assert_eq!(server.home.ask("status")["draining"], false);
    let [mut ann] = server.guests(["ann"]);
    server.table(&mut ann, &["open"]);
}
