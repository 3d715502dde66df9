//! Two game servers: one with callbacks of its own, and one on the turn layer.

use std::os::fd::AsFd;
use std::process::ExitCode;
use std::time::Duration;

use ggzdmod::testing::{Failure, TestTable, self_play};
use ggzdmod::turns::json::{Line, Notice, PROTOCOL_VERSION, Request, SeatInfo, State, Value, json};
use ggzdmod::turns::{self, Ending, Random, Referee, Rules};
use ggzdmod::{Error, Game, Outcome, Place, Seat, SeatResult, Server, Table, TableState, Thought};
use serde::{Deserialize, Serialize};

struct Parlour;

impl Game for Parlour {
    type Request = Line<Value>;
    const NAMED_BOTS: &'static [(&'static str, &'static str)] = &[("Robby", "easy")];

    fn on_state(&mut self, table: &mut Table, _old: TableState) {
        let saved: Option<u32> = table.restore();
        table.log(format!("{} {:?} {:?} {saved:?}", table.game_name(), table.folder(), table.saved_game()));
        table.save(&1);
        table.discard_save();
        table.report_savegame("own");
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        table.set_player_data(Place::Seat(seat), 1_u8);
        let _: Option<&mut u8> = table.player_data(Place::Seat(seat));
        let _: bool = table.is_full() && table.set_state(TableState::Playing);
        table.set_timer(1, Duration::from_secs(1));
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        table.request_bot(seat);
        table.request_open(seat);
        table.request_seat_count(2);
    }

    fn on_seat(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        let _: Option<&str> = table.bot_class(old.name());
        table.set_bot_name(seat, "Robby");
        table.think(|| 1_u8);
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        let names: Vec<(usize, &str)> = table.spectators().collect();
        let line = Line(json!([names, table.name_at(Place::Spectator(number)), table.places().len()]));
        table.send(Place::Spectator(number), &line);
    }

    fn on_spectator_leave(&mut self, table: &mut Table, _number: usize, _old: &str) {
        table.stop_thinking();
    }

    fn on_spectator_seat(&mut self, table: &mut Table, _number: usize, old: &str) {
        table.request_boot(old);
    }

    fn on_player_data(&mut self, table: &mut Table, _seat: usize, request: Line<Value>) {
        table.broadcast(&request);
    }

    fn on_spectator_data(&mut self, table: &mut Table, _number: usize, request: Line<Value>) {
        table.send_where(Place::is_spectator, &request);
    }

    fn on_error(&mut self, table: &mut Table, error: &Error) {
        if let Error::Garbled(place, _) | Error::Stalled(place) = error {
            table.send(*place, &Notice::Refused { reason: error.to_string() });
        }
    }

    fn on_timer(&mut self, table: &mut Table, id: u32) {
        let _: Option<Duration> = table.timer(id);
        table.cancel_timer(id);
        table.report([Outcome::Win, Outcome::Loss]);
    }

    fn on_thought(&mut self, table: &mut Table, thought: Thought) {
        let score = thought.take::<u8>().unwrap_or(0).into();
        table.report([SeatResult::new(Outcome::Tie).team(0).score(score)]);
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Nim(usize);

impl Rules for Nim {
    type Move = usize;
    const TURN_TIME: Option<Duration> = Some(Duration::from_secs(60));

    fn new(_seats: usize, random: &mut Random) -> Self {
        random.shuffle(&mut [1, 2]);
        Self(5 + random.below(5))
    }

    fn turn(&self) -> usize {
        self.0 % 2
    }

    fn legal_moves(&self) -> Vec<usize> {
        vec![1]
    }

    fn apply(&mut self, taken: usize, _: &mut Random) -> Result<(), String> {
        self.0 = self.0.checked_sub(taken).ok_or("Too many.")?;
        Ok(())
    }

    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        self.0
    }

    fn outcome(&self) -> Option<Ending> {
        let endings = [Ending::Winner(0), Ending::Draw, Ending::Results(vec![Outcome::None.into(); 2])];
        if self.0 == 0 { Random::seeded(1).choose(endings) } else { None }
    }

    fn bot(&self, _class: Option<&str>, _: &mut Random) -> Option<usize> {
        Some(1)
    }
}

fn test_kit() {
    let _: Result<(), (u64, String)> = self_play::<Nim>(2, 1).map_err(|Failure { seed, cause, .. }| (seed, cause));
    let mut table = TestTable::new(Referee::<Nim>::with_seed(1), [Seat::Open, Seat::Open]);
    let _: usize = table.sit("ann");
    table.watch("fan");
    table.set_seat(1, Seat::Bot(String::new()));
    table.send("ann", &Request::new(1));
    table.send_bytes("ann", PROTOCOL_VERSION.as_bytes());
    table.advance(Duration::ZERO);
    table.leave("fan");
    for notice in table.received("ann") {
        if let Notice::State(State { seat, seats, turn, view, moves, seconds, results, .. }) = notice {
            let _: (Option<usize>, Vec<SeatInfo>, Option<usize>, Value) = (seat, seats, turn, view);
            let _: (Vec<Value>, Option<u64>, Option<Vec<String>>) = (moves, seconds, results);
        }
    }
    let _: (&[Vec<Outcome>], TableState, Option<&Nim>) = (table.reports(), table.table().state(), table.game().state());
    table.restart(Referee::default());
}

fn own_loop() -> Result<Parlour, Error> {
    let mut server = Server::with_socket(Parlour, ggzdmod::take_control_socket()?)?;
    let _ = (server.as_fd(), server.timeout());
    let _: TableState = server.dispatch()?;
    let _: usize = server.act(|_, table| table.seats().len());
    Server::connect(server.run()?)?.run()
}

fn main() -> ExitCode {
    match std::env::args().nth(1).as_deref() {
        Some("nim") if ggzdmod::is_ggz_mode() => return turns::run::<Nim>(),
        Some("test") => test_kit(),
        Some("loop") => drop(own_loop()),
        _ => return ggzdmod::run(Parlour),
    }
    ExitCode::SUCCESS
}
