//! Staying logged in, several connections of one person, visitors, and one's own account.

use ggz_proto::lobby::LoginKind::{Guest, Normal, Register, Token};
use ggz_proto::lobby::{
    ChatKind, Code, LeaveReason, Notice, Permissions, PlayerKind, Request, Secret, SignOutCause, TableEvent,
};
use ggz_proto::{Seat, TableState};

use crate::support::{Peer, Server, Setup, assert_has};

fn with_holds() -> Server {
    Setup::new().game("TableOptions", "HoldSeat = 60\nAfterHold = forfeit").start()
}

fn signed_out(peer: &mut Peer) -> SignOutCause {
    peer.expect(|notice| if let Notice::SignedOut(cause) = notice { Some(*cause) } else { None })
}

#[test]
fn a_token_outlasts_a_crash_is_stored_hashed_and_ends_when_it_expires() {
    let mut server = Setup::new().start();
    let token = server.personal_login("Ann", Register, "secret").remember();
    server.crash_and_restart(Server::COMMAND);
    let mut again = server.personal_login("aNN", Token, &token);
    let identity =
        again.expect(|notice| if let Notice::Identity(identity) = notice { Some(identity.clone()) } else { None });
    assert_eq!((identity.name.as_str(), identity.kind), ("Ann", PlayerKind::Normal));

    let stored: String =
        server.database().query_row("SELECT lower(hex(digest)) FROM login_tokens", [], |row| row.get(0)).unwrap();
    assert!(!stored.contains(&token));
    for (name, shown) in [("bob", token.as_str()), ("Ann", &stored), ("Ann", &"0".repeat(32)), ("Ann", "")] {
        assert_eq!(server.personal().login(name, Token, shown), Code::UserLookup, "{name} with {shown}");
    }
    server.database().execute("UPDATE login_tokens SET expires_at = unixepoch() - 1", []).unwrap();
    assert_eq!(server.personal().login("Ann", Token, &token), Code::UserLookup);
}

#[test]
fn an_account_has_many_connections_and_one_entry_but_an_original_client_keeps_its_one_login() {
    let server = Setup::new().start();
    let [mut old] = server.guests(["old"]);
    let mut tabs = [Register, Normal].map(|kind| server.personal_login("ann", kind, "secret"));
    for tab in &mut tabs {
        tab.enter(1);
    }
    assert_eq!(old.chat(ChatKind::Private, Some("ann"), "hello"), Code::Ok);
    assert_eq!(tabs.each_mut().map(Peer::heard), [["old: hello"], ["old: hello"]]);
    assert_eq!((old.rooms()[1].players, server.home.ask("status")["players"].as_u64()), (2, Some(2)));
    assert_eq!(server.connect().login("ann", Normal, "secret"), Code::AlreadyLoggedIn);

    let [first, second] = tabs;
    first.log_out();
    assert!(old.player("ann").is_some());
    second.log_out();
    assert!(old.player("ann").is_none());
    let _original = server.login("ann", Normal);
    assert_eq!(server.personal().login("ann", Normal, "secret"), Code::AlreadyLoggedIn);
}

#[test]
fn a_second_tab_takes_the_seat_over_and_the_match_goes_on() {
    let server = with_holds();
    let [mut first, mut second] = [Register, Normal].map(|kind| server.personal_login("ann", kind, "secret"));
    first.enter(1);
    second.enter(1);
    let mut game = server.table(&mut first, &["open", "open"]);
    let [mut bob] = server.guests(["bob"]);
    bob.join(1, false);
    game.set_state(TableState::Playing);
    bob.heard();

    // Only a token says which of two connections a channel is for.
    first.write(&Request::ChannelToken.to_xml());
    first.catch_up();
    second.open_channel();
    assert_eq!(second.request(&Request::Join { table: Some(1), seat: None, spectator: true }), Code::AtTable);
    second.join(1, false);
    first.table_event(&TableEvent::MovedElsewhere);
    assert_eq!(first.left(), LeaveReason::Normal);
    game.seated("ann");
    assert_eq!(bob.tables()[0].seats, [Seat::Player("ann".into()), Seat::Player("bob".into())]);
    assert_eq!(bob.heard(), Vec::<String>::new());
}

