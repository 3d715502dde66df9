//! Tables' processes: what they are started with, and how they end.

use std::fs;
use std::io::{Read, Write};

use ggz_proto::TableState;
use ggz_proto::control::{Dialect, FromGame};
use ggz_proto::lobby::{Code, LeaveReason};
use nix::sys::signal::Signal;

use crate::support::{Home, Setup, assert_has, wait_readable};

/// STATE WAITING, from a shell.
const READY: &str = r"printf '\0\0\0\1\1' >&3";

#[test]
fn a_game_holds_descriptors_0_to_3_alone() {
    let mut server = Setup::new().script(r#"for fd in 0 1 2 3 4 5 6 7 8 9; do (true >&"$fd") 2>/dev/null && open=$open$fd; done; echo "open: $open.""#).start();
    let [mut ann, _others, _more] = server.guests(["ann", "bob", "cy"]);
    assert_eq!(ann.launch(&["open"]), Code::LaunchFail);
    server.log.expect("(Puppet) says: open: 0123.");
}

#[test]
fn a_missing_or_crashing_program_fails_the_launch_with_its_path_and_the_reason() {
    for (setup, reason) in [
        (Setup::new().game("LaunchInfo", "ExecutablePath = /no/bin/game"), "bin/game cannot be started: No such file"),
        (Setup::new().script("kill -SEGV $$"), "bin/game ended with signal: 11"),
        (
            Setup::new().script("printf junk >&3; exec cat <&3 >/dev/null"),
            "bin/game broke the control protocol: unknown opcode",
        ),
    ] {
        let mut server = setup.start();
        let [mut ann] = server.guests(["ann"]);
        assert_eq!(ann.launch(&["open"]), Code::LaunchFail);
        server.log.expect(reason);
    }
}

#[test]
fn a_game_that_never_gets_ready_fails_the_launch_with_a_hint() {
    let mut server = Setup::new().game("LaunchInfo", "ControlProtocol = 0.0.14").start();
    let [mut ann] = server.guests(["ann"]);
    assert_eq!(ann.launch(&["open"]), Code::LaunchFail);
    assert_eq!(server.puppet().launch.dialect, Dialect::Old);
    server.log.expect("the game was not ready in 10s");
    server.log.expect("put ControlProtocol = 0.99");
}

#[test]
fn the_dialect_follows_the_library_that_the_program_needs() {
    for (library, dialect) in
        [("libggzdmod.so.6", Dialect::Old), ("libggzdmod++.so.1", Dialect::Old), ("libggzdmod.so.7", Dialect::New)]
    {
        let setup = Setup::new();
        let home = &setup.home;
        home.write("library.c", "int nothing;");
        home.write(
            "game.c",
            "#include <unistd.h>\nint main(int count, char **words) { return execv(words[1], words + 1); }",
        );
        home.script("bin/build", &format!("cc -shared -o bin/{library} -Wl,-soname,{library} library.c && cc -o bin/game game.c -Wl,--no-as-needed,-rpath,$PWD/bin bin/{library}"));
        home.run("bin/build").success();
        let words = [home.path("bin/game"), Home::binaries().join("examples/puppet"), home.path("puppets")];
        let server = setup
            .game(
                "LaunchInfo",
                &format!("ExecutablePath = {}", ggz_conf::join_list(words.map(|path| path.display().to_string()))),
            )
            .start();
        let [mut ann] = server.guests(["ann"]);
        assert_eq!(server.table(&mut ann, &["open"]).launch.dialect, dialect, "{library}");
    }
}

#[test]
fn garbage_or_half_a_message_ends_that_table_alone() {
    let mut server = Setup::new().start();
    let [mut ann, mut bob] = server.guests(["ann", "bob"]);
    let mut bystander = server.table(&mut bob, &["open"]);
    let endless_report = [&6_i32.to_be_bytes()[..], &i32::MAX.to_be_bytes()].concat();
    for (bytes, cause) in [(&endless_report[..], "where 0 to 256 is allowed"), (&[0, 0], "left a message unfinished")] {
        let mut game = server.table(&mut ann, &["open"]);
        game.control.write_all(bytes).unwrap();
        assert_eq!(ann.left(), LeaveReason::GameError);
        server.log.expect(cause);
    }
    bystander.set_state(TableState::Playing);
}

#[test]
fn a_game_that_is_done_may_finish_its_writes() {
    let mut server = Setup::new()
        .script(&format!(r"{READY}; printf '\0\0\0\1\3' >&3; head -c 1 <&3 >/dev/null; echo last words"))
        .start();
    let [mut ann] = server.guests(["ann"]);
    assert_eq!((ann.launch(&["open"]), ann.left()), (Code::Ok, LeaveReason::GameOver));
    server.log.expect("says: last words");
}

#[test]
fn a_game_that_ignores_the_stop_signal_is_killed_with_its_children_and_reaped() {
    let script = format!(
        "trap '' INT; {} ../../../puppets & {READY}; exec sleep 600 3>&-",
        Home::binaries().join("examples/puppet").display()
    );
    let mut server =
        Setup::new().script(&script).game("Sandbox", &format!("Read = {}", Home::binaries().display())).start();
    let [mut ann] = server.guests(["ann"]);
    assert_eq!(ann.launch(&["open"]), Code::Ok);
    let mut child = server.puppet();
    child.send(&FromGame::State(TableState::Done));
    wait_readable(&child.process);
    assert_eq!(child.process.read(&mut [0]).unwrap(), 0);
    server.log.expect("ignored SIGINT, and is killed");

    let leader = server.log.expect("runs as process").rsplit(' ').next().unwrap().to_owned();
    server.log.expect("is reaped");
    assert!(fs::metadata(format!("/proc/{leader}")).is_err());
}

#[test]
fn no_game_outlives_a_server_that_is_killed() {
    let mut server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    let mut game = server.table(&mut ann, &["open"]);
    assert!(fs::metadata(format!("/proc/{}", game.pid)).is_ok());
    server.stop(Signal::SIGKILL);
    wait_readable(&game.process);
    assert_eq!(game.process.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_flood_of_output_is_cut_short_in_the_log() {
    let mut server = Setup::new().script("yes flood | head -n 50000").start();
    let [mut ann] = server.guests(["ann"]);
    assert_eq!(ann.launch(&["open"]), Code::LaunchFail);
    server.stop(Signal::SIGTERM);
    let log = server.log.finish();
    assert_eq!(log.matches("says: flood").count(), 100);
    assert_has(&log, "the rest are dropped");
}

#[test]
fn a_python_games_dialect_follows_the_library_of_the_module_that_it_imports() {
    for (library, dialect) in [("libggzdmod.so.6", Dialect::Old), ("libggzdmod.so.7", Dialect::New)] {
        let setup = Setup::new();
        let (home, module) = (&setup.home, "old/lib/python2.5/site-packages/ggzdmod.so");
        home.write("library.c", "int nothing;");
        home.write(module, "");
        home.script("bin/build", &format!("cc -shared -o {library} -Wl,-soname,{library} library.c && cc -shared -o {module} library.c -Wl,--no-as-needed ./{library}"));
        home.run("bin/build").success();
        let game = home.script("old/lib/ggzd/game.py", "exec \"$@\"\nimport ggzdmod");
        let words = [game, Home::binaries().join("examples/puppet"), home.path("puppets")];
        let command = ggz_conf::join_list(words.map(|path| path.display().to_string()));
        let server = setup.game("LaunchInfo", &format!("ExecutablePath = {command}")).start();
        let [mut ann] = server.guests(["ann"]);
        assert_eq!(server.table(&mut ann, &["open"]).launch.dialect, dialect, "{library}");
    }
}
