//! The protocol's closed sets of words.

macro_rules! keywords {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            /// The word on the wire.
            pub fn keyword(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }

            /// Reads the word in any letter case.
            pub fn from_keyword(word: &str) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|each| each.keyword().eq_ignore_ascii_case(word))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.keyword())
            }
        }
    };
}

keywords! {
    /// The kind of request that a result answers.
    Action {
        Protocol = "protocol",
        Login = "login",
        Channel = "channel",
        Resume = "resume",
        Motd = "motd",
        List = "list",
        Enter = "enter",
        Chat = "chat",
        Pong = "pong",
        Admin = "admin",
        Launch = "launch",
        Join = "join",
        Leave = "leave",
        Reseat = "reseat",
        Update = "update",
        Info = "info",
        Rankings = "rankings",
        History = "history",
        QuickMatch = "quickmatch",
        Replay = "replay",
        Account = "account",
        Report = "report",
        Invitation = "invitation",
        Act = "act",
    }
}

keywords! {
    /// How a request ended. `server error` is our own, and stands in for any unknown code.
    Code {
        Ok = "ok",
        UserLookup = "usr lookup",
        BadOptions = "bad options",
        RoomFull = "room full",
        TableFull = "table full",
        TableEmpty = "table empty",
        LaunchFail = "launch fail",
        JoinFail = "join fail",
        NoTable = "no table",
        LeaveFail = "leave fail",
        LeaveForbidden = "leave forbidden",
        AlreadyLoggedIn = "already logged in",
        NotLoggedIn = "not logged in",
        NotInRoom = "not in room",
        AtTable = "at table",
        InTransit = "in transit",
        NoPermission = "no permission",
        BadXml = "bad xml",
        SeatAssignFail = "seat assign fail",
        NoChannel = "no channel",
        TooLong = "too long",
        BadUsername = "bad username",
        WrongLoginType = "wrong login type",
        UserNotFound = "user not found",
        UsernameTaken = "username already taken",
        BadPassword = "bad password",
        ServerError = "server error",
    }
}

keywords! {
    /// How someone logs in: without an account, with one, by registering one, or, which is our own,
    /// with a resume token or a login token in place of a password.
    LoginKind {
        Guest = "guest",
        Normal = "normal",
        Register = "first",
        Resume = "resume",
        Token = "token",
    }
}

keywords! {
    /// Why a login has been ended from another connection.
    SignOutCause {
        LoggedOut = "logged_out",
        PasswordChanged = "password_changed",
        AccountDeleted = "account_deleted",
    }
}

keywords! {
    /// What a player can do besides moving. To make an offer that another has made is to accept it, and
    /// `decline` says no to whatever is on offer.
    Act {
        Resign = "resign",
        Draw = "draw",
        TakeBack = "takeback",
        Rematch = "rematch",
        Decline = "decline",
    }
}

keywords! {
    /// How a table stands for someone who has a seat at it: they are asked to take that seat; it waits for other
    /// people; it waits for their move, or for another's; or its players are all there, and see that for themselves.
    Prospect {
        Challenge = "challenge",
        Gathering = "gathering",
        YourMove = "your_move",
        TheirMove = "their_move",
        Playing = "playing",
    }
}

keywords! {
    /// What a list is of.
    ListKind {
        Game = "game",
        Room = "room",
        Player = "player",
        Table = "table",
    }
}

keywords! {
    /// Whom a chat message is for.
    ChatKind {
        Normal = "normal",
        Private = "private",
        Beep = "beep",
        Announce = "announce",
        Table = "table",
    }
}

keywords! {
    /// What a host does to a player. `unban` is our own.
    AdminAction {
        Gag = "gag",
        Ungag = "ungag",
        Kick = "kick",
        Ban = "ban",
        Unban = "unban",
    }
}

keywords! {
    /// A player's standing on the server.
    PlayerKind {
        Guest = "guest",
        Bot = "bot",
        Admin = "admin",
        Host = "host",
        Normal = "normal",
    }
}

keywords! {
    /// What a player would lose by leaving their seat now: nothing; the match, which would end with no
    /// result; or a forfeit, which changes their record and rating only in a rated match.
    LeavingCost {
        Nothing = "nothing",
        NoResult = "no_result",
        Forfeit = "forfeit",
        RatedForfeit = "rated_forfeit",
    }
}

impl LeavingCost {
    /// A sentence for someone who is about to leave, unless that costs nothing.
    pub fn warning(self) -> Option<&'static str> {
        match self {
            Self::Nothing => None,
            Self::NoResult => Some("The match will end with no result."),
            Self::Forfeit => Some("You will forfeit the match, which is not rated."),
            Self::RatedForfeit => Some("You will forfeit this rated match."),
        }
    }
}
