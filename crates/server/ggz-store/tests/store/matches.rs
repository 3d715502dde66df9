//! Results, standings and unfinished tables.

use std::thread;

use ggz_records::CompetitorKind::{Account, Bot, Guest};
use ggz_store::{Safety, Store};

use crate::support::{Database, HASH, KEPT, duel, ranked, saved_table};

on_both_databases!(
    a_guests_results_do_not_pass_to_whoever_registers_the_name,
    a_match_is_all_or_nothing_and_ends_its_savegame,
    a_result_that_is_written_again_counts_once,
    a_write_that_fails_in_a_group_leaves_nothing_and_spoils_no_other,
    a_group_whose_transaction_is_undone_fails_as_a_whole,
    results_from_two_programs_at_once_all_count,
    a_replay_comes_back_in_pages,
    equals_are_ranked_by_name_without_case,
);

/// Has each write of a standing for `eve` fail, as SQLite's `raise` or PostgreSQL's `statement` does.
fn refuse_eve(database: &Database, raise: &str, statement: &str) {
    let when = "BEFORE INSERT ON standings FOR EACH ROW WHEN (new.name = 'eve')";
    database.run_either(
        &format!("CREATE TRIGGER fault {when} BEGIN SELECT raise({raise}, 'full'); END"),
        &format!(
            "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN {statement}; END$$;
             CREATE TRIGGER fault {when} EXECUTE FUNCTION fail()"
        ),
    );
}

fn beat_each(store: &mut Store) -> [bool; 3] {
    ["bob", "eve", "cy"].map(|loser| store.record_match(&duel((Guest, "ann"), (Guest, loser)), "").is_ok())
}

fn wins_of_the_best(store: &Store) -> i32 {
    store.rank("Go", KEPT, 1).unwrap()[0].1.record.wins
}

fn a_guests_results_do_not_pass_to_whoever_registers_the_name(database: &Database) {
    let mut store = database.open();
    store.record_match(&duel((Guest, "Zoe"), (Bot, "1|AI")), "").unwrap();
    assert_eq!((ranked(&store), store.history("ZOE", 5).unwrap().len()), (vec!["Zoe".into(), "1|AI".into()], 1));
    assert_eq!(store.rank_accounts("Go", KEPT, 5).unwrap(), []);

    assert!(store.register("zoe", &HASH, "", true).unwrap());
    assert_eq!(store.account("ZOE").unwrap().unwrap().standings, []);
    assert_eq!((ranked(&store), store.history("ZOE", 5).unwrap().len()), (vec!["1|AI".into()], 0));
}

fn a_match_is_all_or_nothing_and_ends_its_savegame(database: &Database) {
    let mut store = database.open();
    let finished = duel((Account, "ann"), (Account, "eve"));
    store.save_table(&saved_table()).unwrap();

    refuse_eve(database, "ABORT", "RAISE 'full'");
    assert!(store.record_match(&finished, "").unwrap_err().to_string().contains("full"));
    assert_eq!((database.count("matches"), ranked(&store)), (0, vec![]));
    assert_eq!(store.remembered().unwrap().tables, [saved_table()]);

    database.run_either("DROP TRIGGER fault", "DROP TRIGGER fault ON standings");
    assert_eq!(store.record_match(&finished, "").unwrap().1[1].1.record.losses, 1);
    assert_eq!((database.count("matches WHERE savegame = 'go.7'"), store.remembered().unwrap().tables), (1, vec![]));
}

fn a_result_that_is_written_again_counts_once(database: &Database) {
    let mut store = database.open();
    let finished = duel((Account, "ann"), (Account, "bob"));
    let first = store.record_match(&finished, "a replay").unwrap();
    // The table's next match must not be forgotten for it.
    store.save_table(&saved_table()).unwrap();
    assert_eq!(store.record_match(&finished, "a replay").unwrap(), first);
    assert_eq!((database.count("matches"), database.count("saved_tables"), wins_of_the_best(&store)), (1, 1, 1));
}

fn a_write_that_fails_in_a_group_leaves_nothing_and_spoils_no_other(database: &Database) {
    let mut store = database.open();
    refuse_eve(database, "ABORT", "RAISE 'full'");
    let stored = store.together(Safety::FromPowerCuts, |store| (beat_each(store), database.count("matches")));
    assert_eq!((stored.unwrap(), database.count("matches")), (([true, false, true], 0), 2));
    assert_eq!(wins_of_the_best(&store), 2);
}

fn a_group_whose_transaction_is_undone_fails_as_a_whole(database: &Database) {
    let mut store = database.open();
    refuse_eve(database, "ROLLBACK", "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(60)");
    let mut each = [true; 3];
    assert!(store.together(Safety::FromCrashes, |store| each = beat_each(store)).is_err());
    assert_eq!((each, database.count("matches")), ([true, false, false], 0));
    assert_eq!((beat_each(&mut store), database.count("matches")), ([true, false, true], 2));
}

fn results_from_two_programs_at_once_all_count(database: &Database) {
    thread::scope(|scope| {
        for mut store in [database.open(), database.open()] {
            store.wait_for_locks(std::time::Duration::from_secs(60)).unwrap();
            scope.spawn(move || {
                for _ in 0..25 {
                    store.record_match(&duel((Guest, "ann"), (Guest, "bob")), "").unwrap();
                }
            });
        }
    });
    assert_eq!(wins_of_the_best(&database.open()), 50);
}

fn a_replay_comes_back_in_pages(database: &Database) {
    let mut store = database.open();
    let replay = "ä\0\n".repeat(40_000);
    let (stored, _) = store.record_match(&duel((Guest, "ann"), (Guest, "bob")), &replay).unwrap();
    let pages = [0, 1, 2, 3].map(|page| store.replay(stored.id, page).unwrap().unwrap().1);
    assert!(pages.concat() == replay && pages[3].is_empty());
    assert_eq!(store.replay(usize::MAX, 0).unwrap(), None);
}

fn equals_are_ranked_by_name_without_case(database: &Database) {
    let mut store = database.open();
    for (winner, loser) in [("Zed", "bob"), ("amy", "Cy")] {
        store.record_match(&duel((Guest, winner), (Guest, loser)), "").unwrap();
    }
    assert_eq!(ranked(&store), ["amy", "Zed", "bob", "Cy"]);
    store.record_match(&duel((Guest, "ZED"), (Guest, "BOB")), "").unwrap();
    assert_eq!(ranked(&store), ["ZED", "amy", "Cy", "BOB"]);
}
