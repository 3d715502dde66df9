//! Write a game server for GGZ.
//!
//! For a turn-based game, start with [`referee`], which asks only for the rules. [`testing`] has the
//! means to test a game of either kind.
//!
//! `ggzd` starts one process of your program for each table, and hands it the players' sockets.
//! You implement [`Game`], whose callbacks tell you who comes, who goes and what they send, and you
//! answer through the [`Table`]. This crate does the socket work: you get whole messages, and what
//! you send is queued, so a player who sends half a message or stops reading never stalls a table.
//!
//! ```no_run
//! use ggzdmod::wire::Message;
//! use ggzdmod::{Game, Table};
//!
//! #[derive(Message)]
//! #[wire(dio)]
//! struct Line(String);
//!
//! /// Everyone hears what anyone says.
//! struct Parlour;
//!
//! impl Game for Parlour {
//!     type Request = Line;
//!
//!     fn on_player_data(&mut self, table: &mut Table, _seat: usize, line: Line) {
//!         table.broadcast(&line);
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     ggzdmod::run(Parlour)
//! }
//! ```
//!
//! [`run`] is all that most games need. One with a loop of its own uses [`Server::dispatch`].

mod durability;
mod error;
mod fair_play;
mod game;
mod parent;
pub mod referee;
mod server;
mod session;
mod sleep;
mod table;
pub mod testing;
mod thought;
pub mod turns;
pub mod wire;

use std::env;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::ExitCode;

pub use error::Error;
pub use game::Game;
pub use ggz_proto::control::MatchTerms;
pub use ggz_proto::{Outcome, Place, Seat, TableState};
pub use server::Server;
pub use table::{SeatResult, Table};
pub use thought::Thought;

/// Whether `ggzd` started this process.
pub fn is_ggz_mode() -> bool {
    env::var_os("GGZMODE").is_some_and(|mode| mode == "true")
}

/// Takes over the control socket that this process was started with. [`run`] and [`Server::connect`]
/// do this themselves. Programs that are started afterwards do not inherit it.
pub fn take_control_socket() -> Result<UnixStream, Error> {
    if !is_ggz_mode() {
        return Err(Error::NotUnderGgz);
    }
    let fd = env::var("GGZSOCKET").ok().and_then(|number| number.parse().ok());
    Ok(ggz_sys::adopt_socket(fd.unwrap_or(ggz_proto::control::CONTROL_FD))?)
}

/// Serves one table until it is done, and gives the process's exit code. Started by hand, the
/// program says what it is and how to run it.
pub fn run(game: impl Game) -> ExitCode {
    exit_code(Server::connect(game).and_then(Server::run))
}

/// As [`run`], for a game that has made nothing yet that two tables must not share.
fn run_forked(game: impl Game) -> ExitCode {
    match parent::await_table().transpose() {
        Some(control) => exit_code(control.and_then(|control| Server::with_socket(game, control)?.run())),
        None => ExitCode::SUCCESS,
    }
}

fn exit_code<G>(served: Result<G, Error>) -> ExitCode {
    let program = env::args_os().next().unwrap_or_default();
    let name = Path::new(&program).file_name().unwrap_or_default().display();
    match served {
        Ok(_) => ExitCode::SUCCESS,
        Err(Error::NotUnderGgz) => {
            eprintln!(
                "{name} is a game server for GGZ. It is not run by hand: ggzd starts it for each table.\n\
                 To play it, name it as ExecutablePath in a .dsc file, install that with\n\
                 `ggz-config game install`, start `ggzd`, and launch a table with `ggz`."
            );
            ExitCode::from(2)
        }
        Err(error) => {
            eprintln!("{name}: {error}");
            ExitCode::FAILURE
        }
    }
}
