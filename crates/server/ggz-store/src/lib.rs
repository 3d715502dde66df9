//! Accounts, statistics and saved games, in SQLite.
//!
//! Everything here blocks. Each method that writes is one transaction, which is on the disk when
//! the method returns.

mod accounts;
mod history;
mod import;
mod maintenance;
pub mod password;
mod ratings;
mod saved_tables;
mod schema;
mod standings;

use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ggz_conf::LegacyDigest;
use ggz_records::Remembered;
use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior};

pub use maintenance::AccountRow;

/// The database's name in the data folder.
pub const FILE_NAME: &str = "ggzd.db";

/// How long a request waits for another program's lock before it fails.
const LOCK_WAIT: Duration = Duration::from_secs(2);

/// Why the store could not do something.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// SQLite failed.
    #[error(transparent)]
    Sqlite(#[from] rusqlite::Error),
    /// The file could not be made.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A later release has migrated the database to this version.
    #[error("its schema version {0} is from a newer ggzd, and this one knows up to {latest}; it is left untouched", latest = schema::LATEST)]
    TooNew(usize),
    /// The original server's database could not be read.
    #[error("cannot import the accounts in {}: {cause}; repair that file or move it away", path.display())]
    Import {
        /// That database.
        path: PathBuf,
        /// What was wrong with it.
        cause: rusqlite::Error,
    },
}

/// What a store's methods give.
pub type Result<T> = std::result::Result<T, Error>;

/// One connection to the database.
#[derive(Debug)]
pub struct Store {
    connection: Connection,
}

impl Store {
    /// Opens the database in `folder`, making or migrating it as needed. A new one takes over the
    /// accounts of an original server's database in that folder, whose passwords are under
    /// `digest`. With the store comes how many accounts that was.
    pub fn open(folder: &Path, digest: Option<LegacyDigest>) -> Result<(Self, usize)> {
        let path = folder.join(FILE_NAME);
        // SQLite would make it readable by everyone, and gives its side files the same mode.
        if !path.exists() {
            File::options().create(true).append(true).mode(0o600).open(&path)?;
        }
        let mut store = Self::connect(&path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        let imported = schema::migrate(&mut store, |new| import::accounts(new, folder, digest))?;
        Ok((store, imported))
    }

    /// A further connection to a database that is open, which only reads and never waits for a writer.
    pub fn open_reader(folder: &Path) -> Result<Self> {
        Self::connect(&folder.join(FILE_NAME), OpenFlags::SQLITE_OPEN_READ_ONLY)
    }

    /// What the lobby starts from.
    pub fn remembered(&self) -> Result<Remembered> {
        Ok(Remembered { sanctions: self.sanctions()?, tables: self.saved_tables()? })
    }

    fn connect(path: &Path, access: OpenFlags) -> Result<Self> {
        let connection = Connection::open_with_flags(path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        connection.busy_timeout(LOCK_WAIT)?;
        connection.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON")?;
        Ok(Self { connection })
    }

    /// Takes the write lock first: a transaction that began by reading could not wait for it.
    fn write<T>(&mut self, work: impl FnOnce(&Transaction<'_>) -> Result<T>) -> Result<T> {
        let transaction = self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let value = work(&transaction)?;
        transaction.commit()?;
        Ok(value)
    }
}
