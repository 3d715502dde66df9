//! The store on real database files.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use ggz_conf::KeptStatistics;
use ggz_proto::lobby::Permissions;
use ggz_proto::referee::Awaited;
use ggz_proto::{Outcome, Seat};
use ggz_records::TableKey;
use ggz_records::{Competitor, CompetitorKind, KeptLogin, MatchPlayer, MatchRecord, SavedPlayer, SavedTable};
use ggz_store::password::Hash;
use ggz_store::{Error, FILE_NAME, Legacy, Safety, Store};
use rusqlite::Connection;

const KEPT: KeptStatistics = KeptStatistics { records: true, ratings: false, highscores: false };

fn duel(winner: (CompetitorKind, &str), loser: (CompetitorKind, &str)) -> MatchRecord {
    let player = |team, (kind, name): (CompetitorKind, &str), outcome| MatchPlayer {
        competitor: Competitor { kind, name: name.into() },
        counts: true,
        team,
        outcome,
        score: 0,
        deserted: false,
    };
    let players = vec![player(0, winner, Outcome::Win), player(1, loser, Outcome::Loss)];
    MatchRecord { table: TableKey(7), game: "Go".into(), kept: KEPT, savegame: Some("go.7".into()), players }
}

fn saved_table() -> SavedTable {
    let seats = vec![Seat::Reserved("o'hara".into()), Seat::Bot(String::new()), Seat::Open];
    SavedTable {
        is_slow: true,
        awaited: Awaited::new(vec![0], Some(1_800_000_000)),
        invitation: Some("c0ffee".into()),
        key: TableKey(7),
        game: "Go".into(),
        room: "go".into(),
        host: "o'hara".into(),
        seats,
        players: vec![SavedPlayer {
            seat: 0,
            competitor: Competitor { kind: CompetitorKind::Account, name: "o'hara".into() },
            counts: true,
            has_forfeited: false,
        }],
        savegame: "go.7".into(),
    }
}

#[test]
fn a_new_database_is_private_and_a_newer_one_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(FILE_NAME);
    Store::open(folder.path(), Legacy::default()).unwrap();
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);

    Connection::open(&path).unwrap().execute_batch("PRAGMA journal_mode = DELETE; PRAGMA user_version = 99").unwrap();
    let before = fs::read(&path).unwrap();
    assert!(matches!(Store::open(folder.path(), Legacy::default()), Err(Error::TooNew(99))));
    assert_eq!(fs::read(&path).unwrap(), before);
}

#[test]
fn a_guests_results_do_not_pass_to_whoever_registers_the_name() {
    let folder = tempfile::tempdir().unwrap();
    let (mut store, _) = Store::open(folder.path(), Legacy::default()).unwrap();
    let ranked =
        |store: &Store| store.rank("Go", KEPT, 10).unwrap().into_iter().map(|(who, _)| who.name).collect::<Vec<_>>();
    store.record_match(&duel((CompetitorKind::Guest, "Zoe"), (CompetitorKind::Bot, "1|AI")), "").unwrap();
    assert_eq!(ranked(&store), ["Zoe", "1|AI"]);

    assert!(store.register("zoe", &Hash::new("pw").unwrap(), "", true).unwrap());
    assert_eq!(store.account("ZOE").unwrap().unwrap().standings, []);
    assert_eq!(ranked(&store), ["1|AI"]);
}

