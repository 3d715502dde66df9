//! Becoming a player, and ceasing to be one.
//!
//! A login has two steps, since it needs the store. `start_login` checks what it can and starts a
//! job, and `finish_login` admits the player or refuses.

use std::net::IpAddr;

use ggz_conf::RegistrationPolicy;
use ggz_proto::lobby::{Action, Code, LoginKind, Permissions, Secret};
use ggz_records::{Account, MAX_PASSWORD_BYTES, Name, Sanction};
use log::info;

use super::lag::start_pinging;
use super::token::Token;
use super::{People, Player};
use crate::context::Context;
use crate::jobs::Purpose;
use crate::refusal::{Handled, Refusal, require};
use crate::{Answer, ConnectionId, Job, Lobby, Offence, Timer};

/// The most that SMTP carries.
const MAX_EMAIL_BYTES: usize = 254;

/// A login that waits for the store.
pub(crate) struct Login {
    /// For one that resumes, the kind that the player had.
    kind: LoginKind,
    name: String,
    address: IpAddr,
    /// The token that it resumes with.
    token: Option<Token>,
}

impl Login {
    fn key(&self) -> Name {
        Name::new(&self.name)
    }
}

impl Lobby {
    pub(crate) fn start_login(
        &mut self,
        connection: ConnectionId,
        kind: LoginKind,
        name: String,
        password: Option<Secret>,
        email: Option<String>,
    ) -> Handled {
        let session = self.people.session(connection).ok_or(Code::NotLoggedIn)?;
        require(session.channel_of.is_none() && !self.people.is_logged_in(connection), Code::AlreadyLoggedIn)?;
        let is_newcomer = matches!(kind, LoginKind::Guest | LoginKind::Register);
        if is_newcomer && self.cx.config.registration == RegistrationPolicy::Closed {
            return Err(Refusal::because(Code::WrongLoginType, "this server admits only existing accounts"));
        }
        Name::checked(&name)?;
        let lacks_tls = !session.is_secure && self.cx.config.encryption.as_ref().is_some_and(|tls| tls.required);
        let password = password.filter(|password| !password.expose().is_empty());
        let mut login = Login { kind, name, address: session.address, token: None };

        let job = match kind {
            LoginKind::Guest => {
                require(!self.games.has_bot_named(&login.name), Code::WrongLoginType)?;
                Job::AdmitGuest(login.name.clone())
            }
            LoginKind::Resume => self.resumption_job(&mut login, password)?,
            _ if lacks_tls => {
                let reason = "this server takes passwords only over TLS (EncryptionRequired)";
                return Err(Refusal::because(Code::NoPermission, reason));
            }
            LoginKind::Register => self.registration_job(&login, password, email.unwrap_or_default())?,
            _ => {
                self.people.check_name_is_usable(&self.cx, &login)?;
                self.people.usage.admit_password(&self.cx, login.address, &login.key())?;
                Job::Authenticate { name: login.name.clone(), password: password.ok_or(Code::BadOptions)? }
            }
        };
        // The wait for the store, as in a storm of logins, is not the client's.
        self.cx.timers.cancel(Timer::Patience(connection));
        self.start_job(job, Purpose::Login(connection, login));
        Ok(())
    }

    pub(crate) fn finish_login(&mut self, connection: ConnectionId, login: Login, answer: Answer) {
        if login.kind == LoginKind::Register {
            self.people.registering.remove(&login.key());
        }
        if login.kind == LoginKind::Normal && login.token.is_none() {
            let was_wrong = matches!(answer, Answer::Refused(_));
            self.people.usage.settle_password(&self.cx, login.address, &login.key(), was_wrong);
        }
        let Login { name, address, kind, .. } = &login;
        if *kind == LoginKind::Register && matches!(answer, Answer::Account(_)) {
            info!(target: "security", "registered {name} from {address}");
        }
        let Some(session) = self.people.session(connection) else { return };
        match self.people.judge_login(&self.cx, &login, answer) {
            Ok(account) => {
                info!(target: "connections", "{name} logged in from {address} ({kind})");
                self.people.add_player(&mut self.cx, connection, login, account);
                self.cx.confirm(connection, Action::Login);
                self.restart_head_counts(connection);
                self.start_motd(connection, false);
            }
            Err(refusal) => {
                let offence = Offence::Login(name.clone());
                let refusal = if refusal.code == Code::ServerError { refusal } else { refusal.reported_as(offence) };
                self.cx.refuse(connection, Action::Login, refusal);
                // A failed try buys no more time.
                let login_time = self.cx.config.limits.login_time;
                if !login_time.is_zero() {
                    self.cx.timers.set(Timer::Patience(connection), session.connected_at + login_time);
                }
            }
        }
    }

