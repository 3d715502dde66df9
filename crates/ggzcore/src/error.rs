//! What can go wrong for a core client, in words for the player.

use std::io;
use std::path::PathBuf;

use ggz_conf::Limit;

use crate::Address;
use crate::lobby::{self, Action, Code, StreamError};

/// What went wrong, as one sentence for the player. It can hold other people's text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is no address of a server.
    #[error("{0} is not a server's address, which looks like host, host:port or ggz://name@host:port/room/table")]
    BadUri(String),
    /// No server could be reached.
    #[error("cannot reach a server at {0}: {1}")]
    Unreachable(Address, io::Error),
    /// The server speaks another version of the protocol.
    #[error("the server speaks protocol {0}, and this client speaks {version}", version = lobby::VERSION)]
    WrongVersion(u32),
    /// The server has no room for another connection. It may have named the limit.
    #[error("the server is full{}", .0.as_ref().map(|limit| format!(": {limit}")).unwrap_or_default())]
    Full(Option<String>),
    /// TLS is required, and the server does not offer it.
    #[error("the server at {0} does not offer TLS")]
    NoTls(Address),
    /// The server's certificate is not to be trusted, for this cause.
    #[error("cannot trust the certificate of {0}: {1}")]
    Certificate(Address, String),
    /// TLS could not be started for another cause.
    #[error("cannot start TLS with {0}: {1}")]
    Handshake(Address, io::Error),
    /// The file of certificates to trust is of no use, for this cause.
    #[error("cannot use the certificates in {path}: {1}", path = .0.display())]
    CaFile(PathBuf, String),
    /// The connection has closed without a word.
    #[error("the server has gone away")]
    Disconnected,
    /// The server has closed the connection on purpose, as for a kick.
    #[error("the server has ended your session")]
    Ended,
    /// A [`Reconnection`](crate::Reconnection) has given up, after this last failure.
    #[error("cannot reconnect: {0}")]
    NotResumed(Box<Error>),
    /// The player has reconnected, but not in time for their table.
    #[error("your place at the table is gone")]
    PlaceLost,
    /// The server did not answer in time.
    #[error("the server does not answer")]
    Silent,
    /// The server's bytes are not the protocol.
    #[error("cannot understand the server, which may not be a GGZ server: {0}")]
    Garbled(#[from] StreamError),
    /// The server refused a request.
    #[error("{}", explain(*action, *code, detail.as_deref()))]
    #[non_exhaustive]
    Refused {
        /// The kind of request.
        action: Action,
        /// The server's code.
        code: Code,
        /// The server's own words.
        detail: Option<String>,
    },
    /// The server lacks the extension for this, as an original does.
    #[error("the server does not offer {0}")]
    NotOffered(&'static str),
    /// The server has no such room or game.
    #[error("the server has no room or game called {0}")]
    NoSuchRoom(String),
    /// The player is in no room of a game.
    #[error("no game is played in this room")]
    NoGame,
    /// No installed game client speaks the game's protocol.
    #[error("no game client {} {engine} version {version}; install one with `ggz-config --install --modfile=module.dsc`", if *needs_display { "runs without a display and speaks" } else { "speaks" })]
    #[non_exhaustive]
    NoModule {
        /// The protocol's name.
        engine: String,
        /// Its version.
        version: String,
        /// Whether one is installed that needs a graphical display.
        needs_display: bool,
    },
    /// The channel for a game could not be opened.
    #[error("cannot open a channel for the game: {0}")]
    Channel(Box<Error>),
    /// The game client failed.
    #[error("the game client {name} {cause}")]
    #[non_exhaustive]
    GameClient {
        /// The module's name.
        name: String,
        /// What it did.
        cause: String,
    },
    /// The game's server failed.
    #[error("the game's server failed, so the table has closed")]
    GameServer,
    /// The named player removed this one from the table.
    #[error("{0} removed you from the table")]
    Booted(String),
}

impl Error {
    /// The server's code, if it refused a request.
    pub fn code(&self) -> Option<Code> {
        if let Self::Refused { code, .. } = self { Some(*code) } else { None }
    }

    /// Whether the lobby connection is of no more use.
    pub fn is_fatal(&self) -> bool {
        matches!(
            self,
            Self::Disconnected
                | Self::Ended
                | Self::NotResumed(_)
                | Self::Silent
                | Self::Garbled(_)
                | Self::Refused { action: Action::Protocol, .. }
        )
    }

    /// Whether the lobby connection has ended although neither side meant it to.
    pub(crate) fn is_accident(&self) -> bool {
        match self {
            Self::Refused { action: Action::Protocol, detail: Some(detail), .. } => {
                detail.ends_with(&format!("({})", Limit::Silence))
            }
            _ => matches!(self, Self::Disconnected | Self::Silent),
        }
    }
}

fn explain(action: Action, code: Code, detail: Option<&str>) -> String {
    if let Some(detail) = detail {
        return detail.to_owned();
    }
    let sentence = match (action, code) {
        (Action::Login, Code::UserLookup) => "the password is wrong",
        (Action::Login, Code::UserNotFound) => "there is no account of that name",
        (Action::Login, Code::WrongLoginType) => "that name needs a password",
        (Action::Login, Code::AlreadyLoggedIn) => "someone of that name is already logged in",
        (Action::Login, Code::TooLong) => "a name can have at most 16 characters",
        (_, Code::BadUsername) => "a name can have only letters, digits and punctuation, without spaces, %, & or \\",
        (_, Code::BadPassword) => "the server does not accept that password",
        (_, Code::UsernameTaken) => "that name is already registered",
        (_, Code::UserLookup) => "nobody of that name is here",
        (Action::Launch, Code::RoomFull) => "there is no room for another table",
        (_, Code::RoomFull) => "the room is full",
        (_, Code::TableFull) => "the table is full",
        (_, Code::NoTable) => "there is no such table",
        (_, Code::LaunchFail) => "the game's server did not start",
        (_, Code::NoPermission) => "you are not allowed to do that",
        (Action::Chat, Code::AtTable) => "private chat is not allowed at a table",
        (_, Code::AtTable) => "you must leave your table first",
        (_, Code::LeaveForbidden) => "the game does not allow that change of seats",
        (_, Code::SeatAssignFail) => "that seat is not free",
        _ => return format!("the server refused the {action} request: {code}"),
    };
    sentence.to_owned()
}
