//! The web client, whose files are compiled into `ggzd`, and the page of `ggz-config game dev`.

use std::path::Path;

include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The sandbox gives a game's page an origin of its own, even if it is opened outside its frame.
pub const GAME_POLICY: &str = "sandbox allow-scripts; default-src 'none'; script-src 'self' 'unsafe-inline' 'wasm-unsafe-eval'; \
    style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self'; media-src 'self'; base-uri 'none'; \
    form-action 'none'; frame-ancestors 'self'";

/// The file with this path under `client/`.
pub fn file(path: &str) -> Option<&'static [u8]> {
    workbench_file(&format!("client/{path}"))
}

/// The file with this path, which starts with `client/` or `workbench/`.
pub fn workbench_file(path: &str) -> Option<&'static [u8]> {
    FILES.iter().find(|(each, _)| *each == path).map(|&(_, bytes)| bytes)
}

/// The media type of a file, by its name.
pub fn content_type(path: &Path) -> &'static str {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str().unwrap_or_default() {
        "html" | "htm" => "text/html; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "json" => "application/json",
        "webmanifest" => "application/manifest+json",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "webp" => "image/webp",
        "woff2" => "font/woff2",
        "mp3" => "audio/mpeg",
        "ogg" => "audio/ogg",
        "wav" => "audio/wav",
        _ => "application/octet-stream",
    }
}