#[test]
fn a_match_is_all_or_nothing_and_ends_its_savegame() {
    let folder = tempfile::tempdir().unwrap();
    let (mut store, _) = Store::open(folder.path(), Legacy::default()).unwrap();
    let finished = duel((CompetitorKind::Account, "ann"), (CompetitorKind::Account, "bob"));
    store.save_table(&saved_table()).unwrap();
    let other = Connection::open(folder.path().join(FILE_NAME)).unwrap();
    let matches =
        || other.query_row("SELECT count(*) FROM matches WHERE savegame = 'go.7'", [], |row| row.get::<_, u32>(0));

    let fault =
        "CREATE TRIGGER fault BEFORE INSERT ON standings WHEN NEW.name = 'bob' BEGIN SELECT raise(ABORT, 'full'); END";
    other.execute_batch(fault).unwrap();
    assert!(store.record_match(&finished, "").is_err());
    assert_eq!((matches().unwrap(), store.rank("Go", KEPT, 10).unwrap()), (0, vec![]));
    assert_eq!(store.remembered().unwrap().tables, [saved_table()]);

    other.execute_batch("DROP TRIGGER fault").unwrap();
    assert_eq!(store.record_match(&finished, "").unwrap().1[1].1.record.losses, 1);
    assert_eq!((matches().unwrap(), store.remembered().unwrap().tables), (1, vec![]));
}

#[test]
fn a_table_saved_by_version_1_belongs_to_those_whose_seats_it_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (mut store, _) = Store::open(folder.path(), Legacy::default()).unwrap();
    store.register("o'hara", &Hash::new("pw").unwrap(), "", true).unwrap();
    store.save_table(&saved_table()).unwrap();
    drop(store);
    let old = Connection::open(folder.path().join("old.db")).unwrap();
    old.execute_batch(include_str!("../migrations/1.sql")).unwrap();
    old.execute("ATTACH ?1 AS new", [folder.path().join(FILE_NAME).to_str()]).unwrap();
    for (table, columns) in
        [("accounts", "*"), ("saved_tables", "id, game, room, host, savegame"), ("saved_seats", "*")]
    {
        old.execute_batch(&format!("INSERT INTO main.{table} SELECT {columns} FROM new.{table}")).unwrap();
    }
    old.execute_batch("PRAGMA main.user_version = 1").unwrap();
    drop(old);
    fs::rename(folder.path().join("old.db"), folder.path().join(FILE_NAME)).unwrap();

    let (store, _) = Store::open(folder.path(), Legacy::default()).unwrap();
    assert_eq!(
        store.remembered().unwrap().tables,
        [SavedTable { is_slow: false, awaited: Awaited::default(), invitation: None, ..saved_table() }]
    );
}

#[test]
fn the_originals_accounts_are_imported_once_and_its_file_is_left_alone() {
    let layouts = [
        "CREATE TABLE users (id, handle, password, name, email, lastlogin, permissions);
         INSERT INTO users VALUES (1, 'ann', 'j+TBFFEoHAlKZXjm3b9e7Q==', 'Ann', NULL, 5, 415), (2, 'ann', 'x', '', '', 6, 7)",
        "CREATE TABLE users (id, handle, password, name, email, firstlogin, lastlogin, permissions, confirmed);
         INSERT INTO users VALUES (1, 'ann', 'pw', 'Ann', x'ff', 4, 5, '415', 1)",
    ];
    for layout in layouts {
        let folder = tempfile::tempdir().unwrap();
        let original = folder.path().join("ggzd.sqlite");
        Connection::open(&original).unwrap().execute_batch(layout).unwrap();
        let before = fs::read(&original).unwrap();

        let (store, imported) = Store::open(folder.path(), Legacy::default()).unwrap();
        let account = store.account("Ann").unwrap().unwrap();
        assert_eq!(imported, ["imported 1 accounts from ggzd.sqlite, which is not read again"]);
        assert_eq!((account.real_name.as_str(), account.confirmed), ("Ann", true));
        assert_eq!(account.permissions, Permissions::ADMIN | Permissions::REGISTERED);
        assert!(store.password_hash("ann").unwrap().unwrap().matches("pw"));
        assert_eq!(Store::open(folder.path(), Legacy::default()).unwrap().1, [""; 0]);
        assert_eq!(fs::read(&original).unwrap(), before);
    }
}

#[test]
fn a_failed_import_is_tried_again_at_the_next_start() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("ggzd.sqlite"), "this is no database, though it is long enough to be taken for one")
        .unwrap();
    for _ in 0..2 {
        assert!(matches!(Store::open(folder.path(), Legacy::default()), Err(Error::Import { .. })));
    }
}

