//! Processes that wait for their tables, and the descriptors that the server has for all.

use std::fs;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Server, Setup};

fn next_spare(server: &mut Server) -> u32 {
    server.log.expect_next("waits as process").rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_launch_takes_a_spare_and_spares_are_replaced() {
    let mut server = Setup::new().game("LaunchInfo", "Spares = 1").start();
    let first = next_spare(&mut server);
    let [mut ann] = server.guests(["ann"]);
    let game = server.table(&mut ann, &["open"]);
    assert_eq!(game.pid, first);

    let second = next_spare(&mut server);
    kill(Pid::from_raw(second.cast_signed()), Signal::SIGKILL).unwrap();
    let third = next_spare(&mut server);
    kill(server.pid(), Signal::SIGUSR1).unwrap();
    let fourth = next_spare(&mut server);
    assert_eq!(
        [first, second, third, fourth].map(|pid| fs::exists(format!("/proc/{pid}")).unwrap()),
        [true, false, false, true]
    );
}

#[test]
fn the_soft_limit_on_descriptors_is_raised_and_its_meaning_told() {
    let home = Setup::new().write();
    home.script("start", &format!("ulimit -Sn 100; ulimit -Hn 764; exec {}", Server::COMMAND));
    Server::start(home, "sh start").log.expect("764 descriptors allow 700 players, or 100 tables of two");
}
