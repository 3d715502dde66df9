//! Savegames on disk: one state on each line, of which the last whole one counts.
//!
//! Appending costs one system call, and a crash in the middle of it leaves the earlier states.
//! Nothing waits for the disk, so a savegame outlasts any crash of a process but not of the machine.
//!
//! A line that starts with `#` is no state. As the last line, `#settled N` says that the company
//! with the number N has been told everything, so that a process which takes over can keep quiet.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process;
use std::time::SystemTime;

use ggz_proto::control::MANAGED_SAVEGAME_SUFFIX;

use crate::saves::{Save, Saves};

/// A file is started afresh when it has grown to this.
const MAX_FILE_BYTES: usize = 256 << 10;

const SETTLED: &str = "#settled ";
const UNSETTLED: &[u8] = b"#\n";

#[derive(Debug, Default)]
pub(crate) struct SaveFile {
    name: String,
    /// None if the next state must start the file afresh.
    file: Option<File>,
    length: usize,
    last_line: Vec<u8>,
    is_failing: bool,
    /// The company that the last line names.
    settled: Option<u64>,
}

impl SaveFile {
    /// The file and the saves of a table that starts from the file `name`, or from nothing.
    pub fn open(name: Option<&str>) -> (Self, Saves) {
        let restored = name.filter(|name| name.ends_with(MANAGED_SAVEGAME_SUFFIX)).and_then(Self::read);
        let state = restored.as_ref().map(|file| file.last_line.clone());
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        (restored.unwrap_or_default(), Saves::new(format!("{}-{}", now.as_millis(), process::id()), state))
    }

    pub fn write(&mut self, save: &Save) {
        let written = match save {
            Save::State { name, json } => {
                if self.name != *name {
                    (self.name, self.file) = (name.clone(), None);
                }
                self.last_line = [json, &b"\n"[..]].concat();
                self.append(None)
            }
            Save::Finished => self.rewrite(),
            Save::Discarded => fs::remove_file(&self.name),
        };
        self.settled = None;
        self.note(written);
    }

    /// Whether `save` only repeats the last state.
    pub fn has(&self, save: &Save) -> bool {
        matches!(save, Save::State { json, .. } if self.last_line.strip_suffix(b"\n") == Some(json))
    }

    pub fn is_unmade(&self) -> bool {
        self.name.is_empty()
    }

    pub fn settled(&self) -> Option<u64> {
        self.settled
    }

    /// Notes that this company has been told everything, or that someone may not have been.
    pub fn settle(&mut self, company: Option<u64>) {
        if std::mem::replace(&mut self.settled, company) != company {
            let line = company.map(|company| format!("{SETTLED}{company}\n"));
            let written = self.append(Some(line.as_ref().map_or(UNSETTLED, String::as_bytes)));
            self.note(written);
        }
    }

    fn read(name: &str) -> Option<Self> {
        let bytes = fs::read(name).inspect_err(|error| eprintln!("cannot read the savegame {name}: {error}")).ok()?;
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let company = |line| str::from_utf8(line).ok()?.strip_prefix(SETTLED)?.strip_suffix('\n')?.parse().ok();
        let settled = lines.clone().next_back().and_then(company);
        let last_line = lines.rfind(|line| line.ends_with(b"\n") && !line.starts_with(b"#"))?.to_vec();
        Some(Self { name: name.to_owned(), last_line, settled, ..Self::default() })
    }

    /// A game that cannot be saved is better played on than stopped.
    fn note(&mut self, written: io::Result<()>) {
        if let Err(error) = &written {
            self.file = None;
            if !self.is_failing {
                eprintln!("cannot write the savegame {}: {error}", self.name);
            }
        }
        self.is_failing = written.is_err();
    }

    /// Adds a remark, or else the last state.
    fn append(&mut self, remark: Option<&[u8]>) -> io::Result<()> {
        if self.file.is_none() || self.length > MAX_FILE_BYTES {
            self.rewrite()?;
            if remark.is_none() {
                return Ok(());
            }
        }
        let line = remark.unwrap_or(&self.last_line);
        self.length += line.len();
        self.file.as_mut().map_or(Ok(()), |file| file.write_all(line))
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
