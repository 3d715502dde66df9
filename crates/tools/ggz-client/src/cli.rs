//! The command line. Its doc comments are the help and the man page.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::seats::SeatChoice;

/// Play on a GGZ server. Without a command this opens the full-screen lobby.
///
/// The server and your name are those with which you last played. At first they are this machine
/// and your login name.
///
/// Without a password you are a guest. ROOM is a room's name or number, a game's name,
/// or a ggz:// address.
#[derive(Debug, Parser)]
#[command(name = "ggz", version, after_help = "Try: ggz play tictactoe --bot")]
pub struct Options {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// Open the lobby at [ggz://][NAME[:PASSWORD]@]HOST[:PORT][/ROOM[/TABLE]]
    #[arg(value_name = "URI")]
    pub uri: Option<String>,

    /// The server, as HOST[:PORT] or as a whole URI
    #[arg(short, long, global = true, env = "GGZ_SERVER", hide_env_values = true, value_name = "ADDRESS")]
    pub server: Option<String>,

    /// Your name
    #[arg(short, long, global = true, env = "GGZ_NAME")]
    pub name: Option<String>,

    /// Ask for your password; GGZ_PASSWORD in the environment works too
    #[arg(short = 'p', long, global = true, conflicts_with = "password_file")]
    pub ask_password: bool,

    /// Read your password from the first line of this file
    #[arg(long, global = true, value_name = "PATH")]
    pub password_file: Option<PathBuf>,

    /// Register your name, with that password
    #[arg(long, global = true)]
    pub register: bool,

    /// Insist on TLS. By default it is used whenever the server offers it
    #[arg(long, global = true, conflicts_with = "no_tls")]
    pub tls: bool,

    /// Do without TLS, so that your password and moves travel in clear text
    #[arg(long, global = true)]
    pub no_tls: bool,

    /// Trust the certificates in this PEM file, in place of the system's authorities
    #[arg(long, global = true, env = "GGZ_CA_FILE", value_name = "PATH")]
    pub ca_file: Option<PathBuf>,

    /// How long to try to get back after a lost connection; 0 for not at all
    #[arg(long, global = true, env = "GGZ_RECONNECT", default_value_t = 120, value_name = "SECONDS")]
    pub reconnect: u32,

    /// Use the game client of this name, if several fit
    #[arg(long, global = true, value_name = "NAME")]
    pub client: Option<String>,

    /// Print lists as JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    #[command(flatten)]
    Table(TableCommand),

    #[command(flatten)]
    List(ListCommand),

    /// List your games and challenges, those that wait for you first
    Mine,

    /// Turn a challenge down
    Decline {
        /// Whose; by default the first
        #[arg(value_name = "NAME")]
        challenger: Option<String>,
    },

    /// Show how to play a game, and its clocks
    Rules {
        /// The game or its room
        game: String,
    },

    /// Tell the moderators about someone
    Report {
        /// About whom
        #[arg(value_name = "NAME")]
        player: String,
        /// What happened
        #[arg(required = true)]
        reason: Vec<String>,
    },

    /// Stay logged in, log out, or change, export or delete your account
    #[command(subcommand)]
    Account(AccountCommand),

    /// List a player's latest matches
    History {
        /// The player; by default you
        #[arg(value_name = "NAME")]
        player: Option<String>,
    },

    /// Show a finished match, step by step
    Replay {
        /// Its number, which `ggz history` gives; by default your last match
        #[arg(value_name = "MATCH")]
        number: Option<usize>,
        /// Show what the player in this seat saw, counting from 1; by default you, or else a spectator
        #[arg(long, value_name = "N")]
        seat: Option<usize>,
        /// Print it in its game's file format, such as PGN or SGF
        #[arg(long, conflicts_with = "seat")]
        export: bool,
    },

    /// Say something in a room, or to one player
    Say {
        /// The room; by default the first
        #[arg(short, long)]
        room: Option<String>,
        /// Say it to this player alone
        #[arg(long, value_name = "NAME", conflicts_with = "announce")]
        to: Option<String>,
        /// Say it in every room, if you may
        #[arg(long)]
        announce: bool,
        /// What to say
        #[arg(required = true)]
        text: Vec<String>,
    },

    /// Check a server. Exits with 0 if it is well, 1 if it is full or slow, 2 if it is down
    Ping {
        /// The server, as for --server
        #[arg(id = "address", value_name = "ADDRESS")]
        address: Option<String>,
    },
}

