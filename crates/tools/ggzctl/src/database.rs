//! Moving a server's data from one database to another.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ggz_store::{Copied, Destination, FILE_NAME, Location, Store};
use serde_json::json;

use crate::cli::DatabaseCommand;
use crate::output::{Output, counted};
use crate::prompt;
use crate::server::{Server, read_settings};

/// SQLite's database, its journal and that journal's index.
pub const SQLITE_FILES: [&str; 3] = [FILE_NAME, "ggzd.db-wal", "ggzd.db-shm"];

/// What PostgreSQL held is set aside under this name, as a SQLite file.
const FROM_POSTGRES: &str = "postgres.db";

pub fn run(server: &Server, command: DatabaseCommand) -> Result<Output> {
    match command {
        DatabaseCommand::Copy { yes } => copy(server, yes),
        DatabaseCommand::Import { path } => import(server, &path),
    }
}

fn copy(server: &Server, yes: bool) -> Result<Output> {
    let _lock = server.keep_stopped()?;
    let folder = server.folder();
    let destination = claim_postgres(server)?;
    let mut destination = destination
        .context("there is no PostgreSQL to copy to: write DatabaseType = pgsql and its keys in ggzd.conf")?;
    ensure!(folder.join(FILE_NAME).exists(), "there is no {FILE_NAME} in {} to copy", folder.display());

    let present = destination.present()?;
    if present.is_some() {
        prompt::agree(yes, &format!("This sets aside the accounts and results in {}.", server.database()))?;
    }
    let aside = set_aside(folder, "before-copy-", present)?;
    let Copied { accounts, matches, tables } = copy_file(folder, &mut destination).inspect_err(|_| {
        // Only if it is empty: a commit that was not answered may have replaced what it holds.
        let _ = fs::remove_dir(&aside);
    })?;
    // Left where it is, it would pass for the server's data if DatabaseType were ever taken out.
    move_all(&SQLITE_FILES, folder, &aside)
        .with_context(|| format!("cannot move {FILE_NAME} to {}", aside.display()))?;
    let words = format!(
        "Copied {}, {} and {} to {}. What was there before is in {}.",
        counted(accounts, "account", "accounts"),
        counted(matches, "match", "matches"),
        counted(tables, "unfinished table", "unfinished tables"),
        server.database(),
        aside.display()
    );
    let previous = aside.display().to_string();
    Ok(Output::line(json!({ "accounts": accounts, "matches": matches, "tables": tables, "previous": previous }), words))
}

fn import(server: &Server, path: &Path) -> Result<Output> {
    // As whoever we are now, since the server's user may not get there.
    let (original, _) = read_settings(path)?;
    let database = original.postgres.with_context(|| format!("{} has no DatabaseType = pgsql", path.display()))?;
    // A guest could be online under one of the names.
    let _lock = server.keep_stopped()?;
    let news = server.claimed_store()?.import(&database, original.legacy_digest)?;
    Ok(Output::new(json!({ "news": news }), news.iter().map(|line| vec![line.clone()])))
}

/// Gives none for a server on SQLite.
pub fn claim_postgres(server: &Server) -> Result<Option<Destination>> {
    server.postgres().map(Destination::claim).transpose().with_context(|| server.cannot_use_database())
}

/// Puts what SQLite's file in `folder` holds in place of all that PostgreSQL does.
pub fn copy_file(folder: &Path, destination: &mut Destination) -> Result<Copied> {
    let location = Location::in_folder(folder);
    let opened = Store::inspect(&location).and_then(|_| Store::open(&location));
    let (source, _) = opened.with_context(|| format!("cannot use the database {location}"))?;
    destination.replace_with(&source).context("the copy to PostgreSQL has not been confirmed; run the command again")
}

/// Makes a folder for data that is about to be replaced, with a copy of what is `in_postgres`.
pub fn set_aside(folder: &Path, prefix: &str, in_postgres: Option<&Store>) -> Result<PathBuf> {
    let aside = tempfile::Builder::new().prefix(prefix).tempdir_in(folder)?;
    if let Some(store) = in_postgres {
        store.snapshot(&aside.path().join(FROM_POSTGRES)).context("cannot set aside what PostgreSQL holds")?;
    }
    Ok(aside.keep())
}

/// Moves those of `names` that are there.
pub fn move_all(names: &[&str], from: &Path, to: &Path) -> io::Result<()> {
    for name in names.iter().filter(|name| from.join(name).exists()) {
        fs::rename(from.join(name), to.join(name))?;
    }
    File::open(to)?.sync_all()
}
