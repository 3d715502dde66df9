//! A network that a test can cut and overhear.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use super::Server;

/// The network between a client and a server.
pub struct Proxy {
    pub address: SocketAddr,
    state: Arc<Mutex<Routes>>,
}

struct Routes {
    /// Without one, new connections are closed at once.
    server: Option<SocketAddr>,
    hides_extensions: bool,
    wires: Vec<Arc<Wire>>,
}

struct Wire {
    client: TcpStream,
    server: TcpStream,
    hides_extensions: bool,
    is_whole: AtomicBool,
    /// What has passed in either direction.
    traffic: Mutex<Vec<u8>>,
}

/// Who learns that a connection has been cut.
#[derive(Clone, Copy, PartialEq)]
pub enum Told {
    Both,
    Client,
    Neither,
}

impl Proxy {
    pub fn to(server: &Server) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let state =
            Arc::new(Mutex::new(Routes { server: Some(server.address), hides_extensions: false, wires: Vec::new() }));
        let proxy = Self { address: listener.local_addr().unwrap(), state: Arc::clone(&state) };
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let mut routes = state.lock().unwrap();
                let Some(server) = routes.server.and_then(|address| TcpStream::connect(address).ok()) else { continue };
                let hides_extensions = routes.hides_extensions;
                let wire = Arc::new(Wire {
                    client,
                    server,
                    hides_extensions,
                    is_whole: true.into(),
                    traffic: Mutex::default(),
                });
                let (up, down) = (Arc::clone(&wire), Arc::clone(&wire));
                thread::spawn(move || up.carry(&up.client, &up.server));
                thread::spawn(move || down.carry(&down.server, &down.client));
                routes.wires.push(wire);
            }
        });
        proxy
    }

    /// Where new connections go.
    pub fn route(&self, server: Option<&Server>) {
        self.state.lock().unwrap().server = server.map(|server| server.address);
    }

    /// Has the server pass for an original on new connections.
    pub fn hide_extensions(&self) {
        self.state.lock().unwrap().hides_extensions = true;
    }

    pub fn cut(&self, told: Told) {
        for wire in &self.state.lock().unwrap().wires {
            wire.is_whole.store(false, Ordering::SeqCst);
            let ends = [(&wire.client, told != Told::Neither), (&wire.server, told == Told::Both)];
            for (end, _) in ends.iter().filter(|(_, is_told)| *is_told) {
                // It may have closed already.
                let _ = end.shutdown(Shutdown::Both);
            }
        }
    }

    /// What each connection so far has carried.
    pub fn traffic(&self) -> Vec<String> {
        let text = |wire: &Arc<Wire>| String::from_utf8_lossy(&wire.traffic.lock().unwrap()).into_owned();
        self.state.lock().unwrap().wires.iter().map(text).collect()
    }

    /// A `ggz` command line that goes through here.
    pub fn ggz(&self, arguments: &str) -> String {
        format!("ggz --server {} {arguments}", self.address)
    }
}

impl Wire {
    fn carry(&self, mut from: &TcpStream, mut to: &TcpStream) {
        let mut buffer = [0; 4096];
        to.set_nodelay(true).unwrap();
        loop {
            let count = from.read(&mut buffer).unwrap_or(0);
            if !self.is_whole.load(Ordering::SeqCst) {
                return;
            }
            // A greeting is written in one piece, and a client passes over the tags that it does not know.
            for at in 0..count {
                if self.hides_extensions && buffer[at..count].starts_with(b"<EXTENSION ") {
                    buffer[at + 1] = b'_';
                }
            }
            self.traffic.lock().unwrap().extend(&buffer[..count]);
            if count == 0 || to.write_all(&buffer[..count]).is_err() {
                let _ = to.shutdown(Shutdown::Write);
                return;
            }
        }
    }
}
