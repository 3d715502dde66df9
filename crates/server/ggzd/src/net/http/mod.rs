//! HTTP connections, each for one request.

mod message;

use std::io;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use ggz_conf::Limit;
use ggz_lobby::{ConnectionCounts, Timers};
use mio::Registry;
use mio::event::Event;
use rustc_hash::FxHashMap;

pub use message::{Request, Response};

use super::stream::Stream;
use super::{Accepted, Service, tls};
use crate::source::{Input, Source};

const MAX_HEAD_BYTES: usize = 16 << 10;
const MAX_HEADERS: usize = 64;
const HEAD_WITHIN: Duration = Duration::from_secs(10);
const RESPONSE_WITHIN: Duration = Duration::from_secs(60);
/// As for the lobby's connections, closing at once could destroy the response.
const LINGER: Duration = Duration::from_secs(2);
/// The responses that all slow clients together may leave waiting.
const MAX_QUEUED_BYTES: usize = 128 << 20;
/// The client's own files are smaller, so stalled downloads of a game's cannot keep them from anyone.
const SMALL_BYTES: usize = 64 << 10;
/// A browser opens this many connections to load a page.
const CONNECTIONS_PER_BROWSER: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExchangeId(pub u64);

pub struct Http {
    registry: Registry,
    open: FxHashMap<ExchangeId, Exchange>,
    deadlines: Timers<ExchangeId>,
    most_per_address: usize,
    counts: ConnectionCounts,
    /// The size of all responses whose exchanges are still open.
    queued: usize,
    last_id: u64,
}

struct Exchange {
    stream: Stream,
    service: Service,
    peer: IpAddr,
    /// Whether it is one too many from its address, and is kept only to be told so over TLS.
    is_surplus: bool,
    stage: Stage,
}

enum Stage {
    Reading(Vec<u8>),
    Asked {
        wants_body: bool,
    },
    /// With so many bytes of the shared allowance.
    Answered(usize),
}

impl Http {
    pub fn new(registry: Registry, connections_per_address: usize) -> Self {
        Self {
            registry,
            open: FxHashMap::default(),
            deadlines: Timers::default(),
            most_per_address: connections_per_address.saturating_mul(CONNECTIONS_PER_BROWSER),
            counts: ConnectionCounts::default(),
            queued: 0,
            last_id: 0,
        }
    }

    pub fn allow_per_address(&mut self, connections: usize) {
        self.most_per_address = connections.saturating_mul(CONNECTIONS_PER_BROWSER);
    }

    /// Says whether there was room for it. A reverse proxy has all the room that it needs.
    pub fn add(&mut self, accepted: Accepted, tls: Option<&tls::Config>, is_proxy: bool) -> io::Result<bool> {
        let Accepted { service, socket, address: peer, .. } = accepted;
        let is_surplus = !is_proxy && self.counts.is_full(peer, self.most_per_address);
        if is_surplus && tls.is_none() {
            // One try is all that a refusal is worth.
            let _ = ggz_sys::send(socket, &too_many().to_bytes(true));
            return Ok(false);
        }
        if is_surplus && self.counts.is_full(peer, self.most_per_address.saturating_add(CONNECTIONS_PER_BROWSER)) {
            return Ok(false);
        }
        self.last_id += 1;
        let id = ExchangeId(self.last_id);
        let mut stream = Stream::new(socket);
        Source::Http(id).watch(&self.registry, &stream)?;
        if let Some(tls) = tls {
            stream.offer_tls(tls);
        }
        self.counts.add(peer);
        self.open.insert(id, Exchange { stream, service, peer, is_surplus, stage: Stage::Reading(Vec::new()) });
        self.deadlines.set(id, Instant::now() + HEAD_WITHIN);
        Ok(!is_surplus)
    }

    pub fn note_event(&mut self, id: ExchangeId, event: &Event) {
        if let Some(exchange) = self.open.get_mut(&id) {
            exchange.stream.readiness.note(event);
        }
    }

