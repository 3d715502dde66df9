//! The terminal client. People count the squares from 1.

use ggz_board::{End, Roster, Verdict};
use ggz_terminal::game::{Choice, Phase, View};
use ggz_terminal::ratatui::style::Stylize;
use ggz_terminal::ratatui::text::{Line, Span};
use ggz_terminal::safe;
use ggzdmod::Seat;

use crate::protocol::{Notice, Request};
use crate::rules::Board;

/// Tic-Tac-Toe as one player or spectator sees it.
#[derive(Debug, Default)]
pub struct TicTacToeClient {
    board: Board,
    roster: Roster,
    me: Option<usize>,
    /// The server of 0.99.5 does not.
    does_server_tell_seats: bool,
    is_asked: bool,
    /// The square that was sent, and is ours once the server accepts it.
    sent: Option<usize>,
    last: Option<usize>,
    /// The board does not show an end by the clock.
    end: Option<End>,
}

impl View for TicTacToeClient {
    type Notice = Notice;
    type Request = Request;

    fn title(&self) -> String {
        "Tic-Tac-Toe".into()
    }

    fn hear(&mut self, notice: Notice) -> Vec<Request> {
        match notice {
            Notice::Seat(seat) => self.me = Some(seat),
            Notice::Players(roster) => {
                self.does_server_tell_seats = true;
                self.me = roster.still_held(self.me);
                self.is_asked &= roster.is_full();
                self.roster = roster;
            }
            Notice::Move(_, square) => self.mark(square),
            Notice::YourTurn => self.is_asked = true,
            Notice::Verdict(verdict) => {
                if let Some(square) = self.sent.take()
                    && verdict == Verdict::Accepted
                {
                    self.mark(square);
                }
            }
            Notice::Sync(_, board) => self.board = board,
            Notice::GameOver(end) => (self.end, self.is_asked) = (Some(end), false),
        }
        Vec::new()
    }

    fn note_seats(&mut self, seats: &[Seat], own: Option<usize>) {
        if !self.does_server_tell_seats {
            (self.roster, self.me) = (Roster::of(seats), own);
        }
    }

    fn draw(&self, selected: Option<&str>) -> Vec<Line<'static>> {
        let player = |seat| Line::from(vec![mark_of(seat), format!("  {}", safe(self.roster.name(seat))).into()]);
        let row = |row: usize| {
            let [a, b, c] = [0, 1, 2].map(|column| self.square(3 * row + column, selected));
            Line::from(vec![a, "│".dim(), b, "│".dim(), c])
        };
        let rule = || Line::from("─────┼─────┼─────").dim();
        vec![player(0), player(1), Line::default(), row(0), rule(), row(1), rule(), row(2)]
    }

    fn status(&self) -> String {
        match self.end.or(self.board.end()) {
            Some(end) => self.roster.describe(end, self.me),
            None if self.is_asked => "Your move: choose a square from 1 to 9.".into(),
            None => self.roster.describe_wait(self.board.turn(), self.me),
        }
    }

    fn phase(&self) -> Phase {
        match self.end.or(self.board.end()) {
            Some(_) => Phase::Over,
            None if self.is_asked => Phase::MyTurn,
            None => Phase::Waiting,
        }
    }

    fn choices(&self) -> Vec<Choice> {
        if !self.is_asked {
            return Vec::new();
        }
        let free = self.board.free_squares();
        free.map(|square| Choice { label: (square + 1).to_string(), at: (square % 3, square / 3) }).collect()
    }

    fn choose(&mut self, text: &str) -> Result<Vec<Request>, String> {
        let square = self.board.free_squares().find(|square| (square + 1).to_string() == text);
        let square = square.ok_or_else(|| format!("{text} is not the number of a free square."))?;
        self.is_asked = false;
        self.sent = Some(square);
        Ok(vec![Request::Move(square as i32)])
    }
}

impl TicTacToeClient {
    fn mark(&mut self, square: usize) {
        self.board.mark(square);
        self.last = Some(square);
    }

    fn square(&self, square: usize, selected: Option<&str>) -> Span<'static> {
        let label = (square + 1).to_string();
        match self.board.owner(square).map(mark_of) {
            Some(mark) if self.board.has_won(square) => Span::styled(format!(" *{mark}* "), mark.style),
            Some(mark) if self.last == Some(square) => Span::styled(format!(" ({mark}) "), mark.style),
            Some(mark) => Span::styled(format!("  {mark}  "), mark.style),
            None if selected == Some(&label) => format!("  {label}  ").reversed(),
            None => format!("  {label}  ").dim(),
        }
    }
}

fn mark_of(seat: usize) -> Span<'static> {
    if seat == 0 { "X".red().bold() } else { "O".cyan().bold() }
}
