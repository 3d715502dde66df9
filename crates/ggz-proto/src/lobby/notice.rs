//! What the server says to a core client.

use serde::{Deserialize, Serialize};

use super::{
    About, Action, ChatKind, Code, GameInfo, Identity, OwnTable, Panel, PastMatch, Permissions, PlayerDetails,
    PlayerInfo, PlayerKind, Ranking, Report, RoomInfo, Secret, SignOutCause, Stats, StoredMatch, TableEvent, TableInfo,
};
use crate::{Place, Seat, TableState};

/// From the server to a core client.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum Notice {
    /// Opens the server's document.
    #[serde(rename = "greeting")]
    Greeting(Greeting),
    /// Closes it.
    #[serde(rename = "end")]
    End,
    /// Answers a request.
    #[serde(rename = "result")]
    Result {
        /// The kind of request.
        action: Action,
        /// How it ended.
        code: Code,
        /// The cause in words, where the code does not tell it.
        detail: Option<String>,
    },
    /// Answers a request for a channel token.
    #[serde(rename = "channel_token")]
    ChannelToken(Secret),
    /// Answers a request for a resume token.
    #[serde(rename = "resume_token")]
    ResumeToken(Secret),
    /// The message of the day.
    #[serde(rename = "motd")]
    Motd {
        /// Its lines.
        text: String,
        /// The address of a web page to show instead, or nothing.
        url: String,
    },
    /// Answers a request for the games.
    #[serde(rename = "games")]
    Games(Vec<GameInfo>),
    /// Answers a request for the rooms.
    #[serde(rename = "rooms")]
    Rooms(Vec<RoomInfo>),
    /// Answers a request for the players, in the room with this number.
    #[serde(rename = "players")]
    Players(usize, Vec<PlayerInfo>),
    /// Answers a request for the tables, in the room with this number.
    #[serde(rename = "tables")]
    Tables(usize, Vec<TableInfo>),
    /// News of a player in the room with this number.
    #[serde(rename = "player")]
    Player(usize, PlayerChange),
    /// News of a room.
    #[serde(rename = "room")]
    Room(RoomChange),
    /// News of a table.
    #[serde(rename = "table")]
    Table {
        /// Its room.
        room: usize,
        /// Its number there.
        table: usize,
        /// How many seats it has. C clients size an array by this.
        seats: usize,
        /// What happened.
        change: TableChange,
    },
    /// Someone said something.
    #[serde(rename = "chat")]
    Chat {
        /// Whom it is for.
        kind: ChatKind,
        /// Who said it.
        from: String,
        /// What they said.
        text: String,
    },
    /// Asks for a pong.
    #[serde(rename = "ping")]
    Ping,
    /// Answers a ping, with its id.
    #[serde(rename = "pong")]
    Pong(Option<String>),
    /// The client is now at a table.
    #[serde(rename = "joined")]
    Joined {
        /// The table's number in the room.
        table: usize,
        /// Whether they watch.
        spectator: bool,
    },
    /// The client is no longer at a table.
    #[serde(rename = "left")]
    Left(LeaveReason),
    /// Answers a request for the details of players.
    #[serde(rename = "info")]
    Info(Vec<PlayerDetails>),
    /// Answers a request for rankings.
    #[serde(rename = "rankings")]
    Rankings(Vec<Ranking>),
    /// Answers a request for a leaderboard.
    #[serde(rename = "leaderboard")]
    Leaderboard(Vec<Ranking>),
    /// Answers a request for the matches of the account with this name, the latest first.
    #[serde(rename = "history")]
    History(String, Vec<PastMatch>),
    /// How a quick match stands. It comes whenever that changes.
    #[serde(rename = "waiting")]
    Waiting {
        /// How many wait for such a table, the client included.
        present: usize,
        /// How many seats it has.
        seats: usize,
        /// Whether the server suggests [bots](super::MatchStep::AcceptBots) by now.
        bots_offered: bool,
    },
    /// The code for the server's next chat message at the client's table.
    #[serde(rename = "table_event")]
    TableEvent(TableEvent),
    /// Answers a request for the matches of the player with this name, the latest first.
    #[serde(rename = "matches")]
    Matches(String, Vec<StoredMatch>),
    /// Answers a request for a replay.
    #[serde(rename = "replay")]
    Replay {
        /// The match.
        about: StoredMatch,
        /// The page's number.
        page: usize,
        /// Its text. All the pages together are lines of JSON, one for each step.
        text: String,
    },
    /// How full a room is of which an [overview](super::Request::Overview) leaves something out. Both figures are 0
    /// once it no longer does.
    #[serde(rename = "census")]
    Census {
        /// The room.
        room: usize,
        /// How many people are in it.
        players: usize,
        /// How many tables it has.
        tables: usize,
    },
    /// Who the client is. This comes before the result of its login, and whenever it changes. Like all that
    /// follow, it is for a client that has sent [`Request::Personal`](super::Request::Personal).
    #[serde(rename = "identity")]
    Identity(Identity),
    /// The token for later logins. It comes when it is asked for, and when a change of the account has ended the last.
    #[serde(rename = "login_token")]
    LoginToken(Secret),
    /// Why the session is about to end. Its token is of no more use.
    #[serde(rename = "signed_out")]
    SignedOut(SignOutCause),
    /// Answers a request for an export, with lines of JSON. There are none after the last page.
    #[serde(rename = "export")]
    Export(String),
    /// All the person's tables, the most pressing first. This comes after a login, and whenever they change.
    #[serde(rename = "own_tables")]
    OwnTables(Vec<OwnTable>),
    /// Answers a request for the table that has an invitation.
    #[serde(rename = "invitation")]
    Invitation {
        /// Its room.
        room: usize,
        /// Its number there.
        table: usize,
    },
    /// Answers a request for what a room's game is like.
    #[serde(rename = "about")]
    About(About),
    /// How the clocks and offers stand at the client's table.
    #[serde(rename = "panel")]
    Panel(Panel),
    /// A match that the person has played or is watching has been stored.
    #[serde(rename = "recorded")]
    Recorded(StoredMatch),
    /// Before a leaderboard: the names on it whose ratings rest on few matches.
    #[serde(rename = "provisional")]
    Provisional(Vec<String>),
    /// The open reports, the latest first. A moderator also gets them unasked when they change.
    #[serde(rename = "reports")]
    Reports(Vec<Report>),
}

