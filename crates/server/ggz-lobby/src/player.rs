use std::time::Instant;

use ggz_conf::GameDescription;
use ggz_proto::lobby::{Code, Permissions, PlayerKind, Stats};

use crate::channels::Proof;
use crate::token::Token;
use crate::{ConnectionId, Handled, Lobby, TableKey};
use ggz_records::Name;
use ggz_records::{Account, Competitor, CompetitorKind, Standing};

pub(crate) struct Player {
    /// As they typed it at login.
    pub name: String,
    pub is_guest: bool,
    pub account: Account,
    pub room: Option<usize>,
    /// The table that they are at, or that they launched and wait for.
    pub table: Option<TableKey>,
    pub parked_channel: Option<ConnectionId>,
    pub channel_proof: Proof,
    pub resume_token: Option<Token>,
    /// How many games there had been when they last listed them.
    pub games_listed: Option<usize>,
    /// A table that grew while they were at it, and how many of its seats their client knows.
    pub seats_known: Option<(TableKey, usize)>,
    pub lag: u8,
    /// When the ping that they have not answered was sent.
    pub pinged: Option<Instant>,
    /// The last change of population that they know of.
    pub head_counts_as_of: u64,
}

impl Player {
    pub fn may(&self, permission: Permissions) -> bool {
        self.account.permissions.contains(permission)
    }

    /// Whether their client has shown that it is none of the original's.
    pub fn uses_extensions(&self) -> bool {
        self.resume_token.is_some() || !matches!(self.channel_proof, Proof::Address)
    }

    pub fn has_room_for(&self, table: TableKey, seat: usize) -> bool {
        self.seats_known.is_none_or(|(grown, known)| grown != table || seat < known)
    }

    pub fn knows_game(&self, game: Option<usize>) -> bool {
        game.zip(self.games_listed).is_none_or(|(game, listed)| game < listed)
    }

    pub fn kind(&self) -> PlayerKind {
        match self.account.permissions {
            _ if self.is_guest => PlayerKind::Guest,
            held if held.contains(Permissions::CHAT_BOT) => PlayerKind::Bot,
            held if held.is_admin() => PlayerKind::Admin,
            held if held.is_host() => PlayerKind::Host,
            _ => PlayerKind::Normal,
        }
    }

    pub fn competitor(&self) -> Competitor {
        let kind = if self.is_guest { CompetitorKind::Guest } else { CompetitorKind::Account };
        Competitor { kind, name: self.name.clone() }
    }

    /// The figures that others see in a room of `game`.
    pub fn stats(&self, game: Option<&GameDescription>) -> Stats {
        let Some(game) = game.filter(|_| !self.may(Permissions::NO_STATS)) else { return Stats::default() };
        self.standing_in(game).shown(game.statistics)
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

impl Lobby {
    pub(crate) fn player(&self, connection: ConnectionId) -> Handled<&Player> {
        self.players.get(&connection).map(Box::as_ref).ok_or(Code::NotLoggedIn.into())
    }

    pub(crate) fn player_mut(&mut self, connection: ConnectionId) -> Handled<&mut Player> {
        self.players.get_mut(&connection).map(Box::as_mut).ok_or(Code::NotLoggedIn.into())
    }

    pub(crate) fn player_in_room(&self, connection: ConnectionId) -> Handled<(&Player, usize)> {
        let player = self.player(connection)?;
        Ok((player, player.room.ok_or(Code::NotInRoom)?))
    }

    pub(crate) fn find_player(&self, name: &str) -> Handled<(ConnectionId, &Player)> {
        let connection = *self.online.get(&Name::new(name)).ok_or(Code::UserLookup)?;
        Ok((connection, self.player(connection)?))
    }
}
