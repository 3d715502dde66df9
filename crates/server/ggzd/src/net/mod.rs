//! Everything that faces clients.

mod balanced;
mod codec;
mod connections;
pub mod http;
mod inner;
mod listeners;
mod relays;
mod stream;
pub mod tls;
mod websocket;

pub use balanced::Balanced;
pub use connections::{Connections, Heard};
pub use listeners::{Accepted, Listeners, Service};
pub use relays::Relays;
