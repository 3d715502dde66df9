//! The tokens with which the user stays logged in, in a file that only they can read.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use ggz_conf::paths;
use ggzcore::Address;
use ggzcore::lobby::Secret;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Login {
    server: String,
    name: String,
    token: Secret,
}

impl Login {
    fn is_for(&self, address: &Address, name: &str) -> bool {
        self.server == address.to_string() && self.name.to_lowercase() == name.to_lowercase()
    }
}

pub fn token(address: &Address, name: &str) -> Option<Secret> {
    all().into_iter().find(|login| login.is_for(address, name)).map(|login| login.token)
}

/// Keeps a token in place of any other for that name and server, or else forgets that.
pub fn keep(address: &Address, name: &str, token: Option<&Secret>) -> io::Result<()> {
    if self::token(address, name).as_ref() == token {
        return Ok(());
    }
    let mut logins = all();
    logins.retain(|login| !login.is_for(address, name));
    logins.extend(token.map(|token| Login {
        server: address.to_string(),
        name: name.to_owned(),
        token: token.clone(),
    }));
    let path = path().ok_or_else(|| io::Error::other("there is no home folder"))?;
    fs::create_dir_all(path.parent().unwrap_or(&path))?;
    let draft = path.with_extension(format!("{}.new", std::process::id()));
    File::options()
        .write(true)
        .create(true)
        .truncate(true)
        .mode(0o600)
        .open(&draft)?
        .write_all(&serde_json::to_vec_pretty(&logins)?)?;
    fs::rename(draft, path)
}

fn all() -> Vec<Login> {
    path().and_then(|path| serde_json::from_slice(&fs::read(path).ok()?).ok()).unwrap_or_default()
}

fn path() -> Option<PathBuf> {
    Some(paths::user_config()?.join("logins.json"))
}