    /// Goes on with an exchange. Its request comes once, and needs [`respond`](Self::respond) or
    /// [`upgrade`](Self::upgrade).
    pub fn advance(&mut self, id: ExchangeId) -> Input<Request> {
        let Some(exchange) = self.open.get_mut(&id) else { return Input::Idle };
        let mut buffer = [0; 4096];
        let had_queued = exchange.stream.queued() > 0;
        let input = match (exchange.stream.send_queued(), &exchange.stage) {
            (Err(_), _) => Input::End,
            (_, Stage::Asked { .. }) => Input::Idle,
            (_, Stage::Answered(_)) if exchange.stream.queued() > 0 => Input::Idle,
            _ => exchange.stream.receive(&mut buffer),
        };
        match (input, &exchange.stage) {
            (Input::End, _) => {
                self.remove(id);
                Input::End
            }
            (Input::Item(count), Stage::Reading(_)) => match exchange.take_head(&buffer[..count]) {
                Ok(Some(request)) => Input::Item(request),
                Ok(None) => Input::Again,
                Err(refusal) => {
                    self.respond(id, &refusal);
                    Input::Again
                }
            },
            (input, stage) => {
                let is_all_sent = matches!(stage, Stage::Answered(_)) && had_queued && exchange.stream.queued() == 0;
                if is_all_sent {
                    self.deadlines.set(id, Instant::now() + LINGER);
                }
                input.without_item()
            }
        }
    }

    /// Queues the response. The exchange should then be advanced.
    pub fn respond(&mut self, id: ExchangeId, response: &Response) {
        let Some(exchange) = self.open.get_mut(&id) else { return };
        let mut bytes = response.to_bytes(!matches!(exchange.stage, Stage::Asked { wants_body: false }));
        if self.queued + bytes.len() > MAX_QUEUED_BYTES && bytes.len() > SMALL_BYTES && exchange.service == Service::Web
        {
            bytes = Response::plain("503 Service Unavailable", "The server is busy.").to_bytes(true);
        }
        self.queued += bytes.len();
        exchange.stage = Stage::Answered(bytes.len());
        exchange.stream.queue(&bytes);
        exchange.stream.end();
        self.deadlines.set(id, Instant::now() + RESPONSE_WITHIN);
    }

    /// Queues the response that grants a WebSocket, and gives up the stream, which is still watched.
    pub fn upgrade(&mut self, id: ExchangeId, grant: &http::Response<()>) -> Option<Stream> {
        let mut stream = self.remove(id)?.stream;
        let mut head = Vec::new();
        tungstenite::handshake::server::write_response(&mut head, grant).ok()?;
        stream.queue(&head);
        Some(stream)
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.deadlines.next()
    }

    pub fn expire(&mut self, now: Instant) {
        while let Some(id) = self.deadlines.pop_due(now) {
            self.remove(id);
        }
    }

    fn remove(&mut self, id: ExchangeId) -> Option<Exchange> {
        let exchange = self.open.remove(&id)?;
        self.deadlines.cancel(id);
        self.counts.remove(exchange.peer);
        if let Stage::Answered(bytes) = exchange.stage {
            self.queued -= bytes;
        }
        Some(exchange)
    }
}

impl Exchange {
    fn take_head(&mut self, bytes: &[u8]) -> Result<Option<Request>, Response> {
        let Stage::Reading(head) = &mut self.stage else { return Ok(None) };
        head.extend(bytes);
        if head.len() > MAX_HEAD_BYTES {
            return Err(Response::plain(
                "431 Request Header Fields Too Large",
                format!("A request may have {MAX_HEAD_BYTES} bytes."),
            ));
        }
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut parsed = httparse::Request::new(&mut headers);
        let malformed = |cause| Response::plain("400 Bad Request", format!("That is no HTTP request: {cause}."));
        if parsed.parse(head).map_err(|error| malformed(error.to_string()))?.is_partial() {
            return Ok(None);
        }
        let wants_body = parsed.method != Some("HEAD");
        let head = if self.is_surplus {
            Err(too_many())
        } else if matches!(parsed.method, Some("GET" | "HEAD")) {
            message::head_of(&parsed).map_err(malformed)
        } else {
            Err(Response::plain("405 Method Not Allowed", "Only GET and HEAD are.").with("Allow", "GET, HEAD"))
        };
        self.stage = Stage::Asked { wants_body };
        Ok(Some(Request { service: self.service, peer: self.peer, is_secure: self.stream.is_secure(), head: head? }))
    }
}

fn too_many() -> Response {
    let words = format!("There are too many connections from your address ({}).", Limit::ConnectionsPerAddress);
    Response::plain("429 Too Many Requests", words)
}
