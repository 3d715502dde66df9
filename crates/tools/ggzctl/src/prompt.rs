//! Asking the operator.

use std::io::{self, BufRead, IsTerminal};

use anyhow::{Context, Result, ensure};
use ggz_records::MAX_PASSWORD_BYTES;
use ggz_store::password::Hash;
use ggz_terminal::{password, safe};

use crate::cli::PasswordSource;

/// Gives its hash, and a warning if it is hopeless for the account with this name.
pub fn password(source: &PasswordSource, name: &str) -> Result<(Hash, Option<String>)> {
    let password = match &source.password_file {
        Some(path) => password::read_file(path).with_context(|| format!("cannot read {}", path.display()))?,
        None if io::stdin().is_terminal() => {
            let typed = password::ask("Password: ")?;
            password::confirm(&typed)?;
            typed
        }
        None => first_line(io::stdin().lock()).context("cannot read the password from standard input")?,
    };
    ensure!(!password.is_empty(), "the password is empty");
    ensure!(password.len() <= MAX_PASSWORD_BYTES, "the password is longer than {MAX_PASSWORD_BYTES} bytes");
    ensure!(
        !password.contains(|c: char| c.is_control() && c != '\t'),
        "the password has a control character, which no client could send; is it UTF-8?"
    );
    Ok((Hash::new(&password).context("cannot hash the password")?, password::warning(&password, name)))
}

/// Says what would happen, and fails unless the operator agrees or has `already`.
pub fn agree(already: bool, consequence: &str) -> Result<()> {
    if already {
        return Ok(());
    }
    ensure!(io::stdin().is_terminal(), "{consequence} Without a terminal to ask on, that needs --yes");
    eprint!("{} Go on? [y/N] ", safe(consequence));
    let answer = first_line(io::stdin().lock())?.trim().to_lowercase();
    ensure!(answer == "y" || answer == "yes", "nothing was changed");
    Ok(())
}

fn first_line(input: impl BufRead) -> io::Result<String> {
    let line = input.take(1 << 16).lines().next().transpose()?.unwrap_or_default();
    Ok(line.trim_start_matches('\u{feff}').to_owned())
}
