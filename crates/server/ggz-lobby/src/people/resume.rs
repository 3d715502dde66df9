//! Becoming the same player again after a lost connection.

use std::collections::HashMap;
use std::net::IpAddr;
use std::time::Duration;

use ggz_proto::lobby::{Code, Notice, Secret};
use ggz_records::Name;
use rustc_hash::FxHashMap;

use super::People;
use super::limits::Origin;
use super::token::Token;
use crate::context::Context;
use crate::refusal::{Handled, Refusal};
use crate::{ConnectionId, Effect, Lobby, Timer};

/// How long a token outlasts its connection, unless a seat is held.
const RESUME_WITHIN: Duration = Duration::from_secs(5 * 60);

/// The players whose connections were lost, and who may come back.
#[derive(Default)]
pub(super) struct Departures {
    by_name: HashMap<Name, Departure>,
    /// Who had each of their connections.
    names: FxHashMap<ConnectionId, Name>,
}

struct Departure {
    token: Option<Token>,
    is_guest: bool,
    /// Where a guest with a held seat was. Nobody from elsewhere can take the name without the token.
    guarded_from: Option<Origin>,
    /// The connection that they had, which names their timer.
    connection: ConnectionId,
}

/// Who a good token belongs to.
pub(super) struct Resumed {
    pub token: Token,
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

    fn redeem(&self, name: &Name, shown: &Secret) -> Option<Resumed> {
        let departure = self.by_name.get(name)?;
        let token = departure.token?;
        token.is(shown).then_some(Resumed { token, is_guest: departure.is_guest })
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
            self.departures.names.remove(&departure.connection);
            cx.timers.cancel(Timer::Departed(departure.connection));
        }
    }

    pub fn expire_departure(&mut self, connection: ConnectionId) {
        if let Some(name) = self.departures.names.remove(&connection) {
            self.departures.by_name.remove(&name);
        }
    }

    /// Remembers a player who has a token to come back with, or a name that needs guarding.
    fn note_departure(&mut self, cx: &mut Context, connection: ConnectionId, seat_held_for: Option<Duration>) {
        let (Ok(player), Some(session)) = (self.player(connection), self.session(connection)) else { return };
        let needs_guard = player.is_guest && seat_held_for.is_some();
        if !player.can_resume() && !needs_guard {
            return;
        }
        let name = Name::new(&player.name);
        let departure = Departure {
            token: player.resume_token,
            is_guest: player.is_guest,
            guarded_from: needs_guard.then(|| session.address.into()),
            connection,
        };
        cx.set_timer(Timer::Departed(connection), seat_held_for.unwrap_or(RESUME_WITHIN));
        self.departures.names.insert(connection, name.clone());
        self.departures.by_name.insert(name, departure);
    }
}

impl Lobby {
    /// Ends a connection whose player did not mean to go.
    pub(crate) fn lose_connection(&mut self, connection: ConnectionId) {
        let seat_held_for = self.hold_seat(connection);
        self.people.note_departure(&mut self.cx, connection, seat_held_for);
        self.disconnect(connection);
    }

    pub(super) fn redeem_resume_token(&mut self, name: &str, shown: &Secret) -> Handled<Resumed> {
        // A client often notices that its connection is dead before the server does.
        if let Ok((old, player)) = self.people.find(name)
            && player.resume_token.is_some_and(|token| token.is(shown))
        {
            self.lose_connection(old);
            self.cx.send(old, Notice::End);
            self.cx.emit(Effect::Close(old));
        }
        let resumed = self.people.departures.redeem(&Name::new(name), shown);
        resumed.ok_or_else(|| Refusal::because(Code::UserLookup, "the resume token is unknown or has expired"))
    }
}
