//! Accounts, and the ways of logging in to them.

use ggz_proto::lobby::Permissions;
use ggz_records::CompetitorKind::{Account, Guest};
use ggz_records::KeptLogin;
use ggz_store::password::Hash;
use ggz_store::{Error, TokenHolder};
use rusqlite::Connection;
use serde_json::{Value, json};

use crate::support::{Database, HASH, duel, ranked, saved_table};

on_both_databases!(
    a_name_is_one_account_however_it_is_written,
    permissions_and_confirmation_change_alone,
    a_token_ends_with_its_password_its_time_or_twenty_more,
    a_kept_login_ends_with_its_password_or_its_time,
    a_deleted_account_leaves_its_matches_without_its_name,
    an_export_has_the_accounts_own_data_in_pages,
    accounts_that_arrive_later_are_imported_but_for_names_that_are_taken,
    a_newer_schema_and_a_lost_database_are_refused,
);

fn a_name_is_one_account_however_it_is_written(database: &Database) {
    let mut store = database.with_accounts(&["Ann", "Émile", "o'hara?1", "_x"]);
    for (written, account) in [("aNN", "Ann"), ("éMILE", "Émile"), ("E\u{301}mile", "Émile"), ("O'HARA?1", "o'hara?1")]
    {
        assert_eq!(store.spelling(written).unwrap().as_deref(), Some(account));
        assert!(!store.register(written, &HASH, "", true).unwrap());
    }
    for stranger in ["Emile", "an%", "ann\0", ""] {
        assert_eq!(store.account(stranger).unwrap(), None);
    }
    let listed: Vec<_> = store.account_rows(None).unwrap().into_iter().map(|row| row.name).collect();
    assert_eq!(listed, ["_x", "Ann", "o'hara?1", "Émile"]);
}

fn permissions_and_confirmation_change_alone(database: &Database) {
    let mut store = database.with_accounts(&["bob"]);
    store.register("ann", &HASH, "ann@example.org", false).unwrap();
    assert_eq!(store.unconfirmed_count().unwrap(), 1);
    store.set_permission("ANN", Permissions::ADMIN, true).unwrap();
    store.set_permission("ANN", Permissions::REGISTERED, false).unwrap();
    store.confirm("ANN").unwrap();
    store.note_login("ANN", None).unwrap();

    let [ann, bob] = ["ANN", "bob"].map(|name| store.account_rows(Some(name)).unwrap().remove(0));
    assert_eq!(
        [ann.permissions, bob.permissions],
        [Permissions::ADMIN - Permissions::REGISTERED, Permissions::REGISTERED]
    );
    assert_eq!((ann.confirmed, ann.email.as_str(), bob.last_login), (true, "ann@example.org", None));
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    assert!(now.abs_diff(ann.last_login.unwrap() as u64) < 600);
}

fn a_token_ends_with_its_password_its_time_or_twenty_more(database: &Database) {
    let mut store = database.with_accounts(&["ann", "bob"]);
    for (name, holder, byte) in [("ann", TokenHolder::Account, 1), ("bob", TokenHolder::Account, 2)] {
        store.add_token(name, holder, &[byte; 32]).unwrap();
    }
    assert_eq!(store.redeem_token("bob", &[1; 32]).unwrap(), None);
    store.note_login("ann", None).unwrap();
    assert_eq!(store.redeem_token("ANN", &[1; 32]).unwrap(), Some(TokenHolder::Account));
    store.set_password("ann", &Hash::new("other").unwrap()).unwrap();
    assert_eq!(["ann", "bob"].map(|name| store.has_tokens(name).unwrap()), [false, true]);

    database.run("UPDATE login_tokens SET expires_at = unixepoch() + 3600");
    assert!(store.redeem_token("bob", &[2; 32]).unwrap().is_some());
    assert_eq!(database.count("login_tokens WHERE expires_at > unixepoch() + 7200"), 1);
    database.run("UPDATE login_tokens SET expires_at = unixepoch()");
    assert_eq!(store.redeem_token("bob", &[2; 32]).unwrap(), None);

    for byte in 10..40 {
        store.add_token("guest", TokenHolder::Guest, &[byte; 32]).unwrap();
    }
    assert_eq!(database.count("login_tokens"), 20);
    store.revoke_tokens("GUEST", Some(&[39; 32])).unwrap();
    assert_eq!(database.count("login_tokens"), 19);
    store.revoke_tokens("GUEST", None).unwrap();
    assert_eq!(database.count("login_tokens"), 0);
}

