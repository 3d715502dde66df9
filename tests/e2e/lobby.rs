//! The lobby connection, above all where the original went wrong.

use std::io::Write;
use std::thread;

use ggz_proto::lobby::{Action, ChatKind, Code, LoginKind, Notice, Permissions, PlayerChange, Request};
use nix::sys::signal::Signal;

use crate::support::{Setup, assert_has};

#[test]
fn requests_that_crashed_the_original_are_refused() {
    let server = Setup::new().start();
    let mut stranger = server.connect();
    assert_eq!(stranger.ask("<INFO/>", Action::Info), Code::NotLoggedIn);
    assert_eq!(stranger.ask("<RANKINGS/>", Action::Rankings), Code::NotLoggedIn);

    let [mut ann] = server.guests(["ann"]);
    ann.open_channel();
    for (xml, action, code) in [
        ("<UPDATE/>", Action::Update, Code::BadOptions),
        (&format!("<CHAT TYPE='private' TO='{}'>x</CHAT>", "n".repeat(400)), Action::Chat, Code::UserLookup),
        ("<CHANNEL ID='ann'/>", Action::Channel, Code::AlreadyLoggedIn),
        ("<ENTER ROOM='2'/>", Action::Enter, Code::BadOptions),
        ("<CHAT TYPE='shout'>x</CHAT>", Action::Chat, Code::BadOptions),
        ("<LAUNCH><TABLE GAME='0' SEATS='2000000000'/></LAUNCH>", Action::Launch, Code::BadOptions),
        ("<JOIN TABLE='100000000'/>", Action::Join, Code::NoTable),
        ("<LIST TYPE='sofa'/>", Action::Protocol, Code::BadOptions),
    ] {
        assert_eq!(ann.ask(xml, action), code, "{xml}");
    }
    ann.write("<PONG/>");
    assert_eq!((ann.player("ann").unwrap().lag, ann.heard()), (1, vec![]));
}

#[test]
fn a_failed_login_gives_nothing_and_can_be_tried_again() {
    let server = Setup::new().start();
    let mut peer = server.connect();
    assert_eq!(peer.login("ann", LoginKind::Normal, "pw"), Code::UserNotFound);
    assert_eq!(peer.request(&Request::Enter(Some(0))), Code::NotLoggedIn);
    assert_eq!(peer.login("[server]", LoginKind::Guest, ""), Code::BadUsername);
    assert_eq!(peer.login("robby", LoginKind::Guest, ""), Code::WrongLoginType);
    assert_eq!(peer.login("ann", LoginKind::Guest, ""), Code::Ok);
}

#[test]
fn restricted_rooms_admit_whom_they_name() {
    let room = |restriction| format!("[RoomInfo]\nEntryRestriction = {restriction}\n");
    let server = Setup::new().file("rooms/x.room", room("Registered")).file("rooms/y.room", room("Admin")).start();
    let ([guest], [member]) = (server.guests(["guest"]), server.accounts(["member"]));
    let (host, admin) = (server.privileged("host", Permissions::HOST), server.privileged("admin", Permissions::ADMIN));
    let admitted = [guest, member, host, admin]
        .map(|mut peer| [2, 3].map(|room| peer.request(&Request::Enter(Some(room))) == Code::Ok));
    assert_eq!(admitted, [[false, false], [true, false], [true, false], [true, true]]);
}

