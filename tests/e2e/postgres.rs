//! A server whose database is PostgreSQL. They are ignored unless they are asked for, since they start one.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use ggz_proto::control::FromGame;
use ggz_proto::lobby::{Code, LoginKind, Record};
use ggz_proto::{Seat, TableState};
use ggz_test_postgres::{PASSWORD, Postgres};
use nix::sys::signal::{Signal, kill};
use serde_json::json;

use crate::support::{Home, Server, Setup, assert_has};

const ONE_WIN: Option<Record> = Some(Record { wins: 1, losses: 0, ties: 0, forfeits: 0 });

fn on(postgres: &Postgres) -> Setup {
    Setup::new().conf("General", &postgres.keys()).conf("Metrics", "Port = 0")
}

/// Leaves `ann` with one win, and an unfinished table.
fn play_and_stop(server: &mut Server) {
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    let mut game = server.table(&mut ann, &["reserved:ann", "open"]);
    bob.join(1, false);
    game.report_duel("ann", "bob");
    game.send(&FromGame::Savegame("second".into()));
    game.set_state(TableState::Playing);
    server.stop(Signal::SIGKILL);
}

fn assert_all_is_back(server: &mut Server) {
    server.crash_and_restart(Server::COMMAND);
    let (mut ann, starting) = (server.login("ann", LoginKind::Normal), server.puppet());
    assert_eq!(starting.launch.savegame.as_deref(), Some("second"));
    let _game = starting.ready();
    assert_eq!(ann.tables()[0].seats[0], Seat::Reserved("ann".into()));
    assert_eq!(ann.player("ann").unwrap().stats.record, ONE_WIN);
}

