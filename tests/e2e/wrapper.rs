//! `ggzwrap`.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Child;

use crate::client::register;
use crate::support::{Home, PATIENCE, Puppet, Server, Setup};

/// Seats `ann` with a client that is this script under `ggzwrap`, and gives the game's end of her channel.
fn wrapped(server: &Server, flags: &str, script: &str) -> (Child, Puppet, TcpStream) {
    let program = server.home.script("program", script);
    register(
        &server.home,
        "1",
        "passive",
        &format!(r"ggzwrap --exec={}\ 1\ 2\ 3\ 4\ 5\ 6\ seven {flags}", program.display()),
    );
    let client = server.home.command(&server.ggz("-n ann launch stage me")).spawn().unwrap();
    let mut game = server.puppet().ready();
    game.seated("ann");
    let channel = TcpStream::from(game.channels.pop_front().unwrap());
    channel.set_read_timeout(Some(PATIENCE)).unwrap();
    (client, game, channel)
}

#[test]
fn a_program_has_the_channel_on_the_descriptors_that_it_names() {
    let server = Setup::new().start();
    let (mut client, _game, mut channel) =
        wrapped(&server, "--fdin=3 --fdout=7", r#"read -r line <&3; echo "$7 $line" >&7"#);
    channel.write_all(b"hello\n").unwrap();
    let mut answer = String::new();
    channel.read_to_string(&mut answer).unwrap();
    assert_eq!(answer, "seven hello\n");
    assert!(client.wait().unwrap().success());
}

#[test]
fn convert_turns_strings_into_text_and_back_and_the_wrapper_ends_with_the_channel() {
    let server = Setup::new().start();
    let (mut client, _game, mut channel) = wrapped(&server, "-i 0 -o 1 -c", "head -c 6 | tr '\\0' '|'; exec sleep 600");
    channel.write_all(b"\0\0\0\x03ab\0\0\0").unwrap();
    channel.write_all(b"\0\x03cd\0").unwrap();
    let mut answer = [0; 11];
    channel.read_exact(&mut answer).unwrap();
    assert_eq!(&answer, b"\0\0\0\x07ab|cd|\0");
    drop(channel);
    assert!(client.wait().unwrap().success());
}

#[test]
fn a_missing_option_is_the_originals_failure() {
    assert_eq!(["ggzwrap -e true -i 0", "ggzwrap --help"].map(|line| Home::new().run(line).code), [Some(255), Some(0)]);
}
