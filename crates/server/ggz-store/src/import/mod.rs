//! Takes over the accounts and statistics of the original server, once for each of its databases.

mod original;

use std::collections::hash_map::{Entry, HashMap};
use std::path::Path;

use ggz_conf::{LegacyDigest, PostgresConfig};
use ggz_records::{Competitor, CompetitorKind};

use crate::sql::{Connection, params};
use crate::{Error, Location, Result, Store, accounts, opening, standings};
use original::{Original, Stats, User};

const ORIGINAL_FILE_NAME: &str = "ggzd.sqlite";

/// Stands for the original's tables beside ours, whatever their database is called by now.
const BESIDE_OURS: &str = "the original's part of this database";

/// The first version of the schema that notes an import.
const NOTED_SINCE: usize = 3;

const NAMES_SHOWN: usize = 20;

/// What has become of one of the original's users.
enum Fate<'a> {
    Account {
        spelling: &'a str,
    },
    /// Somebody else has the name here, and does not get their statistics.
    NameTaken,
    /// An account without a password keeps its name from people.
    Bot,
}

impl Store {
    /// Takes over what an original server has in a PostgreSQL database, and says what came of it.
    pub fn import(&mut self, database: &PostgresConfig, digest: Option<LegacyDigest>) -> Result<Vec<String>> {
        let failure = |cause: String| Error::ImportFromPostgres { database: database.to_string(), cause };
        let original = opening::connect(database).and_then(|connection| Original::in_postgres(&connection, digest));
        let original = original.map_err(|cause| failure(cause.to_string()))?;
        let original = original.ok_or_else(|| failure("it has no table of such a server's users".into()))?;
        let source = source_name(database);
        self.write(|transaction| {
            if is_noted(transaction, &source)? {
                return Err(failure("that has been done, and a second time would bring deleted accounts back".into()));
            }
            let news = take_over(transaction, &source, &original)?;
            accounts::add_missing_keys(transaction)?;
            Ok(news)
        })
    }
}

/// Whether an original server with the same settings has left accounts that have not been imported.
pub fn is_due(connection: &Connection, location: &Location) -> Result<bool> {
    Ok(is_file_due(connection, &location.folder)? || postgres_due(connection, location)?.is_some())
}

/// Fails if there is an original's file in `folder` that cannot be read.
pub fn check_file(folder: &Path) -> Result<()> {
    let path = folder.join(ORIGINAL_FILE_NAME);
    if path.exists() {
        Original::in_file(&path, None)?;
    }
    Ok(())
}

/// Says what came of it. `version` is that which our database had when it was opened.
pub fn whatever_is_due(into: &Connection, location: &Location, version: usize) -> Result<Vec<String>> {
    let mut news = Vec::new();
    if let Some(database) = postgres_due(into, location)? {
        let failure =
            |cause: Error| Error::ImportFromPostgres { database: database.to_string(), cause: cause.to_string() };
        note(into, BESIDE_OURS)?;
        // ggzctl may have imported it into the database that this one is a copy of.
        let source = source_name(database);
        if !is_noted(into, &source)?
            && let Some(original) = Original::in_postgres(into, location.legacy_digest).map_err(failure)?
        {
            news.extend(take_over(into, &source, &original)?);
        }
    }
    if is_file_due(into, &location.folder)? {
        let original = Original::in_file(&location.folder.join(ORIGINAL_FILE_NAME), location.legacy_digest)?;
        // An earlier release imported without noting it. A second time would bring deleted accounts back.
        if (1..NOTED_SINCE).contains(&version) && 2 * names_taken(into, &original)?.len() >= original.users.len() {
            note(into, ORIGINAL_FILE_NAME)?;
        } else {
            news.extend(take_over(into, ORIGINAL_FILE_NAME, &original)?);
        }
    }
    Ok(news)
}

fn is_file_due(connection: &Connection, folder: &Path) -> Result<bool> {
    Ok(folder.join(ORIGINAL_FILE_NAME).exists() && !is_noted(connection, ORIGINAL_FILE_NAME)?)
}

