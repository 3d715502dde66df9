//! Files for browsers, each under the policy that says what it may do there.

use std::fs;
use std::path::{Component, Path};

use ggz_web::{GAME_POLICY, content_type};

use crate::games::Secrets;
use crate::net::http::Response;

const CLIENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    frame-src 'self'; manifest-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";
const MAX_FILE_BYTES: u64 = 8 << 20;

pub fn of_client(path: &str) -> Response {
    let path = path.strip_prefix('/').filter(|path| !path.is_empty()).unwrap_or("index.html");
    ggz_web::file(path).map_or_else(Response::not_found, |bytes| {
        Response::ok(content_type(Path::new(path)), bytes).with("Content-Security-Policy", CLIENT_POLICY)
    })
}

/// A file in the folder of a game's page. This waits for the disk.
pub fn of_game(folder: &Path, file: &Path, secrets: &Secrets) -> Response {
    let Some(bytes) = read_within(folder, file, secrets) else { return Response::not_found() };
    // To its own modules, the page is of another origin.
    Response::ok(content_type(file), bytes)
        .with("Content-Security-Policy", GAME_POLICY)
        .with("Access-Control-Allow-Origin", "*")
}

/// Gives none for whatever is wrong, so that a stranger learns nothing of what else is there.
fn read_within(folder: &Path, file: &Path, secrets: &Secrets) -> Option<Vec<u8>> {
    let is_plain = |part| matches!(part, Component::Normal(name) if !name.as_encoded_bytes().starts_with(b"."));
    if !file.components().all(is_plain) {
        return None;
    }
    // A link could lead anywhere.
    let folder = folder.canonicalize().ok()?;
    let path = folder.join(file).canonicalize().ok()?;
    if !path.starts_with(&folder) || secrets.hide(&path, &folder) {
        return None;
    }
    let metadata = path.metadata().ok()?;
    if !metadata.is_file() || metadata.len() > MAX_FILE_BYTES {
        return None;
    }
    fs::read(path).ok()
}
