//! What a game may do, as a game finds that tries it on the test's own files and server.

use std::fs;
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Command;

use ggz_proto::lobby::Code;
use nix::sys::signal::Signal;
use nix::unistd::{User, geteuid};

use crate::support::{Home, Server, Setup, wait_readable};

pub const FOLDER: &str = "data/gamedata/Puppet";

/// A server whose game is the probe, installed at `program` in the home folder.
pub fn probing(setup: Setup, program: &str) -> Setup {
    let path = setup.home.write(program, "");
    assert!(
        Command::new("cp")
            .arg("-p")
            .arg(Home::binaries().join("examples/probe"))
            .arg(&path)
            .status()
            .unwrap()
            .success()
    );
    setup.game("LaunchInfo", &format!("ExecutablePath = {}", path.display())).game("Sandbox", "Network = 0")
}

/// In each attempt, `~` is the home folder.
#[track_caller]
pub fn assert_attempts(server: &mut Server, folder: &str, allowed: &[&str], denied: &[&str]) {
    let home = server.home.path("").display().to_string();
    let cases = allowed.iter().map(|each| (each, "allowed")).chain(denied.iter().map(|each| (each, "denied")));
    let cases: Vec<_> = cases.map(|(attempt, verdict)| (attempt.replace("~/", &home), verdict)).collect();
    server.home.write(
        &format!("{folder}/attempts"),
        cases.iter().map(|(attempt, _)| format!("{attempt}\n")).collect::<String>(),
    );
    let [mut ann] = server.guests(["ann"]);
    assert_eq!(ann.launch(&["open"]), Code::LaunchFail);
    for (attempt, verdict) in cases {
        let line = server.log.expect(&format!("says: {attempt}: "));
        assert!(line.ends_with(verdict), "{line}");
    }
}

pub fn kernel_confines() -> bool {
    let gaps = ggz_sys::server::not_enforced();
    for gap in gaps.iter() {
        eprintln!("skipped, since this kernel allows {gap}");
    }
    gaps.is_empty()
}

#[test]
fn a_game_has_its_own_folder_and_installation_and_nothing_else() {
    if !kernel_confines() {
        return;
    }
    let setup =
        probing(Setup::new(), "bin/probe").file("bin/rules", "").file("diary", "").file("data/gamedata/Other/save", "");
    let mut server = Server::start(setup.write(), &format!("env SECRET=1 {}", Server::COMMAND));
    let (connect, signal) = (format!("connect {}", server.address), format!("signal {}", server.pid()));
    let allowed = [
        "write save",
        "read ~/bin/rules",
        "run /bin/true",
        "stream-pair",
        "variable GGZMODE",
        "allocate 100",
        "grow 60",
        "open 900",
        "status NoNewPrivs: 1",
        "status CapPrm: 0000000000000000",
    ];
    let denied = [
        "read ~/data/ggzd.db",
        "remove ~/data/ggzd.db",
        "link ~/data/ggzd.db",
        "list ~/data",
        "read ~/data/gamedata/Other/save",
        "write ../Other/save",
        "read ~/ggzd.conf",
        "read ~/diary",
        "write ~/bin/rules",
        "write ~/new",
        &connect,
        "listen",
        "udp",
        "unix ~/puppets",
        "datagram-pair",
        &signal,
        "spy",
        "linger",
        "read ~/data/ggzd.secret",
        "regroup",
        "variable SECRET",
        "allocate 2000",
        "grow 70",
        "open 1100",
    ];
    assert_attempts(&mut server, FOLDER, &allowed, &denied);
}

#[test]
fn a_game_cannot_signal_another_table() {
    if !kernel_confines() {
        return;
    }
    let setup = Setup::new();
    let puppet =
        format!("{} {}", Home::binaries().join("examples/puppet").display(), setup.home.path("puppets").display());
    let other = format!("[GameInfo]\nName = Other\n[LaunchInfo]\nExecutablePath = {puppet}\n[Sandbox]\nNetwork = 1\n");
    let setup =
        setup.file("games/other.dsc", other).file("rooms/z.room", "[RoomInfo]\nName = Other\nGameType = Other\n");
    let mut server = probing(setup, "bin/probe").start();
    let [mut bob] = server.guests(["bob"]);
    let table = server.table(bob.enter_named("Other"), &["open"]);
    assert_attempts(&mut server, FOLDER, &[], &[&format!("signal {}", table.pid)]);
}

