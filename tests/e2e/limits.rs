//! Each limit refuses quickly, says its name, and leaves the others served.

use std::io::Write;

use ggz_proto::lobby::{Action, ChatKind, Code, LoginKind, Notice, Request};

use crate::support::{Peer, Server, Setup};

fn limited(lines: &str) -> Server {
    Setup::new().conf("Limits", lines).start()
}

#[track_caller]
fn assert_names(peer: &mut Peer, limit: &str) {
    while !String::from_utf8_lossy(&peer.transcript).contains(&format!("({limit})")) {
        assert!(peer.pump(), "{limit} is not named in {:?}", peer.inbox);
    }
}

#[test]
fn a_class_behind_one_address_is_within_the_defaults() {
    let server = Setup::new().start();
    let mut class: Vec<_> = (0..200).map(|_| server.connect()).collect();
    for (number, pupil) in class.iter_mut().enumerate() {
        let kind = if number < 30 { "first" } else { "guest" };
        pupil.write(&format!("<LOGIN TYPE='{kind}'><NAME>pupil{number}</NAME><PASSWORD>secret</PASSWORD></LOGIN>"));
    }
    assert!(class.iter_mut().all(|pupil| pupil.result(Action::Login) == Code::Ok));
}

#[test]
fn an_address_gets_its_connections_back() {
    let server = limited("ConnectionsPerAddress = 2");
    let [ann, _bob] = server.guests(["ann", "bob"]);
    let mut third = server.connect();
    assert!(third.greeting.full);
    assert_names(&mut third, "ConnectionsPerAddress");
    ann.log_out();
    assert!(!server.connect().greeting.full);
}

#[test]
fn a_flood_of_requests_is_refused_and_then_cut_off() {
    let server = limited("RequestsPerSecond = 2");
    let [mut flooder, mut bob] = server.guests(["flooder", "bob"]);
    flooder.write(&"<CHAT>spam</CHAT>".repeat(200));
    assert_names(&mut flooder, "RequestsPerSecond");
    flooder.wait_until_closed();
    assert!((1..100).contains(&bob.heard().len()));
}

#[test]
fn guessing_one_password_locks_out_no_other_name() {
    let server = limited("FailedLogins = 2\nRegistrations = 2");
    server.accounts(["ann", "bob"]).into_iter().for_each(Peer::log_out);
    let mut peer = server.connect();
    let codes = ["a", "b", "secret"].map(|guess| peer.login("ann", LoginKind::Normal, guess));
    assert_eq!(codes, [Code::UserLookup, Code::UserLookup, Code::NoPermission]);
    assert_names(&mut peer, "FailedLogins");
    assert_eq!(peer.login("cy", LoginKind::Register, "secret"), Code::NoPermission);
    assert_names(&mut peer, "Registrations");
    assert_eq!(peer.login("bob", LoginKind::Normal, "secret"), Code::Ok);
}

#[test]
fn whoever_does_not_log_in_or_falls_silent_is_let_go() {
    let server = limited("LoginTime = 2\nSilence = 1");
    let (mut idler, [mut mute]) = (server.connect(), server.guests(["mute"]));
    for (peer, limit) in [(&mut idler, "LoginTime"), (&mut mute, "Silence")] {
        assert_names(peer, limit);
        peer.wait_until_closed();
    }
}

#[test]
fn a_request_may_be_only_so_long_and_so_deep() {
    let server = limited("MessageSize = 600\nNesting = 6");
    for (xml, limit) in [(format!("<CHAT>{}", "x".repeat(9000)), "MessageSize"), ("<A>".repeat(7), "Nesting")] {
        let mut peer = server.connect();
        peer.write(&xml);
        assert_names(&mut peer, limit);
        peer.wait_until_closed();
    }
}

#[test]
fn a_table_has_only_so_many_seats_and_spectators() {
    let server = limited("Seats = 2\nSpectators = 1");
    let [mut ann, mut fan, mut late] = server.guests(["ann", "fan", "late"]);
    assert_eq!(ann.launch(&["open"; 3]), Code::BadOptions);
    assert_names(&mut ann, "Seats");
    let _game = server.table(&mut ann, &["open"; 2]);
    fan.join(1, true);
    late.open_channel();
    assert_eq!(late.request(&Request::Join { table: Some(1), seat: None, spectator: true }), Code::TableFull);
    assert_names(&mut late, "Spectators");
}

