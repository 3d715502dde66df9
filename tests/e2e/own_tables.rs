//! One's own games, challenges, private tables, and the referee's clocks and offers by way of the lobby.

use ggz_proto::Seat;
use ggz_proto::lobby::Prospect::{Challenge, TheirMove, YourMove};
use ggz_proto::lobby::{Act, Code, LeaveReason, LoginKind, MatchStep, Notice, Panel, Request, TableEvent, TablePlan};

use crate::crashes::bundled;
use crate::support::{Peer, Player, Server, Terminal, assert_has};
use crate::tictactoe::play;

const ROOM: &str = "Tic-Tac-Toe";

fn people<const N: usize>(server: &Server, names: [&str; N], kind: LoginKind) -> [Peer; N] {
    names.map(|name| {
        let mut peer = server.personal_login(name, kind, "secret");
        peer.enter_named(ROOM);
        peer
    })
}

pub fn open(host: &mut Peer, other: Seat, clock: Option<&str>, is_private: bool) -> Code {
    let mut plan = TablePlan::new(String::new(), vec![Seat::Reserved(host.name.clone()), other]);
    plan.options.extend(clock.map(|clock| ("clock".into(), clock.into())));
    plan.is_private = is_private;
    host.open_channel();
    let code = host.request(&Request::OpenTable(plan));
    if code == Code::Ok {
        host.joined();
    }
    code
}

pub fn panel(peer: &mut Peer, is_wanted: impl Fn(&Panel) -> bool) -> Panel {
    peer.expect(|notice| if let Notice::Panel(panel) = notice { is_wanted(panel).then(|| panel.clone()) } else { None })
}

#[test]
fn slow_games_are_listed_with_those_to_move_in_first_and_stay_so_through_a_restart() {
    let mut server = bundled();
    let [mut ann, mut bob] = people(&server, ["ann", "bob"], LoginKind::Register);
    // More than one person may have of tables that nobody sits at.
    for table in 1..=6 {
        assert_eq!(open(&mut ann, Seat::Reserved("BOB".into()), Some("3d"), true), Code::Ok);
        bob.join(table, false);
        if table < 6 {
            play(&mut ann, 4);
        }
        panel(&mut ann, |panel| panel.running == [usize::from(table < 6)]);
        ann.leave();
        bob.leave();
        ann.inbox.clear();
    }
    bob.own_tables(&[YourMove, YourMove, YourMove, YourMove, YourMove, TheirMove]);

    server.restart(Server::COMMAND);
    let [mut ann] = people(&server, ["ann"], LoginKind::Normal);
    let own = ann.own_tables(&[YourMove, TheirMove, TheirMove, TheirMove, TheirMove, TheirMove]);
    assert!(own[0].is_slow && own[0].company == ["bob"] && own[0].due.is_some(), "{own:?}");
    let [mut stranger] = people(&server, ["cy"], LoginKind::Guest);
    assert_eq!(stranger.tables(), []);
    ann.join(own[0].table, false);
    play(&mut ann, 0);
    ann.own_tables(&[TheirMove; 6]);
}

#[test]
fn a_challenge_is_told_and_can_be_declined() {
    let server = bundled();
    let [mut ann, mut bob] = people(&server, ["ann", "bob"], LoginKind::Guest);
    assert_eq!(open(&mut ann, Seat::Reserved("nobody".into()), None, true), Code::UserLookup);
    assert_eq!(open(&mut ann, Seat::Reserved("bob".into()), Some("5m+3s"), true), Code::Ok);
    let own = bob.own_tables(&[Challenge]).remove(0);
    assert_eq!((own.company[0].as_str(), own.options["clock"].as_str()), ("ann", "5m+3s"));
    let decline = Request::Decline { room: own.room, table: own.table };
    assert_eq!((ann.request(&decline), bob.request(&decline)), (Code::NoTable, Code::Ok));
    ann.table_event(&TableEvent::Declined { name: "bob".into() });
    assert_eq!(ann.left(), LeaveReason::GameOver);

    let [mut original] = server.guests(["old"]);
    assert_eq!(open(&mut ann, Seat::Reserved("old".into()), None, true), Code::Ok);
    assert_eq!(original.heard(), ["[Server]: ann has kept a seat for you in the room Tic-Tac-Toe."]);
    original.enter_named(ROOM).join(1, false);
}