#[test]
fn text_stays_text_on_the_wire_and_in_the_log() {
    let mut server =
        Setup::new().conf("Files", "WebMOTD = http://x/?a='1'&b").file("ggzd.motd", "]]> %c1 \x01 %%s\n").start();
    let [mut ann, mut odd] = server.guests(["ann", "<'\">"]);
    let motd =
        ann.expect(
            |notice| if let Notice::Motd { text, url } = notice { Some((text.clone(), url.clone())) } else { None },
        );
    assert_eq!(motd, ("]]> %c1 \u{fffd} %%s\n".into(), "http://x/?a='1'&b".into()));
    ann.write("<PING ID='&lt;&apos;'/>");
    ann.expect(|notice| (*notice == Notice::Pong(Some("<'".into()))).then_some(()));

    let long = "<&>\r".repeat(128);
    assert_eq!(odd.chat(ChatKind::Normal, None, &long), Code::Ok);
    assert_eq!(ann.heard(), [format!("<'\">: {long}")]);
    assert_eq!(server.connect().ask("<CHANNEL ID='a&#10;&#x9b;2J'/>", Action::Channel), Code::UserLookup);
    server.log.expect(r"a\n\u{9b}2J");
}

#[test]
fn a_request_may_come_byte_by_byte() {
    let server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    let text = "&amp;".repeat(512);
    for byte in format!("<CHAT>{text}</CHAT>").bytes() {
        ann.socket.write_all(&[byte]).unwrap();
    }
    assert_eq!(ann.heard(), [format!("ann: {}", "&".repeat(512))]);
}

#[test]
fn bad_xml_ends_that_connection_alone_with_a_logged_cause() {
    let mut server = Setup::new().start();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    assert_eq!(bob.ask("<CHAT>&#1;</CHAT>", Action::Protocol), Code::BadXml);
    bob.wait_until_closed();
    server.log.expect("ill-formed XML");
    ann.expect(|notice| (*notice == Notice::Player(1, PlayerChange::Delete("bob".into(), None))).then_some(()));
    assert_eq!(ann.heard(), [""; 0]);
}

#[test]
fn nobody_outside_a_room_is_sent_chat() {
    let server = Setup::new().start();
    let (mut admin, mut outside) = (server.privileged("admin", Permissions::ADMIN), server.connect());
    outside.login("out", LoginKind::Guest, "");
    assert_eq!(admin.chat(ChatKind::Private, Some("out"), "psst"), Code::UserLookup);
    assert_eq!(admin.chat(ChatKind::Announce, None, "hear"), Code::Ok);
    assert_eq!((outside.heard(), admin.heard()), (vec![], vec!["admin: hear".into()]));
}

#[test]
fn a_full_server_says_so_first_and_closes() {
    let server = Setup::new().conf("Miscellaneous", "MaxClients = 1").start();
    let (first, mut second) = (server.connect(), server.connect());
    second.wait_until_closed();
    assert_eq!((first.greeting.full, second.greeting.full), (false, true));
}

#[test]
fn bytes_after_the_closing_tag_draw_no_answer() {
    let server = Setup::new().start();
    let mut peer = server.connect();
    peer.write("</SESSION>\n<PONG/>\n");
    peer.wait_until_closed();
    assert_eq!(peer.inbox, [Notice::End]);
}

#[test]
fn a_client_that_stops_reading_is_dropped_and_delays_nobody() {
    let mut server = Setup::new().conf("Limits", "RequestsPerSecond = 0").start();
    let [mut ann, _stalled] = server.guests(["ann", "stalled"]);
    let line = "&".repeat(512);
    let is_dropped = (0..30_000).any(|_| {
        assert_eq!(ann.chat(ChatKind::Normal, None, &line), Code::Ok);
        ann.inbox.drain(..).any(|notice| matches!(notice, Notice::Player(_, PlayerChange::Delete(..))))
    });
    assert!(is_dropped);
    assert_has(&server.log.expect("[OutgoingQueue]"), "unread");
}

#[test]
fn sigterm_is_noticed_while_a_client_is_busy() {
    let mut server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    let mut socket = ann.socket.try_clone().unwrap();
    let chatter = thread::spawn(move || while socket.write_all(b"<LANGUAGE>en</LANGUAGE>").is_ok() {});
    assert!(server.stop(Signal::SIGTERM).success());
    ann.wait_until_closed();
    chatter.join().unwrap();
}
