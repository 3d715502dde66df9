//! TLS in `ggz` and `ggzcore`.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::os::unix::net::UnixStream;
use std::thread;

use ggz_proto::lobby::{Greeting, Notice, VERSION};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair, date_time_ymd};

use crate::client::register;
use crate::reconnect::with_tictactoe;
use crate::support::{Home, Outcome, PATIENCE, Player, Proxy, Server, Setup, Terminal, Told, assert_has};

fn for_host(host: &str) -> CertificateParams {
    CertificateParams::new([host.to_owned()]).unwrap()
}

/// As `openssl req -x509` makes them.
fn as_authority(mut params: CertificateParams) -> CertificateParams {
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.distinguished_name.push(DnType::CommonName, "Authority");
    params
}

fn serve(certificate: String, key: &KeyPair) -> Setup {
    with_tictactoe()
        .conf("General", "EncryptionUse = 1\nEncryptionCert = cert.pem\nEncryptionKey = key.pem")
        .file("cert.pem", certificate)
        .file("key.pem", key.serialize_pem())
}

/// A server whose certificate the authority in `ca.pem` has signed.
fn signed() -> Setup {
    let authority = as_authority(CertificateParams::default());
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    serve(for_host("127.0.0.1").signed_by(&key, &authority).unwrap().pem(), &key).file("ca.pem", authority.pem())
}

fn self_signed(params: CertificateParams) -> Server {
    let key = KeyPair::generate().unwrap();
    serve(params.self_signed(&key).unwrap().pem(), &key).start()
}

#[test]
fn our_clients_find_tls_that_is_not_announced_to_the_original_ones() {
    let server = signed().conf("General", "EncryptionAnnounce = 0").start();
    assert_has(&String::from_utf8_lossy(&server.connect().transcript), "TLS_SUPPORT='no'");
    let proxy = Proxy::to(&server);
    Player::in_mid_game(&server.home, &proxy.ggz("-n annabel --ca-file ca.pem")).plays_to_the_end();
    for text in proxy.traffic() {
        assert!(text.contains("<TLS_START") && !text.contains("annabel"), "{text}");
    }
}

#[test]
fn a_game_and_its_reconnection_show_nothing_on_the_wire() {
    let server = signed().conf("General", "EncryptionRequired = 1").file("password", "Plum tree").start();
    let proxy = Proxy::to(&server);
    let line = proxy.ggz("-n annabel --register --password-file password --ca-file ca.pem");
    let mut ann = Player::in_mid_game(&server.home, &line);
    proxy.cut(Told::Client);
    ann.finds_the_same_game();
    ann.plays_to_the_end();

    let traffic = proxy.traffic();
    assert_eq!(traffic.len(), 4, "two lobby connections, with a channel each");
    for text in traffic {
        assert_has(&text, "<TLS_START");
        assert!(["annabel", "Plum tree", "Tarantula"].iter().all(|secret| !text.contains(secret)), "{text}");
    }
}

#[test]
fn a_certificate_that_is_not_trusted_is_an_error_and_never_a_fallback() {
    let server = signed().start();
    let (proxy, home) = (Proxy::to(&server), &server.home);
    let advice = "no trusted authority has signed it; --ca-file names a certificate to trust, and --no-tls connects";
    home.run(&proxy.ggz("-n annabel rooms")).fails_with(advice);
    assert!(matches!(&proxy.traffic()[..], [only] if !only.contains("annabel")));
    home.run(&proxy.ggz("rooms --ca-file key.pem")).fails_with("in key.pem: it has no certificate in PEM form.");

    // The second stands in for the system's authorities.
    for variable in ["GGZ_CA_FILE", "SSL_CERT_FILE"] {
        assert_has(&Outcome::of(home.command(&proxy.ggz("rooms")).env(variable, "ca.pem"), "").success(), "Stage");
    }
    home.run(&proxy.ggz("-n annabel rooms --no-tls")).success();
    assert_has(proxy.traffic().last().unwrap(), "annabel");
    Terminal::run(home, &format!("ggz {}", server.address)).see("Cannot trust the certificate");
    Terminal::run(home, &format!("ggz {} --ca-file ca.pem", server.address)).see("(TLS)");
}

