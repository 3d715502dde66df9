//! What a core client asks of the server.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Act, Action, AdminAction, ChatKind, ListKind, LoginKind, Permissions, TablePlan};
use crate::Seat;

/// From a core client to the server.
///
/// Where the protocol checks a player's state before their words, a word that could not be read is
/// `None` here, so that the server can refuse in the protocol's order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum Request {
    /// Chooses translations, by a locale name such as `de_AT.UTF-8`.
    #[serde(rename = "language")]
    Language(String),
    /// Logs in.
    #[serde(rename = "login")]
    Login {
        /// As a guest, to an account, or to a new account.
        kind: LoginKind,
        /// The player's name.
        name: String,
        /// The account's password.
        password: Option<Secret>,
        /// A new account's e-mail address.
        email: Option<String>,
    },
    /// Ends the session.
    #[serde(rename = "logout")]
    Logout,
    /// Says that a TLS handshake follows.
    #[serde(rename = "start_tls")]
    StartTls,
    /// Asks for the token with which to log in again if the connection is lost. From then on the
    /// lists of games and rooms also come unasked, whenever the server has reloaded them.
    #[serde(rename = "resume_token")]
    ResumeToken,
    /// Asks for the token that the next channel must show.
    #[serde(rename = "channel_token")]
    ChannelToken,
    /// Makes this connection a player's channel once its session ends.
    #[serde(rename = "channel")]
    Channel {
        /// Whose channel it is.
        player: String,
        /// The token that they were given.
        token: Option<Secret>,
    },
    /// Asks for the message of the day.
    #[serde(rename = "motd")]
    Motd,
    /// Asks for a list.
    #[serde(rename = "list")]
    List {
        /// What to list.
        kind: ListKind,
        /// Whether to include descriptions.
        #[serde(default)]
        full: bool,
    },
    /// Enters the room with this number.
    #[serde(rename = "enter")]
    Enter(Option<usize>),
    /// Says something.
    #[serde(rename = "chat")]
    Chat {
        /// Whom it is for.
        kind: ChatKind,
        /// The recipient of a private message or beep.
        to: Option<String>,
        /// What is said.
        text: String,
    },
    /// Asks for a pong with the same id.
    #[serde(rename = "ping")]
    Ping(Option<String>),
    /// Answers the server's ping.
    #[serde(rename = "pong")]
    Pong,
    /// Moderates a player.
    #[serde(rename = "admin")]
    Admin {
        /// What to do.
        action: Option<AdminAction>,
        /// To whom.
        player: String,
        /// Why.
        reason: Option<String>,
    },
    /// Grants or withdraws a permission.
    #[serde(rename = "set_permission")]
    SetPermission {
        /// Whose.
        player: String,
        /// Which one.
        permission: Option<Permissions>,
        /// Whether they are to have it.
        granted: bool,
    },
    /// Starts a table.
    #[serde(rename = "launch")]
    Launch {
        /// The room's game.
        game: Option<usize>,
        /// Words for the table list.
        #[serde(default)]
        description: String,
        /// Open, bot and reserved seats.
        seats: Vec<Option<Seat>>,
    },
    /// Sits down at a table, or watches it.
    #[serde(rename = "join")]
    Join {
        /// The table's number in the room.
        table: Option<usize>,
        /// A particular seat.
        seat: Option<usize>,
        /// Whether to watch.
        #[serde(default)]
        spectator: bool,
    },
    /// Leaves the table.
    #[serde(rename = "leave")]
    Leave {
        /// Whether to leave even if that ends the game.
        #[serde(default)]
        force: bool,
        /// Whether the leaver watches. The original server needs to be told.
        #[serde(default)]
        spectator: bool,
    },
    /// Changes place at the table.
    #[serde(rename = "reseat")]
    Reseat(Reseat),
    /// Changes a table as its host.
    #[serde(rename = "edit_table")]
    EditTable {
        /// The table's room, if it is not the player's.
        room: Option<usize>,
        /// The table's number in that room.
        table: Option<usize>,
        /// The change.
        edit: TableEdit,
    },
    /// Asks about the player in this seat of one's table, or about all.
    #[serde(rename = "info")]
    Info(Option<usize>),
    /// Asks for the best players of the game at one's table.
    #[serde(rename = "rankings")]
    Rankings,
    /// Asks for the best players of the game with this number, from anywhere.
    #[serde(rename = "leaderboard")]
    Leaderboard(usize),
    /// Asks for the latest matches of the account with this name.
    #[serde(rename = "history")]
    History(String),
    /// Takes a step in looking for a table of the room's game.
    #[serde(rename = "quick_match")]
    QuickMatch(MatchStep),
    /// Asks for [`Notice::TableEvent`](super::Notice::TableEvent)s for the rest of the session. It
    /// may come at any time, and has no answer.
    #[serde(rename = "table_events")]
    TableEvents,
    /// As [`History`](Self::History), with each match's number.
    #[serde(rename = "matches")]
    Matches(String),
    /// Asks for a finished match, with one page of its replay.
    #[serde(rename = "replay")]
    Replay {
        /// The match's number.
        id: usize,
        /// The page, from 0.
        #[serde(default)]
        page: usize,
    },
    /// In the rooms that the client enters from now on, lists and news are only of a few dozen players and
    /// tables, and of those that it has to do with. It has no answer.
    #[serde(rename = "overview")]
    Overview,
    /// Asks for the list of tables, with those at which the person with this name sits, is awaited or watches.
    #[serde(rename = "tables_of")]
    TablesOf(String),
    /// On a WebSocket: opens the channel for the next table, whose bytes then travel in binary messages that start
    /// with this number. It has no answer unless it is refused.
    #[serde(rename = "open_channel")]
    OpenChannel(u8),
    /// Before a login: lets the person have several connections, and asks for what concerns them, from
    /// [`Notice::Identity`](super::Notice::Identity) on. It has no answer.
    #[serde(rename = "personal")]
    Personal,
    /// Logs in with no name, only to look and watch.
    #[serde(rename = "visit")]
    Visit,
    /// Asks for a token with which to log in for days to come, in place of the one that this connection has shown.
    #[serde(rename = "remember")]
    Remember,
    /// Logs out: makes this connection's login token useless, and ends each connection that has shown it.
    #[serde(rename = "forget")]
    Forget {
        /// Whether that goes for all of the person's tokens and other connections.
        #[serde(default)]
        everywhere: bool,
    },
    /// Changes the account's password, and ends its other logins.
    #[serde(rename = "change_password")]
    ChangePassword {
        /// The present one.
        old: Secret,
        /// The next.
        new: Secret,
    },
    /// Makes an account with this password for a guest, who stays where they are.
    #[serde(rename = "become_account")]
    BecomeAccount(Secret),
    /// Asks for the page with this number, from 0, of all that is stored about the account.
    #[serde(rename = "export")]
    Export(usize),
    /// Deletes the account, whose password this is.
    #[serde(rename = "delete_account")]
    DeleteAccount(Secret),
    /// As [`Launch`](Self::Launch), with options and privacy.
    #[serde(rename = "open_table")]
    OpenTable(TablePlan),
    /// Asks which table has this invitation. Asked in that table's room, it also admits the client to it.
    #[serde(rename = "invitation")]
    Invitation(String),
    /// Turns down the seat that is reserved for the player.
    #[serde(rename = "decline")]
    Decline {
        /// The table's room.
        room: usize,
        /// Its number there.
        table: usize,
    },
    /// Does what the table's [`Panel`](super::Panel) allows. It has no answer unless it is refused.
    #[serde(rename = "act")]
    Act(Act),
    /// Asks what the game of the room with this number is like.
    #[serde(rename = "about")]
    About(usize),
    /// Complains of someone to the moderators.
    #[serde(rename = "report")]
    Report {
        /// Of whom.
        player: String,
        /// Why.
        reason: String,
    },
    /// For a moderator: asks for the open reports.
    #[serde(rename = "reports")]
    Reports,
    /// For a moderator: says that the report with this number has been dealt with.
    #[serde(rename = "close_report")]
    CloseReport(usize),
    /// A request of this kind that lacks a part or has a meaningless one. It is never written.
    #[serde(skip)]
    Malformed(Action),
}

