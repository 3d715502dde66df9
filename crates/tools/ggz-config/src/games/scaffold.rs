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

/// A new game's files, each after its name, and what its author does next.
struct Project {
    what: &'static str,
    files: Vec<(String, String)>,
    steps: Vec<&'static str>,
}

pub fn write(name: &str, language: Language, ggzdmod: Option<&str>) -> Result<()> {
    check_name(name)?;
    let folder = std::path::absolute(name)?;
    ensure!(folder.symlink_metadata().is_err(), "{} is there already", folder.display());
    let project = Project::new(name, language, ggzdmod)?;

    let mut transaction = FileTransaction::default();
    transaction.put_folder(&folder, |draft| {
        for (file, text) in &project.files {
            files::write_atomically(&draft.join(file), text.as_bytes())?;
            if text.starts_with("#!") {
                fs::set_permissions(draft.join(file), Permissions::from_mode(0o755))?;
            }
        }
        Ok(())
    })?;
    transaction.commit();

    say(format!("Wrote {} to {}. To test and play it:", project.what, folder.display()))?;
    let (install, play) = match paths::server_config_file_if_present() {
        Some(_) => ("sudo ggz-config game install .    # for this machine's server", format!("ggz play {name} --bot")),
        None => {
            ("ggz-config game install .", format!("ggz play {name} --bot    # while ggzd runs in another terminal"))
        }
    };
    say(format!("    cd {name}"))?;
    for step in project.steps.iter().chain(&[install, &play]) {
        say(format!("    {step}"))?;
    }
    Ok(())
}

impl Project {
    fn new(name: &str, language: Language, ggzdmod: Option<&str>) -> Result<Self> {
        Ok(match language {
            Language::Rust => {
                // The prefix keeps the package clear of names that cargo reserves, such as `test`.
                let package = format!("ggzd-{}", name.to_ascii_lowercase());
                let manifest = template!("rust/Cargo.toml.in")
                    .replace("@PACKAGE@", &package)
                    .replace("@GGZDMOD@", &dependency(ggzdmod)?);
                let sources = [
                    ("Cargo.toml", &*manifest),
                    ("src/main.rs", template!("rust/main.rs")),
                    (".gitignore", "/target\n"),
                ];
                let launch = format!("ExecutablePath = target/release/{package}");
                Self::of_rules(name, &launch, &sources, &["cargo test", "cargo build --release"])
            }
            Language::Python => {
                let sources = [
                    ("game.py", template!("python/game.py")),
                    ("ggz.py", template!("python/ggz.py")),
                    ("test_game.py", template!("python/test_game.py")),
                    (".gitignore", "__pycache__/\n.venv/\n"),
                ];
                Self::of_rules(name, "ExecutablePath = game.py\nInterface = rules", &sources, &["python3 -m unittest"])
            }
            Language::Js => {
                let sources = [
                    ("game.mjs", template!("js/game.mjs")),
                    ("ggz.mjs", template!("js/ggz.mjs")),
                    ("game.test.mjs", template!("js/game.test.mjs")),
                    (".gitignore", "node_modules/\n"),
                ];
                Self::of_rules(name, "ExecutablePath = game.mjs\nInterface = rules", &sources, &["node --test"])
            }
            Language::C => Self::in_c(name),
        })
    }

    fn of_rules(name: &str, launch: &str, sources: &[(&str, &str)], first_steps: &[&'static str]) -> Self {
        let id = name.to_ascii_lowercase();
        let mut files = owned(sources);
        files.push((format!("{id}.dsc"), template!("game.dsc.in").replace("@NAME@", name).replace("@LAUNCH@", launch)));
        files.push(("help.txt".into(), template!("help.txt").into()));
        files.push((format!("{id}.room"), template!("game.room.in").replace("@NAME@", name)));
        let steps =
            [first_steps, &["ggz-config game check", "ggz-config game dev    # every seat in a browser"]].concat();
        Self { what: "a guess-the-number game", files, steps }
    }

    fn in_c(name: &str) -> Self {
        let mut files = owned(&[
            ("protocol.h", template!("c/protocol.h")),
            ("server.c", template!("c/server.c")),
            ("client.c", template!("c/client.c")),
            ("Makefile", template!("c/Makefile")),
            (".gitignore", "/server\n/client\n"),
        ]);
        files.push((format!("{}.dsc", name.to_ascii_lowercase()), template!("c/game.dsc.in").replace("@NAME@", name)));
        files.push(("module.dsc".into(), template!("c/module.dsc.in").replace("@NAME@", name)));
        let steps = vec!["make    # it needs the package ggz-libs, or scripts/install-c-libraries from GGZ's source"];
        Self { what: "a server and a client for Nim", files, steps }
    }
}

fn owned(files: &[(&str, &str)]) -> Vec<(String, String)> {
    files.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect()
}

/// Refuses now a name with which the game could not be installed later.
fn check_name(name: &str) -> Result<()> {
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    ensure!(
        is_plain && name.len() <= MAX_NAME_CHARS,
        "a game's name is a letter and then letters, digits, - and _, up to {MAX_NAME_CHARS} in all"
    );
    // A client's description is module.dsc.
    let is_taken = RESERVED_NAMES.iter().chain(&["module"]).any(|each| each.eq_ignore_ascii_case(name));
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