#[test]
fn accounts_that_arrive_later_are_imported_but_for_names_that_are_taken() {
    let folder = tempfile::tempdir().unwrap();
    let (mut store, _) = Store::open(folder.path(), Legacy::default()).unwrap();
    store.register("bob", &Hash::new("new").unwrap(), "", true).unwrap();
    let users = "CREATE TABLE users (id, handle, password, name, email, lastlogin, permissions);
                 INSERT INTO users VALUES (1, 'ann', 'old', '', '', 5, 7), (2, 'bob', 'old', '', '', 5, 7)";
    Connection::open(folder.path().join("ggzd.sqlite")).unwrap().execute_batch(users).unwrap();

    let (mut store, news) = Store::open(folder.path(), Legacy::default()).unwrap();
    assert!(news[0].starts_with("imported 1 accounts") && news[1].ends_with("registered here: bob"), "{news:?}");
    assert_eq!(["ann", "bob"].map(|name| store.password_hash(name).unwrap().unwrap().matches("old")), [true, false]);
    store.delete_account("ann").unwrap();
    assert_eq!(Store::open(folder.path(), Legacy::default()).unwrap().0.account("ann").unwrap(), None);
}

#[test]
fn a_write_that_fails_in_a_group_leaves_nothing_and_spoils_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let (mut store, _) = Store::open(folder.path(), Legacy::default()).unwrap();
    let other = Connection::open(folder.path().join(FILE_NAME)).unwrap();
    let refuse =
        "CREATE TRIGGER t BEFORE INSERT ON standings WHEN new.name = 'eve' BEGIN SELECT raise(ABORT, 'no'); END";
    other.execute_batch(refuse).unwrap();
    let matches = || other.query_row("SELECT count(*) FROM matches", [], |row| row.get::<_, u32>(0)).unwrap();
    let stored = store.together(Safety::FromPowerCuts, |store| {
        let against = |loser| duel((CompetitorKind::Guest, "ann"), (CompetitorKind::Guest, loser));
        let stored = ["bob", "eve", "cy"].map(|loser| store.record_match(&against(loser), "").is_ok());
        assert_eq!(matches(), 0);
        stored
    });
    assert_eq!((stored.unwrap(), matches()), ([true, false, true], 2));
    assert_eq!(store.rank("Go", KEPT, 1).unwrap()[0].1.record.wins, 2);

    other.execute_batch(&format!("DROP TRIGGER t; {}", refuse.replace("ABORT", "ROLLBACK"))).unwrap();
    let undone = store.together(Safety::FromCrashes, |store| {
        for loser in ["bob", "eve", "cy"] {
            let _ = store.record_match(&duel((CompetitorKind::Guest, "ann"), (CompetitorKind::Guest, loser)), "");
        }
    });
    assert_eq!((undone.is_err(), matches()), (true, 2));
}

#[test]
fn a_kept_login_ends_with_its_password_or_its_time() {
    let folder = tempfile::tempdir().unwrap();
    let (mut store, _) = Store::open(folder.path(), Legacy::default()).unwrap();
    let logins =
        ["ann", "bob", "cy", "dee"].map(|name| KeptLogin { name: name.into(), is_guest: false, digest: [7; 32] });
    let hash = Hash::new("pw").unwrap();
    for login in &logins {
        store.register(&login.name, &hash, "", true).unwrap();
    }
    store.keep_logins(&logins).unwrap();
    store.note_login("ann", None).unwrap();
    store.set_password("BOB", &hash).unwrap();
    store.delete_account("cy").unwrap();
    let changes = "UPDATE kept_logins SET kept_at = kept_at - 3600 WHERE name = 'dee'";
    Connection::open(folder.path().join(FILE_NAME)).unwrap().execute_batch(changes).unwrap();
    assert_eq!(store.remembered().unwrap().logins, logins[..1]);
}
