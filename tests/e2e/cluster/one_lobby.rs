//! A cluster in which nothing goes wrong.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::net::UnixStream;
use std::thread;

use ggz_proto::lobby::{ChatKind, Code, LoginKind, MatchStep, Request};
use serde_json::json;

use super::{Cluster, begin_match, guest_login, node_of_table, play_on, serving, visit};
use crate::support::site::{self, Site};
use crate::support::{PATIENCE, Peer, Player, assert_has};

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn players_at_different_nodes_share_names_chat_bans_and_a_rated_match() {
    let cluster = Cluster::start();
    let [mut a, mut b, c] = cluster.nodes(["a", "b", "c.example.org"]);
    let mut players = begin_match([&b, &c], 2);
    assert_eq!(node_of_table(&c), "b");
    assert!(b.home.ask("tables")[0]["pid"].is_u64() && a.home.ask("tables")[0]["pid"].is_null());

    let [mut eve] = c.guests(["eve"]);
    assert_eq!(guest_login(&a, "EVE"), Code::AlreadyLoggedIn);
    assert_eq!(eve.enter_named(super::ROOM).chat(ChatKind::Normal, None, "hello <all>"), Code::Ok);
    assert!(players[0].heard().contains(&"eve: hello <all>".to_owned()));
    assert_eq!(b.home.ask("status")["players"], 3);
    assert_has(&a.monitor("/metrics"), "ggzd_players 3");
    assert_has(&b.monitor("/metrics"), "ggzd_node_tables 1");
    b.home.ctl("ban eve").success();
    eve.wait_until_closed();
    assert_eq!(guest_login(&a, "eve"), Code::NoPermission);

    play_on(&mut players, 2);
    cluster.assert_ann_has_won_once();
    assert!(players[1].stats_update("ann").rating > Some(1500));
    let replay = a.home.run(&a.ggz("--json replay 1")).success();
    assert!(replay.matches("\"step\"").count() >= 6, "{replay}");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_browser_and_a_terminal_at_different_nodes_are_matched() {
    let cluster = Cluster::start();
    let [a] = cluster.nodes(["a"]);
    let mut site = Site::start(cluster.setup("b"));
    site.server.log.expect("serving as the node");
    let mut socket = site.guest("web");
    assert_eq!(site::ask(&mut socket, "enter", json!(2))["code"], "ok");
    let mut ann = Player::start(&a.home, &a.ggz("-n ann play tictactoe"));
    site::send(&mut socket, "open_channel", json!(1));
    socket.send(serde_json::to_string(&Request::QuickMatch(MatchStep::Seek(None))).unwrap().into()).unwrap();
    site::expect(&mut socket, "joined");
    while !socket.read().unwrap().is_binary() {}
    ann.out.expect("web");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_channel_between_nodes_carries_more_than_its_window_both_ways_and_then_its_end() {
    let cluster = Cluster::start();
    let [a, b, c] = cluster.nodes(["a", "b", "c"]);
    let ([mut ann], [mut bob]) = (b.guests(["ann"]), a.guests(["bob"]));
    let mut game = b.table(&mut ann, &["open", "open"]);
    // A load balancer may send a player's second connection anywhere.
    bob.open_channel_at(c.address);
    assert_eq!(bob.request(&Request::Join { table: Some(1), seat: None, spectator: false }), Code::Ok);
    game.seated("bob");

    let mut games_end = UnixStream::from(game.channels.pop_back().unwrap());
    games_end.set_read_timeout(Some(PATIENCE)).unwrap();
    let sent: Vec<u8> = (0..3_000_000_u32).map(|number| (number % 251) as u8).collect();
    let mut echoed = Vec::new();
    let mut clients_end = TcpStream::from(std::os::fd::AsFd::as_fd(bob.channel()).try_clone_to_owned().unwrap());
    thread::scope(|scope| {
        let (mut writer, sent) = (clients_end.try_clone().unwrap(), &sent);
        scope.spawn(move || writer.write_all(sent).unwrap());
        scope.spawn(move || {
            std::io::copy(&mut games_end.try_clone().unwrap().take(sent.len() as u64), &mut games_end).unwrap()
        });
        clients_end.read_to_end(&mut echoed).unwrap();
    });
    assert!(echoed == sent, "{} of {} bytes", echoed.len(), sent.len());
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_table_starts_elsewhere_if_its_launchers_node_is_full_and_nowhere_if_all_are() {
    let cluster = Cluster::start();
    let [a, b] = ["a", "b"].map(|name| serving(cluster.setup(name).conf("Cluster", "NodeTables = 1")));
    let mut hosts = ["ann", "bob", "cy"].map(|name| visit(&b, name, LoginKind::Guest));
    let codes = hosts.each_mut().map(|host| host.launch(&["open", "open"]));
    assert_eq!(codes, [Code::Ok, Code::Ok, Code::LaunchFail]);
    let tables = a.home.ask("tables");
    assert_eq!([&tables[0]["node"], &tables[1]["node"]], ["b", "a"]);
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn behind_a_load_balancer_a_player_has_their_own_address() {
    let cluster = Cluster::start();
    let [a] = cluster.nodes(["a"]);
    let mut b = serving(cluster.setup("b").conf("Cluster", "Balancers = 127.0.0.0/8"));
    let through_balancer = |address: &str| {
        let mut socket = TcpStream::connect(b.address).unwrap();
        write!(socket, "PROXY TCP4 {address} 127.0.0.1 4000 5688\r\n").unwrap();
        Peer::greeted(socket)
    };
    a.home.ctl("ban 192.0.2.66").success();
    assert!(through_balancer("192.0.2.66").greeting.full);
    let mut ann = through_balancer("192.0.2.7");
    assert_eq!(ann.login("ann", LoginKind::Guest, ""), Code::Ok);
    assert_eq!(a.home.ask("players")[0]["address"], "192.0.2.7");

    TcpStream::connect(b.address).unwrap().write_all(b"<SESSION>\r\n").unwrap();
    b.log.expect("has connected without the PROXY protocol");
}
