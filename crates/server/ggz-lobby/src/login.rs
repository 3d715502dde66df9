//! Becoming a player, the message of the day that follows, and ceasing to be one.

use std::net::IpAddr;

use ggz_conf::RegistrationPolicy;
use ggz_proto::lobby::{Action, Code, LoginKind, Notice, Permissions, Secret};
use log::info;

use crate::channels::Proof;
use crate::jobs::Purpose;
use crate::player::Player;
use crate::token::Token;
use crate::{Answer, ConnectionId, Effect, Handled, Job, Lobby, Refusal, Timer, require};
use ggz_records::Name;
use ggz_records::{Account, MAX_PASSWORD_BYTES, Sanction};

/// The most that SMTP carries.
const MAX_EMAIL_BYTES: usize = 254;

pub(crate) struct Login {
    kind: LoginKind,
    name: String,
    address: IpAddr,
    /// The token that it resumes with.
    token: Option<Token>,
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
        let session = self.sessions.get(&connection).ok_or(Code::NotLoggedIn)?;
        require(session.channel_of.is_none() && !self.players.contains_key(&connection), Code::AlreadyLoggedIn)?;
        if self.config.registration == RegistrationPolicy::Closed
            && matches!(kind, LoginKind::Guest | LoginKind::Register)
        {
            return Err(Refusal::because(Code::WrongLoginType, "this server admits only existing accounts"));
        }
        let lacks_tls = !session.is_secure && self.config.encryption.as_ref().is_some_and(|tls| tls.required);
        let (key, password) = (Name::checked(&name)?, password.filter(|password| !password.expose().is_empty()));
        let mut login = Login { kind, name: name.clone(), address: session.address, token: None };

