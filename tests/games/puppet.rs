//! A game server that hands its control socket to the test at the socket named by its first
//! argument, which then speaks for it. It exits when that test lets go.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::{env, process};

fn main() -> io::Result<()> {
    let mut test = UnixStream::connect(env::args_os().nth(1).ok_or(io::ErrorKind::InvalidInput)?)?;
    let mut outbox = ggz_sys::Outbox::default();
    outbox.push(&process::id().to_be_bytes());
    outbox.attach(ggz_sys::adopt_socket(3)?.into());
    outbox.flush(&test)?;
    test.read_to_end(&mut Vec::new()).map(drop)
}
