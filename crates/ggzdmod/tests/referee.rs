//! The referee, at a table with no server.

use std::time::Duration;

use ggzdmod::referee::{
    Act, Context, GameRules, Level, MAX_VIEW_BYTES, Options, Referee, Scores, TableOption, bot_move,
};
use ggzdmod::testing::TestTable;
use ggzdmod::turns::json::{Notice, Request, State, json};
use ggzdmod::{Outcome, Seat};
use serde::{Deserialize, Serialize};

use Outcome::{Forfeit, Loss, Tie, Win};

#[path = "../../../docs/examples/bids.rs"]
#[allow(dead_code, reason = "its main is not run here")]
mod bids;
use bids::Bids;

const NAMES: [&str; 4] = ["ann", "bob", "cy", "dee"];
const SECOND: Duration = Duration::from_secs(1);

/// In turn each adds 1 to 3 to their score, until all have 6 together.
#[derive(Clone, Serialize, Deserialize)]
struct Count {
    scores: Vec<u32>,
    turn: usize,
    has_teams: bool,
    padding: usize,
}

impl GameRules for Count {
    type Move = u32;

    fn options() -> Vec<TableOption> {
        vec![TableOption::new("teams", [false, true]), TableOption::new("padding", [0, MAX_VIEW_BYTES])]
    }

    fn setup(seats: usize, options: &Options, _: &mut Context) -> Self {
        Self { scores: vec![0; seats], turn: 0, has_teams: options.get("teams"), padding: options.get("padding") }
    }

    fn moves(&self, seat: usize) -> Vec<u32> {
        if seat == self.turn { vec![1, 2, 3] } else { Vec::new() }
    }

    fn play(&mut self, seat: usize, added: u32, _: &mut Context) {
        assert!(added <= 3, "only listed moves arrive");
        self.scores[seat] += added;
        self.turn = (seat + 1) % self.scores.len();
    }

    fn view(&self, _: Option<usize>) -> impl Serialize {
        (&self.scores, " ".repeat(self.padding))
    }

    fn result(&self) -> Option<Scores> {
        (self.scores.iter().sum::<u32>() >= 6).then(|| Scores::new(self.scores.clone()))
    }

    fn teams(&self) -> Option<Vec<usize>> {
        self.has_teams.then(|| (0..self.scores.len()).map(|seat| seat % 2).collect())
    }
}

type Table<G> = TestTable<Referee<G>>;

fn with_options<G: GameRules>(settings: &[&str]) -> Referee<G> {
    Referee::default()
        .with_seed(1)
        .with_arguments(settings.iter().map(|setting| format!("--option={setting}")))
        .unwrap()
}

fn seated<G: GameRules>(referee: Referee<G>, seats: usize) -> Table<G> {
    seat_all(TestTable::new(referee, vec![Seat::Open; seats]))
}

fn seat_all<G: GameRules>(mut table: Table<G>) -> Table<G> {
    for name in &NAMES[..table.table().seats().len()] {
        table.sit(name);
    }
    table
}

fn seen_by<G: GameRules>(table: &mut Table<G>, name: &str) -> State {
    let mut states = table
        .received(name)
        .into_iter()
        .filter_map(|notice| if let Notice::State(state) = notice { Some(state) } else { None });
    states.next_back().expect("a state has come")
}

/// Gives the reason if it is refused.
fn ask<G: GameRules>(table: &mut Table<G>, name: &str, request: impl Into<Request>) -> Option<String> {
    table.received::<Notice>(name);
    table.send(name, &request.into());
    match table.received(name).pop() {
        Some(Notice::Refused { reason }) => Some(reason),
        _ => None,
    }
}

fn play<G: GameRules>(table: &mut Table<G>, name: &str, action: u32) {
    assert_eq!(ask(table, name, Request::new(action)), None);
}

fn scores(table: &Table<Count>) -> Vec<u32> {
    table.game().play().state().unwrap().scores.clone()
}

#[test]
fn only_a_listed_move_in_turn_reaches_the_rules() {
    let mut table = seated(with_options::<Count>(&[]), 2);
    assert_eq!(ask(&mut table, "bob", Request::new(1)).unwrap(), "It is not your turn.");
    assert_eq!(ask(&mut table, "ann", Request::new(4)).unwrap(), "That is not one of your moves.");
    assert!(ask(&mut table, "ann", Request::new("one")).unwrap().starts_with("That is no move"));
    assert_eq!(scores(&table), [0, 0]);
}

