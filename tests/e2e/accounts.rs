//! Accounts and their passwords.

use std::fs;

use ggz_proto::lobby::LoginKind::{Guest, Normal, Register};
use ggz_proto::lobby::{Code, PlayerKind};
use nix::sys::signal::Signal;

use crate::support::{Server, Setup, assert_has};

#[test]
fn any_password_works_in_full_survives_a_crash_and_is_written_nowhere() {
    let home = Setup::new().conf("Logs", "DumpFile = dump.xml").write();
    let mut server = Server::start(home, &format!("env RUST_LOG=trace {}", Server::COMMAND));
    let password = "Plum %% %s ' OR 1=1; -- <longer than sixteen bytes> żółć";
    let mut peer = server.connect();
    assert_eq!(peer.login("o'hara", Register, password), Code::Ok);
    server.stop(Signal::SIGKILL);
    let log = server.log.finish();
    server.crash_and_restart(Server::COMMAND);

    assert_eq!(server.connect().login("o'hara", Normal, &password[..16]), Code::UserLookup);
    assert_eq!(server.connect().login("O'HARA", Normal, password), Code::Ok);
    assert_has(&server.home.read("dump.xml"), "<NAME>o&apos;hara</NAME><PASSWORD>[hidden]</PASSWORD>");
    let files = ["dump.xml", "data/ggzd.db", "data/ggzd.db-wal"].map(|name| fs::read(server.home.path(name)).unwrap());
    for bytes in files.into_iter().chain([peer.transcript, log.into_bytes()]) {
        assert!(!String::from_utf8_lossy(&bytes).contains("Plum"));
    }
}

#[test]
fn under_confirm_an_account_works_once_it_is_confirmed() {
    let server = Setup::new().conf("General", "RegistrationPolicy = confirm").start();
    let mut peer = server.connect();
    assert_eq!([Register, Normal].map(|kind| peer.login("ann", kind, "pw")), [Code::UserLookup; 2]);
    server.database().execute("UPDATE accounts SET confirmed = 1", []).unwrap();
    assert_eq!(server.connect().login("ann", Normal, "pw"), Code::Ok);
}

#[test]
fn an_imported_password_is_rehashed_at_its_first_login() {
    let setup = Setup::new().conf("General", "DatabaseHashing = md5").file("data/ggzd.sqlite", "");
    let users = "CREATE TABLE users (id, handle, password, name, email, lastlogin, permissions);
                 INSERT INTO users VALUES (1, 'ann', 'zSgAAAAAAAAAAAAAAAAAAA==', '', '', 0, 415), (2, 'bot', '', '', '', 0, 39)";
    rusqlite::Connection::open(setup.home.path("data/ggzd.sqlite")).unwrap().execute_batch(users).unwrap();
    let server = setup.start();
    assert_eq!(server.connect().login("bot", Normal, "x"), Code::UserLookup);

    let mut ann = server.connect();
    assert_eq!(ann.login("Ann", Normal, "pw61"), Code::Ok);
    ann.enter(0);
    assert_eq!(ann.player("Ann").unwrap().kind, PlayerKind::Admin);
    ann.log_out();
    let hash: String =
        server.database().query_row("SELECT password FROM accounts WHERE name = 'ann'", [], |row| row.get(0)).unwrap();
    assert_has(&hash, "$argon2id$");
    assert_eq!(server.connect().login("ann", Normal, "pw61"), Code::Ok);
}

#[test]
fn a_locked_database_fails_the_request_that_needs_it_and_no_other() {
    let mut server = Setup::new().start();
    let lock = server.database();
    lock.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let mut ann = server.connect();
    assert_eq!(ann.login("ann", Register, "pw"), Code::ServerError);
    server.log.expect("cannot store an account: database is locked");
    assert_eq!(server.connect().login("bob", Guest, ""), Code::Ok);
    drop(lock);
    assert_eq!(ann.login("ann", Register, "pw"), Code::Ok);
}

#[test]
fn a_full_disk_fails_a_registration_and_loses_no_earlier_one() {
    let setup = Setup::new();
    setup.home.script("cramped", &format!("ulimit -f 512; exec {}", Server::COMMAND));
    let mut server = Server::start(setup.write(), "./cramped");
    let stored = (0..100)
        .take_while(|number| server.connect().login(&format!("user{number}"), Register, "pw") == Code::Ok)
        .count();
    assert!((1..100).contains(&stored));
    server.log.expect("cannot store an account");
    server.crash_and_restart(Server::COMMAND);
    assert_eq!(
        [stored - 1, stored].map(|number| server.connect().login(&format!("user{number}"), Normal, "pw")),
        [Code::Ok, Code::UserNotFound]
    );
}
