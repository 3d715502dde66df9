//! HTTP's requests and responses, as far as this server needs them.

use std::borrow::Cow;
use std::net::IpAddr;
use std::time::SystemTime;

use http::Version;
use http::header::HOST;

use crate::net::Service;

/// A request's head. None that is served has a body.
pub struct Request {
    pub service: Service,
    pub peer: IpAddr,
    pub is_secure: bool,
    pub head: http::Request<()>,
}

pub struct Response {
    status: &'static str,
    headers: String,
    body: Cow<'static, [u8]>,
}

/// Makes a head of what has been parsed whole, or says what is wrong with it.
pub(super) fn head_of(parsed: &httparse::Request<'_, '_>) -> Result<http::Request<()>, String> {
    let version = if parsed.version == Some(0) { Version::HTTP_10 } else { Version::HTTP_11 };
    let mut builder = http::Request::builder().version(version);
    builder = builder.method(parsed.method.unwrap_or_default()).uri(parsed.path.unwrap_or_default());
    for header in parsed.headers.iter() {
        builder = builder.header(header.name, header.value);
    }
    let head = builder.body(()).map_err(|error| error.to_string())?;
    // RFC 9112, 3.2.
    let hosts: Vec<_> = head.headers().get_all(HOST).iter().collect();
    match hosts[..] {
        [] if version == Version::HTTP_10 => {}
        [host] if host.is_empty() || http::uri::Authority::try_from(host.as_bytes()).is_ok() => {}
        _ => return Err("it needs one valid Host".into()),
    }
    Ok(head)
}

impl Request {
    /// Still percent-encoded, and without the query.
    pub fn path(&self) -> &str {
        self.head.uri().path()
    }

    /// A target in absolute form counts for more than the header (RFC 9112, 3.2.2).
    pub fn host(&self) -> Option<&str> {
        self.head.uri().authority().map(|authority| authority.as_str()).or(self.header("Host"))
    }

    /// The last header of this name.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.all(name).next_back()
    }

    /// The items of the headers of this name, which are lists.
    pub fn list(&self, name: &str) -> impl DoubleEndedIterator<Item = &str> {
        self.all(name).flat_map(|value| value.split(',')).map(str::trim)
    }

    fn all(&self, name: &str) -> impl DoubleEndedIterator<Item = &str> {
        // A value that is not ASCII is there all the same, and matches nothing.
        self.head.headers().get_all(name).into_iter().map(|value| value.to_str().unwrap_or("?"))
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
            "HTTP/1.1 {status}\r\n{headers}Date: {}\r\nContent-Length: {}\r\nConnection: close\r\n\
             Cache-Control: no-cache\r\nX-Content-Type-Options: nosniff\r\nReferrer-Policy: no-referrer\r\n\r\n",
            httpdate::fmt_http_date(SystemTime::now()),
            body.len()
        );
        [head.as_bytes(), if with_body { body } else { &[] }].concat()
    }
}