impl Notice {
    /// A result without detail.
    pub fn result(action: Action, code: Code) -> Self {
        Self::Result { action, code, detail: None }
    }

    /// A copy in which tokens are blanked out.
    pub fn redacted(&self) -> Self {
        let mut copy = self.clone();
        if let Self::ChannelToken(secret) | Self::ResumeToken(secret) | Self::LoginToken(secret) = &mut copy {
            *secret = Secret::new("[hidden]");
        }
        copy
    }
}

/// What a server says of itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Greeting {
    /// Its software.
    pub software: String,
    /// Its name.
    pub name: String,
    /// The protocol's version.
    pub version: u32,
    /// Whether it has no room for this connection.
    pub full: bool,
    /// Whether it offers TLS.
    pub tls: bool,
    /// How many bytes a chat message should have at most.
    pub chat_length: usize,
    /// The additions to protocol 10 that it understands.
    pub extensions: Vec<String>,
}

/// What happened to a player in a room.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum PlayerChange {
    /// They came, from the room with this number or from none.
    #[serde(rename = "add")]
    Add(PlayerInfo, Option<usize>),
    /// They went, to the room with this number or away.
    #[serde(rename = "delete")]
    Delete(String, Option<usize>),
    /// They answer more slowly or more quickly.
    #[serde(rename = "lag")]
    Lag(String, u8),
    /// Their permissions changed.
    #[serde(rename = "permissions")]
    Permissions(String, PlayerKind, Permissions),
    /// Their figures changed.
    #[serde(rename = "stats")]
    Stats(String, Stats),
}

/// What happened to a room.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum RoomChange {
    /// Its population changed.
    #[serde(rename = "players")]
    Players {
        /// The room.
        room: usize,
        /// How many are in it.
        players: usize,
    },
    /// It was opened.
    #[serde(rename = "add")]
    Add(RoomInfo),
    /// The room with this number admits nobody any more.
    #[serde(rename = "close")]
    Close(usize),
    /// The room with this number is gone.
    #[serde(rename = "delete")]
    Delete(usize),
}

/// What happened to a table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum TableChange {
    /// It was launched.
    #[serde(rename = "add")]
    Add(TableInfo),
    /// Its number of seats changed.
    #[serde(rename = "resize")]
    Resize(TableInfo),
    /// The named person took a place.
    #[serde(rename = "join")]
    Join(Place, String),
    /// The named person left a place.
    #[serde(rename = "leave")]
    Leave(Place, String),
    /// The seat with this number changed, and no person came or went.
    #[serde(rename = "seat")]
    Seat(usize, Seat),
    /// Its game's state changed.
    #[serde(rename = "state")]
    State(TableState),
    /// Its description changed.
    #[serde(rename = "describe")]
    Describe(String),
    /// It is gone.
    #[serde(rename = "delete")]
    Delete,
}

/// Why someone is no longer at a table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
#[non_exhaustive]
pub enum LeaveReason {
    /// They asked to leave.
    #[serde(rename = "normal")]
    Normal,
    /// The named player removed them.
    #[serde(rename = "boot")]
    Boot(String),
    /// The table ended.
    #[serde(rename = "game_over")]
    GameOver,
    /// The game's server failed.
    #[serde(rename = "game_error")]
    GameError,
}
