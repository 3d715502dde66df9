//! Copying all of a database into another, of either kind.

use std::path::Path;

use ggz_conf::PostgresConfig;
use rusqlite::types::{Value, ValueRef};

use crate::sql::{Access, Connection, Parameter, Row, params};
use crate::{Result, Safety, Store, opening, schema};

/// Each comes after those that it refers to.
const TABLES: [&str; 17] = [
    "accounts",
    "name_keys",
    "login_tokens",
    "kept_logins",
    "sanctions",
    "address_bans",
    "reports",
    "imports",
    "standings",
    "matches",
    "match_players",
    "replay_pages",
    "saved_tables",
    "saved_seats",
    "saved_players",
    "savegames",
    "savegame_frames",
];

/// The tables whose rows PostgreSQL numbers from a sequence, which an insert with a number does not advance.
const NUMBERED: [&str; 2] = ["matches", "reports"];

/// A statement for each row would spend its time waiting for the network.
const ROWS_IN_AN_INSERT: usize = 200;

/// How much a copy has brought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Copied {
    /// The number of accounts.
    pub accounts: u64,
    /// That of finished matches.
    pub matches: u64,
    /// That of unfinished tables.
    pub tables: u64,
}

/// A PostgreSQL database that is to take a copy, and that no server can use meanwhile.
#[derive(Debug)]
pub struct Destination(Store);

impl Destination {
    /// Fails if a server is running on it, on any machine.
    pub fn claim(config: &PostgresConfig) -> Result<Self> {
        let mut store = Store::new(opening::connect(config)?);
        if schema::version(&store.connection)? == 0 {
            store = Store::new(opening::connect_to_new(config)?);
        }
        if let Connection::Postgres(postgres) = &store.connection {
            postgres.claim()?;
        }
        Ok(Self(store))
    }

    /// What a copy would replace, if a server has been there.
    pub fn present(&mut self) -> Result<Option<&Store>> {
        if schema::version(&self.0.connection)? == 0 {
            return Ok(None);
        }
        self.0.write(schema::migrate)?;
        Ok(Some(&self.0))
    }

    /// Makes it hold what `source` does and nothing else, in one transaction.
    pub fn replace_with(&mut self, source: &Store) -> Result<Copied> {
        self.0.write(|transaction| {
            schema::migrate(transaction)?;
            transaction.run_script(&format!("TRUNCATE {}", TABLES.join(", ")))?;
            // A server that was cut off from it meanwhile must not go on as if nothing had changed.
            transaction.run_script("UPDATE schema_version SET holder = NULL; DELETE FROM nodes")?;
            copy_tables(&source.connection, transaction)?;
            // The savegames may come from a cluster whose epochs this one will use too.
            transaction.run_script("UPDATE savegames SET epoch = 0")?;
            for table in NUMBERED {
                // Never backwards: a sequence is not undone with a transaction that fails.
                let sequence = format!("pg_get_serial_sequence('{table}', 'id')");
                let advance = format!("SELECT setval({sequence}, greatest(max(id), nextval({sequence}))) FROM {table}");
                transaction.run_script(&advance)?;
            }
            Ok(Copied {
                accounts: count(transaction, "accounts")?,
                matches: count(transaction, "matches")?,
                tables: count(transaction, "saved_tables")?,
            })
        })
    }
}

impl Store {
    /// Writes the database as it is at one moment to a new SQLite file, while others go on writing to it.
    pub fn snapshot(&self, path: &Path) -> Result<()> {
        if let Connection::Sqlite(sqlite) = &self.connection {
            let path = path.as_os_str().as_encoded_bytes();
            return sqlite.execute("VACUUM INTO CAST(?1 AS TEXT)", params![path]).map(drop);
        }
        let file = Connection::Sqlite(opening::create_file(path)?);
        file.transaction(Access::Write(Safety::FromPowerCuts), |transaction| {
            schema::migrate(transaction)?;
            copy_tables(&self.connection, transaction)
        })
    }
}

fn copy_tables(source: &Connection, target: &Connection) -> Result<()> {
    source.transaction(Access::Read, |source| {
        for table in TABLES {
            let mut batch = Batch { table, columns: Vec::new(), values: Vec::new() };
            source.scan(&format!("SELECT * FROM {table}"), |row| batch.add(row, target))?;
            batch.insert_into(target)?;
        }
        Ok(())
    })
}

/// Rows of one table that are yet to be inserted.
struct Batch {
    table: &'static str,
    columns: Vec<String>,
    /// One row's after the other's.
    values: Vec<Value>,
}

impl Batch {
    fn add(&mut self, row: &Row<'_>, target: &Connection) -> Result<()> {
        if self.columns.is_empty() {
            self.columns = row.columns().into_iter().map(str::to_owned).collect();
        }
        for column in &self.columns {
            self.values.push(owned(row.value(column)?));
        }
        if self.values.len() == ROWS_IN_AN_INSERT * self.columns.len() {
            self.insert_into(target)?;
        }
        Ok(())
    }

    fn insert_into(&mut self, target: &Connection) -> Result<()> {
        if self.values.is_empty() {
            return Ok(());
        }
        let places: Vec<String> = (1..=self.values.len()).map(|number| format!("?{number}")).collect();
        let rows: Vec<String> = places.chunks(self.columns.len()).map(|row| format!("({})", row.join(", "))).collect();
        // The names come from a file that may be anybody's backup.
        let columns: Vec<String> =
            self.columns.iter().map(|name| format!("\"{}\"", name.replace('"', "\"\""))).collect();
        let insert = format!("INSERT INTO {} ({}) VALUES {}", self.table, columns.join(", "), rows.join(", "));
        target.execute(&insert, &self.values.iter().map(Parameter::value).collect::<Vec<_>>())?;
        self.values.clear();
        Ok(())
    }
}

fn owned(value: ValueRef<'_>) -> Value {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => Value::Integer(number),
        ValueRef::Real(number) => Value::Real(number),
        ValueRef::Text(bytes) => Value::Text(String::from_utf8_lossy(bytes).into_owned()),
        ValueRef::Blob(bytes) => Value::Blob(bytes.to_vec()),
    }
}

fn count(connection: &Connection, table: &str) -> Result<u64> {
    let query = format!("SELECT count(*) AS count FROM {table}");
    Ok(connection.first(&query, params![], |row| row.get::<i64>("count"))?.unwrap_or(0).unsigned_abs())
}
