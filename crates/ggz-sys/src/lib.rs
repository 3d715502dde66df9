//! What GGZ needs of Linux that safe Rust does not offer. Apart from the C libraries, no other crate of the project
//! has `unsafe`.

#![allow(unsafe_code)]

#[doc(hidden)]
pub mod fork;
mod inherit;
#[cfg(feature = "server")]
pub mod server;
mod socket;

pub use inherit::{adopt_socket, pass_socket, pass_socket_as};
pub use socket::{Outbox, cut, peek, receive, receive_with_descriptors, send};
