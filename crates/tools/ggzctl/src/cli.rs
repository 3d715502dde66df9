//! The command line. Its doc comments are the help and the man page.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

/// Controls a GGZ server on this machine, its accounts and its backups.
///
/// Run it as the server's user, or as root. It finds the server as ggzd would: by the system's
/// ggzd.conf, or else as the try-out server. `user`, `ban`, `unban` and `backup` also work while
/// the server is stopped.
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
    4 no such player, table or account, 5 not permitted.";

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
    /// Disconnect a player, and refuse that name from now on
    Ban { name: String, reason: Vec<String> },
    /// Admit a banned name again
    Unban { name: String },
    /// End a table without a result
    CloseTable {
        /// As `tables` lists it
        id: u64,
    },
    /// Read the games, the rooms and the certificate again
    Reload,
    /// Let nobody new in, and stop when the last player has left
    Drain {
        /// Return only when the server has stopped
        #[arg(long)]
        wait: bool,
    },
    /// Stop the server now; unfinished tables come back at its next start
    Stop,
    /// Manage accounts
    #[command(subcommand)]
    User(UserCommand),
    /// Write the database and the games' files to a new tar file
    Backup { path: PathBuf },
    /// Put a backup in place of the stopped server's data, which is kept in a folder beside it
    Restore {
        path: PathBuf,
        /// Do not ask first
        #[arg(short, long)]
        yes: bool,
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

#[derive(Debug, Args)]
pub struct PasswordSource {
    /// Read the password from the first line of this file, and not from the terminal or standard input
    #[arg(long, value_name = "PATH")]
    pub password_file: Option<PathBuf>,
}
