//! The full-screen lobby, on a pseudo-terminal.

use ggz_proto::control::ToGame;
use ggz_proto::lobby::{ChatKind, LeaveReason, Permissions, TableChange};
use ggz_proto::{Place, Seat};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::client::register;
use crate::support::{Server, Setup, Terminal};

const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";
const CLEAR_FIELD: &str = "\x15";

#[test]
fn a_new_user_registers_chats_plays_a_whole_game_and_returns_to_the_lobby() {
    let server = Server::try_out();
    let [mut bob] = server.guests(["bob"]);
    bob.enter_named("Tic-Tac-Toe");
    let mut screen = Terminal::run(&server.home, "ggz");
    screen.see("Log in").press(&format!("{CLEAR_FIELD}ann\tPlum\t{RIGHT}\t{CLEAR_FIELD}{}/tictactoe", server.address));
    assert!(!screen.see("****").screen().contains("Plum"));
    screen.press("\r").see("ann at GGZ try-out server").see("No tables yet");

    bob.chat(ChatKind::Normal, None, "\u{9b}2J hello");
    screen.see(r"bob: \u{9b}2J hello").press("thi bob\r").see("ann: hi bob").press("\t\t").see("watch");
    screen
        .press("n")
        .see("New table of TicTacToe")
        .press(&format!("Friendly{DOWN}{DOWN}{DOWN}bob"))
        .see("< reserved for > bob")
        .press("\r");
    screen.see("Waiting for an opponent");
    assert_eq!(bob.first_table().description, "Friendly");

    bob.join(1, false);
    for (keys, reply) in [("1\r", 3), (&format!("{RIGHT}\r"), 4)] {
        screen.see("Your move").press(keys);
        crate::tictactoe::play(&mut bob, reply);
        screen.see(if reply == 3 { "(O) │  5" } else { "│ (O) │" });
    }
    screen.see("Your move").press("2\r").see("You win!").see("Press Enter to return").press("\r");
    screen
        .see("Your rating is 1515 (+15).")
        .press("r")
        .see("Rankings of TicTacToe")
        .see("1515?   1-0-0")
        .press("x")
        .see("watch")
        .press("q");
    assert!(screen.finish().success());
}

#[test]
fn a_host_changes_a_table_from_the_lobby() {
    let server = Setup::new().start();
    server.privileged("boss", Permissions::HOST).log_out();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    let _game = server.table(&mut ann, &["open", "open", "open"]);
    bob.join(1, false);
    let mut screen = Terminal::run(&server.home, &format!("ggz ggz://boss:secret@{}/Stage", server.address));
    screen
        .see("ann, bob, (open)")
        .see("1500")
        .press("h")
        .see("Table 1")
        .press(&format!("Quiet{DOWN}{DOWN}{RIGHT}{DOWN}{RIGHT}\r"));
    screen.see("1 waiting Quiet").see("ann, (open), (bot)");
    assert_eq!(bob.left(), LeaveReason::Boot("boss".into()));
}

#[test]
fn a_game_client_passes_on_its_players_requests() {
    let server = Setup::new().start();
    let [mut bob] = server.guests(["bob"]);
    register(&server.home, "1", "console", "ggz-tictactoe");
    let mut screen = Terminal::run(&server.home, &server.ggz("-n ann launch stage me open open"));
    let mut game = server.puppet().ready();
    bob.join(1, true);
    screen.see("bob watches").press("/bot 3\r").see("AI (bot)").press("/sit 2\r");
    game.expect(&ToGame::Reseat { from: Place::Seat(0), to: Place::Seat(1) });
    screen.press("/open 3\r\thello\r").see("ann: hello").press("/boot bob\r");
    bob.table_update(&TableChange::Seat(2, Seat::Open));
    assert_eq!(bob.left(), LeaveReason::Boot("ann".into()));
    screen.press("/stand\r").see("ann watches");
    drop(game);
    assert_eq!(screen.see("The game's server failed").finish().code(), Some(1));
}

#[test]
fn the_terminal_is_restored_whatever_happens() {
    let mut server = Setup::new().start();
    let vandal = server.home.script("vandal", r"stty raw -echo; printf '\033[?1049h\033[?25l'; kill -9 $$");
    register(&server.home, "1", "console", &vandal.display().to_string());
    assert_eq!(Terminal::run(&server.home, &server.ggz("play stage --bot")).see("SIGKILL").finish().code(), Some(1));

    let mut screen = Terminal::run(&server.home, &format!("ggz {}/stage", server.address));
    screen.see("No tables yet").press("b").see("The game client Viewer ended");
    server.stop(Signal::SIGKILL);
    screen.see("The server has gone away. Reconnecting").press("\x1b").see("Log in");
    kill(Pid::from_raw(screen.process.id().cast_signed()), Signal::SIGTERM).unwrap();
    assert!(screen.finish().success());
}
