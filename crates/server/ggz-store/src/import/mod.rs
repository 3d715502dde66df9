//! Takes over the accounts of the original server, in either release's layout.

use std::path::Path;

use ggz_conf::LegacyDigest;
use ggz_proto::lobby::Permissions;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, Row, params};

use crate::password::Hash;
use crate::{Error, Result};

const ORIGINAL_FILE_NAME: &str = "ggzd.sqlite";

/// The first version of the schema that notes an import.
const NOTED_SINCE: usize = 3;

const NAMES_SHOWN: usize = 20;

#[derive(Default)]
struct Imported {
    count: usize,
    /// The names that somebody had registered here before.
    taken: Vec<String>,
}

/// Whether `folder` has an original's database that has not been imported.
pub fn is_due(connection: &Connection, folder: &Path) -> Result<bool> {
    let query = "SELECT NOT EXISTS (SELECT * FROM imports WHERE source = ?)";
    Ok(folder.join(ORIGINAL_FILE_NAME).exists()
        && connection.query_row(query, [ORIGINAL_FILE_NAME], |row| row.get(0))?)
}

/// Fails if there is an original's database in `folder` that cannot be read.
pub fn check(folder: &Path) -> Result<()> {
    let path = folder.join(ORIGINAL_FILE_NAME);
    if path.exists() {
        names(&path).map_err(|cause| Error::Import { path, cause })?;
    }
    Ok(())
}

/// Copies the accounts from the original's database in `folder`, if that is due, and says what came of it.
/// `version` is that which our database had when it was opened.
pub fn accounts(into: &Connection, folder: &Path, digest: Option<LegacyDigest>, version: usize) -> Result<Vec<String>> {
    if !is_due(into, folder)? {
        return Ok(Vec::new());
    }
    into.execute("INSERT INTO imports VALUES (?, unixepoch())", [ORIGINAL_FILE_NAME])?;
    let path = folder.join(ORIGINAL_FILE_NAME);
    let failure = |cause| Error::Import { path: path.clone(), cause };
    let names = names(&path).map_err(failure)?;
    let mut query = into.prepare("SELECT * FROM accounts WHERE name = ?")?;
    let mut imported = Imported::default();
    for name in &names {
        if query.exists([name])? {
            imported.taken.push(name.clone());
        }
    }
    // An earlier release imported without noting it. A second time would bring deleted accounts back.
    if (1..NOTED_SINCE).contains(&version) && 2 * imported.taken.len() >= names.len() {
        return Ok(Vec::new());
    }
    imported.count = copy(into, &path, digest).map_err(failure)?;
    Ok(imported.news())
}

impl Imported {
    fn news(&self) -> Vec<String> {
        let mut news =
            vec![format!("imported {} accounts from {ORIGINAL_FILE_NAME}, which is not read again", self.count)];
        if !self.taken.is_empty() {
            news.push(format!(
                "{} of its accounts are not imported, because their names had been registered here: {}",
                self.taken.len(),
                self.taken[..self.taken.len().min(NAMES_SHOWN)].join(" ")
            ));
        }
        news
    }
}

fn names(path: &Path) -> rusqlite::Result<Vec<String>> {
    let original = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    let mut users = original.prepare("SELECT handle FROM users")?;
    users.query_map([], |row| Ok(String::from_utf8_lossy(&bytes(row, "handle")?).into_owned()))?.collect()
}

fn copy(into: &Connection, path: &Path, digest: Option<LegacyDigest>) -> rusqlite::Result<usize> {
    let original = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    let mut users = original.prepare("SELECT * FROM users ORDER BY rowid")?;
    // The original allows a name twice, and uses the first.
    let mut insert = into.prepare(
        "INSERT INTO accounts VALUES (?, ?, ?, ?, ?, ?, coalesce(?, unixepoch()), ?) ON CONFLICT DO NOTHING",
    )?;
    let mut imported = 0;
    let mut rows = users.query([])?;
    while let Some(row) = rows.next()? {
        let text = |column| bytes(row, column).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let permissions = number(row, "permissions")
            .map_or(Permissions::REGISTERED, |bits| Permissions::from_bits_truncate(bits as u32));
        imported += insert.execute(params![
            text("handle")?,
            Hash::import(&bytes(row, "password")?, digest).map(|hash| hash.0),
            text("name")?,
            text("email")?,
            permissions.bits(),
            number(row, "confirmed") != Some(0),
            number(row, "firstlogin"),
            number(row, "lastlogin"),
        ])?;
    }
    Ok(imported)
}

/// SQLite lets any column hold any type, and the original did not check its text's encoding.
fn bytes(row: &Row<'_>, column: &str) -> rusqlite::Result<Vec<u8>> {
    Ok(match row.get_ref(column)? {
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => bytes.to_vec(),
        ValueRef::Integer(number) => number.to_string().into_bytes(),
        ValueRef::Real(number) => number.to_string().into_bytes(),
        ValueRef::Null => Vec::new(),
    })
}

/// None also for a column that only the later release has.
fn number(row: &Row<'_>, column: &str) -> Option<i64> {
    String::from_utf8(bytes(row, column).ok()?).ok()?.parse().ok()
}
