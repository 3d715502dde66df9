//! The checksum of each file of a backup, in the form of `sha256sum`.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::Path;

use sha2::{Digest, Sha256};

/// A line for each file.
#[derive(Default)]
pub struct Manifest(BTreeSet<String>);

/// Sums up what is read through it.
pub struct Summing<R> {
    reader: R,
    sum: Sha256,
}

impl<R> Summing<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, sum: Sha256::new() }
    }
}

impl<R: Read> Read for Summing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.sum.update(&buffer[..count]);
        Ok(count)
    }
}

impl Manifest {
    pub fn parse(text: &str) -> Self {
        Self(text.lines().map(str::to_owned).collect())
    }

    /// Notes a file that has been read to its end.
    pub fn add<R>(&mut self, name: &Path, read: Summing<R>) {
        // A game can put any byte in a name.
        let name = name.as_os_str().as_encoded_bytes().escape_ascii();
        self.0.insert(format!("{}  {name}", hex::encode(read.sum.finalize())));
    }

    pub fn to_text(&self) -> String {
        self.0.iter().flat_map(|line| [line, "\n"]).collect()
    }

    /// The name of a file that the two do not agree on.
    pub fn first_difference<'a>(&'a self, other: &'a Self) -> Option<&'a str> {
        let line = self.0.symmetric_difference(&other.0).next()?;
        Some(line.split_once("  ").map_or(line, |(_, name)| name))
    }
}
