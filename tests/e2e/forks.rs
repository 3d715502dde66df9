//! Tables that are forked from their game's parent.

use std::fs;
use std::time::{Duration, Instant};

use ggzdmod::turns::json::{Notice, Request};
use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, getpgid};

use crate::scripts::next_turn;
use crate::support::{Home, PATIENCE, Peer, Server, Setup, receive};

const PYTHON: &str = include_str!("../games/probe.py");

/// A table for one, with what its game shows of itself.
struct Table {
    peer: Peer,
    pid: i32,
    random: u32,
    version: String,
}

impl Table {
    fn launch(server: &Server, name: &str) -> Self {
        let [mut peer] = server.guests([name]);
        peer.start_launch(&["open"]);
        let (pid, random, version) = serde_json::from_value(next_turn(&mut peer).view).unwrap();
        Self { peer, pid, random, version }
    }

    fn is_allowed(&mut self, attempt: &str) -> bool {
        self.peer.channel().send(&Request::new(attempt)).unwrap();
        loop {
            if let Notice::Refused { reason } = receive(self.peer.channel()) {
                return reason == "allowed";
            }
        }
    }

    fn version_now(&mut self) -> String {
        self.peer.channel().send(&Request::new("listed")).unwrap();
        next_turn(&mut self.peer).view[2].as_str().unwrap().to_owned()
    }
}

fn in_rust() -> Setup {
    let program = Home::binaries().join("examples/probe");
    Setup::new().game("LaunchInfo", &format!("ExecutablePath = {} --referee first", program.display()))
}

fn in_python() -> Setup {
    let library = include_str!("../../crates/tools/ggz-config/templates/python/ggz.py");
    let setup = Setup::new().file("bin/ggz.py", library).file("bin/probe.py", PYTHON);
    let launch =
        format!("Interface = rules\nExecutablePath = /usr/bin/python3 {}", setup.home.path("bin/probe.py").display());
    setup.game("LaunchInfo", &launch)
}

fn next_parent(server: &mut Server) -> i32 {
    server.log.expect_next("the parent of Puppet is process").rsplit(' ').next().unwrap().parse().unwrap()
}

/// Nothing announces that another process's child has ended, so this looks.
fn wait_until_gone(pid: i32) {
    let deadline = Instant::now() + PATIENCE;
    while fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z ")) {
        assert!(Instant::now() < deadline, "process {pid} is still there");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn each_table_has_its_own_chance_and_cannot_touch_its_kin() {
    let has_scopes = ggz_sys::server::not_enforced().is_empty();
    for setup in [in_rust(), in_python()] {
        let mut server = setup.start();
        let _first = Table::launch(&server, "first");
        let parent = next_parent(&mut server);
        let [mut one, other] = ["ann", "bob"].map(|name| Table::launch(&server, name));
        assert_ne!(one.random, other.random);
        let groups = [one.pid, other.pid, parent].map(|pid| getpgid(Some(Pid::from_raw(pid))).unwrap());
        assert!(groups[0] != groups[1] && groups[0] != groups[2], "{groups:?}");
        let environment = fs::read(format!("/proc/{}/environ", one.pid)).unwrap();
        assert!(String::from_utf8_lossy(&environment).contains("GGZ_PARENT="), "it was not forked");

        for (pid, is_own) in [(one.pid, true), (other.pid, false), (parent, false), (server.pid().as_raw(), false)] {
            for attempt in [format!("signal {pid}"), format!("read /proc/{pid}/environ")] {
                assert!(one.is_allowed(&attempt) == is_own || !has_scopes, "{attempt}");
            }
        }
        assert!(one.is_allowed("move folder"));
        assert!(!one.is_allowed(&format!("read {}", server.home.path("ggzd.conf").display())) || !has_scopes);

        one.peer.leave();
        wait_until_gone(one.pid);
        server.stop(Signal::SIGKILL);
        wait_until_gone(other.pid);
    }
}

#[test]
fn a_parent_that_is_killed_costs_no_table_and_is_replaced() {
    for setup in [in_rust(), in_python()] {
        let mut server = setup.start();
        let _first = Table::launch(&server, "first");
        let parent = next_parent(&mut server);
        let mut forked = Table::launch(&server, "ann");
        kill(Pid::from_raw(parent), Signal::SIGKILL).unwrap();
        let _next = Table::launch(&server, "bob");
        assert_ne!(next_parent(&mut server), parent);
        assert_eq!(forked.version_now(), "first");
    }
}

#[test]
fn new_tables_get_a_new_program_and_a_sleeping_one_wakes_in_its_own() {
    let mut server = in_python().game("TableOptions", "ResumeAfterCrash = 1").start().sleepy();
    let _first = Table::launch(&server, "first");
    let parent = next_parent(&mut server);
    let mut sleeper = Table::launch(&server, "ann");
    wait_until_gone(sleeper.pid);

    server.home.write("bin/probe.py", PYTHON.replace("\"first\"", "\"second\""));
    assert_eq!(Table::launch(&server, "bob").version, "second");
    server.home.ctl("reload").success();
    assert_eq!(sleeper.version_now(), "first");

    for table in server.home.ask("tables").as_array().unwrap() {
        server.home.ctl(&format!("close-table {}", table["id"])).success();
    }
    wait_until_gone(parent);
}

#[test]
fn a_game_can_opt_out() {
    let server = in_rust().game("LaunchInfo", "Fork = 0").start();
    for name in ["ann", "bob", "cy"] {
        let table = Table::launch(&server, name);
        let environment = fs::read(format!("/proc/{}/environ", table.pid)).unwrap();
        assert!(!String::from_utf8_lossy(&environment).contains("GGZ_PARENT"));
    }
}
