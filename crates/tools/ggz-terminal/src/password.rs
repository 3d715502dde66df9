//! Getting a password from a person, or from a file of theirs.

use std::path::Path;
use std::{fs, io};

use ggz_conf::Source;

/// Asks on the terminal, without showing what is typed.
pub fn ask(prompt: &str) -> io::Result<String> {
    rpassword::prompt_password(prompt)
}

/// Asks for a new password once more, since a slip in it could not be seen.
pub fn confirm(typed: &str) -> io::Result<()> {
    if ask("The same again: ")? != typed {
        return Err(io::Error::other("the two passwords differ"));
    }
    Ok(())
}

/// The first line of a file in any usual encoding, which is empty if the file is.
pub fn read_file(path: &Path) -> io::Result<String> {
    // Not only regular files: a shell's `<(...)` is a good way to hand over a password.
    let bytes = fs::read(path)?;
    Ok(Source::new(path, bytes).lines().into_iter().next().unwrap_or_default())
}
