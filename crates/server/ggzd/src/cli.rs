//! ggzd's command line.

use std::path::PathBuf;

use clap::{ArgAction, Parser};

/// The GGZ lobby server.
///
/// Without a configuration file it is a try-out server: in the foreground, on loopback, with the
/// bundled games, and with its data in ~/.local/share/ggz/server.
#[derive(Debug, Parser)]
#[command(name = "ggzd", version, disable_version_flag = true, infer_long_args = true)]
pub struct Options {
    /// Stay in the foreground
    #[arg(short = 'F', long)]
    pub foreground: bool,

    /// Read this configuration file instead of the system's ggzd.conf
    #[arg(short, long, value_name = "PATH")]
    pub file: Option<PathBuf>,

    /// Be a try-out server even if the system has a ggzd.conf
    #[arg(long, conflicts_with = "file")]
    pub try_out: bool,

    /// Listen on this port, whatever the file says; 0 picks a free one
    #[arg(short, long, value_name = "N")]
    pub port: Option<u16>,

    /// Listen on this address, whatever the file says; 0.0.0.0 lets other machines reach a try-out server
    #[arg(long, value_name = "ADDRESS")]
    pub interface: Option<String>,

    /// Log these to the console: all, notices, connections, security, update, tables, admin
    #[arg(short, long, value_name = "TYPE,TYPE", value_delimiter = ',')]
    pub log: Vec<String>,

    /// Do all that a start does short of serving, report every problem, and exit: 1 on an error
    #[arg(long)]
    pub check: bool,

    /// With --check, exit with 1 on a warning too
    #[arg(long, requires = "check")]
    pub strict: bool,

    /// Print what this build supports
    // `--s` was short for this before there was a second flag that starts so.
    #[arg(short, long, alias = "s")]
    pub specs: bool,

    /// Print the version
    #[arg(short, long, action = ArgAction::Version)]
    version: (),
}
