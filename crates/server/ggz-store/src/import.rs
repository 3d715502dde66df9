//! Takes over the accounts of the original server, in either release's layout.

use std::path::Path;

use ggz_conf::LegacyDigest;
use ggz_proto::lobby::Permissions;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, Row, Transaction, params};

use crate::password::Hash;
use crate::{Error, Result};

const ORIGINAL_FILE_NAME: &str = "ggzd.sqlite";

/// Copies the accounts from the original's database in `folder`, if there is one, and counts them.
pub fn accounts(into: &Transaction<'_>, folder: &Path, digest: Option<LegacyDigest>) -> Result<usize> {
    let path = folder.join(ORIGINAL_FILE_NAME);
    if !path.exists() {
        return Ok(0);
    }
    copy(into, &path, digest).map_err(|cause| Error::Import { path, cause })
}

fn copy(into: &Transaction<'_>, path: &Path, digest: Option<LegacyDigest>) -> rusqlite::Result<usize> {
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
