//! Everything that faces clients.

mod connections;
mod dialogue;
pub mod http;
mod listeners;
mod relays;
mod stream;
pub mod tls;
mod websocket;

pub use connections::{Connections, Heard};
pub use listeners::{Accepted, Door, Listeners};
pub use relays::Relays;
