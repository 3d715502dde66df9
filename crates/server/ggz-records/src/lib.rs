//! What a server remembers beyond a connection: accounts, results and unfinished tables.
//!
//! The lobby hands these records to the store and gets them back, and `ggzctl` changes them while no
//! lobby runs. They are plain data, so that none of the three needs another.

mod name;
mod penalty;

use std::fmt;

use ggz_conf::KeptStatistics;
use ggz_proto::lobby::{Permissions, Record, Stats};
use ggz_proto::referee::Awaited;
use ggz_proto::{Outcome, Seat};
use serde::{Deserialize, Serialize};

pub use name::{Name, SERVER_NAME};
pub use penalty::{Penalty, Sanction, Subject};

/// Room for any passphrase.
pub const MAX_PASSWORD_BYTES: usize = 1024;

const PROVISIONAL_BELOW: u32 = 10;

/// The SHA-256 of a token, which is all that is stored of it.
pub type Digest = [u8; 32];

/// Names a table on the whole server, and across restarts. Clients know only its number in its room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TableKey(pub u64);

impl fmt::Display for TableKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "table #{}", self.0)
    }
}

/// Numbers one stretch of a node's part in a cluster. Each is higher than all before it. Whatever a node writes
/// names its epoch, so taking that away shuts the node out, even if it has been paused and does not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Epoch(pub i64);

/// What a server starts from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Remembered {
    /// The gags and bans that are in force.
    pub penalties: Vec<Penalty>,
    /// The unfinished tables.
    pub tables: Vec<SavedTable>,
    /// Who may come back without a password.
    pub logins: Vec<KeptLogin>,
}

/// Someone who was logged in when the server stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeptLogin {
    /// Their name, as [`Name::as_str`] gives it.
    pub name: String,
    /// Whether they have no account.
    pub is_guest: bool,
    /// The SHA-256 of their resume token.
    pub digest: Digest,
}

/// What the lobby needs of an account.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Account {
    /// Its name, as it was registered.
    pub name: String,
    /// What its holder may do.
    pub permissions: Permissions,
    /// Its holder's real name, if they gave one.
    pub real_name: String,
    /// Whether the operator has accepted it, where that is needed.
    pub confirmed: bool,
    /// Its standing in each game that it has played, by the game's name.
    pub standings: Vec<(String, Standing)>,
}

/// Someone whom results are kept for. A guest and an account of one name are two competitors, so a
/// guest's results never pass to whoever registers that name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Competitor {
    /// What they are.
    pub kind: CompetitorKind,
    /// Their name.
    pub name: String,
}

/// What a competitor is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompetitorKind {
    /// A registered player.
    Account,
    /// Whoever used a name without registering it.
    Guest,
    /// A game's own bot.
    Bot,
}

/// How a competitor has done in one game.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    /// Their games by result.
    pub record: Record,
    /// Their rating, unrounded.
    pub rating: f64,
    /// Their best score.
    pub highscore: i32,
    /// How many matches have counted.
    pub played: u32,
}

impl Default for Standing {
    fn default() -> Self {
        Self { record: Record::default(), rating: 1500.0, highscore: 0, played: 0 }
    }
}

impl Standing {
    /// Whether the rating rests on too few matches to say much.
    pub fn is_provisional(&self) -> bool {
        self.played < PROVISIONAL_BELOW
    }

    /// The figures that clients are shown.
    pub fn shown(&self, kept: KeptStatistics) -> Stats {
        Stats {
            record: kept.records.then_some(self.record),
            rating: kept.ratings.then_some((self.rating + 0.5).floor() as i32),
            ranking: None,
            highscore: kept.highscores.then_some(self.highscore),
        }
    }
}

/// Tells a result from every other. A write that seems to have failed may have been made, and is tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResultKey(pub u64);

/// A finished match, as it is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MatchRecord {
    /// The same for each try at storing it.
    pub key: ResultKey,
    /// The table at which it was played, which is now no longer unfinished.
    pub table: TableKey,
    /// The game's name.
    pub game: String,
    /// The figures that it changes.
    pub kept: KeptStatistics,
    /// The game's last savegame.
    pub savegame: Option<String>,
    /// Who played.
    pub players: Vec<MatchPlayer>,
}

/// One competitor's part in a match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MatchPlayer {
    /// Who they are.
    pub competitor: Competitor,
    /// Whether their standing changes. An account can be exempt.
    pub counts: bool,
    /// Their team, numbered from 0. A negative number is a team of one.
    pub team: i32,
    /// How it ended for them.
    pub outcome: Outcome,
    /// Their score.
    pub score: i32,
    /// Whether they went before the end. They then lose rating whatever their team went on to do.
    pub deserted: bool,
}

/// A table that is to come back after a restart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedTable {
    /// The table.
    pub key: TableKey,
    /// Its game's name.
    pub game: String,
    /// Its room's file name.
    pub room: String,
    /// Who launched it.
    pub host: String,
    /// Its open, bot and reserved seats.
    pub seats: Vec<Seat>,
    /// The people whose match it is, if its game holds seats.
    pub players: Vec<SavedPlayer>,
    /// The game's last savegame.
    pub savegame: String,
    /// Whether its players go away between moves.
    pub is_slow: bool,
    /// Whose move it is, if it is slow.
    pub awaited: Awaited,
    /// What admits people to it, if it is private.
    pub invitation: Option<String>,
    /// The node of a cluster that it ran on.
    pub node: Option<String>,
}

/// Someone who sat down to the match of a [`SavedTable`]. If a bot has their seat, they have gone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedPlayer {
    /// The number of their seat.
    pub seat: usize,
    /// Who they are.
    pub competitor: Competitor,
    /// Whether their standing changes. An account can be exempt.
    pub counts: bool,
    /// Whether they have gone, and so lost the match.
    pub has_forfeited: bool,
}
