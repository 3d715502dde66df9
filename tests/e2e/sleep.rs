//! Tables that sleep, matches of a move a day, and restarts for an upgrade.

use ggz_board::End;
use ggz_proto::Seat;
use ggz_proto::lobby::{self, Code, LoginKind};
use ggz_tictactoe::protocol::{Notice, Request};
use nix::sys::signal::Signal;

use crate::crashes::{bundled, bundled_with, matches};
use crate::support::{Peer, Server, receive};
use crate::tictactoe::play;

const ROOM: &str = "Tic-Tac-Toe";

fn seat_two(server: &Server) -> [Peer; 2] {
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    ann.enter_named(ROOM).start_launch(&["open", "open"]);
    ann.joined();
    bob.enter_named(ROOM).join(1, false);
    [ann, bob]
}

fn come_back(server: &Server, name: &str) -> Peer {
    let mut peer = server.login(name, LoginKind::Normal);
    peer.enter_named(ROOM).join(1, false);
    peer
}

fn await_end(peer: &mut Peer) -> End {
    loop {
        if let Notice::GameOver(end) = receive(peer.channel()) {
            return end;
        }
    }
}

fn with_move_time(description: String, time: &str) -> String {
    assert!(description.contains("MoveTime = "));
    description
        .lines()
        .map(|line| if line.starts_with("MoveTime") { format!("MoveTime = {time}\n") } else { format!("{line}\n") })
        .collect()
}

#[test]
fn an_arrival_wakes_a_table_and_an_operator_can_close_one_that_sleeps() {
    let mut server = bundled().sleepy();
    let [mut ann, _bob] = seat_two(&server);
    play(&mut ann, 4);
    server.log.expect_next("bob takes");
    server.log.expect_next("falls asleep");
    let [mut fan] = server.guests(["fan"]);
    fan.enter_named(ROOM).join(1, true);
    assert!(matches!(receive(fan.channel()), Notice::Players(_)));
    assert!(matches!(receive(fan.channel()), Notice::Sync(Some(1), board) if board.owner(4) == Some(0)));

    server.log.expect_next("fan takes");
    server.log.expect_next("falls asleep");
    server.home.ctl(&format!("close-table {}", server.home.ask("tables")[0]["id"])).success();
    fan.left();
    drop((ann, _bob, fan));
    server.home.ctl("drain").success();
    assert!(server.wait().success(), "the table has not been forgotten");
}

#[test]
fn a_clock_runs_out_while_its_table_sleeps() {
    let mut server = bundled_with(|description| with_move_time(description, "2")).sleepy();
    let [mut ann, _bob] = seat_two(&server);
    play(&mut ann, 4);
    assert_eq!(await_end(&mut ann), End::Won(0));
    server.log.expect("falls asleep");
    assert_eq!(matches(&server), 1);
}

#[test]
fn a_slow_match_waits_for_its_players_and_has_no_process_until_one_comes() {
    let slow = |description: String| with_move_time(description, "3d").replace("HoldSeat = 120", "HoldSeat = 1ms");
    let mut server = bundled_with(slow).sleepy();
    let [mut ann, bob] = seat_two(&server);
    play(&mut ann, 4);
    ann.leave();
    assert_eq!(ann.first_table().seats[0], Seat::Reserved("ann".into()));
    ann.log_out();
    bob.log_out();

    server.restart(Server::VERBOSE);
    assert!(server.home.ask("tables")[0]["pid"].is_null());
    for (name, square) in [("bob", 0), ("ann", 3), ("bob", 1), ("ann", 5)] {
        let mut peer = come_back(&server, name);
        play(&mut peer, square);
        peer.log_out();
    }
    server.log.expect("ends: its players left");
    assert_eq!(matches(&server), 1);
}

#[test]
fn the_last_move_does_not_wait_for_the_result_and_counts_though_nobody_comes_back() {
    let mut server = bundled();
    let [mut ann, mut bob] = seat_two(&server);
    play(&mut ann, 4);
    play(&mut bob, 0);
    play(&mut ann, 3);
    play(&mut bob, 1);
    while receive::<Notice>(ann.channel()) != Notice::YourTurn {}
    let lock = server.database();
    lock.execute_batch("BEGIN EXCLUSIVE").unwrap();
    ann.channel().send(&Request::Move(5)).unwrap();
    while receive::<Notice>(bob.channel()) != Notice::Move(0, 5) {}
    bob.catch_up();
    assert_eq!(bob.channel().try_receive::<Notice>().unwrap(), None, "the end is told before it is stored");

    server.stop(Signal::SIGKILL);
    drop(lock);
    assert_eq!(matches(&server), 0);
    server.crash_and_restart(Server::COMMAND);
    let mut ann = server.login("ann", LoginKind::Normal);
    ann.enter_named(ROOM);
    let wins = |stats: lobby::Stats| stats.record.unwrap().wins;
    assert!(wins(ann.player("ann").unwrap().stats) == 1 || wins(ann.stats_update("ann")) == 1);

    let mut bob = come_back(&server, "bob");
    ann.join(1, false);
    assert_eq!([&mut ann, &mut bob].map(await_end), [End::Won(0); 2]);
    assert_eq!(matches(&server), 1);
}

#[test]
fn a_token_outlasts_one_restart_and_finds_its_seat_at_once() {
    let mut server = bundled();
    let mut players = seat_two(&server);
    play(&mut players[0], 4);
    let [anns, bobs] =
        players.each_mut().map(|peer| {
            peer.write(&lobby::Request::ResumeToken.to_xml());
            peer.expect(|notice| {
                if let lobby::Notice::ResumeToken(token) = notice { Some(token.expose().to_owned()) } else { None }
            })
        });
    server.stop(Signal::SIGTERM);
    server.home.ctl("user passwd bob").success();
    server.crash_and_restart(Server::COMMAND);

    let mut ann = server.connect();
    assert_eq!(ann.login("ann", LoginKind::Resume, &bobs), Code::UserLookup);
    assert_eq!(ann.login("ann", LoginKind::Resume, &anns), Code::Ok);
    ann.enter_named(ROOM).join(1, false);
    assert_eq!(server.connect().login("bob", LoginKind::Resume, &bobs), Code::UserLookup);

    ann.log_out();
    server.crash_and_restart(Server::COMMAND);
    assert_eq!(server.connect().login("ann", LoginKind::Resume, &anns), Code::UserLookup);
}
