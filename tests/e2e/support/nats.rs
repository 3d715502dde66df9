//! A throw-away NATS server on loopback, from Debian's `nats-server`.

use std::net::TcpListener;
use std::process::{Child, Stdio};

use super::{Home, Lines};

pub struct Nats {
    pub home: Home,
    pub port: u16,
    process: Option<(Child, Lines)>,
}

impl Nats {
    /// One that does not run yet, with these further lines in its file.
    pub fn new(settings: &str) -> Self {
        let (home, port) = (Home::new(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
        home.write("nats.conf", format!("listen: 127.0.0.1:{port}\n{settings}"));
        Self { home, port, process: None }
    }

    /// Returns when it takes connections.
    pub fn start(&mut self) {
        let mut command = self.home.command("/usr/sbin/nats-server -c nats.conf");
        let mut process = command.stderr(Stdio::piped()).spawn().expect("the package nats-server is installed");
        let log = Lines::new(process.stderr.take().unwrap());
        self.process.insert((process, log)).1.expect("Server is ready");
    }

    pub fn kill(&mut self) {
        if let Some((mut process, _)) = self.process.take() {
            process.kill().unwrap();
            process.wait().unwrap();
        }
    }
}

impl Drop for Nats {
    fn drop(&mut self) {
        self.kill();
    }
}
