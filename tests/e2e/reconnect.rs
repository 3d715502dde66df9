//! `ggz` when its connection is lost, or its game client misbehaves.

use ggz_proto::Seat;
use ggz_proto::lobby::{Action, ChatKind, Code, Permissions};
use nix::sys::signal::{Signal, kill};

use crate::client::register;
use crate::support::{Home, Outcome, Player, Proxy, Server, Setup, Terminal, Told};

/// A server that has Tic-Tac-Toe besides the puppet's game.
pub fn with_tictactoe() -> Setup {
    let program = Home::binaries().join("ggzd-tictactoe");
    let game = include_str!("../../dsc/tictactoe.dsc").replace("ggzd-tictactoe", &program.display().to_string());
    Setup::new()
        .file("games/tictactoe.dsc", game)
        .file("rooms/tictactoe.room", include_str!("../../rooms/tictactoe.room"))
}

#[test]
fn a_game_goes_on_after_a_cut_even_if_the_server_has_not_noticed() {
    let server = Server::try_out();
    let proxy = Proxy::to(&server);
    let mut ann = Player::in_mid_game(&server.home, &proxy.ggz("-n ann"));
    for told in [Told::Both, Told::Client] {
        proxy.cut(told);
        ann.err.expect_next("The server has gone away. Reconnecting, for up to 120 seconds.");
        ann.finds_the_same_game();
    }
    ann.plays_to_the_end();
}

#[test]
#[ignore = "waits out 22 seconds of silence"]
fn a_connection_that_falls_silent_is_replaced() {
    let server = Server::try_out();
    let proxy = Proxy::to(&server);
    let mut ann = Player::in_mid_game(&server.home, &proxy.ggz("-n ann"));
    proxy.cut(Told::Neither);
    ann.err.expect("The server does not answer. Reconnecting");
    ann.finds_the_same_game();
    ann.plays_to_the_end();
}

#[test]
fn a_new_account_returns_to_its_game_after_a_restart_that_renumbers_the_rooms() {
    let mut server = with_tictactoe().file("password", "Plum").start();
    let proxy = Proxy::to(&server);
    let mut ann = Player::in_mid_game(&server.home, &proxy.ggz("-n ann --register --password-file password"));
    proxy.route(None);
    server.home.write("rooms/first.room", "[RoomInfo]\nName = First\n");
    server.crash_and_restart(Server::COMMAND);
    ann.err.expect("Reconnecting");
    proxy.route(Some(&server));
    ann.finds_the_same_game();
    ann.plays_to_the_end();
    server.log.expect("ann logged in from 127.0.0.1 (normal)");
}

#[test]
fn a_spectator_returns_to_the_table() {
    let server = Server::try_out();
    let (proxy, ann) = (Proxy::to(&server), Player::in_mid_game(&server.home, &server.ggz("-n ann")));
    let mut fan = Player::start(&server.home, &proxy.ggz("-n fan watch tictactoe"));
    fan.out.expect("Waiting for ann");
    proxy.cut(Told::Client);
    fan.err.expect("You are connected again.");
    fan.out.expect_next("Waiting for ann");
    ann.plays_to_the_end();
    assert_eq!(fan.finish().0, Some(0));
}

#[test]
fn the_lobby_comes_back_in_its_room_and_at_its_table() {
    let server = Server::try_out();
    let proxy = Proxy::to(&server);
    let mut screen = Terminal::run(&server.home, &format!("ggz ggz://ann@{}/tictactoe", proxy.address));
    screen.see("No tables yet");
    proxy.route(None);
    proxy.cut(Told::Both);
    screen.see("Reconnecting to").see("The server has gone away.");
    proxy.route(Some(&server));
    screen.see("You are connected again.").see("No tables yet").press("b").see("Your move").press("5\r");

    // The bot's answer is the last move, which is shown in brackets.
    screen.see("(O)");
    proxy.route(None);
    proxy.cut(Told::Client);
    screen.see("Reconnecting to");
    proxy.route(Some(&server));
    screen.see("Your move").press("5\r").see("5 is not the number of a free square.");
}

#[test]
fn the_attempts_end_when_the_time_is_up_or_on_a_signal() {
    let server = Server::try_out();
    let proxy = Proxy::to(&server);
    let [mut ann, mut bob] =
        ["-n ann --reconnect 1", "-n bob"].map(|options| Player::in_mid_game(&server.home, &proxy.ggz(options)));
    proxy.route(None);
    proxy.cut(Told::Both);
    let (code, err) = ann.finish();
    assert_eq!((code, err.lines().last()), (Some(1), Some("ggz: Cannot reconnect: the server has gone away.")));
    bob.err.expect("Reconnecting");
    bob.signal(Signal::SIGINT);
    assert_eq!(bob.finish().0, Some(0));
}