    fn resumption_job(&mut self, login: &mut Login, token: Option<Secret>) -> Handled<Job> {
        let resumed = self.redeem_resume_token(&login.name, &token.ok_or(Code::BadOptions)?)?;
        login.token = Some(resumed.token);
        if resumed.is_guest {
            login.kind = LoginKind::Guest;
            Ok(Job::AdmitGuest(login.name.clone()))
        } else {
            login.kind = LoginKind::Normal;
            Ok(Job::LoadAccount(login.name.clone()))
        }
    }

    fn registration_job(&mut self, login: &Login, password: Option<Secret>, email: String) -> Handled<Job> {
        self.people.check_name_is_usable(&self.cx, login)?;
        let password = password.ok_or(Code::BadPassword)?;
        check_length("password", password.expose(), MAX_PASSWORD_BYTES)?;
        check_length("e-mail address", &email, MAX_EMAIL_BYTES)?;
        let is_taken = self.games.has_bot_named(&login.name) || self.people.registering.contains(&login.key());
        require(!is_taken, Code::UsernameTaken)?;
        self.people.usage.admit_registration(&self.cx, login.address)?;
        self.people.registering.insert(login.key());
        let confirmed = self.cx.config.registration != RegistrationPolicy::Confirm;
        Ok(Job::Register { name: login.name.clone(), password, email, confirmed })
    }
}

impl People {
    /// The player must have left their room.
    pub(super) fn remove_player(&mut self, cx: &mut Context, connection: ConnectionId) {
        self.close_parked_channel(cx, connection);
        let Some(player) = self.players.remove(&connection) else { return };
        info!(target: "connections", "{} logged out", player.name);
        let name = Name::new(&player.name);
        self.online.remove(&name);
        self.sanctions.note_leaver(name, player.account.permissions);
        cx.timers.cancel(Timer::Ping(connection));
        cx.timers.cancel(Timer::HeadCounts(connection));
    }

    fn add_player(&mut self, cx: &mut Context, connection: ConnectionId, login: Login, account: Account) {
        self.forget_departure(cx, &login.key());
        self.online.insert(login.key(), connection);
        let player = Player::new(login.name, login.kind == LoginKind::Guest, account, login.token);
        self.players.insert(connection, Box::new(player));
        start_pinging(cx, connection);
    }

    /// The name is checked again, because it was not held while the store worked: wrong passwords
    /// would otherwise keep its owner out.
    fn judge_login(&self, cx: &Context, login: &Login, answer: Answer) -> Handled<Account> {
        let is_guest = login.kind == LoginKind::Guest;
        let account = match answer {
            Answer::Done if is_guest => {
                Account { permissions: Permissions::GUEST, confirmed: true, ..Account::default() }
            }
            Answer::Account(account) => account,
            Answer::Refused(code) => return Err(code.into()),
            _ => return Err(Refusal::store_failed()),
        };
        self.check_name_is_usable(cx, login)?;
        if is_guest && self.registering.contains(&login.key()) {
            return Err(Code::AlreadyLoggedIn.into());
        }
        // On an open server they could as well register another name.
        if !account.confirmed && cx.config.registration != RegistrationPolicy::Open {
            return Err(Refusal::because(Code::UserLookup, "the account awaits the operator's confirmation"));
        }
        Ok(account)
    }

    fn check_name_is_usable(&self, cx: &Context, login: &Login) -> Handled {
        if login.token.is_none() && self.departures.guards(&login.key(), login.address) {
            return Err(Refusal::because(Code::AlreadyLoggedIn, "a seat is being held for a guest of that name"));
        }
        if self.sanctions.has(&login.name, Sanction::Ban, cx.now) {
            let refusal = Refusal::because(Code::NoPermission, "this name is banned from the server");
            return Err(refusal.reported_as(Offence::Login(login.name.clone())));
        }
        require(!self.online.contains_key(&login.key()), Code::AlreadyLoggedIn)
    }
}

fn check_length(what: &str, text: &str, most: usize) -> Handled {
    if text.len() > most {
        return Err(Refusal::because(Code::TooLong, format!("the {what} is longer than {most} bytes")));
    }
    Ok(())
}
