//! HTTP's requests and responses, as far as this server needs them.

use std::borrow::Cow;
use std::net::IpAddr;

use crate::net::Service;

/// A request's head. None that is served has a body.
pub struct Request {
    pub service: Service,
    pub peer: IpAddr,
    pub is_secure: bool,
    /// Still percent-encoded, and without the query.
    pub path: String,
    pub(super) headers: Vec<(String, String)>,
}

pub struct Response {
    status: &'static str,
    headers: String,
    body: Cow<'static, [u8]>,
}

impl Request {
    /// The last header of this name.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.all(name).next_back()
    }

    /// The items of the headers of this name, which are lists.
    pub fn list(&self, name: &str) -> impl DoubleEndedIterator<Item = &str> {
        self.all(name).flat_map(|value| value.split(',')).map(str::trim)
    }

    fn all(&self, name: &str) -> impl DoubleEndedIterator<Item = &str> {
        self.headers.iter().filter(move |(each, _)| each.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }
}

impl Response {
    pub fn ok(content_type: &str, body: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { status: "200 OK", headers: String::new(), body: body.into() }.with("Content-Type", content_type)
    }

    /// `status` is like `404 Not Found`.
    pub fn plain(status: &'static str, words: impl std::fmt::Display) -> Self {
        Self { status, ..Self::ok("text/plain; charset=utf-8", format!("{words}\n").into_bytes()) }
    }

    pub fn not_found() -> Self {
        Self::plain("404 Not Found", "There is no such page.")
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.headers.extend([name, ": ", value, "\r\n"]);
        self
    }

    pub fn to_bytes(&self, with_body: bool) -> Vec<u8> {
        let Self { status, headers, body } = self;
        let head = format!(
            "HTTP/1.1 {status}\r\n{headers}Content-Length: {}\r\nConnection: close\r\nCache-Control: no-cache\r\n\
             X-Content-Type-Options: nosniff\r\nReferrer-Policy: no-referrer\r\n\r\n",
            body.len()
        );
        [head.as_bytes(), if with_body { body } else { &[] }].concat()
    }
}