fn a_kept_login_ends_with_its_password_or_its_time(database: &Database) {
    let names = ["ann", "bob", "cy", "dee"];
    let mut store = database.with_accounts(&names);
    let logins = names.map(|name| KeptLogin { name: name.into(), is_guest: false, digest: [7; 32] });
    store.keep_logins(&logins).unwrap();
    store.note_login("ann", None).unwrap();
    store.set_password("BOB", &HASH).unwrap();
    store.delete_account("cy").unwrap();
    database.run("UPDATE kept_logins SET kept_at = kept_at - 3600 WHERE name = 'dee'");
    assert_eq!(store.remembered().unwrap().logins, logins[..1]);
}

fn a_deleted_account_leaves_its_matches_without_its_name(database: &Database) {
    let mut store = database.with_accounts(&["O'Hara", "bob"]);
    store.record_match(&duel((Account, "O'Hara"), (Account, "bob")), "").unwrap();
    store.save_table(&saved_table()).unwrap();
    store.delete_account("O'HARA").unwrap();

    assert_eq!(ranked(&store), ["bob"]);
    assert_eq!(store.history("bob", 5).unwrap()[0].result.players[0].name, "a former player");
    let seated = store.remembered().unwrap().tables.remove(0).players.remove(0);
    assert_eq!((seated.competitor.kind, seated.has_forfeited), (Guest, true));
}

fn an_export_has_the_accounts_own_data_in_pages(database: &Database) {
    let mut store = database.with_accounts(&["o'hara", "bob"]);
    store.add_token("o'hara", TokenHolder::Account, &[1; 32]).unwrap();
    for _ in 0..51 {
        store.record_match(&duel((Account, "o'hara"), (Account, "bob")), "").unwrap();
    }
    store.save_table(&saved_table()).unwrap();
    let [first, second, third, last] = [0, 1, 2, 3].map(|page| {
        let text = store.export("O'HARA", page).unwrap();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<Value>>()
    });
    assert_eq!(
        Vec::from_iter(first.iter().map(|line| &line["type"])),
        ["account", "standing", "login", "unfinished_match"]
    );
    assert_eq!((first[1]["wins"].clone(), first[0].get("password")), (json!(51), None));
    assert_eq!([second.len(), third.len(), last.len()], [50, 1, 0]);
    let loser = json!({ "name": "bob", "outcome": "loss", "score": 0, "rating_before": 1500, "rating_after": 1485 });
    assert_eq!(second[0]["players"][1], loser);
}

fn accounts_that_arrive_later_are_imported_but_for_names_that_are_taken(database: &Database) {
    database.with_accounts(&["bob"]);
    let users = "CREATE TABLE users (id, handle, password, name, email, lastlogin, permissions);
                 INSERT INTO users VALUES (1, 'ann', 'old', '', '', 5, 7), (2, 'bob', 'old', '', '', 5, 7)";
    Connection::open(database.folder.path().join("ggzd.sqlite")).unwrap().execute_batch(users).unwrap();

    let (mut store, news) = database.try_open().unwrap();
    assert!(news[0].starts_with("imported 1 accounts") && news[1].ends_with("registered here: bob"), "{news:?}");
    assert_eq!(["ann", "bob"].map(|name| store.password_hash(name).unwrap().unwrap().matches("old")), [true, false]);
    store.delete_account("ann").unwrap();
    assert_eq!(database.open().account("ann").unwrap(), None);
}

fn a_newer_schema_and_a_lost_database_are_refused(database: &Database) {
    database.open();
    database.run_either("PRAGMA user_version = 99", "UPDATE schema_version SET version = 99");
    assert!(matches!(database.try_open(), Err(Error::TooNew(99))));
    database.run_either("PRAGMA user_version = 0", "DROP SCHEMA ggz_server CASCADE");
    assert!(matches!(database.try_open(), Err(Error::Lost { .. })));
}
