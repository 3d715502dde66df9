//! A data folder that has been damaged, or tidied by hand, is never taken for a new one.

use std::fs;

use ggz_proto::lobby::{Code, LoginKind};
use nix::sys::signal::Signal;

use crate::support::{Server, Setup, assert_has};

fn stopped_with_an_account() -> Server {
    let mut server = Setup::new().start();
    server.accounts(["ann"]);
    assert!(server.stop(Signal::SIGTERM).success());
    server
}

#[test]
fn a_clean_stop_leaves_one_database_file() {
    let server = stopped_with_an_account();
    let mut names: Vec<_> =
        fs::read_dir(server.home.path("data")).unwrap().map(|file| file.unwrap().file_name()).collect();
    names.retain(|name| name.to_string_lossy().starts_with("ggzd.db"));
    assert_eq!(names, ["ggzd.db"]);
}

#[test]
fn no_loss_or_damage_of_the_database_passes_a_start_or_a_check() {
    let server = stopped_with_an_account();
    let (home, path) = (&server.home, server.home.path("data/ggzd.db"));
    let whole = fs::read(&path).unwrap();
    let free_pages: i64 = server.database().pragma_query_value(None, "freelist_count", |row| row.get(0)).unwrap();
    let is_refused = || {
        let check = home.run("ggzd --check -f ggzd.conf");
        if check.code == Some(1) {
            home.run(Server::COMMAND).fails_with("cannot use the database");
        }
        check.code == Some(1)
    };
    assert!(!is_refused());

    let mut unnoticed = 0;
    for start in (0..whole.len()).step_by(4096) {
        let mut zeroed = whole.clone();
        zeroed[start..start + 4096].fill(0);
        fs::write(&path, zeroed).unwrap();
        unnoticed += i64::from(!is_refused());
    }
    assert!(unnoticed <= free_pages, "{unnoticed} pages can be zeroed, and only {free_pages} hold nothing");
    for length in [0, 1, 100, 4096, whole.len() / 2] {
        fs::write(&path, &whole[..length]).unwrap();
        assert!(is_refused(), "cut to {length} bytes");
    }
    fs::remove_file(&path).unwrap();
    assert!(is_refused());
    home.ctl("user add stranger").fails_with("missing or empty");
}

#[test]
fn removing_any_small_file_lets_nobody_else_use_the_folder() {
    let server = Setup::new().start();
    server.home.ctl("backup copy.tar").success();
    for name in ["ggzd.pid", "ggzd.stamp", "ggzd.secret", "ggzd.sock"] {
        fs::remove_file(server.home.path("data").join(name)).unwrap();
        server.home.run(Server::COMMAND).fails_with("is using the data folder");
        server.home.ctl("restore copy.tar --yes").fails_with("stop it first");
    }
}

#[test]
fn an_unreadable_savegame_is_named_and_kept() {
    for damage in [&b""[..], b"\0\0\0\0\n", b"{\"other\":1}\n"] {
        let mut server = Server::try_out();
        let [mut ann] = server.guests(["ann"]);
        ann.enter_named("Tic-Tac-Toe").start_launch(&["reserved:ann", "bot"]);
        ann.joined();
        crate::tictactoe::play(&mut ann, 4);
        server.stop(Signal::SIGKILL);

        let folder = server.home.path(".local/share/ggz/server/gamedata/TicTacToe");
        let savegame =
            fs::read_dir(folder).unwrap().flatten().find(|file| file.path().extension().unwrap() == "ggzsave").unwrap();
        fs::write(savegame.path(), damage).unwrap();
        server.crash_and_restart(Server::TRY_OUT);
        assert_has(&server.log.expect(savegame.file_name().to_str().unwrap()), "warning");
        server.log.expect(" ends: ");
        let [mut ann] = server.guests(["ann"]);
        assert_eq!(ann.enter_named("Tic-Tac-Toe").tables(), []);
        assert_eq!(fs::read(savegame.path()).unwrap(), damage);
    }
}

#[test]
fn failing_writes_show_in_the_health_and_the_metrics_until_they_work_again() {
    let mut server = Setup::new().conf("Metrics", "Port = 0").start();
    assert_has(&server.monitor("/metrics"), "\nggzd_database_errors_total 0\n");
    let lock = server.database();
    lock.execute_batch("BEGIN EXCLUSIVE").unwrap();
    assert_eq!(server.connect().login("ann", LoginKind::Register, "secret"), Code::ServerError);
    assert_has(&server.monitor("/health"), "503");
    assert_has(&server.monitor("/metrics"), "\nggzd_database_errors_total 1\n");

    lock.execute_batch("ROLLBACK").unwrap();
    server.log.expect("takes writes again");
    assert_has(&server.monitor("/health"), "200 OK");
}
