//! Quick match, in `ggz play` and in the lobby.

use ggz_proto::Seat;
use ggz_proto::lobby::{Action, Code, MatchStep, Notice, Request, TableChange};
use nix::sys::signal::Signal;

use crate::client::register;
use crate::reconnect::with_tictactoe;
use crate::support::{Peer, Player, Proxy, Server, Setup, Terminal, Told, assert_has};

const ESCAPE: &str = "\x1b";

/// A server whose puppet game has a client.
fn stage() -> Server {
    let server = Setup::new().start();
    register(&server.home, "1", "console", "ggz-tictactoe");
    server
}

fn waiting(server: &Server, arguments: &str) -> Player {
    let mut player = Player::start(&server.home, &server.ggz(arguments));
    player.out.expect("Waiting for");
    player
}

fn seek(peer: &mut Peer, seats: usize) {
    peer.open_channel();
    assert_eq!(peer.request(&Request::QuickMatch(MatchStep::Seek(Some(seats)))), Code::Ok);
}

#[track_caller]
fn next_count(peer: &mut Peer) -> usize {
    peer.expect(|notice| if let Notice::Waiting { present, .. } = notice { Some(*present) } else { None })
}

#[test]
fn two_scripts_are_matched_and_keep_the_moves_that_they_gave_beforehand() {
    let server = with_tictactoe().with_tls("key.pem").start();
    let line = |name| server.ggz(&format!("-n {name} --tls --ca-file certificate.pem play tictactoe"));
    let mut ann = Player::start(&server.home, &line("ann"));
    ann.type_in("1\n2\n3\n");
    assert_eq!(ann.out.expect("Waiting"), "Waiting for an opponent.");
    let mut bob = Player::start(&server.home, &line("bob"));
    bob.type_in("4\n5\n");
    ann.out.expect("You win!");
    bob.out.expect("ann wins.");
    assert_eq!([ann.finish(), bob.finish()], [(Some(0), String::new()), (Some(0), String::new())]);
}

#[test]
fn a_table_that_was_launched_before_or_during_the_wait_is_joined() {
    let server = stage();
    let [mut host] = server.guests(["host"]);
    let _ann = waiting(&server, "-n ann play stage");
    let mut game = server.table(&mut host, &["open", "open", "open"]);
    game.seated("ann");
    let _bob = Player::start(&server.home, &server.ggz("-n bob play stage"));
    game.seated("bob");
    assert_eq!(host.tables().len(), 1);
}

#[test]
fn whoever_misses_the_only_seat_of_a_table_waits_on() {
    let server = stage();
    let [mut host, mut cat, mut dan] = server.guests(["host", "cat", "dan"]);
    let _players = ["ann", "bob"].map(|name| waiting(&server, &format!("-n {name} play stage --seats 3")));
    let _first = server.table(&mut host, &["open", "open", "bot"]);
    host.expect(|notice| {
        matches!(notice, Notice::Table { change: TableChange::Join(_, name), .. } if name != "host").then_some(())
    });
    seek(&mut cat, 3);
    seek(&mut dan, 3);
    let _second = server.puppet().ready();
    cat.joined();
    let tables = host.tables();
    let mut names: Vec<_> =
        tables.iter().flat_map(|table| &table.seats).filter(|seat| seat.is_player()).map(Seat::name).collect();
    names.sort_unstable();
    assert_eq!(names, ["ann", "bob", "cat", "dan", "host"]);
}

#[test]
fn the_wait_shows_who_has_come_and_each_way_to_stop_leaves_nobody_behind() {
    let server = stage();
    let [mut bob] = server.guests(["bob"]);
    seek(&mut bob, 4);
    assert_eq!(next_count(&mut bob), 1);
    for key in [ESCAPE, "q", "\x03"] {
        let mut screen = Terminal::run(&server.home, &server.ggz("-n ann play stage --seats 4"));
        assert!(screen.see("Waiting for players: 2 of 4.").press(key).finish().success());
        assert_eq!(screen.screen().trim(), "You have stopped waiting.");
        assert_eq!([next_count(&mut bob), next_count(&mut bob)], [2, 1]);
    }
    let mut ann = waiting(&server, "-n ann play stage --seats 4");
    ann.signal(Signal::SIGINT);
    assert_eq!(ann.finish(), (Some(0), String::new()));
    assert_eq!([next_count(&mut bob), next_count(&mut bob)], [2, 1]);
}

