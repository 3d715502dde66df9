//! Getting a password from a person, or from a file of theirs.

use std::collections::BTreeSet;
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

/// A warning, if a new password would be guessed at once. The web client refuses the same ones.
pub fn warning(password: &str, name: &str) -> Option<String> {
    const SHORTEST: usize = 8;
    const FEWEST_DIFFERENT: usize = 4;
    const OBVIOUS: [&str; 8] =
        ["password", "passw0rd", "iloveyou", "letmein", "sunshine", "football", "baseball", "princess"];
    const RUNS: [&str; 4] =
        ["01234567890123456789", "98765432109876543210", "abcdefghijklmnopqrstuvwxyz", "qwertyuiopasdfghjkl"];

    let (small, name) = (password.to_lowercase(), name.to_lowercase());
    let stem = small.trim_end_matches(|letter: char| letter.is_ascii_digit() || "!.".contains(letter));
    let is_monotonous = BTreeSet::from_iter(small.chars()).len() < FEWEST_DIFFERENT;
    let weakness = if password.chars().count() < SHORTEST {
        format!("it has fewer than {SHORTEST} characters")
    } else if stem == name || small == name {
        "it is the account's name".into()
    } else if is_monotonous || OBVIOUS.contains(&stem) || RUNS.iter().any(|run| run.contains(&small)) {
        "it is among the first that anyone would try".into()
    } else {
        return None;
    };
    Some(format!("that password is easy to guess, since {weakness}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_hopeless_password_gets_a_warning() {
        for hopeless in ["a", "Annabelle1!", "aaaaaaaaaa", "Password123", "12345678", "qwertyuiop"] {
            assert!(warning(hopeless, "annabelle").is_some(), "{hopeless}");
        }
        assert_eq!(warning("correct horse", "annabelle"), None);
    }
}
