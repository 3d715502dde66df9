//! By default, one person cannot spoil the server for the others.

use std::io::Write;

use ggz_proto::lobby::{Action, ChatKind, Code, LoginKind, Permissions};

use crate::support::{Setup, assert_has};

#[test]
fn every_kind_of_chat_has_a_length_and_shares_one_rate() {
    let mut server = Setup::new().start();
    let (mut boss, [mut ann]) = (server.privileged("boss", Permissions::ADMIN), server.guests(["ann"]));
    let _game = server.table(&mut boss, &["open"]);
    let kinds = [ChatKind::Normal, ChatKind::Private, ChatKind::Announce, ChatKind::Table];
    for kind in kinds {
        let codes = [512, 513].map(|length| boss.chat(kind, Some("ann"), &"é".repeat(length)));
        assert_eq!(codes, [Code::Ok, Code::TooLong], "{kind:?}");
    }
    server.log.expect("security: refused 127.0.0.1 [ChatLength]: ");

    let mut flood = [ChatKind::Normal, ChatKind::Private, ChatKind::Beep].into_iter().cycle().take(100);
    assert!(flood.any(|kind| ann.chat(kind, Some("boss"), "spam") != Code::Ok));
    server.log.expect("security: refused 127.0.0.1 [ChatsPerMinute]: ");
    assert_eq!(boss.chat(ChatKind::Normal, None, "quiet"), Code::Ok);
}

#[test]
fn half_a_character_does_not_cost_the_connection() {
    let server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    ann.socket.write_all(b"<CHAT TYPE='normal'><![CDATA[caf\xc3]]></CHAT>").unwrap();
    assert_eq!(ann.heard(), ["ann: caf\u{fffd}"]);
}

#[test]
fn tables_that_nobody_sits_at_are_limited_unless_that_is_lifted() {
    for (limits, fourth) in [("", Code::RoomFull), ("ConnectionsPerAddress = 0", Code::Ok)] {
        let server = Setup::new().conf("Limits", limits).game("TableOptions", "KillWhenEmpty = 0").start();
        let [mut troll, mut ann] = server.guests(["troll", "ann"]);
        let mut games = Vec::new();
        for _ in 0..3 {
            games.push(server.table(&mut troll, &["open", "open"]));
            troll.leave();
        }
        troll.start_launch(&["open", "open"]);
        if fourth == Code::Ok {
            games.push(server.puppet().ready());
        }
        assert_eq!(troll.result(Action::Launch), fourth);
        server.table(&mut ann, &["open"]);
    }
}

#[test]
fn a_gag_covers_a_tables_description() {
    let server = Setup::new().start();
    let [mut troll, mut ann] = server.guests(["troll", "ann"]);
    server.home.ctl("gag troll").success();
    troll.open_channel();
    troll.write("<LAUNCH><TABLE GAME='0' SEATS='1'><DESC>insult</DESC><SEAT NUM='0' TYPE='open'/></TABLE></LAUNCH>");
    let _game = server.puppet().ready();
    troll.joined();
    troll.ask(
        "<UPDATE TYPE='table' ACTION='desc' ROOM='1'><TABLE ID='1'><DESC>insult</DESC></TABLE></UPDATE>",
        Action::Update,
    );
    assert_eq!(ann.tables().len(), 1);
    assert!(!String::from_utf8_lossy(&ann.transcript).contains("insult"));
}

#[test]
fn a_moderator_bans_someone_who_has_just_gone() {
    let server = Setup::new().start();
    let (mut host, [troll]) = (server.privileged("host", Permissions::HOST), server.guests(["troll"]));
    troll.log_out();
    assert_eq!(host.ask("<ADMIN ACTION='ban' PLAYER='troll'><REASON>spam</REASON></ADMIN>", Action::Admin), Code::Ok);
    assert_eq!(server.connect().login("troll", LoginKind::Guest, ""), Code::NoPermission);
}

#[test]
fn one_address_leaves_room_for_others_and_cannot_flood_the_log() {
    let mut server = Setup::new().conf("Miscellaneous", "MaxClients = 10").start();
    let crowd: Vec<_> = (0..100).map(|_| server.connect()).collect();
    assert_eq!(crowd.iter().filter(|peer| !peer.greeting.full).count(), 8);
    server.stop(nix::sys::signal::Signal::SIGTERM);
    let log = server.log.finish();
    assert_has(&log, "security: refused 127.0.0.1 [ConnectionsPerAddress]: ");
    assert!(log.matches("refused").count() < 25, "{log}");
}