#[test]
fn a_secret_move_shows_to_nobody_else_and_outlasts_a_restart() {
    let seen_after = |bid| {
        let mut table = seated(with_options::<Bids>(&[]), 2);
        table.watch("fan");
        play(&mut table, "ann", bid);
        assert!(ask(&mut table, "ann", Request::new(2)).is_some());
        (["bob", "fan"].map(|name| table.received::<Notice>(name)), table)
    };
    let ((low, _), (high, table)) = (seen_after(1), seen_after(5));
    assert_eq!(low, high);

    let mut table = seat_all(table.restart(Referee::default()));
    assert_eq!(seen_by(&mut table, "ann").chosen, Some(json!(5)));
    play(&mut table, "bob", 3);
    assert_eq!(seen_by(&mut table, "ann").log, ["@0 bid 5.", "@1 bid 3."]);
}

#[test]
fn partners_share_a_place() {
    let mut table = seated(with_options::<Count>(&["teams:true"]), 4);
    for (name, added) in [("ann", 1), ("bob", 3), ("cy", 1), ("dee", 1)] {
        play(&mut table, name, added);
    }
    assert_eq!(table.reports(), [[Loss, Win, Loss, Win]]);
    assert_eq!(seen_by(&mut table, "ann").places.unwrap(), [2, 1, 2, 1]);
}

#[test]
fn the_first_to_sit_chooses_among_the_options_until_others_play() {
    let choice = |key, value: bool| Options::default().with(key, value);
    let mut table = TestTable::new(Referee::<Count>::default(), [Seat::Open, Seat::Open]);
    table.sit("ann");
    assert!(ask(&mut table, "ann", Options::default().with("teams", 3)).is_some());
    assert_eq!(ask(&mut table, "ann", choice("rated", false)), None);
    table.sit("bob");
    assert!(ask(&mut table, "ann", choice("teams", true)).is_some());
    assert!(!table.matches_begun()[0].rated);
}

#[test]
fn a_draw_needs_both_and_is_offered_once_for_each_move() {
    let mut table = seated(with_options::<Count>(&[]), 2);
    assert_eq!(ask(&mut table, "ann", Act::Draw), None);
    assert!(ask(&mut table, "ann", Act::Draw).is_some());
    assert_eq!(ask(&mut table, "bob", Act::Decline), None);
    assert!(ask(&mut table, "ann", Act::Draw).is_some());
    play(&mut table, "ann", 1);
    ask(&mut table, "ann", Act::Draw);
    assert!(table.reports().is_empty());
    ask(&mut table, "bob", Act::Draw);
    assert_eq!(table.reports(), [[Tie, Tie]]);
}

#[test]
fn a_move_is_taken_back_only_by_consent_and_in_unrated_play() {
    for is_rated in [true, false] {
        let mut table = seated(with_options::<Count>(&[&format!("rated:{is_rated}")]), 2);
        play(&mut table, "ann", 2);
        assert_eq!(ask(&mut table, "ann", Act::TakeBack).is_some(), is_rated);
        assert_eq!(scores(&table), [2, 0]);
        ask(&mut table, "bob", Act::TakeBack);
        assert_eq!(scores(&table), if is_rated { [2, 0] } else { [0, 0] });
    }
}

#[test]
fn a_rematch_begins_when_all_have_asked() {
    let mut table = seated(with_options::<Count>(&[]), 2);
    ask(&mut table, "ann", Act::Resign);
    assert_eq!(table.reports(), [[Loss, Win]]);
    ask(&mut table, "ann", Act::Rematch);
    ask(&mut table, "bob", Act::Decline);
    ask(&mut table, "bob", Act::Rematch);
    assert_eq!(table.matches_begun().len(), 1);
    ask(&mut table, "ann", Act::Rematch);
    assert_eq!(table.matches_begun().len(), 2);
}

