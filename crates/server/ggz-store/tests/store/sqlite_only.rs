//! What only SQLite's file has: its mode, its earlier versions, and an original's file beside it.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use ggz_proto::lobby::Permissions;
use ggz_proto::referee::Awaited;
use ggz_records::SavedTable;
use ggz_store::password::Hash;
use ggz_store::{Error, FILE_NAME, Location, Store};
use rusqlite::Connection;

use crate::support::saved_table;

#[test]
fn a_new_database_is_private_and_a_newer_one_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(FILE_NAME);
    Store::open(&Location::in_folder(folder.path())).unwrap();
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);

    Connection::open(&path).unwrap().execute_batch("PRAGMA journal_mode = DELETE; PRAGMA user_version = 99").unwrap();
    let before = fs::read(&path).unwrap();
    assert!(matches!(Store::open(&Location::in_folder(folder.path())), Err(Error::TooNew(99))));
    assert_eq!(fs::read(&path).unwrap(), before);
}

#[test]
fn a_table_saved_by_version_1_belongs_to_those_whose_seats_it_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (mut store, _) = Store::open(&Location::in_folder(folder.path())).unwrap();
    store.register("o'hara", &Hash::new("pw").unwrap(), "", true).unwrap();
    store.save_table(&saved_table()).unwrap();
    drop(store);
    let old = Connection::open(folder.path().join("old.db")).unwrap();
    old.execute_batch(include_str!("../../migrations/1.sql")).unwrap();
    old.execute("ATTACH ?1 AS new", [folder.path().join(FILE_NAME).to_str()]).unwrap();
    for (table, columns) in
        [("accounts", "*"), ("saved_tables", "id, game, room, host, savegame"), ("saved_seats", "*")]
    {
        old.execute_batch(&format!("INSERT INTO main.{table} SELECT {columns} FROM new.{table}")).unwrap();
    }
    old.execute_batch("PRAGMA main.user_version = 1").unwrap();
    drop(old);
    fs::rename(folder.path().join("old.db"), folder.path().join(FILE_NAME)).unwrap();

    let (store, _) = Store::open(&Location::in_folder(folder.path())).unwrap();
    assert_eq!(
        store.remembered().unwrap().tables,
        [SavedTable { is_slow: false, awaited: Awaited::default(), invitation: None, node: None, ..saved_table() }]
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

        let (store, imported) = Store::open(&Location::in_folder(folder.path())).unwrap();
        let account = store.account("Ann").unwrap().unwrap();
        assert_eq!(imported, ["imported 1 accounts from ggzd.sqlite, which is not read again"]);
        assert_eq!((account.real_name.as_str(), account.confirmed), ("Ann", true));
        assert_eq!(account.permissions, Permissions::ADMIN | Permissions::REGISTERED);
        assert!(store.password_hash("ann").unwrap().unwrap().matches("pw"));
        assert_eq!(Store::open(&Location::in_folder(folder.path())).unwrap().1, [""; 0]);
        assert_eq!(fs::read(&original).unwrap(), before);
    }
}

#[test]
fn a_failed_import_is_tried_again_at_the_next_start() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("ggzd.sqlite"), "this is no database, though it is long enough to be taken for one")
        .unwrap();
    for _ in 0..2 {
        assert!(matches!(Store::open(&Location::in_folder(folder.path())), Err(Error::Import { .. })));
    }
}
