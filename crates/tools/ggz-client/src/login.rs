//! Which server to use, as whom, and getting in.

use std::env;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use ggz_terminal::{password, safe};
use ggzcore::lobby::{Code, Request, Secret};
use ggzcore::{Address, Client, Credentials, Error, Reconnection, Security, Tls, Uri};

use crate::cli::{Command, Options};
use crate::memory::Memory;
use crate::{logins, tls_servers};

/// Leaves room for the digits that make a taken name free.
const STEM_CHARS: usize = 12;

/// The server to play on, and all that the user has said about getting there.
#[derive(Clone)]
pub struct Target {
    pub address: Address,
    pub name: String,
    /// Whether the user gave the name now. Otherwise a similar one will do.
    pub name_is_given: bool,
    pub server_is_given: bool,
    pub credentials: Credentials,
    pub room: Option<String>,
    pub table: Option<usize>,
    pub security: Security,
    /// How long to try to reconnect.
    pub patience: Duration,
}

impl Target {
    pub fn new(options: &Options) -> Result<Self> {
        let memory = Memory::recall();
        let room = options.command.as_ref().and_then(Command::room);
        let (room_uri, room) = match room {
            Some(uri) if uri.contains("://") => (Some(uri), None),
            name => (None, name),
        };
        let pinged = if let Some(Command::Ping { address }) = &options.command { address.as_deref() } else { None };
        let given = room_uri.or(pinged).or(options.uri.as_deref()).or(options.server.as_deref());
        let uri: Uri = match given {
            Some(text) => text.parse()?,
            None => memory.server.and_then(|server| server.parse().ok()).unwrap_or_default(),
        };
        let given_name = uri.name.or(options.name.clone());
        let name = given_name.clone().or(memory.name).unwrap_or_else(login_name);
        let credentials = match (password(options, uri.password, &name)?, options.register) {
            (Some(password), true) => {
                warn_if_weak(&password, &name);
                Credentials::Register(password)
            }
            (Some(password), false) => Credentials::Password(password),
            (None, _) => Credentials::Guest,
        };
        let name_is_given = given_name.is_some();
        let server_is_given = given.is_some();
        let room = room.map(str::to_owned).or(uri.room);
        let mut security = Security::default();
        security.ca_file.clone_from(&options.ca_file);
        security.tls = match (options.tls, options.no_tls) {
            (true, _) => Tls::Required,
            (_, true) => Tls::Declined,
            _ => Tls::WhenOffered,
        };
        let address = uri.address;
        let table = uri.table;
        let patience = Duration::from_secs(options.reconnect.into());
        Ok(Self { address, name, name_is_given, server_is_given, credentials, room, table, security, patience })
    }

    /// Connects. A server that once had TLS must have it again, since its offer can be removed on the way.
    pub fn connect(&self) -> Result<Client, Error> {
        let mut security = self.security.clone();
        if security.tls == Tls::WhenOffered && tls_servers::has(&self.address) {
            security.tls = Tls::Required;
        }
        Client::connect_with(&self.address, &security).inspect(|client| self.note_tls(client))
    }

    /// Remembers if `client` has TLS.
    pub fn note_tls(&self, client: &Client) {
        if client.is_secure() {
            tls_servers::add(&self.address);
        }
    }

    /// Starts to replace `client`, if `error` calls for that.
    pub fn reconnect(&self, client: &Client, error: &anyhow::Error) -> Option<Reconnection> {
        Reconnection::start(client, error.downcast_ref()?, self.patience)
    }

    /// Logs in, does `work`, and logs out.
    pub fn session(&self, work: impl FnOnce(&mut Client) -> Result<()>) -> Result<()> {
        let is_guest = matches!(self.credentials, Credentials::Guest);
        let mut client = match self.login() {
            Err(error) if is_guest && error.code() == Some(Code::WrongLoginType) && io::stdin().is_terminal() => {
                Self { credentials: Credentials::Password(prompt(&self.name)?), ..self.clone() }.login()?
            }
            Err(error)
                if is_guest
                    && !self.name_is_given
                    && matches!(error.code(), Some(Code::AlreadyLoggedIn | Code::WrongLoginType)) =>
            {
                let stem: String = self.name.chars().take(STEM_CHARS).collect();
                self.login_as(&format!("{stem}{}", rand::random_range(1000..10_000)))?
            }
            Err(error) if is_guest && error.code() == Some(Code::WrongLoginType) => {
                bail!("{error}; give it with --password-file or GGZ_PASSWORD")
            }
            Err(error @ Error::Unreachable(..)) if self.address == Address::default() => {
                bail!("{error}; start one with `ggzd`")
            }
            logged_in => logged_in?,
        };
        let outcome = work(&mut client);
        self.part_from(client);
        outcome
    }

