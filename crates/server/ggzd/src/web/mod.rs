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
    advice: trust::ProxyAdvice,
    reader: Pool<Secrets>,
    read: Mailbox<(ExchangeId, Response)>,
}

/// What is done with a request.
pub enum Route {
    Respond(Response),
    /// The response will come from [`Site::next_read`].
    Later,
    WebSocket {
        grant: Box<http::Response<()>>,
        address: IpAddr,
        is_secure: bool,
    },
}

impl Site {
    pub fn new(config: WebConfig, catalog: &Catalog, secrets: Secrets, waker: &Arc<Waker>) -> io::Result<Self> {
        let reader = Pool::new("pages", config.endpoint.is_some().then_some(secrets))?;
        let mut site = Self {
            config,
            pages: HashMap::new(),
            advice: trust::ProxyAdvice::default(),
            reader,
            read: Mailbox::new(waker),
        };
        site.follow(catalog);
        Ok(site)
    }

    pub fn follow(&mut self, catalog: &Catalog) {
        let pages =
            catalog.games.iter().filter_map(|game| Some((game.id.clone(), game.page.as_ref()?.parent()?.to_owned())));
        self.pages = pages.collect();
    }

    /// With `has_tls`, only a reverse proxy is served in clear.
    pub fn route(&mut self, id: ExchangeId, request: &Request, has_tls: bool) -> Route {
        self.advice.consider(&self.config, request);
        if has_tls && !request.is_secure && !self.config.is_proxy(request.peer) {
            let target = request.head.uri().path_and_query().map_or("/", |target| target.as_str());
            let location = format!("https://{}{target}", request.host().unwrap_or_default());
            return Route::Respond(
                Response::plain("307 Temporary Redirect", "This server uses HTTPS.").with("Location", &location),
            );
        }
        if request.path() == SOCKET_PATH {
            return self.grant_websocket(request).unwrap_or_else(Route::Respond);
        }
        let path = percent_decode_str(request.path()).decode_utf8_lossy();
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
        if request.header("Upgrade").is_none()
            || request.header("Sec-WebSocket-Version").is_some_and(|asked| asked != "13")
        {
            let refusal = Response::plain("426 Upgrade Required", "This is a WebSocket.");
            return Err(refusal
                .with("Upgrade", "websocket")
                .with("Connection", "Upgrade")
                .with("Sec-WebSocket-Version", "13"));
        }
        let grant = tungstenite::handshake::server::create_response(&request.head)
            .map_err(|error| Response::plain("400 Bad Request", error))?;
        if !trust::is_welcome(&self.config, request) {
            return Err(Response::plain(
                "403 Forbidden",
                "Pages of that origin may not connect. Under [Web], a reverse proxy belongs in Proxies, and another \
                 site in Origins.",
            ));
        }
        let (address, is_secure) = trust::client(&self.config, request);
        Ok(Route::WebSocket { grant: grant.into(), address, is_secure })
    }
}