#[test]
fn secrets_inside_an_installation_stay_secret() {
    if !kernel_confines() {
        return;
    }
    let setup = probing(Setup::new(), "old/lib/ggzd/probe")
        .conf("Directories", "DataDir = old/share/ggz/ggzd")
        .with_tls("old/lib/key.pem");
    let setup = setup
        .file("old/share/ggz/words", "")
        .file("old/lib/libggz.so", "")
        .file("old/var/ggzd/gamedata/Chess/save", "");
    symlink(setup.home.path("old/share/ggz/ggzd"), setup.home.path("old/share/ggz/shortcut")).unwrap();
    let allowed =
        ["read ~/old/share/ggz/words", "read ~/old/lib/libggz.so", "write ~/old/var/ggzd/gamedata/Puppet/save"];
    let denied = [
        "read ~/old/share/ggz/ggzd/ggzd.db",
        "read ~/old/share/ggz/shortcut/ggzd.db",
        "read ~/old/lib/key.pem",
        "read ~/old/var/ggzd/gamedata/Chess/save",
    ];
    assert_attempts(&mut setup.start(), "old/share/ggz/ggzd/gamedata/Puppet", &allowed, &denied);
}

#[test]
fn a_link_that_a_game_has_made_widens_nothing() {
    if !kernel_confines() {
        return;
    }
    let setup = probing(Setup::new(), "bin/probe").file(&format!("{FOLDER}/attempts"), "").file("diary", "");
    let (link, probe) = (setup.home.path(&format!("{FOLDER}/state")), setup.home.path("bin/probe"));
    symlink(setup.home.path("diary"), &link).unwrap();
    let (command, wider) = (
        format!("ExecutablePath = {} {}", probe.display(), link.display()),
        format!("Read = {0}\nWrite = {0}", link.display()),
    );
    assert_attempts(
        &mut setup.game("LaunchInfo", &command).game("Sandbox", &wider).start(),
        FOLDER,
        &["write save"],
        &["read ~/diary"],
    );
}

#[test]
fn a_sandbox_section_widens_it() {
    if !kernel_confines() {
        return;
    }
    let setup = probing(Setup::new(), "bin/probe").file("books/opening", "").file("scores/best", "");
    let (read, write) = (setup.home.path("books"), setup.home.path("scores"));
    let wider =
        format!("Read = {}\nWrite = {}\nNetwork = 1\nEnvironment = A=1\nFileSize = 0", read.display(), write.display());
    let mut server = setup.game("Sandbox", &wider).start();
    let connect = format!("connect {}", server.address);
    let allowed = ["read ~/books/opening", "write ~/scores/best", &connect, "variable A", "grow 70"];
    assert_attempts(&mut server, FOLDER, &allowed, &["write ~/books/opening", "read ~/data/ggzd.db"]);
}

#[test]
fn a_sandbox_section_turns_it_off() {
    let mut server = probing(Setup::new(), "bin/probe").game("Sandbox", "Enabled = 0").start();
    let signal = format!("signal {}", server.pid());
    let allowed = [
        "read ~/data/ggzd.db",
        "write ~/new",
        &signal,
        "listen",
        "udp",
        "unix ~/puppets",
        "datagram-pair",
        "regroup",
        "spy",
        "linger",
    ];
    assert_attempts(&mut server, FOLDER, &allowed, &["open 1100"]);
}

#[test]
fn no_child_of_a_game_outlives_a_server_that_is_killed() {
    let script = format!("{} ../../../puppets & wait", Home::binaries().join("examples/puppet").display());
    let mut server =
        Setup::new().script(&script).game("Sandbox", &format!("Read = {}", Home::binaries().display())).start();
    let [mut ann] = server.guests(["ann"]);
    let mut child = server.table(&mut ann, &["open"]);
    server.stop(Signal::SIGKILL);
    wait_readable(&child.process);
    assert_eq!(child.process.read(&mut [0]).unwrap(), 0);
}

#[test]
fn root_binds_and_reads_the_key_and_then_becomes_the_user() {
    let home = Setup::new().conf("General", "User = no-such-user").write();
    home.run(Server::COMMAND).fails_with("there is no such user");
    let Some(nobody) = User::from_name("nobody").unwrap().filter(|_| geteuid().is_root()) else {
        return eprintln!("the rest is skipped, since it needs root");
    };
    let setup = Setup::new().conf("General", "User = nobody").with_tls("key.pem");
    fs::set_permissions(setup.home.path(""), fs::Permissions::from_mode(0o755)).unwrap();
    fs::set_permissions(setup.home.path("key.pem"), fs::Permissions::from_mode(0o600)).unwrap();
    let server = setup.start();
    assert!(server.connect().greeting.tls);
    let status = fs::read_to_string(format!("/proc/{}/status", server.pid())).unwrap();
    assert!(status.contains(&format!("Uid:{}", format!("\t{}", nobody.uid).repeat(4))), "{status}");
    assert_eq!(server.home.path("data/ggzd.db").metadata().unwrap().uid(), nobody.uid.as_raw());
}
