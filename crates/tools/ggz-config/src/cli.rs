//! The command line. Its doc comments are the help and the man page.

use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};

/// Installs GGZ game clients into the registry, and game servers with `ggz-config game`.
///
/// Someone who cannot write to the system's registry has one of their own, in ~/.config/ggz.
#[derive(Debug, Parser)]
#[command(
    name = "ggz-config",
    infer_long_args = true,
    args_override_self = true,
    args_conflicts_with_subcommands = true
)]
pub struct Options {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// Register the module of --modfile
    #[arg(short, long)]
    pub install: bool,

    /// Take the module of --modfile out of the registry
    #[arg(short, long)]
    pub remove: bool,

    /// Repair the registry, and say what was wrong
    #[arg(short = 'C', long)]
    pub check: bool,

    /// List the modules that a core client finds
    #[arg(short, long)]
    pub list: bool,

    /// A game client's description
    #[arg(short, long, value_name = "FILE")]
    pub modfile: Option<PathBuf>,

    /// Let --install update a module that is there already
    #[arg(short, long)]
    pub force: bool,

    /// Put $DESTDIR before the paths that are written
    #[arg(short = 'D', long)]
    pub destdir: bool,

    /// Use your own registry, even if you can write to the system's
    #[arg(long)]
    pub personal: bool,

    /// Use ggz.modules.d/NAME in place of ggz.modules
    #[arg(short = 'R', long, value_name = "NAME")]
    pub registry: Option<String>,

    /// Only copy --modfile to DIR; without --modfile, install or remove every file in DIR
    #[arg(short, long, value_name = "DIR")]
    pub noregistry: Option<PathBuf>,

    /// Install this icon for the module
    #[arg(short = 'I', long, value_name = "FILE")]
    pub iconfile: Option<PathBuf>,

    /// Print the folder for configuration
    #[arg(short, long)]
    configdir: bool,

    /// Print the folder for game clients
    #[arg(short, long)]
    gamedir: bool,

    /// Print the folder for shared data
    #[arg(short, long)]
    datadir: bool,

    /// Print the version
    #[arg(short, long)]
    version: bool,

    /// Print the version of the lobby protocol
    // The original has no --personal, so --p is enough there.
    #[arg(short, long, alias = "p")]
    protocol: bool,

    /// Print a short help
    #[arg(short, long, action = ArgAction::HelpShort)]
    usage: (),
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Write, try, install, remove and list game servers
    #[command(subcommand)]
    Game(GameCommand),
}

#[derive(Debug, Subcommand)]
pub enum GameCommand {
    /// Start a game of your own: a working guess-the-number, in a new folder
    New {
        /// The game's name, and the folder's
        name: String,
        /// The language to write it in
        #[arg(long, value_enum, default_value_t = Language::Rust)]
        lang: Language,
        /// Where a Rust game gets the ggzdmod crate: a checkout or a git URL. By default it is the
        /// checkout that this program was built from
        #[arg(long, value_name = "PATH|GIT-URL")]
        ggzdmod: Option<String>,
    },
    /// Play seeded games with no server, and find the faults in a game's rules
    Check {
        #[command(flatten)]
        trial: Trial,
        /// Play this many games for each number of seats and each option, however long that takes
        #[arg(long, value_name = "COUNT", conflicts_with = "seed", value_parser = clap::value_parser!(u64).range(1..))]
        games: Option<u64>,
    },
    /// Play a game in a browser, in every seat at once. Saving a file reloads it
    Dev {
        #[command(flatten)]
        trial: Trial,
        /// The port on this machine. By default it is any that is free
        #[arg(long, default_value_t = 0, hide_default_value = true)]
        port: u16,
    },
    /// Check a game and install all of it, or nothing
    Install {
        /// A .dsc file, or a folder with a .dsc, programs, and any .room and module.dsc files
        path: PathBuf,
        /// Replace another game with the same file name, and files that were copied by hand
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        server: Server,
    },
    /// Remove an installed game with its rooms and clients. Its savegames and statistics stay
    Remove {
        /// The game's name, or that of its .dsc file
        name: String,
        #[command(flatten)]
        server: Server,
    },
    /// List the server's games
    List {
        #[command(flatten)]
        server: Server,
    },
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Language {
    Rust,
    Python,
    #[value(alias = "javascript")]
    Js,
    /// A server and a client with a protocol of their own, on the C libraries
    C,
}

#[derive(Debug, Args)]
pub struct Trial {
    /// The game's folder or its .dsc file. For `check`, also a bundled game's name
    #[arg(default_value = ".")]
    pub folder: PathBuf,

    /// Play with this number of seats
    #[arg(long, value_name = "COUNT")]
    pub seats: Option<usize>,

    /// Play with this option
    #[arg(long = "option", value_name = "KEY:VALUE")]
    pub options: Vec<String>,

    /// Play the game with this seed. `check` then shows its moves, and what it prints
    #[arg(long, value_name = "NUMBER")]
    pub seed: Option<u64>,
}

#[derive(Debug, Args)]
pub struct Server {
    /// The server's configuration file. By default it is the one that ggzd would read, and without
    /// one the game is for your try-out server
    #[arg(short, long, value_name = "PATH")]
    pub file: Option<PathBuf>,

    /// Use your try-out server even if the system has a ggzd.conf
    #[arg(long, conflicts_with = "file")]
    pub try_out: bool,
}
