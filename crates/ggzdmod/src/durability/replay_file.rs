//! The frames of a match's replay, beside its savegame. `ggzd` takes the file when the match has a result.

use std::fs::{self, File};
use std::io::{self, Write};

use ggz_proto::control::{MAX_REPLAY_BYTES, REPLAY_SUFFIX};

#[derive(Debug, Default)]
pub(super) struct ReplayFile {
    /// With the name of its savegame.
    open: Option<(String, File)>,
    length: u64,
}

impl ReplayFile {
    pub fn append(&mut self, savegame: &str, frames: &[u8]) -> io::Result<()> {
        if frames.is_empty() {
            return Ok(());
        }
        let file = match &mut self.open {
            Some((name, file)) if name == savegame => file,
            other => {
                let mut file = File::options().create(true).append(true).open(path(savegame))?;
                self.length = file.metadata()?.len();
                // The last process may have died in the middle of a line.
                if self.length > 0 {
                    file.write_all(b"\n")?;
                }
                &mut other.insert((savegame.to_owned(), file)).1
            }
        };
        self.length += frames.len() as u64;
        if self.length > MAX_REPLAY_BYTES { Ok(()) } else { file.write_all(frames) }
    }

    pub fn discard(&mut self, savegame: &str) {
        self.open = None;
        // Most games have none.
        let _ = fs::remove_file(path(savegame));
    }
}

fn path(savegame: &str) -> String {
    format!("{savegame}{REPLAY_SUFFIX}")
}
