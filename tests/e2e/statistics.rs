//! Games' reports.

use ggz_proto::lobby::{LoginKind, Notice, Record, Request, Stats};
use ggz_proto::{Outcome, Seat, TableState};

use crate::support::{Peer, Server, Setup};

fn rankings(peer: &mut Peer) -> Vec<String> {
    peer.write("<LEADERBOARD GAME='0'/>");
    peer.expect(|notice| {
        if let Notice::Leaderboard(rows) = notice {
            Some(rows.iter().map(|row| row.name.clone()).collect())
        } else {
            None
        }
    })
}

#[test]
fn what_a_client_was_told_survives_a_crash_and_a_leaver_is_charged() {
    let mut server = Setup::new().start();
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    let mut game = server.table(&mut ann, &["open", "open", "bot:Robby"]);
    bob.join(1, false);
    game.set_state(TableState::Playing);
    bob.leave();
    game.report(&[
        (Seat::Player("ANN".into()), Outcome::Win),
        (Seat::Abandoned("bob".into()), Outcome::Forfeit),
        (Seat::Bot("Robby".into()), Outcome::Tie),
    ]);
    let told = bob.stats_update("bob");
    assert_eq!((told.record, told.rating), (Some(Record { forfeits: 1, ..Record::default() }), Some(1490)));

    server.crash_and_restart(Server::COMMAND);
    let mut bob = server.login("bob", LoginKind::Normal);
    assert_eq!(bob.player("bob").unwrap().stats, told);
    assert_eq!(rankings(&mut bob), ["ann", "bob"]);
    let kept = "SELECT group_concat(name || ' ' || outcome) FROM match_players JOIN matches ON id = match_id WHERE finished_at > 0";
    assert_eq!(
        server.database().query_row(kept, [], |row| row.get::<_, String>(0)).unwrap(),
        "ann win,bob forfeit,Robby tie"
    );
}

#[test]
fn a_game_can_report_only_for_those_who_sat_at_its_table() {
    let mut server = Setup::new().start();
    let [mut ann, mut fan] = server.accounts(["ann", "fan"]);
    let mut game = server.table(&mut ann, &["open", "bot:fan"]);
    fan.join(1, true);
    game.report_duel("ann", "fan");
    server.log.expect("fan never sat at the table");
    game.report(&[(Seat::Player("ann".into()), Outcome::Loss), (Seat::Bot("fan".into()), Outcome::Win)]);
    assert_eq!(ann.stats_update("ann").record, Some(Record { losses: 1, ..Record::default() }));
    ann.write(&Request::Rankings.to_xml());
    let all = ann.expect(|notice| if let Notice::Rankings(rows) = notice { Some(rows.clone()) } else { None });
    assert_eq!(Vec::from_iter(all.into_iter().map(|row| row.name)), ["1|AI", "ann"]);
}

#[test]
fn a_guests_result_does_not_pass_to_whoever_registers_the_name_in_mid_game() {
    let server = Setup::new().start();
    let ([mut ann], [mut guest]) = (server.accounts(["ann"]), server.guests(["zoe"]));
    let mut game = server.table(&mut ann, &["open", "open"]);
    guest.join(1, false);
    game.report_duel("zoe", "ann");
    assert_eq!(guest.stats_update("zoe"), Stats::default());
    guest.log_out();

    let [mut zoe] = server.accounts(["zoe"]);
    game.report_duel("zoe", "ann");
    game.set_state(TableState::Waiting);
    assert_eq!(zoe.player("zoe").unwrap().stats.record, Some(Record::default()));
    assert_eq!(rankings(&mut zoe), ["ann"]);
}

#[test]
fn a_result_counts_even_if_the_players_left_before_it_arrived() {
    let server = Setup::new().start();
    let [mut ann] = server.accounts(["ann"]);
    let mut game = server.table(&mut ann, &["open"]);
    ann.leave();
    game.report(&[(Seat::Player("ann".into()), Outcome::Win)]);
    assert_eq!(ann.stats_update("ann").record.unwrap().wins, 1);
}

#[test]
fn a_players_history_has_the_latest_match_first_and_none_of_an_earlier_guests() {
    use ggz_proto::lobby::Notice;
    let server = Setup::new().start();
    let ([mut ann], [mut bob]) = (server.accounts(["ann"]), server.guests(["bob"]));
    let mut game = server.table(&mut ann, &["open", "open"]);
    bob.join(1, false);
    game.report_duel("ann", "bob");
    game.report_duel("bob", "ann");
    game.set_state(ggz_proto::TableState::Waiting);
    bob.log_out();
    let mut winners = |name: &str| {
        ann.write(&format!("<HISTORY PLAYER='{name}'/>"));
        let matches =
            ann.expect(|notice| if let Notice::History(_, matches) = notice { Some(matches.clone()) } else { None });
        matches.into_iter().map(|past| past.players[0].name.clone()).collect::<Vec<_>>()
    };
    assert_eq!([winners("ANN"), winners("bob")], [["bob", "ann"]; 2]);
    server.accounts(["bob"]);
    assert_eq!(winners("BOB"), [""; 0]);
}

#[test]
fn a_result_that_finds_the_database_locked_counts_once_it_is_free() {
    let mut server = Setup::new().start();
    let [mut ann, mut bob] = server.accounts(["ann", "bob"]);
    let mut game = server.table(&mut ann, &["open", "open"]);
    bob.join(1, false);
    let other_program = server.database();
    other_program.execute_batch("BEGIN IMMEDIATE").unwrap();
    game.report_duel("ann", "bob");
    server.log.expect("cannot store a result");
    drop(other_program);
    assert_eq!(ann.stats_update("ann").record.map(|record| record.wins), Some(1));
}

#[test]
fn a_result_that_waits_for_the_database_is_stored_as_the_server_stops() {
    let mut server = Setup::new().start();
    let [mut ann] = server.accounts(["ann"]);
    let mut game = server.table(&mut ann, &["open"]);
    let other_program = server.database();
    other_program.execute_batch("BEGIN IMMEDIATE").unwrap();
    game.report(&[(ggz_proto::Seat::Player("ann".into()), ggz_proto::Outcome::Win)]);
    game.set_state(ggz_proto::TableState::Waiting);
    drop(other_program);
    server.stop(nix::sys::signal::Signal::SIGTERM);
    assert_eq!(server.database().query_row("SELECT count(*) FROM matches", [], |row| row.get(0)), Ok(1));
}