/// A step in looking for a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum MatchStep {
    /// Waits for others, for a table with this many seats or with the game's fewest. As for a
    /// launch, a channel must be open. [`Notice::Joined`](super::Notice::Joined) ends the wait.
    #[serde(rename = "seek")]
    Seek(Option<usize>),
    /// Starts now, with bots in the seats that nobody waits for.
    #[serde(rename = "accept_bots")]
    AcceptBots,
    /// Stops waiting, and closes the channel.
    #[serde(rename = "cancel")]
    Cancel,
}

/// A change of place at a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
pub enum Reseat {
    /// A player becomes a spectator.
    #[serde(rename = "stand")]
    Stand,
    /// A spectator takes this seat, or any.
    #[serde(rename = "sit")]
    Sit(Option<usize>),
    /// A player takes another seat.
    #[serde(rename = "move")]
    Move(usize),
}

/// What a host changes at a table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum TableEdit {
    /// The description.
    #[serde(rename = "describe")]
    Describe(String),
    /// Seats, by number. Each gets a result of its own.
    #[serde(rename = "seats")]
    Seats(Vec<(usize, Option<Seat>)>),
    /// Removes the people with these names. Each gets a result of its own.
    #[serde(rename = "boot")]
    Boot(Vec<String>),
}

/// A password or token, which `Debug` does not show.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Secret(String);

