//! Accounts. Each change is stored, and then told to the server if one is running.

use anyhow::{Context, Result, bail, ensure};
use ggz_admin::Order;
use ggz_proto::lobby::Permissions;
use ggz_records::Name;
use ggz_store::{AccountRow, Store};
use serde_json::json;

use crate::cli::UserCommand;
use crate::output::{Output, counted, date, warn};
use crate::server::Server;
use crate::{Failure, prompt};

/// A password is read before the store is opened, since that gives up root.
pub fn run(server: &Server, command: UserCommand) -> Result<Output> {
    match command {
        UserCommand::List => Ok(list(&server.store()?.account_rows(None)?)),
        UserCommand::Add { name, admin, email, password } => {
            check_name(&name)?;
            if let Some(game) = server.game_with_bot(&name) {
                bail!("{name} is the name of a bot of {game}");
            }
            let (hash, warning) = prompt::password(&password, &name)?;
            let mut store = server.store()?;
            ensure!(
                store.register(&name, &hash, &email.unwrap_or_default(), true)?,
                "there is an account called {name} already"
            );
            store.set_permission(&name, Permissions::ADMIN, admin)?;
            server.tell(Order::Register(name.clone()))?;
            if let Some(warning) = warning {
                warn(&warning);
            }
            Ok(Output::line(
                find(&store, &name)?,
                format!("Added {name}{}.", if admin { " as an administrator" } else { "" }),
            ))
        }
        UserCommand::Passwd { name, password } => {
            let (hash, warning) = prompt::password(&password, &name)?;
            let mut store = server.store()?;
            store.set_password(&find(&store, &name)?.name, &hash)?;
            server.tell(Order::ChangePassword(name.clone()))?;
            if let Some(warning) = warning {
                warn(&warning);
            }
            Ok(Output::done(format!("Changed the password of {name}.")))
        }
        UserCommand::Perms { name, grant, revoke } => permit(server, &name, parse(&grant)?, parse(&revoke)?),
        UserCommand::Confirm { name } => {
            let mut store = server.store()?;
            store.confirm(&find(&store, &name)?.name)?;
            Ok(Output::done(format!("Confirmed {name}.")))
        }
        UserCommand::Delete { name, yes } => delete(server, &name, yes),
    }
}

fn list(accounts: &[AccountRow]) -> Output {
    Output::table(accounts, &["NAME", "ROLE", "STATE", "MATCHES", "LAST LOGIN", "E-MAIL"], |account| {
        let role = match account.permissions {
            held if held.is_admin() => "admin",
            held if held.is_host() => "host",
            _ => "player",
        };
        let state = if account.banned {
            "banned"
        } else if account.confirmed {
            "active"
        } else {
            "unconfirmed"
        };
        vec![
            account.name.clone(),
            role.into(),
            state.into(),
            account.matches.to_string(),
            date(account.last_login),
            account.email.clone(),
        ]
    })
}

fn permit(server: &Server, name: &str, grant: Permissions, revoke: Permissions) -> Result<Output> {
    let mut store = server.store()?;
    // In this order, so that an administrator can be made a host in one go.
    store.set_permission(name, revoke, false)?;
    store.set_permission(name, grant, true)?;
    let account = find(&store, name)?;
    if !(grant | revoke).is_empty() {
        server.tell(Order::Permit(name.into(), account.permissions))?;
    }
    Ok(Output::line(
        &account,
        format!("{}: {}", account.name, account.permissions.keywords().collect::<Vec<_>>().join(" ")),
    ))
}

fn delete(server: &Server, name: &str, yes: bool) -> Result<Output> {
    let mut store = server.store()?;
    let AccountRow { name, standings, matches, permissions, .. } = find(&store, name)?;
    let loss = format!(
        "the account {name}, its rating and record in {}, and its name in {}",
        counted(standings, "game", "games"),
        counted(matches, "past match", "past matches")
    );
    let is_last_admin = permissions.is_admin()
        && store.account_rows(None)?.iter().filter(|each| each.permissions.is_admin()).count() == 1;
    let warning = if is_last_admin { " The server has no other administrator." } else { "" };
    prompt::agree(yes, &format!("This deletes {loss}. Anyone can then register the name.{warning}"))?;
    store.delete_account(&name)?;
    server.tell(Order::Delete(name.clone()))?;
    Ok(Output::line(
        json!({ "name": name, "standings": standings, "matches": matches }),
        format!("Deleted {loss}.{warning}"),
    ))
}

fn find(store: &Store, name: &str) -> Result<AccountRow> {
    Ok(store
        .account_rows(Some(name))?
        .pop()
        .ok_or_else(|| Failure::NotFound(format!("there is no account called {name}")))?)
}

pub fn check_name(name: &str) -> Result<()> {
    ensure!(
        Name::checked(name).is_ok(),
        "nobody could log in as {name:?}: a name has 1 to 16 letters, digits or signs, and no emoji, space, %, & or \\"
    );
    Ok(())
}

fn parse(words: &[String]) -> Result<Permissions> {
    let singles = || Permissions::all().keywords().collect::<Vec<_>>().join(", ");
    let one = |word: &String| {
        Permissions::from_keyword(word)
            .with_context(|| format!("{word} is no permission; there are admin, host, {}", singles()))
    };
    let some = |word: &String| match word.to_lowercase().as_str() {
        "admin" => Ok(Permissions::ADMIN),
        "host" => Ok(Permissions::HOST),
        _ => one(word),
    };
    words.iter().map(some).collect()
}