#[test]
fn a_guests_seat_is_theirs_and_stays_so_when_they_make_an_account() {
    let server = with_holds();
    let mut ann = server.personal_login("ann", Guest, "");
    let guest_token = ann.remember();
    ann.enter(1);
    let mut game = server.table(&mut ann, &["open", "open"]);
    let [mut bob] = server.guests(["bob"]);
    bob.join(1, false);
    game.set_state(TableState::Playing);
    drop(ann);
    bob.expect(|notice| matches!(notice, Notice::Chat { text, .. } if text.contains("is held")).then_some(()));
    for kind in [Guest, Register] {
        assert_eq!(server.connect().login("ANN", kind, "secret"), Code::AlreadyLoggedIn);
    }

    let mut ann = server.personal_login("ann", Token, &guest_token);
    ann.enter(1);
    ann.join(1, false);
    assert_eq!(ann.request(&Request::BecomeAccount(Secret::new("secret"))), Code::Ok);
    let account_token = ann.next_token();
    assert_eq!(server.personal().login("ann", Token, &guest_token), Code::UserLookup);
    server.personal_login("ann", Token, &account_token);
    game.report_duel("ann", "bob");
    let stored = ann.expect(|notice| if let Notice::Recorded(stored) = notice { Some(stored.clone()) } else { None });
    assert_eq!((stored.result.players[0].kind, stored.ratings[0].after > 1500), (PlayerKind::Normal, true));

    ann.write(&Request::Leaderboard(0).to_xml());
    let ranked = ann.expect(|notice| if let Notice::Leaderboard(rows) = notice { Some(rows.clone()) } else { None });
    assert_eq!(Vec::from_iter(ranked.into_iter().map(|row| row.name)), ["ann"]);
    assert!(ann.inbox.contains(&Notice::Provisional(vec!["ann".into()])));
}

#[test]
fn a_guest_with_no_seat_does_not_keep_a_name_and_one_who_logs_out_forfeits() {
    let server = with_holds();
    let mut first = server.personal_login("ann", Guest, "");
    let token = first.remember();
    first.log_out();
    let mut second = server.personal_login("ann", Guest, "");
    assert_eq!(server.personal().login("ann", Token, &token), Code::UserLookup);

    second.enter(1);
    let mut game = server.table(&mut second, &["open", "open"]);
    let [mut bob] = server.guests(["bob"]);
    bob.join(1, false);
    game.set_state(TableState::Playing);
    assert_eq!(second.request(&Request::Forget { everywhere: false }), Code::Ok);
    assert_eq!(bob.left(), LeaveReason::GameOver);
}

#[test]
fn logging_out_a_new_password_and_deletion_end_the_logins_that_they_should() {
    let server = Setup::new().start();
    let mut laptop = server.personal_login("ann", Register, "secret");
    let laptop_token = laptop.remember();
    let mut phone = server.personal_login("ann", Normal, "secret");
    let phone_token = phone.remember();
    let mut second_tab = server.personal_login("ann", Token, &phone_token);
    assert_eq!(phone.request(&Request::Forget { everywhere: false }), Code::Ok);
    assert_eq!(signed_out(&mut second_tab), SignOutCause::LoggedOut);
    assert_eq!(server.personal().login("ann", Token, &phone_token), Code::UserLookup);

    let mut thief = server.personal_login("ann", Token, &laptop_token);
    let change = |old: &str| Request::ChangePassword { old: Secret::new(old), new: Secret::new("another") };
    assert_eq!(thief.request(&change("guess")), Code::UserLookup);
    assert_eq!(laptop.request(&change("secret")), Code::Ok);
    assert_eq!(signed_out(&mut thief), SignOutCause::PasswordChanged);
    let renewed = laptop.next_token();
    assert_eq!(server.personal().login("ann", Token, &laptop_token), Code::UserLookup);

    let mut phone = server.personal_login("ann", Normal, "another");
    assert_eq!(phone.request(&Request::Forget { everywhere: true }), Code::Ok);
    assert_eq!(signed_out(&mut laptop), SignOutCause::LoggedOut);
    assert_eq!(server.personal().login("ann", Token, &renewed), Code::UserLookup);

    let mut last = server.personal_login("ann", Normal, "another");
    assert_eq!(last.request(&Request::DeleteAccount(Secret::new("secret"))), Code::UserLookup);
    assert_eq!(last.request(&Request::DeleteAccount(Secret::new("another"))), Code::Ok);
    assert_eq!(signed_out(&mut last), SignOutCause::AccountDeleted);
    assert_eq!(server.connect().login("ann", Guest, ""), Code::Ok);
}

