//! Data that moves between databases.

use std::collections::BTreeMap;

use ggz_proto::lobby::{Permissions, Record};
use ggz_records::CompetitorKind::{Account, Bot, Guest};
use ggz_records::{KeptLogin, Subject};
use ggz_store::{Copied, Destination, FILE_NAME, Safety, Store, TokenHolder};
use rusqlite::Connection;
use rusqlite::types::Value;

use crate::moderation::{ban, report};
use crate::support::{Database, KEPT, duel, saved_table};

/// Puts something in every table, and more matches than fit in one fetch or insert.
fn filled() -> (Database, Store) {
    let database = Database::sqlite();
    let mut store = database.with_accounts(&["ann", "Émile"]);
    store.add_token("émile", TokenHolder::Account, &[1; 32]).unwrap();
    store.keep_logins(&[KeptLogin { name: "ann".into(), is_guest: false, digest: [7; 32] }]).unwrap();
    store.impose(&ban(Subject::Name("eve".into()), Some(3600)), "why").unwrap();
    store.impose(&ban(Subject::Network("2001:db8::/32".parse().unwrap()), None), "why").unwrap();
    store.add_report(&report("ann", "eve", "why")).unwrap();
    let play = |store: &mut Store| {
        for _ in 0..601 {
            store.record_match(&duel((Account, "ann"), (Guest, "bob")), "a replay").unwrap();
        }
    };
    store.together(Safety::FromCrashes, play).unwrap();
    store.save_table(&saved_table()).unwrap();
    database.run("INSERT INTO imports VALUES ('somewhere', 5)");
    database.run("INSERT INTO savegames VALUES (7, 'go.7', 'Go', x'7b7d0a', 0, 1)");
    database.run("INSERT INTO savegame_frames VALUES (7, 'go.7', 0, x'7b7d0a')");
    (database, store)
}

