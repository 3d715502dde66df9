//! What must be the same in every node's files, and how two nodes differ in that.
//!
//! It is a list of settings and not one digest, so that a difference can be named, paths may differ, and a release
//! that knows of a further setting still agrees with the one before it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use ggz_conf::{Catalog, GameDescription, ServerConfig};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// A larger program is known by its length alone. This covers a game's rules in a script.
const MAX_DIGESTED_BYTES: u64 = 1 << 20;

/// It differs during an upgrade, when matches must still be able to move.
const PROGRAM: &str = "the program";

type Settings = BTreeMap<String, String>;

/// The settings, by the name of their file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Fingerprint(BTreeMap<String, Settings>);

/// How a node's files differ from those of the lobby's node.
#[derive(Default)]
pub struct Differences {
    /// A sentence for each.
    pub words: Vec<String>,
    unfit_files: BTreeSet<String>,
}

impl Differences {
    /// Whether the node would run a table of this game as the lobby expects.
    pub fn allow(&self, game: &str) -> bool {
        self.unfit_files.is_empty() || !self.unfit_files.contains(&file_of(game))
    }
}

impl Fingerprint {
    /// It reads the games' programs. A single server needs none.
    pub fn of(config: &ServerConfig, catalog: &Catalog) -> Self {
        let mut files = BTreeMap::new();
        if config.cluster.is_none() {
            return Self(files);
        }
        let general = [
            ("EncryptionUse", config.encryption.is_some().to_string()),
            ("EncryptionRequired", config.encryption.as_ref().is_some_and(|tls| tls.required).to_string()),
            ("RegistrationPolicy", format!("{:?}", config.registration)),
            ("Lease", format!("{:?}", config.cluster.as_ref().map(|cluster| cluster.lease).unwrap_or_default())),
        ];
        files.insert("ggzd.conf".to_owned(), settings(general));
        for game in &catalog.games {
            files.insert(file_of(&game.id), of_game(game));
        }
        for room in &catalog.rooms {
            let keys = [
                ("Name", room.name.plain().to_owned()),
                ("GameType", room.game.clone().unwrap_or_default()),
                ("EntryRestriction", format!("{:?}", room.restriction)),
                ("ExecutableArgs", room.arguments.join(" ")),
            ];
            files.insert(format!("{}.room", room.id), settings(keys));
        }
        Self(files)
    }

    pub fn differences_from(&self, lobby: &Self) -> Differences {
        let mut found = Differences::default();
        for (file, wanted) in &lobby.0 {
            let Some(own) = self.0.get(file) else {
                found.words.push(format!("{file} is missing"));
                found.unfit_files.insert(file.clone());
                continue;
            };
            for (key, value) in wanted {
                match own.get(key).filter(|&own| own != value) {
                    Some(_) if key == PROGRAM => found.words.push(format!("the program of {file} is another")),
                    Some(own) => {
                        found.words.push(format!("{file} has {key} = {own}, and not {value}"));
                        found.unfit_files.insert(file.clone());
                    }
                    None => {}
                }
            }
        }
        let further = self.0.keys().filter(|file| !lobby.0.contains_key(*file));
        found.words.extend(further.map(|file| format!("{file} is not at the lobby's node")));
        found
    }
}

fn file_of(game: &str) -> String {
    format!("{game}.dsc")
}

fn of_game(game: &GameDescription) -> Settings {
    settings([
        ("Name", game.name.plain().to_owned()),
        ("Engine", game.engine.clone()),
        ("the protocol's Version", game.protocol_version.clone()),
        ("Interface", format!("{:?}", game.interface)),
        ("PlayersAllowed", game.players_allowed.to_string()),
        ("AllowRestore", game.allow_restore.to_string()),
        ("ResumeAfterCrash", game.resume_after_crash.to_string()),
        ("HoldSeat", format!("{:?}", game.hold_seat)),
        ("AfterHold", format!("{:?}", game.after_hold)),
        ("MoveTime", format!("{:?}", game.move_time)),
        ("[Statistics]", game.statistics.any().to_string()),
        ("[NamedBots]", Vec::from_iter(game.named_bots.keys().cloned()).join(", ")),
        (PROGRAM, digest_of_program(game)),
    ])
}

/// With its arguments that are files, since the program may be only an interpreter.
fn digest_of_program(game: &GameDescription) -> String {
    let arguments = game.arguments.iter().map(Path::new).filter(|path| path.is_absolute());
    let mut digest = Sha256::new();
    for path in arguments.chain([game.program.as_path()]) {
        let Some(length) = path.metadata().ok().filter(fs::Metadata::is_file).map(|file| file.len()) else { continue };
        digest.update(length.to_be_bytes());
        if length <= MAX_DIGESTED_BYTES {
            digest.update(fs::read(path).unwrap_or_default());
        }
    }
    hex::encode(&digest.finalize()[..8])
}

fn settings<const N: usize>(pairs: [(&str, String); N]) -> Settings {
    pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}
