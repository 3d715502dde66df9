//! Everything that faces clients.

mod connections;
mod listeners;
mod relays;
mod stream;
pub mod tls;

pub use connections::{Connections, Heard};
pub use listeners::{Accepted, Listeners};
pub use relays::Relays;
