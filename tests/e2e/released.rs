//! What the release has stored opens, whole. `tests/released/README.md` says what is in the files.

use std::fs;

use ggz_proto::lobby::{Code, LoginKind};

use crate::support::{Home, Player, Server, assert_has};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/data");

/// Each unfinished table's player and room, and a line of the position that they left.
const TABLES: [(&str, &str, &str); 5] = [
    ("ann", "tictactoe", "  4  │  X  │  6"),
    ("bob", "reversi", "4  ·  ·  •  ◉  ●  ·  ·  ·"),
    ("cy", "connectx", " ·  ·  ·  ◉  ·  ·  ·"),
    ("dee", "spades", "4  A  K  9  Q  A  7  8  J  Q  A"),
    ("eve", "hearts", "A  6  8  9  A  3  5  A  2  8  10"),
];

fn has_everything(home: Home) {
    home.write("password", "secret");
    let mut server = Server::start(home, Server::TRY_OUT);
    for key in [15, 19, 23, 27, 31] {
        server.log.expect(&format!("table #{key} is restored"));
    }
    assert_ne!(server.connect().login("troll", LoginKind::Guest, ""), Code::Ok);
    assert_has(&server.home.run("ggzctl --try-out user perms root").success(), "rooms_admin");
    let rankings = server.home.run(&server.ggz("--name fan rankings tictactoe")).success();
    assert!(rankings.lines().any(|line| line.contains("ann") && line.contains("0-1-0")), "{rankings}");
    assert_has(&server.home.run(&server.ggz("--name fan history ann")).success(), "Tarantula");

    for (name, room, position) in TABLES {
        let line = server.ggz(&format!("--name {name} --password-file password join {room}"));
        let mut player = Player::start(&server.home, &line);
        player.out.expect(position);
        player.out.expect("Your ");
    }
}

#[test]
fn a_data_folder_opens() {
    let home = Home::new();
    fs::create_dir_all(home.path(".local/share/ggz")).unwrap();
    let copy = home.command("cp -r").arg(format!("{DATA}/server")).arg(".local/share/ggz").status();
    assert!(copy.unwrap().success());
    has_everything(home);
}

#[test]
fn a_backup_restores() {
    let home = Home::new();
    home.write("backup.tar", fs::read(format!("{DATA}/backup.tar")).unwrap());
    assert_has(&home.run("ggzctl --try-out restore backup.tar").success(), "Restored 6 accounts");
    has_everything(home);
}

#[test]
fn a_registry_is_read_and_found_sound() {
    let home = Home::new();
    home.write(".config/ggz/ggz.modules", fs::read(format!("{DATA}/ggz.modules")).unwrap());
    assert_has(&home.run("ggz-config --check --personal").success(), "is sound");
    let listed = home.run("ggz-config --list").success();
    assert_has(&listed, "Module: Cards 0.1.0 (console)");
    assert_has(&listed, "Module: Tic-Tac-Toe 0.1.0 (console)");
}
