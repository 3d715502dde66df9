//! HTTP and WebSocket, without a browser.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::symlink;

use ggz_proto::lobby::ChatKind;
use serde_json::{Value, json};
use tungstenite::Message;

use crate::support::site::{Site, Socket, ask, exchange, expect, send};
use crate::support::{Home, Setup, assert_has};

#[test]
fn the_client_is_served_under_a_strict_policy() {
    let site = Site::start(Setup::new());
    let page = site.get("/?from=friend");
    for part in ["HTTP/1.1 200 OK", "default-src 'none'; script-src 'self';", "<!doctype html>"].into_iter() {
        assert_has(&page, part);
    }
    assert_has(&site.get("/nothing"), "HTTP/1.1 404");
    assert_has(&exchange(site.connect(), "POST / HTTP/1.1\r\nHost: a\r\n\r\n"), "HTTP/1.1 405");
    assert_has(&exchange(site.connect(), "<SESSION>\n"), "HTTP/1.1 400");
    assert_has(&site.get(&"/a".repeat(20_000)), "HTTP/1.1 431");
}

#[test]
fn a_request_that_never_ends_is_cut_off() {
    assert_eq!(exchange(Site::start(Setup::new()).connect(), "GET / HTTP/1.1\r\nHost"), "");
}

#[test]
fn no_path_leaves_the_folder_of_a_games_page() {
    let setup = Setup::new().script("").game("Web", "Page = web/index.html").file("bin/web/index.html", "board");
    let setup = setup.file("bin/web/.git/config", "").file("bin/web/a b/c.js", "code");
    symlink(setup.home.path("ggzd.conf"), setup.home.path("bin/web/link")).unwrap();
    let site = Site::start(setup);
    let mut ann = site.guest("ann");
    send(&mut ann, "list", json!({ "kind": "game" }));
    let page = site.get(expect(&mut ann, "games")[0]["page"].as_str().unwrap());
    assert!(page.ends_with("board") && page.contains("Policy: sandbox allow-scripts;"), "{page}");
    assert_has(&site.get("/games/puppet/a%20b/c.js"), "text/javascript");
    let absolute = site.server.home.path("ggzd.conf").display().to_string();
    for path in ["../game", "%2e%2e/game", "..%2fgame", "link", ".git/config", "", "a%00", &absolute] {
        assert_has(&site.get(&format!("/games/puppet/{path}")), "HTTP/1.1 404");
    }
}

#[test]
fn the_page_of_a_rust_game_is_found_in_its_project() {
    let home = Home::new();
    home.run("ggz-config game new mine").success();
    home.script("mine/target/release/ggzd-mine", "");
    home.write("mine/web/index.html", "board");
    home.write("mine/mine.dsc", home.read("mine/mine.dsc") + "[Web]\nPage = web/index.html\n");
    let installed = home.run("ggz-config game install mine --try-out");
    assert_eq!((installed.code, installed.err.as_str()), (Some(0), ""));
    fs::remove_dir_all(home.path("mine")).unwrap();
    assert_has(&home.run("ggzd --try-out --port 0 --check --strict").success(), "warnings: 0");
}

#[test]
fn a_browser_shares_room_and_table_with_other_clients() {
    let site = Site::start(Setup::new());
    let (mut ann, [mut bob]) = (site.guest("ann"), site.server.guests(["bob"]));
    assert_eq!(ask(&mut ann, "chat", json!({ "kind": "normal", "text": "<b>\u{1}" }))["code"], "ok");
    assert_eq!(expect(&mut ann, "chat")["from"], "ann");
    assert_eq!(bob.heard(), ["ann: <b>\u{fffd}"]);
    bob.chat(ChatKind::Normal, None, "\"hi\"");
    assert_eq!(expect(&mut ann, "chat"), json!({ "kind": "normal", "from": "bob", "text": "\"hi\"" }));

    let mut game = site.server.table(&mut bob, &["open", "open"]);
    let (mut channel, _) = site.open(&[]).unwrap();
    send(&mut channel, "channel", json!({ "player": "ann" }));
    send(&mut channel, "logout", Value::Null);
    expect(&mut channel, "end");
    assert_eq!(ask(&mut ann, "join", json!({ "table": 1 }))["code"], "ok");
    game.seated("ann");
    let (mut its_channel, mut heard) = (File::from(game.channels.pop_back().unwrap()), [0; 2]);
    channel.send(Message::binary(vec![0, 255])).unwrap();
    its_channel.read_exact(&mut heard).unwrap();
    its_channel.write_all(&[heard[1], heard[0]]).unwrap();
    drop(its_channel);
    assert_eq!(channel.read().unwrap(), Message::binary(vec![255, 0]));
    assert!(channel.read().unwrap().is_close());
}

