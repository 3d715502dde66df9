//! New connections, and the HTTP requests on them.

use std::io;
use std::net::{IpAddr, TcpStream};
use std::time::{Duration, Instant};

use ggz_conf::Limit;
use ggz_lobby::{ConnectionId, Event, Offence, greeting};
use ggz_proto::lobby::{Action, Code, Notice};
use log::warn;

use super::{Phase, Server, Timer};
use crate::metrics;
use crate::net::http::{ExchangeId, Request, Response};
use crate::net::{Accepted, Service};
use crate::source::{Input, Source};
use crate::web::Route;

/// How long accepting rests when it fails.
const ACCEPT_AGAIN_AFTER: Duration = Duration::from_millis(100);

impl Server {
    pub(super) fn accept(&mut self, listener: u64) -> bool {
        if self.timers.is_set(Timer::RefuseClients) && self.listeners.numbers_of(Service::Lobby).contains(&listener) {
            return false;
        }
        match self.listeners.accept(listener) {
            Ok(Some(Accepted { is_surplus: true, service, socket, .. })) => {
                let detail = format!("the server has no descriptor left ({})", Limit::Descriptors);
                self.note_accept_failure(&detail);
                self.metrics.note_refusal(Limit::Descriptors);
                self.turn_away(service, &socket, detail);
            }
            Ok(Some(accepted)) => self.admit(accepted),
            Ok(None) => return false,
            Err(error) => {
                self.note_accept_failure(&error);
                self.timers.set(Timer::Accept(listener), Instant::now() + ACCEPT_AGAIN_AFTER);
                return false;
            }
        }
        true
    }

    pub(super) fn serve_http(&mut self, id: ExchangeId) -> bool {
        match self.http.advance(id) {
            Input::Item(request) if request.service == Service::Metrics => {
                self.respond(id, &self.report(request.path()))
            }
            Input::Item(request) => self.answer(id, &request),
            Input::Again => return true,
            Input::Idle | Input::End => {}
        }
        false
    }

    pub(super) fn respond(&mut self, id: ExchangeId, response: &Response) {
        self.http.respond(id, response);
        self.mark(Source::Http(id));
    }

    pub(super) fn read_balanced(&mut self, id: u64) {
        if let Some((socket, address)) = self.balanced.read(id) {
            self.admit_to_lobby(socket, address);
        }
    }

    fn admit(&mut self, accepted: Accepted) {
        self.accept_is_failing = false;
        let address = accepted.address;
        if accepted.service == Service::Lobby {
            if !self.config.cluster.as_ref().is_some_and(|cluster| cluster.is_balancer(address)) {
                self.admit_to_lobby(accepted.socket, address);
            } else if let Err(error) = self.balanced.add(accepted.socket, address) {
                warn!(target: "connections", "cannot serve {address}: {error}");
            }
            return;
        }
        let tls = if accepted.service == Service::Web { self.connections.tls.as_ref() } else { None };
        match self.http.add(accepted, tls, self.site.config.is_proxy(address)) {
            Ok(true) => {}
            Ok(false) => {
                let offence = Offence::Limit(Limit::ConnectionsPerAddress);
                self.note_refusal(Some(address), &offence, "there are too many HTTP connections from that address");
            }
            Err(error) => warn!(target: "connections", "cannot serve {address}: {error}"),
        }
    }

    fn admit_to_lobby(&mut self, socket: TcpStream, address: IpAddr) {
        if let Some(complaint) = self.why_no_lobby() {
            return self.turn_away(Service::Lobby, &socket, complaint);
        }
        let added = self.connections.add(socket, address);
        self.introduce(added, address);
    }

    fn why_no_lobby(&self) -> Option<String> {
        let complaint = || self.node_complaint().unwrap_or("this node cannot reach the lobby");
        (!self.role.reaches_lobby()).then(|| format!("{} just now; try again in a moment", complaint()))
    }

    fn introduce(&mut self, added: io::Result<ConnectionId>, address: IpAddr) -> Option<ConnectionId> {
        let id = added.inspect_err(|error| warn!(target: "connections", "cannot serve {address}: {error}")).ok()?;
        self.tell_lobby(Event::Connected(id, address));
        Some(id)
    }

    fn answer(&mut self, id: ExchangeId, request: &Request) {
        match self.site.route(id, request, self.connections.tls.is_some()) {
            Route::Respond(response) => self.respond(id, &response),
            Route::Later => {}
            Route::WebSocket { grant, address, is_secure } => {
                if let Some(complaint) = self.why_no_lobby() {
                    return self.respond(id, &Response::plain("503 Service Unavailable", complaint));
                }
                let Some(stream) = self.http.upgrade(id, &grant) else { return };
                let added = self.connections.add_websocket(stream, address);
                if let Some(id) = self.introduce(added, address)
                    && is_secure
                {
                    self.tell_lobby(Event::Secured(id));
                }
            }
        }
    }

    fn report(&self, path: &str) -> Response {
        match path {
            "/metrics" => {
                if let Some(report) = self.node_report() {
                    self.metrics.note_node(&report);
                }
                let text = self.metrics.render(self.role.lobby(), self.games.sleeping_count(), self.health.errors());
                Response::ok(metrics::CONTENT_TYPE, text.into_bytes())
            }
            "/health" => match self.complaint() {
                Some(complaint) => Response::plain("503 Service Unavailable", complaint),
                None => Response::plain("200 OK", "ok"),
            },
            _ => Response::not_found(),
        }
    }

    /// Why a load balancer should send players elsewhere, if it should.
    fn complaint(&self) -> Option<&'static str> {
        let of_lobby = self.role.leader().and_then(|_| self.health.complaint());
        self.node_complaint().or(of_lobby).or((self.phase != Phase::Serving).then_some("draining"))
    }

    fn turn_away(&self, service: Service, socket: &TcpStream, detail: String) {
        let words = if service == Service::Lobby {
            let refusal = Notice::Result { action: Action::Protocol, code: Code::RoomFull, detail: Some(detail) };
            [greeting(&self.config, true), refusal, Notice::End].map(|notice| notice.to_xml()).concat().into_bytes()
        } else if service == Service::Web && self.connections.tls.is_some() {
            // The client can read nothing but TLS, and there is no descriptor to keep for a handshake.
            return;
        } else {
            Response::plain("503 Service Unavailable", detail).to_bytes(true)
        };
        // One try is all that a refusal is worth.
        let _ = ggz_sys::send(socket, &words);
    }

    /// Warns once for each run of failures.
    fn note_accept_failure(&mut self, cause: &dyn std::fmt::Display) {
        if !self.accept_is_failing {
            self.accept_is_failing = true;
            warn!(target: "connections", "cannot accept connections just now: {cause}");
        }
    }
}
