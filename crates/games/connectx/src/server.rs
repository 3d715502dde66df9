//! The game server. Some clients cannot read a SYNC, so none is sent in an undisturbed game.

use ggz_board::{Roster, Verdict};
use ggzdmod::{Game, MatchTerms, Place, Seat, Table, TableState, Thought};

use crate::bot;
use crate::protocol::{Notice, Request};
use crate::rules::{Board, Options};

/// One table of ConnectX.
#[derive(Debug, Default)]
pub struct ConnectX {
    /// Present once its size has been chosen.
    board: Option<Board>,
    /// The seat that has been asked to choose it.
    chooser: Option<usize>,
    has_begun: bool,
}

impl Game for ConnectX {
    type Request = Request;

    const NAMED_BOTS: &[(&str, &str)] = &[("Plinko", "easy"), ("Gravity", "hard")];

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if old != TableState::Created {
            return;
        }
        self.board = table.restore();
        let pieces = self.board.iter().flat_map(|board| board.columns.concat()).collect::<Vec<_>>();
        if !pieces.is_empty() {
            self.has_begun = true;
            table.begin_match(MatchTerms::default());
            for seat in pieces {
                table.note_move(seat.into());
            }
        }
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        table.broadcast(&players(table));
        table.send(Place::Seat(seat), &Notice::Seat(seat));
        self.show_board(table, Place::Seat(seat));
        self.go_on(table);
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.chooser.take_if(|chooser| *chooser == seat);
        self.on_seat(table, seat, old);
    }

    fn on_seat(&mut self, table: &mut Table, _seat: usize, _old: &Seat) {
        table.broadcast(&players(table));
        self.go_on(table);
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        table.send(Place::Spectator(number), &players(table));
        self.show_board(table, Place::Spectator(number));
    }

    fn on_player_data(&mut self, table: &mut Table, seat: usize, request: Request) {
        match request {
            Request::Move(column) => {
                let verdict = match &self.board {
                    Some(board) if table.is_full() && board.turn() != seat => Verdict::NotYourTurn,
                    Some(_) if table.is_full() => {
                        usize::try_from(column).map_or(Verdict::OffBoard, |column| self.play(table, column))
                    }
                    _ => Verdict::NotPlaying,
                };
                table.send(Place::Seat(seat), &Notice::Verdict(verdict, column));
                if verdict == Verdict::Accepted || verdict.invites_another() {
                    self.go_on(table);
                }
            }
            Request::Sync => table.send(Place::Seat(seat), &self.sync()),
            Request::Options(options) if self.chooser == Some(seat) => self.choose(table, seat, options),
            // After a crash the question can have been put twice, and a client believes its own answer.
            Request::Options(options) if self.board.as_ref().is_some_and(|board| board.options != options) => {
                self.show_board(table, Place::Seat(seat))
            }
            Request::Options(_) => {}
        }
    }

    fn on_spectator_data(&mut self, table: &mut Table, number: usize, request: Request) {
        if request == Request::Sync {
            table.send(Place::Spectator(number), &self.sync());
        }
    }

    fn on_thought(&mut self, table: &mut Table, thought: Thought) {
        if let Some(Some(column)) = thought.take::<Option<usize>>() {
            self.play(table, column);
            self.go_on(table);
        }
    }
}

impl ConnectX {
    /// Options that are out of bounds are asked for again.
    fn choose(&mut self, table: &mut Table, chooser: usize, options: Options) {
        if !options.are_legal() {
            return table.send(Place::Seat(chooser), &Notice::ChooseOptions);
        }
        (self.board, self.chooser) = (Some(Board::new(options)), None);
        table.send_where(|place| place != Place::Seat(chooser), &Notice::Options(options));
        self.go_on(table);
    }

    /// Asks for whatever the game needs next, or ends it.
    fn go_on(&mut self, table: &mut Table) {
        table.stop_thinking();
        let Some(board) = &self.board else {
            if let (None, Some(seat)) = (self.chooser, table.seats().iter().position(Seat::is_player)) {
                self.chooser = Some(seat);
                table.send(Place::Seat(seat), &Notice::ChooseOptions);
            }
            return;
        };
        if table.is_full() && !self.has_begun {
            self.has_begun = true;
            table.begin_match(MatchTerms::default());
        }
        table.save(board);
        table.set_state(if table.is_full() { TableState::Playing } else { TableState::Waiting });
        match (board.end(), table.seats().get(board.turn())) {
            _ if !table.is_full() => {}
            (Some(end), _) => {
                table.broadcast(&Notice::GameOver(end));
                table.report(end.outcomes());
                table.set_state(TableState::Done);
            }
            (None, Some(Seat::Bot(name))) => {
                let (board, class) = (board.clone(), table.bot_class(name).map(str::to_owned));
                table.think(move || bot::choose(&board, class.as_deref(), &mut rand::rng()));
            }
            (None, _) => table.send(Place::Seat(board.turn()), &Notice::YourTurn),
        }
    }

