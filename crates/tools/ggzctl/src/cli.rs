//! The command line. Its doc comments are the help and the man page.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

/// Controls a GGZ server on this machine, its accounts and its backups.
///
/// Run it as the server's user, or as root. It finds the server as ggzd would: by the system's
/// ggzd.conf, or else as the try-out server. Accounts, bans, gags and backups can be managed while
/// the server is stopped too.
#[derive(Debug, Parser)]
#[command(name = "ggzctl", version, after_help = EXIT_CODES)]
pub struct Options {
    /// The server's configuration file
    #[arg(short, long, value_name = "PATH", global = true)]
    pub file: Option<PathBuf>,

    /// Mean the try-out server even if the system has a ggzd.conf
    #[arg(long, global = true, conflicts_with = "file")]
    pub try_out: bool,

    /// Print the result, or the error, as JSON
    #[arg(long, global = true)]
    pub json: bool,

    #[command(subcommand)]
    pub command: Command,
}

const EXIT_CODES: &str = "Exit codes: 0 done, 1 failed, 2 wrong usage, 3 no server is running, \
    4 no such player, table, account or node, 5 not permitted.";

#[derive(Debug, Subcommand)]
pub enum Command {
    /// See whether the server answers
    Ping,
    /// Show where the server listens, and how busy it is
    Status,
    /// List who is logged in
    Players,
    /// List the tables, with their processes
    Tables,
    /// Say something in every room
    Announce {
        #[arg(required = true)]
        text: Vec<String>,
    },
    /// Disconnect a player
    Kick { name: String, reason: Vec<String> },
    /// Disconnect and refuse a name, an address, or a range such as 203.0.113.0/24
    Ban {
        #[arg(value_name = "NAME|ADDRESS")]
        name: String,
        reason: Vec<String>,
        #[command(flatten)]
        term: Term,
    },
    /// Admit a banned name, address or range again
    Unban {
        #[arg(value_name = "NAME|ADDRESS")]
        name: String,
    },
    /// Show nobody else what a player writes
    Gag {
        name: String,
        reason: Vec<String>,
        #[command(flatten)]
        term: Term,
    },
    /// Lift a gag
    Ungag { name: String },
    /// List the bans and gags
    Bans,
    /// List what players have reported of each other
    Reports,
    /// Forget a report that has been dealt with
    CloseReport {
        /// As `reports` lists it
        id: usize,
    },
    /// End a table without a result
    CloseTable {
        /// As `tables` lists it
        id: u64,
    },
    /// Read ggzd.conf, the games, the rooms and the certificate again, and reopen the logs
    Reload,
    /// Let nobody new in, and stop when the last player has left
    Drain {
        /// Return only when the server has stopped
        #[arg(long)]
        wait: bool,
        /// Stop after this long in any case
        #[arg(long, value_name = "SECONDS", value_parser = duration)]
        timeout: Option<Duration>,
    },
    /// Stop the server now; unfinished tables come back at its next start
    Stop,
    /// See and drain the nodes of a cluster
    #[command(subcommand)]
    Nodes(NodesCommand),
    /// Manage accounts
    #[command(subcommand)]
    User(UserCommand),
    /// Move data from one database to another, while the server is stopped
    #[command(subcommand)]
    Database(DatabaseCommand),
    /// Write the database and the games' files to a new tar file, or with - to standard output
    Backup { path: PathBuf },
    /// Put a backup in place of the stopped server's data, which is kept in a folder beside it
    Restore {
        /// The tar file, or - for standard input
        path: PathBuf,
        /// Do not ask first
        #[arg(short, long)]
        yes: bool,
    },
}

#[derive(Debug, Subcommand)]
pub enum NodesCommand {
    /// List the nodes, with what each last said of itself
    List,
    /// See whether a node answers through NATS
    Ping { name: String },
    /// Move a node's matches and players to the others, and stop it
    Drain {
        name: String,
        /// Return only when it has stopped
        #[arg(long)]
        wait: bool,
        /// Wait no longer than this for matches that cannot move
        #[arg(long, value_name = "SECONDS", value_parser = duration)]
        timeout: Option<Duration>,
    },
}

#[derive(Debug, Subcommand)]
pub enum UserCommand {
    /// Make an account
    Add {
        name: String,
        /// Make it an administrator
        #[arg(long)]
        admin: bool,
        /// Its e-mail address
        #[arg(long, value_name = "ADDRESS")]
        email: Option<String>,
        #[command(flatten)]
        password: PasswordSource,
    },
    /// List the accounts
    List,
    /// Change an account's password, and disconnect whoever is using it
    Passwd {
        name: String,
        #[command(flatten)]
        password: PasswordSource,
    },
    /// Show or change an account's permissions
    Perms {
        name: String,
        /// Give it these, such as chat_announce, host or admin
        #[arg(long, value_name = "PERMISSION,...", value_delimiter = ',')]
        grant: Vec<String>,
        /// Take these from it
        #[arg(long, value_name = "PERMISSION,...", value_delimiter = ',')]
        revoke: Vec<String>,
    },
    /// Accept an account, where RegistrationPolicy is confirm
    Confirm { name: String },
    /// Delete an account and its standings
    Delete {
        name: String,
        /// Do not ask first
        #[arg(short, long)]
        yes: bool,
    },
}

#[derive(Debug, Subcommand)]
pub enum DatabaseCommand {
    /// Copy all of the data folder's ggzd.db into the PostgreSQL database that ggzd.conf names
    Copy {
        /// Do not ask first if that holds a server's data already
        #[arg(short, long)]
        yes: bool,
    },
    /// Take over the accounts and statistics that an original server has in PostgreSQL
    Import {
        /// That server's ggzd.conf
        path: PathBuf,
    },
}

#[derive(Debug, Args)]
pub struct PasswordSource {
    /// Read the password from the first line of this file, and not from the terminal or standard input
    #[arg(long, value_name = "PATH")]
    pub password_file: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Term {
    /// Have it end after this long, such as 30m, 12h or 7d
    #[arg(long = "for", value_name = "TIME", value_parser = duration)]
    pub time: Option<Duration>,
}

fn duration(text: &str) -> Result<Duration, String> {
    ggz_conf::parse_duration(text, Duration::from_secs(1)).map_err(|cause| format!("it {cause}"))
}
