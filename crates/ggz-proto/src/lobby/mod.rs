//! Protocol 10, which a core client and `ggzd` speak: one XML document in each direction.
//!
//! A client writes [`SESSION_START`] and then [`Request`]s, which a [`RequestDecoder`] reads. The
//! server writes [`Notice`]s, which a [`NoticeDecoder`] reads. Over a WebSocket the same messages are JSON.

mod archive;
mod channel;
mod json;
mod keywords;
mod listings;
mod notice;
mod notice_decode;
mod notice_encode;
mod permissions;
mod personal;
mod request;
mod request_decode;
mod request_encode;
mod request_normalize;
mod table_event;
mod xml_read;
mod xml_sieve;
mod xml_write;

pub use archive::{RatingChange, StoredMatch};
pub use channel::open_channel;
pub use keywords::{
    Act, Action, AdminAction, ChatKind, Code, LeavingCost, ListKind, LoginKind, PlayerKind, Prospect, SignOutCause,
};
pub use listings::{
    GameInfo, PastMatch, PastPlayer, PlayerDetails, PlayerInfo, Ranking, Record, RoomInfo, Stats, TableInfo,
};
pub use notice::{Greeting, LeaveReason, Notice, PlayerChange, RoomChange, TableChange};
pub use notice_decode::NoticeDecoder;
pub use permissions::Permissions;
pub use personal::{About, Identity, OwnTable, Panel, Report, TablePlan};
pub use request::{MatchStep, Request, Reseat, Secret, TableEdit};
pub use request_decode::RequestDecoder;
pub use table_event::TableEvent;
pub use xml_read::StreamError;

/// The protocol's version, which clients compare exactly.
pub const VERSION: u32 = 10;

/// The port on which servers listen unless told otherwise.
pub const DEFAULT_PORT: u16 = 5688;

/// What each side writes first.
pub const SESSION_START: &str = "<?xml version='1.0' encoding='UTF-8'?>\n<SESSION>\n";

/// The extension by which a client proves that a channel is its own: [`Request::ChannelToken`].
pub const CHANNEL_TOKEN_EXTENSION: &str = "channel-token";

/// The extension that gives rankings away from a table: [`Request::Leaderboard`].
pub const LEADERBOARD_EXTENSION: &str = "leaderboard";

/// The extension by which a client that has lost its connection becomes the same player again:
/// [`Request::ResumeToken`].
pub const RESUME_EXTENSION: &str = "resume";

/// The extension that lists a player's matches: [`Request::History`].
pub const HISTORY_EXTENSION: &str = "history";

/// The extension that finds a player a table: [`Request::QuickMatch`].
pub const QUICK_MATCH_EXTENSION: &str = "quick-match";

/// The extension that gives a code for each of the server's announcements at a table: [`Request::TableEvents`].
pub const TABLE_EVENTS_EXTENSION: &str = "table-events";

/// The extension that gives finished matches with their numbers and replays: [`Request::Matches`] and [`Request::Replay`].
pub const REPLAYS_EXTENSION: &str = "replays";

/// The extension that tells a client of only a part of a crowded room: [`Request::Overview`] and [`Request::TablesOf`].
pub const OVERVIEW_EXTENSION: &str = "overview";

/// The extension that carries channels inside a WebSocket: [`Request::OpenChannel`].
pub const INNER_CHANNELS_EXTENSION: &str = "inner-channels";

/// The extension with lasting logins, one's own tables, challenges and reports: [`Request::Personal`] and all that follow it.
pub const PERSONAL_EXTENSION: &str = "personal";

/// The extension that offers TLS where an original client does not look. It is named only if the greeting's `tls` is false.
pub const TLS_EXTENSION: &str = "tls";
