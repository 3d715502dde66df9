//! Becoming the same player again after a lost connection.

use std::net::IpAddr;
use std::time::Duration;

use ggz_proto::lobby::{Code, Notice, Secret};

use crate::limits::Origin;
use crate::token::Token;
use crate::{ConnectionId, Effect, Handled, Lobby, Refusal, Timer};
use ggz_records::Name;

/// How long a token outlasts its connection, unless a seat is held.
const RESUME_WITHIN: Duration = Duration::from_secs(5 * 60);

/// A player whose connection was lost.
pub(crate) struct Departed {
    token: Option<Token>,
    is_guest: bool,
    /// Where a guest with a held seat was. Nobody from elsewhere can take the name without the token.
    guarded_from: Option<Origin>,
    /// The connection that they had, which names their timer.
    connection: ConnectionId,
}

impl Lobby {
    /// The token stays the same until they log out, so that an answer that is lost locks nobody out.
    pub(crate) fn issue_resume_token(&mut self, connection: ConnectionId) -> Handled {
        let fresh = Token::new(&mut self.random);
        let token = *self.player_mut(connection)?.resume_token.get_or_insert(fresh);
        self.send(connection, Notice::ResumeToken(token.secret()));
        Ok(())
    }

    /// Ends a connection whose player did not mean to go.
    pub(crate) fn lose(&mut self, connection: ConnectionId) {
        let held_for = self.hold_seat(connection);
        if let (Some(player), Some(session)) = (self.players.get(&connection), self.sessions.get(&connection)) {
            let (name, token, is_guest) = (Name::new(&player.name), player.resume_token, player.is_guest);
            let guarded_from = (is_guest && held_for.is_some()).then(|| session.address.into());
            if token.is_some() || guarded_from.is_some() {
                self.timers.set(Timer::Departed(connection), self.now + held_for.unwrap_or(RESUME_WITHIN));
                self.departed_names.insert(connection, name.clone());
                self.departed.insert(name, Departed { token, is_guest, guarded_from, connection });
            }
        }
        self.disconnect(connection);
    }

    /// Checks a token, ends any connection that the server still takes for that player's, and gives
    /// the token with whether they are a guest.
    pub(crate) fn redeem(&mut self, name: &Name, shown: &Secret) -> Handled<(Token, bool)> {
        let is_shown = |token: Option<Token>| token.filter(|token| token.is(shown));
        let old = self.online.get(name).copied();
        if let Some(old) =
            old.filter(|old| self.player(*old).is_ok_and(|player| is_shown(player.resume_token).is_some()))
        {
            self.lose(old);
            self.send(old, Notice::End);
            self.effects.push_back(Effect::Close(old));
        }
        let found = self.departed.get(name).and_then(|departed| Some((is_shown(departed.token)?, departed.is_guest)));
        found.ok_or_else(|| Refusal::because(Code::UserLookup, "the resume token is unknown or has expired"))
    }

    pub(crate) fn check_name_is_unguarded(&self, name: &Name, address: IpAddr) -> Handled {
        match self.departed.get(name).and_then(|departed| departed.guarded_from) {
            Some(origin) if origin != address.into() => {
                Err(Refusal::because(Code::AlreadyLoggedIn, "a seat is being held for a guest of that name"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn forget_departed(&mut self, name: &Name) {
        if let Some(departed) = self.departed.remove(name) {
            self.departed_names.remove(&departed.connection);
            self.timers.cancel(Timer::Departed(departed.connection));
        }
    }

    pub(crate) fn expire_departed(&mut self, connection: ConnectionId) {
        if let Some(name) = self.departed_names.remove(&connection) {
            self.departed.remove(&name);
        }
    }
}
