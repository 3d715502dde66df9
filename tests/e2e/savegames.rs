//! Tables that come back after a restart.

use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::lobby::{LeaveReason, TableChange};
use ggz_proto::{Outcome, Seat, TableState};
use nix::sys::signal::Signal;

use crate::support::{Server, Setup};

#[test]
fn an_unfinished_table_comes_back_in_its_own_room_and_waits_for_its_host() {
    let mut server = Setup::new().file("rooms/z.room", "[RoomInfo]\nGameType = Puppet\n").start();
    let [mut ann] = server.guests(["ann"]);
    let mut game = server.table(&mut ann, &["reserved:ann", "open"]);
    game.send(&FromGame::Savegame("one".into()));
    game.send(&FromGame::Bot(1));
    game.set_state(TableState::Playing);

    for signal in [Signal::SIGKILL, Signal::SIGTERM] {
        server.stop(signal);
        server.crash_and_restart(Server::COMMAND);
        let ([mut ann], starting) = (server.guests(["ann"]), server.puppet());
        assert_eq!(starting.launch.savegame.as_deref(), Some("one"));
        game = starting.ready();
        assert_eq!(ann.tables()[0].seats, [Seat::Reserved("ann".into()), Seat::Bot(String::new())]);
        ann.enter(2);
        assert_eq!(ann.tables(), []);
        game.set_state(TableState::Waiting);
    }
}

#[test]
fn a_table_that_ended_or_has_a_result_does_not_come_back() {
    let mut server = Setup::new().start();
    let mut players = server.guests(["done", "left", "won"]);
    let [mut done, _left, mut won] = players.each_mut().map(|player| {
        let mut game = server.table(player, &["open"]);
        game.send(&FromGame::Savegame(player.name.clone()));
        game.set_state(TableState::Playing);
        game
    });
    done.set_state(TableState::Done);
    assert_eq!(players[0].left(), LeaveReason::GameOver);
    players[1].leave();
    won.report(&[(Seat::Player("won".into()), Outcome::Win)]);
    won.set_state(TableState::Waiting);

    server.stop(Signal::SIGKILL);
    let column = |query| server.database().query_row(query, [], |row| row.get::<_, Option<String>>(0)).unwrap();
    assert_eq!(column("SELECT group_concat(savegame) FROM saved_tables"), None);
    assert_eq!(column("SELECT savegame FROM matches").as_deref(), Some("won"));
}

#[test]
fn a_state_is_acknowledged_only_once_the_savegame_is_stored() {
    let mut server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    let mut game = server.table(&mut ann, &["open", "open"]);
    let lock = server.database();
    lock.execute_batch("BEGIN EXCLUSIVE").unwrap();
    for message in [FromGame::Savegame("one".into()), FromGame::State(TableState::Playing), FromGame::Bot(1)].iter() {
        game.send(message);
    }
    server.log.expect("cannot store a savegame");
    ann.table_update(&TableChange::State(TableState::Playing));
    assert_eq!(game.next(), ToGame::Seat(1, Seat::Bot(String::new())));

    lock.execute_batch("ROLLBACK").unwrap();
    assert_eq!(game.next(), ToGame::StateAck);
    assert_eq!(lock.query_row("SELECT savegame FROM saved_tables", [], |row| row.get::<_, String>(0)).unwrap(), "one");
}
