//! What GGZ needs of Linux that safe Rust does not offer. No other crate of the project has `unsafe`.

#![allow(unsafe_code)]

mod daemon;
mod inherit;
mod socket;
mod spawn;

pub use daemon::{Detached, detach};
pub use inherit::{adopt_socket, pass_socket, pass_socket_as};
pub use socket::{Outbox, peek, receive, receive_with_descriptors, send};
pub use spawn::{Child, Program, Spawner};
