//! A database of either kind, and things to store in it.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use ggz_conf::{Diagnostics, KeptStatistics, ServerConfig, Source};
use ggz_proto::referee::Awaited;
use ggz_proto::{Outcome, Seat};
use ggz_records::{Competitor, CompetitorKind, MatchPlayer, MatchRecord, ResultKey, SavedPlayer, SavedTable, TableKey};
use ggz_store::password::Hash;
use ggz_store::{FILE_NAME, Store};
use ggz_test_postgres::Postgres;
use rusqlite::Connection;
use tempfile::TempDir;

pub const KEPT: KeptStatistics = KeptStatistics { records: true, ratings: true, highscores: false };

/// That of the password `pw`.
pub static HASH: LazyLock<Hash> = LazyLock::new(|| Hash::new("pw").unwrap());

pub struct Database {
    pub folder: TempDir,
    pub postgres: Option<Postgres>,
}

impl Database {
    pub fn sqlite() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), postgres: None }
    }

    pub fn postgres() -> Self {
        Self { postgres: Some(Postgres::start()), ..Self::sqlite() }
    }

    pub fn config(&self) -> ServerConfig {
        let keys = self.postgres.as_ref().map(Postgres::keys).unwrap_or_default();
        let text = format!("[General]\n{keys}\n[Directories]\nDataDir = {}", self.folder.path().display());
        ServerConfig::parse(&Source::new("ggzd.conf", text), &mut Diagnostics::default()).unwrap()
    }

    pub fn try_open(&self) -> ggz_store::Result<(Store, Vec<String>)> {
        Store::open(&(&self.config()).into())
    }

    pub fn open(&self) -> Store {
        self.try_open().unwrap().0
    }

    pub fn with_accounts(&self, names: &[&str]) -> Store {
        let mut store = self.open();
        for name in names {
            assert!(store.register(name, &HASH, "", true).unwrap());
        }
        store
    }

    /// Runs a script as another program would.
    pub fn run(&self, script: &str) {
        self.run_either(script, script);
    }

    pub fn run_either(&self, on_sqlite: &str, on_postgres: &str) {
        match &self.postgres {
            Some(postgres) => drop(postgres.sql(on_postgres)),
            None => self.file().execute_batch(on_sqlite).unwrap(),
        }
    }

    /// How many rows another program would see in a table.
    pub fn count(&self, table: &str) -> u32 {
        let query = format!("SELECT count(*) FROM {table}");
        match &self.postgres {
            Some(postgres) => postgres.sql(&query).parse().unwrap(),
            None => self.file().query_row(&query, [], |row| row.get(0)).unwrap(),
        }
    }

    pub fn file(&self) -> Connection {
        Connection::open(self.folder.path().join(FILE_NAME)).unwrap()
    }
}

pub fn duel(winner: (CompetitorKind, &str), loser: (CompetitorKind, &str)) -> MatchRecord {
    // Near the top, where a key does not fit in a signed number.
    static NEXT_KEY: AtomicU64 = AtomicU64::new(u64::MAX - 1_000_000);
    let player = |team, (kind, name): (CompetitorKind, &str), outcome| MatchPlayer {
        competitor: Competitor { kind, name: name.into() },
        counts: true,
        team,
        outcome,
        score: 0,
        deserted: false,
    };
    MatchRecord {
        key: ResultKey(NEXT_KEY.fetch_add(1, Ordering::Relaxed)),
        table: TableKey(7),
        game: "Go".into(),
        kept: KEPT,
        savegame: Some("go.7".into()),
        players: vec![player(0, winner, Outcome::Win), player(1, loser, Outcome::Loss)],
    }
}

pub fn ranked(store: &Store) -> Vec<String> {
    store.rank("Go", KEPT, 10).unwrap().into_iter().map(|(who, _)| who.name).collect()
}

pub fn saved_table() -> SavedTable {
    let seats = vec![Seat::Reserved("o'hara".into()), Seat::Bot(String::new()), Seat::Open];
    SavedTable {
        is_slow: true,
        awaited: Awaited::new(vec![0], Some(1_800_000_000)),
        invitation: Some("c0ffee".into()),
        node: Some("b".into()),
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
