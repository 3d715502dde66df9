//! The web client, whose files are compiled into `ggzd`.

include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The file with this path under `client/`.
pub fn file(path: &str) -> Option<&'static [u8]> {
    FILES.iter().find(|(each, _)| *each == path).map(|&(_, bytes)| bytes)
}
