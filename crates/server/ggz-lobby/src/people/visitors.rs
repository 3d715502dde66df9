//! People who look around before they choose a name.

use ggz_proto::lobby::{Code, Permissions, Request};
use ggz_records::Account;

use super::Player;
use super::login::check_newcomers_are_admitted;
use super::player::Role;
use crate::refusal::{Handled, Refusal, require};
use crate::{ConnectionId, Lobby, Timer};

/// Keeps their names within the 16 bytes of an original client.
const NUMBERS: u64 = 100_000_000;

impl Lobby {
    pub(crate) fn visit(&mut self, connection: ConnectionId) -> Handled {
        let session = self.people.session(connection).ok_or(Code::NotLoggedIn)?;
        require(session.channel_of.is_none() && !self.people.is_logged_in(connection), Code::AlreadyLoggedIn)?;
        check_newcomers_are_admitted(&self.cx)?;
        // Nobody can log in under a name with a space.
        let name = format!("visitor {}", connection.0 % NUMBERS);
        let account = Account { permissions: Permissions::JOIN_TABLE, ..Account::default() };
        self.cx.timers.cancel(Timer::Patience(connection));
        self.admit_player(connection, Player::new(name, Role::Visitor, account));
        Ok(())
    }

    /// Refuses a visitor whatever others would notice, apart from watching.
    pub(crate) fn check_not_barred_as_visitor(&self, connection: ConnectionId, request: &Request) -> Handled {
        let only_looks = matches!(
            request,
            Request::Language(_)
                | Request::TableEvents
                | Request::Overview
                | Request::Logout
                | Request::ChannelToken
                | Request::Motd
                | Request::Ping(_)
                | Request::Pong
                | Request::List { .. }
                | Request::TablesOf(_)
                | Request::About(_)
                | Request::Enter(_)
                | Request::Invitation(_)
                | Request::Join { spectator: true, .. }
                | Request::Leave { .. }
                | Request::Info(_)
                | Request::Rankings
                | Request::Leaderboard(_)
                | Request::History(_)
                | Request::Matches(_)
                | Request::Replay { .. }
        );
        if !only_looks && self.people.player(connection).is_ok_and(Player::is_visitor) {
            return Err(Refusal::because(Code::NoPermission, "a visitor can only look and watch: choose a name first"));
        }
        Ok(())
    }

    /// A server that is draining waits for every connection, and they have no game to finish.
    pub(crate) fn send_visitors_away(&mut self) {
        let visitors = self.people.players().filter(|(_, player)| player.is_visitor());
        for visitor in Vec::from_iter(visitors.map(|(connection, _)| connection)) {
            self.hang_up(visitor);
        }
    }
}