/// Every row of every table that the file has, whichever those are.
fn contents(file: &Connection) -> BTreeMap<String, Vec<String>> {
    let mut tables =
        file.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'").unwrap();
    let mut contents = BTreeMap::new();
    for table in tables.query_map([], |row| row.get::<_, String>(0)).unwrap().map(Result::unwrap) {
        let mut query = file.prepare(&format!("SELECT * FROM {table}")).unwrap();
        let columns = query.column_count();
        let cells =
            |row: &rusqlite::Row<'_>| (0..columns).map(|index| row.get(index)).collect::<Result<Vec<Value>, _>>();
        let mut rows: Vec<_> = query.query_map([], cells).unwrap().map(|row| format!("{:?}", row.unwrap())).collect();
        rows.sort();
        contents.insert(table, rows);
    }
    contents
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_row_survives_the_way_into_postgres_and_back() {
    let (source, store) = filled();
    let before = contents(&source.file());
    assert!(before.values().all(|rows| !rows.is_empty()), "a table is not filled");

    let target = Database::postgres();
    target.with_accounts(&["replaced"]);
    let copied = Destination::claim(&target.config().postgres.unwrap()).unwrap().replace_with(&store).unwrap();
    assert_eq!(copied, Copied { accounts: 2, matches: 601, tables: 1 });
    let (mut copy, back) = (target.open(), Database::sqlite());
    copy.snapshot(&back.folder.path().join(FILE_NAME)).unwrap();
    assert!(contents(&back.file()) == before);

    assert_eq!(copy.record_match(&duel((Account, "ann"), (Guest, "bob")), "").unwrap().0.id, 602);
    copy.add_report(&report("bob", "eve", "why")).unwrap();
    assert_eq!(copy.reports(1).unwrap()[0].0.id, 2);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_copy_that_fails_leaves_postgres_as_it_was() {
    let (source, store) = filled();
    source.run("ALTER TABLE saved_seats ADD COLUMN \"x) VALUES (1); DROP TABLE accounts; --\" TEXT");
    let target = Database::postgres();
    let kept = target.with_accounts(&["kept"]);
    let failure = Destination::claim(&target.config().postgres.unwrap()).unwrap().replace_with(&store).unwrap_err();
    assert!(failure.to_string().contains("does not exist"), "{failure}");
    assert_eq!((kept.account_rows(None).unwrap()[0].name.as_str(), target.count("matches")), ("kept", 0));
}

const ORIGINAL: &str = "
    CREATE TABLE public.users (id serial, handle varchar(256), password varchar(256), name varchar(256),
        email varchar(256), lastlogin bigint, permissions integer, firstlogin bigint, confirmed boolean);
    CREATE TABLE public.stats (id serial, handle varchar(256), game varchar(256), wins bigint, losses bigint,
        ties bigint, forfeits bigint, rating double precision, ranking bigint, highscore bigint);
    CREATE TABLE public.matches (id serial, winner varchar(256));
    INSERT INTO users VALUES (1, 'Ann', 'j+TBFFEoHAlKZXjm3b9e7Q==', 'Änn', NULL, 5, 415, 4, true),
        (2, 'ann', 'x', '', '', 6, 7, 6, true), (3, 'bob', 'pw', '', '', NULL, NULL, NULL, false),
        (4, 'alfred', '1B2M2Y8AAAAAAAAAAAAAAA==', '', '', 5, 39, 5, false);
    INSERT INTO stats VALUES (1, 'ann', 'Go', 3, 2, 1, 0, 1514.25, 1, 0), (2, 'bob', 'Go', 0, 1, 0, 0, 1490, 2, 0),
        (3, '1|AI', 'Go', 0, 0, 0, 0, 'NaN', 0, 0), (4, 'visitor', 'Go', NULL, 4, 0, 0, 1400, 3, 0),
        (5, 'Alfred', 'Go', 0, 9, 0, 0, 1300, 4, 0)";

#[test]
#[ignore = "needs PostgreSQL"]
fn an_originals_postgres_database_is_taken_over_in_place_once() {
    let database = Database::postgres();
    database.run(ORIGINAL);
    let unreadable = database.try_open().unwrap_err().to_string();
    assert!(unreadable.contains("cannot import") && unreadable.contains("permission denied"), "{unreadable}");

    database.run("GRANT SELECT ON users, stats TO ggz");
    let (mut store, news) = database.try_open().unwrap();
    assert!(news[0].starts_with("imported 3 accounts and 5 standings"), "{news:?}");
    let [ann, bob] = ["ANN", "bob"].map(|name| store.account(name).unwrap().unwrap());
    assert_eq!((ann.real_name.as_str(), ann.permissions), ("Änn", Permissions::ADMIN | Permissions::REGISTERED));
    assert_eq!((ann.confirmed, bob.confirmed, bob.permissions), (true, false, Permissions::REGISTERED));
    assert!(store.password_hash("ann").unwrap().unwrap().matches("pw"));
    assert!(!store.password_hash("alfred").unwrap().unwrap().matches(""));
    assert_eq!(ann.standings[0].1.record, Record { wins: 3, losses: 2, ties: 1, forfeits: 0 });
    let ratings = store.rank("Go", KEPT, 10).unwrap().into_iter().map(|(who, standing)| (who.kind, standing.rating));
    assert_eq!(
        Vec::from_iter(ratings),
        [(Account, 1514.25), (Bot, 1500.0), (Account, 1490.0), (Guest, 1400.0), (Bot, 1300.0)]
    );

    store.delete_account("ann").unwrap();
    assert_eq!((database.open().account("ann").unwrap(), database.count("public.users")), (None, 4));

    drop(store);
    database.postgres.as_ref().unwrap().sql_in("postgres", "ALTER DATABASE ggz RENAME TO renamed");
    let mut config = database.config();
    config.postgres.as_mut().unwrap().name = "renamed".into();
    assert_eq!(Store::open(&(&config).into()).unwrap().0.account("ann").unwrap(), None);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_originals_statistics_do_not_pass_to_whoever_has_the_name_here() {
    let original = Database::postgres();
    original.run(&format!(
        "{ORIGINAL}; ALTER TABLE users DROP confirmed, DROP firstlogin; GRANT SELECT ON users, stats TO ggz"
    ));
    let (ours, settings) = (Database::sqlite(), original.config().postgres.unwrap());
    let mut store = ours.with_accounts(&["ann"]);
    let news = store.import(&settings, None).unwrap();
    assert!(news[0].starts_with("imported 2 accounts and 4 standings") && news[1].ends_with("Ann ann"), "{news:?}");
    assert_eq!(["ann", "bob"].map(|name| store.account(name).unwrap().unwrap().standings.len()), [0, 1]);
    assert!(store.import(&settings, None).unwrap_err().to_string().contains("that has been done"));
}
