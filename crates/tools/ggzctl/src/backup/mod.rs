//! A backup: a tar file with the database and the games' files, as they lie in the data folder.
//!
//! Its first member says that its last is a manifest, so one that has lost its end does not pass for
//! one of the first release's, which have neither.

mod manifest;
mod restore;
mod write;

pub use restore::restore;
pub use write::write;

const GAME_DATA: &str = "gamedata";
const HEADING_NAME: &str = "ggzd.backup";
const HEADING: &str = "A backup of a GGZ server, format 2. Its last file is SHA256SUMS.\n";
const MANIFEST_NAME: &str = "SHA256SUMS";

/// The path that stands for standard input or output.
const STANDARD_STREAM: &str = "-";
