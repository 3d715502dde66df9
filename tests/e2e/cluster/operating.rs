//! What an operator does to a cluster, and gets wrong.

use ggz_proto::TableState;
use ggz_proto::lobby::{Code, LoginKind};
use ggz_test_postgres::Postgres;
use nix::sys::signal::Signal;
use serde_json::json;

use super::{Cluster, begin_match, finish_match, guest_login, node_of_table, serving, visit};
use crate::reconnect::with_tictactoe;
use crate::sandbox::{FOLDER, assert_attempts, kernel_confines, probing};
use crate::support::{Nats, Server, assert_has};

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn an_upgrade_goes_node_by_node_while_a_match_goes_on() {
    let cluster = Cluster::start();
    let [mut a, mut b] = cluster.nodes(["a", "b"]);
    let [_ann, mut bob] = begin_match([&b, &a], 2);
    let listed = b.home.ask("nodes list");
    assert_eq!(
        [&listed[0]["name"], &listed[0]["lobby"], &listed[1]["lobby"]],
        [&json!("a"), &json!(true), &json!(false)]
    );
    assert_eq!(a.home.ask("nodes ping b")["state"], "serving");
    assert_eq!(a.home.ctl("nodes ping z").code, Some(4));

    a.home.ctl("nodes drain b --wait").success();
    assert!(b.wait().success());
    bob.wait_until_closed();
    assert_eq!(b.home.path("data/gamedata/TicTacToe").read_dir().unwrap().count(), 0);
    a.home.ctl("nodes drain a").fails_with("no other node is serving");
    b.home.ctl("ban eve").fails_with("repeat the command at a");

    b.crash_and_restart(Server::COMMAND);
    b.log.expect("serving as the node");
    // It says so to the database with its next renewal.
    while b.home.ask("nodes list")[1]["state"] != "serving" {}
    b.home.ctl("nodes drain a --wait").success();
    assert!(a.wait().success());
    b.log.expect("which has the lobby");
    finish_match([&b, &b], 2);
    cluster.assert_ann_has_won_once();
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_draining_node_takes_no_tables_and_waits_for_a_match_that_cannot_move() {
    let cluster = Cluster::start();
    let [a, mut b] = cluster.nodes(["a", "b"]);
    let [mut ann, mut bob] = b.guests(["ann", "bob"]);
    let mut game = b.table(&mut ann, &["open"]);
    game.set_state(TableState::Playing);
    bob.open_channel();
    while a.home.ask("nodes list")[0]["state"] != "serving" {}
    a.home.ctl("nodes drain b").success();
    assert_has(&b.monitor("/health"), "draining");

    bob.write("<LAUNCH><TABLE GAME='0' SEATS='1'><SEAT NUM='0' TYPE='open'/></TABLE></LAUNCH>");
    let _at_a = a.puppet().ready();
    while a.home.ask("nodes list")[1]["state"] != "draining" {}
    game.set_state(TableState::Playing);
    game.set_state(TableState::Done);
    assert!(b.wait().success());
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_second_node_of_a_name_a_single_server_and_a_later_schema_are_refused_with_the_cause() {
    let cluster = Cluster::start();
    let [a] = cluster.nodes(["a"]);
    cluster.setup("a").write().run(Server::COMMAND).fails_with("another node called a is running");
    let single = with_tictactoe().conf("General", &cluster.postgres.keys()).write();
    single.run(Server::COMMAND).fails_with("another ggzd is using it");
    single.ctl("nodes list").fails_with("this server is no node");
    assert_eq!(guest_login(&a, "ann"), Code::Ok);

    cluster.postgres.sql("UPDATE schema_version SET version = 99");
    cluster.setup("b").write().run(Server::COMMAND).fails_with("schema version 99 is from a newer ggzd");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_node_whose_game_differs_is_told_how_and_runs_none_of_its_tables_until_that_is_mended() {
    let cluster = Cluster::start();
    let [mut a] = cluster.nodes(["a"]);
    let setup = cluster.setup("b");
    setup.home.edit("games/tictactoe.dsc", "HoldSeat = 120", "HoldSeat = 60");
    let mut b = serving(setup);
    for node in [&mut a, &mut b] {
        node.log.expect("tictactoe.dsc has HoldSeat = 60s, and not 120s");
    }
    let [mut ann, mut bob] = ["ann", "bob"].map(|name| visit(&b, name, LoginKind::Guest));
    assert_eq!(ann.launch(&["open", "open"]), Code::Ok);
    assert_eq!(node_of_table(&b), "a");

    b.home.edit("games/tictactoe.dsc", "HoldSeat = 60", "HoldSeat = 120");
    a.home.ctl("reload").success();
    a.log.expect("the files of the node b are like this one's again");
    assert_eq!(bob.launch(&["open", "open"]), Code::Ok);
    assert_eq!(a.home.ask("tables")[1]["node"], "b");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn nats_can_ask_for_tls_and_a_password_which_no_game_can_read() {
    let settings =
        "tls { cert_file: certificate.pem, key_file: key.pem }\nauthorization { user: ggz, password: 'a # b' }";
    let mut nats = Nats::new(settings);
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let authority = nats.home.write("certificate.pem", made.cert.pem());
    nats.home.write("key.pem", made.signing_key.serialize_pem());
    nats.start();
    let cluster = Cluster { postgres: Postgres::start(), nats };
    // The first of the two is not there.
    let servers = format!("Nats = tls://127.0.0.1:{} tls://127.0.0.1:{}", Nats::new("").port, cluster.nats.port);
    let login = |name, password: &str| {
        let keys = format!("{servers}\nNatsUsername = ggz\nNatsPassword = {password}");
        cluster.setup(name).conf("Cluster", &keys)
    };
    let trust = format!("NatsAuthority = {}", authority.display());

    let _a = serving(probing(login("a", "a # b").conf("Cluster", &trust), "bin/probe"));
    let mut b = serving(probing(login("b", "a # b").conf("Cluster", &trust), "bin/probe"));
    if kernel_confines() {
        let memory = format!("read /proc/{}/environ", b.pid());
        assert_attempts(&mut b, FOLDER, &["read ~/bin/probe"], &["read ~/ggzd.conf", &memory]);
    }
    let mut wrong = login("c", "hunter2").conf("Cluster", &trust).start();
    wrong.log.expect("authorization violation");
    wrong.stop(Signal::SIGTERM);
    assert!(!wrong.log.finish().contains("hunter2"));
    let one_server = format!("Nats = tls://127.0.0.1:{}", cluster.nats.port);
    login("d", "a # b").conf("Cluster", &one_server).start().log.expect("certificate");
    let unreadable = login("e", "a # b").conf("Cluster", "NatsAuthority = ggzd.conf").write();
    unreadable.run(Server::COMMAND).fails_with("cannot use NatsAuthority");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn an_unfinished_match_goes_from_a_single_server_into_a_cluster_and_out_by_a_backup_at_any_node() {
    let cluster = Cluster::start();
    let mut a = with_tictactoe().conf("General", &cluster.postgres.keys()).start();
    let _before = begin_match([&a, &a], 2);
    assert!(a.stop(Signal::SIGTERM).success());
    a.home.write("ggzd.conf", cluster.setup("a").write().read("ggzd.conf"));
    a.crash_and_restart(Server::COMMAND);
    a.log.expect("serving as the node");
    let (_ann, moves) = super::come_back(&a, "ann");
    assert_eq!(moves, 2);

    let [b] = cluster.nodes(["b"]);
    let backup = b.home.path("all.tar").display().to_string();
    b.home.ctl(&format!("backup {backup}")).success();
    let home = with_tictactoe().write();
    home.ctl(&format!("restore {backup}")).success();
    let single = Server::start(home, Server::COMMAND);
    finish_match([&single, &single], 2);
    assert!(single.home.run(&single.ggz("--json replay 1")).success().matches("\"step\"").count() >= 6);
    cluster.setup("c").write().ctl(&format!("restore {backup} --yes")).fails_with("another ggzd is using it");
}