#[test]
fn a_visitor_watches_and_can_do_nothing_else() {
    let server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    let _game = server.table(&mut ann, &["open", "open"]);
    let mut visitor = server.personal();
    assert_eq!(visitor.request(&Request::Visit), Code::Ok);
    visitor.name = visitor
        .expect(|notice| if let Notice::Identity(identity) = notice { Some(identity.name.clone()) } else { None });
    visitor.enter(1);
    assert_eq!((visitor.tables().len(), ann.rooms()[1].players), (1, 1));
    assert_eq!(visitor.chat(ChatKind::Normal, None, "hello"), Code::NoPermission);
    assert_eq!(visitor.request(&Request::Join { table: Some(1), seat: None, spectator: false }), Code::NoPermission);
    visitor.join(1, true);
    assert_eq!(ann.player(&visitor.name).unwrap().table, Some(1));
    visitor.leave();
    assert_eq!(ann.player(&visitor.name), None);

    let closed = Setup::new().conf("General", "RegistrationPolicy = closed").start();
    assert_eq!(closed.personal().request(&Request::Visit), Code::WrongLoginType);
}

#[test]
fn a_report_reaches_the_moderators_with_what_the_reporter_has_heard() {
    let server = Setup::new().start();
    server.privileged("mod", Permissions::HOST).log_out();
    let mut moderator = server.personal_login("mod", Normal, "secret");
    let [mut troll, mut ann, _bob] = server.guests(["troll", "ann", "bob"]);
    for (kind, to, text) in [(ChatKind::Normal, None, "<b>boo</b>"), (ChatKind::Private, Some("bob"), "psst")] {
        assert_eq!(troll.chat(kind, to, text), Code::Ok);
    }
    assert_eq!(ann.request(&Request::Reports), Code::NoPermission);
    assert_eq!(ann.request(&Request::Report { player: "troll".into(), reason: "rude\u{1b}[2J".into() }), Code::Ok);
    let reports =
        moderator.expect(|notice| if let Notice::Reports(reports) = notice { Some(reports.clone()) } else { None });
    assert_eq!((reports[0].by.as_str(), &reports[0].lines[..]), ("ann", &["<b>boo</b>".to_owned()][..]));

    let listed = server.home.ctl("reports").success();
    assert!(listed.contains("rude") && !listed.contains('\u{1b}'), "{listed}");
    server.home.ctl(&format!("close-report {}", reports[0].id)).success();
    assert_eq!(server.home.ask("reports"), serde_json::json!([]));
}

#[test]
fn ggz_stays_logged_in_and_looks_after_the_account() {
    let server = Setup::new().start();
    let ggz = |arguments: &str| server.home.run(&server.ggz(&format!("--name ann {arguments}")));
    server.home.write("weak", "a");
    server.home.write("strong", "correct horse");
    let registered = ggz("--password-file weak --register account login");
    assert_has(&registered.err, "easy to guess");
    assert_has(&registered.success(), "You stay logged in as ann");
    assert_has(&server.home.ctl("user add bob").err, "easy to guess");

    assert_has(&ggz("--password-file weak account password --new-password-file strong").success(), "is changed");
    assert_has(&ggz("--password-file strong account login").success(), "You stay logged in");
    let exported = ggz("account export").success();
    assert!(exported.contains(r#""type":"account","name":"ann""#) && !exported.contains("argon"), "{exported}");
    ggz("account logout").success();
    ggz("account export").fails_with("needs a password");
    ggz("--password-file strong account delete").fails_with("--yes");
    ggz("--password-file strong account delete --yes").success();
    ggz("account export").fails_with("A guest has no account");
}