#[test]
fn a_private_table_is_only_for_its_invitation_and_quick_match_takes_a_public_one() {
    let server = bundled();
    let [mut ann, mut bob, mut cy, mut dee] = people(&server, ["ann", "bob", "cy", "dee"], LoginKind::Guest);
    assert_eq!(open(&mut ann, Seat::Open, None, true), Code::Ok);
    let code = ann.expect(|notice| match notice {
        Notice::TableEvent(TableEvent::Private { invitation }) => Some(invitation.clone()),
        _ => None,
    });
    bob.write(&Request::TablesOf("ann".into()).to_xml());
    assert_eq!((bob.tables(), bob.tables(), bob.player("ann").unwrap().table), (vec![], vec![], None));
    bob.open_channel();
    assert_eq!(bob.request(&Request::Join { table: Some(1), seat: None, spectator: false }), Code::NoTable);
    assert_eq!(bob.request(&Request::Invitation("0".repeat(20))), Code::NoTable);

    assert_eq!(open(&mut cy, Seat::Open, Some("30s"), false), Code::Ok);
    dee.open_channel();
    assert_eq!(dee.request(&Request::QuickMatch(MatchStep::Seek(None))), Code::Ok);
    dee.expect(|notice| matches!(notice, Notice::Waiting { .. }).then_some(()));
    cy.leave();
    assert_eq!(open(&mut cy, Seat::Open, None, false), Code::Ok);
    dee.joined();
    assert_eq!(dee.player("dee").unwrap().table, dee.player("cy").unwrap().table);

    bob.write(&Request::Invitation(code).to_xml());
    bob.join(1, false);
}

#[test]
fn the_launchers_clock_runs_and_a_draw_is_offered_declined_and_agreed() {
    let server = bundled();
    let [mut ann, mut bob] = people(&server, ["ann", "bob"], LoginKind::Register);
    assert_eq!(open(&mut ann, Seat::Open, Some("3m+2s"), false), Code::Ok);
    bob.join(1, false);
    assert_eq!(panel(&mut bob, |panel| panel.running == [0]).clocks[1], 180_000);
    play(&mut ann, 4);
    for (asker, answer) in [(0, Act::Decline), (1, Act::Draw)] {
        let [asking, asked] = if asker == 0 { [&mut ann, &mut bob] } else { [&mut bob, &mut ann] };
        asking.write(&Request::Act(Act::Draw).to_xml());
        panel(asked, |panel| panel.offer == Some(Act::Draw) && panel.agreed == [asker]);
        asking.catch_up();
        asking.inbox.clear();
        asked.write(&Request::Act(answer).to_xml());
        panel(asking, |panel| panel.offer.is_none());
    }
    let stored = bob.expect(|notice| if let Notice::Recorded(stored) = notice { Some(stored.clone()) } else { None });
    assert!(stored.pages > 0 && stored.result.players.iter().all(|player| player.outcome.keyword() == "tie"));
}

#[test]
fn ggz_challenges_resigns_and_comes_back_to_a_slow_game_as_a_guest() {
    let server = bundled();
    let ggz = |arguments: &str| server.ggz(&format!("--name ann {arguments}"));
    assert_has(&server.home.run(&ggz("rules tictactoe")).success(), "three marks in a row");
    server.home.run(&ggz("challenge bob tictactoe --clock 7x")).fails_with("clock can be 10m, 30s");
    let [mut bob] = people(&server, ["bob"], LoginKind::Register);
    let mut ann = Player::start(&server.home, &ggz("challenge bob tictactoe --clock 1d"));
    bob.own_tables(&[Challenge]);
    bob.join(1, false);
    ann.type_in("5\n");
    play(&mut bob, 0);
    ann.out.expect("> 5");
    ann.out.expect_next("Your move");
    bob.own_tables(&[TheirMove]);
    ann.signal(nix::sys::signal::Signal::SIGINT);
    ann.finish();

    assert_eq!(server.connect().login("ann", LoginKind::Guest, ""), Code::AlreadyLoggedIn);
    assert_has(&server.home.run(&ggz("mine")).success(), "your move  bob");
    let mut ann = Player::start(&server.home, &ggz("join"));
    ann.out.expect("Your move");
    ann.type_in("/rematch\n");
    ann.out.expect("you cannot do that now");
    ann.type_in("/resign\n");
    ann.out.expect("bob wins.");
}

#[test]
fn the_terminal_lobby_tells_of_a_challenge_and_leads_to_it() {
    let server = bundled();
    let mut bob = Terminal::run(&server.home, &server.ggz("--name bob"));
    bob.see("You are in");
    let [mut ann] = people(&server, ["ann"], LoginKind::Guest);
    assert_eq!(open(&mut ann, Seat::Reserved("bob".into()), None, true), Code::Ok);
    bob.see("ann challenges you to Tic-Tac-Toe").press("/decline\r").see("Done: /decline");
    assert_eq!(bob.bells(), 1);
    ann.left();
    assert_eq!(open(&mut ann, Seat::Reserved("bob".into()), Some("30s"), true), Code::Ok);
    bob.see("clock 30s").press("\tg").see("Go to").press("\r").see("Waiting for ann to move");
}
