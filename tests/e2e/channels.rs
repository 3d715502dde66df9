//! Who may supply a player's channel, and what reaches the game on it.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::os::fd::AsRawFd;

use ggz_proto::lobby::{Action, Code, Notice};
use nix::sys::socket::{AddressFamily, SockFlag, SockType, SockaddrIn, bind, connect, socket};

use crate::support::{Peer, Setup};

/// Asks for a channel, and gives the refusal if there is one.
fn claim(mut peer: Peer, attributes: &str) -> Option<Code> {
    peer.write(&format!("<CHANNEL {attributes}/></SESSION>\n"));
    let refusal = peer.expect(|notice| match notice {
        Notice::Result { code, .. } => Some(Some(*code)),
        Notice::End => Some(None),
        _ => None,
    });
    refusal.inspect(|_| peer.wait_until_closed())
}

#[test]
fn a_channel_must_come_from_its_players_address() {
    let server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    let SocketAddr::V4(address) = server.address else { panic!("the server listens on 127.0.0.1") };
    let elsewhere = socket(AddressFamily::Inet, SockType::Stream, SockFlag::SOCK_CLOEXEC, None).unwrap();
    bind(elsewhere.as_raw_fd(), &SockaddrIn::new(127, 0, 0, 2, 0)).unwrap();
    connect(elsewhere.as_raw_fd(), &SockaddrIn::from(address)).unwrap();

    assert_eq!(claim(Peer::greeted(elsewhere.into()), "ID='ann'"), Some(Code::NoPermission));
    assert_eq!(claim(server.connect(), "ID='nobody'"), Some(Code::UserLookup));
    assert_eq!(ann.ask("<JOIN TABLE='1'/>", Action::Join), Code::NoChannel);
    assert_eq!(claim(server.connect(), "ID='ANN'"), None);
}

#[test]
fn once_a_player_uses_tokens_each_channel_needs_a_fresh_one() {
    let server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    ann.write("<CHANNELTOKEN/>");
    let token = ann
        .expect(|notice| if let Notice::ChannelToken(token) = notice { Some(token.expose().to_owned()) } else { None });
    let proven = format!("ID='ann' TOKEN='{token}'");
    let refused = Some(Code::NoPermission);
    let claims = ["ID='ann'", "ID='ann' TOKEN='guess'", &proven, &proven, "ID='ann'"]
        .map(|attributes| claim(server.connect(), attributes));
    assert_eq!(claims, [refused, refused, None, refused, refused]);
}

#[test]
fn a_late_line_end_is_dropped_and_early_game_bytes_are_not() {
    let server = Setup::new().start();
    let ([mut ann], mut channel) = (server.guests(["ann"]), server.connect());
    channel.write("<CHANNEL ID='ann'/></SESSION>");
    channel.expect(|notice| (*notice == Notice::End).then_some(()));
    channel.socket.write_all(b"\n\nmove").unwrap();

    ann.write("<LAUNCH><TABLE GAME='0' SEATS='1'><SEAT NUM='0' TYPE='open'/></TABLE></LAUNCH>");
    let mut game = server.puppet().ready();
    game.seated("ann");
    let mut first_bytes = [0; 5];
    TcpStream::from(game.channels.pop_front().unwrap()).read_exact(&mut first_bytes).unwrap();
    assert_eq!(&first_bytes, b"\nmove");
}
