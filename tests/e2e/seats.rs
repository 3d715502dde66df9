//! Seats, above all where the original went wrong.

use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::lobby::{Action, Code, LeaveReason, LoginKind, Notice, Request, Reseat, TableChange, TableEdit};
use ggz_proto::{Place, Seat, TableState};

use crate::support::Setup;

fn set_seat(number: usize, seat: Seat) -> Request {
    Request::EditTable { room: None, table: Some(1), edit: TableEdit::Seats(vec![(number, Some(seat))]) }
}

#[test]
fn nobody_can_take_a_seat_that_is_anothers() {
    let server = Setup::new().start();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    let _game = server.table(&mut ann, &["open", "reserved:cy", "bot", "open"]);
    for seat in [0, 1, 2, 4] {
        bob.open_channel();
        assert_eq!(
            bob.request(&Request::Join { table: Some(1), seat: Some(seat), spectator: false }),
            Code::SeatAssignFail
        );
    }
    assert_eq!(ann.request(&Request::Reseat(Reseat::Move(1))), Code::SeatAssignFail);
    assert_eq!(ann.request(&set_seat(0, Seat::Open)), Code::SeatAssignFail);
    assert_eq!(
        bob.tables()[0].seats,
        [Seat::Player("ann".into()), Seat::Reserved("cy".into()), Seat::Bot(String::new()), Seat::Open]
    );
}

#[test]
fn a_launch_cannot_seat_players_or_bring_endless_names() {
    let server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    for seat in ["player:bob", "abandoned:bob", "reserved", &format!("bot:{}", "x".repeat(65))] {
        assert_eq!(ann.launch(&["open", seat]), Code::BadOptions, "{seat}");
    }
}

#[test]
fn claiming_to_be_a_spectator_does_not_get_a_player_out() {
    let server = Setup::new().game("TableOptions", "AllowLeave = 0").start();
    let [mut ann] = server.guests(["ann"]);
    let mut game = server.table(&mut ann, &["open"]);
    game.set_state(TableState::Playing);
    assert_eq!(ann.ask("<LEAVE SPECTATOR='true'/>", Action::Leave), Code::LeaveForbidden);
}

#[test]
fn the_last_table_that_a_room_allows_is_listed_and_a_starting_one_is_not() {
    let server = Setup::new().file("rooms/puppet.room", "[RoomInfo]\nGameType = Puppet\nMaxTables = 1\n").start();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    ann.start_launch(&["open", "open"]);
    let mut game = server.puppet();
    game.send(&FromGame::Bot(1));
    game.expect(&ToGame::Seat(1, Seat::Bot(String::new())));
    assert_eq!((bob.tables(), bob.launch(&["open"])), (vec![], Code::RoomFull));

    game.set_state(TableState::Playing);
    assert_eq!(bob.tables().len(), 1);
    let changes: Vec<_> = bob
        .inbox
        .iter()
        .filter_map(|notice| if let Notice::Table { change, .. } = notice { Some(change) } else { None })
        .collect();
    assert!(
        matches!(changes[..], [TableChange::Add(_), TableChange::Join(..), TableChange::State(TableState::Playing)]),
        "{changes:?}"
    );
}

#[test]
fn clients_and_the_game_hear_the_same_names() {
    let server = Setup::new().start();
    let [mut ann, mut bob] = server.guests(["ann", "Bob<"]);
    let mut game = server.table(&mut ann, &["open", "open", "open"]);
    assert_eq!(ann.request(&set_seat(2, Seat::Bot("Robby".into()))), Code::Ok);
    game.expect(&ToGame::Seat(2, Seat::Bot("Robby".into())));
    bob.table_update(&TableChange::Seat(2, Seat::Bot("Robby".into())));

    bob.join(1, false);
    game.send(&FromGame::Boot("BOB<".into()));
    assert_eq!(bob.left(), LeaveReason::Boot("[server]".into()));
    ann.table_update(&TableChange::Leave(Place::Seat(1), "Bob<".into()));
}

#[test]
fn a_game_resizes_its_table_and_unseats_those_who_no_longer_fit() {
    let server = Setup::new().start();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    let mut game = server.table(&mut ann, &["open"]);
    for count in [3, i32::MAX, -1].into_iter() {
        game.send(&FromGame::Resize(count));
    }
    game.set_state(TableState::Waiting);
    assert_eq!(bob.tables()[0].seats.len(), 3);
    bob.join(1, false);
    game.send(&FromGame::Resize(1));
    game.expect(&ToGame::Seat(1, Seat::Open));
    assert_eq!((bob.left(), bob.tables()[0].seats.len()), (LeaveReason::Boot("[server]".into()), 1));
}

#[test]
fn an_empty_table_does_not_stay_for_good() {
    let server = Setup::new().start();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    let _first = server.table(&mut ann, &["open"]);
    assert_eq!(ann.request(&Request::Reseat(Reseat::Stand)), Code::Ok);
    ann.leave();
    bob.table_update(&TableChange::Delete);

    ann.start_launch(&["reserved:cy"]);
    let _second = server.puppet().ready();
    assert_eq!((ann.result(Action::Join), bob.tables().len()), (Code::TableFull, 1));
    ann.log_out();
    bob.table_update(&TableChange::Delete);
}

#[test]
fn info_describes_the_seated_accounts_and_not_the_asker() {
    let server = Setup::new().start();
    let ([ann], [mut bob]) = (server.accounts(["ann"]), server.guests(["bob"]));
    ann.log_out();
    server.database().execute("UPDATE accounts SET real_name = 'Ann A.'", []).unwrap();
    let mut ann = server.login("ann", LoginKind::Normal);
    let _game = server.table(&mut ann, &["open", "open"]);
    bob.join(1, false);
    bob.write("<INFO/><INFO SEAT='99'/>");
    let mut info = || bob.expect(|notice| if let Notice::Info(rows) = notice { Some(rows.clone()) } else { None });
    let rows = info().into_iter().map(|row| (row.seat, row.real_name, row.host)).collect::<Vec<_>>();
    assert_eq!((rows, info()), (vec![(0, "Ann A.".into(), String::new())], vec![]));
}
