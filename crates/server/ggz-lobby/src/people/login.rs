//! Becoming a player, and ceasing to be one.
//!
//! A login has two steps, since it needs the store. `start_login` checks what it can and starts a
//! job, and `finish_login` admits the player or refuses.

use std::net::IpAddr;

use ggz_conf::RegistrationPolicy;
use ggz_proto::lobby::{Action, Code, LoginKind, Notice, Permissions, Secret};
use ggz_records::{Account, MAX_PASSWORD_BYTES, Name, Sanction};
use log::info;

use super::lag::start_pinging;
use super::player::Role;
use super::token::{Token, TokenDigest};
use super::{AccountJob, People, Player};
use crate::context::Context;
use crate::jobs::Purpose;
use crate::refusal::{Handled, Refusal, require};
use crate::{Answer, ConnectionId, Job, Lobby, NameClaim, Offence, Timer};

/// The most that SMTP carries.
const MAX_EMAIL_BYTES: usize = 254;

const MAX_LOGINS_OF_A_PERSON: usize = 20;

/// A login that waits for the store.
pub(crate) struct Login {
    /// For one that resumes, the kind that the player had.
    kind: LoginKind,
    name: String,
    address: IpAddr,
    is_personal: bool,
    resume_token: Option<Token>,
    login_token: Option<TokenDigest>,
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
        if matches!(kind, LoginKind::Guest | LoginKind::Register) {
            check_newcomers_are_admitted(&self.cx)?;
        }
        Name::checked(&name)?;
        let password = password.filter(|password| !password.expose().is_empty());
        let (address, is_personal) = (session.address, session.is_personal);
        let mut login = Login { kind, name, address, is_personal, resume_token: None, login_token: None };

