//! The server's side of TLS.

use std::fs::File;
use std::io::{Read, Write};
use std::net::TcpStream;

use ggz_proto::TableState;
use ggz_proto::control::FromGame;
use ggz_proto::lobby::{Action, Code, LoginKind};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use crate::support::{Server, Setup, assert_has};

pub type Secure = StreamOwned<ClientConnection, TcpStream>;

pub fn secure(server: &Server, socket: TcpStream) -> Secure {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(server.home.path("certificate.pem")).unwrap()).unwrap();
    #[allow(deprecated, reason = "it is the provider that the server has")]
    let config = ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();
    StreamOwned::new(ClientConnection::new(config.into(), "127.0.0.1".try_into().unwrap()).unwrap(), socket)
}

fn start_tls(server: &Server) -> Secure {
    let mut peer = server.connect();
    peer.write("<TLS_START/>\n");
    secure(server, peer.socket)
}

fn ask(stream: &mut Secure, xml: &str, end: &str) -> String {
    stream.write_all(xml.as_bytes()).unwrap();
    let mut answer = Vec::new();
    while !answer.ends_with(end.as_bytes()) {
        let mut byte = [0];
        stream.read_exact(&mut byte).unwrap();
        answer.extend(byte);
    }
    String::from_utf8(answer).unwrap()
}

#[test]
fn a_password_needs_tls_where_that_is_required() {
    let server = Setup::new().with_tls("key.pem").conf("General", "EncryptionRequired = 1").start();
    let mut clear = server.connect();
    assert_eq!(clear.login("ann", LoginKind::Register, "secret"), Code::NoPermission);
    assert_has(&String::from_utf8_lossy(&clear.transcript), "EncryptionRequired");
    assert_eq!(clear.login("guest", LoginKind::Guest, ""), Code::Ok);

    let login = "<LOGIN TYPE='first'><NAME>ann</NAME><PASSWORD>secret</PASSWORD></LOGIN>";
    assert_has(&ask(&mut start_tls(&server), login, "/>"), "ACTION='login' CODE='ok'");
}

#[test]
fn after_a_failed_handshake_a_client_may_go_on_in_clear_but_is_not_taken_for_secure() {
    let server = Setup::new().with_tls("key.pem").conf("General", "EncryptionRequired = 1").start();
    let mut old = server.connect();
    old.write("<TLS_START/>\n\x16\x03\x01\x00\x04\x01\x00\x00\x00");
    let mut alert = [0; 7];
    old.socket.read_exact(&mut alert).unwrap();
    assert_eq!(alert[0], 21);
    assert_eq!(old.login("ann", LoginKind::Register, "secret"), Code::NoPermission);
    assert_eq!(old.ask("<TLS_START/><LOGIN><NAME>ann</NAME></LOGIN>", Action::Login), Code::Ok);
}

#[test]
fn a_game_gets_a_tls_channel_in_clear_and_its_last_bytes_arrive() {
    let server = Setup::new().with_tls("key.pem").start();
    let [mut ann] = server.guests(["ann"]);
    let mut channel = start_tls(&server);
    ask(&mut channel, "<CHANNEL ID='ann'/></SESSION>\n", "</SESSION>\n");
    ann.write("<LAUNCH><TABLE GAME='0' SEATS='1'><SEAT NUM='0' TYPE='open'/></TABLE></LAUNCH>");
    let mut game = server.puppet().ready();
    game.seated("ann");

    let bytes: Vec<u8> = (0..3_000_000_u32).map(|number| (number % 251) as u8).collect();
    let (mut its_channel, mut heard) = (File::from(game.channels.pop_front().unwrap()), vec![0; bytes.len()]);
    let echo = std::thread::spawn(move || {
        its_channel.read_exact(&mut heard).unwrap();
        its_channel.write_all(&heard).unwrap();
        game.send(&FromGame::State(TableState::Done));
    });
    channel.write_all(&bytes).unwrap();
    let mut echoed = Vec::new();
    channel.read_to_end(&mut echoed).unwrap();
    assert!(echoed == bytes);
    echo.join().unwrap();
}

#[test]
fn a_bad_key_stops_the_start_and_fails_the_check() {
    let home = Setup::new().with_tls("key.pem").file("key.pem", "no key").write();
    home.run(Server::COMMAND).fails_with("cannot read an unencrypted key from EncryptionKey");
    let checked = home.run("ggzd --check -f ggzd.conf");
    assert_has(&checked.out, "error: cannot read an unencrypted key");
    assert_eq!(checked.code, Some(1));
}
