//! The manual's configuration of HAProxy, in HAProxy.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};

use nix::sys::signal::Signal;
use serde_json::json;
use tungstenite::client::IntoClientRequest;

use super::Cluster;
use crate::support::site::{Site, ask, expect};
use crate::support::{Home, Lines, PATIENCE, Player};

const MANUAL: &str = include_str!("../../../docs/cluster.md");

struct Haproxy {
    process: Child,
    lobby: String,
    web: String,
    log: Lines,
}

impl Haproxy {
    /// Only its addresses and its certificate are changed. That is in the first node's folder.
    fn in_front_of(mut nodes: [&mut Site; 2]) -> Self {
        let free_address = || TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        let (lobby, web) = (free_address(), free_address());
        let home = Home::new();
        let (file, _) = MANUAL.split_once("```haproxy").unwrap().1.split_once("```").unwrap();
        home.write("haproxy.cfg", file.trim_end_matches(' '));
        home.edit("haproxy.cfg", "bind :5688", &format!("bind {lobby}"));
        home.edit("haproxy.cfg", "bind :443", &format!("bind {web}"));
        for (host, node) in ["10.0.0.1", "10.0.0.2"].into_iter().zip(&mut nodes) {
            let metrics = node.server.log.expect("metrics are served at");
            let port = metrics.trim_end_matches("/metrics").rsplit(':').next().unwrap();
            home.edit("haproxy.cfg", &format!("{host}:5688"), &format!("{} port {port}", node.server.address));
            home.edit("haproxy.cfg", &format!("{host}:5689"), &format!("{} port {port}", node.address));
        }
        let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        nodes[0].server.home.write("certificate.pem", made.cert.pem());
        home.write("games.pem", made.cert.pem() + &made.signing_key.serialize_pem());
        home.edit("haproxy.cfg", "/etc/haproxy/games.pem", "games.pem");
        home.write("first.cfg", "global\n maxconn 100\n");

        let mut command = home.command("/usr/sbin/haproxy -W -db -f first.cfg -f haproxy.cfg");
        let mut process = command.stderr(Stdio::piped()).spawn().expect("the package haproxy is installed");
        let mut log = Lines::new(process.stderr.take().unwrap());
        log.expect("Loading success");
        Self { process, lobby, web, log }
    }
}

impl Drop for Haproxy {
    fn drop(&mut self) {
        // Its worker would outlast a SIGKILL.
        let pid = nix::unistd::Pid::from_raw(self.process.id().cast_signed());
        nix::sys::signal::kill(pid, Signal::SIGTERM).unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
#[ignore = "needs PostgreSQL, NATS and HAProxy"]
fn behind_the_manuals_haproxy_a_browser_logs_in_and_a_match_outlasts_its_node() {
    let cluster = Cluster::start();
    let [mut a, mut b] = ["a", "b"].map(|name| {
        let setup = cluster.setup(name).conf("Cluster", "Balancers = 127.0.0.1").conf("Web", "Proxies = 127.0.0.1");
        let mut site = Site::start(setup);
        site.server.log.expect("serving as the node");
        site
    });
    let mut haproxy = Haproxy::in_front_of([&mut a, &mut b]);

    let socket = TcpStream::connect(&haproxy.web).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut request = format!("wss://{}/ws", haproxy.web).into_client_request().unwrap();
    request.headers_mut().insert("Origin", format!("https://{}", haproxy.web).parse().unwrap());
    let (mut browser, _) = tungstenite::client(request, crate::tls::secure(&a.server, socket)).unwrap();
    expect(&mut browser, "greeting");
    assert_eq!(ask(&mut browser, "login", json!({ "kind": "guest", "name": "bob" }))["code"], "ok");

    let home = Home::new();
    let mut ann = Player::in_mid_game(&home, &format!("ggz --server {} -n ann", haproxy.lobby));
    let name = super::node_of_table(&a.server);
    (if name == "a" { &mut a } else { &mut b }).server.stop(Signal::SIGKILL);
    haproxy.log.expect(&format!("Server lobby/{name} is DOWN"));
    ann.finds_the_same_game();
    ann.plays_to_the_end();
    assert_eq!(cluster.postgres.sql("SELECT count(*) FROM matches"), "1");
}
