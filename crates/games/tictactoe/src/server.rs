//! The game server: what happens when someone comes, goes or moves.

use ggz_board::{Roster, Verdict};
use ggzdmod::{Game, MatchTerms, Place, Seat, Table, TableState};

use crate::bot;
use crate::protocol::{Notice, Request};
use crate::rules::Board;

/// One table of Tic-Tac-Toe.
#[derive(Debug, Default)]
pub struct TicTacToe {
    board: Board,
    has_begun: bool,
    is_over: bool,
}

impl Game for TicTacToe {
    type Request = Request;

    const NAMED_BOTS: &[(&str, &str)] = &[("Alfred", "easy"), ("Tarantula", "hard")];

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if let (TableState::Created, Some(board)) = (old, table.restore()) {
            self.board = board;
            self.begin(table);
        }
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        table.broadcast(&players(table));
        table.send(Place::Seat(seat), &Notice::Seat(seat));
        if self.has_begun {
            table.send(Place::Seat(seat), &self.sync());
        }
        if let Some(end) = self.board.end()
            && self.is_over
        {
            table.send(Place::Seat(seat), &Notice::GameOver(end));
        }
        self.go_on(table);
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.on_seat(table, seat, old);
    }

    fn on_seat(&mut self, table: &mut Table, _seat: usize, _old: &Seat) {
        table.broadcast(&players(table));
        self.go_on(table);
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        table.send(Place::Spectator(number), &players(table));
        table.send(Place::Spectator(number), &self.sync());
    }

    fn on_player_data(&mut self, table: &mut Table, seat: usize, request: Request) {
        let Request::Move(square) = request else { return table.send(Place::Seat(seat), &self.sync()) };
        let verdict = if table.state() != TableState::Playing {
            Verdict::NotPlaying
        } else if seat != self.board.turn() {
            Verdict::NotYourTurn
        } else {
            usize::try_from(square).map_or(Verdict::OffBoard, |square| self.play(table, square))
        };
        table.send(Place::Seat(seat), &Notice::Verdict(verdict));
        if verdict == Verdict::Accepted || verdict.invites_another() {
            self.go_on(table);
        }
    }

    fn on_spectator_data(&mut self, table: &mut Table, number: usize, request: Request) {
        if request == Request::Sync {
            table.send(Place::Spectator(number), &self.sync());
        }
    }
}

impl TicTacToe {
    fn begin(&mut self, table: &mut Table) {
        self.has_begun = true;
        table.begin_match(MatchTerms::default());
        for &seat in self.board.0.iter().flatten() {
            table.note_move(seat);
        }
    }

    /// Has the bots move, and then asks a person to or ends the game. Nothing is played at a table
    /// that is not full.
    fn go_on(&mut self, table: &mut Table) {
        if self.is_over || !table.is_full() {
            table.set_state(TableState::Waiting);
            return;
        }
        if !self.has_begun {
            self.begin(table);
            // Now, so that the first move need not wait for the savegame to be made.
            table.save(&self.board);
        }
        table.set_state(TableState::Playing);
        while let (None, Some(Seat::Bot(name))) = (self.board.end(), table.seats().get(self.board.turn())) {
            let Some(square) = bot::choose(&self.board, table.bot_class(name)) else { break };
            self.play(table, square);
        }
        match self.board.end() {
            None => table.send(Place::Seat(self.board.turn()), &Notice::YourTurn),
            Some(end) => {
                self.is_over = true;
                table.broadcast(&Notice::GameOver(end));
                table.report(end.outcomes());
                table.set_state(TableState::Waiting);
            }
        }
    }

    fn play(&mut self, table: &mut Table, square: usize) -> Verdict {
        let mover = self.board.turn();
        let verdict = self.board.play(square);
        if verdict == Verdict::Accepted {
            table.note_move(mover);
            table.save(&self.board);
            table.send_where(|place| place != Place::Seat(mover), &Notice::Move(mover, square));
        }
        verdict
    }

    fn sync(&self) -> Notice {
        Notice::Sync(self.has_begun.then(|| self.board.turn()), self.board)
    }
}

fn players(table: &Table) -> Notice {
    Notice::Players(Roster::of(table.seats()))
}