        let job = match kind {
            LoginKind::Guest => {
                require(!self.is_bot_name(&name), Code::WrongLoginType)?;
                Job::AdmitGuest(name)
            }
            LoginKind::Resume => {
                let (token, is_guest) = self.redeem(&key, &password.ok_or(Code::BadOptions)?)?;
                login.token = Some(token);
                login.kind = if is_guest { LoginKind::Guest } else { LoginKind::Normal };
                if is_guest { Job::AdmitGuest(name) } else { Job::LoadAccount(name) }
            }
            _ if lacks_tls => {
                return Err(Refusal::because(
                    Code::NoPermission,
                    "this server takes passwords only over TLS (EncryptionRequired)",
                ));
            }
            LoginKind::Register => {
                self.check_name_is_usable(&key, &login)?;
                let (password, email) = (password.ok_or(Code::BadPassword)?, email.unwrap_or_default());
                check_length("password", password.expose(), MAX_PASSWORD_BYTES)?;
                check_length("e-mail address", &email, MAX_EMAIL_BYTES)?;
                require(!self.is_bot_name(&name) && !self.registering.contains(&key), Code::UsernameTaken)?;
                self.admit_registration(login.address)?;
                self.registering.insert(key);
                let confirmed = self.config.registration != RegistrationPolicy::Confirm;
                Job::Register { name, password, email, confirmed }
            }
            _ => {
                self.check_name_is_usable(&key, &login)?;
                self.admit_password(login.address, &key)?;
                Job::Authenticate { name, password: password.ok_or(Code::BadOptions)? }
            }
        };
        // The wait for the store, as in a storm of logins, is not the client's.
        self.timers.cancel(Timer::Patience(connection));
        self.start_job(job, Purpose::Login(connection, login));
        Ok(())
    }

    pub(crate) fn finish_login(&mut self, connection: ConnectionId, login: Login, answer: Answer) {
        if login.kind == LoginKind::Register {
            self.registering.remove(&Name::new(&login.name));
        }
        let address = login.address;
        if login.kind == LoginKind::Normal && login.token.is_none() {
            self.settle_password(address, &Name::new(&login.name), matches!(answer, Answer::Refused(_)));
        }
        let Some(connected_at) = self.sessions.get(&connection).map(|session| session.connected_at) else { return };
        match self.judge_login(&login, answer) {
            Ok(account) => {
                info!(target: "connections", "{} logged in from {address} ({})", login.name, login.kind);
                self.admit(connection, login, account);
            }
            Err(refusal) => {
                info!(target: "security", "refused {} from {address} ({}): {}", login.name, login.kind, refusal.code);
                self.refuse(connection, Action::Login, refusal);
                if !self.config.limits.login_time.is_zero() {
                    self.timers.set(Timer::Patience(connection), connected_at + self.config.limits.login_time);
                }
            }
        }
    }

    pub(crate) fn start_motd(&mut self, reader: ConnectionId, asked: bool) -> Handled {
        self.player(reader)?;
        let job = Job::Motd {
            language: self.language_of(reader).to_owned(),
            connections: self.connection_count(),
            tables: self.table_count(),
            waiting_tables: self.waiting_tables,
        };
        self.start_job(job, Purpose::Motd { reader, asked });
        Ok(())
    }

    pub(crate) fn send_motd(&mut self, reader: ConnectionId, asked: bool, answer: Answer) {
        let url = self.config.web_motd.get(self.language_of(reader)).to_owned();
        let text = if let Answer::Motd(text) = answer { text } else { String::new() };
        if self.players.contains_key(&reader) && (asked || !text.is_empty() || !url.is_empty()) {
            self.send(reader, Notice::Motd { text, url });
        }
    }

    pub(crate) fn remove_player(&mut self, connection: ConnectionId) {
        self.leave_room(connection, None);
        let Some(player) = self.players.remove(&connection) else { return };
        info!(target: "connections", "{} logged out", player.name);
        self.online.remove(&Name::new(&player.name));
        self.timers.cancel(Timer::Ping(connection));
        self.timers.cancel(Timer::HeadCounts(connection));
        self.effects.extend(player.parked_channel.map(Effect::Close));
    }

    /// The name is checked again, because it was not held while the store worked: wrong passwords
    /// would otherwise keep its owner out.
    fn judge_login(&self, login: &Login, answer: Answer) -> Handled<Account> {
        let account = match answer {
            Answer::Done if login.kind == LoginKind::Guest => {
                Account { permissions: Permissions::GUEST, confirmed: true, ..Account::default() }
            }
            Answer::Account(account) => account,
            Answer::Refused(code) => return Err(code.into()),
            _ => return Err(Refusal::store_failed()),
        };
        let key = Name::new(&login.name);
        self.check_name_is_usable(&key, login)?;
        require(login.kind != LoginKind::Guest || !self.registering.contains(&key), Code::AlreadyLoggedIn)?;
        if !account.confirmed && self.config.registration == RegistrationPolicy::Confirm {
            return Err(Refusal::because(Code::UserLookup, "the account awaits the operator's confirmation"));
        }
        Ok(account)
    }

    fn admit(&mut self, connection: ConnectionId, login: Login, account: Account) {
        self.forget_departed(&Name::new(&login.name));
        self.online.insert(Name::new(&login.name), connection);
        let player = Player {
            name: login.name,
            is_guest: login.kind == LoginKind::Guest,
            account,
            room: None,
            table: None,
            parked_channel: None,
            channel_proof: Proof::Address,
            resume_token: login.token,
            games_listed: None,
            seats_known: None,
            lag: 1,
            pinged: None,
            head_counts_as_of: 0,
        };
        self.players.insert(connection, player.into());
        self.confirm(connection, Action::Login);
        self.start_pinging(connection);
        self.restart_head_counts(connection);
        let _ = self.start_motd(connection, false);
    }

    fn check_name_is_usable(&self, name: &Name, login: &Login) -> Handled {
        if login.token.is_none() {
            self.check_name_is_unguarded(name, login.address)?;
        }
        if self.sanctions.contains(&(name.clone(), Sanction::Ban)) {
            return Err(Refusal::because(Code::NoPermission, "this name is banned from the server"));
        }
        require(!self.online.contains_key(name), Code::AlreadyLoggedIn)
    }

    /// Named bots count as registered, so that nobody poses as one.
    fn is_bot_name(&self, name: &str) -> bool {
        self.games.iter().flat_map(|game| game.named_bots.keys()).any(|bot| bot.eq_ignore_ascii_case(name))
    }
}

fn check_length(what: &str, text: &str, most: usize) -> Handled {
    if text.len() > most {
        return Err(Refusal::because(Code::TooLong, format!("the {what} is longer than {most} bytes")));
    }
    Ok(())
}
