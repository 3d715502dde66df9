//! Someone who has logged in.

use ggz_conf::GameDescription;
use ggz_proto::lobby::{Identity, Permissions, PlayerKind, Stats};
use ggz_records::{Account, Competitor, CompetitorKind, Standing, TableKey};

use super::channels::ChannelProof;
use super::lag::Lag;
use super::token::{Token, TokenDigest};
use crate::ConnectionId;
use crate::rooms::{GameId, RoomId};
use crate::tables::SeatId;

pub(crate) struct Player {
    /// As their account has it, or as an original client or a guest has typed it.
    pub name: String,
    pub role: Role,
    pub account: Account,
    pub room: Option<RoomId>,
    /// Their entry in that room's list of people, if they have one.
    pub listed_as: Option<ConnectionId>,
    /// The table that they are at, or that is starting for them.
    pub table: Option<TableKey>,
    pub lag: Lag,
    pub knows: ClientKnowledge,
    /// The channel that they have opened for the next table that they join.
    pub(super) parked_channel: Option<ConnectionId>,
    /// The one that was last given to a game.
    pub last_channel: Option<ConnectionId>,
    pub(super) channel_proof: ChannelProof,
    pub(super) resume_token: Option<Token>,
    /// The lasting token that this connection has shown or been given.
    pub(super) login_token: Option<TokenDigest>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Account,
    Guest,
    /// They have chosen no name, and only look and watch.
    Visitor,
}

/// What a player's client has been told. An original client crashes on news that does not fit it.
#[derive(Default)]
pub(crate) struct ClientKnowledge {
    /// How many games there had been when it last listed them.
    pub games_listed: Option<usize>,
    /// A table that grew while the player was at it, and how many seats it had before.
    pub outgrown_table: Option<(TableKey, usize)>,
    /// The last change of any room's population that it knows of.
    pub head_counts_as_of: u64,
    /// A hash of the last list of its own tables.
    pub own_tables: Option<u64>,
}

impl ClientKnowledge {
    pub fn seat(&self, table: TableKey, seat: SeatId) -> bool {
        match self.outgrown_table {
            Some((outgrown, seats_before)) if outgrown == table => seat.number() < seats_before,
            _ => true,
        }
    }

    /// A client that has never listed the games has no list that a new one could be missing from.
    pub fn game(&self, game: Option<GameId>) -> bool {
        match (game, self.games_listed) {
            (Some(game), Some(listed)) => game.number() < listed,
            _ => true,
        }
    }
}

impl Player {
    pub(super) fn new(name: String, role: Role, account: Account) -> Self {
        Self {
            name,
            role,
            account,
            room: None,
            listed_as: None,
            table: None,
            lag: Lag::default(),
            knows: ClientKnowledge::default(),
            parked_channel: None,
            last_channel: None,
            channel_proof: ChannelProof::Address,
            resume_token: None,
            login_token: None,
        }
    }

    /// Whether they have no account.
    pub fn is_guest(&self) -> bool {
        self.role != Role::Account
    }

    pub fn is_visitor(&self) -> bool {
        self.role == Role::Visitor
    }

    pub fn identity(&self) -> Identity {
        Identity::new(self.name.clone(), self.kind(), self.is_visitor())
    }

    pub fn may(&self, permission: Permissions) -> bool {
        self.account.permissions.contains(permission)
    }

    /// Whether their client would come back by itself after losing its connection.
    pub fn can_resume(&self) -> bool {
        self.resume_token.is_some() || self.login_token.is_some() || self.is_visitor()
    }

    /// Whether their client has shown that it is none of the original's.
    pub fn uses_extensions(&self) -> bool {
        self.can_resume() || !matches!(self.channel_proof, ChannelProof::Address)
    }

    pub fn has_channel(&self) -> bool {
        self.parked_channel.is_some()
    }

    /// Whoever takes it must pass it to a game or close it.
    pub fn parked_channel(&self) -> Option<ConnectionId> {
        self.parked_channel
    }

    pub fn take_channel(&mut self) -> Option<ConnectionId> {
        self.parked_channel.take()
    }

    pub fn kind(&self) -> PlayerKind {
        let permissions = self.account.permissions;
        if self.is_guest() {
            PlayerKind::Guest
        } else if permissions.contains(Permissions::CHAT_BOT) {
            PlayerKind::Bot
        } else if permissions.is_admin() {
            PlayerKind::Admin
        } else if permissions.is_host() {
            PlayerKind::Host
        } else {
            PlayerKind::Normal
        }
    }

    pub fn competitor(&self) -> Competitor {
        let kind = if self.is_guest() { CompetitorKind::Guest } else { CompetitorKind::Account };
        Competitor { kind, name: self.name.clone() }
    }

    /// Whether results change their standing. An account can be exempt.
    pub fn results_count(&self) -> bool {
        self.is_guest() || !self.may(Permissions::NO_STATS)
    }

    /// The figures that others see in a room of `game`.
    pub fn stats(&self, game: &GameDescription) -> Stats {
        if self.may(Permissions::NO_STATS) { Stats::default() } else { self.standing_in(game).shown(game.statistics) }
    }

    pub fn standing_in(&self, game: &GameDescription) -> Standing {
        let standing = self.account.standings.iter().find(|(name, _)| name == game.name.plain());
        standing.map(|&(_, standing)| standing).unwrap_or_default()
    }

    pub fn set_standing(&mut self, game: &str, standing: Standing) {
        self.account.standings.retain(|(name, _)| name != game);
        self.account.standings.push((game.to_owned(), standing));
    }
}