#[test]
fn a_stalled_reader_is_dropped_and_a_healthy_one_gets_the_whole_burst() {
    const LINES: usize = 5000;
    let mut server = limited("OutgoingQueue = 1000000\nRequestsPerSecond = 0");
    let [mut speaker, mut healthy, _stalled] = server.guests(["speaker", "healthy", "stalled"]);
    let mut socket = speaker.socket.try_clone().unwrap();
    let line = format!("<CHAT>{}</CHAT>", "&amp;".repeat(512));
    std::thread::scope(|scope| {
        scope.spawn(move || socket.write_all(line.repeat(LINES).as_bytes()).unwrap());
        for peer in [&mut speaker, &mut healthy] {
            scope.spawn(|| {
                for _ in 0..LINES {
                    peer.expect(|notice| matches!(notice, Notice::Chat { .. }).then_some(()));
                }
            });
        }
    });
    server.log.expect("(OutgoingQueue)");
    assert!(healthy.player("stalled").is_none());
}

#[test]
fn without_descriptors_newcomers_are_told_so_and_later_served() {
    let home = Setup::new().write();
    home.script("start", &format!("ulimit -n 80; exec {}", Server::COMMAND));
    let server = Server::start(home, "sh start");
    let [mut ann] = server.guests(["ann"]);
    ann.open_channel();
    let mut crowd = Vec::new();
    let mut refused = loop {
        let peer = server.connect();
        if peer.greeting.full {
            break peer;
        }
        crowd.push(peer);
    };
    assert_names(&mut refused, "Descriptors");
    let launch = "<LAUNCH><TABLE GAME='0' SEATS='1'><SEAT NUM='0' TYPE='open'/></TABLE></LAUNCH>";
    assert_eq!(ann.ask(launch, Action::Launch), Code::LaunchFail);
    assert_eq!(ann.chat(ChatKind::Normal, None, "still here"), Code::Ok);

    // Without a word of its own, a client is closed as soon as the server has answered its end.
    for mut peer in crowd {
        peer.socket.shutdown(std::net::Shutdown::Write).unwrap();
        peer.wait_until_closed();
    }
    server.table(&mut ann, &["open"]);
}

#[test]
fn guesses_that_come_at_once_count_as_if_they_had_come_in_turn() {
    let server = limited("FailedLogins = 3");
    server.accounts(["ann"]).into_iter().for_each(Peer::log_out);
    let mut guessers: Vec<_> = (0..8).map(|_| server.connect()).collect();
    for peer in guessers.iter_mut() {
        peer.write("<LOGIN TYPE='normal'><NAME>ann</NAME><PASSWORD>x</PASSWORD></LOGIN>");
    }
    assert_eq!(
        guessers.iter_mut().map(|peer| peer.result(Action::Login)).filter(|code| *code == Code::UserLookup).count(),
        3
    );
}

#[test]
fn a_match_outlasts_a_spectator_and_a_crash_that_come_when_no_descriptor_is_left() {
    let home = Setup::new().game("TableOptions", "ResumeAfterCrash = 1").write();
    home.script("start", &format!("ulimit -n 80; exec {}", Server::COMMAND));
    let mut server = Server::start(home, "sh start");
    let [mut ann, mut fan] = server.guests(["ann", "fan"]);
    let mut game = server.table(&mut ann, &["open"]);
    fan.open_channel();
    let crowd: Vec<_> = std::iter::repeat_with(|| server.connect()).take_while(|peer| !peer.greeting.full).collect();
    assert_eq!(fan.request(&Request::Join { table: Some(1), seat: None, spectator: true }), Code::Ok);
    game.expect(&ggz_proto::control::ToGame::Spectator(0, Some("fan".into())));

    drop(game);
    server.log.expect("has crashed");
    ann.catch_up();
    drop(crowd);
    server.puppet().seated("ann");
}

#[test]
fn a_game_is_warned_once_of_its_void_reports() {
    let mut server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    let mut game = server.table(&mut ann, &["open"]);
    for _ in 0..400 {
        game.report(&[]);
    }
    game.set_state(ggz_proto::TableState::Playing);
    server.stop(nix::sys::signal::Signal::SIGTERM);
    assert_eq!(server.log.finish().matches("is void").count(), 1);
}
