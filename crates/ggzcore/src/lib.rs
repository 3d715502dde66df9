//! Write a core client for GGZ: a program that holds the lobby connection, and starts a game client
//! for each table.
//!
//! ```no_run
//! use ggzcore::{Client, Credentials, GameSession, Goal, Seat, Uri};
//!
//! # fn main() -> Result<(), ggzcore::Error> {
//! let uri: Uri = "ggz://127.0.0.1".parse()?;
//! let mut client = Client::connect(&uri.address)?;
//! client.login("alice", &Credentials::Guest)?;
//! client.enter(client.view().find_room("TicTacToe")?.id)?;
//!
//! let installed = ggzcore::Registry::installed(&mut Default::default());
//! let module = ggzcore::choose_module(&installed, client.view().game()?, ggzcore::has_display())?;
//! let seats = vec![Seat::Open, Seat::Bot(String::new())];
//! GameSession::start(&mut client, module, Goal::Launch { description: String::new(), seats })?.run(&mut client)?;
//! # Ok(())
//! # }
//! ```
//!
//! TLS is used whenever the server offers it; [`Security`] changes that. After a lost connection, a
//! [`Reconnection`] brings the player back to their room and table. A [`QuickMatch`] finds them opponents.
//! [`Client::ask_for_personal`] adds lasting logins, one's own tables, challenges and reports.

mod account;
mod archive;
mod channel;
mod client;
mod error;
mod game_process;
mod game_session;
mod heartbeat;
mod link;
mod modules;
mod quick_match;
mod reconnection;
mod relay;
mod table_commands;
mod tcp;
mod tls;
mod trust;
mod uri;
mod view;
mod whereabouts;

pub use client::{Client, Credentials};
pub use error::Error;
pub use game_session::{GameSession, Goal};
pub use ggz_conf::{Environment, Module, Registry};
pub use ggz_proto::{Outcome, Place, Seat, TableState, lobby};
pub use modules::{choose_module, has_display};
pub use quick_match::{MatchProgress, QuickMatch};
pub use reconnection::{Reconnection, Resumed};
pub use tls::{Security, Tls};
pub use uri::{Address, Uri};
pub use view::View;
