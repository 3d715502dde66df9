//! The files that our library keeps for a match in its game's folder. They are a game's work, so
//! nothing about them is taken on trust. All of this waits for the disk.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use ggz_proto::control::{MANAGED_SAVEGAME_SUFFIX, MAX_REPLAY_BYTES, REPLAY_SUFFIX};
use nix::libc;
use serde::Deserialize;

/// So much is read with one call.
const USUAL_REPLAY_BYTES: usize = 8 << 10;

/// A savegame, and the replay beside it.
#[derive(Clone)]
pub struct MatchFiles {
    savegame: PathBuf,
    replay: PathBuf,
}

#[derive(Deserialize)]
struct Frame {
    step: u64,
}

impl MatchFiles {
    /// There are none if the name is that of a file which the game looks after itself.
    pub fn of(folder: &Path, savegame: &str) -> Option<Self> {
        (savegame.ends_with(MANAGED_SAVEGAME_SUFFIX) && !savegame.contains('/')).then(|| Self {
            savegame: folder.join(savegame),
            replay: folder.join(format!("{savegame}{REPLAY_SUFFIX}")),
        })
    }

    /// The frames that count, one on each line. Most games have none.
    pub fn read_replay(&self) -> String {
        // A link could lead to the database, and a pipe could keep the writer waiting.
        let file = File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(&self.replay);
        let mut bytes = Vec::with_capacity(USUAL_REPLAY_BYTES);
        if file.and_then(|file| file.take(MAX_REPLAY_BYTES).read_to_end(&mut bytes)).is_err() {
            return String::new();
        }
        frames_that_count(&String::from_utf8_lossy(&bytes))
    }

    pub fn remove_replay(&self) {
        // The game may have named a file that it never wrote.
        let _ = fs::remove_file(&self.replay);
    }

    pub fn remove(&self) {
        self.remove_replay();
        let _ = fs::remove_file(&self.savegame);
    }
}

/// A crash can leave half a line, or the frames of steps that were lost and then made anew.
fn frames_that_count(text: &str) -> String {
    let mut frames: Vec<(u64, &str)> = Vec::new();
    for line in text.split_inclusive('\n').filter(|line| line.ends_with('\n')) {
        if let Ok(Frame { step }) = serde_json::from_str(line) {
            frames.truncate(frames.partition_point(|&(earlier, _)| earlier < step));
            frames.push((step, line));
        }
    }
    frames.into_iter().map(|(_, line)| line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_crash_has_left_is_dropped() {
        let written =
            "{\"step\":0}\n{\"step\":1,\"a\":1}\n{\"step\":2}\n{\"step\":3,\"vi\n\n{\"step\":1,\"a\":2}\n{\"step\":2}";
        assert_eq!(frames_that_count(written), "{\"step\":0}\n{\"step\":1,\"a\":2}\n");
    }
}