fn switch_to(postgres: &Postgres, home: &Home) {
    home.edit("ggzd.conf", "[General]\n", &format!("[General]\n{}\n", postgres.keys()));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn accounts_results_and_tables_outlast_a_crash_of_both_servers() {
    let mut postgres = Postgres::start();
    // Which would lose the last commits, if ggzd went along with it.
    postgres.set("synchronous_commit", "off");
    postgres.set("wal_writer_delay", "10s");
    let mut server = on(&postgres).start();
    play_and_stop(&mut server);
    postgres.crash();
    postgres.start_again();
    assert_all_is_back(&mut server);
    assert!(!server.home.path("data/ggzd.db").exists());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn with_the_database_away_a_server_says_so_and_then_recovers_with_the_result() {
    let mut postgres = Postgres::start();
    let mut server = on(&postgres).start();
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    let mut game = server.table(&mut ann, &["open", "open"]);
    bob.join(1, false);

    postgres.crash();
    server.log.expect("cannot reach the database");
    assert_has(&server.monitor("/health"), "503");
    assert_eq!(server.connect().login("ann2", LoginKind::Guest, ""), Code::ServerError);
    game.report_duel("ann", "bob");
    server.log.expect("cannot store a result");

    postgres.start_again();
    assert_eq!(ann.stats_update("ann").record, ONE_WIN);
    server.log.expect("takes writes again");
    assert_has(&server.monitor("/health"), "200 OK");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_paused_database_holds_up_no_player_and_shows_in_the_health() {
    let postgres = Postgres::start();
    let mut server = on(&postgres).start();
    let [mut ann] = server.accounts(["ann"]);
    postgres.pause();
    server.log.expect("PostgreSQL has not answered in 5s");
    assert_has(&server.monitor("/health"), "503");
    assert!(ann.player("ann").is_some());

    postgres.resume();
    server.log.expect("takes writes again");
    server.accounts(["bob"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_result_whose_commit_was_made_but_never_answered_counts_once() {
    let postgres = Postgres::start();
    let mut server = on(&postgres).start();
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    let mut game = server.table(&mut ann, &["open", "open"]);
    bob.join(1, false);
    // The commit then takes longer than ggzd waits, and succeeds all the same.
    postgres.sql(
        "CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(6); RETURN NULL; END';
         CREATE CONSTRAINT TRIGGER slow AFTER INSERT ON matches INITIALLY DEFERRED
         FOR EACH ROW WHEN (new.id = 1) EXECUTE FUNCTION dawdle()",
    );
    game.report_duel("ann", "bob");
    server.log.expect("cannot store a result: PostgreSQL has not answered");
    assert_eq!(ann.stats_update("ann").record, ONE_WIN);
    assert_eq!(postgres.sql("SELECT id FROM matches"), "1");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_start_that_cannot_use_the_database_names_the_cause() {
    let postgres = Postgres::start();
    postgres.sql("CREATE DATABASE latin OWNER ggz ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
    postgres.sql("CREATE DATABASE others");
    for (keys, cause) in [
        ("DatabasePassword = wrong", "password authentication failed"),
        ("DatabasePassword = ", "it asks for a DatabasePassword"),
        ("DatabaseName = none", "database \"none\" does not exist"),
        ("DatabaseName = latin", "its encoding is LATIN1"),
        ("DatabaseName = others", "may not create a schema"),
        ("DatabaseEncryption = 1", "invalid peer certificate"),
        ("DatabaseAuthority = none.pem", "cannot use DatabaseAuthority"),
        ("DatabaseAuthority = ggzd.conf", "no certificate in PEM form"),
    ] {
        let home = on(&postgres).conf("General", keys).write();
        home.run(Server::COMMAND).fails_with(cause);
        let checked = home.run("ggzd -f ggzd.conf --check");
        assert!(checked.code == Some(1) && checked.out.contains(cause), "{checked:?}");
    }
    on(&postgres).write().run("ggzd -f ggzd.conf --check").success();
    assert_eq!(postgres.sql("SELECT count(*) FROM pg_namespace WHERE nspname = 'ggz_server'"), "0");

    let mut first = on(&postgres).start();
    let second = on(&postgres).write();
    second.run(Server::COMMAND).fails_with("another ggzd is using it");
    first.stop(Signal::SIGKILL);
    Server::start(second, Server::COMMAND).accounts(["ann"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn tls_is_used_with_a_trusted_certificate_for_the_host_and_never_dropped() {
    let postgres = Postgres::start();
    let secure = || on(&postgres).conf("General", &format!("DatabaseAuthority = {}", postgres.certificate().display()));
    secure().conf("General", "DatabaseHost = localhost").write().run(Server::COMMAND).fails_with("not valid for name");

    let server = secure().start();
    server.accounts(["ann"]);
    let encrypted = "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE usename = 'ggz'";
    assert_eq!(postgres.sql(encrypted), "t");
    drop(server);

    let mut plain = Postgres::start();
    plain.set("ssl", "off");
    plain.crash();
    plain.start_again();
    on(&plain)
        .conf("General", "DatabaseEncryption = 1")
        .write()
        .run(Server::COMMAND)
        .fails_with("does not support TLS");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_password_stays_out_of_the_log_and_from_games() {
    let postgres = Postgres::start();
    let setup = on(&postgres);
    let path = setup.home.path("ggzd.conf");
    let home = setup.script(&format!("cat {} >&2; env >&2; echo looked >&2", path.display())).write();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o644)).unwrap();
    let mut server = Server::start(home, "env RUST_LOG=trace ggzd -F -f ggzd.conf");
    server.log.expect("everyone on this machine can read the DatabasePassword");
    let [mut ann] = server.accounts(["ann"]);
    ann.start_launch(&["open"]);
    server.log.expect("Permission denied");
    server.log.expect("looked");
    server.stop(Signal::SIGTERM);
    let log = server.log.finish();
    assert!(!log.contains(PASSWORD) && !log.contains("$argon2"), "{log}");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_sqlite_server_moves_whole_and_starts_on_neither_half_way() {
    let postgres = Postgres::start();
    let mut server = Setup::new().start();
    server.home.ctl("database copy").fails_with("the server is running");
    play_and_stop(&mut server);
    server.home.ctl("database copy").fails_with("there is no PostgreSQL to copy to");

    let on_sqlite = server.home.read("ggzd.conf");
    switch_to(&postgres, &server.home);
    server.home.run(Server::COMMAND).fails_with("`ggzctl database copy` takes it");
    server.home.ctl("backup early.tar").fails_with("`ggzctl database copy` takes it");
    let copied = server.home.ask("database copy");
    assert_eq!([&copied["accounts"], &copied["matches"], &copied["tables"]], [2, 1, 1]);
    assert_all_is_back(&mut server);

    server.stop(Signal::SIGKILL);
    server.home.ctl("database copy").fails_with("there is no ggzd.db");
    server.home.write("ggzd.conf", on_sqlite);
    server.home.run(Server::COMMAND).fails_with("shows that there was one");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_backup_of_postgres_restores_into_either_database() {
    let postgres = Postgres::start();
    let mut server = on(&postgres).start();
    play_and_stop(&mut server);
    server.home.ctl("backup one.tar").success();
    let restore = format!("restore {} --yes", server.home.path("one.tar").display());

    let mut on_sqlite = Setup::new().start();
    on_sqlite.stop(Signal::SIGTERM);
    on_sqlite.home.ctl(&restore).success();
    assert_all_is_back(&mut on_sqlite);

    server.home.ctl("user delete ann --yes").success();
    server.home.ctl("user add cy").success();
    server.home.ctl("restore one.tar").fails_with("needs --yes");
    let previous = server.home.ask(&restore)["previous"].as_str().unwrap().to_owned();
    let aside = rusqlite::Connection::open(format!("{previous}/postgres.db")).unwrap();
    let names = "SELECT group_concat(name ORDER BY name) FROM accounts";
    assert_eq!(aside.query_row(names, [], |row| row.get::<_, String>(0)).unwrap(), "bob,cy");
    assert_all_is_back(&mut server);
    on(&postgres).write().ctl(&restore).fails_with("another ggzd is using it");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn ggzctl_imports_the_database_that_an_originals_file_names() {
    let postgres = Postgres::start();
    let home = Setup::new().file("original.conf", format!("[General]\n{}\n", postgres.keys())).write();
    home.ctl("database import ggzd.conf").fails_with("has no DatabaseType = pgsql");
    home.ctl("database import original.conf").fails_with("it has no table of such a server's users");
    postgres.sql(
        "SET ROLE ggz; CREATE TABLE public.users AS SELECT 'ann' AS handle, 'secret' AS password, 5 AS lastlogin;
         CREATE TABLE public.stats AS SELECT 'ann' AS handle, 'Puppet' AS game, 1 AS wins",
    );
    let news =
        "imported 1 accounts and 1 standings from the original's part of the database ggz, which is not read again";
    assert_eq!(home.ask("database import original.conf"), json!({ "news": [news] }));
    let server = Server::start(home, Server::COMMAND);
    assert_eq!(server.login("ann", LoginKind::Normal).player("ann").unwrap().stats.record, ONE_WIN);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_idle_server_notices_an_outage_and_does_not_go_on_with_a_database_that_another_has_had() {
    let mut postgres = Postgres::start();
    let mut first = on(&postgres).start();
    postgres.crash();
    first.log.expect("cannot reach the database");

    kill(first.pid(), Signal::SIGSTOP).unwrap();
    postgres.start_again();
    on(&postgres).start().stop(Signal::SIGTERM);
    kill(first.pid(), Signal::SIGCONT).unwrap();
    first.log.expect("used by another ggzd meanwhile");
    assert_has(&first.monitor("/health"), "503");
    assert_eq!(first.connect().login("ann", LoginKind::Register, "secret"), Code::ServerError);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_restore_or_a_copy_that_is_cut_off_loses_nothing_and_lets_no_server_start() {
    let postgres = Postgres::start();
    let mut server = on(&postgres).start();
    play_and_stop(&mut server);
    let home = &server.home;
    home.ctl("backup one.tar").success();
    let cut = "CREATE FUNCTION cut() RETURNS trigger LANGUAGE plpgsql AS
                   'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(60); END';
               CREATE TRIGGER cut BEFORE INSERT ON matches EXECUTE FUNCTION cut()";
    postgres.sql(cut);
    home.ctl("restore one.tar --yes").fails_with("has not been confirmed");
    home.run(Server::COMMAND).fails_with("a restore has been cut off");
    postgres.sql("DROP FUNCTION cut CASCADE");
    let previous = home.ask("restore one.tar --yes")["previous"].as_str().unwrap().to_owned();

    fs::rename(format!("{previous}/postgres.db"), home.path("data/ggzd.db")).unwrap();
    postgres.sql(cut);
    home.ctl("database copy --yes").fails_with("has not been confirmed");
    let set_aside = fs::read_dir(home.path("data")).unwrap().flatten().filter(|entry| {
        entry.file_name().to_string_lossy().starts_with("before-copy-") && entry.path().join("postgres.db").exists()
    });
    assert_eq!(set_aside.count(), 1);
    postgres.sql("DROP FUNCTION cut CASCADE");
    home.ctl("database copy --yes").success();
    assert_all_is_back(&mut server);

    server.stop(Signal::SIGKILL);
    postgres.sql("TRUNCATE schema_version");
    server.home.run(Server::COMMAND).fails_with("its tables have been emptied");
}
