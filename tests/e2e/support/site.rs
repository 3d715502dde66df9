//! A server's web port, and the JSON protocol on it.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};
use tungstenite::client::IntoClientRequest;
use tungstenite::{Message, WebSocket};

use super::{PATIENCE, Server, Setup};

pub type Socket = WebSocket<TcpStream>;

pub struct Site {
    pub server: Server,
    pub address: String,
}

impl Site {
    pub fn start(setup: Setup) -> Self {
        let mut server = setup.conf("Web", "Port = 0").start();
        let address = server.log.expect("browsers are served at").rsplit('/').nth(1).unwrap().to_owned();
        Self { server, address }
    }

    pub fn connect(&self) -> TcpStream {
        let socket = TcpStream::connect(&self.address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket
    }

    pub fn get(&self, path: &str) -> String {
        exchange(self.connect(), &format!("GET {path} HTTP/1.1\r\nHost: {}\r\n\r\n", self.address))
    }

    /// Gives the socket with the greeting, unless it is refused.
    pub fn open(&self, headers: &[(&'static str, &str)]) -> Option<(Socket, Value)> {
        let mut request = format!("ws://{}/ws", self.address).into_client_request().unwrap();
        for (name, value) in headers.iter() {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        let (mut socket, _) = tungstenite::client(request, self.connect()).ok()?;
        let greeting = expect(&mut socket, "greeting");
        Some((socket, greeting))
    }

    pub fn guest(&self, name: &str) -> Socket {
        let (mut socket, _) = self.open(&[]).unwrap();
        assert_eq!(ask(&mut socket, "login", json!({ "kind": "guest", "name": name }))["code"], "ok");
        assert_eq!(ask(&mut socket, "enter", json!(1))["code"], "ok");
        socket
    }
}

pub fn exchange(mut stream: impl Read + Write, request: &str) -> String {
    stream.write_all(request.as_bytes()).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response
}

pub fn send(socket: &mut WebSocket<impl Read + Write>, kind: &str, data: Value) {
    socket.send(json!({ "type": kind, "data": data }).to_string().into()).unwrap();
}

pub fn expect(socket: &mut WebSocket<impl Read + Write>, kind: &str) -> Value {
    loop {
        let Message::Text(text) = socket.read().unwrap() else { continue };
        let notice: Value = serde_json::from_str(&text).unwrap();
        if notice["type"] == kind {
            return notice["data"].clone();
        }
    }
}

pub fn ask(socket: &mut WebSocket<impl Read + Write>, kind: &str, data: Value) -> Value {
    send(socket, kind, data);
    expect(socket, "result")
}
