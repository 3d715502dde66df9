//! The bundled terminal clients, with the bundled servers.

use crate::crashes::bundled_with;
use crate::support::{Outcome, Server, Terminal};

const ESCAPE: &str = "\x1b";

/// Plays `game` against bots, always with the first choice, and gives the last line that is shown.
pub fn play_through(server: &Server, game: &str) -> String {
    let mut command = server.home.command(&server.ggz(&format!("-n ann play {game}")));
    let shown = Outcome::of(&mut command, &"\n".repeat(5000)).success();
    assert!(!shown.contains("Waiting for ann"), "{shown}");
    shown.lines().last().unwrap().to_owned()
}

#[test]
fn each_client_plays_a_whole_game_against_bots() {
    let server = Server::try_out();
    for game in ["tictactoe --bot", "reversi --bot=easy", "connectx --bot=easy", "spades --bot", "hearts --bot"] {
        let result = play_through(&server, game);
        assert!([" win!", " win.", " wins.", " draw."].iter().any(|end| result.ends_with(end)), "{game}: {result}");
    }
}

#[test]
fn leaving_is_confirmed_with_its_cost_and_whoever_watches_finds_the_position() {
    let server = Server::try_out();
    let run = |arguments| Terminal::run(&server.home, &server.ggz(arguments));
    let mut ann = run("-n ann launch reversi");
    ann.see("Waiting for an opponent");
    let mut bob = run("-n bob play reversi");
    ann.see("Your move").see("is rated.").press(ESCAPE).see("no result. Leave the table?").press("nd3\r");

    let mut fan = run("-n fan watch reversi");
    fan.see("4  ann").see("Waiting for bob").press("c3\r").see("You are watching.");
    fan.press("/sit\r").see("[Server]: a match").press(ESCAPE);
    assert!(fan.finish().success());

    bob.see("Your move").press("c3\r");
    ann.see("Your move");
    bob.press(ESCAPE).see("You will forfeit this rated match. Leave the table?").press("n");
    bob.press("/stand\r").see("Type /stand again").press(ESCAPE).see("Leave the table?").press("y");
    assert!(bob.finish().success());
    assert_eq!(bob.screen().trim(), "You have left the table.");
    ann.see("bob has gone, and forfeits.");
}

#[test]
fn a_player_who_stands_up_is_asked_nothing_until_they_sit_again() {
    // With HoldSeat, the table would end with its last player.
    let server = bundled_with(|description| description.replace("HoldSeat = 120", ""));
    for (game, question, waiting) in [
        ("connectx", "Choose a board", "Waiting for the board"),
        ("spades", "Enter changes an option", "Waiting for the table to fill"),
    ] {
        let mut screen = Terminal::run(&server.home, &server.ggz(&format!("-n {game} play {game} --bot")));
        screen.see(question).press("/stand\r").see(waiting).see("watches").press("/sit\r").see(question);
    }
}

#[test]
fn bots_of_one_name_are_told_apart_at_a_card_table() {
    let server = Server::try_out();
    let mut screen = Terminal::run(&server.home, &server.ggz("-n ann play hearts --bot"));
    screen.see("Start the game").press("\r").see("Pass three cards").see("AI 2").see("AI 4");
}
