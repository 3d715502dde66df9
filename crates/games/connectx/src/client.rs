//! The terminal client. People count the columns from 1.

use ggz_board::{End, Roster, Verdict};
use ggz_terminal::game::{Choice, Phase, View};
use ggz_terminal::ratatui::style::{Color, Stylize};
use ggz_terminal::ratatui::text::{Line, Span};
use ggz_terminal::safe;

use crate::protocol::{Notice, Request};
use crate::rules::{Board, Size};

const FRAME: Color = Color::Indexed(19);

/// Boards to choose from, as width, height and line.
const BOARDS: [(&str, &str); 4] = [
    ("7 6 4", "Connect Four"),
    ("5 4 3", "three in a line"),
    ("9 7 5", "five in a line"),
    ("14 10 6", "six in a line"),
];

/// ConnectX as one player or spectator sees it.
#[derive(Debug, Default)]
pub struct ConnectXClient {
    board: Board,
    roster: Roster,
    me: Option<usize>,
    is_choosing: bool,
    is_asked: bool,
    last: Option<(usize, usize)>,
    /// The board does not show an end by the clock.
    end: Option<End>,
}

impl View for ConnectXClient {
    type Notice = Notice;
    type Request = Request;

    fn title(&self) -> String {
        "ConnectX".into()
    }

    fn hear(&mut self, notice: Notice) -> Vec<Request> {
        match notice {
            Notice::Seat(seat) => self.me = Some(seat),
            Notice::Players(roster) => {
                self.me = roster.still_held(self.me);
                self.is_asked &= roster.is_full();
                self.is_choosing &= self.me.is_some();
                self.roster = roster;
            }
            Notice::Move(column) => self.drop_piece(column),
            Notice::Verdict(Verdict::Accepted, column) => self.drop_piece(column as usize),
            Notice::YourTurn => self.is_asked = true,
            Notice::Sync(_, board) => self.board = board,
            Notice::Options(size) => self.board = Board::new(size),
            Notice::ChooseOptions => self.is_choosing = true,
            Notice::GameOver(end) => (self.end, self.is_asked) = (Some(end), false),
            // A refusal is followed by another request.
            Notice::Verdict(..) => {}
        }
        Vec::new()
    }

    fn draw(&self, selected: Option<&str>) -> Vec<Line<'static>> {
        let marked = |label: &str, span: Span<'static>| if selected == Some(label) { span.reversed() } else { span };
        if self.is_choosing {
            let boards = BOARDS.map(|(label, words)| Line::from(marked(label, format!(" {label:8} {words} ").into())));
            return [Line::from("Width, height, line:").dim()].into_iter().chain(boards).collect();
        }
        let Size { height, width, .. } = self.board.size();
        // The widest board fits in 80 columns only with narrow cells.
        let cell_columns = if width > 16 { 2 } else { 3 };
        let won = self.board.winning_line().unwrap_or_default();
        let cell = |at: (usize, usize)| match self.board.owner(at) {
            Some(seat) if won.contains(&at) => piece(seat, cell_columns).on_green(),
            Some(seat) if self.last == Some(at) => piece(seat, cell_columns).bg(Color::Indexed(27)),
            Some(seat) => piece(seat, cell_columns).bg(FRAME),
            None => format!("{:^cell_columns$}", "·").gray().bg(FRAME),
        };
        let player = |seat| Line::from(vec![piece(seat, 3), safe(self.roster.name(seat)).into()]);
        let numbers = (1..=width).map(|number| {
            marked(
                &number.to_string(),
                format!("{number:^cell_columns$}").fg(if number % 2 == 0 { Color::Cyan } else { Color::Reset }),
            )
        });
        let rows = (0..height).rev().map(|row| (0..width).map(|column| cell((column, row))).collect());
        [player(0), player(1), Line::default(), numbers.collect()].into_iter().chain(rows).collect()
    }

    fn status(&self) -> String {
        match self.end.or(self.board.end()) {
            _ if self.is_choosing => "Choose a board, or type your own: up to 20 15 6.".into(),
            Some(end) => self.roster.describe(end, self.me),
            None if self.is_asked => {
                format!("Your move: choose a column. {} in a line win.", self.board.size().length)
            }
            None if self.board.size().width == 0 => "Waiting for the board to be chosen.".into(),
            None => self.roster.describe_wait(self.board.turn(), self.me),
        }
    }

    fn phase(&self) -> Phase {
        match self.end.or(self.board.end()) {
            Some(_) => Phase::Over,
            None if self.is_asked || self.is_choosing => Phase::MyTurn,
            None => Phase::Waiting,
        }
    }

    fn choices(&self) -> Vec<Choice> {
        if self.is_choosing {
            return BOARDS
                .iter()
                .enumerate()
                .map(|(row, (label, _))| Choice { label: (*label).into(), at: (0, row) })
                .collect();
        }
        if !self.is_asked {
            return Vec::new();
        }
        self.board.free_columns().map(|column| Choice { label: (column + 1).to_string(), at: (column, 0) }).collect()
    }

    fn choose(&mut self, text: &str) -> Result<Vec<Request>, String> {
        if self.is_choosing {
            let numbers: Vec<usize> = text.split_whitespace().map_while(|word| word.parse().ok()).collect();
            let size =
                <[usize; 3]>::try_from(numbers).ok().map(|[width, height, length]| Size { height, width, length });
            let size = size
                .filter(|size| size.is_legal())
                .ok_or("The width is 4 to 20, the height 4 to 15, and the line 3 to 6, if that fits.")?;
            self.board = Board::new(size);
            self.is_choosing = false;
            return Ok(vec![Request::Options(size)]);
        }
        let column = self.board.free_columns().find(|column| (column + 1).to_string() == text);
        let column = column.ok_or_else(|| format!("{text} is not the number of a column with room."))?;
        self.is_asked = false;
        Ok(vec![Request::Move(column as i32)])
    }
}

impl ConnectXClient {
    fn drop_piece(&mut self, column: usize) {
        if self.board.free_columns().any(|free| free == column) {
            self.last = Some((column, self.board.height_of(column)));
            self.board.drop_piece(self.board.turn(), column);
        }
    }
}

/// The shapes differ too, for a pipe or a terminal without colours.
fn piece(seat: usize, columns: usize) -> Span<'static> {
    if seat == 0 { format!("{:^columns$}", "●").light_red() } else { format!("{:^columns$}", "◉").light_yellow() }
}
