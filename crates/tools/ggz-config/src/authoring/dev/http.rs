//! The little HTTP that the page needs: its files, a stream of events, and commands.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::Sender;
use std::time::Duration;
use std::{fs, thread};

use percent_encoding::percent_decode_str;

use super::workbench::Command;

const MAX_REQUEST_BYTES: usize = 128 << 10;
const PATIENCE: Duration = Duration::from_secs(10);

/// What only the workbench can answer.
pub enum Visit {
    /// A page wants each new picture.
    Follow(TcpStream),
    Command(Command),
    /// For a file of the game's own page.
    OwnPage(PathBuf, TcpStream),
}

struct Request {
    path: String,
    is_local: bool,
    body: Vec<u8>,
}

pub fn serve(listener: &TcpListener, post: &Sender<Visit>) {
    for stream in listener.incoming().flatten() {
        let post = post.clone();
        thread::spawn(move || answer(stream, &post));
    }
}

/// A failure means that the browser has gone, which is nobody's concern.
fn answer(mut stream: TcpStream, post: &Sender<Visit>) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let Request { path, is_local, body } = read_request(&mut stream)?;
    let visit = match (path.as_str(), path.strip_prefix("/page/")) {
        (_, Some(file)) => Visit::OwnPage(file.into(), stream),
        _ if !is_local => return respond(stream, "403 Forbidden", "", b"This is for pages of this machine."),
        ("/events", _) => {
            stream
                .write_all(b"HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\nCache-Control: no-store\r\n\r\n")?;
            Visit::Follow(stream)
        }
        ("/command", _) => match serde_json::from_slice(&body) {
            Ok(command) => {
                post.send(Visit::Command(command)).map_err(io::Error::other)?;
                return respond(stream, "200 OK", "", b"");
            }
            Err(error) => return respond(stream, "400 Bad Request", "", error.to_string().as_bytes()),
        },
        (path, _) => {
            let file = if path == "/" { "workbench/index.html" } else { path.trim_start_matches('/') };
            return send_file(stream, file.as_ref(), ggz_web::workbench_file(file), "");
        }
    };
    post.send(visit).map_err(io::Error::other)
}

/// Under the same policy as on a server.
pub fn send_own_page(stream: TcpStream, folder: Option<&Path>, file: &Path) {
    let is_plain = |part| matches!(part, Component::Normal(name) if !name.as_encoded_bytes().starts_with(b"."));
    let bytes = folder.filter(|_| file.components().all(is_plain)).and_then(|folder| fs::read(folder.join(file)).ok());
    let headers = format!("Content-Security-Policy: {}\r\nAccess-Control-Allow-Origin: *\r\n", ggz_web::GAME_POLICY);
    // The browser has gone, if this fails.
    let _ = send_file(stream, file, bytes.as_deref(), &headers);
}

fn send_file(stream: TcpStream, name: &Path, bytes: Option<&[u8]>, headers: &str) -> io::Result<()> {
    match bytes {
        Some(bytes) => {
            respond(stream, "200 OK", &format!("Content-Type: {}\r\n{headers}", ggz_web::content_type(name)), bytes)
        }
        None => respond(stream, "404 Not Found", "", b"There is no such file."),
    }
}

fn respond(mut stream: TcpStream, status: &str, headers: &str, body: &[u8]) -> io::Result<()> {
    let length = body.len();
    let head = format!(
        "HTTP/1.1 {status}\r\n{headers}Content-Length: {length}\r\nCache-Control: no-store\r\nConnection: close\r\n\r\n"
    );
    stream.write_all(&[head.as_bytes(), body].concat())
}

fn read_request(stream: &mut TcpStream) -> io::Result<Request> {
    let mut bytes = Vec::new();
    loop {
        let mut chunk = [0; 4096];
        match stream.read(&mut chunk)? {
            count if count == 0 || bytes.len() > MAX_REQUEST_BYTES => return Err(io::ErrorKind::InvalidData.into()),
            count => bytes.extend(&chunk[..count]),
        }
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Request::new(&mut headers);
        let httparse::Status::Complete(start) = head.parse(&bytes).map_err(io::Error::other)? else { continue };
        let header = |name: &str| {
            let found = head.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name));
            found.and_then(|header| str::from_utf8(header.value).ok())
        };
        if bytes.len() - start < header("Content-Length").and_then(|length| length.parse().ok()).unwrap_or(0) {
            continue;
        }
        // Any site can make a browser send requests here, by this address or by a name of its own.
        let host = header("Host").unwrap_or_default();
        let is_local = matches!(host.split(':').next(), Some("127.0.0.1" | "localhost"))
            && header("Origin").is_none_or(|origin| origin.strip_prefix("http://") == Some(host));
        let path = head.path.unwrap_or_default().split('?').next().unwrap_or_default();
        let path = percent_decode_str(path).decode_utf8_lossy().into_owned();
        return Ok(Request { path, is_local, body: bytes[start..].to_vec() });
    }
}
