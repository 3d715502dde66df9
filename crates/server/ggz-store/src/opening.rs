//! Finding a server's database, and making or migrating it.

use std::fmt;
use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use ggz_conf::{LegacyDigest, PostgresConfig, ServerConfig};

use crate::sql::{Connection, Postgres, PostgresError, Sqlite, params};
use crate::{Error, FILE_NAME, RESTORING_NAME, Result, Store, accounts, folder, import, schema};

/// Where a server keeps its data, and what its settings say of the original server that it replaces.
#[derive(Clone, Debug)]
pub struct Location {
    pub(crate) folder: PathBuf,
    /// Without it, the database is a file in the folder.
    pub(crate) postgres: Option<PostgresConfig>,
    /// How the original stored its passwords.
    pub(crate) legacy_digest: Option<LegacyDigest>,
    /// Whether the original kept its accounts on a database server that we are not told to use.
    pub(crate) has_unused_host: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Shared,
    Sole,
    Node,
}

impl Location {
    /// SQLite's file in a folder.
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), postgres: None, legacy_digest: None, has_unused_host: false }
    }

    fn file(&self) -> PathBuf {
        self.folder.join(FILE_NAME)
    }
}

impl From<&ServerConfig> for Location {
    fn from(config: &ServerConfig) -> Self {
        Self {
            folder: config.data_dir.clone(),
            postgres: config.postgres.clone(),
            legacy_digest: config.legacy_digest,
            has_unused_host: config.names_database_host,
        }
    }
}

/// Words that follow "the database".
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.postgres {
            Some(postgres) => postgres.fmt(f),
            None => self.file().display().fmt(f),
        }
    }
}

impl Store {
    /// Opens the database, making or migrating it as needed. It takes over the accounts of an original server
    /// that had the same settings, once. With the store comes what the operator should be told.
    pub fn open(location: &Location) -> Result<(Self, Vec<String>)> {
        Self::open_as(location, Use::Shared)
    }

    /// As [`open`](Self::open), and keeps other servers out while it lasts. For SQLite, the folder's lock does that.
    pub fn claim(location: &Location) -> Result<(Self, Vec<String>)> {
        Self::open_as(location, Use::Sole)
    }

    /// As [`open`](Self::open), for a node of a cluster. It keeps a single server and a restore out while it lasts.
    pub fn join(location: &Location) -> Result<(Self, Vec<String>)> {
        Self::open_as(location, Use::Node)
    }

    fn open_as(location: &Location, kind: Use) -> Result<(Self, Vec<String>)> {
        let connection = match (open_existing(location)?, &location.postgres) {
            (Some(connection), _) => connection,
            (None, Some(postgres)) => connect_to_new(postgres)?,
            (None, None) => Connection::Sqlite(create_file(&location.file())?),
        };
        match &connection {
            Connection::Sqlite(sqlite) => sqlite.use_write_ahead_log()?,
            // Before any migration, which a server that is running would not expect.
            Connection::Postgres(postgres) if kind == Use::Sole => postgres.claim()?,
            Connection::Postgres(postgres) if kind == Use::Node => postgres.share_claim()?,
            Connection::Postgres(_) => {}
        }
        let mut store = Self::new(connection);
        let mut news = Vec::new();
        if schema::version(&store.connection)? < schema::LATEST || import::is_due(&store.connection, location)? {
            // In one transaction, so that a start that fails half-way leaves all of it to the next.
            news = store.write(|transaction| {
                let found = schema::migrate(transaction)?;
                let news = import::whatever_is_due(transaction, location, found)?;
                accounts::add_missing_keys(transaction)?;
                Ok(news)
            })?;
        }
        if let (Connection::Postgres(postgres), Use::Sole) = (&store.connection, kind) {
            postgres.sign_claim()?;
        }
        folder::stamp(&location.folder)?;
        Ok((store, news))
    }

