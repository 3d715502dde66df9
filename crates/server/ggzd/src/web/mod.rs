//! What browsers are served: the client, games' own pages, and the way to the lobby.

mod files;
mod trust;

use std::collections::HashMap;
use std::io;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ggz_conf::{Catalog, WebConfig};
use mio::Waker;
use percent_encoding::percent_decode_str;

use crate::games::Secrets;
use crate::net::http::{ExchangeId, Request, Response};
use crate::pool::{Mailbox, Pool};

const SOCKET_PATH: &str = "/ws";

pub struct Site {
    pub config: WebConfig,
    /// The folder of each game's page, by the game's id.
    pages: HashMap<String, PathBuf>,
    reader: Pool<Secrets>,
    read: Mailbox<(ExchangeId, Response)>,
}

/// What is done with a request.
pub enum Route {
    Respond(Response),
    /// The response will come from [`Site::next_read`].
    Later,
    WebSocket {
        key: String,
        address: IpAddr,
        is_secure: bool,
    },
}

impl Site {
    pub fn new(config: WebConfig, catalog: &Catalog, secrets: Secrets, waker: &Arc<Waker>) -> io::Result<Self> {
        let reader = Pool::new("pages", config.endpoint.is_some().then_some(secrets))?;
        let mut site = Self { config, pages: HashMap::new(), reader, read: Mailbox::new(waker) };
        site.follow(catalog);
        Ok(site)
    }

    pub fn follow(&mut self, catalog: &Catalog) {
        let pages =
            catalog.games.iter().filter_map(|game| Some((game.id.clone(), game.page.as_ref()?.parent()?.to_owned())));
        self.pages = pages.collect();
    }

    /// With `has_tls`, only a reverse proxy is served in clear.
    pub fn route(&self, id: ExchangeId, request: &Request, has_tls: bool) -> Route {
        if has_tls && !request.is_secure && !self.config.is_proxy(request.peer) {
            let location = format!("https://{}{}", request.header("Host").unwrap_or_default(), request.path);
            return Route::Respond(
                Response::plain("307 Temporary Redirect", "This server uses HTTPS.").with("Location", &location),
            );
        }
        if request.path == SOCKET_PATH {
            return self.grant_websocket(request).unwrap_or_else(Route::Respond);
        }
        let path = percent_decode_str(&request.path).decode_utf8_lossy();
        let page = path.strip_prefix("/games/").and_then(|rest| rest.split_once('/'));
        let Some((folder, file)) = page.and_then(|(game, file)| Some((self.pages.get(game)?.clone(), file.to_owned())))
        else {
            return Route::Respond(files::of_client(&path));
        };
        let post = self.read.post();
        self.reader.run(move |secrets| post.send((id, files::of_game(&folder, Path::new(&file), secrets))));
        Route::Later
    }

    pub fn next_read(&self) -> Option<(ExchangeId, Response)> {
        self.read.take()
    }

    fn grant_websocket(&self, request: &Request) -> Result<Route, Response> {
        let is_upgrade = request.list("Upgrade").any(|protocol| protocol.eq_ignore_ascii_case("websocket"));
        let is_known_version = request.header("Sec-WebSocket-Version") == Some("13");
        let key = match request.header("Sec-WebSocket-Key") {
            Some(key) if is_upgrade && is_known_version => key,
            _ => {
                let refusal = Response::plain("426 Upgrade Required", "This is a WebSocket.");
                return Err(refusal.with("Sec-WebSocket-Version", "13"));
            }
        };
        if !trust::is_welcome(&self.config, request) {
            return Err(Response::plain(
                "403 Forbidden",
                "Pages of that origin may not connect; see Origins under [Web].",
            ));
        }
        let (address, is_secure) = trust::client(&self.config, request);
        Ok(Route::WebSocket { key: key.to_owned(), address, is_secure })
    }
}