    /// As [`session`](Self::session), for work on the name itself, so that no similar one will do.
    pub fn session_as_named(&self, work: impl FnOnce(&mut Client) -> Result<()>) -> Result<()> {
        Self { name_is_given: true, ..self.clone() }.session(work)
    }

    /// Ends a connection. A guest who has slow games needs a token to come back to them.
    pub fn part_from(&self, mut client: Client) {
        if client.view().is_guest()
            && client.login_token().is_none()
            && client.view().own_tables().iter().any(|own| own.is_slow)
        {
            self.stay_logged_in(&mut client);
        }
        client.logout();
    }

    /// This is a convenience, so failing is no error: the next login asks for the password.
    pub fn stay_logged_in(&self, client: &mut Client) {
        if client.is_personal() && client.login_token().is_none() && client.remember().is_ok() {
            self.keep_token(client);
        }
    }

    /// Keeps the token that the server has last given, if it has given any.
    pub fn keep_token(&self, client: &Client) {
        if let Some(token) = client.login_token()
            && let Err(error) = logins::keep(&self.address, &client.view().name, Some(token))
        {
            eprintln!("ggz: cannot keep the login: {error}");
        }
    }

    /// Logs in on a new connection.
    pub fn login(&self) -> Result<Client, Error> {
        self.login_as(&self.name)
    }

    /// Makes this server and name the defaults, and has an account stay logged in. That is for a person's logins, and not for a script's.
    pub fn remember_with(&self, client: &mut Client) {
        self.remember();
        // Two terminals of one guest should still be two players.
        if !client.view().is_guest() {
            self.stay_logged_in(client);
        }
    }

    /// The same, without staying logged in.
    pub fn remember(&self) {
        Memory { server: Some(self.address.to_string()), name: Some(self.name.clone()) }.keep();
    }

    fn login_as(&self, name: &str) -> Result<Client, Error> {
        let mut client = self.connect()?;
        if let Some(locale) = ["LC_ALL", "LC_MESSAGES", "LANG"]
            .iter()
            .filter_map(|name| env::var(name).ok())
            .find(|locale| !locale.is_empty())
        {
            client.send(&Request::Language(locale))?;
        }
        let is_personal = client.ask_for_personal()?;
        if let Credentials::Guest = self.credentials
            && let Some(token) = logins::token(&self.address, name).filter(|_| is_personal)
        {
            match client.login(name, &Credentials::Token(token)) {
                Err(error) if error.code() == Some(Code::UserLookup) => {
                    // If it cannot be forgotten, it is only refused again.
                    let _ = logins::keep(&self.address, name, None);
                    eprintln!("ggz: {}", crate::words::sentence(&error));
                }
                other => return other.map(|()| client),
            }
        }
        client.login(name, &self.credentials)?;
        Ok(client)
    }
}

fn login_name() -> String {
    let login = env::var("LOGNAME").or_else(|_| env::var("USER")).unwrap_or_default();
    let name: String =
        login.chars().filter(|c| c.is_ascii_alphanumeric() || "-_.".contains(*c)).take(STEM_CHARS).collect();
    if name.is_empty() { "player".into() } else { name }
}

fn password(options: &Options, in_uri: Option<Secret>, name: &str) -> Result<Option<Secret>> {
    if let Some(path) = &options.password_file {
        return read_password_file(path).map(Some);
    }
    let known = in_uri.or_else(|| env::var("GGZ_PASSWORD").ok().filter(|text| !text.is_empty()).map(Secret::new));
    if options.ask_password || options.register && known.is_none() {
        let typed = prompt(name)?;
        if options.register {
            password::confirm(typed.expose())?;
        }
        return Ok(Some(typed));
    }
    Ok(known)
}

pub fn read_password_file(path: &Path) -> Result<Secret> {
    let line =
        password::read_file(path).with_context(|| format!("cannot read the password from {}", path.display()))?;
    ensure!(!line.is_empty(), "there is no password on the first line of {}", path.display());
    Ok(Secret::new(line))
}

pub fn warn_if_weak(new: &Secret, name: &str) {
    if let Some(warning) = password::warning(new.expose(), name) {
        eprintln!("ggz: warning: {warning}");
    }
}

pub fn prompt(name: &str) -> Result<Secret> {
    match password::ask(&format!("Password for {}: ", safe(name))) {
        Ok(typed) => Ok(Secret::new(typed)),
        Err(_) => bail!("cannot ask for a password without a terminal; use --password-file or GGZ_PASSWORD"),
    }
}
