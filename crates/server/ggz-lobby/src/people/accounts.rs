//! What people do with their own logins and accounts.
//!
//! A *login token* lets one device in for days to come. The store has only its digest, and forgets all of a
//! name's when the password changes or the account is made or deleted.

use std::net::IpAddr;

use ggz_conf::RegistrationPolicy;
use ggz_proto::lobby::{Action, Code, Notice, Secret, SignOutCause};
use ggz_records::{Account, Digest, Name, Sanction, Subject};
use log::info;

use super::Player;
use super::login::check_new_password;
use super::player::Role;
use super::token::{Token, TokenDigest};
use crate::jobs::Purpose;
use crate::refusal::{Handled, Refusal};
use crate::{Answer, ConnectionId, Job, Lobby, NameClaim, Offence};

/// Work on what is stored under one name. Each gives `Done` unless it says otherwise.
#[derive(Clone, Debug)]
pub enum AccountJob {
    /// Keeps a login token.
    AddToken {
        /// Of the new one.
        digest: Digest,
        /// Of one that is of no more use.
        replaces: Option<Digest>,
        /// Whether it is a guest's.
        is_guest: bool,
    },
    /// Gives the `Account` whose token this is, `Done` for a guest's, or `Refused`.
    RedeemToken(Digest),
    /// Forgets this token, or else all.
    RevokeTokens(Option<Digest>),
    /// Gives `Refused` if the old password is wrong.
    ChangePassword {
        /// The present one.
        old: Secret,
        /// The next.
        new: Secret,
    },
    /// Gives `Refused` if this is not the password.
    Delete(Secret),
    /// Gives `Export` for this page.
    Export(usize),
}

/// A request that waits for the store. It takes effect even if its connection has gone by then.
pub(crate) struct AccountChange {
    name: String,
    address: IpAddr,
    kind: ChangeKind,
}

enum ChangeKind {
    Remember { token: Token, replaces: Option<TokenDigest>, was_asked: bool },
    Forget { only: Option<TokenDigest>, is_guest: bool },
    Password,
    Registration,
    Deletion,
    Export,
}

impl Lobby {
    pub(crate) fn remember(&mut self, connection: ConnectionId) -> Handled {
        self.start_remembering(connection, true)
    }

    pub(crate) fn forget(&mut self, connection: ConnectionId, everywhere: bool) -> Handled {
        let player = self.people.player(connection)?;
        // A connection with no token has none to forget, and this digest is nobody's.
        let own = player.login_token.unwrap_or(TokenDigest(Digest::default()));
        let is_guest = player.is_guest();
        let only = if everywhere || is_guest { None } else { Some(own) };
        let job = AccountJob::RevokeTokens(only.map(|digest| digest.0));
        self.start_account_job(connection, job, ChangeKind::Forget { only, is_guest })
    }

    pub(crate) fn change_password(&mut self, connection: ConnectionId, old: Secret, new: Secret) -> Handled {
        check_new_password(&new)?;
        self.admit_own_password(connection)?;
        self.start_account_job(connection, AccountJob::ChangePassword { old, new }, ChangeKind::Password)
    }

    pub(crate) fn delete_account(&mut self, connection: ConnectionId, password: Secret) -> Handled {
        self.admit_own_password(connection)?;
        self.start_account_job(connection, AccountJob::Delete(password), ChangeKind::Deletion)
    }

    pub(crate) fn export(&mut self, connection: ConnectionId, page: usize) -> Handled {
        check_has_account(self.people.player(connection)?)?;
        self.start_account_job(connection, AccountJob::Export(page), ChangeKind::Export)
    }

    pub(crate) fn become_account(&mut self, connection: ConnectionId, password: Secret) -> Handled {
        if !self.people.player(connection)?.is_guest() {
            return Err(Refusal::because(Code::BadOptions, "you have an account already"));
        }
        // They would be locked out of their games until the operator came.
        if self.cx.config.registration != RegistrationPolicy::Open {
            let reason = "the operator of this server decides on accounts, so log out and ask for one";
            return Err(Refusal::because(Code::NoPermission, reason));
        }
        self.check_password_may_travel(connection)?;
        let change = self.account_change(connection, ChangeKind::Registration)?;
        let job = self.registration_job(&change.name, change.address, Some(password), String::new(), NameClaim::Own)?;
        self.start_job(job, Purpose::Account(connection, change));
        Ok(())
    }

    pub(crate) fn finish_account_change(&mut self, asker: ConnectionId, change: AccountChange, answer: Answer) {
        let AccountChange { name, address, kind } = change;
        match kind {
            ChangeKind::Password | ChangeKind::Deletion => {
                let was_wrong = matches!(answer, Answer::Refused(_));
                self.people.usage.settle_password(&self.cx, address, &Name::new(&name), was_wrong);
            }
            ChangeKind::Registration => {
                self.people.registering.remove(&Name::new(&name));
            }
            _ => {}
        }
        match (kind, answer) {
            (ChangeKind::Remember { token, replaces, was_asked }, Answer::Done) => {
                self.hand_out_token(asker, &name, token, replaces);
                if was_asked {
                    self.cx.confirm(asker, Action::Account);
                }
            }
            (ChangeKind::Forget { only, is_guest }, Answer::Done) => {
                self.finish_forgetting(asker, &name, only, is_guest)
            }
            (ChangeKind::Password, Answer::Done) => {
                info!(target: "security", "{name} changed their password from {address}");
                self.sign_out(&name, SignOutCause::PasswordChanged, |connection, _| connection != asker);
                self.cx.confirm(asker, Action::Account);
                self.renew_token(asker);
            }
            (ChangeKind::Registration, Answer::Account(account)) => {
                info!(target: "security", "registered {name} from {address}");
                self.promote_guest(&name, &account);
                self.cx.confirm(asker, Action::Account);
                if let Ok((oldest, _)) = self.people.find(&name) {
                    self.renew_token(if self.people.is_logged_in(asker) { asker } else { oldest });
                }
            }
            (ChangeKind::Deletion, Answer::Done) => {
                info!(target: "security", "{name} deleted their account from {address}");
                self.cx.confirm(asker, Action::Account);
                self.sign_out(&name, SignOutCause::AccountDeleted, |_, _| true);
                self.note_account_deleted(name);
            }
            (ChangeKind::Export, Answer::Export(lines)) => self.cx.send(asker, Notice::Export(lines)),
            (ChangeKind::Password | ChangeKind::Deletion, Answer::Refused(code)) => {
                let refusal = Refusal::because(code, "that is not your password").reported_as(Offence::Login(name));
                self.cx.refuse(asker, Action::Account, refusal);
            }
            (_, Answer::Refused(code)) => self.cx.refuse(asker, Action::Account, code.into()),
            _ => self.cx.refuse(asker, Action::Account, Refusal::store_failed()),
        }
    }

