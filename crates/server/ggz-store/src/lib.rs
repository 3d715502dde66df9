//! Accounts, statistics and saved games, in SQLite.
//!
//! Everything here blocks. Each method that writes is one transaction, which is on the disk when
//! the method returns, unless it is one of several that are written [`together`](Store::together).

mod accounts;
mod export;
mod folder;
mod history;
mod import;
mod logins;
mod maintenance;
pub mod password;
mod penalties;
mod ratings;
mod reports;
mod saved_tables;
mod schema;
mod standings;

use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ggz_conf::{LegacyDigest, ServerConfig};
use ggz_records::Remembered;
use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

pub use folder::STAMP_NAME;
pub use logins::TokenHolder;
pub use maintenance::AccountRow;
pub use penalties::PenaltyRow;

/// The database's name in the data folder.
pub const FILE_NAME: &str = "ggzd.db";

/// How long a request waits for another program's lock before it fails.
pub const LOCK_WAIT: Duration = Duration::from_secs(2);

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
    /// An original server's accounts are somewhere that cannot be read.
    #[error("this ggzd cannot import an original server's accounts from {0}")]
    CannotImport(&'static str),
    /// The folder has had a database, and has none now.
    #[error(
        "it is missing or empty, though {witness} shows that there was one; put it back or use `ggzctl restore`, \
         or move {witness} away to start with no accounts"
    )]
    Lost {
        /// The file that shows it.
        witness: String,
    },
    /// SQLite's own check has found this.
    #[error("it is damaged ({0}); `ggzctl restore` puts a backup in its place")]
    Damaged(String),
    /// Another write in the same transaction has failed in a way that undoes them all.
    #[error("an earlier write in its group has failed")]
    GroupUndone,
}

impl Error {
    /// Whether the file is at fault, so that trying again will not help.
    pub fn is_damage(&self) -> bool {
        let Self::Sqlite(error) = self else { return matches!(self, Self::Damaged(_)) };
        matches!(error.sqlite_error_code(), Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase))
    }
}

/// What a server's settings say of the original server that it replaces.
#[derive(Clone, Copy, Debug, Default)]
pub struct Legacy {
    /// How that stored its passwords.
    pub digest: Option<LegacyDigest>,
    /// Whether it kept its accounts on a database server.
    pub has_database_host: bool,
}

impl From<&ServerConfig> for Legacy {
    fn from(config: &ServerConfig) -> Self {
        Self { digest: config.legacy_digest, has_database_host: config.names_database_host }
    }
}

/// What a store's methods give.
pub type Result<T> = std::result::Result<T, Error>;

/// One connection to the database.
#[derive(Debug)]
pub struct Store {
    connection: Connection,
    is_in_group: bool,
    compressor: Option<history::Compressor>,
}

/// What a write outlasts once it has been committed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Safety {
    /// Any end of a process, as a savegame does. It need not wait for the disk.
    FromCrashes,
    /// That of the machine too.
    FromPowerCuts,
}

impl Store {
    /// Opens the database in `folder`, making or migrating it as needed. It takes over the accounts of an
    /// original server's database in that folder, once. With the store comes what the operator should be told.
    pub fn open(folder: &Path, legacy: Legacy) -> Result<(Self, Vec<String>)> {
        let mut store = match Self::open_existing(folder, legacy)? {
            Some(store) => store,
            None => {
                // SQLite would make it readable by everyone, and gives its side files the same mode.
                File::options().create(true).append(true).mode(0o600).open(folder.join(FILE_NAME))?;
                Self::connect(&folder.join(FILE_NAME), OpenFlags::SQLITE_OPEN_READ_WRITE)?
            }
        };
        schema::use_write_ahead_log(&store.connection)?;
        let mut news = Vec::new();
        if schema::version(&store.connection)? < schema::LATEST || import::is_due(&store.connection, folder)? {
            // In one transaction, so that a start that fails half-way leaves all of it to the next.
            news = store.write(|transaction| {
                let found = schema::migrate(transaction)?;
                let news = import::accounts(transaction, folder, legacy.digest, found)?;
                accounts::add_missing_keys(transaction)?;
                Ok(news)
            })?;
        }
        folder::stamp(folder)?;
        Ok((store, news))
    }

