//! The files that our library keeps for a match in its game's folder. They are a game's work, so
//! nothing about them is taken on trust. All of this waits for the disk.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use ggz_proto::control::{MANAGED_SAVEGAME_SUFFIX, MAX_REPLAY_BYTES, REPLAY_SUFFIX};
use nix::libc;
use serde::Deserialize;

/// So much is read with one call.
const USUAL_REPLAY_BYTES: usize = 8 << 10;

/// A cluster commits a state with each move, in one statement with other tables' states.
const MAX_STATE_BYTES: u64 = 16 << 20;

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
        frames_that_count(&self.read_frames_from(0))
    }

    /// The replay's file from a position on, as it is.
    pub fn read_frames_from(&self, position: u64) -> Vec<u8> {
        read_part(&self.replay, SeekFrom::Start(position), MAX_REPLAY_BYTES.saturating_sub(position))
            .unwrap_or_default()
    }

    /// The last state, with its line end.
    pub fn read_state(&self) -> io::Result<Vec<u8>> {
        let length = self.savegame.symlink_metadata()?.len();
        for most in [USUAL_REPLAY_BYTES as u64, 1 << 20, MAX_STATE_BYTES] {
            let start = length.saturating_sub(most);
            let tail = read_part(&self.savegame, SeekFrom::Start(start), most)?;
            let mut lines = tail.split_inclusive(|&byte| byte == b'\n');
            if start > 0 {
                // It may be the end of one.
                lines.next();
            }
            if let Some(state) = lines.rfind(|line| line.ends_with(b"\n") && !line.starts_with(b"#")) {
                return Ok(state.to_vec());
            }
        }
        Err(io::Error::other(format!("it holds no state of up to {} MiB", MAX_STATE_BYTES >> 20)))
    }

    pub fn exist(&self) -> bool {
        self.savegame.exists()
    }

    /// Makes them hold what a cluster's database does.
    pub fn write(&self, state: &[u8], frames: &[u8]) -> io::Result<()> {
        self.remove();
        if let Some(folder) = self.savegame.parent() {
            fs::create_dir_all(folder)?;
        }
        // Only a new file, since the game may have put a link there meanwhile.
        if !frames.is_empty() {
            File::create_new(&self.replay)?.write_all(frames)?;
        }
        File::create_new(&self.savegame)?.write_all(state)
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

fn read_part(path: &Path, from: SeekFrom, most: u64) -> io::Result<Vec<u8>> {
    // A link could lead to the database, and a pipe could keep the writer waiting.
    let mut file = File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path)?;
    if from != SeekFrom::Start(0) {
        file.seek(from)?;
    }
    let mut bytes = Vec::with_capacity(USUAL_REPLAY_BYTES);
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A crash can leave half a line, or the frames of steps that were lost and then made anew.
pub fn frames_that_count(replay: &[u8]) -> String {
    let text = String::from_utf8_lossy(replay);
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
    fn the_last_whole_state_is_found_behind_remarks_however_long_it_is() {
        let folder = tempfile::tempdir().unwrap();
        let files = MatchFiles::of(folder.path(), "a.ggzsave").unwrap();
        for length in [1, USUAL_REPLAY_BYTES - 10, USUAL_REPLAY_BYTES, 2 << 20] {
            let state = "7".repeat(length) + "\n";
            files.write(format!("1\n{state}#settled 5\n#\nhalf").as_bytes(), b"").unwrap();
            assert!(files.read_state().unwrap() == state.as_bytes(), "{length}");
        }
        files.write(b"#\nhalf", b"").unwrap();
        assert!(files.read_state().is_err());
    }

    #[test]
    fn what_a_crash_has_left_is_dropped() {
        let written =
            "{\"step\":0}\n{\"step\":1,\"a\":1}\n{\"step\":2}\n{\"step\":3,\"vi\n\n{\"step\":1,\"a\":2}\n{\"step\":2}";
        assert_eq!(frames_that_count(written.as_bytes()), "{\"step\":0}\n{\"step\":1,\"a\":2}\n");
    }
}
