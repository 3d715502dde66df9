//! The game server. Some clients cannot read a SYNC, so none is sent in an undisturbed game.

use ggz_board::Roster;
use ggzdmod::{Game, Place, Seat, Table, TableState, Thought};

use crate::bot;
use crate::protocol::{Notice, Request};
use crate::rules::Board;

/// One table of Reversi.
#[derive(Debug, Default)]
pub struct Reversi {
    board: Board,
    is_running: bool,
    /// The seats whose players have finished a game and not asked for another.
    resting: [bool; 2],
}

impl Game for Reversi {
    type Request = Request;

    const NAMED_BOTS: &[(&str, &str)] = &[("Flipper", "easy"), ("Cornerstone", "hard")];

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if let (TableState::Created, Some(board)) = (old, table.restore()) {
            (self.board, self.is_running) = (board, true);
        }
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        table.send(Place::Seat(seat), &Notice::Seat(seat));
        table.broadcast(&players(table));
        if self.is_running {
            table.send(Place::Seat(seat), &self.sync());
        }
        self.invite(table, seat);
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.on_seat(table, seat, old);
    }

    fn on_seat(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        table.broadcast(&players(table));
        self.invite(table, seat);
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        let place = Place::Spectator(number);
        table.send(place, &players(table));
        if self.is_running {
            table.send(place, &self.sync());
        }
        if self.is_running && table.is_full() {
            table.send(place, &Notice::Start);
        }
    }

    fn on_player_data(&mut self, table: &mut Table, seat: usize, request: Request) {
        match request {
            Request::Move(square) => {
                let may_move = self.is_running && table.is_full() && seat == self.board.turn;
                if !(may_move && usize::try_from(square).is_ok_and(|square| self.play(table, square))) {
                    table.send_where(|place| !place.is_spectator(), &Notice::Refused);
                    table.send(Place::Seat(seat), &self.sync());
                }
            }
            Request::Sync => table.send(Place::Seat(seat), &self.sync()),
            Request::Again if !self.is_running => self.invite(table, seat),
            Request::Again => {}
        }
    }

    fn on_spectator_data(&mut self, table: &mut Table, number: usize, request: Request) {
        if request == Request::Sync {
            table.send(Place::Spectator(number), &self.sync());
        }
    }

    fn on_thought(&mut self, table: &mut Table, thought: Thought) {
        if let Some(Some(square)) = thought.take::<Option<usize>>() {
            self.play(table, square);
        }
    }
}

impl Reversi {
    /// Counts whoever has `seat` as willing, and starts or resumes the game if both are.
    fn invite(&mut self, table: &mut Table, seat: usize) {
        self.resting.iter_mut().skip(seat).take(1).for_each(|rests| *rests = false);
        table.stop_thinking();
        table.set_state(if table.is_full() { TableState::Playing } else { TableState::Waiting });
        if table.is_full() && self.resting == [false; 2] {
            if !std::mem::replace(&mut self.is_running, true) {
                self.board = Board::default();
            }
            table.broadcast(&Notice::Start);
            self.go_on(table);
        }
    }

    /// Says whether the move was legal.
    fn play(&mut self, table: &mut Table, square: usize) -> bool {
        let Some(next) = self.board.after(square) else { return false };
        self.board = next;
        table.broadcast(&Notice::Move(square));
        if next.moves() == 0 && next.end().is_none() {
            self.board = next.passed();
            table.broadcast(&Notice::Pass);
        }
        self.go_on(table);
        true
    }

    fn go_on(&mut self, table: &mut Table) {
        table.save(&self.board);
        if let Some(end) = self.board.end() {
            self.is_running = false;
            self.resting = Roster::of(table.seats()).0.map(|seat| seat.is_player());
            table.broadcast(&Notice::GameOver(end));
            table.report(end.outcomes());
        } else if let Some(Seat::Bot(name)) = table.seats().get(self.board.turn) {
            let (board, class) = (self.board, table.bot_class(name).map(str::to_owned));
            table.think(move || bot::choose(&board, class.as_deref(), &mut rand::rng()));
        }
    }

    fn sync(&self) -> Notice {
        Notice::Sync(self.board, self.is_running)
    }
}

fn players(table: &Table) -> Notice {
    Notice::Players(Roster::of(table.seats()))
}

#[cfg(test)]
mod tests {
    use ggzdmod::testing::TestTable;

    use super::*;

    fn after_one_move() -> TestTable<Reversi> {
        let mut table = TestTable::new(Reversi::default(), [Seat::Open, Seat::Open]);
        assert_eq!([table.sit("ann"), table.sit("bob")], [0, 1]);
        table.send("ann", &Request::Move(19));
        table
    }

    #[test]
    fn a_player_who_returns_finds_the_position_as_it_was_after_a_restart_too() {
        let mut left = after_one_move();
        let mut restored = left.restart(Reversi::default());
        restored.sit("ann");
        left.leave("bob");
        left.received::<Notice>("bob");
        for mut table in [left, restored] {
            table.sit("bob");
            let sync = Notice::Sync(Board::default().after(19).unwrap(), true);
            assert_eq!(table.received::<Notice>("bob"), [Notice::Seat(1), players(table.table()), sync, Notice::Start]);
        }
    }

    #[test]
    fn half_a_move_and_an_unknown_opcode_leave_the_game_going() {
        let mut table = after_one_move();
        table.watch("fan");
        table.send_bytes("ann", &[0, 0]);
        table.send_bytes("bob", &[0, 0, 0, 99]);
        table.send("bob", &Request::Move(18));
        assert_eq!(table.received::<Notice>("fan").pop(), Some(Notice::Move(18)));
    }

    #[test]
    fn a_bad_move_against_a_bot_brings_the_board() {
        let mut table = TestTable::new(Reversi::default(), [Seat::Open, Seat::Bot("Flipper".into())]);
        table.sit("ann");
        table.received::<Notice>("ann");
        table.send("ann", &Request::Move(64));
        assert_eq!(table.received::<Notice>("ann"), [Notice::Refused, Notice::Sync(Board::default(), true)]);
    }
}