    /// Ends those of a name's logins that `is_meant` picks, and sees that none resumes. Their seats are held,
    /// since the person may log in again and play on.
    pub(crate) fn sign_out(
        &mut self,
        name: &str,
        cause: SignOutCause,
        is_meant: impl Fn(ConnectionId, &Player) -> bool,
    ) {
        let meant = self.people.all_called(name).filter(|&(connection, player)| is_meant(connection, player));
        for connection in Vec::from_iter(meant.map(|(connection, _)| connection)) {
            self.hold_seat(connection);
            if self.people.is_personal(connection) {
                self.cx.send(connection, Notice::SignedOut(cause));
            }
            self.hang_up(connection);
        }
        self.people.forget_departure(&mut self.cx, &Name::new(name));
    }

    /// Anyone can take the name now, and inherits nothing.
    pub(crate) fn note_account_deleted(&mut self, name: String) {
        self.forget_account_at_tables(&name);
        self.people.sanctions.lift(&Subject::Name(name), Sanction::Gag);
    }

    fn start_remembering(&mut self, connection: ConnectionId, was_asked: bool) -> Handled {
        let player = self.people.player(connection)?;
        let (token, replaces) = (Token::new(&mut self.cx.random), player.login_token);
        let job = AccountJob::AddToken {
            digest: TokenDigest::of(token).0,
            replaces: replaces.map(|digest| digest.0),
            is_guest: player.is_guest(),
        };
        self.start_account_job(connection, job, ChangeKind::Remember { token, replaces, was_asked })
    }

    /// The store has forgotten this connection's token, if it had one.
    fn renew_token(&mut self, connection: ConnectionId) {
        if self.people.player(connection).is_ok_and(|player| player.login_token.is_some())
            && let Err(refusal) = self.start_remembering(connection, false)
        {
            self.cx.refuse(connection, Action::Account, refusal);
        }
    }

    /// The tabs of one browser share a token, and all get the next.
    fn hand_out_token(&mut self, asker: ConnectionId, name: &str, token: Token, replaces: Option<TokenDigest>) {
        // The asker may have been signed out meanwhile, and the others must not gain from that.
        if !self.people.is_logged_in(asker) {
            return;
        }
        for connection in self.people.connections_of(&Name::new(name)) {
            let Ok(player) = self.people.player_mut(connection) else { continue };
            if connection == asker || (replaces.is_some() && player.login_token == replaces) {
                player.login_token = Some(TokenDigest::of(token));
                self.cx.send(connection, Notice::LoginToken(token.secret()));
            }
        }
    }

    fn finish_forgetting(&mut self, asker: ConnectionId, name: &str, only: Option<TokenDigest>, is_guest: bool) {
        self.cx.confirm(asker, Action::Account);
        let is_meant =
            |connection, player: &Player| connection == asker || only.is_none() || player.login_token == only;
        self.sign_out(name, SignOutCause::LoggedOut, is_meant);
        if is_guest {
            self.give_up_held_seats(name);
        }
    }

    fn promote_guest(&mut self, name: &str, account: &Account) {
        self.people.forget_departure(&mut self.cx, &Name::new(name));
        for connection in self.people.connections_of(&Name::new(name)) {
            if let Ok(player) = self.people.player_mut(connection) {
                (player.role, player.account) = (Role::Account, account.clone());
            }
        }
        self.change_permissions(name, |_| {});
        self.note_guest_registered(name);
    }

    /// A guess at one's own password is limited like one at a login.
    fn admit_own_password(&mut self, connection: ConnectionId) -> Handled {
        check_has_account(self.people.player(connection)?)?;
        self.check_password_may_travel(connection)?;
        let AccountChange { name, address, .. } = self.account_change(connection, ChangeKind::Password)?;
        self.people.usage.admit_password(&self.cx, address, &Name::new(&name))
    }

    fn start_account_job(&mut self, connection: ConnectionId, job: AccountJob, kind: ChangeKind) -> Handled {
        let change = self.account_change(connection, kind)?;
        self.start_job(Job::Account(change.name.clone(), job), Purpose::Account(connection, change));
        Ok(())
    }

    fn account_change(&self, connection: ConnectionId, kind: ChangeKind) -> Handled<AccountChange> {
        let name = self.people.player(connection)?.name.clone();
        Ok(AccountChange { name, address: self.people.session(connection).ok_or(Code::NotLoggedIn)?.address, kind })
    }
}

fn check_has_account(player: &Player) -> Handled {
    if player.is_guest() { Err(Refusal::because(Code::NoPermission, "a guest has no account")) } else { Ok(()) }
}
