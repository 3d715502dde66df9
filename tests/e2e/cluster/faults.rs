//! Nodes, NATS and PostgreSQL that die or pause.

use std::io::{Read, Write};
use std::iter;
use std::time::Instant;

use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::lobby::{ChatKind, Code, LeaveReason, LoginKind, Notice, Request};
use ggz_proto::wire::Message;
use ggz_proto::{Seat, TableState};
use ggz_test_postgres::Postgres;
use ggz_tictactoe::protocol as game;
use nix::sys::signal::{Signal, kill};

use super::{
    Cluster, ROOM, SQUARES, await_health, begin_match, come_back, finish_match, guest_login, node_of_table, play_on,
    send_move, serving, visit,
};
use crate::own_tables::{open, panel};
use crate::support::{Nats, Peer, Player, Proxy, Server, assert_has};
use crate::tictactoe::{play, skip_to};

#[track_caller]
fn assert_channel_ends_in_silence(player: &mut Peer) {
    let mut heard = Vec::new();
    // It may end with a reset.
    let _ = player.channel().read_to_end(&mut heard);
    assert!(heard.is_empty(), "{heard:?}");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_match_outlasts_its_node_and_then_the_node_with_the_lobby() {
    let cluster = Cluster::start();
    let [mut a, mut b, mut c] = cluster.nodes(["a", "b", "c"]);
    let [_ann, mut bob] = begin_match([&b, &c], 2);
    b.stop(Signal::SIGKILL);
    bob.wait_until_closed();
    let ((mut ann, moves), (bob, _)) = (come_back(&a, "ann"), come_back(&c, "bob"));
    assert_eq!((moves, node_of_table(&c).as_str()), (2, "a"));
    assert_has(&c.home.ctl("nodes list").success(), "lost");

    play(&mut ann, SQUARES[2]);
    a.stop(Signal::SIGKILL);
    c.log.expect("which has the lobby");
    drop(bob);
    finish_match([&c, &c], 3);
    cluster.assert_ann_has_won_once();
    assert!(c.home.run(&c.ggz("--json replay 1")).success().matches("\"step\"").count() >= 6);
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn ggz_finds_its_way_back_when_its_node_dies() {
    let cluster = Cluster::start();
    let [mut a, mut b, c] = cluster.nodes(["a", "b", "c"]);
    let balancer = Proxy::to(&b);
    let mut ann = Player::in_mid_game(&c.home, &balancer.ggz("-n ann"));
    // Otherwise she is back before her table is, and is cut off once more as it moves.
    balancer.route(None);
    b.stop(Signal::SIGKILL);
    a.log.expect("is restored");
    balancer.route(Some(&c));
    ann.finds_the_same_game();
    a.stop(Signal::SIGKILL);
    ann.finds_the_same_game();
    ann.plays_to_the_end();
    assert_eq!(cluster.postgres.sql("SELECT count(*) FROM matches"), "1");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_client_that_cannot_resume_stays_in_its_room_and_finds_its_seat_reserved() {
    let cluster = Cluster::start();
    let [a, mut b] = cluster.nodes(["a", "b"]);
    let (mut ann, mut bob) = (visit(&b, "ann", LoginKind::Register), a.login("bob", LoginKind::Register));
    ann.start_launch(&["reserved:ann", "reserved:bob"]);
    ann.joined();
    bob.enter_named(ROOM).join(1, false);
    play(&mut ann, SQUARES[0]);
    b.stop(Signal::SIGKILL);

    assert_eq!(bob.left(), LeaveReason::GameError);
    let table = bob.tables().remove(0);
    assert_eq!(table.seats[1], Seat::Reserved("bob".into()));
    bob.join(table.id, false);
    play_on(&mut [come_back(&a, "ann").0, bob], 1);
    cluster.assert_ann_has_won_once();
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_node_that_wakes_after_its_lease_acknowledges_nothing_and_joins_again() {
    for has_lobby in [false, true] {
        let cluster = Cluster::start();
        let [a, b] = cluster.nodes(["a", "b"]);
        let (mut sleeper, mut other) = if has_lobby { (a, b) } else { (b, a) };
        let [mut ann, mut bob] = begin_match([&sleeper, &sleeper], 2);
        let mut latecomer = sleeper.connect();
        kill(sleeper.pid(), Signal::SIGSTOP).unwrap();
        // Her game still runs, and takes the move.
        skip_to(&mut ann, &game::Notice::YourTurn);
        ann.channel().send(&game::Request::Move(8)).unwrap();
        latecomer.write("<LOGIN TYPE='first'><NAME>cy</NAME><PASSWORD>secret</PASSWORD></LOGIN>");
        other.log.expect("is restored");
        finish_match([&other, &other], 2);

        kill(sleeper.pid(), Signal::SIGCONT).unwrap();
        assert_channel_ends_in_silence(&mut ann);
        latecomer.wait_until_closed();
        assert!(!latecomer.inbox.iter().any(|notice| matches!(notice, Notice::Result { code: Code::Ok, .. })));
        bob.wait_until_closed();
        sleeper.log.expect("drops its clients and its tables");
        sleeper.log.expect_next("serving as the node");
        assert_eq!(guest_login(&sleeper, "cy"), Code::Ok);
        cluster.assert_ann_has_won_once();
    }
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn the_database_alone_keeps_a_node_from_acknowledging_once_its_term_has_ended() {
    let cluster = Cluster::start();
    // It looks at its lease only every 30 seconds.
    let a = serving(cluster.setup("a").conf("Cluster", "Lease = 300"));
    let [mut ann, _bob] = begin_match([&a, &a], 2);
    let state = || cluster.postgres.sql("SELECT state FROM savegames");
    let before = state();
    cluster.postgres.sql("UPDATE nodes SET epoch = NULL");
    send_move(&mut ann, 2);
    assert_eq!(a.connect().login("cy", LoginKind::Register, "secret"), Code::ServerError);
    a.home.ctl("stop").success();
    assert_channel_ends_in_silence(&mut ann);
    assert_eq!(state(), before);
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_pause_within_the_lease_cuts_nobody_off_and_costs_no_time_on_a_clock() {
    let cluster = Cluster::start();
    let [mut a, b] = ["a", "b"].map(|name| serving(cluster.setup(name).conf("Cluster", "Lease = 10")));
    let (mut ann, mut bob) = (visit(&a, "ann", LoginKind::Register), visit(&b, "bob", LoginKind::Register));
    assert_eq!(open(&mut ann, Seat::Reserved("bob".into()), Some("5m+3s"), false), Code::Ok);
    bob.join(1, false);
    let before_turn = Instant::now();
    play(&mut ann, SQUARES[0]);

    kill(b.pid(), Signal::SIGSTOP).unwrap();
    a.log.expect("clocks and held seats stand");
    kill(b.pid(), Signal::SIGCONT).unwrap();
    play(&mut bob, SQUARES[1]);
    let clocks = panel(&mut ann, |panel| panel.running == [0] && panel.clocks[1] != 300_000).clocks;
    // The other node is missed after a quarter of its lease, of which this allows for two beats.
    let (charged, passed) = (303_000 - clocks[1], before_turn.elapsed().as_millis() as u64);
    assert!(charged + 2000 <= passed, "{charged} of {passed} ms");
    play_on(&mut [ann, bob], 2);
    cluster.assert_ann_has_won_once();
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_lost_node_costs_its_players_no_time_on_their_held_seats() {
    let cluster = Cluster::start();
    let briefly_held = |name| {
        let setup = cluster.setup(name);
        setup.home.edit("games/tictactoe.dsc", "HoldSeat = 120", "HoldSeat = 300ms");
        serving(setup)
    };
    let [mut a, mut b] = ["a", "b"].map(briefly_held);
    let [ann, _bob] = begin_match([&a, &b], 2);
    b.stop(Signal::SIGKILL);
    a.log.expect("bob leaves");
    // A node takes over its own name only after a quarter of the lease, which is longer than the hold.
    b.crash_and_restart(Server::COMMAND);
    b.log.expect("serving as the node");
    b.crash_and_restart(Server::COMMAND);
    b.log.expect("serving as the node");
    play_on(&mut [ann, come_back(&b, "bob").0], 2);
    cluster.assert_ann_has_won_once();
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn whoever_asks_to_leave_because_their_channels_node_has_died_keeps_the_seat() {
    let cluster = Cluster::start();
    let [a, mut b] = cluster.nodes(["a", "b"]);
    let [mut ann, mut bob] = ["ann", "bob"].map(|name| visit(&a, name, LoginKind::Register));
    ann.start_launch(&["reserved:ann", "reserved:bob"]);
    ann.joined();
    bob.open_channel_at(b.address);
    assert_eq!(bob.request(&Request::Join { table: Some(1), seat: None, spectator: false }), Code::Ok);
    play(&mut ann, SQUARES[0]);
    play(&mut bob, SQUARES[1]);

    b.stop(Signal::SIGKILL);
    bob.write("<LEAVE FORCE='true'/>");
    bob.wait_until_closed();
    play_on(&mut [ann, come_back(&a, "bob").0], 2);
    cluster.assert_ann_has_won_once();
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_move_waits_for_a_database_that_restarts_within_the_lease() {
    let mut cluster = Cluster::start();
    let [mut a, mut b] = ["a", "b"].map(|name| serving(cluster.setup(name).conf("Cluster", "Lease = 20")));
    let mut players = begin_match([&b, &a], 2);
    cluster.postgres.crash();
    send_move(&mut players[0], 2);
    b.log.expect("cannot commit moves");
    a.log.expect("cannot use the database");
    await_health(&mut a, "503");
    assert_eq!(players[0].channel().try_receive::<game::Notice>().unwrap(), None);

    cluster.postgres.start_again();
    play_on(&mut players, 3);
    cluster.assert_ann_has_won_once();
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn with_the_database_silent_for_longer_nodes_refuse_clients_and_then_go_on() {
    let cluster = Cluster::start();
    let [mut a, mut b] = cluster.nodes(["a", "b"]);
    let [mut ann, _bob] = begin_match([&b, &a], 2);
    cluster.postgres.pause();
    for node in [&mut a, &mut b] {
        node.log.expect("drops its clients and its tables");
        await_health(node, "cannot use the database");
    }
    ann.wait_until_closed();
    let mut refused = b.connect();
    refused.wait_until_closed();
    assert_has(&String::from_utf8_lossy(&refused.transcript), "cannot use the database just now");

    cluster.postgres.resume();
    for node in [&mut a, &mut b] {
        node.log.expect("drops its clients and its tables");
        node.log.expect_next("serving as the node");
    }
    finish_match([&a, &b], 2);
    cluster.assert_ann_has_won_once();
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_message_that_nats_has_lost_ends_the_link_and_no_move_with_it() {
    let mut cluster = Cluster::start();
    let [mut a, mut b] = ["a", "b"].map(|name| serving(cluster.setup(name).conf("Cluster", "Lease = 20")));
    let [_ann, mut bob] = begin_match([&b, &a], 2);
    cluster.nats.kill();
    for node in [&mut a, &mut b] {
        node.log.expect("the connection to NATS is lost");
    }
    await_health(&mut b, "cannot reach NATS");
    await_health(&mut a, "200 OK");
    assert_eq!(bob.chat(ChatKind::Normal, None, "anybody there?"), Code::Ok);

    cluster.nats.start();
    b.log.expect("messages that NATS has lost");
    b.log.expect_next("serving as the node");
    bob.wait_until_closed();
    finish_match([&b, &a], 2);
    cluster.assert_ann_has_won_once();
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn nodes_start_before_the_database_and_nats_and_one_serves_alone() {
    let mut cluster = Cluster { postgres: Postgres::start(), nats: Nats::new("") };
    cluster.postgres.crash();
    let mut a = cluster.setup("a").start();
    a.log.expect("cannot use the database");
    a.log.expect("cannot connect to NATS at 127.0.0.1");
    await_health(&mut a, "503");
    cluster.postgres.start_again();
    a.log.expect("which has the lobby");
    let _ann = a.guests(["ann"]);

    let mut b = cluster.setup("b").start();
    b.log.expect("cannot connect to NATS");
    assert!(b.connect().greeting.full);
    cluster.nats.start();
    b.log.expect("with the lobby at a");
    assert_eq!(guest_login(&b, "ann"), Code::AlreadyLoggedIn);
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_game_that_is_started_again_does_not_hear_the_answer_to_the_commit_that_it_crashed_in() {
    let cluster = Cluster::start();
    let a = serving(cluster.setup("a").game("TableOptions", "ResumeAfterCrash = 1"));
    let [mut ann] = a.guests(["ann"]);
    let mut crashing = a.table(&mut ann, &["reserved:ann"]);
    a.home.write("data/gamedata/Puppet/one.ggzsave", "{}\n");
    crashing.send(&FromGame::Savegame("one.ggzsave".into()));
    crashing.set_state(TableState::Playing);
    // Its process lingers, so the answer comes while the next one waits to be started.
    let commit = FromGame::Commit(Some("one.ggzsave".into())).to_bytes();
    crashing.control.write_all(&commit.repeat(2)).unwrap();

    let mut successor = a.puppet();
    successor.send(&FromGame::State(TableState::Waiting));
    let heard: Vec<ToGame> = iter::repeat_with(|| successor.next()).take_while(|it| *it != ToGame::StateAck).collect();
    assert!(!heard.contains(&ToGame::Committed), "{heard:?}");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_game_with_files_of_its_own_goes_on_at_their_node_even_if_that_is_full() {
    let cluster = Cluster::start();
    let [_a, mut b] = cluster.nodes(["a", "b"]);
    let mut hosts = b.guests(["ann", "bob"]);
    let _games = [0, 1].map(|number| {
        let mut game = b.table(&mut hosts[number], &["open"]);
        game.send(&FromGame::Savegame(format!("own-{number}")));
        game.set_state(TableState::Playing);
        game
    });
    b.home.edit("ggzd.conf", "Lease = 4", "Lease = 4\nNodeTables = 1");
    b.crash_and_restart(Server::COMMAND);
    let mut restored = [b.puppet(), b.puppet()].map(|game| game.launch.savegame.unwrap());
    restored.sort();
    assert_eq!(restored, ["own-0", "own-1"]);
}
