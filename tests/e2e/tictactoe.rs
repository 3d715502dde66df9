//! The bundled Tic-Tac-Toe server, and through it the socket work of `ggzdmod`.

use std::io::Write;

use ggz_board::{End, Verdict};
use ggz_proto::Seat;
use ggz_proto::lobby::{Record, TableChange};
use ggz_proto::wire::Message;
use ggz_tictactoe::protocol::{Notice, Request};

use crate::support::{Home, Peer, Server, assert_has, receive};

pub fn skip_to(peer: &mut Peer, wanted: &Notice) {
    while receive::<Notice>(peer.channel()) != *wanted {}
}

pub fn play(peer: &mut Peer, square: i32) {
    skip_to(peer, &Notice::YourTurn);
    peer.channel().send(&Request::Move(square)).unwrap();
    assert_eq!(receive::<Notice>(peer.channel()), Notice::Verdict(Verdict::Accepted));
}

fn seat_two(server: &Server) -> [Peer; 2] {
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    ann.enter_named("Tic-Tac-Toe").start_launch(&["reserved:ann", "reserved:bob"]);
    ann.joined();
    bob.enter_named("Tic-Tac-Toe").join(1, false);
    [ann, bob]
}

#[test]
fn started_by_hand_a_game_says_what_it_is() {
    for (program, advice) in [("ggzd-tictactoe", "ggzd starts it"), ("ggz-tictactoe", "`ggz` starts it")] {
        let outcome = Home::new().run(program);
        assert_eq!(outcome.code, Some(2));
        assert_has(&outcome.err, advice);
    }
}

#[test]
fn a_finished_game_counts_once_even_if_a_player_returns() {
    let server = Server::try_out();
    let mut players = seat_two(&server);
    for turn in 0..5 {
        play(&mut players[turn % 2], [0, 3, 1, 4, 2][turn]);
    }
    let [mut ann, mut bob] = players;
    skip_to(&mut bob, &Notice::GameOver(End::Won(0)));
    drop(bob);
    ann.stats_update("ann");
    ann.table_update(&TableChange::Seat(1, Seat::Reserved("bob".into())));
    let bob = &mut server.login("bob", ggz_proto::lobby::LoginKind::Normal);
    bob.enter_named("Tic-Tac-Toe").join(1, false);
    skip_to(bob, &Notice::GameOver(End::Won(0)));
    bob.channel().send(&Request::Move(5)).unwrap();
    skip_to(bob, &Notice::Verdict(Verdict::NotPlaying));
    assert_eq!(ann.player("ann").unwrap().stats.record, Some(Record { wins: 1, ..Record::default() }));
}

#[test]
fn half_a_message_garbage_and_a_stalled_reader_do_not_stop_the_table() {
    let server = Server::try_out();
    let ([mut ann, mut bob], [mut fan]) = (seat_two(&server), server.guests(["fan"]));
    fan.enter_named("Tic-Tac-Toe").join(1, true);
    // The game closes the channel once the answers have piled up.
    let requests = Request::Sync.to_bytes().repeat(1000);
    assert!((0..10_000).any(|_| fan.channel().write_all(&requests).is_err()));

    let whole = Request::Move(8).to_bytes();
    bob.channel().write_all(&[b"\0\x01\0\x06junk", &whole[..5]].concat()).unwrap();
    play(&mut ann, 4);
    skip_to(&mut bob, &Notice::YourTurn);
    bob.channel().write_all(&whole[5..]).unwrap();
    skip_to(&mut ann, &Notice::Move(1, 8));
}

#[test]
fn no_acknowledged_move_is_lost_in_a_crash_of_the_server() {
    let mut server = Server::try_out();
    let [mut ann, mut bob] = seat_two(&server);
    play(&mut ann, 4);
    // The record of the table is safe once a later request of the store has been answered.
    server.accounts(["cy"]);
    play(&mut bob, 0);
    server.crash_and_restart(Server::TRY_OUT);

    let mut ann = server.login("ann", ggz_proto::lobby::LoginKind::Normal);
    let table = ann.enter_named("Tic-Tac-Toe").first_table();
    ann.join(table.id, false);
    let board = [Some(1), None, None, None, Some(0), None, None, None, None];
    skip_to(&mut ann, &Notice::Sync(Some(0), ggz_tictactoe::rules::Board::from(board)));
}