#[test]
fn bots_are_offered_after_a_while_and_a_key_accepts_them() {
    let server = Server::try_out();
    let mut script = waiting(&server, "-n cat play connectx");
    let mut ann = Terminal::run(&server.home, &server.ggz("-n ann play tictactoe"));
    let mut bob = Terminal::run(&server.home, &format!("ggz ggz://bob@{}/reversi", server.address));
    bob.see("No tables yet").press("m");
    ann.see("Bots can fill the table: press Enter").press("\r").see("Your move");
    bob.see("Bots can fill the table: press b").press("b").see("Your move");
    script.out.expect("With --bot you would");
}

#[test]
fn the_lobby_stays_usable_until_the_match_is_found() {
    let server = Server::try_out();
    let mut ann = Terminal::run(&server.home, &format!("ggz ggz://ann@{}/tictactoe", server.address));
    ann.see("m match").see("q quit").press("m").see("Waiting for an opponent.");
    ann.press(ESCAPE).see("You have stopped waiting.").see("m match");
    ann.press("m").see("Waiting for an opponent.").press("tanyone?\r").see("ann: anyone?");
    let mut bob = Player::start(&server.home, &server.ggz("-n bob play tictactoe"));
    ann.see("Your move").press("5\r");
    assert_has(&bob.out.expect("(X)"), "4");
}

#[test]
fn the_wait_goes_on_after_a_lost_connection() {
    let server = Server::try_out();
    let proxy = Proxy::to(&server);
    let mut ann = Player::start(&server.home, &proxy.ggz("-n ann play tictactoe"));
    let mut cat = Terminal::run(&server.home, &format!("ggz ggz://cat@{}/reversi", proxy.address));
    ann.out.expect("Waiting for an opponent.");
    cat.see("No tables yet").press("m").see("Waiting for an opponent.");
    proxy.cut(Told::Both);
    ann.err.expect("You are connected again.");
    ann.out.expect_next("Waiting for an opponent.");
    cat.see("You are connected again.").see("Waiting for an opponent.");
    let _others =
        ["-n bob play tictactoe", "-n dan play reversi"].map(|line| Player::start(&server.home, &server.ggz(line)));
    ann.out.expect("Your move");
    cat.see("Your move");
}

#[test]
fn what_keeps_a_match_from_starting_is_one_sentence() {
    let server = Setup::new().start();
    let play = |options| server.home.run(&server.ggz(&format!("-n ann play stage{options}")));
    play("").fails_with("No game client speaks Puppet");
    register(&server.home, "1", "console", "ggz-tictactoe");
    play(" --seats 9").fails_with("A table of Puppet has 1..4 seats, not 9.");
    play(" --seats 0 --bot").fails_with("seats, not 0.");
    play(" --seats 4 --bot").fails_with("of the seats can be bots, not 3.");

    let (mut ann, [mut bob]) = (waiting(&server, "-n ann play stage"), server.guests(["bob"]));
    seek(&mut bob, 2);
    drop(server.puppet());
    assert_eq!(ann.finish(), (Some(1), "ggz: The game's server did not start.".into()));
    assert_eq!(bob.result(Action::QuickMatch), Code::LaunchFail);
}

#[test]
fn without_the_extensions_a_table_is_launched_and_joined_and_there_is_no_history() {
    let server = Server::try_out();
    let proxy = Proxy::to(&server);
    proxy.hide_extensions();
    let mut ann = Player::start(&server.home, &proxy.ggz("-n ann play tictactoe"));
    ann.out.expect("X  ann");
    assert_has(&server.home.run(&server.ggz("tables")).success(), "ann, (open)");
    let _bob = Player::start(&server.home, &proxy.ggz("-n bob play tictactoe"));
    ann.out.expect("Your move");
    server.home.run(&proxy.ggz("history")).fails_with("The server does not offer a history of matches.");
}
