//! The turn-based layer, through the test kit.

use std::time::Duration;

use ggzdmod::testing::{TestTable, self_play};
use ggzdmod::turns::json::{Notice, Request, State, json};
use ggzdmod::turns::{Ending, Random, Referee, Rules};
use ggzdmod::{Outcome, Seat, TableState};
use serde::{Deserialize, Serialize};

/// Each seat has a secret, and the seats add to a total in turn. `FAULT` picks a way to be broken.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Race<const FAULT: char = '-'> {
    secrets: Vec<usize>,
    total: usize,
    turn: usize,
}

impl<const FAULT: char> Rules for Race<FAULT> {
    type Move = usize;
    const TURN_TIME: Option<Duration> = Some(Duration::from_secs(30));

    fn new(seats: usize, random: &mut Random) -> Self {
        Self { secrets: (0..seats).map(|_| random.below(1000)).collect(), total: 0, turn: 0 }
    }

    fn turn(&self) -> usize {
        self.turn
    }

    fn legal_moves(&self) -> Vec<usize> {
        vec![1, 2]
    }

    fn apply(&mut self, step: usize, _: &mut Random) -> Result<(), String> {
        assert!(FAULT != 'p' || self.secrets[0] < 900, "an unlucky secret");
        (self.total, self.turn) = (self.total + step.min(9), (self.turn + 1) % self.secrets.len());
        if step > 2 { Err("Too far.".into()) } else { Ok(()) }
    }

    fn view(&self, seat: Option<usize>) -> impl Serialize {
        (self.total, seat.map(|seat| self.secrets[seat]))
    }

    fn outcome(&self) -> Option<Ending> {
        (FAULT != 'e' && self.total >= 6).then_some(Ending::Winner(self.turn))
    }
}

type Table = TestTable<Referee<Race>>;

fn two_players() -> Table {
    let mut table = Table::new(Referee::with_seed(1), [Seat::Open, Seat::Open]);
    assert_eq!([table.sit("ann"), table.sit("bob")], [0, 1]);
    table
}

fn latest(table: &mut Table, name: &str) -> State {
    let Some(Notice::State(state)) = table.received(name).pop() else { panic!("{name} was not shown the table last") };
    state
}

fn refusal(table: &mut Table, name: &str, bytes: &[u8]) -> String {
    table.received::<Notice>(name);
    table.send_bytes(name, bytes);
    let [Notice::Refused { reason }] = &table.received(name)[..] else { panic!("{name} was not refused once") };
    reason.clone()
}

#[test]
fn each_viewer_gets_only_their_view_on_returning_too() {
    let mut table = two_players();
    table.watch("fan");
    table.send("ann", &Request::new(2));
    table.leave("bob");
    assert_eq!((latest(&mut table, "ann").turn, table.table().state()), (None, TableState::Waiting));
    table.sit("bob");
    let secrets = table.game().state().unwrap().secrets.clone();
    let seen = ["ann", "bob", "fan"].map(|name| latest(&mut table, name)).map(|state| (state.view, state.moves.len()));
    assert_eq!(seen, [(json!([2, secrets[0]]), 0), (json!([2, secrets[1]]), 2), (json!([2, null]), 0)]);
}

#[test]
fn a_bad_move_is_refused_and_changes_nothing() {
    let mut table = Table::new(Referee::default(), [Seat::Open, Seat::Open]);
    table.sit("ann");
    assert_eq!(refusal(&mut table, "ann", b"{\"move\":1}\n"), "The table is not full.");
    table.sit("bob");
    table.watch("fan");
    assert_eq!(refusal(&mut table, "bob", b"{\"move\":1}\n"), "It is not your turn.");
    assert_eq!(refusal(&mut table, "fan", b"{\"move\":1}\n"), "Spectators cannot move.");
    assert_eq!(refusal(&mut table, "ann", b"{\"move\":3}\n"), "Too far.");
    for garbled in [&b"{\"move\":\"one\"}\n"[..], b"\xff\n", &[vec![b'['; 70_000], vec![b'\n']].concat()] {
        assert!(refusal(&mut table, "ann", garbled).starts_with("That is no move"));
    }
    table.send("ann", &Request::new(1));
    assert_eq!(latest(&mut table, "bob").view[0], 1);
}

#[test]
fn a_bot_plays_and_the_result_is_reported_once() {
    let mut table = Table::new(Referee::with_seed(1), [Seat::Bot(String::new()), Seat::Open]);
    table.sit("ann");
    for _ in 0..5 {
        table.send("ann", &Request::new(2));
    }
    let results = latest(&mut table, "ann").results.unwrap();
    let [reported] = table.reports() else { panic!("{:?}", table.reports()) };
    assert_eq!(reported.iter().map(|outcome| outcome.keyword()).collect::<Vec<_>>(), results);
    assert!(reported.contains(&Outcome::Win) && table.table().state() == TableState::Done);
}

#[test]
fn the_clock_stands_while_a_seat_is_empty_and_then_runs_out() {
    let mut table = two_players();
    table.advance(Duration::from_secs(20));
    table.leave("ann");
    table.advance(Duration::from_secs(100));
    table.sit("ann");
    assert_eq!(latest(&mut table, "bob").seconds, Some(10));
    table.advance(Duration::from_secs(10));
    assert_eq!(table.reports(), [[Outcome::Forfeit, Outcome::Win]]);
}

#[test]
fn a_restored_table_goes_on_from_its_last_move() {
    let mut table = two_players();
    table.send("ann", &Request::new(2));
    let mut restored = table.restart(Referee::default());
    assert_eq!([restored.sit("ann"), restored.sit("bob")], [0, 1]);
    assert_eq!(restored.game().state(), table.game().state());
    assert_eq!(latest(&mut restored, "bob").turn, Some(1));
}

#[test]
fn self_play_names_the_first_seed_that_panics_or_never_ends() {
    self_play::<Race>(3, 2000).unwrap();
    let failure = self_play::<Race<'p'>>(2, 1000).unwrap_err();
    let first_unlucky = (0..).find(|&seed| Race::<'-'>::new(2, &mut Random::seeded(seed)).secrets[0] >= 900);
    assert_eq!((Some(failure.seed), failure.cause.as_str()), (first_unlucky, "the game panicked: an unlucky secret"));
    assert_eq!(
        self_play::<Race<'e'>>(2, 1000).unwrap_err().to_string(),
        "with seed 0, the game has not ended after 10000 moves"
    );
}
