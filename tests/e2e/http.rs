//! What RFC 9110, 9112 and 6455 ask of a server.

use std::io::Write;

use serde_json::{Value, json};
use tungstenite::Message;
use tungstenite::protocol::frame::coding::CloseCode;

use crate::support::site::{Site, Socket, exchange, expect, send};
use crate::support::{Setup, assert_has};

fn close_code(socket: &mut Socket) -> Option<CloseCode> {
    loop {
        if let Message::Close(frame) = socket.read().unwrap() {
            return frame.map(|frame| frame.code);
        }
    }
}

fn parked_channel(site: &Site, player: &str) -> Socket {
    let (mut channel, _) = site.open(&[]).unwrap();
    send(&mut channel, "channel", json!({ "player": player }));
    send(&mut channel, "logout", Value::Null);
    expect(&mut channel, "end");
    channel
}

#[test]
fn each_form_of_request_gets_its_status_and_a_date() {
    let site = Site::start(Setup::new());
    let upgrade = "GET /ws HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\
        Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==";
    let cases: [(&str, &str); 9] = [
        ("GET http://localhost/dom.js HTTP/1.1\r\nHost: localhost", "text/javascript"),
        ("GET / HTTP/1.0", " 200 "),
        ("GET / HTTP/1.1", " 400 "),
        ("GET / HTTP/1.1\r\nHost: a\r\nHost: b", " 400 "),
        (&upgrade.replace("GET", "HEAD"), " 400 "),
        (&upgrade.replace("1.1", "1.0"), " 400 "),
        (&upgrade.replace("Connection: Upgrade", "Connection: close"), " 400 "),
        (&upgrade.replace("dGhlIHNhbXBsZSBub25jZQ==", "short"), " 400 "),
        (&upgrade.replace("13", "8"), "Upgrade: websocket"),
    ];
    for (request, wanted) in cases {
        let response = exchange(site.connect(), &format!("{request}\r\n\r\n"));
        assert!(response.contains(wanted) && response.contains("\r\nDate: "), "{request}\n\n{response}");
    }
}

#[test]
fn a_channel_that_waits_for_its_table_answers_a_ping_and_a_close() {
    let site = Site::start(Setup::new());
    let _ann = site.guest("ann");
    let mut channel = parked_channel(&site, "ann");
    channel.send(Message::Ping("there?".into())).unwrap();
    assert_eq!(channel.read().unwrap(), Message::Pong("there?".into()));
    channel.close(None).unwrap();
    close_code(&mut channel);
}

#[test]
fn a_close_says_why() {
    let site = Site::start(Setup::new());
    let [mut long, mut unmasked, mut idle] = ["long", "unmasked", "idle"].map(|name| site.guest(name));
    long.send("x".repeat(40_000).into()).unwrap();
    unmasked.get_mut().write_all(b"\x81\x01x").unwrap();
    assert_eq!([close_code(&mut long), close_code(&mut unmasked)], [Some(CloseCode::Size), Some(CloseCode::Protocol)]);
    site.server.home.ctl("stop").success();
    assert_eq!(close_code(&mut idle), Some(CloseCode::Away));
}

#[test]
fn a_proxys_ways_of_naming_the_site_are_understood_and_an_unlisted_one_is_logged() {
    let headers =
        |proto| [("Origin", "https://games.example"), ("Host", "games.example:443"), ("X-Forwarded-Proto", proto)];
    let listed = Site::start(Setup::new().conf("Web", "Proxies = 127.0.0.1"));
    assert!(listed.open(&headers("https")).is_some() && listed.open(&headers("wss")).is_some());

    let mut unlisted = Site::start(Setup::new());
    assert!(unlisted.open(&headers("https")).is_none());
    assert_has(&unlisted.server.log.expect("Proxies"), "127.0.0.1");
}
