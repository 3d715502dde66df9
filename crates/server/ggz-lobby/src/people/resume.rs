//! Becoming the same player again after a lost connection, or a restart of the server.

use std::collections::HashMap;
use std::net::IpAddr;
use std::time::Duration;

use ggz_proto::lobby::{Code, Notice, Secret};
use ggz_records::{KeptLogin, Name};
use rustc_hash::FxHashMap;

use super::People;
use super::limits::Origin;
use super::token::{Token, TokenDigest};
use crate::context::Context;
use crate::jobs::Purpose;
use crate::refusal::{Handled, Refusal};
use crate::{ConnectionId, Effect, Job, Lobby, Timer};

/// How long a token outlasts its connection, unless a seat is held.
const RESUME_WITHIN: Duration = Duration::from_secs(5 * 60);

/// The players whose connections were lost, and who may come back.
#[derive(Default)]
pub(super) struct Departures {
    by_name: HashMap<Name, Departure>,
    /// Whose each one is, by its number.
    names: FxHashMap<u64, Name>,
}

struct Departure {
    token: Option<TokenDigest>,
    login_token: Option<TokenDigest>,
    is_guest: bool,
    /// Where a guest with a held seat was. Nobody from elsewhere can take the name without the token.
    guarded_from: Option<Origin>,
    /// It names their timer.
    number: u64,
}

/// Who a good token belongs to.
pub(super) struct Resumed {
    pub token: Token,
    pub login_token: Option<TokenDigest>,
    pub is_guest: bool,
}

impl Departures {
    pub fn is_empty(&self) -> bool {
        self.by_name.is_empty() && self.names.is_empty()
    }

    /// Whether `name` is kept from someone at `address` who has no token.
    pub fn guards(&self, name: &Name, address: IpAddr) -> bool {
        let origin = self.by_name.get(name).and_then(|departure| departure.guarded_from);
        origin.is_some_and(|origin| origin != address.into())
    }

    /// Whether a token that was good a moment ago has not been withdrawn since.
    pub fn still_honours(&self, name: &Name, token: Token) -> bool {
        self.redeem(name, &token.secret()).is_some()
    }

    fn redeem(&self, name: &Name, shown: &Secret) -> Option<Resumed> {
        let departure = self.by_name.get(name)?;
        let Departure { token, login_token, is_guest, .. } = *departure;
        Some(Resumed { token: token?.redeem(shown)?, login_token, is_guest })
    }

    fn add(&mut self, cx: &mut Context, name: Name, departure: Departure, awaited_for: Duration) {
        cx.set_timer(Timer::Departed(departure.number), awaited_for);
        self.names.insert(departure.number, name.clone());
        self.by_name.insert(name, departure);
    }
}

impl People {
    /// The token stays the same until they log out, so that an answer that is lost locks nobody out.
    pub fn issue_resume_token(&mut self, cx: &mut Context, connection: ConnectionId) -> Handled {
        let fresh = Token::new(&mut cx.random);
        let token = *self.player_mut(connection)?.resume_token.get_or_insert(fresh);
        cx.send(connection, Notice::ResumeToken(token.secret()));
        Ok(())
    }

    pub fn forget_departure(&mut self, cx: &mut Context, name: &Name) {
        if let Some(departure) = self.departures.by_name.remove(name) {
            self.departures.names.remove(&departure.number);
            cx.timers.cancel(Timer::Departed(departure.number));
        }
    }

    pub fn expire_departure(&mut self, number: u64) {
        if let Some(name) = self.departures.names.remove(&number) {
            self.departures.by_name.remove(&name);
        }
    }

    /// Remembers a player who has a token to come back with, or a name that needs guarding.
    fn note_departure(&mut self, cx: &mut Context, connection: ConnectionId, seat_held_for: Option<Duration>) {
        let (Ok(player), Some(session)) = (self.player(connection), self.session(connection)) else { return };
        // A login token guards a name better than an address does.
        let needs_guard = player.is_guest() && player.login_token.is_none() && seat_held_for.is_some();
        if player.resume_token.is_none() && !needs_guard {
            return;
        }
        let name = Name::new(&player.name);
        let departure = Departure {
            token: player.resume_token.map(TokenDigest::of),
            login_token: player.login_token,
            is_guest: player.is_guest(),
            guarded_from: needs_guard.then(|| session.address.into()),
            number: cx.next_number(),
        };
        // It may be a twin's.
        self.forget_departure(cx, &name);
        self.departures.add(cx, name, departure, seat_held_for.unwrap_or(RESUME_WITHIN));
    }
}

impl Lobby {
    /// Stores the tokens as the server stops, so that the next start need not check thousands of passwords.
    pub(crate) fn keep_logins(&mut self) {
        let mut logins = Vec::new();
        for (_, player) in self.people.players() {
            // A client whose token is taken does not wait for its table to be listed.
            let table = player.table.and_then(|key| self.tables.get(key));
            if let Some(token) = player.resume_token
                && table.is_none_or(|table| table.is_restored_at_once() || !table.game.allow_restore)
            {
                logins.push(KeptLogin {
                    name: Name::new(&player.name).as_str().to_owned(),
                    is_guest: player.is_guest(),
                    digest: TokenDigest::of(token).0,
                });
            }
        }
        for (name, Departure { token, is_guest, .. }) in &self.people.departures.by_name {
            logins.extend(token.map(|token| KeptLogin {
                name: name.as_str().to_owned(),
                is_guest: *is_guest,
                digest: token.0,
            }));
        }
        if !logins.is_empty() {
            self.start_job(Job::KeepLogins(logins), Purpose::KeepLogins);
        }
    }

    /// The store forgets them, or a token that has since been given up would work again after a crash.
    pub(crate) fn await_kept_logins(&mut self, logins: Vec<KeptLogin>) {
        if !logins.is_empty() {
            self.start_job(Job::KeepLogins(Vec::new()), Purpose::KeepLogins);
        }
        for KeptLogin { name, is_guest, digest } in logins {
            let number = self.cx.next_number();
            let departure =
                Departure { token: Some(TokenDigest(digest)), login_token: None, is_guest, guarded_from: None, number };
            self.people.departures.add(&mut self.cx, Name::from_key(name), departure, RESUME_WITHIN);
        }
    }

    /// Ends a connection whose player did not mean to go.
    pub(crate) fn lose_connection(&mut self, connection: ConnectionId) {
        let seat_held_for = self.hold_seat(connection);
        self.people.note_departure(&mut self.cx, connection, seat_held_for);
        self.disconnect(connection);
    }

    pub(super) fn redeem_resume_token(&mut self, name: &str, shown: &Secret) -> Handled<Resumed> {
        // A client often notices that its connection is dead before the server does.
        let old =
            self.people.all_called(name).find(|(_, player)| player.resume_token.is_some_and(|token| token.is(shown)));
        if let Some((old, _)) = old {
            self.lose_connection(old);
            self.cx.send(old, Notice::End);
            self.cx.emit(Effect::Close(old));
        }
        let resumed = self.people.departures.redeem(&Name::new(name), shown);
        resumed.ok_or_else(|| Refusal::because(Code::UserLookup, "the resume token is unknown or has expired"))
    }
}
