//! Seats that are kept for players whose connections are lost.

use std::net::TcpStream;
use std::os::fd::OwnedFd;

use ggz_board::End;
use ggz_proto::control::ToGame;
use ggz_proto::lobby::{self, Code, LeaveReason, LoginKind, Reseat, TableChange};
use ggz_proto::{Seat, TableState};
use ggz_tictactoe::protocol::Notice;
use ggz_tictactoe::rules::Board;

use crate::crashes::{Cue, bundled, bundled_with, card_player, matches};
use crate::support::{Peer, Server, Setup, receive};
use crate::tictactoe::play;

const TIC_TAC_TOE: &str = "Tic-Tac-Toe";

fn impatient() -> Server {
    bundled_with(|description| description.replace("HoldSeat = 120", "HoldSeat = 1"))
}

fn seat_two(server: &Server, room: &str, seats: &[&str]) -> [Peer; 2] {
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    ann.enter_named(room).start_launch(seats);
    ann.joined();
    bob.enter_named(room).join(1, false);
    [ann, bob]
}

fn after_one_move(server: &Server) -> [Peer; 2] {
    let mut players = seat_two(server, TIC_TAC_TOE, &["open", "open"]);
    play(&mut players[0], 4);
    players
}

fn return_and_lose(server: &Server, ann: &mut Peer, mut bob: Peer) {
    bob.enter_named(TIC_TAC_TOE).join(1, false);
    let mut board = Board::default();
    board.mark(4);
    while receive::<Notice>(bob.channel()) != Notice::Sync(Some(1), board) {}
    for (bobs, anns) in [(0, 3), (1, 5)] {
        play(&mut bob, bobs);
        play(ann, anns);
    }
    assert_eq!(receive::<Notice>(ann.channel()), Notice::GameOver(End::Won(0)));
    assert_eq!(results(server), "ann win, bob loss");
}

fn results(server: &Server) -> String {
    let query = "SELECT group_concat(name || ' ' || outcome, ', ' ORDER BY match_id, position) FROM match_players";
    server.database().query_row(query, [], |row| row.get(0)).unwrap()
}

fn held_for(name: &str, seat: usize) -> TableChange {
    TableChange::Seat(seat, Seat::Reserved(name.into()))
}

#[test]
fn a_held_seat_is_for_its_player_alone() {
    let server = bundled();
    let ([mut ann, bob], [mut eve]) = (after_one_move(&server), server.guests(["eve"]));
    drop(bob);
    ann.table_update(&held_for("bob", 1));
    assert_eq!(eve.enter_named(TIC_TAC_TOE).tables()[0].seats[1], Seat::Reserved("bob".into()));
    for seat in [None, Some(1)] {
        eve.open_channel();
        assert_eq!(eve.request(&lobby::Request::Join { table: Some(1), seat, spectator: false }), Code::TableFull);
    }
    eve.join(1, true);
    assert_eq!(eve.request(&lobby::Request::Reseat(Reseat::Sit(Some(1)))), Code::SeatAssignFail);
    return_and_lose(&server, &mut ann, server.login("bob", LoginKind::Normal));
}

#[test]
fn a_token_takes_over_from_a_connection_that_is_still_open() {
    let server = bundled();
    let [mut ann, mut old] = after_one_move(&server);
    old.write(&lobby::Request::ResumeToken.to_xml());
    let token =
        old.expect(|notice| if let lobby::Notice::ResumeToken(token) = notice { Some(token.clone()) } else { None });

    let mut bob = server.connect();
    assert_eq!(bob.login("bob", LoginKind::Resume, "a guess"), Code::UserLookup);
    assert_eq!(old.tables()[0].seats[1], Seat::Player("bob".into()));
    assert_eq!(bob.login("bob", LoginKind::Resume, token.expose()), Code::Ok);
    old.wait_until_closed();
    // Neither the game nor the server keeps the old channel.
    std::io::copy(&mut TcpStream::from(OwnedFd::from(old.channel.take().unwrap())), &mut std::io::sink()).unwrap();
    return_and_lose(&server, &mut ann, bob);
}

#[test]
fn a_table_is_kept_while_all_its_players_are_away() {
    let server = bundled();
    let (players, [mut fan]) = (after_one_move(&server), server.guests(["fan"]));
    fan.enter_named(TIC_TAC_TOE);
    drop(players);
    for change in [held_for("ann", 0), held_for("bob", 1)].iter() {
        fan.table_update(change);
    }
    let mut ann = server.login("ann", LoginKind::Normal);
    ann.enter_named(TIC_TAC_TOE).join(1, false);
    return_and_lose(&server, &mut ann, server.login("bob", LoginKind::Normal));
}

