//! Settings, games and rooms that change while the server runs.

use std::fs;

use ggz_proto::TableState;
use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::lobby::{Code, LoginKind, Notice, Request, RoomChange};
use nix::sys::signal::{Signal, kill};

use crate::support::{Peer, Server, Setup, assert_has};

fn reload(server: &mut Server) {
    kill(server.pid(), Signal::SIGUSR1).unwrap();
    server.log.expect_next("reloaded");
}

fn room_change(peer: &mut Peer) -> RoomChange {
    peer.expect(|notice| if let Notice::Room(change) = notice { Some(change.clone()) } else { None })
}

#[test]
fn a_new_room_is_noticed_and_announced() {
    let server = Setup::new().conf("General", "ReconfigureRooms = 1").start();
    let [mut ann] = server.guests(["ann"]);
    server.home.write("rooms/attic.room", "[RoomInfo]\nName = Attic\nGameType = Puppet\n");
    let RoomChange::Add(room) = room_change(&mut ann) else { panic!("no room was added") };
    assert_eq!((room.id, room.name.as_str()), (2, "Attic"));
    ann.enter(room.id);
    server.table(&mut ann, &["open"]);
}

#[test]
fn a_running_table_keeps_its_version_and_a_new_one_gets_the_next() {
    let mut server = Setup::new().start();
    let [mut ann, mut bob, mut fan] = server.guests(["ann", "bob", "fan"]);
    let _first = server.table(&mut ann, &["open"]);
    let changed = server.home.read("games/puppet.dsc").replace("AllowSpectators = 1", "AllowSpectators = 0");
    server.home.write("games/puppet.dsc", changed);
    reload(&mut server);

    let _second = server.table(&mut bob, &["open"]);
    fan.open_channel();
    assert_eq!(fan.request(&Request::Join { table: Some(2), seat: None, spectator: true }), Code::TableFull);
    fan.join(1, true);
}

#[test]
fn a_broken_file_leaves_the_previous_definition_in_force() {
    let mut server = Setup::new().start();
    server.home.write("games/puppet.dsc", "[GameInfo]\nName = Puppet\n");
    reload(&mut server);
    server.log.expect("puppet.dsc: the previous definition stays in force");
    let [mut ann] = server.guests(["ann"]);
    server.table(&mut ann, &["open"]);
}

#[test]
fn a_removed_room_closes_and_goes_with_its_last_player() {
    let mut server = Setup::new().start();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    let mut game = server.table(&mut ann, &["open"]);
    bob.enter(0);
    for file in ["rooms/puppet.room", "games/puppet.dsc"].into_iter() {
        fs::remove_file(server.home.path(file)).unwrap();
    }
    reload(&mut server);
    assert_eq!(room_change(&mut bob), RoomChange::Close(1));
    assert_eq!(bob.request(&Request::Enter(Some(1))), Code::BadOptions);

    game.send(&FromGame::State(TableState::Playing));
    game.expect(&ToGame::StateAck);
    ann.log_out();
    assert_eq!(room_change(&mut bob), RoomChange::Delete(1));
}

#[test]
fn a_reload_applies_what_it_can_of_the_servers_own_file_and_names_the_rest() {
    let server = Setup::new().start();
    server.home.edit("ggzd.conf", "Port = 0", "Port = 1\nRegistrationPolicy = closed\nServerName = Club");
    assert_has(&server.home.ctl("reload").out, "Port");
    let mut guest = server.connect();
    assert_eq!(guest.greeting.name, "Club");
    assert_ne!(guest.login("guest", LoginKind::Guest, ""), Code::Ok);

    server.home.edit("ggzd.conf", "= closed", "= clsoed");
    assert_eq!(server.home.ctl("reload").code, Some(1));
    assert_ne!(server.connect().login("guest", LoginKind::Guest, ""), Code::Ok);
}

#[test]
fn a_slip_never_opens_a_closed_room() {
    let server = Setup::new().file("rooms/staff.room", "[RoomInfo]\nEntryRestriction = Admin # us\n").start();
    server.home.edit("rooms/staff.room", "Admin", "Admins");
    assert_eq!(server.home.ctl("reload").code, Some(1));
    let [mut guest] = server.guests(["guest"]);
    assert_eq!(guest.request(&Request::Enter(Some(2))), Code::NoPermission);
}
