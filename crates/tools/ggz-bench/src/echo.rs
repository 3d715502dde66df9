//! A bare TCP echo through another process: the floor under a move's round trip.

use std::env;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::os::fd::{AsFd, OwnedFd};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

pub struct Echo {
    stream: TcpStream,
    process: Child,
}

impl Echo {
    pub fn start(patience: Duration) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let stream = TcpStream::connect(listener.local_addr()?)?;
        let (its_stream, _) = listener.accept()?;
        stream.set_read_timeout(Some(patience))?;
        stream.set_nodelay(true)?;
        its_stream.set_nodelay(true)?;
        let process = Command::new(env::current_exe()?).arg("echo").stdin(OwnedFd::from(its_stream)).spawn();
        let mut echo = Self { stream, process: process.context("cannot start the echo")? };
        // The first answer waits for the process to start.
        echo.round_trip(&[0])?;
        Ok(echo)
    }

    pub fn round_trip(&mut self, bytes: &[u8]) -> Result<Duration> {
        let mut answer = vec![0; bytes.len()];
        let start = Instant::now();
        self.stream.write_all(bytes).and_then(|()| self.stream.read_exact(&mut answer)).context("the echo failed")?;
        Ok(start.elapsed())
    }
}

impl Drop for Echo {
    fn drop(&mut self) {
        // These fail only if it has gone already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Echoes on the socket that is standard input, until it closes.
pub fn serve() -> Result<()> {
    let mut stream = TcpStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut buffer = [0; 256];
    while let count @ 1.. = stream.read(&mut buffer).context("cannot read the socket on standard input")? {
        stream.write_all(&buffer[..count])?;
    }
    Ok(())
}
