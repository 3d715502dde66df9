//! The game server. Some clients cannot read a SYNC, so none is sent in an undisturbed game.

use std::collections::BTreeMap;

use ggz_board::Roster;
use ggzdmod::{Game, MatchTerms, Place, Seat, Table, TableState, Thought};

use crate::bot;
use crate::protocol::{Notice, Request};
use crate::rules::Board;

/// One table of Reversi.
#[derive(Debug, Default)]
pub struct Reversi {
    board: Board,
    is_running: bool,
    /// The people who finished the last game, and whether each has asked for another.
    finishers: BTreeMap<String, bool>,
}

impl Game for Reversi {
    type Request = Request;

    const NAMED_BOTS: &[(&str, &str)] = &[("Flipper", "easy"), ("Cornerstone", "hard")];

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if let (TableState::Created, Some(board)) = (old, table.restore()) {
            self.begin(table, board);
        }
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        table.send(Place::Seat(seat), &Notice::Seat(seat));
        table.broadcast(&players(table));
        if self.is_running {
            table.send(Place::Seat(seat), &self.sync());
        } else if let Some(end) = self.board.end()
            && self.finishers.contains_key(table.seats()[seat].name())
        {
            // This is what makes their client ask them whether to play again.
            table.send(Place::Seat(seat), &self.sync());
            table.send(Place::Seat(seat), &Notice::GameOver(end));
        }
        self.start_if_all_agree(table);
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.note_wish(old.name(), false);
        self.on_seat(table, seat, old);
    }

    fn on_seat(&mut self, table: &mut Table, _seat: usize, _old: &Seat) {
        table.broadcast(&players(table));
        self.start_if_all_agree(table);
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
            Request::Again if !self.is_running => {
                self.note_wish(table.seats()[seat].name(), true);
                self.start_if_all_agree(table);
            }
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
    fn note_wish(&mut self, name: &str, wants_another: bool) {
        if let Some(wish) = self.finishers.get_mut(name) {
            *wish = wants_another;
        }
    }

    /// Starts or resumes the game. Someone new says yes by sitting down, and a finisher must ask.
    fn start_if_all_agree(&mut self, table: &mut Table) {
        table.stop_thinking();
        table.set_state(if table.is_full() { TableState::Playing } else { TableState::Waiting });
        let is_undecided = |seat: &Seat| seat.is_player() && self.finishers.get(seat.name()) == Some(&false);
        if !table.is_full() || table.seats().iter().any(is_undecided) {
            return;
        }
        if !self.is_running {
            self.begin(table, Board::default());
        }
        table.broadcast(&Notice::Start);
        self.go_on(table);
    }

    fn begin(&mut self, table: &mut Table, board: Board) {
        self.board = board;
        self.is_running = true;
        self.finishers.clear();
        table.begin_match(MatchTerms::default());
        // Each move adds a disc to the first four, and neither of the first two can be a pass.
        let moves = (board.discs[0] | board.discs[1]).count_ones().saturating_sub(4);
        for seat in 0..moves.min(2) {
            table.note_move(seat as usize);
        }
    }

    /// Says whether the move was legal.
    fn play(&mut self, table: &mut Table, square: usize) -> bool {
        let Some(next) = self.board.after(square) else { return false };
        table.note_move(self.board.turn);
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
            let people = table.seats().iter().filter(|seat| seat.is_player());
            self.finishers = people.map(|person| (person.name().to_owned(), false)).collect();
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
    fn only_a_seat_that_has_moved_counts_as_having_moved_after_a_restart_too() {
        let table = after_one_move();
        let restored = table.restart(Reversi::default());
        for table in [table, restored] {
            assert_eq!([table.has_moved(0), table.has_moved(1)], [true, false]);
        }
    }

    #[test]
    fn coming_back_is_no_yes_to_a_rematch_and_going_takes_one_back() {
        let mut table = after_one_move();
        while table.game().is_running {
            let board = table.game().board;
            let square = crate::rules::squares(board.moves()).next().unwrap();
            table.send(["ann", "bob"][board.turn], &Request::Move(square as i32));
        }
        table.send("bob", &Request::Again);
        table.leave("bob");
        table.send("ann", &Request::Again);
        table.sit("bob");
        assert_eq!(table.matches_begun().len(), 1);
        assert!(matches!(table.received("bob").pop(), Some(Notice::GameOver(_))));
        table.send("bob", &Request::Again);
        assert_eq!(table.matches_begun().len(), 2);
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
