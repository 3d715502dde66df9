//! A new game's first files.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ggz_conf::paths;

use super::transaction::FileTransaction;
use crate::cli::Language;
use crate::{files, say};

macro_rules! template {
    ($path:literal) => {
        include_str!(concat!("../../templates/", $path))
    };
}

const MAX_NAME_CHARS: usize = 32;

/// The first room's file, the `GameType` of a room without a game, and the games that have always been bundled.
pub const RESERVED_NAMES: [&str; 7] = ["entry", "none", "connectx", "hearts", "reversi", "spades", "tictactoe"];

pub fn write(name: &str, language: Language, ggzdmod: Option<&str>) -> Result<()> {
    check_name(name)?;
    let folder = std::path::absolute(name)?;
    ensure!(folder.symlink_metadata().is_err(), "{} is there already", folder.display());

    // The prefix keeps the package clear of names that cargo reserves, such as `test`.
    let id = name.to_ascii_lowercase();
    let package = format!("ggzd-{}", name.to_ascii_lowercase());
    let (launch, steps, mut texts) = match language {
        Language::Rust => {
            let manifest = template!("rust/Cargo.toml.in")
                .replace("@PACKAGE@", &package)
                .replace("@GGZDMOD@", &dependency(ggzdmod)?);
            let texts = vec![
                ("Cargo.toml", manifest),
                ("src/main.rs", template!("rust/main.rs").into()),
                (".gitignore", "/target\n".into()),
            ];
            (format!("ExecutablePath = target/release/{package}"), &["cargo test", "cargo build --release"][..], texts)
        }
        Language::Python => {
            let texts = vec![
                ("game.py", template!("python/game.py").into()),
                ("ggz.py", template!("python/ggz.py").into()),
                ("test_game.py", template!("python/test_game.py").into()),
                (".gitignore", "__pycache__/\n.venv/\n".into()),
            ];
            ("ExecutablePath = game.py\nInterface = rules".to_owned(), &["python3 -m unittest"][..], texts)
        }
        Language::Js => {
            let texts = vec![
                ("game.mjs", template!("js/game.mjs").into()),
                ("ggz.mjs", template!("js/ggz.mjs").into()),
                ("game.test.mjs", template!("js/game.test.mjs").into()),
                (".gitignore", "node_modules/\n".into()),
            ];
            ("ExecutablePath = game.mjs\nInterface = rules".to_owned(), &["node --test"][..], texts)
        }
    };
    let dsc = format!("{id}.dsc");
    let room = format!("{id}.room");
    texts.push((&dsc, template!("game.dsc.in").replace("@NAME@", name).replace("@LAUNCH@", &launch)));
    texts.push(("help.txt", template!("help.txt").into()));
    texts.push((&room, template!("game.room.in").replace("@NAME@", name)));

    let mut transaction = FileTransaction::default();
    transaction.put_folder(&folder, |draft| {
        for (file, text) in &texts {
            files::write_atomically(&draft.join(file), text.as_bytes())?;
            if text.starts_with("#!") {
                fs::set_permissions(draft.join(file), Permissions::from_mode(0o755))?;
            }
        }
        Ok(())
    })?;
    transaction.commit();

    say(format!("Wrote a guess-the-number game to {}. To test and play it:", folder.display()))?;
    let (install, play) = match paths::server_config_file_if_present() {
        Some(_) => ("sudo ggz-config game install .    # for this machine's server", format!("ggz play {name} --bot")),
        None => {
            ("ggz-config game install .", format!("ggz play {name} --bot    # while ggzd runs in another terminal"))
        }
    };
    say(format!("    cd {name}"))?;
    for step in steps.iter().chain(&[
        "ggz-config game check",
        "ggz-config game dev    # every seat in a browser",
        install,
        &play,
    ]) {
        say(format!("    {step}"))?;
    }
    Ok(())
}

/// Refuses now a name with which the game could not be installed later.
fn check_name(name: &str) -> Result<()> {
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    ensure!(
        is_plain && name.len() <= MAX_NAME_CHARS,
        "a game's name is a letter and then letters, digits, - and _, up to {MAX_NAME_CHARS} in all"
    );
    let is_taken = RESERVED_NAMES.iter().any(|each| each.eq_ignore_ascii_case(name));
    ensure!(!is_taken, "ggzd already uses the name {name}; choose another");
    Ok(())
}

/// What follows `ggzdmod =` in the manifest.
fn dependency(given: Option<&str>) -> Result<String> {
    // A JSON string is a TOML string too.
    let entry = |key, value: &str| Ok(format!("{{ {key} = {} }}", serde_json::to_string(value)?));
    if let Some(url) = given.and_then(git_url) {
        return entry("git", &url);
    }
    let built_from = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../ggzdmod");
    let root = given.map_or(built_from.as_path(), Path::new);
    let is_the_crate = |folder: &Path| {
        fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| text.contains("name = \"ggzdmod\""))
    };
    let folder = [root.join("crates/ggzdmod"), root.to_owned()].into_iter().find(|folder| is_the_crate(folder));
    let folder = folder.with_context(|| {
        format!(
            "the ggzdmod crate is not in {}; say where it is with --ggzdmod PATH or --ggzdmod GIT-URL, \
             or give --lang python or js, which need none",
            root.display()
        )
    })?;
    entry("path", &folder.canonicalize()?.to_string_lossy())
}

/// Cargo does not take git's short form, `user@host:path`.
fn git_url(text: &str) -> Option<String> {
    if text.contains("://") {
        return Some(text.to_owned());
    }
    let (login, path) = text.split_once(':').filter(|(login, _)| login.contains('@') && !login.contains('/'))?;
    Some(format!("ssh://{login}/{}", path.trim_start_matches('/')))
}
