//! Names in any script.

use ggz_proto::control::ToGame;
use ggz_proto::lobby::{Code, LoginKind, Notice, Request};
use ggz_proto::{Seat, TableState};

use crate::support::{Setup, assert_has};

#[test]
fn a_name_is_one_account_however_it_is_spelt() {
    let server = Setup::new().start();
    for name in ["José", "李明", "pace"] {
        server.login(name, LoginKind::Register).log_out();
    }
    for spelling in ["JOSE\u{301}", "ｐａｃｅ", "расе"] {
        assert_eq!(server.connect().login(spelling, LoginKind::Register, "other"), Code::UsernameTaken, "{spelling}");
        assert_eq!(server.connect().login(spelling, LoginKind::Guest, ""), Code::WrongLoginType, "{spelling}");
    }
    let mut look_alike = server.login("расе", LoginKind::Normal);
    assert!(look_alike.player("pace").is_some());
    assert_eq!(server.connect().login("Jose", LoginKind::Guest, ""), Code::Ok);

    server.home.ctl("ban JOSÉ").success();
    assert_eq!(server.connect().login("jose\u{301}", LoginKind::Normal, "secret"), Code::NoPermission);
    assert_has(&server.home.ctl("user list").success(), "李明");
}

#[test]
fn an_original_game_gets_sixteen_bytes_of_a_long_name_and_its_result_counts_for_the_whole() {
    let server = Setup::new().start();
    let names = ["АлександраПетров", "АлександраИванов"];
    let [mut first, mut second] = server.accounts(names);
    first.start_launch(&[&format!("reserved:{}", names[0]), "open"]);
    let mut game = server.puppet().ready();
    first.joined();
    second.join(1, false);
    let mut known = Vec::new();
    while known.len() < 2 {
        if let ToGame::Seat(_, Seat::Player(name)) = game.next() {
            known.push(name);
        }
    }
    assert_eq!(known, ["Алекса…", "Алекса…2"]);
    assert_eq!(game.launch.seats[0], Seat::Reserved(known[0].clone()));

    game.report_duel(&known[1], &known[0]);
    game.set_state(TableState::Waiting);
    first.write(&Request::Leaderboard(0).to_xml());
    let ranked = first.expect(|notice| if let Notice::Leaderboard(rows) = notice { Some(rows.clone()) } else { None });
    assert_eq!(Vec::from_iter(ranked.into_iter().map(|row| row.name)), [names[1], names[0]]);
}
