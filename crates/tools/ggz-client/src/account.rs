//! `ggz account`: the user's own logins and account.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ggz_terminal::{password, safe};
use ggzcore::lobby::{Request, Secret};
use ggzcore::{Client, Credentials};

use crate::cli::AccountCommand;
use crate::login::{Target, prompt, read_password_file, warn_if_weak};
use crate::logins;

pub fn run(client: &mut Client, command: &AccountCommand, target: &Target) -> Result<()> {
    let name = client.view().name.clone();
    let present_password = || match &target.credentials {
        Credentials::Password(password) => Ok(password.clone()),
        _ => prompt(&name),
    };
    let forget_token = || logins::keep(&target.address, &target.name, None).context("cannot forget the login here");
    let done = match command {
        AccountCommand::Login => {
            logins::keep(&target.address, &target.name, Some(&client.remember()?)).context("cannot keep the login")?;
            target.remember();
            format!("You stay logged in as {name} until `ggz account logout`.")
        }
        AccountCommand::Logout { everywhere } => {
            client.request_personal(&Request::Forget { everywhere: *everywhere })?;
            return forget_token();
        }
        AccountCommand::Create { new_password_file } => {
            client.request_personal(&Request::BecomeAccount(new_password(new_password_file.as_deref(), &name)?))?;
            format!("{name} is your account now.")
        }
        AccountCommand::Password { new_password_file } => {
            let old = present_password()?;
            client.request_personal(&Request::ChangePassword {
                old,
                new: new_password(new_password_file.as_deref(), &name)?,
            })?;
            "Your password is changed, and your other logins have ended.".into()
        }
        AccountCommand::Export => {
            for line in client.export()?.lines() {
                writeln!(io::stdout(), "{}", crate::lists::escaped_for_terminal(line))?;
            }
            return Ok(());
        }
        AccountCommand::Delete { yes } => {
            ensure!(*yes, "this deletes {name} with its ratings for good, and forfeits its games; give --yes for that");
            client.request_personal(&Request::DeleteAccount(present_password()?))?;
            return forget_token();
        }
    };
    // The server may be about to send a new token.
    client.ping()?;
    target.keep_token(client);
    Ok(writeln!(io::stdout(), "{}", safe(&done))?)
}

fn new_password(file: Option<&Path>, name: &str) -> Result<Secret> {
    let new = match file {
        Some(path) => read_password_file(path)?,
        None => {
            let typed = password::ask("New password: ").context("without a terminal, use --new-password-file")?;
            password::confirm(&typed)?;
            Secret::new(typed)
        }
    };
    warn_if_weak(&new, name);
    Ok(new)
}