#[test]
fn a_refused_move_buys_no_time() {
    let mut table = seated(with_options::<Count>(&["clock:10s"]), 2);
    table.advance(9 * SECOND);
    play(&mut table, "ann", 1);
    table.advance(9 * SECOND);
    assert!(ask(&mut table, "bob", Request::new(9)).is_some());
    assert!(table.reports().is_empty());
    table.advance(SECOND);
    assert_eq!(table.reports(), [[Win, Forfeit]]);
}

#[test]
fn a_bank_gains_its_increment_stands_while_someone_is_away_and_outlasts_a_crash() {
    let mut table = seated(with_options::<Count>(&["clock:1m+5s"]), 2);
    table.advance(20 * SECOND);
    play(&mut table, "ann", 1);
    table.leave("ann");
    table.advance(100 * SECOND);
    table.sit("ann");
    table.advance(30 * SECOND);
    let mut table = seat_all(table.restart(Referee::default()));
    assert_eq!(seen_by(&mut table, "ann").clocks, [45_000, 30_000]);
}

#[test]
fn days_for_a_move_run_while_nobody_is_there() {
    let mut table = seated(with_options::<Count>(&["clock:3d"]), 2);
    play(&mut table, "ann", 1);
    table.leave("ann");
    table.leave("bob");
    table.advance(Duration::from_hours(71));
    assert!(table.reports().is_empty());
    table.advance(Duration::from_hours(1));
    assert_eq!(table.reports(), [[Win, Forfeit]]);
}

#[test]
fn a_bot_plays_on_for_whoever_runs_out_and_wins_them_nothing() {
    let mut table = seated(with_options::<Count>(&["clock:10s"]).with_stand_ins(), 2);
    table.advance(10 * SECOND);
    assert!(scores(&table)[0] > 0);
    while table.reports().is_empty() {
        play(&mut table, "bob", 1);
    }
    assert_eq!(table.reports()[0][0], Forfeit);
}

#[test]
fn a_view_past_the_limit_names_it() {
    let mut table = seated(with_options::<Count>(&[&format!("padding:{MAX_VIEW_BYTES}")]), 2);
    assert!(seen_by(&mut table, "ann").view.as_str().unwrap().contains(&format!("the limit is {MAX_VIEW_BYTES}")));
}

/// Whoever calls the hidden coin wins. With `HONEST` the rules say that it is hidden.
#[derive(Clone, Serialize, Deserialize)]
struct Coin<const HONEST: bool> {
    side: usize,
    call: Option<usize>,
}

impl<const HONEST: bool> GameRules for Coin<HONEST> {
    type Move = usize;

    fn setup(_: usize, _: &Options, ctx: &mut Context) -> Self {
        Self { side: ctx.below(2), call: None }
    }

    fn moves(&self, _: usize) -> Vec<usize> {
        vec![0, 1]
    }

    fn play(&mut self, _: usize, call: usize, _: &mut Context) {
        self.call = Some(call);
    }

    fn view(&self, _: Option<usize>) -> impl Serialize {
        self.call
    }

    fn result(&self) -> Option<Scores> {
        Some(Scores::new([u8::from(self.call? == self.side)]))
    }

    fn redeal(&mut self, _: usize, ctx: &mut Context) {
        if HONEST { self.side = ctx.below(2) } else { ctx.note_no_redeal() }
    }
}

#[test]
fn a_bot_plays_the_same_whatever_is_hidden_even_if_redeal_was_forgotten() {
    fn assert_blind<const HONEST: bool>() {
        for seed in 0..20 {
            let call = |side| {
                bot_move(
                    &Coin::<HONEST> { side, call: None },
                    1,
                    &Options::default(),
                    0,
                    Level::Easy,
                    &mut Context::new(seed),
                )
            };
            assert_eq!(call(0), call(1), "with seed {seed}");
        }
    }
    assert_blind::<true>();
    assert_blind::<false>();
}

#[test]
fn the_search_finds_the_only_winning_move() {
    // 3 ends it and wins. After anything less the other seat ends it and is ahead, or level.
    let state = Count { scores: vec![1, 2], turn: 0, has_teams: false, padding: 0 };
    let options = Options::defaults(&Count::options());
    for seed in 0..20 {
        assert_eq!(bot_move(&state, 2, &options, 0, Level::Medium, &mut Context::new(seed)), Some(3));
    }
}