fn postgres_due<'a>(connection: &Connection, location: &'a Location) -> Result<Option<&'a PostgresConfig>> {
    let Some(database) = &location.postgres else { return Ok(None) };
    let is_due = !is_noted(connection, BESIDE_OURS)? && Original::is_in_postgres(connection)?;
    Ok(is_due.then_some(database))
}

/// It is without the host, so that a database that has moved is not imported again.
fn source_name(database: &PostgresConfig) -> String {
    format!("the original's part of the database {}", database.name)
}

fn is_noted(connection: &Connection, source: &str) -> Result<bool> {
    connection.exists("SELECT 1 FROM imports WHERE source = ?1", params![source])
}

fn note(connection: &Connection, source: &str) -> Result<()> {
    connection.execute("INSERT INTO imports VALUES (?1, unixepoch())", params![source]).map(drop)
}

/// The names that somebody had registered here before.
fn names_taken<'a>(connection: &Connection, original: &'a Original) -> Result<Vec<&'a str>> {
    let mut taken = Vec::new();
    for User { name, .. } in &original.users {
        if connection.exists("SELECT 1 FROM accounts WHERE nocase(name) = nocase(?1)", params![name])? {
            taken.push(name.as_str());
        }
    }
    Ok(taken)
}

fn take_over(into: &Connection, source: &str, original: &Original) -> Result<Vec<String>> {
    note(into, source)?;
    let taken = names_taken(into, original)?;
    // By the name in lower case. The original allows a name twice, and uses the first.
    let mut fates: HashMap<String, Fate<'_>> = HashMap::new();
    for user in &original.users {
        let Entry::Vacant(entry) = fates.entry(user.name.to_ascii_lowercase()) else { continue };
        entry.insert(add_account(into, user)?);
    }
    let mut standings = 0;
    for Stats { name, game, standing } in &original.stats {
        let (kind, name) = match fates.get(&name.to_ascii_lowercase()) {
            Some(Fate::Account { spelling }) => (CompetitorKind::Account, *spelling),
            Some(Fate::NameTaken) => continue,
            Some(Fate::Bot) => (CompetitorKind::Bot, name.as_str()),
            None if name.ends_with("|AI") => (CompetitorKind::Bot, name.as_str()),
            None => (CompetitorKind::Guest, name.as_str()),
        };
        let competitor = Competitor { kind, name: name.to_owned() };
        if standings::load(into, game, &competitor)?.is_none() {
            standings::save(into, game, &competitor, standing)?;
            standings += 1;
        }
    }

    let accounts = fates.values().filter(|fate| !matches!(fate, Fate::NameTaken)).count();
    let more = if original.stats.is_empty() { String::new() } else { format!(" and {standings} standings") };
    let mut news = vec![format!("imported {accounts} accounts{more} from {source}, which is not read again")];
    if !taken.is_empty() {
        news.push(format!(
            "{} of its accounts are not imported, because their names had been registered here: {}",
            taken.len(),
            taken[..taken.len().min(NAMES_SHOWN)].join(" ")
        ));
    }
    Ok(news)
}

fn add_account<'a>(into: &Connection, user: &'a User) -> Result<Fate<'a>> {
    let User { name, password, real_name, email, permissions, is_confirmed, first_login, last_login } = user;
    let hash = if user.is_bot() { None } else { password.as_ref().map(|hash| &hash.0) };
    let added = into.execute(
        "INSERT INTO accounts VALUES (?1, ?2, ?3, ?4, ?5, ?6, coalesce(?7, unixepoch()), ?8) ON CONFLICT DO NOTHING",
        params![name, hash, real_name, email, permissions.bits(), is_confirmed, first_login, last_login],
    )?;
    Ok(match added {
        0 => Fate::NameTaken,
        _ if user.is_bot() => Fate::Bot,
        _ => Fate::Account { spelling: name },
    })
}