#[test]
fn whoever_does_not_return_forfeits_once() {
    let mut server = impatient();
    let [mut ann, mut bob] = after_one_move(&server);
    play(&mut bob, 0);
    drop(bob);
    assert_eq!((ann.left(), ann.tables()), (LeaveReason::GameOver, vec![]));
    server.log.expect("is reaped");
    // All is stored once a later request of the store has been answered.
    server.accounts(["cy"]);
    server.crash_and_restart(Server::COMMAND);
    assert_eq!(results(&server), "ann win, bob forfeit");
    assert_eq!(server.database().query_row("SELECT count(*) FROM saved_tables", [], |row| row.get(0)), Ok(0));
}

#[test]
fn nobody_forfeits_a_match_that_is_over() {
    let server = impatient();
    let [mut ann, mut bob] = after_one_move(&server);
    for (bobs, anns) in [(0, 3), (1, 5)] {
        play(&mut bob, bobs);
        play(&mut ann, anns);
    }
    drop(bob);
    ann.table_update(&TableChange::Seat(1, Seat::closed()));
    assert_eq!(results(&server), "ann win, bob loss");
}

#[test]
fn a_connection_that_is_lost_just_as_the_match_begins_forfeits_too() {
    let server = Setup::new().game("TableOptions", "HoldSeat = 1\nAfterHold = forfeit").start();
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    let mut game = server.table(&mut ann, &["open", "open"]);
    bob.join(1, false);
    drop(bob);
    game.expect(&ToGame::Seat(1, Seat::Reserved("bob".into())));
    game.set_state(TableState::Playing);
    assert_eq!(ann.left(), LeaveReason::GameOver);
    server.accounts(["cy"]);
    assert_eq!(results(&server), "ann win, bob forfeit");
}

#[test]
fn a_bot_plays_on_for_whoever_does_not_return() {
    let server = impatient();
    let mut players = seat_two(&server, "Spades", &["open", "open", "bot", "bot"]);
    // Both get ready, and ann chooses the options.
    for seat in [0, 1, 0] {
        let mut cues = std::iter::repeat_with(|| card_player(receive(players[seat].channel())));
        let request = cues.find_map(|cue| if let Cue::Answer(request) = cue { Some(request) } else { None });
        players[seat].channel().send(&request.unwrap()).unwrap();
    }
    let [mut ann, bob] = players;
    ann.table_update(&TableChange::State(TableState::Playing));
    drop(bob);
    loop {
        match card_player(receive(ann.channel())) {
            Cue::Answer(request) => ann.channel().send(&request).unwrap(),
            Cue::End => break,
            Cue::Welcome | Cue::Other => {}
        }
    }
    assert!(ann.tables()[0].seats[1].is_bot());
    assert_eq!(matches(&server), 1);
    assert!(results(&server).contains("bob forfeit"));
}

#[test]
fn leaving_is_free_before_ones_first_move_and_a_forfeit_after_it() {
    let server = bundled();
    let [mut ann, mut bob] = after_one_move(&server);
    let leave = lobby::Request::Leave { force: false, spectator: false };
    assert_eq!(bob.request(&leave), Code::Ok);
    assert_eq!(ann.left(), LeaveReason::GameOver);

    ann.start_launch(&["open", "open"]);
    ann.joined();
    bob.join(1, false);
    play(&mut ann, 4);
    assert_eq!(ann.request(&leave), Code::Ok);
    while bob.left() != LeaveReason::GameOver {}
    server.accounts(["cy"]);
    assert_eq!(results(&server), "ann forfeit, bob win");
}

#[test]
fn whoever_does_not_come_back_after_a_restart_forfeits() {
    let mut server = bundled_with(|description| description.replace("HoldSeat = 120", "HoldSeat = 3"));
    let [_ann, mut bob] = after_one_move(&server);
    play(&mut bob, 0);
    server.crash_and_restart(Server::COMMAND);
    server.log.expect("is restored");
    let mut ann = server.login("ann", LoginKind::Normal);
    ann.enter_named(TIC_TAC_TOE).join(1, false);
    assert_eq!(ann.left(), LeaveReason::GameOver);
    server.accounts(["cy"]);
    assert_eq!(results(&server), "ann win, bob forfeit");
}

#[test]
fn whoever_runs_out_of_time_forfeits_and_an_original_client_is_told_why() {
    let server = bundled_with(|description| description.replace("MoveTime = 10m", "MoveTime = 1"));
    let [mut ann, mut bob] = seat_two(&server, TIC_TAC_TOE, &["open", "open"]);
    while receive::<Notice>(bob.channel()) != Notice::GameOver(End::Won(1)) {}
    ann.expect(|notice| {
        matches!(notice, lobby::Notice::Chat { text, .. } if text == "ann has run out of time.").then_some(())
    });
    while bob.stats_update("ann").record.is_none_or(|record| record.forfeits == 0) {}
}
