//! One connection to PostgreSQL, with calls that block for a limited time.
//!
//! The `postgres` crate is this wrapper without the limit, and would wait for ever on a server that is paused.

use std::collections::HashMap;
use std::fmt;
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use tokio::time::timeout;
use tokio_postgres::types::ToSql;
use tokio_postgres::{Client, Config, Row, Statement};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::PostgresError;
use super::values::Cell;
use crate::sql::Params;

pub type Result<T> = std::result::Result<T, PostgresError>;

pub struct Session {
    client: Client,
    prepared: HashMap<String, Statement>,
    /// How long a call may take. After one that has taken longer, the session is of no more use.
    pub patience: Duration,
    /// It has no thread, and runs only during a call. It owns the socket.
    runtime: Runtime,
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").finish_non_exhaustive()
    }
}

impl Session {
    pub fn open(config: &Config, tls: MakeRustlsConnect, patience: Duration) -> Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| PostgresError::Connection(error.to_string()))?;
        match wait(&runtime, patience, config.connect(tls)) {
            Ok((client, connection)) => {
                runtime.spawn(connection);
                Ok(Self { client, prepared: HashMap::new(), patience, runtime })
            }
            Err(error) => {
                // Dropping it would wait for a look-up of the host's name that has got stuck.
                runtime.shutdown_background();
                Err(error)
            }
        }
    }

    pub fn execute(&mut self, statement: &str, params: Params<'_>) -> Result<usize> {
        let statement = self.prepare(statement)?;
        Ok(self.wait(self.client.execute(&statement, &erased(&cells(params))))? as usize)
    }

    pub fn query(&mut self, query: &str, params: Params<'_>) -> Result<Vec<Row>> {
        let statement = self.prepare(query)?;
        self.wait(self.client.query(&statement, &erased(&cells(params))))
    }

    /// For a query whose columns are not the same each time.
    pub fn query_once(&mut self, query: &str) -> Result<Vec<Row>> {
        self.wait(self.client.query_typed(query, &[]))
    }

    pub fn run_script(&mut self, script: &str) -> Result<()> {
        self.wait(self.client.batch_execute(script))
    }

    fn prepare(&mut self, text: &str) -> Result<Statement> {
        if let Some(statement) = self.prepared.get(text) {
            return Ok(statement.clone());
        }
        let statement = self.wait(self.client.prepare(&text.replace('?', "$")))?;
        self.prepared.insert(text.to_owned(), statement.clone());
        Ok(statement)
    }

    fn wait<T>(&self, call: impl Future<Output = std::result::Result<T, tokio_postgres::Error>>) -> Result<T> {
        wait(&self.runtime, self.patience, call)
    }
}

fn wait<T>(
    runtime: &Runtime,
    patience: Duration,
    call: impl Future<Output = std::result::Result<T, tokio_postgres::Error>>,
) -> Result<T> {
    // The timer must be made inside the runtime.
    match runtime.block_on(async { timeout(patience, call).await }) {
        Ok(answer) => Ok(answer?),
        Err(_) => Err(PostgresError::Silent(patience)),
    }
}

fn cells(params: Params<'_>) -> Vec<Cell<'_>> {
    params.iter().copied().map(Cell).collect()
}

fn erased<'a>(cells: &'a [Cell<'_>]) -> Vec<&'a (dyn ToSql + Sync)> {
    cells.iter().map(|cell| cell as _).collect()
}