    /// Fails if [`open`](Self::open) would, or if the database is damaged, and changes nothing. Gives warnings.
    pub fn inspect(folder: &Path, legacy: Legacy) -> Result<Vec<String>> {
        let store = Self::open_existing(folder, legacy)?;
        if let Some(store) = &store {
            store.check_integrity()?;
        } else {
            import::check(folder)?;
        }
        Ok(folder::unread_files(folder).into_iter().collect())
    }

    /// Gives none if the folder is one in which a database may be made.
    fn open_existing(folder: &Path, legacy: Legacy) -> Result<Option<Self>> {
        // First, since another program may be making the database, and stamps the folder when it is done.
        let witness = folder::witness(folder);
        let path = folder.join(FILE_NAME);
        // Opening an empty file would delete its journal, which may be all that is left.
        if path.try_exists()? && path.metadata()?.len() > 0 {
            let store = Self::connect(&path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
            if schema::version(&store.connection)? > 0 {
                return Ok(Some(store));
            }
        }
        folder::check_is_new(folder, witness, legacy)?;
        Ok(None)
    }

    /// A further connection to a database that is open, which only reads and never waits for a writer.
    pub fn open_reader(folder: &Path) -> Result<Self> {
        Self::connect(&folder.join(FILE_NAME), OpenFlags::SQLITE_OPEN_READ_ONLY)
    }

    /// What the lobby starts from.
    pub fn remembered(&self) -> Result<Remembered> {
        Ok(Remembered { penalties: self.penalties()?, tables: self.saved_tables()?, logins: self.kept_logins()? })
    }

    /// Has the next requests wait this long for another program's lock.
    pub fn wait_for_locks(&self, time: Duration) -> Result<()> {
        Ok(self.connection.busy_timeout(time)?)
    }

    /// Writes something that changes nothing, to see whether writing works.
    pub fn try_writing(&mut self) -> Result<()> {
        self.write(|transaction| Ok(transaction.pragma_update(None, "user_version", schema::LATEST as u32)?))
    }

    fn connect(path: &Path, access: OpenFlags) -> Result<Self> {
        let connection = Connection::open_with_flags(path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        connection.busy_timeout(LOCK_WAIT)?;
        connection.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON")?;
        // The journal of a write in a group would otherwise spill into a file of its own.
        connection.execute_batch("PRAGMA temp_store = MEMORY")?;
        connection.set_prepared_statement_cache_capacity(64);
        Ok(Self { connection, is_in_group: false, compressor: None })
    }

    /// Makes one transaction of all that `work` writes, so that the disk is waited for once. Each write may
    /// fail alone. None of them counts unless this succeeds.
    pub fn together<T>(&mut self, safety: Safety, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        if safety == Safety::FromCrashes {
            self.connection.pragma_update(None, "synchronous", "NORMAL")?;
        }
        let outcome = self.run_cached("BEGIN IMMEDIATE").and_then(|()| {
            self.is_in_group = true;
            let value = work(self);
            self.is_in_group = false;
            self.run_cached("COMMIT").map(|()| value)
        });
        if !self.connection.is_autocommit() {
            self.run_cached("ROLLBACK")?;
        }
        if safety == Safety::FromCrashes {
            self.connection.pragma_update(None, "synchronous", "FULL")?;
        }
        outcome
    }

    /// Takes the write lock first: a transaction that began by reading could not wait for it.
    fn write<T>(&mut self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        if !self.is_in_group {
            let transaction = self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let value = work(&transaction)?;
            transaction.commit()?;
            return Ok(value);
        }
        // Some errors undo the whole transaction. What followed would then count, though the group has failed.
        if self.connection.is_autocommit() {
            return Err(Error::GroupUndone);
        }
        self.run_cached("SAVEPOINT one")?;
        let outcome = work(&self.connection);
        if outcome.is_err() && self.run_cached("ROLLBACK TO one").is_err() {
            // It has been undone already, or else half of this write must not be committed.
            let _ = self.run_cached("ROLLBACK");
            return outcome;
        }
        self.run_cached("RELEASE one")?;
        outcome
    }

    fn run_cached(&self, statement: &str) -> Result<()> {
        self.connection.prepare_cached(statement)?.execute([])?;
        Ok(())
    }
}