#[test]
fn a_self_signed_certificate_can_be_named_and_is_still_checked() {
    let rooms = |server: &Server, file| server.home.run(&server.ggz(&format!("rooms --ca-file {file}")));
    let other = as_authority(for_host("127.0.0.1")).self_signed(&KeyPair::generate().unwrap()).unwrap();
    for params in [for_host("127.0.0.1"), as_authority(for_host("127.0.0.1"))] {
        let server = self_signed(params);
        assert_has(&rooms(&server, "cert.pem").success(), "Stage");
        server.home.write("other.pem", other.pem());
        rooms(&server, "other.pem").fails_with("no trusted authority has signed it");
    }
    rooms(&self_signed(as_authority(for_host("games.example"))), "cert.pem").fails_with("it is not for 127.0.0.1");
    let mut old = as_authority(for_host("127.0.0.1"));
    old.not_after = date_time_ymd(2001, 1, 1);
    rooms(&self_signed(old), "cert.pem").fails_with("it has expired");
}

#[test]
fn a_server_that_had_tls_must_have_it_again() {
    let (secure, plain) = (signed().start(), with_tictactoe().start());
    let (proxy, home) = (Proxy::to(&secure), &secure.home);
    home.run(&plain.ggz("rooms --tls")).fails_with("does not offer TLS");

    let mut ann = Player::in_mid_game(home, &proxy.ggz("-n annabel --ca-file ca.pem"));
    proxy.route(Some(&plain));
    proxy.cut(Told::Both);
    assert_has(&ann.finish().1, &format!("Cannot reconnect: the server at {} does not offer TLS", proxy.address));
    home.run(&proxy.ggz("-n annabel rooms")).fails_with("an earlier connection with TLS demands; --no-tls connects");
    assert!(proxy.traffic().iter().all(|text| !text.contains("annabel")));
    home.run(&proxy.ggz("rooms --no-tls")).success();
}

#[test]
fn a_channel_without_tls_is_refused_if_the_lobby_has_it() {
    let (secure, plain) = (signed().start(), Setup::new().start());
    let (proxy, mut security) = (Proxy::to(&secure), ggzcore::Security::default());
    security.ca_file = Some(secure.home.path("ca.pem"));
    let uri: ggzcore::Uri = proxy.address.to_string().parse().unwrap();
    let mut client = ggzcore::Client::connect_with(&uri.address, &security).unwrap();
    client.login("annabel", &ggzcore::Credentials::Guest).unwrap();
    proxy.route(Some(&plain));
    assert_has(&client.open_channel().unwrap_err().to_string(), "does not offer TLS");
    assert!(proxy.traffic().iter().all(|text| !text.contains("annabel")));
}

#[test]
fn clear_text_after_the_greeting_does_not_pass_for_tls() {
    let (listener, home) = (TcpListener::bind("127.0.0.1:0").unwrap(), Home::new());
    let line = format!("ggz -s {} rooms", listener.local_addr().unwrap());
    let mock = thread::spawn(move || {
        let (mut socket, mut heard) = (listener.accept().unwrap().0, Vec::new());
        let greeting = Notice::Greeting(Greeting { version: VERSION, tls: true, ..Greeting::default() });
        socket.write_all((greeting.to_xml() + "<CHAT FROM='host'>").as_bytes()).unwrap();
        socket.read_to_end(&mut heard).unwrap();
        heard
    });
    home.run(&line).fails_with("more clear text follows the greeting");
    assert_eq!(mock.join().unwrap(), b"");
}

#[test]
fn a_channel_delivers_its_last_bytes_in_both_directions() {
    let server = signed().start();
    let bytes: Vec<u8> = (0..2_000_000u32).map(|at| (at % 251) as u8).collect();
    let seat = |name: &str, script: &str| {
        let program = server.home.script(name, script);
        register(&server.home, "1", "passive", &format!("ggzwrap -i 0 -o 1 --exec={}", program.display()));
        let player = Player::start(&server.home, &server.ggz(&format!("-n {name} --ca-file ca.pem launch stage me")));
        let mut game = server.puppet().ready();
        game.seated(name);
        let channel = UnixStream::from(game.channels.pop_front().unwrap());
        channel.set_read_timeout(Some(PATIENCE)).and(channel.set_write_timeout(Some(PATIENCE))).unwrap();
        (player, channel, game)
    };

    server.home.write("bytes", &bytes);
    let ((mut ann, mut channel, _game), mut arrived) = (seat("ann", "cat bytes"), Vec::new());
    channel.read_to_end(&mut arrived).unwrap();
    assert!(arrived == bytes, "{} bytes have arrived", arrived.len());
    assert_eq!(ann.finish(), (Some(0), String::new()));

    let (mut bob, mut channel, _game) = seat("bob", "cat >arrived");
    channel.write_all(&bytes).unwrap();
    drop(channel);
    assert_eq!(bob.finish(), (Some(0), String::new()));
    assert!(std::fs::read(server.home.path("arrived")).unwrap() == bytes);
}
