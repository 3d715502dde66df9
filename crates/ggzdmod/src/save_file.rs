//! Savegames on disk: one state on each line, of which the last whole one counts.
//!
//! Appending costs one system call, and a crash in the middle of it leaves the earlier states.
//! Nothing waits for the disk, so a savegame outlasts any crash of a process but not of the machine.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process;
use std::time::SystemTime;

use ggz_proto::control::MANAGED_SAVEGAME_SUFFIX;

use crate::saves::{Save, Saves};

/// A file is started afresh when it has grown to this.
const MAX_FILE_BYTES: usize = 256 << 10;

/// The saves of a table that starts from the file `name`, or from nothing.
pub(crate) fn open(name: Option<&str>) -> Saves {
    let state = name.filter(|name| name.ends_with(MANAGED_SAVEGAME_SUFFIX)).and_then(|name| {
        let bytes = fs::read(name).inspect_err(|error| eprintln!("cannot read the savegame {name}: {error}")).ok()?;
        let last_line = bytes.split_inclusive(|&byte| byte == b'\n').rfind(|line| line.ends_with(b"\n"));
        last_line.map(<[u8]>::to_vec)
    });
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    Saves::new(format!("{}-{}", now.as_millis(), process::id()), state)
}

#[derive(Debug, Default)]
pub(crate) struct SaveFile {
    name: String,
    /// None if the next state must start the file afresh.
    file: Option<File>,
    length: usize,
    last_line: Vec<u8>,
    is_failing: bool,
}

impl SaveFile {
    /// A game that cannot be saved is better played on than stopped.
    pub fn write(&mut self, save: &Save) {
        let written = match save {
            // A restored game that ends before it has saved again leaves its file as it is.
            Save::Finished | Save::Discarded if self.name.is_empty() => Ok(()),
            Save::State { name, json } => self.append(name, json),
            Save::Finished => self.rewrite(),
            Save::Discarded => fs::remove_file(&self.name),
        };
        if let Err(error) = &written {
            self.file = None;
            if !self.is_failing {
                eprintln!("cannot write the savegame {}: {error}", self.name);
            }
        }
        self.is_failing = written.is_err();
    }

    fn append(&mut self, name: &str, json: &[u8]) -> io::Result<()> {
        if self.name != name {
            (self.name, self.file) = (name.to_owned(), None);
        }
        self.last_line = [json, b"\n"].concat();
        self.length += self.last_line.len();
        match &mut self.file {
            Some(file) if self.length <= MAX_FILE_BYTES => file.write_all(&self.last_line),
            _ => self.rewrite(),
        }
    }

    fn rewrite(&mut self) -> io::Result<()> {
        let draft = format!("{}.new", self.name);
        let mut file = File::create(&draft)?;
        file.write_all(&self.last_line)?;
        fs::rename(draft, &self.name)?;
        (self.file, self.length) = (Some(file), self.last_line.len());
        Ok(())
    }
}
