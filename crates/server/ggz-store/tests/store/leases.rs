//! Nodes' leases, and the writes that they fence.

use std::time::Duration;

use ggz_records::{Epoch, TableKey};
use ggz_store::{Commit, Enrolment, Fenced, Holder, Renewal, Store, Term};

use crate::support::{Database, saved_table};

const LEASE: Duration = Duration::from_secs(300);

fn enrol(store: &mut Store, name: &str) -> Holder {
    let Enrolment::Granted(holder) = store.enrol(name, LEASE, LEASE).unwrap() else { panic!("{name} is taken") };
    holder
}

fn commit(state: &str, position: u32, frames: &str) -> [Commit; 1] {
    let (folder, name) = ("Go".into(), "go.7".into());
    [Commit { table: TableKey(7), folder, name, state: state.into(), position, frames: frames.into() }]
}

fn stored(store: &Store) -> Option<(Vec<u8>, Vec<u8>)> {
    store.savegame(TableKey(7), "go.7").unwrap().map(|savegame| (savegame.state, savegame.frames))
}

#[test]
#[ignore = "needs PostgreSQL"]
fn whoever_takes_the_lobby_first_shuts_out_every_earlier_term() {
    let database = Database::postgres();
    let mut store = database.open();
    let [a, b, c] = ["a", "b", "c"].map(|name| enrol(&mut store, name));
    assert!(matches!(store.enrol("a", LEASE, LEASE), Ok(Enrolment::Taken(_))));
    assert_eq!(store.begin_term(a).unwrap(), Some(Term::WithLobby(Epoch(1))));
    let under_a = |epoch| Some(Term::Under { epoch: Epoch(epoch), lobby: "a".into(), lobby_epoch: Epoch(1) });
    assert_eq!([b, c].map(|holder| store.begin_term(holder).unwrap()), [under_a(2), under_a(3)]);
    let mut lobby = database.open();
    lobby.fence(Epoch(1));
    lobby.save_table(&saved_table()).unwrap();

    database.run("UPDATE nodes SET expires_at = now() WHERE name = 'a'");
    assert_eq!(store.renew(a, LEASE, "").unwrap(), None);
    assert_eq!(store.renew(b, LEASE, "").unwrap(), Some(Renewal { epoch: Some(Epoch(2)), has_lobby: false }));
    assert_eq!(store.commit_savegames(Epoch(3), 1, &commit("one", 0, "")).unwrap(), Fenced::In);
    assert_eq!(store.begin_term(b).unwrap(), Some(Term::WithLobby(Epoch(4))));
    assert_eq!(store.renew(c, LEASE, "").unwrap(), Some(Renewal { epoch: None, has_lobby: true }));
    assert_eq!(store.commit_savegames(Epoch(3), 2, &commit("two", 0, "x")).unwrap(), Fenced::Out);
    assert_eq!(stored(&store), Some(("one".into(), "".into())));
    assert!(lobby.forget_table(TableKey(7)).unwrap_err().to_string().contains("lost its lease"));
    assert_eq!(database.count("saved_tables"), 1);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_commit_that_is_repeated_or_comes_late_undoes_nothing() {
    let database = Database::postgres();
    let mut store = database.open();
    let a = enrol(&mut store, "a");
    store.begin_term(a).unwrap();
    let writes =
        [(1, "one", 0, "a"), (3, "two", 1, "bc"), (2, "one", 1, "b"), (4, "three", 3, "d"), (4, "three", 3, "d")];
    for (serial, state, position, frames) in writes {
        assert_eq!(store.commit_savegames(Epoch(1), serial, &commit(state, position, frames)).unwrap(), Fenced::In);
        assert!(serial != 2 || stored(&store) == Some(("two".into(), "abc".into())));
    }
    assert_eq!(stored(&store), Some(("three".into(), "abcd".into())));

    // A table can move to a node whose term began before that of its last one.
    let b = enrol(&mut store, "b");
    store.begin_term(b).unwrap();
    assert_eq!(store.commit_savegames(Epoch(2), 9, &commit("at b", 4, "")).unwrap(), Fenced::In);
    store.evict(Epoch(2)).unwrap();
    assert_eq!(store.commit_savegames(Epoch(1), 5, &commit("at a", 4, "")).unwrap(), Fenced::In);
    assert_eq!(store.commit_savegames(Epoch(2), 10, &commit("late", 4, "")).unwrap(), Fenced::Out);
    assert_eq!(stored(&store), Some(("at a".into(), "abcd".into())));

    // No table has been stored with it, so the next lobby has no use for it.
    store.begin_term(a).unwrap();
    assert_eq!((stored(&store), database.count("savegame_frames")), (None, 0));
}