    fn play(&mut self, table: &mut Table, column: usize) -> Verdict {
        let Some(board) = &mut self.board else { return Verdict::NotPlaying };
        let (mover, verdict) = (board.turn(), board.play(column));
        if verdict == Verdict::Accepted {
            table.note_move(mover);
            table.send_where(|place| place != Place::Seat(mover), &Notice::Move(column));
        }
        verdict
    }

    fn show_board(&self, table: &mut Table, place: Place) {
        if let Some(board) = &self.board {
            table.send(place, &Notice::Options(board.options));
        }
        if self.has_begun {
            table.send(place, &self.sync());
        }
    }

    fn sync(&self) -> Notice {
        let board = self.board.clone().unwrap_or_default();
        Notice::Sync(self.has_begun.then(|| board.turn()), board)
    }
}

fn players(table: &Table) -> Notice {
    Notice::Players(Roster::of(table.seats()))
}

#[cfg(test)]
mod tests {
    use ggzdmod::testing::TestTable;

    use super::*;

    const LARGEST: Options = Options { height: 15, width: 20, length: 6 };

    fn two_players() -> TestTable<ConnectX> {
        let mut table = TestTable::new(ConnectX::default(), ["ann", "bob"].map(|name| Seat::Reserved(name.into())));
        assert_eq!([table.sit("ann"), table.sit("bob")], [0, 1]);
        table
    }

    #[test]
    fn only_the_chooser_chooses_once_and_within_the_limits() {
        let mut table = two_players();
        table.received::<Notice>("ann");
        table.send("bob", &Request::Options(Options::CONNECT_FOUR));
        for options in [Options { width: 21, ..LARGEST }, LARGEST, Options::CONNECT_FOUR] {
            table.send("ann", &Request::Options(options));
        }
        let correction = [Notice::Options(LARGEST), Notice::Sync(Some(0), Board::new(LARGEST))];
        assert_eq!(table.received::<Notice>("ann"), [[Notice::ChooseOptions, Notice::YourTurn], correction].concat());
        assert_eq!(table.received::<Notice>("bob").pop(), Some(Notice::Options(LARGEST)));
    }

    #[test]
    fn a_line_must_fit_on_the_board() {
        let fits = |height, width, length| Options { height, width, length }.are_legal();
        assert_eq!([fits(4, 4, 6), fits(4, 4, 5), fits(4, 5, 6)], [false; 3]);
        assert_eq!([fits(4, 4, 4), fits(4, 6, 6), fits(6, 4, 6)], [true; 3]);
    }

    #[test]
    fn a_restored_game_that_has_not_begun_needs_no_sync() {
        let mut table = TestTable::new(ConnectX::default(), [Seat::Open, Seat::Open]);
        table.sit("ann");
        table.send("ann", &Request::Options(LARGEST));
        let mut restored = table.restart(ConnectX::default());
        restored.sit("bob");
        assert_eq!(restored.received::<Notice>("bob").pop(), Some(Notice::Options(LARGEST)));
    }

    #[test]
    fn another_is_asked_if_the_chooser_leaves() {
        let mut table = two_players();
        table.leave("ann");
        assert_eq!(table.received::<Notice>("bob").pop(), Some(Notice::ChooseOptions));
    }

    #[test]
    fn play_resumes_after_a_return_and_after_a_restart() {
        let mut left = two_players();
        left.send("ann", &Request::Options(LARGEST));
        left.send("ann", &Request::Move(19));
        let mut restored = left.restart(ConnectX::default());
        restored.sit("ann");
        left.leave("bob");
        left.received::<Notice>("bob");
        let mut board = Board::new(LARGEST);
        board.play(19);
        for mut table in [left, restored] {
            table.sit("bob");
            let expected = [
                players(table.table()),
                Notice::Seat(1),
                Notice::Options(LARGEST),
                Notice::Sync(Some(1), board.clone()),
                Notice::YourTurn,
            ];
            assert_eq!(table.received::<Notice>("bob"), expected);
        }
    }
}