    /// Fails if [`open`](Self::open) would, or if the database is damaged, and changes nothing. Gives warnings.
    pub fn inspect(location: &Location) -> Result<Vec<String>> {
        match (open_existing(location)?, &location.postgres) {
            (Some(connection), _) => check_integrity(&connection)?,
            (None, Some(postgres)) => {
                connect_to_new(postgres)?;
                import::check_file(&location.folder)?;
            }
            (None, None) => import::check_file(&location.folder)?,
        }
        Ok(folder::unread_files(&location.folder).into_iter().collect())
    }

    /// Whether a server has made its database yet.
    pub fn exists(location: &Location) -> Result<bool> {
        let has_file = !matches!(location.file().try_exists(), Ok(false));
        match &location.postgres {
            Some(postgres) if !has_file => Ok(schema::version(&connect(postgres)?)? > 0),
            _ => Ok(has_file),
        }
    }

    /// A further connection to a database that is open. With SQLite it is only for reading, and never waits for a writer.
    pub fn open_another(location: &Location) -> Result<Self> {
        Ok(Self::new(match &location.postgres {
            Some(postgres) => connect(postgres)?,
            None => Connection::Sqlite(Sqlite::open_to_read(&location.file())?),
        }))
    }
}

/// Gives none if the location is one in which a database may be made.
fn open_existing(location: &Location) -> Result<Option<Connection>> {
    if location.folder.join(RESTORING_NAME).exists() {
        return Err(Error::HalfRestored);
    }
    // First, since another program may be making the database, and stamps the folder when it is done.
    let witness = folder::witness(&location.folder);
    let path = location.file();
    // Opening an empty file would delete its journal, which may be all that is left.
    let has_file = path.try_exists()? && path.metadata()?.len() > 0;
    let connection = match &location.postgres {
        Some(_) if has_file => return Err(Error::NotCopied),
        Some(postgres) => Some(connect(postgres)?),
        None if has_file => Some(Connection::Sqlite(Sqlite::open(&path)?)),
        None => None,
    };
    if let Some(connection) = connection
        && schema::version(&connection)? > 0
    {
        return Ok(Some(connection));
    }
    folder::check_is_new(location, witness)?;
    Ok(None)
}

pub(crate) fn create_file(path: &Path) -> Result<Sqlite> {
    // SQLite would make it readable by everyone, and gives its side files the same mode.
    File::options().create(true).append(true).mode(0o600).open(path)?;
    Sqlite::open(path)
}

pub(crate) fn connect(config: &PostgresConfig) -> Result<Connection> {
    Ok(Connection::Postgres(Box::new(Postgres::new(config)?)))
}

/// Fails unless our tables can be made in that database, and it can hold any text.
pub(crate) fn connect_to_new(config: &PostgresConfig) -> Result<Connection> {
    let connection = connect(config)?;
    let query = "SELECT current_setting('server_encoding') AS encoding,
                     has_database_privilege(current_database(), 'CREATE') AS may_create";
    let found =
        connection.first(query, params![], |row| Ok((row.get::<String>("encoding")?, row.get("may_create")?)))?;
    match found {
        // SQL_ASCII stores whatever bytes it is given.
        Some((encoding, _)) if encoding != "UTF8" && encoding != "SQL_ASCII" => {
            Err(PostgresError::Encoding(encoding).into())
        }
        Some((_, false)) => Err(PostgresError::MayNotCreate.into()),
        _ => Ok(connection),
    }
}

/// Reads SQLite's whole file. `quick_check` would not do: it does not compare indexes with their tables.
fn check_integrity(connection: &Connection) -> Result<()> {
    if let Connection::Postgres(_) = connection {
        return Ok(());
    }
    let verdict =
        connection.first("PRAGMA integrity_check(1)", params![], |row| row.get::<String>("integrity_check"))?;
    match verdict.unwrap_or_default().as_str() {
        "ok" => Ok(()),
        damage => Err(Error::Damaged(damage.replace('\n', " "))),
    }
}
