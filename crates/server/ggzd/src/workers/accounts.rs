//! The jobs on accounts and logins.
//!
//! Each step hands on to the next pool. One that fails drops the [`Reply`], which answers as failed.

use ggz_lobby::{AccountJob, Answer, NameClaim};
use ggz_proto::lobby::{Code, Secret};
use ggz_store::password::Hash;
use ggz_store::{Store, TokenHolder};
use log::error;

use super::{Pools, Reply, Workers};
use crate::database::Health;

impl Workers {
    pub(super) fn start_account_job(&self, reply: Reply, name: String, job: AccountJob) {
        let Pools { reader, writer, .. } = &self.pools;
        match job {
            // A token that a power cut loses costs one more login.
            AccountJob::AddToken { digest, replaces, is_guest } => {
                self.write_in_group(reply, "store a login", move |store| {
                    if let Some(old) = &replaces {
                        store.revoke_tokens(&name, Some(old))?;
                    }
                    store.add_token(&name, if is_guest { TokenHolder::Guest } else { TokenHolder::Account }, &digest)
                })
            }
            // By the writer, so that a token is never taken after it has been revoked.
            AccountJob::RedeemToken(digest) => {
                writer.answer(reply, "look up a login", move |store| match store.redeem_token(&name, &digest)? {
                    Some(TokenHolder::Account) => account(store, &name),
                    Some(TokenHolder::Guest) => Ok(Answer::Done),
                    None => Ok(Answer::Refused(Code::UserLookup)),
                })
            }
            AccountJob::RevokeTokens(only) => writer.answer(reply, "forget a login", move |store| {
                store.revoke_tokens(&name, only.as_ref()).map(|()| Answer::Done)
            }),
            AccountJob::ChangePassword { old, new } => {
                self.pools.clone().with_password(reply, name.clone(), old, move |_| {
                    let hash = hashed(&new)?;
                    Some(move |store: &mut Store, _: &Health| store.set_password(&name, &hash).map(|()| Answer::Done))
                });
            }
            AccountJob::Delete(password) => self.pools.clone().with_password(reply, name.clone(), password, |_| {
                Some(move |store: &mut Store, _: &Health| store.delete_account(&name).map(|()| Answer::Done))
            }),
            AccountJob::Export(page) => {
                reader.answer(reply, "export an account", move |store| store.export(&name, page).map(Answer::Export));
            }
        }
    }
}

impl Pools {
    pub(super) fn admit_guest(self, reply: Reply, name: String, claim: NameClaim) {
        let Self { reader, writer, .. } = self;
        reader.run(move |store, health| {
            let Some(holder) = health.check("look up a name", holder_of(store, &name)) else { return };
            match (holder, claim) {
                (Some(TokenHolder::Account), _) => reply.send(Answer::Refused(Code::WrongLoginType)),
                (None, _) | (_, NameClaim::Own) => reply.send(Answer::Done),
                (_, NameClaim::IfUnclaimed) => reply.send(Answer::Refused(Code::AlreadyLoggedIn)),
                (_, NameClaim::Displace) => writer.answer(reply, "forget a guest's logins", move |store| {
                    if store.spelling(&name)?.is_some() {
                        return Ok(Answer::Refused(Code::WrongLoginType));
                    }
                    store.revoke_tokens(&name, None).map(|()| Answer::Done)
                }),
            }
        });
    }

    pub(super) fn authenticate(self, reply: Reply, name: String, password: Secret) {
        self.with_password(reply, name.clone(), password.clone(), move |hash| {
            // This is the only time that an imported account's password is at hand.
            let rehashed = if hash.is_imported() { hashed(&password) } else { None };
            Some(move |store: &mut Store, health: &Health| {
                health.check("note a login", store.note_login(&name, rehashed.as_ref()));
                account(store, &name)
            })
        });
    }

    pub(super) fn register(
        self,
        reply: Reply,
        name: String,
        password: Secret,
        email: String,
        confirmed: bool,
        claim: NameClaim,
    ) {
        let Self { reader, writer, hashers } = self;
        reader.run(move |store, health| {
            match health.check("look up an account", holder_of(store, &name)) {
                None => return,
                Some(Some(TokenHolder::Account)) => return reply.send(Answer::Refused(Code::UsernameTaken)),
                Some(Some(TokenHolder::Guest)) if claim == NameClaim::IfUnclaimed => {
                    return reply.send(Answer::Refused(Code::AlreadyLoggedIn));
                }
                Some(_) => {}
            }
            hashers.run(move || {
                let Some(hash) = hashed(&password) else { return };
                writer.answer_with_health(reply, "store an account", move |store, health| {
                    let is_new = store.register(&name, &hash, &email, confirmed)?;
                    if !is_new {
                        return Ok(Answer::Refused(Code::UsernameTaken));
                    }
                    health.check("note a login", store.note_login(&name, None));
                    account(store, &name)
                });
            });
        });
    }

    /// If this is the account's password, calls `prepare` where it can hash, and has the writer do what that gives.
    fn with_password<Work>(
        self,
        reply: Reply,
        name: String,
        password: Secret,
        prepare: impl FnOnce(&Hash) -> Option<Work> + Send + 'static,
    ) where
        Work: FnOnce(&mut Store, &Health) -> ggz_store::Result<Answer> + Send + 'static,
    {
        let Self { reader, writer, hashers } = self;
        reader.run(move |store, health| {
            let Some(found) = health.check("look up an account", store.password_hash(&name)) else { return };
            let Some(hash) = found else { return reply.send(Answer::Refused(Code::UserNotFound)) };
            hashers.run(move || {
                if !hash.matches(password.expose()) {
                    return reply.send(Answer::Refused(Code::UserLookup));
                }
                let Some(work) = prepare(&hash) else { return };
                writer.answer_with_health(reply, "use an account", move |store, health| {
                    // The password may have been changed while this one was being checked.
                    if store.password_hash(&name)?.as_ref() != Some(&hash) {
                        return Ok(Answer::Refused(Code::UserLookup));
                    }
                    work(store, health)
                });
            });
        });
    }
}

pub(super) fn account(store: &Store, name: &str) -> ggz_store::Result<Answer> {
    Ok(store.account(name)?.map_or(Answer::Refused(Code::UserNotFound), Answer::Account))
}

/// Who can log in under a name: an account, or a guest who has a token.
fn holder_of(store: &Store, name: &str) -> ggz_store::Result<Option<TokenHolder>> {
    if store.spelling(name)?.is_some() {
        return Ok(Some(TokenHolder::Account));
    }
    Ok(store.has_tokens(name)?.then_some(TokenHolder::Guest))
}

fn hashed(password: &Secret) -> Option<Hash> {
    Hash::new(password.expose()).inspect_err(|error| error!("cannot hash a password: {error}")).ok()
}
