//! One table, and the phases of its life.

use std::sync::Arc;
use std::time::Instant;

use ggz_conf::GameDescription;
use ggz_proto::TableState;
use ggz_proto::lobby::{Notice, TableChange, TableInfo};
use ggz_records::{Name, SavedPlayer, TableKey};

use super::host::Host;
use super::referee::RefereeLink;
use super::seats::{SeatState, Seats};
use crate::durability::TableDurability;
use crate::matches::{Match, Matches};
use crate::rooms::{GameId, RoomId, Seeker};
use crate::{ConnectionId, Ending, Origin};

/// What clients call a table in its room. Unlike a [`TableKey`], it is used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TableNumber(pub usize);

pub(crate) struct Table {
    pub key: TableKey,
    pub room: RoomId,
    pub game_id: GameId,
    /// The game as it was at the launch. A reload does not change a running table.
    pub game: Arc<GameDescription>,
    /// Its room's arguments for the game's program, as they were at the launch.
    pub arguments: Vec<String>,
    pub host: Host,
    pub description: String,
    /// The name of whoever wrote that.
    pub described_by: String,
    /// Where its launcher connected from, if somebody launched it.
    pub launched_from: Option<Origin>,
    /// What admits people to it, if it is private.
    pub invitation: Option<String>,
    pub referee: RefereeLink,
    pub started_at: Instant,
    pub seats: Seats,
    pub matches: Matches,
    pub durability: TableDurability,
    pub(super) phase: Phase,
    /// What it is found by, in order.
    pub(super) names: Box<[Name]>,
}

/// A table goes through these in order, and skips `Listed` if its game never gets ready.
pub(super) enum Phase {
    /// Its game is not ready, and its room knows nothing of it.
    Starting(StartedFor),
    /// Its room sees it, and people can come and go.
    Listed(Listing),
    /// Nobody is at it, and its game is being stopped. It is kept because a result may be on its way.
    Ended(Ending),
}

/// Who waits for a table's game to get ready.
pub(crate) enum StartedFor {
    Launcher(ConnectionId),
    QuickMatch(Vec<Seeker>),
    /// Nobody: the server has restarted, and the game goes on from this savegame.
    Restoration {
        savegame: String,
        players: Vec<SavedPlayer>,
        is_slow: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Listing {
    pub number: TableNumber,
    /// The game's own word: it is playing, or else waiting for players.
    pub is_playing: bool,
    /// Whether it has gained seats, which some of its room's clients then may not know.
    pub has_grown: bool,
}

impl StartedFor {
    pub(super) fn players(&self) -> Vec<ConnectionId> {
        match self {
            Self::Launcher(launcher) => vec![*launcher],
            Self::QuickMatch(matched) => matched.iter().map(|seeker| seeker.connection).collect(),
            Self::Restoration { .. } => Vec::new(),
        }
    }
}

impl Table {
    /// Its phase as the protocols name it.
    pub fn state(&self) -> TableState {
        match self.phase {
            Phase::Starting(_) => TableState::Created,
            Phase::Listed(Listing { is_playing: false, .. }) => TableState::Waiting,
            Phase::Listed(Listing { is_playing: true, .. }) => TableState::Playing,
            Phase::Ended(_) => TableState::Done,
        }
    }

    pub fn is_starting_for_quick_match(&self) -> bool {
        matches!(self.phase, Phase::Starting(StartedFor::QuickMatch(_)))
    }

    pub fn is_private(&self) -> bool {
        self.invitation.is_some()
    }

    /// Whether it is as a quick match would be, and waits for anybody to begin its first match.
    pub(super) fn invites_strangers(&self) -> bool {
        let is_usual = self.holds_seats() && !self.is_private() && self.referee.options.is_empty();
        let is_new = !self.matches.is_under_way() && !self.matches.is_finished() && !self.awaits_resumption();
        let is_plain = self.seats.iter().all(|(_, seat)| matches!(seat, SeatState::Open | SeatState::Taken(_)));
        is_usual && is_new && is_plain && self.seats.has_players() && self.seats.has_open_seat()
    }

    /// Whether it has a slow match, between whose moves it needs no process.
    pub(super) fn sleeps_for_days(&self) -> bool {
        self.matches.is_slow() && self.is_restored_at_once() && !self.game.sleep_after.is_zero()
    }

    pub fn is_listed(&self) -> bool {
        self.listing().is_some()
    }

    pub fn has_ended(&self) -> bool {
        self.ending().is_some()
    }

    pub fn ending(&self) -> Option<Ending> {
        if let Phase::Ended(ending) = self.phase { Some(ending) } else { None }
    }

    pub fn number(&self) -> Option<TableNumber> {
        Some(self.listing()?.number)
    }

    /// Whether the game wants the seat of someone who is cut off kept for them. Its matches are then
    /// held to the rules of fair play.
    pub fn holds_seats(&self) -> bool {
        !self.game.hold_seat.is_zero()
    }

    /// Whether anyone has a seat, has one held, or has only just left a match.
    pub fn is_attended(&self) -> bool {
        self.seats.has_players() || self.seats.has_holds() || self.matches.current().is_some_and(Match::has_anyone_left)
    }

    /// The table as its room sees it, while it is listed.
    pub fn info(&self) -> Option<TableInfo> {
        Some(TableInfo {
            id: self.number()?.0,
            game: self.game_id.number(),
            state: self.state(),
            description: self.description.clone(),
            seats: self.seats.iter().map(|(_, seat)| seat.for_clients()).collect(),
            spectators: self.seats.spectators().map(|(number, spectator)| (number, spectator.name.clone())).collect(),
        })
    }

    /// News of the table, while it is listed: a C client hangs up on any other.
    pub fn notice(&self, change: TableChange) -> Option<Notice> {
        Some(Notice::Table { room: self.room.number(), table: self.number()?.0, seats: self.seats.len(), change })
    }

    /// Whether a restart of the server would list it at once, and let its players sit down before its game runs.
    pub fn is_restored_at_once(&self) -> bool {
        self.game.allow_restore && self.game.resume_after_crash && self.matches.is_under_way()
    }

    pub(super) fn listing(&self) -> Option<Listing> {
        if let Phase::Listed(listing) = self.phase { Some(listing) } else { None }
    }
}
