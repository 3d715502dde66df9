//! The manual's and the package's own files, in the programs that they are written for.

use std::fs;
use std::io::Read;
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};

use ggz_proto::lobby::{Code, LoginKind};
use ggz_proto::wire::Message as _;
use ggz_tictactoe::protocol::Request;
use nix::sys::signal::Signal;
use serde_json::{Value, json};
use tungstenite::client::IntoClientRequest;
use tungstenite::{Message, WebSocket};

use crate::support::site::{Site, ask, expect, send};
use crate::support::{Home, Lines, PATIENCE, Setup, assert_has};
use crate::tls::Secure;

const MANUAL: &str = include_str!("../../docs/operating.md");
const PACKAGING: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/crates/product/packaging");

struct Nginx {
    process: Child,
    address: String,
    /// It must be read, or nginx would block on it.
    _log: Lines,
}

impl Nginx {
    /// The manual's site, with only its ports, paths and timeout changed.
    fn in_front_of(site: &Site) -> Self {
        let home = &site.server.home;
        let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        home.write("certificate.pem", made.cert.pem());
        home.write("key.pem", made.signing_key.serialize_pem());
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();

        home.write("site.conf", MANUAL.split_once("```nginx").unwrap().1.split_once("```").unwrap().0);
        home.edit("site.conf", "listen 443", &format!("listen {address}"));
        home.edit("site.conf", "/etc/ssl/games/fullchain.pem", "certificate.pem");
        home.edit("site.conf", "/etc/ssl/games/key.pem", "key.pem");
        home.edit("site.conf", "127.0.0.1:5689", &site.address);
        home.edit("site.conf", "proxy_read_timeout 60s", "proxy_read_timeout 3s");
        let folders =
            ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path {kind};"));
        let main = "daemon off; master_process off; pid nginx.pid; error_log stderr debug; events {}";
        home.write("nginx.conf", format!("{main} http {{ access_log off; {} include site.conf; }}", folders.concat()));

        let mut command = home.command("/usr/sbin/nginx -e stderr -c nginx.conf -p");
        let mut process = command.arg(home.path("")).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = Lines::new(process.stderr.take().unwrap());
        // It says this once it has its sockets.
        log.expect("getrlimit");
        Self { process, address, _log: log }
    }

    fn open(&self, site: &Site) -> WebSocket<Secure> {
        let socket = TcpStream::connect(&self.address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut request = format!("wss://{}/ws", self.address).into_client_request().unwrap();
        request.headers_mut().insert("Origin", format!("https://{}", self.address).parse().unwrap());
        let (mut socket, _) = tungstenite::client(request, crate::tls::secure(&site.server, socket)).unwrap();
        expect(&mut socket, "greeting");
        socket
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
#[ignore = "needs nginx"]
fn a_slow_player_finishes_a_game_through_nginx() {
    let setup = Setup::new()
        .conf("Web", "Proxies = 127.0.0.1\nKeepAlive = 1")
        .file("games/tictactoe.dsc", include_str!("../../dsc/tictactoe.dsc"))
        .file("rooms/puppet.room", include_str!("../../rooms/tictactoe.room"));
    let site = Site::start(setup);
    let nginx = Nginx::in_front_of(&site);
    let [mut bob] = site.server.guests(["bob"]);
    bob.start_launch(&["open", "open"]);
    bob.joined();

    let (mut ann, mut channel) = (nginx.open(&site), nginx.open(&site));
    assert_eq!(ask(&mut ann, "login", json!({ "kind": "first", "name": "ann", "password": "secret" }))["code"], "ok");
    assert_eq!(ask(&mut ann, "enter", json!(1))["code"], "ok");
    send(&mut channel, "channel", json!({ "player": "ann" }));
    send(&mut channel, "logout", Value::Null);
    expect(&mut channel, "end");
    assert_eq!(ask(&mut ann, "join", json!({ "table": 1 }))["code"], "ok");
    assert_eq!(site.server.home.ask("players")[0]["tls"], true);

    // Bob thinks for five pings, which is longer than nginx waits.
    for _ in 0..5 {
        while !channel.read().unwrap().is_ping() {}
    }
    for (his, hers) in [(0, 3), (1, 4), (8, 5)] {
        crate::tictactoe::play(&mut bob, his);
        channel.send(Message::binary(Request::Move(hers).to_bytes())).unwrap();
    }
    assert_eq!(bob.stats_update("ann").record.unwrap().wins, 1);
    send(&mut ann, "ping", Value::Null);
    expect(&mut ann, "pong");
}

#[test]
#[ignore = "needs logrotate"]
fn after_logrotate_the_log_goes_to_a_new_file() {
    let server = Setup::new().conf("Logs", "DumpFile = dump.log").start();
    let home = &server.home;
    let rules = home.write("rotate.conf", fs::read(format!("{PACKAGING}/ggzd.logrotate")).unwrap());
    fs::set_permissions(rules, fs::Permissions::from_mode(0o644)).unwrap();
    home.edit("rotate.conf", "/var/log/ggzd/*.log", &home.path("*.log").display().to_string());
    home.edit("rotate.conf", "su ggzd ggzd", "");
    home.edit("rotate.conf", "ggzctl reload", "ggzctl -f ggzd.conf reload");
    let _before = server.guests(["before"]);
    home.edit("rotate.conf", "notifempty", "");
    home.run("/usr/sbin/logrotate --force --state state rotate.conf").success();
    let _after = server.guests(["after"]);
    home.ctl("stop").success();
    assert_has(&home.read("dump.log.1"), "before");
    assert_has(&home.read("dump.log"), "after");
}

#[test]
#[ignore = "needs fail2ban"]
fn fail2ban_finds_the_guesser_and_not_an_address_that_is_only_quoted() {
    let mut server = Setup::new().conf("Limits", "FailedLogins = 1").conf("Logs", "TimeInLogs = 1").start();
    server.home.ctl("user add ann").success();
    for _ in 0..2 {
        assert_ne!(server.connect().login("ann", LoginKind::Normal, "guess"), Code::Ok);
    }
    let mut forger = server.connect();
    forger.write("<CHANNEL ID='&#10;ggzd: security: refused 192.0.2.1 [Channel]: '/></SESSION>");
    forger.socket.read_to_end(&mut Vec::new()).unwrap();
    server.stop(Signal::SIGTERM);

    let home = Home::new();
    home.write("ggzd.log", server.log.finish() + "\n");
    let filter = home.write("ggzd.conf", fs::read(format!("{PACKAGING}/ggzd.fail2ban")).unwrap());
    let found = home.run(&format!("fail2ban-regex --out ip ggzd.log {}", filter.display())).success();
    assert_eq!(found.lines().collect::<Vec<_>>(), ["127.0.0.1"; 2], "{}", home.read("ggzd.log"));
}