impl Secret {
    /// Wraps `text`.
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// The text itself.
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[hidden]")
    }
}

impl Request {
    /// The action under which a result answers this request, if one ever does.
    pub fn action(&self) -> Option<Action> {
        Some(match self {
            Self::Language(_)
            | Self::Logout
            | Self::StartTls
            | Self::Ping(_)
            | Self::TableEvents
            | Self::Overview
            | Self::Personal => {
                return None;
            }
            Self::ResumeToken => Action::Resume,
            Self::Login { .. } | Self::Visit => Action::Login,
            Self::ChannelToken | Self::Channel { .. } | Self::OpenChannel(_) => Action::Channel,
            Self::Motd => Action::Motd,
            Self::List { .. } | Self::TablesOf(_) | Self::About(_) => Action::List,
            Self::Enter(_) => Action::Enter,
            Self::Chat { .. } => Action::Chat,
            Self::Pong => Action::Pong,
            Self::Admin { .. } | Self::SetPermission { .. } => Action::Admin,
            Self::Launch { .. } | Self::OpenTable(_) => Action::Launch,
            Self::Join { .. } => Action::Join,
            Self::Leave { .. } => Action::Leave,
            Self::Reseat(_) => Action::Reseat,
            Self::EditTable { .. } => Action::Update,
            Self::Info(_) => Action::Info,
            Self::Rankings | Self::Leaderboard(_) => Action::Rankings,
            Self::History(_) | Self::Matches(_) => Action::History,
            Self::Replay { .. } => Action::Replay,
            Self::QuickMatch(_) => Action::QuickMatch,
            Self::Remember
            | Self::Forget { .. }
            | Self::ChangePassword { .. }
            | Self::BecomeAccount(_)
            | Self::Export(_)
            | Self::DeleteAccount(_) => Action::Account,
            Self::Invitation(_) | Self::Decline { .. } => Action::Invitation,
            Self::Act(_) => Action::Act,
            Self::Report { .. } | Self::Reports | Self::CloseReport(_) => Action::Report,
            Self::Malformed(action) => *action,
        })
    }

    /// A copy in which passwords and tokens are blanked out.
    pub fn redacted(&self) -> Self {
        let mut copy = self.clone();
        let hidden = || Secret::new("[hidden]");
        match &mut copy {
            Self::Login { password: Some(secret), .. }
            | Self::Channel { token: Some(secret), .. }
            | Self::BecomeAccount(secret)
            | Self::DeleteAccount(secret) => *secret = hidden(),
            Self::ChangePassword { old, new } => (*old, *new) = (hidden(), hidden()),
            _ => {}
        }
        copy
    }
}