#[test]
fn a_channel_inside_the_lobbys_socket_takes_no_round_trip() {
    let site = Site::start(Setup::new());
    let next_bytes = |socket: &mut Socket| {
        std::iter::repeat_with(|| socket.read().unwrap()).find(Message::is_binary).unwrap().into_data()
    };
    let (mut ann, _) = site.open(&[]).unwrap();
    send(&mut ann, "open_channel", json!(1));
    assert_eq!(expect(&mut ann, "result")["code"], "not logged in");
    assert_eq!(next_bytes(&mut ann)[..], [1]);

    send(&mut ann, "login", json!({ "kind": "guest", "name": "ann" }));
    send(&mut ann, "enter", json!(1));
    send(&mut ann, "open_channel", json!(7));
    send(&mut ann, "launch", json!({ "game": 0, "seats": [{ "type": "open" }] }));
    let mut game = site.server.puppet().ready();
    game.seated("ann");
    expect(&mut ann, "joined");
    let (mut its_channel, mut heard) = (File::from(game.channels.pop_back().unwrap()), [0; 2]);
    for message in [&[][..], &[9, 1], &[7, 0, 255]] {
        ann.send(Message::binary(message.to_vec())).unwrap();
    }
    its_channel.read_exact(&mut heard).unwrap();
    assert_eq!(heard, [0, 255]);

    // Far more than any buffer holds, and then the end.
    let flood: Vec<u8> = (0..30_000_000_u32).map(|number| (number % 251) as u8).collect();
    let mut received = Vec::new();
    std::thread::scope(|threads| {
        threads.spawn(|| { its_channel }.write_all(&flood).unwrap());
        while let [7, bytes @ ..] = &next_bytes(&mut ann)[..]
            && !bytes.is_empty()
        {
            received.extend_from_slice(bytes);
        }
    });
    assert!(received == flood);
    assert_eq!(ask(&mut ann, "chat", json!({ "kind": "normal", "text": "still here" }))["code"], "ok");
}

#[test]
fn an_oversized_or_senseless_message_ends_the_connection_with_its_cause() {
    let site = Site::start(Setup::new());
    for (name, text, cause) in
        [("ann", "x".repeat(40_000), "(MessageSize)"), ("bob", r#"{"type":"dance"}"#.into(), "unknown variant")]
    {
        let mut socket = site.guest(name);
        socket.send(text.into()).unwrap();
        assert_has(expect(&mut socket, "result")["detail"].as_str().unwrap(), cause);
        expect(&mut socket, "end");
    }
}

#[test]
fn only_our_pages_and_the_operators_may_connect() {
    let site = Site::start(Setup::new().conf("Web", "Origins = https://club.example"));
    let own = format!("http://{}", site.address);
    let admitted = [&own, "https://club.example", "https://other.example", "null"]
        .map(|origin| site.open(&[("Origin", origin)]).is_some());
    assert_eq!(admitted, [true, true, false, false]);
    assert!(site.open(&[("Origin", "http://rebound.example"), ("Host", "rebound.example")]).is_none());
}

#[test]
fn forwarding_headers_count_only_from_a_configured_proxy() {
    for (proxies, is_full) in [("127.0.0.0/8", [false, false, true]), ("192.0.2.9", [false, true, true])] {
        let site = Site::start(
            Setup::new().conf("Web", &format!("Proxies = {proxies}")).conf("Limits", "ConnectionsPerAddress = 1"),
        );
        let opened = ["192.0.2.1", "192.0.2.2", "192.0.2.3, 192.0.2.1"]
            .map(|hops| site.open(&[("X-Forwarded-For", hops)]).unwrap());
        assert_eq!(opened.map(|(_, greeting)| greeting["full"] == true), is_full);
    }
}

#[test]
fn with_a_certificate_the_site_is_https() {
    let site = Site::start(Setup::new().with_tls("key.pem").conf("General", "EncryptionRequired = 1"));
    assert_has(&site.get("/"), &format!("Location: https://{}/", site.address));
    let secure = || crate::tls::secure(&site.server, site.connect());
    assert_has(&exchange(secure(), "GET / HTTP/1.1\r\nHost: a\r\n\r\n"), "<!doctype html>");

    let (mut socket, _) = tungstenite::client(format!("wss://{}/ws", site.address), secure()).unwrap();
    let login = json!({ "type": "login", "data": { "kind": "first", "name": "ann", "password": "secret" } });
    socket.send(login.to_string().into()).unwrap();
    socket.read().unwrap();
    assert_has(socket.read().unwrap().to_text().unwrap(), r#""code":"ok""#);
}
