//! Putting a backup in place. All of it is unpacked beside the data and checked first.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use ggz_store::{Destination, FILE_NAME, Location, RESTORING_NAME, STAMP_NAME, Store};
use serde_json::json;
use tar::Archive;

use super::manifest::{Manifest, Summing};
use super::{GAME_DATA, HEADING, HEADING_NAME, MANIFEST_NAME, STANDARD_STREAM};
use crate::database::{self, SQLITE_FILES, move_all, set_aside};
use crate::output::{Output, counted};
use crate::prompt;
use crate::server::Server;

const TAR_BLOCK_BYTES: usize = 512;

/// How the files of each compressor start.
const COMPRESSORS: [(&[u8], &str); 4] =
    [(b"\x1f\x8b", "gzip"), (b"\x28\xb5\x2f\xfd", "zstd"), (b"\xfd7zXZ", "xz"), (b"BZh", "bzip2")];

pub fn restore(server: &Server, path: &Path, yes: bool) -> Result<Output> {
    let input: Box<dyn Read> = if path == STANDARD_STREAM {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).with_context(|| format!("cannot read {}", path.display()))?)
    };
    let _lock = server.keep_stopped()?;
    let folder = server.folder();
    let mut destination = database::claim_postgres(server)?;
    let draft = tempfile::Builder::new().prefix("restoring-").tempdir_in(folder)?;
    let accounts = unpack(BufReader::new(input), draft.path())
        .with_context(|| format!("{} is no backup that can be restored", path.display()))?;

    let in_postgres = destination.as_mut().map(Destination::present).transpose()?.flatten();
    let present = [&SQLITE_FILES[..], &[GAME_DATA]].concat();
    let mut aside = None;
    if in_postgres.is_some() || present.iter().any(|name| folder.join(name).exists()) {
        prompt::agree(yes, &format!("This sets aside the accounts, results and savegames in {}.", folder.display()))?;
        aside = Some(set_aside(folder, "before-restore-", in_postgres)?);
    }

    // The database and the savegames cannot be replaced in one step. No server starts until both have been.
    File::create(folder.join(RESTORING_NAME))?;
    File::open(folder)?.sync_all()?;
    if let Some(aside) = &aside {
        move_all(&present, folder, aside)
            .with_context(|| format!("cannot move the present data to {}", aside.display()))?;
    }
    match &mut destination {
        Some(destination) => database::copy_file(draft.path(), destination).map(drop)?,
        None => move_all(&[FILE_NAME], draft.path(), folder).context("cannot put the backup in place")?,
    }
    move_all(&[STAMP_NAME, GAME_DATA], draft.path(), folder).context("cannot put the backup in place")?;
    fs::remove_file(folder.join(RESTORING_NAME))?;

    let kept = aside.map(|aside| aside.display().to_string());
    let rest = kept.as_ref().map(|aside| format!(" What was there is in {aside}.")).unwrap_or_default();
    Ok(Output::line(
        json!({ "accounts": accounts, "previous": kept }),
        format!("Restored {}.{rest}", counted(accounts, "account", "accounts")),
    ))
}

/// Gives the number of accounts.
fn unpack(mut input: impl BufRead, folder: &Path) -> Result<u64> {
    let start = input.fill_buf()?;
    if let Some((_, program)) = COMPRESSORS.iter().find(|(magic, _)| start.starts_with(magic)) {
        bail!("it is compressed; try `{program} -dc FILE | ggzctl restore - --yes`");
    }
    let mut archive = Archive::new(input);
    archive.unpack(folder)?;
    // An archive ends with two blocks of zeros. The library stops at the first, or wherever the file ends.
    let mut last_block = [1; TAR_BLOCK_BYTES];
    let has_end = archive.into_inner().read_exact(&mut last_block).is_ok() && last_block == [0; TAR_BLOCK_BYTES];
    ensure!(has_end, "it is cut short or damaged");
    ensure!(folder.join(FILE_NAME).is_file(), "it has no {FILE_NAME}");

    let mut found = Manifest::default();
    for name in [FILE_NAME, GAME_DATA].into_iter().filter(|name| folder.join(name).symlink_metadata().is_ok()) {
        sum_and_sync(folder, Path::new(name), &mut found)?;
    }
    if [HEADING_NAME, MANIFEST_NAME].iter().any(|name| folder.join(name).exists()) {
        let heading = fs::read(folder.join(HEADING_NAME)).unwrap_or_default();
        ensure!(heading == HEADING.as_bytes(), "its {HEADING_NAME} is damaged, or from a later release");
        let listed = fs::read(folder.join(MANIFEST_NAME)).context("its end is missing")?;
        if let Some(name) = found.first_difference(&Manifest::parse(&String::from_utf8_lossy(&listed))) {
            bail!("{name:.200} is damaged or missing");
        }
    }

    ensure!(folder.join(FILE_NAME).metadata()?.len() > 0, "its {FILE_NAME} is empty");
    Store::inspect(&Location::in_folder(folder)).map_err(|error| match error {
        ggz_store::Error::Damaged(damage) => anyhow::anyhow!("its database is damaged: {damage}"),
        other => anyhow::Error::from(other).context("its database cannot be used"),
    })?;
    let (store, _) = Store::open(&Location::in_folder(folder))?;
    Ok(store.account_rows(None)?.len() as u64)
}

/// Adds each file under `name` to `manifest`, and sees that it is on the disk.
fn sum_and_sync(root: &Path, name: &Path, manifest: &mut Manifest) -> Result<()> {
    let path = root.join(name);
    let kind = path.symlink_metadata()?.file_type();
    ensure!(kind.is_dir() || kind.is_file(), "{:.200} is neither a file nor a folder", name.display().to_string());
    let file = File::open(&path)?;
    if kind.is_dir() {
        for entry in fs::read_dir(&path)? {
            sum_and_sync(root, &name.join(entry?.file_name()), manifest)?;
        }
    } else {
        let mut bytes = Summing::new(&file);
        io::copy(&mut bytes, &mut io::sink())?;
        manifest.add(name, bytes);
    }
    Ok(file.sync_all()?)
}
