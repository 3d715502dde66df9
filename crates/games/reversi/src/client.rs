//! The terminal client. People name a square as in chess, such as `d3`.

use ggz_board::{End, Roster};
use ggz_terminal::game::{Choice, Phase, View};
use ggz_terminal::ratatui::style::{Color, Stylize};
use ggz_terminal::ratatui::text::{Line, Span};
use ggz_terminal::safe;

use crate::protocol::{Notice, Request, Turn};
use crate::rules::{Board, squares};

const FELT: Color = Color::Indexed(28);
const AGAIN: &str = "again";

/// Reversi as one player or spectator sees it.
#[derive(Debug, Default)]
pub struct ReversiClient {
    board: Board,
    roster: Roster,
    me: Option<usize>,
    is_running: bool,
    awaits_answer: bool,
    has_just_moved: bool,
    last: Option<usize>,
    /// The seat that has just had to pass.
    passed: Option<usize>,
    end: Option<End>,
}

impl View for ReversiClient {
    type Notice = Notice;
    type Request = Request;

    fn title(&self) -> String {
        "Reversi".into()
    }

    fn hear(&mut self, notice: Notice) -> Vec<Request> {
        self.has_just_moved = matches!(notice, Notice::Turn(Turn::Move(_))) && self.me == Some(self.board.turn);
        match notice {
            Notice::Seat(seat) => self.me = Some(seat),
            Notice::Players(roster) => {
                self.me = roster.still_held(self.me);
                self.roster = roster;
                self.is_running = false;
            }
            Notice::Turn(Turn::Move(square)) => {
                self.board = self.board.after(square).unwrap_or(self.board);
                self.last = Some(square);
                self.awaits_answer = false;
                self.passed = None;
            }
            Notice::Turn(Turn::Pass) => {
                self.passed = Some(self.board.turn);
                self.board = self.board.passed();
            }
            Notice::GameOver(end) => {
                self.end = Some(end);
                self.is_running = false;
                self.awaits_answer = false;
            }
            Notice::Start if self.end.take().is_some() => {
                *self = Self { roster: self.roster.clone(), me: self.me, is_running: true, ..Self::default() }
            }
            Notice::Start => {
                self.is_running = true;
                self.awaits_answer = false;
            }
            Notice::Sync(board, _) => {
                self.board = board;
                self.awaits_answer = false;
            }
            // If it was our move, the board follows.
            Notice::Turn(Turn::Refused) => {}
        }
        Vec::new()
    }

    fn draw(&self, selected: Option<&str>) -> Vec<Line<'static>> {
        let player = |seat: usize| {
            Line::from(vec![
                disc(seat, " ", " "),
                format!(" {:2}  {}", self.board.discs[seat].count_ones(), safe(self.roster.name(seat))).into(),
            ])
        };
        let row = |row: usize| {
            [format!("{} ", row + 1).dim()]
                .into_iter()
                .chain((0..8).map(|column| self.square(8 * row + column, selected)))
                .collect()
        };
        [player(0), player(1), Line::default(), Line::from("   a  b  c  d  e  f  g  h").dim()]
            .into_iter()
            .chain((0..8).map(row))
            .collect()
    }

    fn status(&self) -> String {
        let pass = self.passed.map(|seat| format!("{} had to pass. ", self.roster.name(seat))).unwrap_or_default();
        match (self.end, self.phase()) {
            (Some(end), Phase::Rematch | Phase::Over) => self.roster.describe(end, self.me),
            (Some(_), _) => "Waiting for your opponent to agree to another game.".into(),
            (None, Phase::MyTurn) => pass + "Your move: choose one of the squares with a dot.",
            (None, _) => pass + &self.roster.describe_wait(self.board.turn, self.me),
        }
    }

    fn phase(&self) -> Phase {
        match self.end {
            _ if self.awaits_answer => Phase::Waiting,
            Some(_) if self.me.is_some() => Phase::Rematch,
            Some(_) => Phase::Over,
            None if self.is_running && self.me == Some(self.board.turn) && self.board.playable() != 0 => Phase::MyTurn,
            None => Phase::Waiting,
        }
    }

    fn choices(&self) -> Vec<Choice> {
        match self.phase() {
            Phase::MyTurn => squares(self.board.playable())
                .map(|square| Choice { label: name_of(square), at: (square % 8, square / 8) })
                .collect(),
            Phase::Rematch => vec![Choice { label: AGAIN.into(), at: (0, 0) }],
            _ => Vec::new(),
        }
    }

    fn choose(&mut self, text: &str) -> Result<Vec<Request>, String> {
        let request = match squares(self.board.playable()).find(|&square| name_of(square).eq_ignore_ascii_case(text)) {
            _ if self.end.is_some() && text == AGAIN => Request::Again,
            Some(square) => Request::Move(square as i32),
            None => return Err(format!("You cannot play on {text}.")),
        };
        self.awaits_answer = true;
        Ok(vec![request])
    }

    /// A bot answers at once, and would turn the discs back before the player has seen them.
    fn wants_pause(&self) -> bool {
        self.has_just_moved && self.board.playable() != 0 && self.roster.0[self.board.turn].is_bot()
    }
}

impl ReversiClient {
    fn square(&self, square: usize, selected: Option<&str>) -> Span<'static> {
        match self.board.owner(square) {
            Some(seat) if self.last == Some(square) => disc(seat, "(", ")"),
            Some(seat) => disc(seat, " ", " "),
            None if selected == Some(&name_of(square)) => " • ".black().on_yellow(),
            None if self.phase() == Phase::MyTurn && self.board.playable() >> square & 1 == 1 => {
                " • ".yellow().bg(FELT)
            }
            None => " · ".fg(Color::Indexed(22)).bg(FELT),
        }
    }
}

/// The shapes differ too, for a pipe or a terminal without colours.
fn disc(seat: usize, left: &str, right: &str) -> Span<'static> {
    let (shape, colour) = if seat == 0 { ("●", Color::Indexed(16)) } else { ("◉", Color::Indexed(231)) };
    format!("{left}{shape}{right}").fg(colour).bg(FELT)
}

fn name_of(square: usize) -> String {
    format!("{}{}", char::from(b'a' + (square % 8) as u8), square / 8 + 1)
}
