//! What systemd and its like tell a service, and are told by it.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::{env, io};

use log::warn;
use nix::sys::stat::fstat;

/// Sends a line of sd_notify(3), if anyone listens. The crate of that name knows no abstract sockets.
pub fn notify(state: &str) {
    let Some(name) = env::var_os("NOTIFY_SOCKET") else { return };
    let address = match name.as_bytes().strip_prefix(b"@") {
        Some(name) => SocketAddr::from_abstract_name(name),
        None => SocketAddr::from_pathname(&name),
    };
    let line = format!("{state}\n");
    if let Err(error) = address.and_then(|address| UnixDatagram::unbound()?.send_to_addr(line.as_bytes(), &address)) {
        warn!("cannot notify the service manager: {error}");
    }
}

/// Whether standard error goes to the journal, which takes a line's priority from its start (systemd.exec(5)).
pub fn stderr_is_journal() -> bool {
    let Ok(stream) = fstat(io::stderr()) else { return false };
    env::var("JOURNAL_STREAM").is_ok_and(|named| named == format!("{}:{}", stream.st_dev, stream.st_ino))
}
