//! Savegames on disk: one state on each line, of which the last whole one counts.
//!
//! Appending costs one system call, and a crash in the middle of it leaves the earlier states.
//! Nothing waits for the disk, so a savegame outlasts any crash of a process but not of the machine.
//!
//! A line that starts with `#` is no state. As the last line, `#settled N` says that the company
//! with the number N has been told everything, so that a process which takes over can keep quiet.

use std::fs::{self, File};
use std::io::{self, Write};

use ggz_proto::control::MANAGED_SAVEGAME_SUFFIX;

use super::replay_file::ReplayFile;
use super::{Company, Save};

/// A file is started afresh when it has grown to this.
const MAX_FILE_BYTES: usize = 256 << 10;

/// A file of this size takes no more of a disk than a shorter one.
const BLOCK_BYTES: usize = 4096;

const SETTLED: &str = "#settled ";
const UNSETTLED: &str = "#\n";

#[derive(Debug, Default)]
pub(super) struct SaveFile {
    name: String,
    /// None if the next line must start the file afresh.
    file: Option<File>,
    length: usize,
    /// The last state, with its line end.
    last_line: Vec<u8>,
    /// Whether the last write failed, which has been logged.
    is_failing: bool,
    /// The company that the last line names.
    settled: Option<Company>,
    replay: ReplayFile,
}

impl SaveFile {
    /// The file with this name. It is empty if the game keeps its own, or had not made it yet.
    pub fn read(name: &str) -> io::Result<Self> {
        if !name.ends_with(MANAGED_SAVEGAME_SUFFIX) {
            return Ok(Self::default());
        }
        let bytes = match fs::read(name) {
            // The file is made a moment after it is named, if nobody has anything to lose yet.
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                eprintln!("cannot read the savegame {name}: {error}");
                return Ok(Self::default());
            }
            read => read?,
        };
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let settled = lines.clone().next_back().and_then(company_in);
        let last_line = lines.rfind(|line| line.ends_with(b"\n") && !line.starts_with(b"#"));
        let last_line = last_line.ok_or_else(|| io::Error::other("it holds no state"))?.to_vec();
        // After half a line, the file is started afresh.
        let file = if bytes.ends_with(b"\n") { File::options().append(true).open(name).ok() } else { None };
        Ok(Self { name: name.to_owned(), file, length: bytes.len(), last_line, settled, ..Self::default() })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn last_state(&self) -> Option<Vec<u8>> {
        self.last_line.strip_suffix(b"\n").map(<[u8]>::to_vec)
    }

    /// Whether `save` only repeats the last state.
    pub fn has(&self, save: &Save) -> bool {
        matches!(save, Save::State { json, .. } if self.last_line.strip_suffix(b"\n") == Some(json))
    }

    pub fn keep_copy(&self) {
        let copy = format!("{}.unreadable", self.name);
        if !self.is_unmade() && fs::copy(&self.name, &copy).is_ok() {
            eprintln!("a copy of the savegame is kept as {copy}");
        }
    }

    pub fn is_failing(&self) -> bool {
        self.is_failing
    }

    pub fn is_unmade(&self) -> bool {
        self.name.is_empty()
    }

    pub fn write(&mut self, save: &Save) {
        let written = match save {
            // The frames go first. Those of a state that is then lost are replaced by the next of their step.
            Save::State { name, json, frames } => self.replay.append(name, frames).and(self.append_state(name, json)),
            Save::Finished if self.file.is_some() && self.length <= BLOCK_BYTES => Ok(()),
            Save::Finished => self.rewrite(),
            Save::Discarded => {
                self.replay.discard(&self.name);
                fs::remove_file(&self.name)
            }
        };
        self.settled = None;
        self.note(written);
    }

    pub fn settled(&self) -> Option<Company> {
        self.settled
    }

    /// Notes that this company has been told everything.
    pub fn settle(&mut self, company: Company) {
        if self.settled != Some(company) {
            self.settled = Some(company);
            let written = self.append_remark(&format!("{SETTLED}{}\n", company.0));
            self.note(written);
        }
    }

    /// Notes that someone may not have been told everything.
    pub fn unsettle(&mut self) {
        if self.settled.take().is_some() {
            let written = self.append_remark(UNSETTLED);
            self.note(written);
        }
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

    fn append_state(&mut self, name: &str, json: &[u8]) -> io::Result<()> {
        if self.name != name {
            self.name = name.to_owned();
            self.file = None;
        }
        self.last_line = [json, b"\n"].concat();
        match &mut self.file {
            Some(file) if self.length <= MAX_FILE_BYTES => {
                self.length += self.last_line.len();
                file.write_all(&self.last_line)
            }
            _ => self.rewrite(),
        }
    }

    fn append_remark(&mut self, remark: &str) -> io::Result<()> {
        if self.file.is_none() || self.length > MAX_FILE_BYTES {
            self.rewrite()?;
        }
        self.length += remark.len();
        self.file.as_mut().map_or(Ok(()), |file| file.write_all(remark.as_bytes()))
    }

    /// Replaces the file with its last state alone, in one step.
    fn rewrite(&mut self) -> io::Result<()> {
        let draft = format!("{}.new", self.name);
        let mut file = File::create(&draft)?;
        file.write_all(&self.last_line)?;
        fs::rename(draft, &self.name)?;
        self.file = Some(file);
        self.length = self.last_line.len();
        Ok(())
    }
}

fn company_in(line: &[u8]) -> Option<Company> {
    let number = str::from_utf8(line).ok()?.strip_prefix(SETTLED)?.strip_suffix('\n')?;
    number.parse().ok().map(Company)
}