#[test]
fn a_player_whose_seat_is_no_longer_held_is_told_so() {
    let server = Setup::new().start();
    let proxy = Proxy::to(&server);
    register(&server.home, "1", "console", "ggz-tictactoe");
    let mut ann = Player::start(&server.home, &proxy.ggz("-n ann launch stage me bot"));
    let mut game = server.puppet().ready();
    game.seated("ann");
    // The game client is told of chat only once its player is known to be at the table.
    let [mut fan] = server.guests(["fan"]);
    fan.join(1, true);
    fan.chat(ChatKind::Table, None, "hello");
    ann.out.expect("fan: hello");
    proxy.cut(Told::Client);
    let (code, err) = ann.finish();
    assert_eq!((code, err.lines().last()), (Some(1), Some("ggz: Your place at the table is gone.")));
}

#[test]
fn a_client_that_was_dropped_for_its_silence_comes_back() {
    let mut server = with_tictactoe().conf("Limits", "Silence = 1").conf("Miscellaneous", "PingFrequency = 1").start();
    let mut ann = Player::in_mid_game(&server.home, &server.ggz("-n ann"));
    ann.signal(Signal::SIGSTOP);
    server.log.expect("(Silence)");
    ann.signal(Signal::SIGCONT);
    ann.err.expect("(Silence). Reconnecting");
    ann.finds_the_same_game();
}

#[test]
fn a_kick_or_ban_is_final() {
    let server = with_tictactoe().start();
    let mut host = server.privileged("host", Permissions::HOST);
    for action in ["kick", "ban"] {
        let mut troll = Player::in_mid_game(&server.home, &server.ggz("-n troll"));
        let order = format!("<ADMIN ACTION='{action}' PLAYER='troll'><REASON>enough</REASON></ADMIN>");
        assert_eq!(host.ask(&order, Action::Admin), Code::Ok);
        assert_eq!(troll.finish(), (Some(1), "ggz: The server has ended your session.".into()));
    }
}

#[test]
fn a_refusal_at_the_door_names_the_limit() {
    let server = Setup::new().conf("Limits", "ConnectionsPerAddress = 1").start();
    let _occupant = server.connect();
    let refusal = "The server is full: the server allows 1 connections from one address (ConnectionsPerAddress).";
    server.home.run(&server.ggz("rooms")).fails_with(refusal);
}

#[test]
fn the_lobby_follows_a_reload() {
    let server = with_tictactoe().start();
    let mut screen = Terminal::run(&server.home, &format!("ggz ggz://ann@{}/stage", server.address));
    screen.see("No tables yet");
    for gone in ["rooms/puppet.room", "games/puppet.dsc"] {
        std::fs::remove_file(server.home.path(gone)).unwrap();
    }
    server.home.write("rooms/z.room", "[RoomInfo]\nName = Attic\nDescription = Dusty\n");
    kill(server.pid(), Signal::SIGUSR1).unwrap();
    screen.see("Attic").see("│ Stage").see("No tables yet");
    screen.press("\x1b[Djjj\r").see("Dusty").see("This room is for chat");
    assert!(!screen.screen().contains("│ Stage"), "{}", screen.screen());
}

#[test]
fn a_game_client_gets_no_password_and_fails_if_it_hangs_up_and_stays() {
    let server = Setup::new().start();
    let ([mut bob], home) = (server.guests(["bob"]), &server.home);
    let _game = server.table(&mut bob, &["open", "open"]);
    // It reports the states CONNECTED and WAITING.
    let body = r#"printf '\0\0\0\0\1\0\0\0\0\2' >&$GGZSOCKET; exec {GGZSOCKET}>&-; exec sleep 600"#;
    home.write("hang", format!("env >environment\n{body}\n"));
    register(home, "1", "console", "bash hang");
    let mut command = home.command("ggz -n ann --register join stage");
    command.env("GGZ_PASSWORD", "Plum-and-pear").env("GGZ_SERVER", format!("ann:Plum-and-pear@{}", server.address));
    Outcome::of(&mut command, "").fails_with("The game client Viewer closed its control socket, and did not exit.");
    let environment = home.read("environment");
    assert!(environment.contains("GGZMODE=true") && !environment.contains("Plum"), "{environment}");
    assert_eq!(bob.tables()[0].seats[1], Seat::Open);
}
