//! Gags, kicks, bans and permissions.

use ggz_proto::lobby::{Action, ChatKind, Code, LoginKind, Notice, Permissions, PlayerChange, PlayerKind};

use crate::support::{Peer, Server, Setup};

fn admin(host: &mut Peer, action: &str, player: &str) -> Code {
    host.ask(&format!("<ADMIN ACTION='{action}' PLAYER='{player}'><REASON>enough</REASON></ADMIN>"), Action::Admin)
}

#[test]
fn a_gag_outlasts_a_reconnect_and_covers_the_table() {
    let server = Setup::new().start();
    let (mut host, [mut ann, troll]) = (server.privileged("host", Permissions::HOST), server.guests(["ann", "troll"]));
    assert_eq!(admin(&mut host, "gag", "TROLL"), Code::Ok);
    troll.log_out();
    let [mut troll] = server.guests(["Troll"]);
    assert_eq!(troll.chat(ChatKind::Private, Some("ann"), "to ann"), Code::Ok);
    assert_eq!(troll.chat(ChatKind::Private, Some("host"), "sorry"), Code::Ok);
    let _game = server.table(&mut ann, &["open", "open"]);
    troll.join(1, false);
    assert_eq!([ChatKind::Normal, ChatKind::Table].map(|kind| troll.chat(kind, None, "boo")), [Code::Ok; 2]);
    assert_eq!([troll.heard().len(), ann.heard().len()], [2, 0]);
    assert_eq!(host.heard(), ["Troll: sorry"]);

    assert_eq!(admin(&mut host, "ungag", "troll"), Code::Ok);
    troll.chat(ChatKind::Table, None, "thanks");
    assert_eq!(ann.heard(), ["Troll: thanks"]);
}

#[test]
fn a_ban_outlasts_a_restart_until_it_is_lifted() {
    let mut server = Setup::new().start();
    let (mut host, [mut troll]) = (server.privileged("host", Permissions::HOST), server.accounts(["troll"]));
    assert_eq!(admin(&mut host, "ban", "troll"), Code::Ok);
    troll.wait_until_closed();
    assert_eq!(
        troll.inbox.last(),
        Some(&Notice::Chat { kind: ChatKind::Private, from: "host".into(), text: "enough".into() })
    );

    server.crash_and_restart(Server::COMMAND);
    assert_eq!(server.connect().login("Troll", LoginKind::Normal, "secret"), Code::NoPermission);
    assert_eq!(admin(&mut server.login("host", LoginKind::Normal), "unban", "troll"), Code::Ok);
    assert_eq!(server.connect().login("Troll", LoginKind::Normal, "secret"), Code::Ok);
}

#[test]
fn a_host_kicks_a_player_but_not_an_administrator() {
    let server = Setup::new().start();
    let (mut host, _boss) =
        (server.privileged("host", Permissions::HOST), server.privileged("boss", Permissions::ADMIN));
    let [mut ann] = server.guests(["ann"]);
    assert_eq!(
        ["boss", "host", "ann"].map(|name| admin(&mut host, "kick", name)),
        [Code::NoPermission, Code::UserLookup, Code::Ok]
    );
    ann.wait_until_closed();
    assert_eq!(server.connect().login("ann", LoginKind::Guest, ""), Code::Ok);
}

#[test]
fn a_permission_is_checked_announced_and_kept() {
    let server = Setup::new().start();
    let (mut boss, [mut ann]) = (server.privileged("boss", Permissions::ADMIN), server.accounts(["ann"]));
    let mut grant =
        |permission| boss.ask(&format!("<ADMINPERM PLAYER='ann' PERM='{permission}' VALUE='true'/>"), Action::Admin);
    assert_eq!([grant("fly"), grant("edit_tables")], [Code::BadOptions, Code::Ok]);
    let change =
        PlayerChange::Permissions("ann".into(), PlayerKind::Host, Permissions::REGISTERED | Permissions::EDIT_TABLES);
    ann.expect(|notice| (*notice == Notice::Player(1, change.clone())).then_some(()));
    ann.log_out();
    assert_eq!(server.login("ann", LoginKind::Normal).player("ann").unwrap().kind, PlayerKind::Host);
}