        let job = match kind {
            LoginKind::Guest => {
                require(!self.games.has_bot_named(&login.name), Code::WrongLoginType)?;
                Job::AdmitGuest { name: login.name.clone(), claim: self.claim_to(&login.name) }
            }
            LoginKind::Resume => self.resumption_job(&mut login, password)?,
            LoginKind::Token => {
                let token = password.as_ref().and_then(Token::read).ok_or_else(unknown_token)?;
                let digest = *login.login_token.insert(TokenDigest::of(token));
                Job::Account(login.name.clone(), AccountJob::RedeemToken(digest.0))
            }
            LoginKind::Register => {
                self.check_password_may_travel(connection)?;
                self.people.check_name_is_usable(&self.cx, &login)?;
                self.registration_job(
                    &login.name,
                    address,
                    password,
                    email.unwrap_or_default(),
                    self.claim_to(&login.name),
                )?
            }
            _ => {
                self.check_password_may_travel(connection)?;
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
        if login.kind == LoginKind::Normal && login.resume_token.is_none() {
            let was_wrong = matches!(answer, Answer::Refused(_));
            self.people.usage.settle_password(&self.cx, login.address, &login.key(), was_wrong);
        }
        let Login { name, address, kind, .. } = &login;
        if *kind == LoginKind::Register && matches!(answer, Answer::Account(_)) {
            info!(target: "security", "registered {name} from {address}");
        }
        let Some(session) = self.people.session(connection) else { return };
        match self.people.judge_login(&self.cx, &login, session.is_secure, answer) {
            Ok(player) => {
                info!(target: "connections", "{name} logged in from {address} ({kind})");
                self.admit_player(connection, player);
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

    pub(super) fn admit_player(&mut self, connection: ConnectionId, player: Player) {
        self.people.add_player(&mut self.cx, connection, player);
        self.tell_identity(connection);
        self.cx.confirm(connection, Action::Login);
        self.restart_head_counts(connection);
        self.send_own_tables(connection);
        self.start_motd(connection, false);
    }

    pub(super) fn tell_identity(&mut self, connection: ConnectionId) {
        if self.people.is_personal(connection)
            && let Ok(player) = self.people.player(connection)
        {
            self.cx.send(connection, Notice::Identity(player.identity()));
        }
    }

    pub(super) fn check_password_may_travel(&self, connection: ConnectionId) -> Handled {
        check_tls(&self.cx, self.people.session(connection).is_some_and(|session| session.is_secure))
    }

    /// A guest's name is theirs for as long as they are here, or have a seat.
    fn claim_to(&self, name: &str) -> NameClaim {
        let has_seat = self.tables.naming(name).any(|table| table.seats.seat_held_for(name).is_some());
        if has_seat || self.people.find(name).is_ok() { NameClaim::IfUnclaimed } else { NameClaim::Displace }
    }

    fn resumption_job(&mut self, login: &mut Login, token: Option<Secret>) -> Handled<Job> {
        let resumed = self.redeem_resume_token(&login.name, &token.ok_or(Code::BadOptions)?)?;
        (login.resume_token, login.login_token) = (Some(resumed.token), resumed.login_token);
        if resumed.is_guest {
            login.kind = LoginKind::Guest;
            Ok(Job::AdmitGuest { name: login.name.clone(), claim: NameClaim::Own })
        } else {
            login.kind = LoginKind::Normal;
            Ok(Job::LoadAccount(login.name.clone()))
        }
    }

    /// The name stays among those that are `registering` until the caller has the answer.
    pub(super) fn registration_job(
        &mut self,
        name: &str,
        address: IpAddr,
        password: Option<Secret>,
        email: String,
        claim: NameClaim,
    ) -> Handled<Job> {
        let password = password.ok_or(Code::BadPassword)?;
        check_new_password(&password)?;
        check_length("e-mail address", &email, MAX_EMAIL_BYTES)?;
        let is_taken = self.games.has_bot_named(name) || self.people.registering.contains(&Name::new(name));
        require(!is_taken, Code::UsernameTaken)?;
        self.people.usage.admit_registration(&self.cx, address)?;
        self.people.registering.insert(Name::new(name));
        let confirmed = self.cx.config.registration != RegistrationPolicy::Confirm;
        Ok(Job::Register { name: name.to_owned(), password, email, confirmed, claim })
    }
}

impl People {
    /// The player must have left their room.
    pub(super) fn remove_player(&mut self, cx: &mut Context, connection: ConnectionId) {
        self.close_parked_channel(cx, connection);
        let Some(player) = self.players.remove(&connection) else { return };
        let name = Name::new(&player.name);
        if let Some(logins) = self.online.get_mut(&name) {
            logins.retain(|&other| other != connection);
            if logins.is_empty() {
                self.online.remove(&name);
            }
        }
        if player.is_visitor() {
            self.visitors -= 1;
        } else {
            info!(target: "connections", "{} logged out", player.name);
            self.sanctions.note_leaver(name, player.account.permissions);
        }
        cx.timers.cancel(Timer::Ping(connection));
        cx.timers.cancel(Timer::HeadCounts(connection));
    }

    fn add_player(&mut self, cx: &mut Context, connection: ConnectionId, player: Player) {
        let name = Name::new(&player.name);
        self.forget_departure(cx, &name);
        self.online.entry(name).or_insert_with(|| Vec::with_capacity(1)).push(connection);
        self.visitors += usize::from(player.is_visitor());
        self.players.insert(connection, Box::new(player));
        start_pinging(cx, connection);
    }

    /// The name is checked again, because it was not held while the store worked: wrong passwords
    /// would otherwise keep its owner out.
    fn judge_login(&self, cx: &Context, login: &Login, is_secure: bool, answer: Answer) -> Handled<Player> {
        let (role, account) = match (answer, login.kind) {
            (Answer::Done, LoginKind::Guest | LoginKind::Token) => {
                (Role::Guest, Account { permissions: Permissions::GUEST, confirmed: true, ..Account::default() })
            }
            (Answer::Account(account), _) => (Role::Account, account),
            (Answer::Refused(_), LoginKind::Token) => return Err(unknown_token()),
            (Answer::Refused(Code::AlreadyLoggedIn), _) if !self.online.contains_key(&login.key()) => {
                return Err(seat_is_held());
            }
            (Answer::Refused(code), _) => return Err(code.into()),
            _ => return Err(Refusal::store_failed()),
        };
        if login.resume_token.is_some_and(|token| !self.departures.still_honours(&login.key(), token)) {
            return Err(unknown_token());
        }
        self.check_name_is_usable(cx, login)?;
        self.check_is_twin(login, role)?;
        if role == Role::Guest && self.registering.contains(&login.key()) {
            return Err(Code::AlreadyLoggedIn.into());
        }
        match (login.kind, role) {
            (LoginKind::Token, Role::Account) => check_tls(cx, is_secure)?,
            (LoginKind::Token, _) => check_newcomers_are_admitted(cx)?,
            _ => {}
        }
        // On an open server they could as well register another name.
        if !account.confirmed && cx.config.registration != RegistrationPolicy::Open {
            return Err(Refusal::because(Code::UserLookup, "the account awaits the operator's confirmation"));
        }

        // An original client looks for itself in lists by what it has typed.
        let keeps_spelling = !login.is_personal && login.name.eq_ignore_ascii_case(&account.name);
        let name = if keeps_spelling || account.name.is_empty() { &login.name } else { &account.name };
        let name = self.find(name).map_or(name, |(_, twin)| &twin.name);
        let mut player = Player::new(name.clone(), role, account);
        (player.resume_token, player.login_token) = (login.resume_token, login.login_token);
        Ok(player)
    }

    fn check_name_is_usable(&self, cx: &Context, login: &Login) -> Handled {
        let has_token = login.resume_token.is_some() || login.login_token.is_some();
        if !has_token && self.departures.guards(&login.key(), login.address) {
            return Err(seat_is_held());
        }
        if self.sanctions.has(&login.name, Sanction::Ban, cx.now) {
            let refusal = Refusal::because(Code::NoPermission, "this name is banned from the server");
            return Err(refusal.reported_as(Offence::Login(login.name.clone())));
        }
        let may_be_twin = login.is_personal && login.kind != LoginKind::Register;
        let mut others = self.all_called(&login.name);
        require(others.all(|(other, _)| may_be_twin && self.is_personal(other)), Code::AlreadyLoggedIn)
    }

    /// Refuses a login unless those who have its name are the same person. Guests show that by having one token.
    fn check_is_twin(&self, login: &Login, role: Role) -> Handled {
        let others: Vec<&Player> = self.all_called(&login.name).map(|(_, player)| player).collect();
        let is_same = |other: &&Player| match role {
            Role::Account => other.role == role,
            _ => other.role == role && other.login_token.is_some() && other.login_token == login.login_token,
        };
        require(others.iter().all(is_same), Code::AlreadyLoggedIn)?;
        if others.len() >= MAX_LOGINS_OF_A_PERSON {
            let reason = format!("the server allows one person {MAX_LOGINS_OF_A_PERSON} tabs and devices at once");
            return Err(Refusal::because(Code::AlreadyLoggedIn, reason));
        }
        Ok(())
    }
}

pub(super) fn check_newcomers_are_admitted(cx: &Context) -> Handled {
    if cx.config.registration == RegistrationPolicy::Closed {
        return Err(Refusal::because(Code::WrongLoginType, "this server admits only existing accounts"));
    }
    Ok(())
}

pub(super) fn check_new_password(password: &Secret) -> Handled {
    require(!password.expose().is_empty(), Code::BadPassword)?;
    check_length("password", password.expose(), MAX_PASSWORD_BYTES)
}

fn check_tls(cx: &Context, is_secure: bool) -> Handled {
    if !is_secure && cx.config.encryption.as_ref().is_some_and(|tls| tls.required) {
        return Err(Refusal::because(
            Code::NoPermission,
            "this server takes passwords only over TLS (EncryptionRequired)",
        ));
    }
    Ok(())
}

fn check_length(what: &str, text: &str, most: usize) -> Handled {
    if text.len() > most {
        return Err(Refusal::because(Code::TooLong, format!("the {what} is longer than {most} bytes")));
    }
    Ok(())
}

fn unknown_token() -> Refusal {
    Refusal::because(Code::UserLookup, "the login has expired, or has been ended on another device")
}

fn seat_is_held() -> Refusal {
    Refusal::because(Code::AlreadyLoggedIn, "a seat is being held for a guest of that name")
}