#[derive(Debug, Subcommand)]
pub enum TableCommand {
    /// Play a game: at a table that is waiting for someone, or with the next who come
    Play {
        /// The game or its room
        game: String,
        /// Play against bots: the default ones, or the one with this name
        #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true, default_missing_value = "")]
        bot: Option<String>,
        /// Play at a table of this many seats, if the game has several sizes
        #[arg(long, value_name = "N")]
        seats: Option<usize>,
    },

    /// Launch a table and sit down at it
    Launch {
        /// The room
        room: String,
        /// Each seat: me, open, bot, bot:NAME or reserved:NAME. By default you and as few open ones as can be
        #[arg(value_name = "SEAT")]
        seats: Vec<SeatChoice>,
        /// Words for the table list
        #[arg(short, long, default_value = "", hide_default_value = true, value_name = "TEXT")]
        description: String,
        /// Let only those see it who have a reserved seat or its invitation
        #[arg(long)]
        private: bool,
        #[command(flatten)]
        terms: Terms,
    },

    /// Ask someone who is logged in to play, and wait for them
    Challenge {
        /// Whom
        #[arg(value_name = "NAME")]
        opponent: String,
        /// The game or its room
        game: String,
        #[command(flatten)]
        terms: Terms,
    },

    /// Sit down at a table. With no room, go to the first of your games and challenges
    Join {
        /// The invitation to a private table, or its link
        #[arg(long, value_name = "CODE", conflicts_with_all = ["room", "table"])]
        invitation: Option<String>,
        /// The room
        room: Option<String>,
        /// The table's number; by default the first with a seat for you
        table: Option<usize>,
    },

    /// Watch a table
    Watch {
        /// The room
        room: Option<String>,
        /// The table's number; by default the first
        table: Option<usize>,
    },
}

#[derive(Debug, Default, Args)]
pub struct Terms {
    /// Such as 5m+3s, or 3d for three days a move; `ggz rules` lists a game's clocks
    #[arg(long)]
    pub clock: Option<String>,
    /// One of the game's options, such as rated=false
    #[arg(long = "option", value_name = "KEY=VALUE", value_parser = option)]
    pub options: Vec<(String, String)>,
}

#[derive(Debug, Subcommand)]
pub enum AccountCommand {
    /// Stay logged in, so that no later command needs your password. The lobby does this by itself
    Login,
    /// End that. A guest forfeits their unfinished games
    Logout {
        /// End the logins on all your devices
        #[arg(long)]
        everywhere: bool,
    },
    /// Make an account of the guest that you are, and keep your games
    Create {
        /// Read the password from the first line of this file
        #[arg(long, value_name = "PATH")]
        new_password_file: Option<PathBuf>,
    },
    /// Change your password, and end your other logins
    Password {
        /// Read the new one from the first line of this file
        #[arg(long, value_name = "PATH")]
        new_password_file: Option<PathBuf>,
    },
    /// Print all that the server keeps of your account, as lines of JSON
    Export,
    /// Delete your account
    Delete {
        /// Yes, for good
        #[arg(long)]
        yes: bool,
    },
}

fn option(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(key, choice)| (key.to_owned(), choice.to_owned()))
        .ok_or("an option looks like KEY=VALUE")
}

#[derive(Debug, Subcommand)]
pub enum ListCommand {
    /// List the rooms
    Rooms,
    /// List the games
    Games,
    /// List the tables
    Tables {
        /// The room; by default all
        room: Option<String>,
    },
    /// List the players
    Players {
        /// The room; by default all
        room: Option<String>,
    },
    /// List the best players
    Rankings {
        /// The game or its room; by default all
        game: Option<String>,
    },
}

impl Command {
    /// The argument that names a room, and which may be a URI.
    pub fn room(&self) -> Option<&str> {
        match self {
            Self::Table(
                TableCommand::Play { game: room, .. }
                | TableCommand::Launch { room, .. }
                | TableCommand::Challenge { game: room, .. },
            )
            | Self::Rules { game: room } => Some(room),
            Self::Table(TableCommand::Join { room, .. } | TableCommand::Watch { room, .. })
            | Self::List(
                ListCommand::Tables { room } | ListCommand::Players { room } | ListCommand::Rankings { game: room },
            )
            | Self::Say { room, .. } => room.as_deref(),
            Self::List(ListCommand::Rooms | ListCommand::Games)
            | Self::Mine
            | Self::Decline { .. }
            | Self::Report { .. }
            | Self::Account(_)
            | Self::History { .. }
            | Self::Replay { .. }
            | Self::Ping { .. } => None,
        }
    }
}
